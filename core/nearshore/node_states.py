"""Each node's sea states as the transformation takes them: clustered, and with a wind."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy.sparse import csc_matrix

from ..arrays import ratio, runs, summed
from ..climate.kept import OfNode
from ..climate.nodes import MonthlyBins, NodeClimates
from ..climate.states import ENERGY, HOURS, States
from ..physics.directions import FULL_SPREAD
from ..physics.wind_sea import inferred_wind
from ..seasons import WHOLE_YEAR
from .clustering import cluster_labels, gauss_heights

_DIRECTION_WEIGHT_WITHOUT_REFRACTION = 0.25
# Of the gap between Gauss's two heights. At 0.21 each would just reach an even bin's edge, and at 0.29 they would meet.
_OWN_SPREAD = 0.24


def clustered(nodes: NodeClimates, rows: MonthlyBins, months: tuple[int, ...], count: int) -> list[OfNode]:
    """For each node, arrays [lower or higher height, cluster, ...]: the fields of `States`, the probabilities
    "by_month", and with refraction the shares of the energy in the "sectors".
    """
    hours = rows.month_hours
    weights = ratio(nodes.month_weights(months), hours, 0.0)
    # A node that lacks all the months keeps states of no probability, which can still be computed with.
    weights[~hours[:, list(months)].any(axis=1)] = 1e-20
    sums = rows.pooled(weights.take(rows.cell))
    used = sums[HOURS] > 0
    node, sums = rows.node[used], sums.compress(used, axis=1)
    bins, refracts = States.from_sums(sums), nodes.is_refracted.any()
    if refracts:
        bins = with_wind(bins)
        sums = bins.sums()

    cluster = cluster_labels(node, bins, count, np.where(nodes.is_refracted, 1, _DIRECTION_WEIGHT_WITHOUT_REFRACTION))
    low, high = gauss_heights(cluster, bins)

    gap = np.where(high > 1.0001 * low, high - low, 0)

    # Each of the two takes the period and the direction of the bins that are nearest to it in height.
    higher = ratio(bins.hm0 - low[cluster], gap[cluster], 0.5)
    nearness = np.clip(np.stack([1 - higher, higher], axis=1), 1e-6, 1).ravel()
    entries = nearness, np.stack([cluster, cluster + len(low)], axis=1).ravel(), np.arange(0, len(nearness) + 1, 2)
    pooling = csc_matrix(entries, (2 * len(low), len(cluster)))
    pooled = pooling @ sums.T
    states = replace(States.from_sums(pooled.T), hm0=np.r_[low, high], hm0_std=np.tile(high - low, 2) * _OWN_SPREAD)
    arrays = {name: values for name, values in vars(states).items() if values is not None}
    if refracts:
        pooling.data = (nearness * np.repeat(sums[ENERGY], 2) / pooled[pooling.indices, ENERGY]).astype(np.float32)
        arrays["sectors"] = pooling @ nodes.sector_fractions(node, bins.direction, bins.spread, sums[ENERGY])

    # Each month's time is shared between the two so as to keep its mean height.
    of_cluster, of_bin = np.empty(len(low), int), np.full(len(used), len(low))
    of_cluster[cluster], of_bin[used] = node, cluster
    slots = (12 * (of_bin - rows.node)).take(rows.owner) + rows.cell
    time, height = (
        summed(slots, values, 12 * len(low) + 12)[:-12].reshape(-1, 12) for values in (rows.hours, rows.height)
    )
    in_higher = np.where(gap[:, None] > 0, (height - low[:, None] * time) * ratio(1, gap, 0.0)[:, None], time / 2)
    per_hour = ratio(np.isin(WHOLE_YEAR, months), hours, 0.0)[of_cluster]
    arrays["by_month"] = np.r_[(time - in_higher) * per_hour, in_higher * per_hour]
    arrays = {name: values.astype("f4").reshape(2, len(low), *values.shape[1:]) for name, values in arrays.items()}
    return [{name: values[:, own] for name, values in arrays.items()} for own in runs(of_cluster)]


def with_wind(states: States) -> States:
    """Where the source has no wind, a steep sea is given the one that has raised it, from its own direction."""
    none = np.full(states.hm0.shape, np.nan, np.float32)
    speed, direction, spread = (
        none if part is None else part for part in (states.wind, states.wind_direction, states.wind_spread)
    )
    known = np.isfinite(speed)
    return replace(
        states,
        wind=np.where(known, speed, inferred_wind(states.hm0, states.te)),
        wind_direction=np.where(known, direction, np.nan_to_num(states.direction)),
        wind_spread=np.where(known, spread, FULL_SPREAD * np.isnan(states.direction)),
        wind_share=None,
    )
