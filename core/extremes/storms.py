"""The stormy days of the record, carried to the cells of the map."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import Array, ratio, runs
from ..climate.reader import Climate
from ..nearshore.local import shoaling_gain
from ..seasons import month_hours

# Storm peaks lie among the highest fiftieth of a node's days. A tenth leaves room for blending and shoaling.
_STORMY_SHARE = 0.1


@dataclass(frozen=True)
class Storms:
    days: Array
    hm0: Array  # [cell, day] before breaking; NaN where missing
    te: Array
    coverage: Array  # [cell, month], 0 to 1


def local_storms(climate: Climate, cells: Array) -> Storms:
    links = climate.links[cells]
    nodes = np.unique(links.indices)
    by_node = links[:, nodes].tocsc()
    heights, periods = (climate.at_nodes(name, nodes) for name in ("day_hm0", "day_te"))
    stormy = _stormy_days(heights, climate.days)
    heights, periods = heights[stormy], periods[stormy]
    depth = climate.working_depth.ravel()[cells]

    hm0, te, weight = np.zeros((3, len(cells), len(heights)), np.float32)
    for index, node in enumerate(nodes):
        fed = slice(*by_node.indptr[index : index + 2])
        places, weights = by_node.indices[fed], by_node.data[fed, None] * np.isfinite(heights[:, index])
        height, period = np.nan_to_num(heights[:, index]), np.nan_to_num(periods[:, index], nan=1.0)
        if climate.nearshore != "none":
            height = height * shoaling_gain(period, climate.node_depth[node], depth[places])
        hm0[places] += weights * height
        te[places] += weights * period
        weight[places] += weights
    weight[weight < 0.5] = 0  # the day is missing where the nodes that matter lack it

    hours = np.nan_to_num(climate.at_nodes("month_hours", nodes))
    coverage = np.minimum(by_node @ hours.T / month_hours(climate.months), 1)
    return Storms(climate.days[stormy], ratio(hm0, weight), ratio(te, weight), coverage)


def _stormy_days(heights: Array, days: Array) -> Array:
    """The days that are among the highest at any node, or are the highest of their month there."""
    heights = np.nan_to_num(heights, nan=-1)
    stormy = ((heights >= np.quantile(heights, 1 - _STORMY_SHARE, axis=0)) & (heights >= 0)).any(axis=1)
    for month in runs(days.astype("datetime64[M]")):
        stormy[month.start + heights[month].argmax(axis=0)] = True
    return stormy
