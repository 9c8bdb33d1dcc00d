"""All the products in one folder."""

from __future__ import annotations

from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any

from .caveats import Rank
from .climate.kept import Kept, put_by, taken_up
from .climate.workers import open_for_maps
from .errors import FileError, ShortRecordError
from .io.outputs.staging import Staging
from .io.outputs.vector import drop_geopackage, write_geopackage
from .io.overlay import Overlay
from .io.saved_study import SavedStudy, checksum
from .options import STUDY_FILES
from .products.contours.energy import DeviceRow, NoContourError, contour_energy
from .products.costs import cost_model
from .products.devices.catalogue import Device, rivals_of
from .products.devices.yields import Conditions, yield_map
from .products.extremes.levels import extremes_map
from .products.power import power_map, power_rider
from .products.siting.comparison import compare_devices
from .products.siting.limits import with_users_limits
from .products.siting.settings import SitingSettings
from .products.siting.suitability import assess
from .products.validation.validate import ValidationResult, ValidationSettings, validate
from .products.waveclimate.build import build_climate
from .products.waveclimate.coverage import with_caveats
from .products.waveclimate.settings import ClimateSettings
from .reports.page import write_page
from .reports.study.caveats import doubts_of, of_the_buoy
from .reports.study.page import study_page
from .reports.study.results import StudyResults
from .run import Run
from .seasons import WHOLE_YEAR
from .study_base import Base, Reuse
from .study_details import Details, check_details, with_details, write_details


@dataclass(frozen=True)
class StudySettings:
    climate: ClimateSettings | Base
    device: Device
    conditions: Conditions = field(default_factory=Conditions)
    depths: tuple[float, ...] = (20, 50, 200)
    return_periods: tuple[float, ...] = (50, 100)
    water_level: float | None = None
    siting: SitingSettings = field(default_factory=SitingSettings)
    validation: ValidationSettings | None = None  # against a buoy
    details: Details = field(default_factory=Details)
    scheduler: str = ""  # of a Dask cluster, for the maps
    saved: SavedStudy = field(default_factory=lambda: SavedStudy({}))  # all these, as the user gave them


def check_study(settings: StudySettings, folder: Path) -> None:
    """Refuse before the long work what would otherwise fail after it."""
    if folder.is_file():
        raise FileError(folder, "it is a file", "Give a folder for the study")
    cost_model(settings.device.costs, settings.siting.costs)  # it refuses mixed currencies
    check_details(settings.details, settings.device, settings.siting)


def run_study(
    settings: StudySettings, folder: Path, staging: Staging, run: Run
) -> tuple[StudyResults, dict[str, Path]]:
    """Make everything but the QGIS project. Return what was found, and where each layer's file waits."""
    check_study(settings, folder)
    outputs = {name: folder / file for name, file in STUDY_FILES.items()}
    reuse = Reuse(base := settings.climate if isinstance(settings.climate, Base) else None)
    kept = taken_up(base.checksum) if base else Kept()
    for name, output in outputs.items():
        if not (name == "climate" and base and base.is_at(output)):
            staging.reserve(output)
    if isinstance(settings.climate, Base):
        climate, made = settings.climate.copy(outputs["climate"], staging), 0.0
    else:
        climate, made = build_climate(settings.climate, outputs["climate"], staging, run.product(0, 0.4)), 0.4
    staged = {"climate": climate}
    findings = _find(settings, climate, outputs["climate"], reuse, kept, run.part(made, 0.85))
    if reuse.taken.keys() & STUDY_FILES:
        taken = ", ".join(name for name in STUDY_FILES if name in reuse.taken)
        run.info(f"Unchanged, and taken from the climate's own study: {taken}.")
    if settings.validation:
        findings = replace(findings, validation=_validate(settings.validation, staging, run.product(0.85, 0.9)))
    saved = replace(settings.saved, of_the_waves=(*settings.saved.of_the_waves, *of_the_buoy(findings)))
    if findings.validation:
        saved = replace(saved, buoy_bias=findings.validation.pairs.power_bias)
    findings = replace(findings, buoy_bias=saved.buoy_bias)
    findings = replace(findings, remarks=(*(run.held or run.assumptions), *saved.of_the_waves, *doubts_of(findings)))

    for result in (findings.power, findings.extremes, findings.yields, findings.suitability):
        if result:
            staged[result.product] = reuse.write_map(result, outputs[result.product], staging, run)
    if findings.contours:
        staged["contours"] = write_geopackage(list(findings.contours), outputs["contours"], staging)
    staged["sites"] = write_geopackage([findings.sites], outputs["sites"], staging)
    staged |= write_details(findings, outputs, staging, run)
    if "contours" in findings.omissions:
        drop_geopackage(outputs["contours"], staging)
    if "extremes" in findings.omissions:
        staging.drop(outputs["extremes"])
    with ThreadPoolExecutor(1) as pool:  # drawing the report leaves a core free
        of_climate = pool.submit(lambda: base.checksum if base else checksum(climate))
        write_page(study_page(findings, run.part(0.9, 1)), outputs["report"], staging)
    saved = replace(saved, climate=of_climate.result(), products=reuse.checksums(staged))
    saved.write(findings.record, outputs["settings"], staging)
    put_by(saved.climate, kept)
    return findings, staged


def _validate(settings: ValidationSettings, staging: Staging, run: Run) -> ValidationResult | None:
    """A buoy that the user did not choose must not cost the study."""
    try:
        result = validate(settings, None, staging, run.quiet())
    except FileError as error:
        run.warn(
            Rank.SOURCE,
            f"The hindcast was not checked against the buoy, because {error.cause}.",
            "Run Validate against another buoy.",
        )
        return None
    run.state(result.cautions)
    return result


def _find(
    settings: StudySettings, staged: Path, climate_file: Path, reuse: Reuse, kept: Kept, run: Run
) -> StudyResults:
    omissions, contours, extremes = {}, None, None
    with open_for_maps(staged, settings.scheduler, run) as climate:
        climate.path = climate_file  # as the maps and the errors name it
        climate.provenance, climate.kept = with_caveats(climate), kept
        device = replace(settings.device, limits=with_users_limits(settings.device.limits, settings.siting))
        # A raster of tides may have changed under its name.
        recipe = None if isinstance(settings.conditions.tidal_range, Overlay) else (device, settings.conditions)
        rider = None if reuse.find("power", WHOLE_YEAR) else power_rider()
        # That band is the same for every device.
        calm_days = settings.conditions.access_height, settings.conditions.sea_level_rise
        access = reuse.bands("access", calm_days).get("access")
        make = partial(yield_map, climate, device, settings.conditions, run.product(0, 0.45), rider, access)
        yields = reuse.map("yield", recipe, make)
        power = reuse.map(
            "power", WHOLE_YEAR, partial(power_map, climate, WHOLE_YEAR, run.product(0.45, 0.5), rider=rider)
        )
        try:
            step, depths = run.product(0.5, 0.6), settings.depths
            contours = reuse.contours(depths, partial(contour_energy, climate, depths, None, None, DeviceRow(), step))
        except NoContourError as error:
            omissions["contours"] = f"Contour energy was left out, because {error.cause}."
            run.warn(Rank.GAPS, omissions["contours"], "Take in those depths, or change DEPTHS.")
        try:
            periods, step = settings.return_periods, run.product(0.6, 0.82)
            levels: dict[str, Any] = {"water_level": settings.water_level, "rise": settings.conditions.sea_level_rise}
            make = partial(extremes_map, climate, periods, "auto", step, **levels)
            extremes = reuse.map("extremes", (periods, levels), make)
        except ShortRecordError as error:
            omissions["extremes"] = f"Extreme waves were left out, because {error.cause}."
            run.warn(Rank.RECORD, omissions["extremes"], error.advice)
        assessment = assess(yields, extremes, settings.siting, run.product(0.82, 0.9))
        devices = [device, *rivals_of(device)]
        candidates = compare_devices(
            climate, devices, settings.conditions, assessment, settings.siting, run.part(0.9, 0.93)
        )
        findings = StudyResults(
            seabed=climate.seabed,
            record=climate.provenance,
            power=power,
            contours=contours,
            extremes=extremes,
            yields=yields,
            suitability=assessment.suitability,
            sites=assessment.features,
            candidates=candidates,
            siting=settings.siting,
            costs=assessment.plant.costs,
            omissions=omissions,
        )
        storm = max(settings.return_periods), settings.water_level
        known_shadow, step = partial(reuse.bands, "shadow"), run.part(0.93, 1)
        return with_details(
            findings, settings.details, climate, assessment, device, settings.conditions, storm, known_shadow, step
        )
