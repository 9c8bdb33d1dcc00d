"""Points of the sea to compute at, and the nodes that feed them."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csr_matrix, identity

from ..arrays import Array, batches, ratio, runs
from ..climate.node import NodeClimate
from ..climate.reader import Climate
from ..climate.transfer import Transfer
from ..geo.sampling import bilinear, has_weights, normalised
from ..geo.seabed import Seabed
from ..run import Run
from .local import Ground, Patch
from .refracted import Refracted
from .steps import SmoothGrid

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

    @classmethod
    def of_cells(cls, climate: Climate, cells: Array) -> Places:
        """Some cells of the map, by their flat indices."""
        whole = cls.of_map(climate)
        return cls(climate, whole.depth[cells], whole.mix[cells])

    def patches(self, run: Run, history: bool = False) -> Iterator[Patch]:
        """Each node with the places that it feeds, a few at a time. With `history`, nodes know their days and years."""
        done, nodes = 0, Nodes(self.climate, history)
        for block, transfer in self._blocks():
            by_node = self._links[block].tocsc()
            for number, node in nodes.load(np.flatnonzero(np.diff(by_node.indptr)), keep=transfer is not None):
                fed = slice(*by_node.indptr[number : number + 2])
                for batch in batches(fed.stop - fed.start, _PLACES_IN_A_PATCH * (1 if transfer else 4)):
                    run.advance(done / self._links.nnz)
                    rows, weights = by_node.indices[fed][batch], by_node.data[fed][batch]
                    done += len(rows)
                    yield Patch(*self._ground(block, rows, transfer), node, weights)

    def groups(self, run: Run, size: int) -> Iterator[tuple[dict[int, NodeClimate], Array, Ground]]:
        """Up to `size` places that the same nodes feed: those nodes with their history, and weights [place, node]."""
        done, total, nodes = 0, has_weights(self._links).sum(), Nodes(self.climate, history=True)
        for block, transfer in self._blocks():
            links = self._links[block]
            for members, feeding in nodes.in_groups(links, keep=transfer is not None):
                # A batch of like depths is mostly clear of the surf, and spared its formula.
                members = members[np.argsort(self.depth[block[members]], kind="stable")]
                weights = links[members].data.reshape(len(members), -1).astype(np.float32)
                weights /= weights.sum(axis=1, keepdims=True)
                for batch in np.array_split(np.arange(len(members)), len(members) // size + 1):
                    run.advance(done / total)
                    done += len(batch)
                    yield feeding, weights[batch], Ground(*self._ground(block, members[batch], transfer))

    @cached_property
    def seabed(self) -> Seabed:
        return Seabed(SmoothGrid.of(self.climate.grid), self.climate.seabed.depth)

    @cached_property
    def _links(self) -> csr_matrix:
        links = csr_matrix(self.mix @ self.climate.links)
        links.eliminate_zeros()
        links.sort_indices()
        return links

    @cached_property
    def _slope(self) -> Array:
        return self.mix @ self.seabed.slope.ravel()

    def _blocks(self) -> Iterator[tuple[Array, Transfer | None]]:
        """The places that keep the hindcast's waves, then the refracted ones with their transfer."""
        fed, is_refracted = has_weights(self._links), self.mix @ self.climate.is_refracted > 0
        if (fed & ~is_refracted).any():
            yield np.flatnonzero(fed & ~is_refracted), None
        refracted = np.flatnonzero(fed & is_refracted)
        for batch in batches(len(refracted), _PLACES_IN_A_BLOCK):
            yield refracted[batch], self._transfer(refracted[batch])

    def _ground(
        self, block: Array, rows: Array, transfer: Transfer | None
    ) -> tuple[Array, Array, Array, bool, Refracted | None]:
        places = block[rows]
        cells = self.mix.indices[self.mix.indptr[places]]
        turned = Refracted(transfer[rows], self.seabed.grid.north_at(cells)) if transfer else None
        return places, self.depth[places], self._slope[places], self.climate.nearshore != "none", turned

    def _transfer(self, places: Array) -> Transfer:
        mix = self.mix[places]
        if mix.nnz == len(places):
            return self.climate.transfer_at(mix.indices)
        cells = np.unique(mix.indices)
        return self.climate.transfer_at(cells).mixed(mix[:, cells])


class Nodes:
    """Neighbouring blocks of places share most of their nodes, so one block's are kept for the next."""

    def __init__(self, climate: Climate, history: bool) -> None:
        self._climate, self._history = climate, history
        self._kept: dict[int, NodeClimate] = {}

    def load(self, numbers: Array, keep: bool) -> Iterator[tuple[int, NodeClimate]]:
        # Threads may share the instance: at worst, one reads a node that another has just read.
        kept = self._kept
        known = {number: kept[number] for number in numbers if number in kept}
        new = np.array([number for number in numbers if number not in known], int)
        if len(kept) + len(new) > _NODES_KEPT:
            self._kept = kept = dict(known)
        yield from known.items()
        for number, node in zip(new, self._climate.nodes(new, self._history)):
            if keep and len(kept) < _NODES_KEPT:
                kept[number] = node
            yield number, node

    def in_groups(self, links: csr_matrix, keep: bool) -> Iterator[tuple[Array, dict[int, NodeClimate]]]:
        """The rows that have the same nodes, with those nodes. A node is held only until its last group is done."""
        marks = np.random.default_rng(0).integers(2**63, size=links.shape[1], dtype=np.uint64)
        signatures = np.add.reduceat(marks[links.indices], links.indptr[:-1])
        order = np.argsort(signatures, kind="stable")
        groups = [order[part] for part in runs(signatures[order])]
        by_group = links[[rows[0] for rows in groups]]
        by_node = by_group.tocsc()
        lacking, uses, held = np.diff(by_group.indptr), np.diff(by_node.indptr), {}
        for number, node in self.load(np.flatnonzero(uses), keep):
            held[number] = node
            waiting = by_node.indices[by_node.indptr[number] : by_node.indptr[number + 1]]
            lacking[waiting] -= 1
            for group in waiting[lacking[waiting] == 0]:
                numbers = by_group.indices[by_group.indptr[group] : by_group.indptr[group + 1]]
                uses[numbers] -= 1
                yield groups[group], {int(n): held[n] if uses[n] else held.pop(n) for n in numbers}


class Means:
    """Weighted means of figures at some places. A figure that is NaN has no weight."""

    def __init__(self, count: int) -> None:
        self.weights = np.zeros(count, np.float32)
        self._sums: dict[str, Array] = {}
        self._unknown: dict[str, Array] = {}  # the part of the weights that came with no figure

    def include(self, places: Array | slice, weights: Array, figures: dict[str, Array]) -> None:
        """Each call must bring the same figures."""
        weights = weights.astype(np.float32, copy=False)
        self.weights[places] += weights
        for name, values in figures.items():
            if name not in self._sums:
                self._sums[name] = np.zeros((len(self.weights), *values.shape[1:]), np.float32)
            weighted = (weights * values.T).T
            if (unknown := ~np.isfinite(weighted)).any():
                if name not in self._unknown:
                    self._unknown[name] = np.zeros_like(self._sums[name])
                self._unknown[name][places] += (weights * unknown.T).T
                weighted[unknown] = 0
            self._sums[name][places] += weighted

    def means(self) -> dict[str, Array]:
        """NaN where there was no figure."""
        return {
            name: ratio(sums.T, self.weights - np.transpose(self._unknown.get(name, np.float32(0)))).T
            for name, sums in self._sums.items()
        }


class Blend(Means):
    """Figures worked out for each node at a place, and averaged with the nodes' weights."""

    def __init__(self, places: Places) -> None:
        super().__init__(len(places.depth))

    def add(self, patch: Patch, figures: dict[str, Array]) -> None:
        self.include(patch.places, patch.weights, figures)
