"""Statistics of the sea states at many points, a batch at a time, on threads or on a cluster."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from itertools import chain

import numpy as np

from ..arrays import Array
from ..climate.nodes import NodeClimates
from ..climate.workers import on_cluster
from ..run import Run
from ..threads import in_threads
from .offshore import Offshore
from .points import Points
from .transform import SeaStates, transform

Statistics = dict[str, Array]  # each [point, ...]


@dataclass
class Rider:
    """A second reduction of the sea states that `reduce` works out anyway, and its statistics once it has."""

    reduction: Callable[[Array, SeaStates], Statistics]
    statistics: Statistics | None = None


def reduce(
    points: Points,
    reduction: Callable[[Array, SeaStates], Statistics],
    run: Run,
    offshore: Callable[[NodeClimates], Offshore] = Offshore.of_climate,
    water_level: Array | float = 0.0,
    rider: Rider | None = None,
) -> Statistics:
    """Some statistics of all the points; NaN where there are no waves. `reduction` gives those of one batch."""
    reductions = [reduction, rider.reduction] if rider else [reduction]

    def of_blocks(blocks: Iterable[Array], run: Run) -> list[tuple[Array, list[Statistics]]]:
        parts: Iterable[tuple[Array, SeaStates]] = transform(points, run, offshore, water_level, blocks)
        if points.kept is not None:
            key = offshore, np.asarray(water_level, float).tobytes()
            parts = points.kept[key] = points.kept.get(key) or list(parts)
        return list(in_threads(lambda batch: (batch[0], [each(*batch) for each in reductions]), parts))

    if points.mesh and (cluster := points.climate.cluster):
        found = [*chain(*on_cluster(cluster, of_blocks, [[block] for block in points.blocks()], run))]
    else:
        found = of_blocks(points.blocks(), run)

    def gathered(which: int) -> Statistics:
        whole: Statistics = {}
        for indices, statistics in found:
            for name, values in statistics[which].items():
                if name not in whole:
                    whole[name] = np.full((len(points), *values.shape[1:]), np.nan, np.float32)
                whole[name][indices] = values
        return {name: points.mesh.filled(values, name) for name, values in whole.items()} if points.mesh else whole

    if rider:
        rider.statistics = gathered(1)
    return gathered(0)
