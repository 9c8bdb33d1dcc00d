"""What is fitted and how, as far as the whole record decides it."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...arrays import Array
from ...climate.reader import Climate
from ...errors import FileError, PartYearError, ShortRecordError
from ...physics.constants import HOURS_PER_YEAR
from ...run import Run
from ...seasons import MONTH_DAYS, calendar_month, covered_months, name_months
from ..tides import default_tides
from .methods import AUTO_YEARS, METHODS, NEARLY, VARIABLES
from .peaks import peak_factor
from .seasons import survey

# The share of a year's storminess that may lie in months which the record never has.
_MOST_UNSEEN = 0.25
_TOO_DEEP_TO_BREAK = 300  # m, for periods up to 30 s
# Tropical cyclones come in a calm season, so the months beside it tell nothing of them.
# The basins: their months, their latitudes, and their western longitude and width in degrees.
_CYCLONES = (((4, 5, 6, 7, 8, 9, 10), (5, 40), 45, 295), ((10, 11, 0, 1, 2, 3), (-40, -5), 30, 210))


@dataclass(frozen=True)
class Plan:
    method: str  # never auto
    periods: tuple[float, ...]
    variable: str
    water_level: Array  # [cell of the map] m above mean sea level
    years: float  # with data, at the best-covered nodes
    storminess: Array  # of each calendar month, over the map
    tp_over_te: float
    missing_months: Array  # the calendar months that no node has, or only for a few days
    iced_nodes: int
    peak_factor: float  # restores what the steps miss

    @property
    def restoring(self) -> float:
        """The factor on the levels. The most probable extreme is that of the record's own steps."""
        return 1.0 if self.method.startswith("most-probable") else self.peak_factor


def make_plan(
    climate: Climate,
    cells: Array,
    periods: tuple[float, ...],
    method: str,
    variable: str,
    water_level: float | None,
    run: Run,
    rise: float = 0.0,
    step_maxima: bool = False,
) -> Plan:
    """For some flat `cells`. Without a `water_level`, waves get the highest astronomical tide plus `rise` m.

    `step_maxima` says that each of the record's values is the highest of its step.
    """
    found = survey(climate, variable) if climate.has(f"day_{variable}") else None
    if not found or not found.hours.any():
        cure = "Choose another variable, or make the climate from wave files that hold them"
        raise FileError(climate.path, f"it has no {VARIABLES[variable]}", cure)
    years = float(found.hours.sum() / HOURS_PER_YEAR)
    factor = 1.0 if step_maxima else peak_factor(climate)
    method = _method_for(climate, method, variable, years)
    missing = np.flatnonzero(~covered_months(np.bincount(calendar_month(climate.months), found.hours, 12)))
    _check_seasons(climate, cells, missing, found.storminess)
    levels = np.broadcast_to(np.float32(water_level or 0), climate.grid.size)
    if water_level is None and variable == "hm0" and np.isfinite(climate.seabed.depth.ravel()[cells]).any():
        levels = _high_water(climate, cells, run) + np.float32(rise)
    tp_over_te = 1 / climate.te_over_tp
    return Plan(
        method, periods, variable, levels, years, found.storminess, tp_over_te, missing, found.iced_nodes, factor
    )


def _high_water(climate: Climate, cells: Array, run: Run) -> Array:
    """[cell of the map] in m. Beside cells where waves may break, the open sea's level does not matter.

    So no gauge is sought for it, or missed: it takes the least of the others' levels.
    """
    may_break = climate.is_refracted[cells] | (climate.working_depth.flat[cells] < _TOO_DEEP_TO_BREAK)
    sought = cells[may_break] if may_break.any() else cells
    levels = default_tides(climate, sought, "WATER_LEVEL", run).high_water
    levels[np.setdiff1d(cells, sought)] = levels[sought].min()
    return levels


def _check_seasons(climate: Climate, cells: Array, missing: Array, storminess: Array) -> None:
    """Refuse a record whose `missing` calendar months may bring the storms."""
    if not len(missing):
        return
    cause, by_month = f"the record has no data in {name_months(missing)}", storminess * MONTH_DAYS
    if by_month[missing].sum() > _MOST_UNSEEN * by_month.sum():
        cure = "Use a record of whole years. If ice covers the sea then, keep those steps in the files, empty"
        raise PartYearError(climate.path, f"{cause}, which may well bring the storms", cure)
    lon, lat = (values[np.unique(climate.node_weights[cells].indices)] for values in climate.node_positions)
    for season, (south, north), west, width in _CYCLONES:
        if np.isin(missing, season).any() and ((south < lat) & (lat < north) & ((lon - west) % 360 < width)).any():
            cause += ", when tropical cyclones may come to this sea"
            raise PartYearError(climate.path, cause, "Use a record of whole years")


def _method_for(climate: Climate, asked: str, variable: str, years: float) -> str:
    automatic = next((name for name, least in AUTO_YEARS.items() if years >= NEARLY * least), None)
    if asked == "auto" and automatic:
        return automatic
    if asked != "auto" and years >= NEARLY * METHODS[asked].least_years:
        return asked
    if automatic:
        subject, least, cure = f"the method {asked}", METHODS[asked].least_years, f"Choose the method {automatic}"
    else:
        subject, least = f"a sound estimate of extreme {VARIABLES[variable]}", min(AUTO_YEARS.values())
        cure = "Use a longer record"
        if years >= NEARLY * METHODS["daily-gev"].least_years:
            cure += ". For a rough guide, which often reads far too high, run Extreme waves with the method daily-gev"
    length = f"{years:.1f} years" if years >= 1 else f"{years * 365.25:.0f} days"
    cause = f"the record is too short: it has {length} of data, and {subject} needs at least {least} years"
    raise ShortRecordError(climate.path, cause, cure)
