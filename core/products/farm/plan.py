"""A farm of a given capacity in given areas."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import geopandas
import numpy as np
import shapely

from ...arrays import Array, ratio
from ...caveats import Rank
from ...climate.reader import Climate
from ...errors import FileError
from ...geo.grid import GEOD, Grid
from ...geo.longitudes import near
from ...io.outputs.raster import Map
from ...io.outputs.vector import Features
from ...nearshore.obstacles import Obstacles
from ...nearshore.points import Points
from ...nearshore.transform import SeaStates
from ...physics.directions import sector_fractions, strongest_direction
from ...quantities import in_order
from ...run import Run
from ..devices.yields import yields_at
from ..siting.economics import Facts, Plant
from ..siting.farms import LEAST_KEPT, nearest_names
from ..siting.layout import FarmLayout
from ..siting.limits import check_least_energy
from ..siting.shading import obstacles_of, true_places
from ..siting.suitability import Assessment
from .flux import directional_flux
from .placing import Lease
from .settings import FarmSettings
from .shadow import shadow_bands, shadow_recipe
from .summary import summary_table

_METHOD = (
    "Devices stand in few rows, where their energy is cheapest. Each is an obstacle that passes what it does not "
    "absorb or reflect. The directional energy balance is solved along rays between the devices, and by the sweeps "
    "behind them. Reflected waves and diffraction are left out."
)
_SITE_METHOD = (
    "The layout and the energy are those of the best candidate site. For the shadow, each device is an obstacle that "
    "passes what it does not absorb or reflect. Reflected waves and diffraction are left out."
)

# From a `shadow_recipe` to the bands that an earlier study found for it, if any.
KnownShadow = Callable[[object], dict[str, Array]]


@dataclass(frozen=True)
class FarmPlan:
    devices: Features
    summary: Features  # the base case first
    shadow: Map | None


def plan_farm(climate: Climate, settings: FarmSettings, run: Run, with_shadow: bool = True) -> FarmPlan:
    """Lay the farm out, and find its energy, its costs and its shadow."""
    if not climate.has_directions:
        cause = "it has no wave directions, so no row can face the waves"
        raise FileError(climate.path, cause, "Make the climate again with DIRECTION set")
    check_least_energy(climate.provenance, settings.siting)
    run.inherit(climate.provenance.assumptions)
    plant = Plant.of_device(settings.device, settings.siting)
    run.state(plant.costs.assumptions())
    lease = Lease(climate, settings, plant, run.part(0, 0.1))
    layout = lease.lay_out(run.part(0.1, 0.5))
    gross = {name: band.flat[layout.cells].astype(float) for name, band in lease.facts.items()}

    points = Points.of_cells(climate, layout.cells)
    flux = directional_flux(points, run)
    facing = _facing(gross, flux)
    obstacles = obstacles_of(plant, true_places(climate.grid, layout.x, layout.y), plant.taken_width(gross), facing)
    reaching, taken_width = obstacles.exposure(run.check)

    def shelter(indices: Array, seas: SeaStates) -> Array:
        direction, spread = (np.broadcast_to(values, seas.shape) for values in seas.direction_and_spread)
        lobes = sector_fractions(np.nan_to_num(direction), np.nan_to_num(spread))
        usual = np.average(reaching[indices], axis=1, weights=flux[indices].sum(axis=1) + 1e-12)[:, None, None]
        return np.where(np.isnan(direction), usual, 1 - np.einsum("pnsd,pd->pns", lobes, 1 - reaching[indices]))

    step = run.product(0.55, 0.65).quiet()
    net = gross | yields_at(points, settings.device, step, settings.conditions, False, gross.get("facing"), shelter)
    net = {name: values.astype(float) for name, values in net.items()}
    base = _totals(layout, plant, gross, net) | nearest_names(lease.names, gross, layout.cells)
    _state(base, plant, obstacles, run)
    shadow = None
    if with_shadow:
        shadow = shadow_bands(climate, layout, obstacles, flux * taken_width[:, None], run.part(0.65, 1))
        _state_the_shore(climate, shadow, run)

    nearest = shapely.STRtree(settings.areas.on(climate.grid)).nearest(shapely.points(layout.x, layout.y))
    areas = np.array(settings.areas.names(), object)[nearest].tolist()
    inputs = f"Device: {settings.device.title}", f"Areas: {settings.areas.name}", *settings.siting.inputs
    provenance = climate.derive(_METHOD, run.assumptions, *inputs)
    return FarmPlan(
        Features("farm", _devices(climate.grid, layout, areas, obstacles, gross, net), provenance, "Point"),
        Features("farm_summary", summary_table(base, plant.costs), provenance),
        Map("shadow", climate.grid, shadow, provenance, {"device": settings.device.title}) if shadow else None,
    )


def farm_of_site(climate: Climate, assessment: Assessment, known_shadow: KnownShadow, run: Run) -> FarmPlan:
    """The farm behind the best site's figures, which it keeps, and its shadow if the waves have directions."""
    farm, plant, site = assessment.farms[0], assessment.plant, assessment.features.table.iloc[0]
    layout, gross = farm.layout, farm.facts
    net = gross | {name: gross[name] * farm.kept for name in ("energy", "energy_p90", "capacity_factor")}
    flux = directional_flux(Points.of_cells(climate, layout.cells), run) if climate.has_directions else None
    facing = np.full(len(layout), np.nan) if flux is None else _facing(gross, flux)
    if len(layout) > 1 and not np.ptp(layout.x) and not np.ptp(layout.y):
        layout = _abreast(layout, climate.grid, np.nan_to_num(facing[0]), plant.limits.spacing)
    obstacles = obstacles_of(plant, true_places(climate.grid, layout.x, layout.y), plant.taken_width(gross), facing)
    shadow = None
    if flux is not None:
        shadow = known_shadow(shadow_recipe(layout, obstacles))
        if not shadow:
            shadow = shadow_bands(climate, layout, obstacles, flux * obstacles.exposure(run.check)[1][:, None], run)

    device = assessment.suitability.tags["device"]
    provenance = assessment.features.provenance
    provenance = provenance.derive([], _SITE_METHOD, list(provenance.assumptions))
    base = _totals(layout, plant, gross, net) | {name: site[name] for name in ("port_name", "grid_name")}
    area = [site["name"] or "Site 1"] * len(layout)
    return FarmPlan(
        Features("farm", _devices(climate.grid, layout, area, obstacles, gross, net), provenance, "Point"),
        Features("farm_summary", summary_table(base, plant.costs), provenance),
        Map("shadow", climate.grid, shadow, provenance, {"device": device}) if shadow else None,
    )


def _facing(gross: Facts, flux: Array) -> Array:
    """[device] in degrees: the yield's, or else toward the `flux` [device, transfer period, sector]."""
    facing = gross.get("facing", np.nan)
    return np.nan_to_num(np.where(np.isnan(facing), strongest_direction(flux.sum(axis=1))[0], facing))


def _abreast(layout: FarmLayout, grid: Grid, facing: float, spacing: float) -> FarmLayout:
    """A candidate that is a point has its row across the waves."""
    along = spacing * (np.arange(len(layout)) - (len(layout) - 1) / 2)
    lon, lat, _ = GEOD.fwd(*grid.to_lonlat(layout.x, layout.y), np.full(len(layout), facing + 90.0), along)
    x, y = grid.from_lonlat(lon, lat)
    return replace(layout, x=x, y=y)


def _totals(layout: FarmLayout, plant: Plant, gross: Facts, net: Facts) -> dict[str, Any]:
    capital, yearly = plant.spending(net, layout.cable_km)
    return {
        "devices": np.int32(len(layout)),
        "rows": np.int32(layout.row.max() + 1),
        "capacity_mw": len(layout) * plant.rated_power / 1000,
        "capital": capital,
        "yearly_cost": yearly,
        "energy": net["energy"].sum(),
        "energy_gross": gross["energy"].sum(),
        "energy_p90": net["energy_p90"].sum(),  # a poor year is poor for all the devices
        "shading_loss": float(100 * (1 - ratio(net["energy"].sum(), gross["energy"].sum(), 1.0))),
        "cable_km": gross["cable_km"].min() + layout.cable_km,
    }


def _devices(grid: Grid, layout: FarmLayout, areas: list[str], obstacles: Obstacles, gross: Facts, net: Facts) -> Any:
    longitude, latitude = grid.to_lonlat(layout.x, layout.y)
    places = shapely.points(layout.x, layout.y)
    columns = net | {
        "device": np.arange(1, len(layout) + 1, dtype=np.int32),
        "row": (layout.row + 1).astype(np.int32),
        "area": np.array(areas, object),
        "longitude": near(longitude, 0),
        "latitude": latitude,
        "facing": obstacles.facing.astype(float),
        "wave_power": gross["wave_power"],
        "energy_gross": gross["energy"],
        "shading_loss": 100 * (1 - ratio(net["energy"], gross["energy"], 1.0)),
        "width": obstacles.width,
        "transmission": obstacles.transmission,
    }
    return geopandas.GeoDataFrame(in_order("farm", columns), geometry=places, crs=grid.crs)


def _state(base: dict[str, Any], plant: Plant, obstacles: Obstacles, run: Run) -> None:
    run.info(
        f"The farm has {base['devices']} devices in {base['rows']} row{'s' * int(base['rows'] > 1)}, "
        f"{base['capacity_mw']:g} MW in all. They lose {base['shading_loss']:.1f} % of their energy to each other."
    )
    run.note(
        f"Devices stand {plant.limits.spacing:g} m apart. Each is an obstacle {obstacles.width.mean():.0f} m wide that "
        f"passes {100 * obstacles.transmission.mean():.0f} % of the flux, in every sea state."
    )
    if base["devices"] < plant.count:
        run.warn(
            Rank.LAYOUT,
            f"The areas hold only {base['devices']} of the {plant.count} devices within the limits.",
            "Give larger areas, or lower CAPACITY.",
        )
    if base["shading_loss"] > 100 * (1 - LEAST_KEPT):
        run.warn(
            Rank.LAYOUT,
            f"The devices lose {base['shading_loss']:.0f} % of their energy to each other.",
            "Give areas that are longer across the waves, or lower CAPACITY.",
        )
    if np.isnan(base["capital"] + base["yearly_cost"]):
        run.warn(
            Rank.GAPS,
            "Some devices have no way by sea to the port or the grid, so the costs are left empty.",
            "Take a map that holds the way.",
        )


def _state_the_shore(climate: Climate, shadow: dict[str, Array], run: Run) -> None:
    shore = climate.seabed.beside_land.ravel() & climate.has_waves
    if shore.any():
        height, power = (-shadow[band][shore].min() + 0 for band in ("hm0_change", "power_change"))
        run.info(
            f"In the cells along the shore, the height falls by up to {height:.1f} %, and the power by {power:.1f} %."
        )
