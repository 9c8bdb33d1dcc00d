"""What the record covers, and what its gaps mean for the maps."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...arrays import Array, ratio
from ...caveats import SYNTHETIC, Rank
from ...climate.ice import LEAST_PRESENCE
from ...climate.reader import Climate
from ...climate.summary import RecordSummary
from ...geo.grid import GEOD
from ...io.waves.timeline import step_hours
from ...physics.constants import HOURS_PER_YEAR
from ...provenance import Provenance
from ...run import Run, Silence
from ...seasons import MONTH_NAMES, calendar_month, covered_months, name_months
from .settings import NO_DIRECTIONS, ONLY_SHOALING

_THIN_MONTH = 10 * 24  # hours
_STATION_REACH = 100  # km
_MUCH_EMPTY = 0.02  # of the wet cells
_SETTLED_YEARS = 9.5
_AS_ONE_PASS = 0.001  # of a calendar month's time


def report_joints(base: RecordSummary, added: Array, run: Run) -> None:
    """Warn if, beside the added times, one pass would weigh the base's steps otherwise. Their sums cannot change."""
    times = np.union1d(base.times, added)
    hours, held = step_hours(times), np.searchsorted(times, base.times)
    change = np.abs(hours[held] - step_hours(base.times))
    month = calendar_month(times)
    share = ratio(np.bincount(month[held], change, 12), np.bincount(month, hours, 12), 0.0)
    if share.max() > _AS_ONE_PASS:
        run.warn(
            Rank.RECORD,
            "The time step changes where the waves join the base climate, whose steps keep their hours. In "
            f"{name_months(np.flatnonzero(share > _AS_ONE_PASS))}, up to {share.max():.1%} of the time is weighted "
            "otherwise than in one pass.",
            "To avoid that, make a new climate from all the waves.",
        )


def with_caveats(climate: Climate) -> Provenance:
    """Its provenance. A file that stores no ranks gets the caveats that its own contents show."""
    record = climate.provenance
    if climate.attribute("caveats"):
        return record
    _judge_climate(climate, run := Run(Silence()))
    facts = {
        SYNTHETIC: record.synthetic,
        NO_DIRECTIONS: not climate.has_directions,
        ONLY_SHOALING: climate.nearshore == "shoaling",
    }
    run.state(caveat for caveat, holds in facts.items() if holds)
    return replace(record, assumptions=tuple(dict.fromkeys((*run.assumptions, *record.assumptions))))


def _judge_climate(climate: Climate, run: Run) -> None:
    """State what the file itself shows of its record and its map."""
    _judge_record(climate, run)
    _judge_station(climate, run)
    wet = climate.seabed.wet.ravel()
    if empty := int((wet & ~climate.has_waves).sum()):
        doubt = (
            f"{empty:,} of {wet.sum():,} wet cells are left empty: they lie outside the hindcast, or its waves have no "
            "way to them, as in lakes."
        )
        cure = "Give waves that cover the map, or set EXTENT to the sea that they do."
        run.warn(Rank.GAPS, doubt, cure, only_if=empty > _MUCH_EMPTY * wet.sum())


def _judge_record(climate: Climate, run: Run) -> None:
    hours, covered = climate.calendar_hours, covered_months(climate.calendar_hours)
    years, whole = hours.sum() / HOURS_PER_YEAR, "Give a record of whole years."
    if covered.sum() == 11:
        doubt = f"The record lacks {MONTH_NAMES[covered.argmin()]}. It counts as the mean of the months beside it."
        run.warn(Rank.RECORD, doubt, whole)
    if climate.provenance.months:
        doubt = (
            f"The record has only {climate.provenance.months}. Means are those of these months, and are no annual "
            "figures. Energy a year and costs are left empty: they need eleven calendar months or more."
        )
        run.warn(Rank.PART_YEAR, doubt, whole)
    elif years < _SETTLED_YEARS:
        doubt = f"The record has {years:.1f} years of data. Wave power varies from year to year: ten or more are usual."
        run.warn(Rank.RECORD, doubt, "Give a longer record.")
    if len(thin := np.flatnonzero(covered & (hours < _THIN_MONTH))):
        run.warn(Rank.RECORD, f"Under ten days of data stand for the whole month in {name_months(thin)}.", whole)


def _judge_station(climate: Climate, run: Run) -> None:
    """One series cannot tell how the open sea changes along a coast."""
    if len(climate.node_depth) > 1 or climate.grid.size == 1:
        return
    rows, columns = np.divmod(np.flatnonzero(climate.has_waves), climate.grid.columns)
    lon, lat = climate.grid.to_lonlat(climate.grid.x[columns], climate.grid.y[rows])
    station_lon, station_lat = (np.repeat(value, len(lon)) for value in climate.node_positions)
    km = GEOD.inv(station_lon, station_lat, lon, lat)[2] / 1000
    if km.max() > _STATION_REACH:
        height, width = climate.grid.cell_metres
        span = max((np.ptp(columns) + 1) * width, (np.ptp(rows) + 1) * height) / 1000
        doubt = (
            f"One station stands for {span:,.0f} km of sea, which lies {km.min():,.0f} to {km.max():,.0f} km from it. "
            "The maps show what the seabed does to its waves, and not how the open sea changes along the coast."
        )
        run.warn(
            Rank.SOURCE, doubt, f"Give a gridded hindcast, or keep EXTENT within {_STATION_REACH} km of a station."
        )


def report_coverage(climate: Climate, record: RecordSummary, node_hours: Array, run: Run) -> str:
    """Warn of gaps, and return a line on the coverage. `node_hours` is [calendar month, node] for the nodes in use."""
    hours = climate.calendar_hours
    _judge_climate(climate, run)
    expected = np.bincount(calendar_month(record.times), record.hours, 12)
    span = (record.times[-1] - record.times[0]) / np.timedelta64(1, "h") + record.hours[-1]
    if (missing := 1 - expected.sum() / span) > 0.005:
        run.note(
            f"{missing:.1%} of the record's span has no time steps. Each month's mean is that of the steps it has."
        )
    if patchy := int((node_hours < LEAST_PRESENCE * hours[:, None]).any(axis=0).sum()):
        run.warn(
            Rank.RECORD,
            f"{patchy:,} of {node_hours.shape[1]:,} hindcast nodes lack over a tenth of some month's steps, as under "
            "ice or when dry. There, power is the mean of the times with waves, and the other times yield no energy. "
            "Whole months that a node lacks without freezing count as lost data, and are left out.",
            "Check whether they freeze or fall dry.",
        )
    hours = node_hours.max(axis=1)
    return "Days of data by month: " + ", ".join(f"{name[:3]} {h / 24:.0f}" for name, h in zip(MONTH_NAMES, hours))
