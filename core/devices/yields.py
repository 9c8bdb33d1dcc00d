"""Maps of what one device yields. Every mean is taken over the sea states."""

from __future__ import annotations

from dataclasses import asdict

import numpy as np

from ..arrays import Array, ratio
from ..climate.reader import Climate
from ..nearshore.local import Patch
from ..nearshore.places import Blend, Places
from ..output.raster import Map
from ..quantities import in_order
from ..run import Run
from ..seasons import MONTH_BANDS, monthly_variability
from ..waves.breaking import STEEPEST_SEABED
from ..waves.constants import HOURS_PER_YEAR, UNIT_WEIGHT
from .catalogue import Device, FixedRamp

ACCESS_HEIGHT = 1.5  # m; the usual limit for putting a crew aboard from a boat

_LEAST_YEARS_FOR_P90 = 5
_IDLE = 0.01  # of the rated power
_MWH_PER_KW = HOURS_PER_YEAR / 1000


def yield_maps(climate: Climate, device: Device, access_height: float, run: Run) -> tuple[Map, Map]:
    """The year's figures, and the mean power in each month."""
    run.inherit(climate.provenance.assumptions)
    places = Places.of_map(climate)
    blend = Blend(places)
    for patch in places.patches(run, history=True):
        blend.add(patch, _figures(patch, device, access_height))
    bands = blend.means()
    bands["energy"] = bands["mean_power"] * _MWH_PER_KW
    bands["capacity_factor"] = bands["mean_power"] / device.rated_power
    bands["depth"] = climate.seabed.water_depth
    _state_assumptions(climate, device, access_height, bands, run)

    provenance = climate.derive(device.describe(), run.assumptions)
    figures = {"rated_power": device.rated_power, "length": device.length, **asdict(device.limits)}
    tags = {"device": device.title, **{name: f"{value:g}" for name, value in figures.items()}}
    return (
        Map("yield", climate.grid, in_order("yield", bands), provenance, tags),
        Map("monthly_yield", climate.grid, dict(zip(MONTH_BANDS, bands["monthly"].T)), provenance, tags),
    )


def _figures(patch: Patch, device: Device, access_height: float) -> dict[str, Array]:
    seas, days = patch.seas(), patch.daily_peaks()
    sample = seas.sample
    shares, yearly_shares = (
        sample.shares_for(patch.node.working_shares).astype(np.float32),
        patch.node.yearly_shares(sample),
    )
    depth, slope = (values.astype(np.float32)[:, None] for values in (patch.depth, patch.slope))
    crest, discharge = device.overtop(np.maximum(seas.hm0, 1e-3), seas.te, depth, slope)
    # No device lifts more water than the waves that reach it have power for.
    discharge = np.minimum(discharge, device.capture_width * seas.power / (UNIT_WEIGHT * crest))

    head = crest - device.drawdown
    generated = np.minimum(device.efficiency * UNIT_WEIGHT * discharge * head, device.rating)
    running = device.availability * (head >= device.least_head - 1e-6) * seas.below(seas.hm0, device.cut_out_hm0)
    power = device.length * generated * running
    mean_power = power @ shares
    monthly = np.maximum(power @ np.nan_to_num(sample.monthly_shares), 0) * patch.node.open_water
    energy_p90 = np.full(len(power), np.nan)
    if yearly_shares.shape[1] >= _LEAST_YEARS_FOR_P90:
        energy_p90 = _MWH_PER_KW * np.maximum(np.quantile(power @ yearly_shares, 0.1, axis=1), 0)
        energy_p90 *= ratio(mean_power, power @ sample.shares, 0.0)
    return {
        "mean_power": mean_power,
        "monthly": monthly,
        "energy_p90": energy_p90,
        "operating_time": (running * (1 - seas.below(generated, _IDLE * device.rating, 3))) @ shares,
        "monthly_variability": monthly_variability(monthly, mean_power),
        "access": days.below(days.hm0, access_height) @ days.sample.shares_for(patch.node.working_shares),
        "discharge": discharge @ shares,
        "hydraulic_power": UNIT_WEIGHT * (discharge * crest) @ shares,
        "freeboard": crest @ sample.shares,
    }


def _state_assumptions(
    climate: Climate, device: Device, access_height: float, bands: dict[str, Array], run: Run
) -> None:
    limits = device.limits
    run.assume(device.describe())
    run.assume(device.describe_chain())
    run.assume(
        f"Yield is given for every depth, but the device stands in {limits.min_depth:g} to {limits.max_depth:g} m."
    )
    run.assume(f"A day gives access if Hm0 stays below {access_height:g} m throughout.")
    if device.freeboard is not None and device.freeboard - device.drawdown < device.least_head - 1e-6:
        run.assume(
            f"The crest leaves less than the {device.least_head:g} m of head that the turbines need: the yield is zero."
        )
    if np.isnan(bands["energy_p90"]).all():
        run.assume(f"The record has under {_LEAST_YEARS_FOR_P90} whole years, so the P90 energy is left empty.")
    steep = (climate.seabed.slope.ravel() > STEEPEST_SEABED) & np.isfinite(bands["energy"])
    if isinstance(device, FixedRamp) and steep.any():
        run.assume(
            f"In {steep.sum():,} cells the seabed is steeper than 1 in 10, beyond Goda's data. It is taken as 1 in 10."
        )
