"""Points of the sea to compute at: a map's cells, a line's segments, a site or a buoy."""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy.sparse import csr_matrix, identity

from ..arrays import Array, batches, runs
from ..climate.reader import Climate
from ..geo.mesh import BlockMesh
from ..geo.sampling import bilinear, has_weights, normalised

# The transfer of so many points takes 30 MB, and the sea states of so many nodes about as much.
_POINTS_IN_A_BLOCK, _NODES_IN_A_BLOCK = 8192, 256


@dataclass(frozen=True)
class Points:
    climate: Climate
    depth: Array  # [point] m
    cells: csr_matrix  # [point, cell of the map] interpolation weights
    mesh: BlockMesh | None = None  # if the points are a whole map: only its centres are computed
    kept: dict[Hashable, Any] | None = None  # if given, `reduce` keeps their sea states there for its next call

    @classmethod
    def of_map(cls, climate: Climate) -> Points:
        """Every cell, row by row."""
        return cls(climate, climate.working_depth.ravel(), identity(climate.grid.size, np.float32, "csr"), climate.mesh)

    @classmethod
    def of_cells(cls, climate: Climate, cells: Array) -> Points:
        """Some cells of the map, by their flat indices."""
        entries = np.ones(len(cells), np.float32), cells, np.arange(len(cells) + 1)
        return cls(climate, climate.working_depth.ravel()[cells], csr_matrix(entries, (len(cells), climate.grid.size)))

    @classmethod
    def between_cells(cls, climate: Climate, row: Array, column: Array, depth: Array) -> Points:
        """Points at their own depths, with the waves of the cells around them. Those on land get none."""
        has_waves = climate.has_waves.reshape(climate.grid.shape)
        weights = normalised(bilinear(np.where(depth > 0, row, np.nan), column, has_waves))
        return cls(climate, depth, weights.astype(np.float32))

    def __len__(self) -> int:
        return len(self.depth)

    def __getitem__(self, indices: Array) -> Points:
        return Points(self.climate, self.depth[indices], self.cells[indices])

    def sample(self, values: Array) -> Array:
        """[point] from a map [row, column]."""
        return self.cells @ values.ravel() if len(self) > 1 else self.cells.data[None] @ values.flat[self.cells.indices]

    @cached_property
    def node_weights(self) -> csr_matrix:
        """[point, node] interpolation weights. A point without waves has none."""
        weights = normalised(self.cells @ self.climate.node_weights)
        weights.sort_indices()
        return weights

    @cached_property
    def slope(self) -> Array:
        """The tangent of the seabed's slope."""
        return self.sample(self.climate.seabed.slope).astype(np.float32)

    @cached_property
    def is_refracted(self) -> Array:
        return self.sample(self.climate.is_refracted) > 0

    @cached_property
    def computed(self) -> Array:
        """The indices of the points whose waves are worked out."""
        return np.flatnonzero(has_weights(self.node_weights) & (self.mesh.is_computed if self.mesh else True))

    def blocks(self) -> Iterator[Array]:
        """Those indices in parts whose transfer and nodes fit in memory.

        They follow the map's rows, as the file does. Refracted points need more of a node, and are kept apart.
        """
        fed = self.computed[np.argsort(self.cells.indices[self.cells.indptr[self.computed]], kind="stable")]
        for alike in (fed[self.is_refracted[fed]], fed[~self.is_refracted[fed]]):
            for batch in batches(len(alike), _POINTS_IN_A_BLOCK):
                weights = self.node_weights[alike[batch]]
                first_node = np.unique(weights.indices, return_inverse=True)[1][weights.indptr[:-1]]
                order = np.argsort(first_node, kind="stable")
                yield from (alike[batch][order[part]] for part in runs(first_node[order] // _NODES_IN_A_BLOCK))
