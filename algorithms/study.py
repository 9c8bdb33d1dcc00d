"""waveatlas:study"""

from __future__ import annotations

from typing import TYPE_CHECKING

from ..core.options import STUDY_FILES
from . import parameters as declare
from .base import Algorithm
from .groups.climate import climate_parameters, climate_settings, scheduler
from .groups.contours import chosen_depths, depths_parameter
from .groups.costs import chosen_costs
from .groups.devices import chosen_conditions, chosen_device, device_parameters
from .groups.download import WHAT_IS_FETCHED, chosen_order, describe_download, download_parameters
from .groups.extremes import return_periods, return_periods_parameter, water_level, water_level_parameter
from .groups.report import chosen_details, report_parameters
from .groups.scenario import base_parameter, on_base
from .groups.siting import limit_settings, siting_parameters, siting_settings

if TYPE_CHECKING:
    from ..core.io.download.hindcast import Order
    from ..core.run import Run
    from .inputs import Inputs
    from .outputs import Outputs
    from .parameters import Parameter

_DATA_FOLDER = "data"


class Study(Algorithm):
    ID = "study"
    TITLE = "Full study"
    SUMMARY = "From a box, or your own files, to maps of power, contour energy, extremes, yield and suitability."
    HELP = (
        f"With only an extent, it first downloads {WHAT_IS_FETCHED}. It then checks the hindcast against that buoy. "
        "With your own waves and bathymetry, nothing goes to the network.\n"
        "The maps open as styled layers. The folder also gets a report, a QGIS project, and the wave climate, from "
        "which the other algorithms make further maps without reading the hindcast again. The report compares "
        "all the devices at the best sites.\n"
        "For a scenario, give that wave climate instead of the waves and the bathymetry, and change the device, a "
        "cost, a weight or the sea level. Compare studies then sets the folders side by side.\n"
        "Where the record is too short or too coarse for extreme waves, the study does the rest and says so."
    )
    RESULTS = (
        declare.Result("file", "CLIMATE", "Wave climate"),
        declare.Result("raster", "POWER", "Wave power"),
        declare.Result("vector", "CONTOURS", "Energy along contours"),
        declare.Result("raster", "EXTREMES", "Extreme waves"),
        declare.Result("raster", "YIELD", "Device yield"),
        declare.Result("raster", "SUITABILITY", "Suitability"),
        declare.Result("vector", "SITES", "Candidate sites"),
        declare.Result("vector", "FARM", "Farm at the best site"),
        declare.Result("raster", "SHADOW", "Wave shadow of that farm"),
        declare.Result("vector", "BREAKWATER", "Breakwater yield"),
        declare.Result("vector", "ZONE_TOTALS", "Totals by zone"),
        declare.Result("html", "REPORT", "Report"),
        declare.Result("file", "PROJECT", "QGIS project"),
    )

    MAY_DOWNLOAD = True

    def declare(self) -> list[Parameter]:
        return [
            *climate_parameters(may_download=True),
            base_parameter(),
            *download_parameters(),
            *device_parameters("wave-dragon"),
            *siting_parameters(),
            *report_parameters(),
            *declare.advanced(depths_parameter(), return_periods_parameter(), water_level_parameter()),
            declare.folder_output(
                "OUTPUT",
                "Study folder",
                f"It gets {', '.join(STUDY_FILES.values())} and basemap.gpkg, and any download in the folder "
                f"{_DATA_FOLDER}. An earlier study's are replaced.",
            ),
        ]

    def check(self, inputs: Inputs) -> None:
        from ..core.products.costs import cost_model
        from ..core.products.siting.limits import with_users_limits

        super().check(inputs)
        device = chosen_device(inputs)
        with_users_limits(device.limits, limit_settings(inputs))
        cost_model(device.costs, chosen_costs(inputs))  # it refuses mixed currencies

    def downloads(self, inputs: Inputs) -> list[str]:
        return describe_download(order) if (order := _order(inputs)) else []

    def execute(self, inputs: Inputs, outputs: Outputs, run: Run) -> None:
        from ..core.study import StudySettings, check_study, run_study
        from ..core.study_base import Base
        from .saving import saved_study

        base = Base.of(inputs.file("CLIMATE")) if inputs.given("CLIMATE") else None
        saved = saved_study(self.parameters, inputs)
        settings = StudySettings(
            climate=base or climate_settings(inputs),
            saved=on_base(saved, base.study) if base else saved,
            device=chosen_device(inputs),
            conditions=chosen_conditions(inputs),
            depths=chosen_depths(inputs),
            return_periods=return_periods(inputs),
            water_level=water_level(inputs),
            details=chosen_details(inputs),
            siting=siting_settings(inputs),
            scheduler=scheduler(inputs),
        )
        folder = outputs.path("OUTPUT")
        with run.holding() as work:
            if order := _order(inputs):
                from ..core.study_data import with_downloads

                check_study(settings, folder)
                data, buffer, read = folder / _DATA_FOLDER, inputs.number("EXCLUSION_BUFFER"), outputs.staging.inputs
                access = inputs.access("LOGIN")
                settings = with_downloads(settings, order, access, buffer, data, read, work.product(0, 0.6))
                work = work.part(0.6, 1)
            findings, staged = run_study(settings, folder, outputs.staging, work.part(0, 0.97))
        run.sum_up(findings.stated)
        outputs.project("PROJECT", folder / STUDY_FILES["project"], findings, staged)

        for name in ("climate", "report"):
            outputs.made(name.upper(), folder / STUDY_FILES[name])
        for result in findings.layers:
            outputs.made(result.product.upper(), folder / STUDY_FILES[result.product], result)


def _order(inputs: Inputs) -> Order | None:
    """What has to be downloaded, if anything."""
    has_waves = inputs.given("WAVES")
    if inputs.given("CLIMATE") or (has_waves and inputs.given("BATHYMETRY")):
        return None
    return chosen_order(inputs, waves=not has_waves)
