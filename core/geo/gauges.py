"""The tide at any place at sea, from the gauges that are nearest by water. tools/tide_gauges.py makes the data."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np
import pandas
from scipy import ndimage
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import dijkstra
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist

from ..arrays import Array, batches, ratio

GAUGES_FILE, SEA_FILE = (Path(__file__).with_name("data") / name for name in ("tide_gauges.csv", "sea.npz"))
CREDIT = "Neaps tide database, from NOAA, and from TICON-4 and Kartverket under CC BY 4.0"
CELLS_PER_DEGREE = 20  # of the sea mask, whose rows run south from the pole and whose columns run east from 180° W
ROWS, COLUMNS = 180 * CELLS_PER_DEGREE, 360 * CELLS_PER_DEGREE

_CELL_KM = 111.2 / CELLS_PER_DEGREE
_NEAREST = 4  # gauges in a mean
_NEAR_ENOUGH, _SOFTENING = 100.0, 10.0  # km
# The reach in km, and the side in cells of the blocks over which distances are measured. The second search is for
# places without a gauge near enough.
_SEARCHES = ((300.0, 1), (2000.0, 6))
_LEAST_DETOUR = 0.95  # a slanting step is measured at one of its two latitudes
_TILE, _DISTANCES_AT_ONCE = 15 * CELLS_PER_DEGREE, 4_000_000  # these bound the memory
_OFFSETS = sorted(((down, right) for down in range(-2, 3) for right in range(-2, 3)), key=lambda at: np.hypot(*at))


@dataclass(frozen=True)
class Tides:
    """Arrays [place]. Where no gauge is within reach by water, there is no tide and the distance is infinite."""

    mean_range: Array  # m, from mean low to mean high water
    high_water: Array  # m, the highest astronomical tide above mean sea level
    distance: Array  # km by water to the nearest gauge
    gauges: list[str]  # those that were used, the weightiest first


@cache
def tide_gauges() -> pandas.DataFrame:
    return pandas.read_csv(GAUGES_FILE, comment="#", keep_default_na=False)


def sea_cells(lon: Array, lat: Array) -> Array:
    """The flat index of the sea mask's nearest cell of sea within about 10 km of each place; −1 inland."""
    row, column = ((np.nan_to_num(values) * CELLS_PER_DEGREE // 1).astype(np.int64) for values in (90 - lat, lon + 180))
    cells, inland = np.full(len(row), -1), np.flatnonzero(np.isfinite(lon + lat))
    for down, right in _OFFSETS:
        near = np.clip(row[inland] + down, 0, ROWS - 1) * COLUMNS + (column[inland] + right) % COLUMNS
        is_sea = (_sea().ravel()[near // 8] >> (7 - near % 8) & 1).astype(bool)
        cells[inland[is_sea]], inland = near[is_sea], inland[~is_sea]
    return cells


def tides_at(cells: Array, gauges: pandas.DataFrame | None = None) -> Tides:
    """At some `sea_cells`: the mean of the four nearest gauges by water, with Franke and Little's weights.

    The weight of a gauge at distance d is (1/d − 1/R)², where R is the distance of the fifth, or else the reach.
    """
    gauges = tide_gauges() if gauges is None else gauges
    of_gauges = sea_cells(gauges.longitude.to_numpy(), gauges.latitude.to_numpy())
    cells, place = np.unique(cells, return_inverse=True)
    index, distance = np.zeros((len(cells), _NEAREST + 1), int), np.full((len(cells), _NEAREST + 1), np.inf)
    weights = np.zeros(distance.shape)
    # No way by water is shorter than the straight one, which spares the open ocean the fine search.
    straight = KDTree(_on_the_globe(of_gauges[of_gauges >= 0])).query(_on_the_globe(cells))[0]
    for (reach, side), may_be_near in zip(_SEARCHES, (straight <= 1.1 * _NEAR_ENOUGH, True)):
        own = np.flatnonzero((cells >= 0) & (distance[:, 0] > _NEAR_ENOUGH) & may_be_near)
        index[own], distance[own] = nearest_gauges(cells[own], of_gauges, _NEAREST + 1, reach, side)
        inverse = 1 / np.hypot(np.minimum(distance[own], reach), _SOFTENING)
        weights[own] = (inverse - inverse[:, -1:]) ** 2 + 1e-15 * np.isfinite(distance[own])  # five may be equally far
    weights = ratio(weights, weights.sum(axis=1, keepdims=True), 0.0)
    means = ((weights * gauges[name].to_numpy()[index]).sum(axis=1) for name in ("mean_range", "high_water"))
    mean_range, high_water = (values.astype(np.float32)[place] for values in means)
    total = np.bincount(index.ravel(), (weights * (weights > 0.01)).ravel(), len(gauges))
    used = np.argsort(-total, kind="stable")[: np.count_nonzero(total)]
    return Tides(mean_range, high_water, distance[:, 0][place], gauges.name.iloc[used].tolist())


def nearest_gauges(cells: Array, gauges: Array, count: int, reach: float, side: int = 1) -> tuple[Array, Array]:
    """The nearest gauges [cell, rank], and their distances by water in km, which are infinite beyond the reach.

    Both the places and the gauges are given as `sea_cells`.
    """
    index, distance = np.zeros((len(cells), count), int), np.full((len(cells), count), np.inf)
    down, right = ((part - part.min(initial=COLUMNS)) // (_TILE * min(side, 4)) for part in np.divmod(cells, COLUMNS))
    tile = down * COLUMNS + right
    for own in (np.flatnonzero(tile == number) for number in np.unique(tile)):
        row, column = np.divmod(cells[own], COLUMNS)
        rows, columns = _window(row, column, reach, side)
        nodes, graph = _sea_graph(np.unpackbits(_sea()[rows], axis=1)[:, columns % COLUMNS], rows[0], side)
        starts, first, start = np.unique(nodes[row - rows[0], column - columns[0]], True, True)
        row, column = gauges // COLUMNS - rows[0], (gauges - columns[0]) % COLUMNS
        inside = np.flatnonzero((gauges >= 0) & (row >= 0) & (row < len(rows)) & (column < len(columns)))
        ends = nodes[row[inside], column[inside]]

        # No way by water is much shorter than the straight one. So the gauges that look nearest rule out most others.
        least = cdist(_on_the_globe(cells[own][first]), _on_the_globe(gauges[inside])).astype(np.float32)
        least, apart = _LEAST_DETOUR * least - 2 * side * _CELL_KM, np.full(least.shape, np.inf, np.float32)
        is_tried = np.zeros(len(ends), bool)
        for known in (least, apart) if len(ends) else ():
            rank = min(count, len(ends)) - 1
            may_count = (least <= np.minimum(np.partition(known, rank, axis=1)[:, rank, None], reach)).any(axis=0)
            if (new := may_count & ~is_tried).any():
                apart[:, new], is_tried = _by_water(graph, starts, ends[new], reach), is_tried | new
        nearest = np.argsort(apart, axis=1, kind="stable")[:, :count]
        index[own, : len(ends)] = inside[nearest][start]
        distance[own, : len(ends)] = np.take_along_axis(apart, nearest, 1)[start]
    return index, distance


def _by_water(graph: csr_matrix, starts: Array, ends: Array, reach: float) -> Array:
    """[start, end] in km between nodes; infinite beyond the reach."""
    ends, end = np.unique(ends, return_inverse=True)
    apart = np.empty((len(starts), len(ends)), np.float32)
    few, many, found = (starts, ends, apart) if len(starts) < len(ends) else (ends, starts, apart.T)
    for batch in batches(len(few), _DISTANCES_AT_ONCE // graph.shape[0]):
        found[batch] = dijkstra(graph, indices=few[batch], limit=reach)[:, many]
    return apart[:, end]


def _on_the_globe(cells: Array) -> Array:
    """[cell, 3] in km from the Earth's centre."""
    polar, longitude = np.radians(np.divmod(cells, COLUMNS)) / CELLS_PER_DEGREE
    unit = np.sin(polar) * np.cos(longitude), np.sin(polar) * np.sin(longitude), np.cos(polar)
    return np.degrees(_CELL_KM * CELLS_PER_DEGREE) * np.transpose(unit)


def _window(row: Array, column: Array, reach: float, side: int) -> tuple[Array, Array]:
    """The rows and the columns within reach, in whole blocks. The columns may pass the antimeridian."""
    margin = int(reach / _CELL_KM) + side
    top, bottom = max(row.min() - margin, 0), min(row.max() + margin, ROWS - 1)
    margin = int(margin / max(np.sin(np.radians(min(top, ROWS - bottom) / CELLS_PER_DEGREE)), 0.2))
    spans = (top, bottom), (column.min() - margin, column.max() + margin)
    rows, columns = (np.arange(first // side * side, (last // side + 1) * side) for first, last in spans)
    return rows, columns


def _sea_graph(sea: Array, top: int, side: int) -> tuple[Array, csr_matrix]:
    """Each cell's node, and the lengths in km between neighbouring nodes.

    A node is a connected piece of sea within a block, so that an isthmus parts two seas however large the blocks are.
    """
    height, width = sea.shape
    within_a_block = np.zeros((3,) * 4, bool)
    within_a_block[1, :, 1, :] = True
    nodes, count = ndimage.label(sea.reshape(height // side, side, width // side, side), within_a_block)
    nodes, block = nodes.reshape(sea.shape), np.zeros((2, count + 1), int)
    found = []
    # Ways between nodes cross the blocks' borders, straight or at a slant.
    for axis, across in enumerate((nodes, nodes.T)):
        first, last = (np.pad(across[start::side], ((0, 0), (1, 1))).astype(np.int64) for start in (0, side - 1))
        for edge in (first, last):
            block[axis, edge] = np.arange(len(edge))[:, None]
            block[1 - axis, edge] = np.arange(-1, edge.shape[1] - 1) // side
        for beyond in (first[1:, :-2], first[1:, 1:-1], first[1:, 2:]):
            key = (last[:-1, 1:-1] * (count + 1) + beyond)[(last[:-1, 1:-1] > 0) & (beyond > 0)]
            found.append(key[np.diff(key, prepend=0) != 0])
    keys = np.sort(np.concatenate(found))
    ends = np.divmod(keys[np.diff(keys, prepend=0) != 0], count + 1)
    (row, column), (other_row, other_column) = (block.take(end, axis=1) for end in ends)
    latitude = 90 - (top // side + np.arange(height // side) + 0.5) * side / CELLS_PER_DEGREE
    across = (other_column - column) * np.cos(np.radians(latitude)).take(np.minimum(row, other_row))
    lengths = side * _CELL_KM * np.sqrt(across**2 + (other_row - row) ** 2)
    graph = csr_matrix((lengths, ends), shape=(count + 1,) * 2)
    return nodes, graph.maximum(graph.T)


@cache
def _sea() -> Array:
    """[row, column / 8], as bits."""
    with np.load(SEA_FILE) as stored:
        return stored["sea"]
