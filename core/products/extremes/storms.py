"""The stormy days of the record, at the cells of the map."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import ndimage
from scipy.sparse import csr_matrix

from ...arrays import Array, ratio, runs
from ...climate.nodes import NodeClimates
from ...climate.reader import Climate
from ...climate.states import States
from ...nearshore.offshore import Offshore
from ...nearshore.points import Points
from ...nearshore.transform import SeaStates, transform
from ...run import Run, Silence
from .surf import WorstStorms

# Storm peaks lie among the highest fiftieth of a node's days. Twice that leaves room for blending and shoaling.
_STORMY_SHARE = 0.04
# A cell that is open to one sector alone has all its peaks among this share of that sector's monthly maxima.
_SECTORS_SHARE = 0.4
_NEAR_THE_HIGHEST = 0.9  # a longer period or another direction may make up the rest
# A day is missing where the nodes that matter lack it.
_LEAST_WEIGHT = 0.5


@dataclass(frozen=True)
class Storms:
    days: Array
    values: Array  # [cell, day] each day's highest, before breaking; NaN where missing or left out as calm
    te: Array | None  # None for speeds
    broken: Array  # the values after breaking
    worst: WorstStorms | None = None  # None for speeds, and on the hindcast's own grid


def local_storms(
    climate: Climate, variable: str, cells: Array, every_day: bool, water_level: Array | float, run: Run
) -> Storms:
    """A cell's storms do not depend on which other cells are asked for."""
    points = Points.of_cells(climate, cells)
    numbers = np.unique(points.node_weights.indices)
    nodes, weights = NodeClimates(climate, numbers), points.node_weights[:, numbers]
    if variable != "hm0" or climate.nearshore == "none":
        values = _blended(weights, nodes.series(f"day_{variable}"))
        te = _blended(weights, nodes.series("day_te")) if variable == "hm0" else None
        return Storms(climate.days, values, te, values)

    events = _Events(nodes, every_day, bool(points.is_refracted.any()))
    found = np.full((3, len(cells), len(events.days)), np.nan, np.float32)
    worst = WorstStorms.unknown(len(cells))
    for indices, seas in transform(points, Run(Silence()), events.offshore, water_level):
        run.check()
        found[:, indices] = events.daily_maxima(seas, points.is_refracted[indices[0]])
        worst.take(indices, seas)
    return Storms(climate.days[events.days], found[0], found[1], found[2], worst)


def _blended(weights: csr_matrix, daily: Array) -> Array:
    """[cell, day], from [node, day]."""
    if weights.nnz == weights.shape[0]:
        return daily[weights.indices]
    weight = weights @ np.isfinite(daily).astype(np.float32)
    return ratio(weights @ np.nan_to_num(daily), np.where(weight >= _LEAST_WEIGHT, weight, 0))


class _Events:
    """The offshore sea states [node, event] that may be the highest of their day somewhere.

    First comes the highest of each of `days`. A sheltered cell's storms are those from its open side, which need not
    be any day's highest offshore, so the greater monthly maxima of each sector follow.
    """

    def __init__(self, nodes: NodeClimates, every_day: bool, by_sector: bool) -> None:
        climate, daily, self._numbers = nodes.climate, nodes.events("day"), nodes.numbers
        stormy = daily.hours > 0 if every_day else _stormy_days(np.where(daily.hours > 0, daily.hm0, -1), climate.days)
        self.days, self._wanted = np.flatnonzero(stormy.any(axis=0) | every_day), [stormy]
        if by_sector:
            self._add_sectors(nodes, daily, every_day)
        else:
            self._states = daily[:, self.days]
        self._wanted = [wanted[:, self.days] for wanted in self._wanted]

    def _add_sectors(self, nodes: NodeClimates, daily: States, every_day: bool) -> None:
        climate, sheltered, sectors = nodes.climate, self._wanted[0].copy(), nodes.events("storm")
        firsts = (climate.months.astype("datetime64[D]") - climate.days[0]).astype(np.int64)
        day = np.nan_to_num(nodes.series("storm_day") - 1 + firsts[:, None]).reshape(len(nodes), -1).astype(np.int64)
        monthly = np.where(sectors.hours > 0, sectors.hm0, -1).reshape(len(nodes), len(firsts), -1).swapaxes(1, 2)
        may_count = _may_count(monthly, _SECTORS_SHARE).swapaxes(1, 2).reshape(len(nodes), -1) | every_day
        occurs, node = (sectors.hours > 0) & may_count, np.arange(len(nodes))[:, None]
        sheltered[np.nonzero(occurs)[0], day[occurs]] = True
        self.days = np.flatnonzero(sheltered.any(axis=0) | every_day)
        self._wanted.append(sheltered)

        is_extra = occurs & (sectors.hm0 < daily.hm0[node, day])
        extra = np.argsort(~is_extra, axis=1, kind="stable")[:, : is_extra.sum(axis=1).max()]
        self._extra_days = np.where(is_extra, np.searchsorted(self.days, day), len(self.days))[node, extra]
        self._states = States.joined([daily[:, self.days], sectors[node, extra]])

    def offshore(self, nodes: NodeClimates) -> Offshore:
        return Offshore.of_events(nodes, self._states[np.searchsorted(self._numbers, nodes.numbers)])

    def daily_maxima(self, seas: SeaStates, is_refracted: bool) -> Array:
        """[3, point, day]: the unbroken Hm0, its Te offshore, and the broken Hm0."""
        node, days = seas.of_nodes(np.searchsorted(self._numbers, seas.offshore.nodes.numbers)), len(self.days)
        weights = seas.weights[..., None] * seas.probability[..., :days]
        total = weights.sum(axis=1)
        total *= (total >= _LEAST_WEIGHT) & self._wanted[int(is_refracted)][node].any(axis=1)
        quantities = [seas.unbroken_hm0, np.broadcast_to(seas.of_nodes(seas.offshore.states.te), seas.shape), seas.hm0]
        if is_refracted:
            highest = _highest_of_each_day(seas.unbroken_hm0, self._extra_days[node], days)
            quantities = [values.take(highest) for values in quantities]
        return ratio(np.stack([np.einsum("pnd,pnd->pd", weights, values[..., :days]) for values in quantities]), total)


def _highest_of_each_day(heights: Array, extra_days: Array, days: int) -> Array:
    """Its flat index [point, node, day]. The events after the days' own compete with those, on their `extra_days`."""
    # A positive float's bits rise with it, so the greatest of these numbers also tells its event.
    ranks = heights.view(np.int32).astype(np.int64) << 32 | np.arange(heights.size).reshape(heights.shape)
    highest = np.pad(ranks[..., :days], ((0, 0), (0, 0), (0, 1)))
    rows = (days + 1) * np.arange(heights.shape[0] * heights.shape[1]).reshape(*heights.shape[:2], 1)
    np.maximum.at(highest.ravel(), (rows + extra_days).ravel(), ranks[..., days:].ravel())
    return highest[..., :days] & (2**32 - 1)


def _stormy_days(heights: Array, days: Array) -> Array:
    """Which days [node, day] are among a node's highest, or may be the highest of their year there."""
    stormy = (heights >= np.quantile(heights, 1 - _STORMY_SHARE, axis=1, keepdims=True)) & (heights >= 0)
    node, months = np.arange(len(heights))[:, None], runs(days.astype("datetime64[M]"))
    best = np.transpose([month.start + heights[:, month].argmax(axis=1) for month in months])
    stormy[node, best] |= _may_count(heights[node, best], 0)
    return stormy


def _may_count(monthly: Array, share: float) -> Array:
    """Which monthly maxima [..., month] are in the highest share, or near the highest of some twelve months in a row.

    A year starts in a cell's calm season, and the record's first and last may be short.
    """
    padded = np.pad(monthly, [(0, 0)] * (monthly.ndim - 1) + [(11, 11)], constant_values=-1)
    least = ndimage.grey_closing(padded, (1,) * (monthly.ndim - 1) + (12,))[..., 11:-11]
    return (monthly >= _NEAR_THE_HIGHEST * least) | (monthly > np.quantile(monthly, 1 - share, axis=-1, keepdims=True))
