"""A hindcast or a buoy's data in any number of files, as one record."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import date
from functools import partial
from typing import Any

import numpy as np

from ...arrays import Array, batches, extent_of, ratio, runs
from ...caveats import SYNTHETIC, Rank
from ...errors import FileError, SettingError
from ...run import Run
from ..credits import credits_of
from .fields import NO_HEIGHT, Chunk, Field, bands_of
from .joining import EXACTLY, Schedule, join
from .layouts import Station
from .series import Convention, Hints
from .sources import find_contents, list_names
from .spectra import Bands, Spectra
from .timeline import nearest, period_of, step_hours
from .variables import DIRECTIONS, MOST_PARTITIONS, PERIOD_ROLES, SPECTRA, TITLES
from .windows import Selection
from .workspace import Workspace

HIGHEST_SEA = 30.0  # m; the highest measured is near 20
TIDAL_STEPS = 25

_FASTEST = {"wind": 98.0, "gust": 130.0, "current": 9.0}  # m/s; beyond these, a value marks a gap
# A buoy stamps its waves, its spectra and its wind at different minutes of the hour.
_AT_A_STATION = np.timedelta64(30, "m")
_SPECTRA_AT_ONCE = 10_000
_MUCH_DROPPED = 0.02  # of the rows
_MARKS = (-9, -99, -999, -9999, -99_999, -32_767, -32_768)


@dataclass(frozen=True)
class Source:
    waves: str  # a file, a folder or a pattern
    start: date | None = None
    end: date | None = None
    hints: Hints = field(default_factory=Hints)


@contextmanager
def open_record(source: Source, run: Run) -> Iterator[Record]:
    if source.start and source.end and source.start > source.end:
        raise SettingError(f"The first day ({source.start}) is after the last ({source.end}). Swap them.")
    with Workspace(run.check) as workspace:
        yield Record(source, workspace, run)


class Record:
    """Values come as arrays [step, node] in SI units and degrees from, NaN where missing."""

    def __init__(self, source: Source, workspace: Workspace, run: Run) -> None:
        self.name, self._workspace = source.waves, workspace
        self.layout, joined = join(find_contents(source.waves, source.hints, workspace, run), run)
        self._contents = list(joined)
        self._within = _AT_A_STATION if isinstance(self.layout, Station) else EXACTLY
        self._fields: dict[str, list[Field]] = defaultdict(list)
        for fields in joined.values():
            for found in fields:
                self._fields[found.role].append(found)
        self._schedules = defaultdict(
            partial(Schedule, []), {role: Schedule(fields) for role, fields in self._fields.items()}
        )
        self.paths = sorted({item.file.path for item in self._contents})
        self.station = next((item.station for item in self._contents if item.station), "")  # its name, if any
        self.synthetic = any(item.synthetic for item in self._contents)
        self.dropped_rows = sum((item.dropped for item in self._contents), Counter[str]())
        self.times, self.hours = self._choose_steps(source, run)
        self._roles = {role for role, schedule in self._schedules.items() if len(self._held(schedule, self.times))}
        self.used: dict[str, None] = {}  # the variables, in the order of their first use
        self._state_assumptions(run)

    def has(self, *roles: str) -> bool:
        """Any of them."""
        return not self._roles.isdisjoint(roles)

    def has_speed(self, role: str) -> bool:
        return self.has(role) or (self.has(f"{role}_east") and self.has(f"{role}_north"))

    @property
    def partitions(self) -> list[int]:
        """The numbers of those that have a height and a period."""
        return [
            number for number in range(MOST_PARTITIONS) if self.has(f"height:{number}") and self.has(f"tp:{number}")
        ]

    @property
    def doubt(self) -> Convention | None:
        """How the direction in use was read, if its convention was assumed."""
        return next(filter(self._is_doubtful, (each for item in self._contents for each in item.conventions)), None)

    @property
    def has_depth(self) -> bool:
        return bool(self._fields["depth"])

    @property
    def bands(self) -> Bands | None:
        """Those of its spectra, if all have the same."""
        found = [bands_of(holder.dataset) for role in SPECTRA for holder in self._fields[role]]
        return found[0] if found and all(found[0].same_as(other) for other in found) else None

    @property
    def period(self) -> str:
        return period_of(self.times)

    @property
    def is_portable(self) -> bool:
        """Whether another process can read it from its files alone, and gains by that."""
        return self.layout.size > 1 and not self._workspace.has_spools

    def keep_steps(self, kept: Array, hours: Array) -> None:
        self.times, self.hours = self.times[kept], hours

    def describe(self, title: str = "Waves") -> list[str]:
        """What has been read so far."""
        formats = " and ".join(dict.fromkeys(item.format for item in self._contents))
        return [
            f"{title}: {list_names([item.file.name for item in self._contents])} ({formats})",
            f"Variables: {', '.join(self.used)}",
            f"Time steps: {len(self.times):,} from {self.period}, mostly {np.median(self.hours):.3g} h apart",
            *credits_of(self.paths),
        ]

    def close_idle(self) -> None:
        self._workspace.close_idle()

    def months(self, times: Array) -> Iterator[slice]:
        """The steps of each month of each year, in order."""
        for steps in runs(times.astype("datetime64[M]")):
            self.close_idle()
            yield steps

    def read(self, role: str, times: Array, nodes: Selection) -> Array:
        values, shape = None, (len(times), nodes.size)
        for copy in (0, 1):
            for holder, held, steps in self._schedules[role].locate(times, self._within, copy):
                found = self._read(holder, steps, nodes)
                if role == "hm0":
                    found = _checked_heights(found, holder)
                if values is None and found.shape == shape and found.dtype == np.float32:
                    values = found
                    continue
                values = np.full(shape, np.nan, np.float32) if values is None else values
                values[held] = np.where(np.isnan(values[held]), found, values[held]) if copy else found
        return np.full(shape, np.nan, np.float32) if values is None else values

    def spectra(self, times: Array, nodes: Selection) -> Iterator[tuple[Array, Spectra]]:
        """Which of the times have spectra, and these, some at a time."""
        waiting = np.ones(len(times), bool)
        for role in SPECTRA:
            for holder, held, steps in self._schedules[role].locate(times):
                held, steps = held[waiting[held]], steps[waiting[held]]
                waiting[held] = False
                for batch in batches(len(held), _SPECTRA_AT_ONCE // nodes.size):
                    spectra = self._read(holder, steps[batch], nodes)
                    _checked_heights(4 * np.sqrt(spectra.variance.sum(axis=-1)), holder)
                    yield held[batch], spectra

    def speed(self, role: str, times: Array, nodes: Selection) -> Array:
        """Of the wind, the gusts or the current."""
        if self.has(role):
            speeds = self.read(role, times, nodes)
        else:
            speeds = np.hypot(*(self.read(f"{role}_{part}", times, nodes) for part in ("east", "north")))
        return np.where((speeds >= 0) & (speeds <= _FASTEST[role]), speeds, np.nan)

    def speed_times(self, role: str) -> Array:
        """Those on the record's days. A buoy may measure the wind while it fails to measure waves."""
        times = self._schedules[role if self.has(role) else f"{role}_east"].times
        days, (first, last) = times.astype("datetime64[D]"), self.times[[0, -1]].astype("datetime64[D]")
        return times[(days >= first) & (days <= last)]

    def depth(self, times: Array, nodes: Selection) -> Array:
        """[node]: the mean over the first day or so, which is enough to level the tide."""
        return ratio(*self.depth_sums(times[:TIDAL_STEPS], nodes))

    def depth_sums(self, times: Array, nodes: Selection) -> Array:
        """[node]: the sum of the depths at these times, and their number."""
        depths = self.read("depth", times, nodes) if len(self._schedules["depth"].times) else np.full((1, 1), np.nan)
        for holder in self._fields["depth"][:1] if np.isnan(depths).all() else []:
            depths = self._read(holder, np.array([0]), nodes)
        known = (depths > 0) & (depths < 12_000)
        sums = np.stack([np.where(known, depths, 0).mean(axis=0, dtype=float), known.mean(axis=0)]) * len(times)
        return np.broadcast_to(sums, (2, nodes.size))

    def storage(self) -> tuple[Array, Array, Chunk]:
        """For each step, how many files and how many chunks have begun; and the shape of most chunks."""
        files, chunks, shapes = *np.zeros((2, len(self.times)), np.int64), Counter[Chunk]()
        located = (place for role in ("hm0", *SPECTRA) for place in self._schedules[role].locate(self.times))
        for number, (holder, held, steps) in enumerate(located):
            chunk = holder.variable.encoding["chunk"]
            files[held], chunks[held] = number, steps // chunk.steps
            shapes[chunk] += len(held)
        return _begun(files), _begun(files * (chunks.max() + 1) + chunks), shapes.most_common(1)[0][0]

    def probe(self, role: str, nodes: Selection) -> Array:
        """The values at a few of the steps."""
        return self.read(role, self._few(self.times[self._held(self._schedules[role], self.times)]), nodes)

    def wet_nodes(self, nodes: Selection) -> Array:
        """Where the model has waves at one of a few steps: a quick look at its coastline."""
        wet = (self.probe("hm0", nodes) > 0).any(axis=0)
        for _, spectra in self.spectra(self._few(self.times), nodes):
            wet |= (spectra.variance > 0).any(axis=(0, 2))
        return wet

    @staticmethod
    def _few(times: Array) -> Array:
        return times[np.unique(np.linspace(0, len(times) - 1, min(len(times), 3)).astype(np.int64))]

    def _read(self, holder: Field, steps: Array, nodes: Selection) -> Any:
        title = TITLES.get(holder.role)
        named = f"{holder.name} ({title})" if title and holder.name != title else holder.name
        self.used["partitions" if ":" in holder.role else named] = None
        return holder.read(steps, nodes)

    def _is_doubtful(self, convention: Convention) -> bool:
        in_use = next(filter(self.has, (*DIRECTIONS, "directional_spectrum")), "")
        return convention.role == in_use and not convention.certain

    def _held(self, schedule: Schedule, times: Array) -> Array:
        return nearest(times, schedule.times, self._within)[0]

    def _choose_steps(self, source: Source, run: Run) -> tuple[Array, Array]:
        spectral = np.union1d(*(self._schedules[role].times for role in SPECTRA))
        heights = self._schedules["hm0"].times
        times = np.union1d(spectral, np.delete(heights, nearest(heights, spectral, self._within)[0]))
        if not len(times):
            reasons = "; ".join(f"{count:,} because {reason}" for reason, count in self.dropped_rows.items())
            raise FileError(
                self.name, f"none of its records can be used ({reasons or 'it has none'})", "Give other data"
            )
        periods = [self._schedules[role] for role in (*SPECTRA, *PERIOD_ROLES, "tp:0", "tp:1")]
        days = times.astype("datetime64[D]")
        chosen = (days >= np.datetime64(source.start or date.min)) & (days <= np.datetime64(source.end or date.max))
        if not chosen.any():
            cause = f"it runs from {days[0]} to {days[-1]}, outside the days that were asked for"
            raise FileError(self.name, cause, "Change the first and the last day")
        complete = np.zeros(len(times), bool)
        for schedule in periods:
            complete[self._held(schedule, times)] = True
        if not (complete & chosen).any():
            raise FileError(self.name, "its heights and periods share no time step", "Add the matching files")
        if (lacking := chosen & ~complete).any():
            run.warn(
                Rank.INPUT,
                f"{lacking.sum():,} time steps from {days[lacking][0]} to {days[lacking][-1]} have a height but no "
                "period, and were left out.",
                "Check whether a file is missing.",
            )
        hours = step_hours(times)[complete & chosen]
        if np.median(hours) >= 27 * 24:
            cause = "it has one step a month, and the power of a monthly mean sea is far below the mean power"
            raise FileError(self.name, cause, "Download hourly to six-hourly data")
        return times[complete & chosen], hours

    def _state_assumptions(self, run: Run) -> None:
        if self.synthetic:
            run.state([SYNTHETIC])
        for text in (text for item in self._contents for text in item.assumptions):
            run.warn(Rank.INPUT, text, "Check that against the files.")
        for convention in (each for item in self._contents for each in item.conventions if each.reason):
            run.warn(Rank.INPUT, str(convention), "Check that against the files.", self._is_doubtful(convention))
        run.state(text for item in self._contents for text in item.notes)
        for reason, count in self.dropped_rows.items():
            is_much = reason != NO_HEIGHT and count > _MUCH_DROPPED * (count + len(self.times))
            run.warn(Rank.RECORD, f"{count:,} rows were left out: {reason}.", "Look at those rows.", only_if=is_much)
        if repeats := sum(self._schedules[role].repeats for role in ("hm0", *SPECTRA)):
            run.note(
                f"{repeats:,} repeated time steps were counted once: from the latest forecast, or else from the file "
                "that starts first."
            )
        if np.median(self.hours) >= 24:
            run.warn(
                Rank.RECORD,
                "The steps are a day or more apart, which tells neither extremes nor calm days. The values are taken "
                "as sea states: daily means give up to 7 % too little power.",
                "Use hourly to six-hourly data.",
            )


def _begun(labels: Array) -> Array:
    """How many have occurred so far. They may interleave, as when each file holds one hour of the day."""
    is_first = np.zeros(len(labels), bool)
    is_first[np.unique(labels, return_index=True)[1]] = True
    return np.cumsum(is_first)


def _checked_heights(heights: Array, holder: Field) -> Array:
    """With NaN for the usual marks of a gap, which some files do not declare."""
    lowest, highest = extent_of(heights)
    if lowest >= 0 and highest < 9.98:
        return heights
    heights = np.where(np.isin(np.trunc(heights), _MARKS), np.nan, heights)
    # Packing can round a flat calm to just below zero.
    impossible = (heights < -0.01) | (heights > HIGHEST_SEA)
    marks = np.abs(heights - 9.995) < 0.0051  # 9.99 and 9.999
    if marks.sum() > 2 and marks.sum() > 5 * ((np.abs(heights - 10) < 1) & ~marks).sum():
        impossible |= marks
    if impossible.any():
        cause = f"'{holder.name}' holds {heights[impossible][0]:g} m, which is no sea's height here"
        cure = "If it marks missing data, blank it or declare it as _FillValue. Else correct the unit"
        raise FileError(holder.file, cause, cure)
    return heights
