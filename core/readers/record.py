"""A hindcast in any number of files, as one record of sea states."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from ..arrays import Array, runs
from ..errors import FileError, SettingError
from ..geo.grid import WGS84, Bounds, Grid
from ..geo.longitudes import cells_touching, select_columns
from ..netcdf import open_dataset
from ..run import Run
from .netcdf_grid import Field
from .sources import find_fields, list_names
from .timeline import step_hours
from .variables import PARAMETERS, names_for

HIGHEST_SEA = 30.0  # m; the highest measured is near 20
LONGEST_PERIOD = 40.0  # s
_CALM = 0.05  # m; below this, models leave the period undefined
_CALM_PERIOD = 2.0  # s
_LONE_NODE_SPACING = 0.5  # degrees
_MOST_NODES_TO_PROBE = 4_000_000


@dataclass(frozen=True)
class SeaStates:
    """One month of one year: arrays [step, node] in SI units and degrees from, NaN where missing."""

    times: Array
    hours: Array
    hm0: Array  # NaN also where there is no period
    te: Array
    direction: Array
    spread: Array
    depth: Array  # [node]


@dataclass(frozen=True)
class Window:
    """Some of the record's nodes, as the cells of a north-up grid."""

    grid: Grid
    rows: Array
    columns: Array

    def part(self, rows: slice, columns: slice) -> Window:
        return Window(self.grid.window(rows, columns), self.rows[rows], self.columns[columns])

    def moved_to(self, lon: float, lat: float) -> Window:
        """A lone node, at the place that the user gives it."""
        return replace(self, grid=replace(self.grid, left=lon - self.grid.dx / 2, top=lat + self.grid.dy / 2))


class _Series:
    """Where each time step of one role is stored."""

    def __init__(self, fields: list[Field]) -> None:
        # Of repeated steps, the better parameter wins, and then the run that has been going for longer.
        self.fields = sorted(
            (field for field in fields if len(field.times)),
            key=lambda field: (PARAMETERS.index(field.parameter), field.times.min(), field.path),
        )
        lengths = [len(field.times) for field in self.fields]
        stored = np.concatenate([np.array([], "datetime64[m]"), *(field.times for field in self.fields)])
        self.times, self._first = np.unique(stored, return_index=True)
        self._starts = np.cumsum([0, *lengths])
        self.repeats = len(stored) - len(self.times)
        spare = np.setdiff1d(np.arange(len(stored)), self._first)
        spare_times, first_spare = np.unique(stored[spare], return_index=True)
        self._spares = spare_times, spare[first_spare]

    def locate(self, times: Array, spare: bool = False) -> Iterator[tuple[Field, Array, Array]]:
        """Each field that holds some of the times, which of them it holds, and at which of its steps.

        With `spare`, the second copies of repeated steps.
        """
        known, places = self._spares if spare else (self.times, self._first)
        if not len(known):
            return
        position = np.minimum(np.searchsorted(known, times), len(known) - 1)
        held = np.flatnonzero(known[position] == times)
        stored = places[position[held]]
        owner = np.searchsorted(self._starts, stored, side="right") - 1
        for index in np.unique(owner):
            yield self.fields[index], held[owner == index], stored[owner == index] - self._starts[index]


class Record:
    def __init__(self, waves: str, start: date | None, end: date | None, run: Run) -> None:
        self.name = waves
        fields = _on_one_grid(find_fields(waves, run))
        self._reference = fields[0]
        self._series = {
            role: _Series([field for field in fields if field.parameter.role == role])
            for role in ("hm0", "te", "direction", "spread", "depth")
        }
        self._depth = next((field for field in fields if field.parameter.role == "depth"), None)
        self.paths = sorted({field.path for field in fields})
        self.synthetic = any(field.synthetic for field in fields)
        self.times, self.hours = self._choose_steps(start, end, run)
        self.dropped: Counter[str] = Counter()
        self._used = [field for series in self._series.values() for field, _, _ in series.locate(self.times)]
        if self.has("direction") and self.nodes.grid.size <= _MOST_NODES_TO_PROBE:
            heights, directions = (self._probe(role, self.nodes) for role in ("hm0", "direction"))
            if (heights >= _CALM).any() and np.isnan(directions).all():
                self._used = [field for field in self._used if field.parameter.role != "direction"]
        self.without_direction = 0
        self._state_assumptions(run)

    def has(self, role: str) -> bool:
        return any(field.parameter.role == role for field in self._used)

    @property
    def period(self) -> str:
        first, last = (str(time).replace("T", " ") for time in self.times[[0, -1]])
        return f"{first} to {last} UTC"

    def describe(self) -> list[str]:
        variables = dict.fromkeys(f"{field.name} ({field.parameter.title})" for field in self._used)
        return [
            f"Waves: {list_names([path.name for path in self.paths])}",
            f"Wave variables: {', '.join(variables)}",
            f"Time steps: {len(self.times):,}, mostly {np.median(self.hours):.3g} h apart",
        ]

    @cached_property
    def nodes(self) -> Window:
        whole = self.window()
        assert whole is not None
        return whole

    def window(self, bounds: Bounds | None = None, margin: float = 0) -> Window | None:
        """The nodes whose cells come within `margin` cells of the bounds; None if there are none."""
        longitude, latitude = self._reference.longitude, self._reference.latitude
        dx = longitude.step or latitude.step or _LONE_NODE_SPACING
        dy = latitude.step or dx
        span, low, high = None, 0, len(latitude)
        if bounds is not None:
            west, south, east, north = bounds
            span = (west - margin * dx, east + margin * dx)
            low, high = cells_touching(
                (south - latitude.first) / dy + 0.5 - margin, (north - latitude.first) / dy + 0.5 + margin
            )
        columns, first = select_columns(longitude.first, dx, len(longitude), span)
        rows = np.arange(max(low, 0), min(high, len(latitude)))[::-1]
        if not len(rows) or not len(columns):
            return None
        top = latitude.first + (float(rows[0]) + 0.5) * dy
        return Window(Grid(WGS84, first - dx / 2, top, dx, dy, len(rows), len(columns)), rows, columns)

    @contextmanager
    def months(self, window: Window) -> Iterator[Iterator[SeaStates]]:
        """The record in order, a month at a time."""
        with _OpenFiles() as files:
            yield (self._sea_states(files, steps, window) for steps in runs(self.times.astype("datetime64[M]")))

    def wet_nodes(self, window: Window) -> Array:
        """Where the model has waves at one of a few steps: a quick look at its coastline."""
        return (self._probe("hm0", window) > 0).any(axis=0).reshape(window.grid.shape)

    def _probe(self, role: str, window: Window) -> Array:
        steps = np.unique(np.linspace(0, len(self.times) - 1, 3).astype(int))
        with _OpenFiles() as files:
            return self._read(files, role, self.times[steps], window)

    def _sea_states(self, files: _OpenFiles, steps: slice, window: Window) -> SeaStates:
        files.close_idle()
        times = self.times[steps]
        hm0, te, direction, spread = (
            self._read(files, role, times, window) for role in ("hm0", "te", "direction", "spread")
        )
        no_period = ~((te > 0) & (te <= LONGEST_PERIOD))
        te[no_period] = _CALM_PERIOD
        lost = no_period & (hm0 >= _CALM)
        hm0[lost] = np.nan
        self.dropped["their period is missing or impossible"] += int(lost.sum())
        direction[np.abs(direction - 180) > 540] = np.nan
        self.without_direction += int((np.isnan(direction) & (hm0 >= _CALM)).sum())
        spread[(spread < 0) | (spread > 90)] = np.nan
        return SeaStates(times, self.hours[steps], hm0, te, direction % 360, spread, self._depths(files, times, window))

    def _read(self, files: _OpenFiles, role: str, times: Array, window: Window) -> Array:
        values = np.full((len(times), window.grid.size), np.nan, np.float32)
        for spare in (False, True):
            for field, held, steps in self._series[role].locate(times, spare):
                found = field.read(files.get(field.path), steps, window.rows, window.columns)
                values[held] = np.where(np.isnan(values[held]), found, values[held]) if spare else found
                if role == "hm0":
                    _check_heights(found, field)
        return values

    def _depths(self, files: _OpenFiles, times: Array, window: Window) -> Array:
        """The mean over the month's first day or so, which is enough to level the tide."""
        if self._depth is None:
            return np.full(window.grid.size, np.nan)
        depths = self._read(files, "depth", times[:25], window)
        if np.isnan(depths).all():
            depths = self._depth.read(files.get(self._depth.path), np.array([0]), window.rows, window.columns)
        return np.ma.masked_where(~((depths > 0) & (depths < 12_000)), depths).mean(axis=0).filled(np.nan)

    def _choose_steps(self, start: date | None, end: date | None, run: Run) -> tuple[Array, Array]:
        heights, periods = self._series["hm0"], self._series["te"]
        if start and end and start > end:
            raise SettingError(f"The first day ({start}) is after the last ({end}). Swap them.")
        if not periods.fields:
            cause = f"it has wave heights but no period ({names_for('te')}), so no power can be computed"
            raise FileError(self.name, cause, "Add the period, or give the folder that holds all the variables")
        days = heights.times.astype("datetime64[D]")
        chosen = (days >= np.datetime64(start or date.min)) & (days <= np.datetime64(end or date.max))
        if not chosen.any():
            cause = f"it runs from {days[0]} to {days[-1]}, outside the days that were asked for"
            raise FileError(self.name, cause, "Change the first and the last day")
        complete = chosen & np.isin(heights.times, periods.times)
        if not complete.any():
            raise FileError(self.name, "its heights and periods share no time step", "Add the matching files")
        if (lacking := chosen & ~complete).any():
            run.assume(
                f"{lacking.sum():,} time steps from {days[lacking][0]} to {days[lacking][-1]} have a height but no "
                "period, and were left out. A file may be missing."
            )
        hours = step_hours(heights.times)[complete]
        if np.median(hours) >= 27 * 24:
            cause = "it has one step a month, and the power of a monthly mean sea is far below the mean power"
            raise FileError(self.name, cause, "Download hourly to six-hourly data")
        return heights.times[complete], hours

    def _state_assumptions(self, run: Run) -> None:
        if self.synthetic:
            run.assume("The waves are synthetic. No figure describes a real place.")
        run.inherit(field.parameter.assumption for field in self._used if field.parameter.assumption)
        if repeats := self._series["hm0"].repeats:
            run.assume(f"{repeats:,} repeated time steps were counted once, from the file that starts first.")
        if np.median(self.hours) >= 24:
            run.assume("The steps are a day or more apart. If they are means, power and extremes read low.")


class _OpenFiles(ExitStack):
    """The files of the month in hand. Those that last for several months stay open, with their caches."""

    def __init__(self) -> None:
        super().__init__()
        self._open: dict[Path, tuple[Any, ExitStack]] = {}
        self._busy: set[Path] = set()

    def get(self, path: Path) -> Any:
        if path not in self._open:
            if len(self._open) >= 64:  # a file for every step must not use up the process's handles
                self._open.pop(next(iter(self._open)))[1].close()
            closer = self.enter_context(ExitStack())
            self._open[path] = closer.enter_context(open_dataset(path)), closer
        self._busy.add(path)
        return self._open[path][0]

    def close_idle(self) -> None:
        for path in set(self._open) - self._busy:
            self._open.pop(path)[1].close()
        self._busy.clear()


def _on_one_grid(fields: list[Field]) -> list[Field]:
    """The fields, heights first. A depth on another grid is a bathymetry that shares the folder."""
    fields = sorted(fields, key=lambda field: PARAMETERS.index(field.parameter))
    for field in fields:
        if field.parameter.role != "depth" and not field.same_grid(fields[0]):
            cure = "Give the files of one grid, in a folder of their own or by a pattern"
            raise FileError(field.path, f"its grid differs from that of {fields[0].path.name}", cure)
    return [field for field in fields if field.same_grid(fields[0])]


def _check_heights(heights: Array, field: Field) -> None:
    # Packing can round a flat calm to just below zero.
    impossible = (heights < -0.01) | (heights > HIGHEST_SEA)
    if impossible.any():
        cause = f"'{field.name}' holds {heights[impossible][0]:g} m, which no sea reaches"
        raise FileError(field.path, cause, "Declare it as _FillValue if it marks missing data, or correct the unit")
