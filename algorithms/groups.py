"""Parameters that the study shares with the single steps, each beside the code that reads it."""

from __future__ import annotations

from typing import Any

from qgis.core import (
    QgsProcessingParameterExtent,
    QgsProcessingParameterFile,
    QgsProcessingParameterMultipleLayers,
    QgsProcessingParameterPoint,
)

from ..core.climate.settings import NEARSHORE_METHODS, USUAL_SPREAD, ClimateSettings
from ..core.devices.catalogue import DEVICES, Device, choose_device
from ..core.nearshore.refraction import FRICTION
from ..core.readers.vertical import VERTICALS
from ..core.settings import parse_numbers
from ..core.siting.suitability import SitingSettings
from . import parameters as declare
from .inputs import Inputs


def climate_parameters(needs_bathymetry: bool) -> list[Any]:
    folder = QgsProcessingParameterFile.Behavior.Folder
    return [
        declare.described(
            QgsProcessingParameterFile("WAVES", "Wave hindcast (folder, file or pattern)", folder),
            "NetCDF files from WAVEWATCH III or ERA5 on a regular grid, split by time or by variable in any way. "
            "Browse for their folder, or type the path of one file or a pattern such as ww3.*.nc.",
        ),
        declare.raster(
            "BATHYMETRY",
            "Bathymetry",
            "Elevations or depths, in any CRS. The maps take its grid.",
            optional=not needs_bathymetry,
        ),
        declare.described(
            QgsProcessingParameterExtent("EXTENT", "Extent", optional=True), "The part of the sea to map."
        ),
        declare.number(
            "CELL_SIZE",
            "Cell size (m)",
            "In metres in every CRS. If not set, the bathymetry's own.",
            None,
            0.1,
            500_000,
        ),
        *declare.advanced(
            declare.choice(
                "NEARSHORE",
                "Way to the coast",
                "refraction turns, focuses and shelters the waves over the bathymetry. shoaling only changes them with "
                "the depth, and is quicker. Both cap the height in the surf.",
                NEARSHORE_METHODS,
            ),
            declare.choice(
                "VERTICAL",
                "The bathymetry holds",
                "elevation is negative at sea, depth is positive. auto detects which, and says why in the log.",
                VERTICALS,
            ),
            declare.number(
                "DATUM_OFFSET",
                "Mean sea level above the bathymetry's zero (m)",
                "For depths below chart datum, about half the spring tidal range.",
                0,
                -100,
                100,
            ),
            declare.day("START", "First day", "Earlier steps, such as a model's spin-up, are left out."),
            declare.day("END", "Last day", "The whole of this day is included."),
            declare.number(
                "SPREAD",
                "Directional spread, if the source has none (°)",
                f"If not set, refraction takes {USUAL_SPREAD:g}°; otherwise each sea state comes from one direction.",
                None,
                0,
                80,
            ),
            declare.number(
                "DIRECTION",
                "Direction, if the source has none (° from true north)",
                "Where all the waves come from. Without directions, there is no refraction.",
                None,
                0,
                360,
            ),
            declare.number(
                "FRICTION", "Bottom friction (m²/s³)", "JONSWAP's coefficient, for refraction.", FRICTION, 0, 1, 3
            ),
            declare.described(
                QgsProcessingParameterPoint("STATION", "Station", optional=True),
                "Makes one point the only source: the hindcast's nearest node, or the place of a file with one node.",
            ),
            declare.number(
                "STATION_DEPTH",
                "Depth at the station (m)",
                "If not set, the file's, or else the bathymetry's.",
                None,
                0.1,
                11_000,
            ),
        ),
    ]


def climate_settings(inputs: Inputs) -> ClimateSettings:
    bathymetry, crs = inputs.raster("BATHYMETRY") if inputs.given("BATHYMETRY") else (None, None)
    return ClimateSettings(
        waves=str(inputs.file("WAVES")),
        bathymetry=bathymetry,
        bathymetry_crs=crs,
        vertical=inputs.choice("VERTICAL"),
        datum_offset=inputs.number("DATUM_OFFSET"),
        nearshore=inputs.choice("NEARSHORE"),
        extent=inputs.extent("EXTENT"),
        cell_size=inputs.optional_number("CELL_SIZE"),
        start=inputs.day("START"),
        end=inputs.day("END"),
        friction=inputs.number("FRICTION"),
        station=inputs.lonlat("STATION"),
        station_depth=inputs.optional_number("STATION_DEPTH"),
        direction=inputs.optional_number("DIRECTION"),
        spread=inputs.optional_number("SPREAD"),
    )


def depths_parameter() -> Any:
    return declare.text("DEPTHS", "Contour depths (m)", "Positive depths, with commas between them.", "20,50,200")


def depths(inputs: Inputs) -> tuple[float, ...]:
    return parse_numbers(inputs.text("DEPTHS"), "depths", "20,50,200", 0, 11_000)


def return_periods_parameter() -> Any:
    return declare.text("RETURN_PERIODS", "Return periods (years)", "With commas between them.", "50,100")


def return_periods(inputs: Inputs) -> tuple[float, ...]:
    return parse_numbers(inputs.text("RETURN_PERIODS"), "return periods", "50,100", 1, 10_000)


def device_parameters(default: str) -> list[Any]:
    return [
        declare.choice(
            "DEVICE",
            "Device",
            "conventional: a fixed ramp for 10 to 40 m of water. wave-dragon: a floating 7 MW unit for 25 to 200 m.",
            DEVICES,
            default,
        ),
        *declare.advanced(
            declare.number(
                "LENGTH",
                "Length of the ramp (m)",
                "The rating scales with it. If not set, the device's own.",
                None,
                0.1,
                10_000,
            ),
            declare.number(
                "FREEBOARD",
                "Crest above mean sea level (m)",
                "If not set, the conventional ramp has 2 m, and the Wave Dragon's crest follows the sea state.",
                None,
                0.1,
                20,
            ),
            declare.number(
                "RAMP_ANGLE", "Angle of a fixed ramp (°)", "From the horizontal. If not set, 30°.", None, 8.13, 90
            ),
        ),
    ]


def device(inputs: Inputs) -> Device:
    dimensions = (inputs.optional_number(name) for name in ("LENGTH", "FREEBOARD", "RAMP_ANGLE"))
    return choose_device(inputs.choice("DEVICE"), *dimensions)


def siting_parameters() -> list[Any]:
    own = "If not set, the device's own limit."
    return [
        declare.described(
            QgsProcessingParameterMultipleLayers("EXCLUSIONS", "Exclusion layers", declare.ANY_GEOMETRY, optional=True),
            "Protected areas, shipping lanes, cables and the like, in any CRS. Every cell they touch is ruled out.",
        ),
        declare.features("PORTS", "Ports", "Nearness by sea to one of them raises the score.", declare.ANY_GEOMETRY),
        declare.features(
            "GRID", "Grid connections", "A short cable to one of them raises the score.", declare.ANY_GEOMETRY
        ),
        *declare.advanced(
            declare.number("EXCLUSION_BUFFER", "Buffer round exclusions (m)", "Also ruled out.", 0, 0, 200_000),
            declare.number("MIN_DEPTH", "Least depth (m)", own, None, 0, 11_000),
            declare.number("MAX_DEPTH", "Greatest depth (m)", own, None, 0, 11_000),
            declare.number(
                "SURVIVAL_HEIGHT",
                "Survival height, Hm0 (m)",
                f"Set against the height of the longest return period. {own}",
                None,
                0,
                100,
            ),
            declare.number(
                "MIN_ENERGY", "Least yield (MWh/yr)", "If not set, a capacity factor of 1 %.", None, 0, 10_000_000
            ),
        ),
    ]


def siting_settings(inputs: Inputs) -> SitingSettings:
    return SitingSettings(
        exclusions=inputs.layers("EXCLUSIONS"),
        exclusion_buffer=inputs.number("EXCLUSION_BUFFER"),
        ports=inputs.layer("PORTS"),
        grid=inputs.layer("GRID"),
        min_depth=inputs.optional_number("MIN_DEPTH"),
        max_depth=inputs.optional_number("MAX_DEPTH"),
        survival_hm0=inputs.optional_number("SURVIVAL_HEIGHT"),
        min_energy=inputs.optional_number("MIN_ENERGY"),
    )
