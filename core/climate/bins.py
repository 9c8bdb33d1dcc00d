"""Sums over the sea states in each bin of each node, and how they divide among the calendar months."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields
from functools import cached_property
from itertools import accumulate

import numpy as np

from ..arrays import Array, batches, looked_up, ratio, summed
from ..physics.directions import RADIANS
from ..seas.states import Systems
from .states import BINS, ENERGY, ENERGY_EAST, ENERGY_NORTH, HOURS, States, sum_by, sums_of, system_bin_of

_SPARSEST_TO_MARK = 256  # possible keys for each one given; beyond this, sorting is quicker
_MOST_TO_MARK = 20_000_000
_SYSTEMS_AT_ONCE = 1_000_000
_MONTHLY = (HOURS, ENERGY, ENERGY_EAST, ENERGY_NORTH)  # the sums that each month keeps


@dataclass(frozen=True)
class Bins:
    """The sums of states.py for each bin that occurs at some nodes, and a row for each calendar month of each bin."""

    key: Array  # node·BINS + bin, rising
    sums: Array  # [row, bin]
    owner: Array  # [month's row] its bin, rising
    month: Array  # 0 is January
    hours: Array
    energy: Array  # m²·h
    turn: Array  # of the month's direction from the bin's, in degrees clockwise
    totals: Array  # [node, month, (ENERGY, ENERGY_TE)] over all the bins

    @classmethod
    def joined(cls, parts: Sequence[Bins]) -> Bins:
        """Those of successive nodes as one."""
        whole = {field.name: [getattr(part, field.name) for part in parts] for field in fields(cls)}
        for name, sizes in (("key", [BINS * len(part.totals) for part in parts]), ("owner", map(len, whole["key"]))):
            whole[name] = [values + start for values, start in zip(whole[name], accumulate(sizes, initial=0))]
        return cls(**{name: np.concatenate(arrays, int(name == "sums")) for name, arrays in whole.items()})

    @cached_property
    def node(self) -> Array:
        """The node [bin] of each bin."""
        return self.key // BINS

    @cached_property
    def cell(self) -> Array:
        """[month's row] its node·12 + month."""
        return looked_up(12 * self.node, self.owner) + self.month

    @cached_property
    def month_hours(self) -> Array:
        """[node, month] over all the bins."""
        return summed(self.cell, self.hours, 12 * len(self.totals)).reshape(-1, 12)

    @cached_property
    def vector(self) -> tuple[Array, Array]:
        """[month's row] ENERGY_EAST and ENERGY_NORTH, which add up exactly to each bin's."""
        angle, count = self.turn * RADIANS, len(self.key)
        along, across = self.energy * np.cos(angle), self.energy * np.sin(angle)
        whole = summed(self.owner, along, count) + 1j * summed(self.owner, across, count)
        onto = (self.sums[ENERGY_NORTH] + 1j * self.sums[ENERGY_EAST]) / whole
        cosine, sine = (looked_up(part, self.owner) for part in (onto.real, onto.imag))
        return along * sine + across * cosine, along * cosine - across * sine


def labelled(space: int, *keys: Array) -> tuple[Array, list[Array]]:
    """The keys below `space` that occur, rising, and where each given key is among them."""
    if space > min(_SPARSEST_TO_MARK * sum(part.size for part in keys), _MOST_TO_MARK):
        found, labels = np.unique(np.concatenate(keys), return_inverse=True)
        return found, np.split(labels, np.cumsum([len(part) for part in keys[:-1]], dtype=int))
    occurs = np.zeros(space, bool)
    for part in keys:
        occurs[part] = True
    found, place = np.flatnonzero(occurs), np.empty(space, np.int32)
    place[found] = np.arange(len(found))
    return found, [looked_up(place, part).astype(np.intp) for part in keys]


def tabulate(key: Array, month: Array, terms: Sequence[Array], totals: Array, base: Bins | None) -> Bins:
    """Add sea states to the base's bins.

    `key` is each state's node·BINS + bin, and `month` its calendar month. `terms` has an array of the key's shape for
    each row of the sums. `totals` are as in `Bins`. States of no hours count for nothing.
    """
    keys, (labels, *others) = labelled(len(totals) * BINS, key.ravel(), *([base.key] if base else []))
    cells, count = labels.reshape(key.shape) * 12, len(keys)
    cells += month
    base_cells = [others[0][base.owner] * 12 + base.month] if base else []
    rows, (places, *base_places) = labelled(12 * count, cells.ravel(), *base_cells)
    monthly = {row: summed(places, terms[row], len(rows)) for row in _MONTHLY}
    sums = np.zeros((max(len(terms), len(base.sums) if base else 0), count))  # only one of the two may have wind
    for row in set(range(len(terms))) - set(_MONTHLY):
        sums[row] = summed(labels, terms[row], count)
    if base:
        for row, values in zip(_MONTHLY, (base.hours, base.energy, *base.vector)):
            monthly[row][base_places[0]] += values
        sums[: len(base.sums), others[0]] += base.sums
        totals = totals + base.totals

    if not (lasts := monthly[HOURS] > 0).all():
        rows, monthly = rows[lasts], {row: values[lasts] for row, values in monthly.items()}
    owner = rows // 12
    for row, values in monthly.items():
        sums[row] = summed(owner, values, count)
    month, turn, kept = (rows - 12 * owner).astype(np.uint8), _turns(monthly, sums, owner), sums[HOURS] > 0
    if not kept.all():
        keys, sums, owner = keys[kept], sums[:, kept], (np.cumsum(kept) - 1)[owner]
    hours, energy = (monthly[row].astype(np.float32) for row in (HOURS, ENERGY))  # the file keeps far fewer digits
    return Bins(keys, sums, owner, month, hours, energy, turn, totals)


def _turns(monthly: dict[int, Array], sums: Array, owner: Array) -> Array:
    """Of each month's direction from its bin's, in degrees. Within a bin, two terms give the arctangent to 0.02°."""
    east, north = (monthly[row].astype(np.float32) for row in (ENERGY_EAST, ENERGY_NORTH))
    bins_east, bins_north = (looked_up(sums[row].astype(np.float32), owner) for row in (ENERGY_EAST, ENERGY_NORTH))
    tangent = np.clip(ratio(east * bins_north - north * bins_east, east * bins_east + north * bins_north, 0.0), -1, 1)
    return tangent * (180 / np.pi - 60 / np.pi * tangent**2)


def system_terms(systems: Systems) -> tuple[Array, Array]:
    """The keys and the terms for `tabulate`, as of sea states of unit height that last as long as their energy."""
    node, energy, te, width, direction, spread = vars(systems).values()
    terms = sums_of(energy, np.ones(1, np.float32), te, direction, spread, width, te)
    return node.astype(np.intp) * BINS + system_bin_of(width, te, direction), terms


def pooled_systems(systems: list[Systems], numbers: Array, check: Callable[[], None]) -> Systems:
    """One row for each bin that occurs, by rising node. The nodes take these numbers."""
    whole, keys, sums = Systems.joined(systems), [], []
    for rows in list(batches(len(whole.node), _SYSTEMS_AT_ONCE)) or [slice(0)]:
        check()
        key, terms = system_terms(whole[rows])
        found, (labels,) = labelled(len(numbers) * BINS, key)
        keys.append(found)
        sums.append(sum_by(labels, terms, len(found)))
    found, (labels,) = labelled(len(numbers) * BINS, np.concatenate(keys))
    pooled = States.from_sums(sum_by(labels, np.concatenate(sums, axis=1), len(found)))
    columns = (getattr(pooled, name).astype(np.float32) for name in ("hours", "te", "width", "direction", "spread"))
    return Systems(numbers[found // BINS].astype(np.uint32), *columns)
