"""Which hindcast nodes feed each cell of the map.

In open water the weights are bilinear. A node loses its weight where the way to it by water is a detour, and
what is lost, or belongs to nodes on land, goes to the nodes that are nearest by water.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy import ndimage
from scipy.sparse import csr_matrix, diags
from scipy.spatial import KDTree

from ..arrays import Array, batches, ratio
from ..geo.grid import Grid
from ..geo.sampling import normalised, row_sums
from ..geo.seabed import Seabed
from ..geo.seaways import sea_distances
from ..run import Run

# All in node spacings.
REACH = 2.5  # a node feeds no cell further by water than this
_HARMLESS_DETOUR, _BLOCKING_DETOUR = 0.2, 0.7
_FURTHEST_ASHORE = 0.35  # a wet node on the bathymetry's land still counts this near to the sea
_FURTHEST_OFF_THE_MAP = 1.5

_STAND_INS = 3
_CELLS_AT_ONCE = 20_000


@dataclass(frozen=True)
class _Entry:
    """Where a node joins the map's water."""

    node: int
    row: int
    column: int
    distance: float  # m


def interpolation_weights(nodes: Grid, wet_nodes: Array, seabed: Seabed, run: Run) -> csr_matrix:
    """The weights [cell, node]; each row sums to one, or is empty."""
    grid = seabed.grid
    node_row, node_column = nodes.position(*nodes.from_lonlat(*grid.lonlat))
    covered = seabed.wet & footprint(nodes, grid)
    node_row, node_column = np.clip(node_row, 0, nodes.rows - 1), np.clip(node_column, 0, nodes.columns - 1)
    spacing = max(nodes.cell_metres)
    # A coarse map blurs distances by the size of its own cells.
    unit = max(spacing, *grid.cell_metres)
    open_sea = ndimage.minimum_filter(wet_nodes, 7, mode="nearest").ravel()
    cell_numbers = np.arange(grid.size).reshape(grid.shape)

    shape = (grid.size, nodes.size)
    bilinear = _Weights(shape)
    nearest = _Nearest(grid.shape)
    entries = _entries(nodes, wet_nodes, seabed, spacing)
    for done, (entry, near, straight, round_land) in enumerate(_ways(seabed, entries, REACH * unit)):
        run.advance(done / len(entries))
        by_water = straight if round_land is None else round_land
        row, column = divmod(entry.node, nodes.columns)
        weight = np.maximum(1 - np.abs(node_row[near] - row), 0) * np.maximum(1 - np.abs(node_column[near] - column), 0)
        weight = weight * np.interp((by_water - straight) / unit, [_HARMLESS_DETOUR, _BLOCKING_DETOUR], [1, 0])
        bilinear.add(cell_numbers[near], entry.node, np.where(covered[near], weight, 0))
        if not (open_sea[entry.node] and round_land is None):
            distance = (by_water + entry.distance) / unit
            nearest.offer(near, entry.node, np.where(covered[near] & (distance < REACH), distance, np.inf))

    weights = bilinear.matrix()
    lost = 1 - row_sums(weights)
    return normalised(weights + diags(np.where(lost > 1e-4, lost, 0)) @ nearest.weights(shape))


def footprint(nodes: Grid, grid: Grid) -> Array:
    """The cells of the grid that lie within the hindcast's cells."""
    row, column = nodes.position(*nodes.from_lonlat(*grid.lonlat))
    return (
        np.maximum(
            np.abs(2 * row + 1 - nodes.rows) - nodes.rows, np.abs(2 * column + 1 - nodes.columns) - nodes.columns
        )
        < 1e-3
    )


def node_depths(nodes: Grid, seabed: Seabed) -> Array:
    """The mean depth of the water in each node's cell, which is the depth that a wave model works with.

    A bathymetry less than two hindcast cells long is a piece of coast, and says nothing of that.
    """
    row, column = nodes.position(*nodes.from_lonlat(*seabed.grid.lonlat))
    depths = np.full(nodes.size, np.nan)
    if max(np.ptp(row[seabed.wet]), np.ptp(column[seabed.wet])) < 2:
        return depths
    row, column = np.rint(row), np.rint(column)
    inside = seabed.wet & (row >= 0) & (row < nodes.rows) & (column >= 0) & (column < nodes.columns)
    node = (row[inside] * nodes.columns + column[inside]).astype(int)
    depths = ratio(np.bincount(node, seabed.depth[inside], nodes.size), np.bincount(node, minlength=nodes.size))
    if np.isnan(depths).all():
        return depths
    # Nodes beyond the map's edge, or between its cells, take the depth next to them.
    source = ndimage.distance_transform_edt(np.isnan(depths).reshape(nodes.shape), return_indices=True)[1]
    return depths.reshape(nodes.shape)[tuple(source)].ravel()


def _entries(nodes: Grid, wet_nodes: Array, seabed: Seabed, spacing: float) -> list[_Entry]:
    grid = seabed.grid
    height, width = grid.cell_metres
    is_sea = _without_lakes(seabed, nodes)
    sea = np.argwhere(is_sea)
    numbers = np.flatnonzero(wet_nodes)
    position = np.stack(grid.position(*grid.from_lonlat(*nodes.lonlat)), -1).reshape(-1, 2)[numbers]
    placed = np.isfinite(position).all(axis=1)
    numbers, position = numbers[placed], position[placed]
    if not len(sea):
        return []
    tree = KDTree(sea * (height, width), balanced_tree=False, compact_nodes=False)
    distances, nearest = tree.query(position * (height, width))

    entries, cell = [], np.hypot(height, width)
    for node, start, end, distance in zip(numbers, position, sea[nearest], distances):
        if distance > cell:
            on_the_map = (start > -0.5).all() and (start < np.array(grid.shape) - 0.5).all()
            # Land at the map's edge may go on beyond it, so a node out there gets no allowance.
            allowance = max(_FURTHEST_ASHORE * spacing, cell) if on_the_map else cell
            if distance > _FURTHEST_OFF_THE_MAP * spacing or _share_on_land(seabed, start, end) * distance > allowance:
                continue
        if not _between_two_seas(seabed, is_sea, start, spacing / 2):
            entries.append(_Entry(int(node), int(end[0]), int(end[1]), float(distance)))
    return entries


def _between_two_seas(seabed: Seabed, is_sea: Array, position: Array, radius: float) -> bool:
    """Whether a node lies on land that the hindcast does not resolve, so that its waves may be either side's."""
    row, column = np.rint(position).astype(int)
    if not (0 <= row < is_sea.shape[0] and 0 <= column < is_sea.shape[1]) or is_sea[row, column]:
        return False
    near, distance = seabed.grid.around(row, column, 1.5 * radius)
    bodies, _ = ndimage.label(is_sea[near], np.ones((3, 3)))
    return len(np.unique(bodies[is_sea[near] & (distance <= radius)])) > 1


def _without_lakes(seabed: Seabed, nodes: Grid) -> Array:
    """Water that is open to the map's edge or its unsurveyed parts, or is large enough for the hindcast to know."""
    bodies, count = ndimage.label(seabed.wet)
    beyond = ndimage.binary_dilation(np.isnan(seabed.depth), border_value=1)
    cells = np.bincount(bodies.ravel(), minlength=count + 1)
    is_open = np.bincount(bodies[beyond], minlength=count + 1) > 0
    is_large = cells * np.prod(seabed.grid.cell_metres) >= np.prod(nodes.cell_metres)
    # A puddle at the edge must not capture a node from the sea beside it.
    is_sea = is_large | (is_open & (cells >= cells[1:].max() / 20))
    return seabed.wet & is_sea[bodies]


def _share_on_land(seabed: Seabed, start: Array, end: Array) -> float:
    """How much of a straight way crosses land, taking the map's edge to go on as it is."""
    points = np.rint(np.linspace(start, end, 200)).astype(int)
    row, column = np.clip(points, 0, np.array(seabed.depth.shape) - 1).T
    return float(np.mean(seabed.depth[row, column] <= 0))


def _ways(
    seabed: Seabed, entries: list[_Entry], reach: float
) -> Iterator[tuple[_Entry, tuple[slice, slice], Array, Array | None]]:
    """Each entry, the cells within its reach in m, and the distances to them: straight, and by water.

    The last is None where there is no land.
    """
    grid = seabed.grid
    for batch in batches(len(entries), int(_CELLS_AT_ONCE / np.prod(2 * reach / np.array(grid.cell_metres) + 3))):
        around = [(entry, *grid.around(entry.row, entry.column, reach)) for entry in entries[batch]]
        coastal = {entry: near for entry, near, _ in around if not seabed.wet[near].all()}
        starts = [(entry.row, entry.column) for entry in coastal]
        by_water = dict(zip(coastal, sea_distances(seabed.wet, grid.steps, list(coastal.values()), starts)))
        yield from ((entry, near, straight, by_water.get(entry)) for entry, near, straight in around)


class _Weights:
    def __init__(self, shape: tuple[int, int]) -> None:
        self._shape = shape
        self._parts = [(np.zeros(0), np.zeros(0, int), np.zeros(0, int))]

    def add(self, cells: Array, node: int, weights: Array) -> None:
        kept = weights > 1e-5
        self._parts.append((weights[kept], cells[kept], np.full(kept.sum(), node)))

    def matrix(self) -> csr_matrix:
        weights, cells, nodes = (np.concatenate(column) for column in zip(*self._parts))
        return csr_matrix((weights, (cells, nodes)), shape=self._shape)


class _Nearest:
    """For each cell, the few nodes that are nearest by water."""

    def __init__(self, shape: tuple[int, int]) -> None:
        self._distance = np.full((_STAND_INS + 1, *shape), np.inf, np.float32)
        self._node = np.zeros(self._distance.shape, np.int32)

    def offer(self, near: tuple[slice, slice], node: int, distance: Array) -> None:
        nodes = np.full(distance.shape, node, np.int32)
        for held_distance, held_node in zip(self._distance, self._node):
            nearer = distance < held_distance[near]
            held_distance[near], distance = _swapped(nearer, held_distance[near], distance)
            held_node[near], nodes = _swapped(nearer, held_node[near], nodes)

    def weights(self, shape: tuple[int, int]) -> csr_matrix:
        """Shepard's weights, which fade to nothing as a node leaves the nearest few, so that no seam shows."""
        distance = self._distance.reshape(_STAND_INS + 1, -1) + 0.05
        horizon = np.minimum(distance[-1], REACH + 0.05) + 1e-3
        weights = np.maximum(1 / distance[:-1] - 1 / horizon, 0) ** 2
        rank, cell = np.nonzero(weights)
        node = self._node.reshape(_STAND_INS + 1, -1)[rank, cell]
        return normalised(csr_matrix((weights[rank, cell].astype(float), (cell, node)), shape=shape))


def _swapped(where: Array, first: Array, second: Array) -> tuple[Array, Array]:
    return np.where(where, second, first), np.where(where, first, second)
