"""What the climate keeps of every month and day: means and highest seas."""

from __future__ import annotations

from functools import cache

import numpy as np

from ..arrays import Array, looked_up, ratio
from ..seas.wind import speed_and_direction
from ..seasons import calendar_month
from .blocks import PACKED_VALUES, WIND_COMPONENTS, unpack_with_gaps
from .layout import ALL_VARIABLES, STORM_SECTORS
from .plan import TimeWindow

PEAK_QUANTITIES = ("hm0", "te", "direction")
PEAK_WIND = ("sea_wind", "sea_wind_direction")

_STEP_BITS = 16  # a month has fewer minutes


class SeriesBuilder:
    """Fills `values`, the file's packed variables [day or month, ..., node], for a node batch in a time window."""

    def __init__(self, window: TimeWindow, times: Array, nodes: int) -> None:
        self.values: dict[str, Array] = {}
        self._sizes = {"day": len(window.days), "month": len(window.months), "sector": STORM_SECTORS, "node": nodes}
        self._first_day = window.days[0]
        days, months = times.astype("datetime64[D]"), times.astype("datetime64[M]")
        self._days, self._day_starts = np.unique((days - self._first_day).astype(np.int64), return_index=True)
        self._months, self._month_starts, month = np.unique(
            (months - window.months[0]).astype(np.int64), return_index=True, return_inverse=True
        )
        self._onto_calendar = np.eye(12)[calendar_month(times[self._month_starts])]
        self._month_cells = month * (STORM_SECTORS + 1)
        self._day_of_month = (days - months).astype(np.int64) + 1
        self._month_start_of_day = self._month_starts[month[self._day_starts]]
        # Below the height, so that the greatest of these numbers tells which step was highest, and the first wins.
        self._countdown = (PACKED_VALUES - 1 - (np.arange(len(times)) - self._month_starts[month])).astype(np.uint32)

    def add_means(self, nodes: Array, hours: Array, terms: dict[str, Array]) -> dict[str, Array]:
        """The monthly means of terms [node, step] that are weighted by the hours, by their names in the file.

        Returns their sums [node, calendar month].
        """
        totals = _reduced(np.add, hours, self._month_starts)
        self._put("month_hours", self._months, nodes, np.where(totals > 0, totals, np.nan))
        sums = {name: _reduced(np.add, term, self._month_starts) for name, term in terms.items()}
        for name, values in sums.items():
            self._put(name, self._months, nodes, ratio(values, totals))
        return {name: values @ self._onto_calendar for name, values in sums.items()}

    def add_peaks(self, nodes: Array, packed: dict[str, Array], sector: Array, flux: Array) -> None:
        """Each day's highest sea state, and each month's from each sector, from arrays [node, step].

        A sheltered bay's storms need not be a day's highest offshore.
        """
        ranks = packed["hm0"].astype(np.uint32)
        ranks <<= _STEP_BITS
        ranks |= self._countdown
        highest = _reduced(np.maximum, ranks, self._day_starts)
        self._put_peaks("day", self._days, nodes, packed, highest, self._month_start_of_day)

        shape = len(nodes), len(self._months), STORM_SECTORS + 1
        cells = self._month_cells + shape[1] * shape[2] * np.arange(len(nodes))[:, None]
        cells += sector
        highest = np.zeros(np.prod(shape), np.uint32)
        np.maximum.at(highest, cells.ravel(), ranks.ravel())
        highest = highest.reshape(shape)[..., :STORM_SECTORS]
        steps = self._put_peaks("storm", self._months, nodes, packed, highest, self._month_starts[:, None])
        day = np.where(highest >= PACKED_VALUES, self._day_of_month[steps], np.nan)
        self._put("storm_day", self._months, nodes, day)
        flux = np.bincount(cells.ravel(), flux.ravel(), np.prod(shape)).reshape(shape)[..., :STORM_SECTORS]
        self._put("month_flux_share", self._months, nodes, ratio(flux, flux.sum(axis=-1, keepdims=True)))

    def add_speeds(self, role: str, nodes: Array, days: Array, highest: Array) -> None:
        """`highest` is [day, node]. A day may come again, from the next block."""
        name, where = f"day_{role}", np.ix_((days - self._first_day).astype(np.int64), nodes)
        values = self._variable(name)
        values[where] = np.maximum(values[where], ALL_VARIABLES[name].pack(highest))

    def _put_peaks(
        self, prefix: str, times: Array, nodes: Array, packed: dict[str, Array], ranks: Array, starts: Array
    ) -> Array:
        found = ranks >= PACKED_VALUES
        steps = (PACKED_VALUES - 1 - (ranks & (PACKED_VALUES - 1)) + starts) * found
        places = steps + (np.arange(len(nodes)) * len(self._countdown)).reshape(-1, *[1] * (ranks.ndim - 1))

        names = packed.keys() & {*PEAK_QUANTITIES, *WIND_COMPONENTS}
        peaks = {name: looked_up(packed[name], places) * found for name in names}
        for name in PEAK_QUANTITIES:
            self._put_packed(f"{prefix}_{name}", times, nodes, looked_up(_as_stored(prefix, name), peaks[name]))
        if "wind_east" in packed:
            wind = speed_and_direction(*(unpack_with_gaps(name, peaks[name]) for name in WIND_COMPONENTS))
            for name, values in zip(PEAK_WIND, wind):
                self._put(f"{prefix}_{name}", times, nodes, values)
        return steps

    def _put(self, name: str, times: Array, nodes: Array, values: Array) -> None:
        """`values` are [node, time, ...]."""
        self._put_packed(name, times, nodes, ALL_VARIABLES[name].pack(values))

    def _put_packed(self, name: str, times: Array, nodes: Array, packed: Array) -> None:
        stored = self._variable(name)
        stored = stored.transpose(-1, *range(stored.ndim - 1))
        stored[nodes if len(times) == stored.shape[1] else np.ix_(nodes, times)] = packed

    def _variable(self, name: str) -> Array:
        if name not in self.values:
            layout = ALL_VARIABLES[name]
            *others, nodes = (self._sizes[dimension] for dimension in layout.dimensions)
            self.values[name] = np.moveaxis(np.full((nodes, *others), layout.fill, layout.dtype), 0, -1)
        return self.values[name]


def _reduced(by: np.ufunc, values: Array, starts: Array) -> Array:
    """Over the stretches of steps of values [node, step]. Only for a flat array does NumPy let other threads run."""
    nodes, steps = values.shape
    return by.reduceat(values.ravel(), (steps * np.arange(nodes)[:, None] + starts).ravel()).reshape(nodes, -1)


@cache
def _as_stored(prefix: str, name: str) -> Array:
    """What the file stores for each packed value."""
    return ALL_VARIABLES[f"{prefix}_{name}"].pack(unpack_with_gaps(name, np.arange(PACKED_VALUES)))
