"""The bins of some nodes, packed as the climate file stores them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, fields
from functools import cached_property

import numpy as np

from ..arrays import Array, looked_up, ratio, summed
from .bins import Bins
from .layout import COLUMNS, OFFSET_REACH, SHARE_STEP, TURN_REACH
from .states import BINS, ENERGY, ENERGY_TE, ENERGY_TE_SQUARED, HEIGHT, HOURS, WIND_FIELDS, States

_MONTH_BITS = 2.0 ** np.arange(12)
_HAS_MONTH = (np.arange(2**12)[:, None] >> np.arange(12) & 1).astype(bool)
# What a file leaves out: systems have unit height, and only some sources give a width or a peak period.
_UNSTORED = {"hm0": 1.0, "month_hm0": 0.0, "hm0_std": 0.0, "te_std": 0.0, "width": 0.0, "tp": 0.0, "tp_std": 0.0}


@dataclass(frozen=True)
class BinTable:
    columns: dict[str, Array]  # see COLUMNS

    @classmethod
    def of(cls, bins: Bins) -> BinTable:
        """The bins' sums as the file's packed columns."""
        node, owner, nodes = bins.node, bins.owner, len(bins.totals)
        share, of_energy = (
            own.astype(np.float32, copy=False) / looked_up(bins.sums[row].astype(np.float32), owner)
            for row, own in ((HOURS, bins.hours), (ENERGY, bins.energy))
        )
        values = {
            "count": np.bincount(node, minlength=nodes),
            "month_count": np.diff(np.searchsorted(owner, np.searchsorted(node, np.arange(nodes + 1)))),
            "bin": bins.key - node * BINS,
            "months": summed(owner, looked_up(_MONTH_BITS, bins.month), len(node)),
            **{name: column for name, column in vars(States.from_sums(bins.sums)).items() if column is not None},
            "month_share": np.clip(share, SHARE_STEP, 1),
            "month_hm0": np.clip(np.sqrt(of_energy / share) - 1, -OFFSET_REACH, OFFSET_REACH),
            "month_turn": np.clip(bins.turn, -TURN_REACH, TURN_REACH),
            "total_energy": bins.totals[..., 0],
            "total_energy_te": bins.totals[..., 1],
        }
        return cls({name: COLUMNS[name].pack(column) for name, column in values.items()})

    @classmethod
    def joined(cls, tables: Sequence[BinTable]) -> BinTable:
        """The tables of successive node batches as one."""
        return cls({name: np.concatenate([table.columns[name] for table in tables]) for name in tables[0].columns})

    @property
    def nbytes(self) -> int:
        return sum(column.nbytes for column in self.columns.values())

    def of_nodes(self, nodes: slice) -> BinTable:
        """The rows of some of its nodes, counted from its first."""
        where = {name: slice(starts[nodes.start], starts[nodes.stop]) for name, starts in self._starts.items()}
        where["node"] = nodes
        return BinTable({name: column[where[COLUMNS[name].dimensions[0]]] for name, column in self.columns.items()})

    @cached_property
    def states(self) -> States:
        """Arrays [bin], over all months."""
        detailed = "tp" in self.columns or "width" in self.columns
        names = [field.name for field in fields(States) if field.default is not None]
        names += ["width", "tp", "tp_std"] * detailed + list(WIND_FIELDS) * ("wind" in self.columns)
        return States(**{name: self._values(name) for name in names})

    @cached_property
    def bins(self) -> Bins:
        """The months' rounded shares and heights are scaled to their bin's sums, which so stay exact."""
        node = np.repeat(np.arange(len(self.columns["count"])), self.columns["count"])
        cells, sums = np.flatnonzero(_HAS_MONTH.take(self.columns["months"], axis=0)), self.states.sums()
        owner, totals = cells // 12, np.stack([self._values("total_energy"), self._values("total_energy_te")], axis=-1)
        hours = _scaled(self.columns["month_share"].astype(float), owner, sums[HOURS])
        energy = _scaled(hours * (1 + self._values("month_hm0")) ** 2, owner, sums[ENERGY])
        key, turn = node * BINS + self.columns["bin"], COLUMNS["month_turn"].unpack(self.columns["month_turn"])
        return Bins(key, sums, owner, cells - 12 * owner, hours, energy, turn, totals)

    @cached_property
    def energies(self) -> tuple[Array, Array]:
        """ENERGY and ENERGY_TE of each month of each bin, which add up exactly to each month's totals."""
        bins = self.bins
        energy = _scaled(bins.energy, bins.cell, bins.totals[..., 0].ravel())
        return energy, _scaled(energy * looked_up(self.states.te, bins.owner), bins.cell, bins.totals[..., 1].ravel())

    @cached_property
    def moments(self) -> tuple[Array, Array, Array]:
        """HEIGHT, ENERGY and ENERGY_TE of each month of each bin, which add up exactly to each bin's sums.

        A bin's deviation is a small difference of these, so it is the months' totals that must give way.
        """
        bins, (energy, energy_te) = self.bins, self.energies
        height = _scaled(np.sqrt(bins.energy * bins.hours), bins.owner, bins.sums[HEIGHT])
        return height, bins.energy, _scaled(bins.energy * energy_te / energy, bins.owner, bins.sums[ENERGY_TE])

    def pooled(self, weights: Array) -> Array:
        """The sums [row, bin] of states.py, with a weight for each month of each bin.

        Each month has its bin's wind and peak period, and the deviation of Te that the months' own means leave.
        """
        bins, (height, energy, energy_te) = self.bins, self.moments
        squared, count = energy_te * energy_te / energy, len(bins.key)
        terms = bins.hours, height, energy, energy_te, squared, *bins.vector
        sums = np.empty(bins.sums.shape)
        for row, term in enumerate(terms):
            sums[row] = summed(bins.owner, term * weights, count)
        unexplained = np.maximum(bins.sums[ENERGY_TE_SQUARED] - summed(bins.owner, squared, count), 0)
        sums[ENERGY_TE_SQUARED] += unexplained * sums[ENERGY] / bins.sums[ENERGY]
        sums[len(terms) :] = bins.sums[len(terms) :] * (sums[HOURS] / bins.sums[HOURS])
        return sums

    def typical_spreads(self) -> Array:
        """[node] in degrees: the mean of the bins' spreads, weighted by energy."""
        counts, has_direction = self.columns["count"], self.columns["direction"] != COLUMNS["direction"].fill
        energy = self.columns["hours"] * self.columns["hm0"] ** 2 * has_direction
        sums, starts = np.zeros((2, len(counts))), self._starts["row"][:-1][counts > 0]
        sums[:, counts > 0] = [np.add.reduceat(terms, starts) for terms in (energy * self.columns["spread"], energy)]
        return ratio(sums[0], sums[1], 0.0) * COLUMNS["spread"].scale

    def _values(self, name: str) -> Array:
        if name in self.columns:
            return COLUMNS[name].unpack(self.columns[name], np.float64)
        return np.full(1, _UNSTORED[name])

    @cached_property
    def _starts(self) -> dict[str, Array]:
        counts = {"row": self.columns["count"], "month_row": self.columns["month_count"]}
        return {name: np.r_[0, np.cumsum(count, dtype=np.int64)] for name, count in counts.items()}


@dataclass(frozen=True)
class BinTables:
    states: BinTable
    systems: BinTable | None  # without spectra or partitions, the sea states are their own systems

    @property
    def nbytes(self) -> int:
        return self.states.nbytes + (self.systems.nbytes if self.systems else 0)


def _scaled(values: Array, group: Array, sums: Array) -> Array:
    """So that each group has its sum."""
    factors = looked_up(ratio(sums, summed(group, values, len(sums)), 0.0), group)
    factors *= values
    return factors
