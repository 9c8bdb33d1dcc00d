"""Points of the sea to compute at, and the nodes that feed them."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_matrix, identity

from ..arrays import Array, batches, ratio
from ..climate.node import NodeClimate
from ..climate.reader import Climate
from ..climate.transfer import Transfer
from ..geo.sampling import bilinear, has_weights, normalised
from ..run import Run
from .local import Patch
from .refracted import Refracted

# Small enough that the arrays [place, state] stay in the processor's cache.
_PLACES_IN_A_PATCH = 128
# The transfer of this many takes 60 MB.
_PLACES_IN_A_BLOCK = 16_384
_NODES_KEPT = 200


@dataclass(frozen=True)
class Places:
    climate: Climate
    depth: Array
    mix: csr_matrix  # [place, cell]

    @classmethod
    def of_map(cls, climate: Climate) -> Places:
        return cls(climate, climate.working_depth.ravel(), identity(climate.grid.size, np.float32, "csr"))

    @classmethod
    def between_cells(cls, climate: Climate, row: Array, column: Array, depth: Array) -> Places:
        """Points at their own depths, with the waves of the cells around them. Those on land get none."""
        has_waves = climate.has_waves.reshape(climate.grid.shape)
        return cls(climate, depth, normalised(bilinear(np.where(depth > 0, row, np.nan), column, has_waves)))

    def patches(self, run: Run, history: bool = False) -> Iterator[Patch]:
        """Each node with the places that it feeds, a few at a time. With `history`, nodes know their days and years."""
        climate = self.climate
        links, slope = csr_matrix(self.mix @ climate.links), self.mix @ climate.seabed.slope.ravel()
        is_refracted = self.mix @ climate.is_refracted > 0
        refracted = np.flatnonzero(is_refracted)
        blocks = [np.flatnonzero(~is_refracted & has_weights(links))]
        blocks += [refracted[block] for block in batches(len(refracted), _PLACES_IN_A_BLOCK)]
        done, nodes = 0, _Nodes(climate, history)
        for block in blocks:
            transfer = self._transfer(block) if is_refracted[block].any() else None
            by_node = links[block].tocsc()
            for number, node in nodes.load(np.flatnonzero(np.diff(by_node.indptr)), keep=transfer is not None):
                fed = slice(*by_node.indptr[number : number + 2])
                for batch in batches(fed.stop - fed.start, _PLACES_IN_A_PATCH * (1 if transfer else 4)):
                    run.advance(done / links.nnz)
                    rows, weights = by_node.indices[fed][batch], by_node.data[fed][batch]
                    places, done = block[rows], done + len(rows)
                    cells = self.mix.indices[self.mix.indptr[places]]
                    turned = Refracted(transfer[rows], climate.grid.north_at(cells)) if transfer else None
                    yield Patch(
                        node, places, weights, self.depth[places], slope[places], climate.nearshore != "none", turned
                    )

    def _transfer(self, places: Array) -> Transfer:
        mix = self.mix[places]
        cells = np.unique(mix.indices)
        return self.climate.transfer_at(cells).mixed(mix[:, cells])


class _Nodes:
    """Neighbouring blocks of places share most of their nodes, so one block's are kept for the next."""

    def __init__(self, climate: Climate, history: bool) -> None:
        self._climate, self._history = climate, history
        self._kept: dict[int, NodeClimate] = {}

    def load(self, numbers: Array, keep: bool) -> Iterator[tuple[int, NodeClimate]]:
        self._kept = {number: self._kept[number] for number in numbers if number in self._kept}
        new = np.array([number for number in numbers if number not in self._kept], int)
        yield from list(self._kept.items())
        for number, node in zip(new, self._climate.nodes(new, self._history)):
            if keep and len(self._kept) < _NODES_KEPT:
                self._kept[number] = node
            yield number, node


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
