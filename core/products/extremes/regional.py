"""The return levels of cells that share their storms with the hindcast's nodes.

Fitted one by one, such cells disagree by chance: the threshold is a single storm's height, and where shelter mixes
two kinds of storm the shape swings, so that more shelter can give a higher level. So the nodes are fitted, and each
cell scales their levels by how its own storms compare with theirs, rank for rank.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_matrix, identity

from ...arrays import Array, batches, ratio
from ...climate.reader import Climate
from ...run import Run
from ...threads import in_threads
from .fit import RECORD_LENGTHS, Fit
from .methods import STORMS_PER_YEAR
from .plan import Plan
from .record import StormRecord
from .seasons import seasons_at
from .storms import Storms

_NODES_AT_ONCE = 1024
_RANKS_WIDTH = 0.6  # in ln(rank)
# Both are in the natural logarithm of the gain of the greatest storms over that of common ones.
_OTHER_STORMS, _MOST_UNLIKE = 0.4, 0.6
# The nodes' interval lacks the chance in which storms reach a cell. benchmarks/extremes.py tests this allowance.
_WIDENING = 0.2


@dataclass(frozen=True)
class NodeFits:
    numbers: Array  # rising
    fit: Fit
    peaks: Array  # [node, storm] falling

    def at(self, numbers: Array) -> tuple[Fit, Array]:
        own = np.searchsorted(self.numbers, numbers)
        return Fit(*(values[..., own] for values in vars(self.fit).values())), self.peaks[own]


def is_scaled(climate: Climate, plan: Plan) -> bool:
    return climate.nearshore != "none" and plan.method in ("gev", "pot")


def fit_nodes(climate: Climate, numbers: Array, plan: Plan, run: Run) -> NodeFits:
    def fitted(batch: slice) -> tuple[Fit, Array]:
        own = identity(len(climate.node_depth), format="csr")[numbers[batch]]
        daily = climate.at_nodes(f"day_{plan.variable}", numbers[batch]).T
        seasons = seasons_at(climate, plan.variable, own, plan.storminess)
        record = StormRecord(Storms(climate.days, daily, None, daily), seasons, plan)
        return record.fit(record.is_enough), record.peaks

    parts = []
    for part in in_threads(fitted, batches(len(numbers), _NODES_AT_ONCE)):
        parts.append(part)
        run.advance(min(len(parts) * _NODES_AT_ONCE / len(numbers), 1))
    count = max(peaks.shape[1] for _, peaks in parts)
    peaks = np.vstack([np.pad(own, ((0, 0), (0, count - own.shape[1])), constant_values=np.nan) for _, own in parts])
    fields = zip(*(vars(fit).values() for fit, _ in parts))
    return NodeFits(numbers, Fit(*(np.concatenate(values, axis=-1) for values in fields)), peaks)


def scaled_fit(
    fit: Fit, node_peaks: Array, node_weights: csr_matrix, peaks: Array, years: Array, periods: Array
) -> Fit:
    """From the nodes' fit, the falling peaks [place, storm] of both, and the weights [cell, node]."""
    fitted = np.isfinite(fit.level[0])
    weight = node_weights @ fitted.astype(float)

    def blended(values: Array) -> Array:
        return ratio((node_weights @ (np.nan_to_num(values) * fitted).T).T, weight)

    count = min(peaks.shape[1], node_peaks.shape[1])
    own, source = np.nan_to_num(peaks[:, :count]).T, blended(node_peaks[:, :count].T)
    # Past the threshold, the ranks that are kept depend on the other cells.
    ranks = np.arange(1, count + 1)[:, None]
    counted = ranks <= STORMS_PER_YEAR * years + 0.5

    def gain(period: Array | float) -> Array:
        """Among the storms that come about once in the period; beyond the record, among the greatest."""
        weights = counted * np.exp(-0.5 * (np.log(ranks / np.maximum(years / period, 1)) / _RANKS_WIDTH) ** 2)
        return ratio((weights * own).sum(axis=0), (weights * source).sum(axis=0))

    unlike = np.abs(np.log(np.maximum(gain(years), 1e-6) / np.maximum(gain(1 / STORMS_PER_YEAR), 1e-6)))
    room, gains = np.exp(_WIDENING * np.minimum(unlike, _MOST_UNLIKE)), np.array([gain(row) for row in periods])
    level, low, high = (_rising(gains * blended(values)) for values in (fit.level, fit.low, fit.high))
    at_record = np.array([gain(length * years) for length in RECORD_LENGTHS]) * blended(fit.at_record)
    rejected = (blended(fit.rejected) >= 0.5) | (unlike > _OTHER_STORMS)
    return Fit(level, low / room, high * room, at_record, blended(fit.at_bound) >= 0.5, rejected)


def _rising(levels: Array) -> Array:
    return np.minimum.accumulate(levels[::-1])[::-1]
