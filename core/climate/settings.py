"""What the user chose for a climate, and what follows from it for this record."""

from __future__ import annotations

from dataclasses import dataclass, replace
from datetime import date

from pyproj import CRS

from ..geo.grid import Extent
from ..nearshore.refraction import FRICTION
from ..readers.record import Record
from ..run import Run

NEARSHORE_METHODS = ("refraction", "shoaling")

USUAL_SPREAD = 25.0  # degrees

_LEFT_OUT = {
    "refraction": (
        "Near the coast, waves are carried in by linear refraction, shoaling, shelter, friction and depth-limited "
        "breaking. There is no local wind and no diffraction, so lees and inner waters read low. Linear theory "
        "weakens in under 20 m of water."
    ),
    "shoaling": (
        "Waves are carried to the map by shoaling and depth-limited breaking alone. Refraction, shelter finer than "
        "the hindcast's cells, friction and local wind are left out, so bays and lees read high."
    ),
}


@dataclass(frozen=True)
class ClimateSettings:
    waves: str
    bathymetry: str | None = None
    bathymetry_crs: CRS | None = None
    vertical: str = "auto"
    datum_offset: float = 0.0
    nearshore: str = "refraction"
    friction: float = FRICTION
    extent: Extent | None = None
    cell_size: float | None = None
    station: tuple[float, float] | None = None  # longitude and latitude
    station_depth: float | None = None
    start: date | None = None
    end: date | None = None
    direction: float | None = None
    spread: float | None = None


def settle(settings: ClimateSettings, record: Record, run: Run) -> ClimateSettings:
    """The settings that this record allows, with every assumption stated. `nearshore` may become 'none'."""
    run.assume(
        "The source has no spectra, so each sea state is a Bretschneider spectrum, which the spectral width echoes."
    )
    if settings.direction is not None:
        run.assume(f"Sea states without a direction are taken to come from {settings.direction:g}°, as was set.")
    elif not record.has("direction"):
        run.assume("The source has no directions, so direction, directionality and shoreward energy are left empty.")
    has_directions = record.has("direction") or settings.direction is not None

    if not settings.bathymetry:
        settings = replace(settings, nearshore="none")
        if settings.cell_size:
            run.assume("Without a bathymetry the map keeps the hindcast's grid, and the cell size is not used.")
    elif settings.nearshore == "refraction" and not has_directions:
        run.assume("Refraction needs directions, so shoaling is used instead. Set a direction to have refraction.")
        settings = replace(settings, nearshore="shoaling")
    if settings.bathymetry:
        run.assume(_LEFT_OUT[settings.nearshore])

    if settings.spread is None and settings.nearshore == "refraction":
        settings = replace(settings, spread=USUAL_SPREAD)
    if has_directions and not record.has("spread"):
        run.assume(
            f"The source has no directional spread. Each sea state is given {settings.spread:g}°."
            if settings.spread is not None
            else "The source has no directional spread, so each sea state comes from one direction. Real seas spread "
            f"by some {USUAL_SPREAD:g}°, which lowers directionality and head-on shoreward energy by a tenth. Set a "
            "spread for that."
        )
    return settings
