"""Points of the sea to compute at, and the nodes that feed them."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import TypeVar

import numpy as np
from scipy.sparse import csr_matrix

from ..arrays import Array, batches, ratio
from ..climate.node import NodeClimate
from ..climate.reader import Climate
from ..geo.sampling import bilinear, normalised
from ..run import Run
from .local import Patch

Prepared = TypeVar("Prepared")

_PLACES_AT_ONCE = 512


@dataclass(frozen=True)
class Places:
    climate: Climate
    depth: Array
    slope: Array
    links: csr_matrix  # [place, node]

    @classmethod
    def of_map(cls, climate: Climate) -> Places:
        return cls(climate, climate.working_depth.ravel(), climate.seabed.slope.ravel(), climate.links)

    @classmethod
    def between_cells(cls, climate: Climate, row: Array, column: Array, depth: Array) -> Places:
        """Points at their own depths, with the nodes of the cells around them. Those on land get none."""
        has_waves = (np.diff(climate.links.indptr) > 0).reshape(climate.grid.shape)
        mix = normalised(bilinear(np.where(depth > 0, row, np.nan), column, has_waves))
        return cls(climate, depth, mix @ climate.seabed.slope.ravel(), csr_matrix(mix @ climate.links))

    def patches(
        self, prepare: Callable[[NodeClimate], Prepared], run: Run, history: bool = False
    ) -> Iterator[tuple[Patch, Prepared]]:
        """Each node with the places that it feeds, a batch at a time, and with what `prepare` made of the node."""
        by_node = self.links.tocsc()
        used = np.flatnonzero(np.diff(by_node.indptr))
        for number, node in zip(used, self.climate.nodes(used, history)):
            prepared = prepare(node)
            start, stop = by_node.indptr[number : number + 2]
            for batch in batches(stop - start, _PLACES_AT_ONCE):
                run.advance((start + batch.start) / by_node.nnz)
                places, weights = by_node.indices[start:stop][batch], by_node.data[start:stop][batch]
                breaks = self.climate.nearshore != "none"
                yield Patch(node, places, weights, self.depth[places], self.slope[places], breaks), prepared


class Blend:
    """Figures worked out for each node at a place, and averaged with the nodes' weights."""

    def __init__(self, places: Places) -> None:
        self._count = len(places.depth)
        self._sums: dict[str, Array] = {}
        self._weights: dict[str, Array] = {}

    def add(self, patch: Patch, figures: dict[str, Array]) -> None:
        for name, values in figures.items():
            if name not in self._sums:
                self._sums[name] = np.zeros((self._count, *values.shape[1:]), np.float32)
                self._weights[name] = np.zeros_like(self._sums[name])
            known = np.isfinite(values)
            weights = patch.weights.reshape(-1, *[1] * (values.ndim - 1))
            self._sums[name][patch.places] += weights * np.where(known, values, 0)
            self._weights[name][patch.places] += weights * known

    def means(self) -> dict[str, Array]:
        """NaN where no node had a figure."""
        return {name: ratio(sums, self._weights[name]) for name, sums in self._sums.items()}
