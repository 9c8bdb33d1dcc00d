"""What a study adds to its maps: the best site's farm, the breakwaters, the zones and the uncertainty."""

from __future__ import annotations

from dataclasses import dataclass, replace
from pathlib import Path

import shapely

from .caveats import Rank
from .climate.reader import Climate
from .errors import FileError
from .io.layers import Layer
from .io.outputs.raster import write_map
from .io.outputs.staging import Staging
from .io.outputs.vector import drop_geopackage, write_geopackage
from .options import STUDY_TITLE, CostSettings
from .products.breakwater.assess import UNUSED_COSTS, BreakwaterSettings, assess_breakwaters
from .products.costs import cost_model
from .products.devices.catalogue import Device, builtin_file, load_device
from .products.devices.ramps import Ramp
from .products.devices.yields import Conditions
from .products.farm.plan import KnownShadow, farm_of_site
from .products.siting.settings import SitingSettings
from .products.siting.suitability import Assessment
from .products.siting.uncertainty import energy_uncertainty
from .products.siting.zones import zone_totals
from .reports.study.results import StudyResults
from .run import Run


@dataclass(frozen=True)
class Details:
    title: str = STUDY_TITLE
    author: str = ""
    zones: Layer | None = None
    lines: Layer | None = None  # breakwaters, with their fields


def check_details(details: Details, device: Device, siting: SitingSettings) -> None:
    """Refuse before the long work what would otherwise fail after it."""
    for layer, dimension, kind in ((details.zones, 2, "polygons"), (details.lines, 1, "lines")):
        if layer and not (shapely.get_dimensions(layer.features.geometry.to_numpy()) == dimension).any():
            raise FileError(layer.name, f"it has no {kind}", f"Give a layer of {kind}, or leave it out")
        if layer:
            layer.lonlat()  # it refuses a missing or a wrong CRS
    if details.lines:
        ramp, costs = _breakwater_plant(device, siting)
        cost_model(ramp.costs, costs, UNUSED_COSTS)


def with_details(
    findings: StudyResults,
    details: Details,
    climate: Climate,
    assessment: Assessment,
    device: Device,
    conditions: Conditions,
    storm: tuple[float, float | None],
    known_shadow: KnownShadow,
    run: Run,
) -> StudyResults:
    """`storm` is the design wave's return period in years, and its water level in m if the user gave one."""
    findings = replace(findings, title=details.title, author=details.author, farms=tuple(assessment.farms))
    findings = replace(findings, weights=assessment.scoring.weights, design_period=storm[0])
    if assessment.farms:
        uncertainty = energy_uncertainty(climate, assessment.farms[0], device, conditions, run)
        farm = farm_of_site(climate, assessment, known_shadow, run.product(0, 0.7))
        findings = replace(findings, farm=farm, uncertainty=uncertainty)
    if details.zones:
        zones = zone_totals(details.zones, findings.power, findings.yields, assessment, run.product(0.7, 0.75))
        findings = replace(findings, zones=zones)
    if details.lines:
        ramp, costs = _breakwater_plant(device, findings.siting)
        settings = BreakwaterSettings(conditions, costs, return_period=storm[0], water_level=storm[1])
        try:
            found = assess_breakwaters(climate, details.lines, ramp, settings, run.product(0.75, 1))
            findings = replace(findings, breakwaters=found)
        except FileError as error:  # lines beside the map must not cost the study
            text = f"The breakwaters were left out, because {error.cause}."
            run.warn(Rank.INPUT, text, "Check LINES against the bathymetry.")
            findings = replace(findings, omissions=findings.omissions | {"breakwater": text})
    return findings


def write_details(findings: StudyResults, outputs: dict[str, Path], staging: Staging, run: Run) -> dict[str, Path]:
    """Return where each file waits, by product. An earlier study's file that this one lacks is removed."""
    farm, staged = findings.farm, {}
    packages = {
        "farm": farm and [farm.devices, farm.summary],
        "breakwater": findings.breakwaters,
        "zone_totals": findings.zones and [findings.zones],
    }
    for product, layers in packages.items():
        if layers:
            staged[product] = write_geopackage(list(layers), outputs[product], staging)
        else:
            drop_geopackage(outputs[product], staging)
    if farm and farm.shadow:
        staged["shadow"] = write_map(farm.shadow, outputs["shadow"], staging, run)
    else:
        staging.drop(outputs["shadow"])
    return staged


def _breakwater_plant(device: Device, siting: SitingSettings) -> tuple[Device, CostSettings]:
    """The study's device if it is a fixed ramp. Else OBREC, without the costs that were given for the other."""
    if isinstance(device, Ramp):
        return device, siting.costs
    currency = cost_model(device.costs, siting.costs).currency
    costs = replace(siting.costs, currency=currency, device_cost=None, mooring_cost=None, operation_cost=None)
    return load_device(builtin_file("obrec")), costs
