"""Distances through the wet cells of a grid."""

from __future__ import annotations

import numpy as np
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import dijkstra

from ..arrays import Array

# Moves in rows and columns. With the knight's moves, a way is at most 2.8 % longer than the straight one.
_MOVES = ((0, 1), (1, 0), (1, 1), (1, -1), (1, 2), (1, -2), (2, 1), (2, -1))


def sea_distance(wet: Array, steps: tuple[Array, Array], starts: Array, head_starts: Array) -> Array:
    """Metres by water to the nearest of the start cells (flat indices); infinite where there is no way.

    `steps` are those of `Grid.steps`. A head start is the distance already behind one at that start.
    """
    rows, columns = wet.shape
    across, up = steps
    padded = np.pad(wet, 2)

    def wet_at(down: int, right: int) -> Array:
        return padded[2 + down : 2 + down + rows, 2 + right : 2 + right + columns]

    # One extra vertex leads to all the starts. Its edges are a metre too long, because zero means no edge.
    nearest_first = np.argsort(head_starts)
    starts, first = np.unique(starts[nearest_first], return_index=True)
    origins, ends, lengths = [np.full(len(starts), wet.size)], [starts], [head_starts[nearest_first][first] + 1.0]
    for down, right in _MOVES:
        free = wet & wet_at(down, right)
        if abs(right) == 2:
            free &= wet_at(0, right // 2) & wet_at(1, right // 2)
        elif down == 2:
            free &= wet_at(1, 0) & wet_at(1, right)
        elif down and right:  # land cells that touch at a corner are a wall
            free &= wet_at(1, 0) | wet_at(0, right)
        cells = np.flatnonzero(free).astype(np.int32)
        origins.append(cells)
        ends.append(cells + down * columns + right)
        lengths.append(np.abs(right * across[free] - down * up[free]))
    origin, end, length = (np.concatenate(parts) for parts in (origins, ends, lengths))
    back = slice(len(starts), None)
    graph = coo_matrix(
        (np.r_[length, length[back]], (np.r_[origin, end[back]], np.r_[end, origin[back]])), shape=(wet.size + 1,) * 2
    )
    return dijkstra(graph.tocsr(), indices=wet.size)[:-1].reshape(wet.shape) - 1.0
