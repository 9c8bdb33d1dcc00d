"""What one device yields. Every mean is taken over the sea states."""

from __future__ import annotations

import json
from collections.abc import Callable
from dataclasses import asdict, dataclass, replace
from functools import partial

import numpy as np

from ...arrays import Array, ratio
from ...climate.reader import Climate
from ...io.outputs.raster import Map
from ...io.overlay import Overlay
from ...nearshore.offshore import Offshore
from ...nearshore.points import Points
from ...nearshore.reduction import Rider, Statistics, reduce
from ...nearshore.transform import SeaStates
from ...options import ACCESS_HEIGHT
from ...physics.constants import DEEP_WATER, HOURS_PER_YEAR
from ...physics.directions import strongest_direction
from ...physics.overtopping import obliquity, reach
from ...quantities import in_order
from ...quantities.devices import OPAQUE
from ...run import Run
from ...seasons import MONTH_BANDS, monthly_variability
from ..statistics import share_below
from .caveats import LEAST_YEARS_FOR_P90, state_assumptions, state_p90, state_peak_period, state_setting
from .device import NO_DEPTH, Device, Exposure
from .ramps import Ramp
from .tide import tidal_ranges

_MWH_PER_KW = HOURS_PER_YEAR / 1000


@dataclass(frozen=True)
class Conditions:
    access_height: float = ACCESS_HEIGHT
    tidal_range: Overlay | float | None = None  # m; None for that of the nearest gauges
    sea_level_rise: float = 0.0  # m since the device was built


def yields_at(
    points: Points,
    device: Device,
    run: Run,
    conditions: Conditions | None = None,
    monthly: bool = True,
    facing: Array | None = None,
    shelter: Callable[[Array, SeaStates], Array] | None = None,
    places: str = "cells",
    rider: Rider | None = None,
    access: Array | None = None,
) -> Statistics:
    """The yield's bands [point], and "monthly" [point, 12] in kW. NaN where there are no waves.

    `facing` [point] is the true bearing of a fixed ramp's seaward normal. By default it faces the greatest power.
    `shelter(indices, seas)` is the share [point, node, state] of the flux that other devices let through.
    `places` is what the warnings call the points. A `rider` is given the sea states, if those are at today's level.
    `access` [point] is that band, if it is known already.
    """
    conditions, climate = conditions or Conditions(), points.climate
    tide = tidal_ranges(conditions.tidal_range, points, device.FIXED_CREST, run)
    rise, is_free = conditions.sea_level_rise, facing is None
    built: Statistics = {} if facing is None else {"facing": facing.astype(np.float32)}

    def exposed(indices: Array, seas: SeaStates, level: float) -> tuple[Exposure, Statistics]:
        exposure = _exposure(seas, device, tide[indices], level)
        if shelter:
            left = _by_point(seas, shelter(indices, seas)).clip(1e-4, 1).astype(np.float32)
            exposure = replace(exposure, hm0=exposure.hm0 * np.sqrt(left), power=exposure.power * left)
        if not device.FIXED_CREST:
            return exposure, {"facing": _greatest_power(seas)}
        bearing = built["facing"][indices] if built else _greatest_power(seas)
        crests = list(built["crests"][indices].T) if "crests" in built else None
        return replace(_attacked(exposure, seas, bearing), crests=crests), {"facing": bearing}

    def as_built(ramp: Ramp, indices: Array, seas: SeaStates) -> Statistics:
        exposure, bearing = exposed(indices, seas, 0.0)
        return {**bearing, "crests": np.stack(ramp.choose_crests(exposure), axis=-1)}

    def of_device(indices: Array, seas: SeaStates) -> Statistics:
        exposure, bearing = exposed(indices, seas, rise)
        statistics = _statistics(seas, exposure, device) | bearing
        return {name: values for name, values in statistics.items() if monthly or name != "monthly"}

    def calm_days(_: Array, days: SeaStates) -> Statistics:
        calm = days.mean_in_a_year(share_below(days.hm0, conditions.access_height, days.height_range))
        return {"access": np.minimum(calm, 1)}

    start = 0.0
    if rise and isinstance(device, Ramp):
        built = reduce(points, partial(as_built, device), run.part(0, start := 0.3))
    bands = reduce(points, of_device, run.part(start, 0.8), water_level=rise, rider=None if rise else rider)
    if access is not None:
        bands["access"] = access
    elif climate.is_daily:  # one value does not tell whether a day stays calm
        bands["access"] = np.full(len(points), np.nan, np.float32)
    else:
        bands |= reduce(points, calm_days, run.part(0.8, 1), Offshore.of_daily_maxima, rise)
    for power, energy in (("power_low", "energy_low"), ("power_high", "energy_high")):
        if power in bands:
            bands[energy] = bands.pop(power) * _MWH_PER_KW
    deep = points.depth >= DEEP_WATER
    bands["energy"] = bands["mean_power"] * _MWH_PER_KW
    bands["capacity_factor"] = bands["mean_power"] / device.rated_power
    bands["depth"] = np.where((points.depth > 0) & ~deep, points.depth, np.nan)
    bands["quality"] += NO_DEPTH * deep
    state_assumptions(device, bands, conditions.access_height, tide, run, places)
    state_setting(device, bands, is_free, rise, run)
    state_p90(bands.pop("p90_years"), run)
    state_peak_period(device, climate, run)
    return bands


def yield_map(
    climate: Climate,
    device: Device,
    conditions: Conditions,
    run: Run,
    rider: Rider | None = None,
    access: Array | None = None,
) -> Map:
    """`rider` and `access` spare work, as in `yields_at`."""
    run.inherit(climate.provenance.assumptions)
    bands = yields_at(Points.of_map(climate), device, run, conditions, False, rider=rider, access=access)
    return _annual_map(climate, device, conditions, bands, run)


def yield_and_monthly_maps(climate: Climate, device: Device, conditions: Conditions, run: Run) -> tuple[Map, Map]:
    run.inherit(climate.provenance.assumptions)
    bands = yields_at(Points.of_map(climate), device, run, conditions)
    annual = _annual_map(climate, device, conditions, bands, run)
    months = dict(zip(MONTH_BANDS, bands["monthly"].T))
    return annual, Map("monthly_yield", annual.grid, months, annual.provenance, annual.tags)


def with_energy_rate(yields: Map) -> Map:
    """A season's map has no energy. Sites are ranked by its rate, which `Map` and `Features` keep out of any output."""
    if not yields.provenance.months:
        return yields
    yields = replace(yields, bands=dict(yields.bands))
    yields.bands["energy"] = yields.bands["capacity_factor"] * np.float32(
        float(yields.tags["rated_power"]) * _MWH_PER_KW
    )
    return yields


def shore_distances(climate: Climate) -> Array:
    """[row, column] in km. A bathymetry tells land from unsurveyed water; a hindcast has only its mask."""
    seabed, has_waves = climate.seabed, climate.has_waves.reshape(climate.grid.shape)
    land = ~has_waves if climate.nearshore == "none" else seabed.depth <= 0
    return np.where(seabed.wet | has_waves, seabed.metres_from(land) / 1000, np.nan)


def _annual_map(climate: Climate, device: Device, conditions: Conditions, bands: Statistics, run: Run) -> Map:
    bands["shore_km"] = shore_distances(climate)
    inputs = [f"Device file: {device.origin}"]
    if isinstance(conditions.tidal_range, Overlay):
        inputs.append(f"Tidal range: {conditions.tidal_range.name}")
    provenance = climate.derive(device.describe(), run.assumptions, *inputs)
    properties = {"rated_power": device.rated_power, "length": device.length, **asdict(device.limits)}
    properties |= asdict(device.shadow)
    tags = {"device": device.title, **{name: f"{value:g}" for name, value in properties.items() if np.isfinite(value)}}
    tags |= {name: f"{value:g}" for name, value in vars(conditions).items() if isinstance(value, (int, float))}
    tags["costs"] = json.dumps(asdict(device.costs))
    upper_crests = {name: values for name, values in bands.items() if name.startswith("freeboard_")}
    bands["in_depth_range"] = np.where(
        np.isfinite(bands["mean_power"]), OPAQUE * device.limits.allow_depth(bands["depth"]), np.nan
    ).astype(np.float32)
    ordered = in_order("yield", bands)
    last = ("spill", "facing", "flux_exponent", "in_depth_range")
    after_the_crests = {name: ordered.pop(name) for name in last if name in ordered}
    return Map("yield", climate.grid, ordered | upper_crests | after_the_crests, provenance, tags)


def _greatest_power(seas: SeaStates) -> Array:
    """The direction [point] of the greatest directional power over the year; NaN where the record has no directions."""
    rose = seas.known_rose(seas.of_nodes(seas.offshore.nodes.month_weights_in_a_year))
    return strongest_direction(rose)[0].astype(np.float32)


def _attacked(exposure: Exposure, seas: SeaStates, facing: Array) -> Exposure:
    """With each state's angle of attack on a ramp.

    A state without a direction fares as the place's others do on average. If none has one, all meet the ramp head on.
    """
    if not seas.offshore.nodes.climate.has_directions:
        return exposure
    turn = np.abs(_by_point(seas, seas.direction_and_spread[0] - facing[:, None, None]))
    attack = np.fmax(np.minimum(turn, 360 - turn), 0)
    gamma, reached = obliquity(attack), reach(attack)
    if (is_unknown := np.isnan(turn)).any():
        power = exposure.power * ~is_unknown
        whole, reaching = exposure.mean(power), exposure.mean(power * reached)
        gamma = np.where(is_unknown, ratio(exposure.mean(power * reached * gamma), reaching, 1.0), gamma)
        reached = np.where(is_unknown, ratio(reaching, whole, 1.0), reached)
    return replace(exposure, gamma=gamma, reach=reached)


def _by_point(seas: SeaStates, values: Array) -> Array:
    """[state, point] from [point, node, state]."""
    return np.broadcast_to(values, (len(values), *seas.shape[1:])).reshape(len(values), -1).T


def _exposure(seas: SeaStates, device: Device, tide: Array, mean_level: float) -> Exposure:
    """The states of all a point's nodes as one distribution over the year."""
    offshore, by_point = seas.offshore, partial(_by_point, seas)
    hm0, height_range = np.clip(by_point(seas.hm0), 1e-3, 1e3), by_point(seas.height_range)
    # A record's heights are rounded, and one at the cut-out still counts.
    uptime = device.availability * share_below(hm0, min(1.001 * device.cut_out_hm0, 1e3), height_range)
    return Exposure(
        hm0=hm0,
        te=by_point(seas.te),
        tp=by_point(seas.tp),
        power=by_point(seas.power),
        height_range=height_range,
        probability=by_point(seas.weights[..., None] * seas.of_nodes(offshore.in_a_year)),
        uptime=uptime,
        gamma=np.ones((1, 1), np.float32),
        depth=np.maximum(seas.depth.ravel() + mean_level, 1e-3),
        slope=seas.slope.ravel(),
        tidal_range=tide.astype(np.float32),
        tp_scatter=by_point(seas.of_nodes(offshore.peak_period[1])),
        mean_level=mean_level,
    )


def _statistics(seas: SeaStates, exposure: Exposure, device: Device) -> Statistics:
    work, nodes = device.work(exposure), seas.offshore.nodes
    power = work.power * exposure.uptime
    mean_power, by_node = exposure.mean(power), power.T.reshape(seas.shape)
    monthly = np.einsum("pn,pnm->pm", seas.weights, seas.monthly_means(by_node) * seas.of_nodes(nodes.open_water))
    years = np.broadcast_to(seas.of_nodes(np.isfinite(nodes.yearly_departures[..., 0]).sum(axis=-1)), seas.shape[:2])
    statistics = {
        "mean_power": mean_power,
        "monthly": monthly,
        "monthly_variability": monthly_variability(monthly, mean_power),
        "energy_p90": _MWH_PER_KW * _poor_year(seas, by_node),
        "operating_time": np.minimum(exposure.mean(work.generating * exposure.uptime), device.availability),
        "wave_power": seas.blend(seas.mean_power(seas.of_nodes(nodes.month_weights_in_a_year))),
        "p90_years": np.fmin.reduce(np.where(years >= LEAST_YEARS_FOR_P90, years, np.nan), axis=1),
        "quality": np.zeros(len(monthly)),
        **work.bands,
    }
    # A month's probabilities may dip just below zero, to keep its mean height.
    return {name: values if "gain" in name else np.maximum(values, 0) for name, values in statistics.items()}


def _poor_year(seas: SeaStates, power: Array) -> Array:
    """The mean power [point] that nine years in ten exceed, from that of each state."""
    years = np.sort(seas.means(power, seas.offshore.by_year), axis=-1)
    count = np.isfinite(years).sum(axis=-1, keepdims=True)
    rank, part = np.divmod(0.1 * np.maximum(count - 1, 0), 1)
    lower, upper = (np.take_along_axis(years, np.minimum(rank.astype(int) + n, count - 1), -1) for n in (0, 1))
    poor = np.where(count >= LEAST_YEARS_FOR_P90, np.maximum(lower + part * (upper - lower), 0), np.nan)[..., 0]
    free_of_ice = ratio(np.einsum("...s,...s->...", power, seas.of_nodes(seas.offshore.in_a_year)), seas.mean(power), 0)
    return seas.blend(poor * free_of_ice)
