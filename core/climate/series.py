"""What the climate keeps of every month and day: means and highest seas."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache

import numpy as np

from ..arrays import Array, looked_up, ratio, summed
from ..seas.wind import speed_and_direction
from ..seasons import calendar_month
from .blocks import PACKED_VALUES, WIND_COMPONENTS, unpack_with_gaps
from .layout import ALL_VARIABLES, STORM_SECTORS
from .plan import TimeWindow

PEAK_QUANTITIES = ("hm0", "te", "direction")
PEAK_WIND = ("sea_wind", "sea_wind_direction")

_STEP_BITS = 16  # a month has fewer minutes


@dataclass(frozen=True)
class Digest:
    """What the series need of some nodes' steps. A rank is a packed height, and below it a countdown of the steps."""

    nodes: Array  # [node] counted from the batch's first
    sums: dict[str, Array]  # [node, month] over the time, by the name of their mean in the file
    day_ranks: Array  # [node, day] the highest
    storm_ranks: Array  # [node, month, sector]
    flux: Array  # [node, month, sector] ∫Hm0²·Te dt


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
        self._day_of_month = (days - months).astype(np.int8) + np.int8(1)
        self._month_start_of_day = self._month_starts[month[self._day_starts]]
        # Below the height, so that the greatest of these numbers tells which step was highest, and the first wins.
        self._countdown = (PACKED_VALUES - 1 - (np.arange(len(times)) - self._month_starts[month])).astype(np.uint32)

    def digest(self, nodes: Array, hm0: Array, sector: Array, terms: dict[str, Array]) -> Digest:
        """From arrays [node, step]: packed heights, storm sectors, and the hours and the terms weighted by them.

        A sheltered bay's storms need not be a day's highest offshore, so each sector keeps its own.
        """
        ranks = hm0.astype(np.uint32)
        ranks <<= _STEP_BITS
        ranks |= self._countdown
        (day_ranks,) = _reduced(np.maximum, [ranks], self._day_starts)

        shape = len(nodes), len(self._months), STORM_SECTORS + 1
        cells = self._month_cells + shape[1] * shape[2] * np.arange(len(nodes))[:, None]
        cells += sector
        storm_ranks = np.zeros(shape, np.uint32)
        np.maximum.at(storm_ranks.ravel(), cells.ravel(), ranks.ravel())
        flux = summed(cells, terms["month_hm0_squared_te"], storm_ranks.size).reshape(shape)
        sums = dict(zip(terms, _reduced(np.add, list(terms.values()), self._month_starts)))
        return Digest(nodes, sums, day_ranks, storm_ranks[..., :STORM_SECTORS], flux[..., :STORM_SECTORS])

    def totals(self, digest: Digest) -> Array:
        """The `totals` of `Bins`."""
        energies = (digest.sums[name] for name in ("month_hm0_squared", "month_hm0_squared_te"))
        return np.stack([values @ self._onto_calendar for values in energies], axis=-1)

    def add(self, digests: list[Digest], packed: dict[str, Array]) -> None:
        """The monthly means, each day's highest sea state, and each month's from each sector.

        `packed` has the whole batch's quantities [node, step].
        """
        nodes, day_ranks, storm_ranks, flux = (
            np.concatenate([getattr(digest, name) for digest in digests])
            for name in ("nodes", "day_ranks", "storm_ranks", "flux")
        )
        sums = {name: np.concatenate([digest.sums[name] for digest in digests]) for name in digests[0].sums}
        hours = sums.pop("month_hours")
        self._put("month_hours", self._months, nodes, np.where(hours > 0, hours, np.nan))
        for name, values in sums.items():
            self._put(name, self._months, nodes, ratio(values, hours))
        self._put("month_flux_share", self._months, nodes, ratio(flux, flux.sum(axis=-1, keepdims=True)))

        self._put_peaks("day", self._days, nodes, packed, day_ranks, self._month_start_of_day)
        steps = self._put_peaks("storm", self._months, nodes, packed, storm_ranks, self._month_starts[:, None])
        day = np.where(storm_ranks >= PACKED_VALUES, self._day_of_month[steps], ALL_VARIABLES["storm_day"].fill)
        self._put_packed("storm_day", self._months, nodes, day)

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
        places = steps + (nodes * len(self._countdown)).reshape(-1, *[1] * (ranks.ndim - 1))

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


def _reduced(by: np.ufunc, arrays: list[Array], starts: Array) -> list[Array]:
    """Each [node, step] over the stretches of steps. Only for a flat array does NumPy let other threads run."""
    nodes, steps = arrays[0].shape
    flat_starts = (steps * np.arange(nodes)[:, None] + starts).ravel()
    return [by.reduceat(values.ravel(), flat_starts).reshape(nodes, -1) for values in arrays]


@cache
def _as_stored(prefix: str, name: str) -> Array:
    """What the file stores for each packed value."""
    return ALL_VARIABLES[f"{prefix}_{name}"].pack(unpack_with_gaps(name, np.arange(PACKED_VALUES)))
