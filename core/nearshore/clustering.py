"""Reducing each node's thousands of bins of sea states to a few hundred states with the same statistics.

The bins are clustered in height, period and direction by repeated bisection, weighted by both time and energy. Each
cluster becomes the two heights of Gauss's quadrature rule, which keep the first three moments of its heights. All the
nodes are done at once, and no node's result depends on another's.
"""

from __future__ import annotations

from functools import partial

import numpy as np
from scipy.sparse import csc_matrix

from ..arrays import Array, looked_up, ratio, summed
from ..climate.bins import labelled
from ..climate.states import States

# How far apart two bins are, for a unit of ln Hm0, of ln Te and of direction in radians.
_HEIGHT_SCALE, _PERIOD_SCALE, _DIRECTION_SCALE = 1.2, 1.3, 4.0
_NO_DIRECTION = 100.0  # radians: far from all directions
_ENERGY_SHARE = 0.25  # of a bin's weight; the rest is its time
# Rare bins weigh more than their share: a sheltered bay may see no others.
_WEIGHT_EXPONENT = 0.75
_SPLIT_TOGETHER = 0.3  # of a node's greatest squared error
_ROUNDING = 1e-13  # of a sum of squares: a smaller error is none


def cluster_labels(node: Array, bins: States, count: int, direction_weight: Array) -> Array:
    """Each bin's cluster, of at most `count` for each node. `node` [bin] rises, and so do the clusters' nodes.

    `direction_weight` [node] is 1 where direction counts in full.
    """
    labels, sizes = np.arange(len(node)), np.bincount(node)
    if (many := sizes[node] > count).any():
        energy = bins.hours * bins.hm0**2
        weight = (1 - _ENERGY_SHARE) * bins.hours / summed(node, bins.hours, len(sizes))[node]
        weight += _ENERGY_SHARE * energy / summed(node, energy, len(sizes))[node]
        direction = _DIRECTION_SCALE * direction_weight[node] * _off_the_mean(node, bins.direction, weight)
        features = np.stack([_HEIGHT_SCALE * np.log(bins.hm0), _PERIOD_SCALE * np.log(bins.te), direction])
        weight = weight.compress(many) ** _WEIGHT_EXPONENT
        labels[many] = _bisected(sizes[sizes > count], features.compress(many, axis=1), weight, count)
    # A node has no more clusters than bins, so they are numbered from its first bin on.
    labels[many] += (np.cumsum(sizes) - sizes)[node[many]]
    return labelled(len(node), labels)[1][0]


def gauss_heights(cluster: Array, bins: States) -> tuple[Array, Array]:
    """Each cluster's lower and higher Hm0, in m."""
    total = partial(summed, cluster, count=cluster.max() + 1)
    share = bins.hours / total(bins.hours)[cluster]
    mean = total(share * bins.hm0)
    offset, within = bins.hm0 - mean[cluster], np.minimum(bins.hm0_std, 0.9 * bins.hm0) ** 2
    variance = total(share * (offset**2 + within))
    skew = ratio(total(share * offset * (offset**2 + 3 * within)), 2 * variance + 1e-12, 0.0)
    reach = np.sqrt(variance + skew**2)
    return mean + skew - reach, mean + skew + reach


def _off_the_mean(node: Array, direction: Array, weight: Array) -> Array:
    """In radians. The circle is so cut on the side from which the fewest waves come."""
    known, angle = np.isfinite(direction), np.radians(direction, dtype=np.float32)
    east, north = (summed(node, np.where(known, weight * part(angle), 0), node[-1] + 1) for part in (np.sin, np.cos))
    off = angle + (np.pi - np.arctan2(east, north))[node]
    return np.where(known, off - 2 * np.pi * (off >= 2 * np.pi), _NO_DIRECTION)


def _bisected(sizes: Array, features: Array, weight: Array, count: int) -> Array:
    """Split the clusters with the greatest squared error at their mean, along their longest axis, until enough.

    `features` are [axis, bin], and `sizes` the nodes' numbers of bins. Each node's clusters are numbered from 0.
    """
    nodes, bins, axes = np.arange(len(sizes)), np.arange(len(weight) + 1, dtype=np.int32), len(features)
    terms = np.concatenate([np.ones((1, len(weight))), features, features**2]).T.copy()
    labels, used, width = np.repeat(count * nodes, sizes).astype(np.int32), np.ones(len(sizes), int), 1
    pooling = csc_matrix((weight, labels, bins), (count * len(sizes), len(weight)))
    while True:
        sums = (pooling @ terms).reshape(len(sizes), count, -1)[:, :width].transpose(2, 0, 1).copy()
        means = sums[1 : 1 + axes] / (sums[0] + 1e-300)
        errors = (1 - _ROUNDING) * sums[1 + axes :] - means * sums[1 : 1 + axes]
        error = errors.max(axis=0)
        splits = error > np.maximum(_SPLIT_TOGETHER * error.max(axis=1, keepdims=True), 0)
        splits &= (used < count)[:, None]
        if (full := splits.sum(axis=1) > count - used).any():
            rank = np.argsort(np.argsort(-error[full], axis=1, kind="stable"), axis=1)
            splits[full] &= rank < (count - used[full])[:, None]
        if not splits.any():
            return pooling.indices % count
        node, cluster = np.nonzero(splits)
        split, axis = count * node + cluster, errors[:, node, cluster].argmax(axis=0)
        # For each cluster: where its axis starts in the features, the value to cut at, and its upper half's label.
        start, cut, upper = (
            np.zeros(pooling.shape[0], int),
            np.full(pooling.shape[0], np.inf),
            np.empty(pooling.shape[0], int),
        )
        start[split], cut[split] = axis * len(weight), means[axis, node, cluster]
        upper[split] = (count * nodes + used - 1)[node] + np.cumsum(splits, axis=1)[node, cluster]
        labels = pooling.indices.astype(int)
        moved = np.flatnonzero(looked_up(features, looked_up(start, labels) + bins[:-1]) > looked_up(cut, labels))
        pooling.indices[moved] = upper.take(labels.take(moved))
        used += splits.sum(axis=1)
        width = used.max()
