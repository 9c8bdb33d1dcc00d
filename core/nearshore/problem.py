"""Posing the way to the coast: the grid to solve on, what drives it, and where the source's waves already are."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy import ndimage
from scipy.sparse import csr_matrix, diags

from ..arrays import Array, rim
from ..climate.reader import Climate
from ..geo.mesh import BlockMesh
from ..geo.sampling import has_weights, interpolate, normalised
from ..geo.seabed import Seabed
from ..run import Run
from .coarsening import coarsened
from .edges import edges_of_own_sea
from .handover import Sources
from .sweeps import Domain

# A station whose own depth is so many times that of its cell stands for deeper water than the bathymetry shows.
_OTHER_WATER = 2.0


@dataclass(frozen=True)
class Problem:
    domain: Domain
    mesh: BlockMesh  # the map's part of the domain's
    stored: Array  # the flat cells of the map that get a transfer
    cells: Array  # the domain's unknown for each of those
    trust: Array  # [cell]
    node_weights: csr_matrix  # [cell, node]
    # [node, unknown]: the mean over the cell of each node whose waves have felt the seabed. Weight that a
    # row lacks is that of water where the source is taken as it is.
    anchors: csr_matrix
    node_cells: Array  # the wet cell of the domain that is nearest to each node


def pose(
    refracted: Array,
    seabed: Seabed,
    sources: Sources,
    surroundings: Seabed,
    around: Sources,
    nodes: tuple[Array, Array, Array],
    waves: Array,
    is_station: bool,
    run: Run,
) -> Problem:
    """For the map's `refracted` cells [cell], on a grid that holds the map inside its coarser surroundings.

    `nodes` are longitudes, latitudes and depths in m. `waves` are the map's `wave_measures`.
    """
    *lonlat, node_depth = nodes
    grid, outer = seabed.grid, surroundings.grid
    x, widths, columns = _axis(grid.x, grid.dx, outer.bounds[::2], outer.dx)
    south_up, heights, rows = _axis(-grid.y, grid.dy, (-outer.bounds[3], -outer.bounds[1]), outer.dy)
    position = [index.ravel().round(6) for index in outer.position(*np.meshgrid(x, -south_up))]
    shape = len(heights), len(widths)

    def sampled(values: Array) -> Array:
        return interpolate(values, *position).reshape(shape)

    def nearest(values: Array) -> Array:
        row, column = (
            np.clip(np.floor(index + 0.5), 0, count - 1).astype(int) for index, count in zip(position, outer.shape)
        )
        return values[row, column].reshape(shape)

    depth = np.where(nearest(surroundings.wet), sampled(surroundings.water_depth), nearest(surroundings.depth))
    depth[rows, columns] = seabed.depth
    depth = _water(depth)
    driven = sampled(around.trust) > 0.999
    driven[rows, columns] = sources.trust >= 1

    source_depth = np.where(has_weights(around.node_weights), around.node_weights @ node_depth, np.nan).reshape(
        outer.shape
    )
    across, up = (np.abs(step) for step in outer.steps)
    places = np.arange(depth.size).reshape(shape)[rows, columns]
    mesh = _mesh(depth, driven, places, sources.node_weights, waves, run)
    run.check()
    deepest_edge = np.full(shape, np.fmax.reduce(rim(depth)))
    domain = Domain(
        depth=depth,
        width=(sampled(across) / outer.dx * widths).astype(np.float32),
        height=(sampled(up) / outer.dy * heights[:, None]).astype(np.float32),
        driven=driven & np.isfinite(depth),
        # The deepest edge takes the source's waves as they are.
        edge_depth=np.fmin(sampled(source_depth), deepest_edge).astype(np.float32),
        open_edges=np.ones(shape, bool),
        mesh=mesh,
    )
    node_x, node_y = (np.nan_to_num(part) for part in outer.from_lonlat(*lonlat))
    (row, in_rows), (column, in_columns) = _place(-node_y, south_up, heights), _place(node_x, x, widths)
    is_fed = np.isfinite(depth) & (np.isfinite(sampled(source_depth)) | (not is_station))
    wettest = ndimage.distance_transform_edt(~is_fed, return_distances=False, return_indices=True)
    node_cells = np.ravel_multi_index(tuple(wettest[:, row, column]), shape)

    owner = np.full(depth.size, -1) if around.anchors is None else nearest(around.anchors).ravel()
    if is_station:
        domain = replace(domain, open_edges=edges_of_own_sea(domain, node_cells[0]))
        if in_rows[0] and in_columns[0] and node_depth[0] < _OTHER_WATER * depth[row[0], column[0]]:
            owner[node_cells[0]], domain = 0, replace(domain, edge_depth=deepest_edge)
    owned = np.flatnonzero((owner >= 0) & np.isfinite(depth).ravel())
    anchors = normalised(csr_matrix((np.ones(len(owned)), (owner[owned], owned)), shape=(len(node_depth), depth.size)))
    anchors = csr_matrix(anchors @ mesh.weights @ diags(domain.solved.ravel() * 1.0))[:, domain.cells]
    own_mesh = BlockMesh(mesh.sides[rows, columns])
    cells = np.flatnonzero(refracted & own_mesh.is_computed)
    weights = sources.trust.ravel()[cells], sources.node_weights[cells], anchors.astype(np.float32)
    return Problem(domain, own_mesh, cells, domain.unknown[places.flat[cells]], *weights, node_cells)


def _mesh(depth: Array, driven: Array, places: Array, node_weights: csr_matrix, waves: Array, run: Run) -> BlockMesh:
    """No block lies across the map's edge, or across the border of the driven water. `places` are the map's cells."""
    on_map = np.zeros(depth.shape, bool)
    on_map.flat[places] = True
    is_seam = ndimage.binary_dilation(on_map) & ~on_map | ndimage.binary_dilation(driven) & ~driven
    onto_domain = csr_matrix(
        (np.ones(places.size), (places.ravel(), np.arange(places.size))), (depth.size, places.size)
    )
    row, column = np.unravel_index(places[0, 0], depth.shape)
    origin = int(row), int(column)
    return coarsened(depth, onto_domain @ node_weights, onto_domain @ waves, is_seam, run, origin, driven)


def pose_from_file(climate: Climate) -> Problem:
    """As far as a climate's own depths give it: the map alone, driven at its edges and where it is not refracted."""
    grid, cells, depth = climate.grid, np.flatnonzero(climate.is_refracted), _water(climate.seabed.depth)
    domain = Domain(
        depth,
        width=np.abs(grid.steps[0]).astype(np.float32),
        height=np.abs(grid.steps[1]).astype(np.float32),
        driven=(climate.has_waves & ~climate.is_refracted).reshape(grid.shape),
        edge_depth=np.full(grid.shape, np.fmax.reduce(rim(depth))),
        open_edges=np.ones(grid.shape, bool),
        mesh=climate.mesh,
    )
    anchors = csr_matrix((len(climate.node_depth), len(domain.cells)), dtype=np.float32)
    weights = np.zeros(len(cells)), climate.node_weights[cells], anchors
    return Problem(domain, climate.mesh, cells, domain.unknown[cells], *weights, np.zeros(0, np.int64))


def _water(depth: Array) -> Array:
    """NaN on land. Unsurveyed cells are like the nearest known ones, so that waves reach the edge of a survey."""
    depth = depth[tuple(ndimage.distance_transform_edt(np.isnan(depth), return_distances=False, return_indices=True))]
    return np.where(depth > 0, depth, np.nan).astype(np.float32)


def _place(positions: Array, centres: Array, sizes: Array) -> tuple[Array, Array]:
    """The nearest cell of a rising axis, and whether the position lies in it."""
    index = np.minimum(np.searchsorted(centres + sizes / 2, positions), len(centres) - 1)
    return index, np.abs(positions - centres[index]) <= 0.501 * sizes[index]


def _axis(centres: Array, size: float, ends: tuple[float, ...], outer_size: float) -> tuple[Array, Array, slice]:
    """A rising axis carried on to the ends in cells of another size: centres, sizes, and where the old part is."""
    low, high = centres[0] - size / 2, centres[-1] + size / 2
    before, after = (np.arange(max(int(gap / outer_size + 0.499), 0)) + 0.5 for gap in (low - ends[0], ends[1] - high))
    sizes = np.r_[np.full(len(before), outer_size), np.full(len(centres), size), np.full(len(after), outer_size)]
    whole = np.r_[low - before[::-1] * outer_size, centres, high + after * outer_size]
    return np.clip(whole, ends[0], ends[1]), sizes, slice(len(before), len(before) + len(centres))
