"""Distances through the wet cells of a grid."""

from __future__ import annotations

import numpy as np
from scipy.ndimage import binary_dilation
from scipy.sparse import coo_matrix, csr_matrix
from scipy.sparse.csgraph import dijkstra

from ..arrays import Array

# Moves in rows and columns. With the knight's moves, a way is at most 2.8 % longer than the straight one.
_MOVES = ((0, 1), (1, 0), (1, 1), (1, -1), (1, 2), (1, -2), (2, 1), (2, -1))


def sea_distance(wet: Array, steps: tuple[Array, Array], starts: Array, head_starts: Array) -> Array:
    """Metres [row, column] by water to the nearest start; infinite where no water leads there.

    `wet` is [row, column], and `steps` are those of `Grid.steps`. `starts` [start] are flat indices, and
    `head_starts` [start] the metres already travelled at each.
    """
    return dijkstra(_graph(wet, steps, starts, head_starts)[0], indices=wet.size)[:-1].reshape(wet.shape) - 1.0


def sea_distances(
    wet: Array, steps: tuple[Array, Array], windows: list[tuple[slice, slice]], starts: list[tuple[int, int]]
) -> list[Array]:
    """`sea_distance` within each of some windows, from its own start, which is a row and a column of the whole grid.

    The windows are laid one below the other, with land between them, so that one search serves all.
    """
    if not windows:
        return []
    heights, widths = np.transpose([wet[window].shape for window in windows])
    tops = np.cumsum(heights + 1) - heights - 1
    places = [np.s_[top : top + height, :width] for top, height, width in zip(tops, heights, widths)]
    sheets = [np.zeros((tops[-1] + heights[-1], widths.max()), values.dtype) for values in (wet, *steps)]
    for place, window in zip(places, windows):
        for sheet, values in zip(sheets, (wet, *steps)):
            sheet[place] = values[window]
    row, column = np.subtract(starts, [(rows.start, columns.start) for rows, columns in windows]).T
    distance = sea_distance(sheets[0], (sheets[1], sheets[2]), (tops + row) * widths.max() + column, np.zeros(len(row)))
    return [distance[place] for place in places]


def sea_routes(wet: Array, steps: tuple[Array, Array], starts: Array, head_starts: Array) -> tuple[Array, Array]:
    """`sea_distance`, and for each cell the index among `starts` of its nearest; −1 where there is no way."""
    graph, used = _graph(wet, steps, starts, head_starts)
    distance, before = (part[:-1] for part in dijkstra(graph, indices=wet.size, return_predecessors=True))
    before = np.where((before < 0) | (before == wet.size), np.arange(wet.size), before)
    while not np.array_equal(further := before[before], before):
        before = further
    index = np.full(wet.size, -1)
    index[starts[used]] = used
    return distance.reshape(wet.shape) - 1.0, index[before].reshape(wet.shape)


def _graph(wet: Array, steps: tuple[Array, Array], starts: Array, head_starts: Array) -> tuple[csr_matrix, Array]:
    """The moves by water, and the indices of the starts that are the best of their cells.

    One extra vertex leads to all the starts. Its edges are a metre too long, because zero means no edge.
    """
    nearest_first = np.argsort(head_starts)
    used = nearest_first[np.unique(starts[nearest_first], return_index=True)[1]]
    origin, end, length = _edges(wet, steps)
    entries = np.r_[length, head_starts[used] + 1.0], (np.r_[origin, [wet.size] * len(used)], np.r_[end, starts[used]])
    return coo_matrix(entries, shape=(wet.size + 1,) * 2).tocsr(), used


def nearest_by_water(wet: Array, steps: tuple[Array, Array], starts: Array, reach: float) -> Array:
    """The flat index [row, column] of the nearest cell of the mask `starts`, within `reach` metres; else −1."""
    nearest = np.where(starts, np.arange(wet.size).reshape(wet.shape), -1)
    others = wet & ~starts
    passable = wet & binary_dilation(others, np.ones((3, 3), bool))
    if (passable & starts).any():
        origin, end, length = _edges(passable, steps)
        graph = coo_matrix((length, (origin, end)), shape=(wet.size,) * 2).tocsr()
        found = dijkstra(
            graph, indices=np.flatnonzero(passable & starts), min_only=True, return_predecessors=True, limit=reach
        )[2]
        nearest[others] = np.maximum(found, -1).reshape(wet.shape)[others]
    return nearest


def _edges(wet: Array, steps: tuple[Array, Array]) -> tuple[Array, Array, Array]:
    """The origin, the end and the length of every move by water."""
    rows, columns = wet.shape
    across, up = steps
    padded = np.pad(wet, 2)

    def wet_at(down: int, right: int) -> Array:
        return padded[2 + down : 2 + down + rows, 2 + right : 2 + right + columns]

    origins, ends, lengths = [], [], []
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
    return np.concatenate(origins + ends), np.concatenate(ends + origins), np.concatenate(lengths * 2)
