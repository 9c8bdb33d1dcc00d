"""Which device: each one's figures at the best sites."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from ...arrays import Array
from ...climate.reader import Climate
from ...errors import SettingError
from ...nearshore.points import Points
from ...quantities import emptied
from ...run import Run
from ..devices.catalogue import Device
from ..devices.yields import Conditions, yields_at
from . import reasons
from .economics import BASIS, Plant
from .settings import SitingSettings
from .suitability import Assessment

SITES_COMPARED = 3


@dataclass(frozen=True)
class Candidate:
    """A device where the best sites' farms stand. Arrays are by site: means over a farm's places."""

    device: Device
    statistics: dict[str, Array]  # the bands of its yield, `monthly`, `lcoe` and `npv`
    unfit: list[str]  # the first of its own limits that a site breaks; empty if none


def compare_devices(
    climate: Climate,
    devices: list[Device],
    conditions: Conditions,
    assessment: Assessment,
    settings: SitingSettings,
    run: Run,
) -> list[Candidate]:
    farms = assessment.farms[:SITES_COMPARED]
    if not farms:
        return []
    cells, place = np.unique(np.concatenate([farm.layout.cells for farm in farms]), return_inverse=True)
    ends = np.cumsum([len(farm.layout) for farm in farms])[:-1]

    def by_site(values: Array) -> Array:
        return np.stack([part.mean(axis=0) for part in np.split(values[place].astype(float), ends)])

    points, candidates = replace(Points.of_cells(climate, cells), kept={}), []
    basis = {name: np.array([farm.facts[name].mean() for farm in farms]) for name in BASIS}
    # The costs and limits that the user gave for the first device are not the others'.
    general = replace(settings.costs, device_cost=None, mooring_cost=None, operation_cost=None)
    rivals = SitingSettings(settings.capacity, costs=replace(general, currency=assessment.plant.costs.currency))
    sites = assessment.features.table[: len(farms)]
    extremes, slope = sites["extreme_hm0"].to_numpy(), by_site(np.degrees(np.arctan(climate.seabed.slope.flat[cells])))
    for done, device in enumerate(devices):
        # The report lists each device's assumptions; in the log they would bury those of the maps.
        step = run.product(done / len(devices), (done + 1) / len(devices))
        statistics = yields_at(points, device, step.quiet(), conditions)
        statistics = {name: by_site(values) for name, values in statistics.items()}
        if done:
            with suppress(SettingError):  # its costs are in a currency for which there is no rate
                statistics |= Plant.of_device(device, rivals).in_a_row(statistics | basis)
        else:  # a site has one yield and one cost
            statistics |= {name: sites[name].to_numpy() for name in ("energy", "energy_p90", "capacity_factor", "lcoe")}
        for product in ("yield", "suitability"):
            statistics |= emptied(product, statistics, climate.provenance)
        broken = {
            reasons.TOO_SHALLOW: statistics["depth"] < device.limits.min_depth,
            reasons.TOO_DEEP: statistics["depth"] > device.limits.max_depth,
            reasons.TOO_ROUGH: extremes > device.limits.survival_hm0,
            reasons.TOO_STEEP: slope > device.limits.max_slope,
        }
        codes = np.select(list(broken.values()), list(broken))
        candidates.append(Candidate(device, statistics, [reasons.RULED_OUT.get(code, "") for code in codes]))
    return candidates
