"""The power's figures in the refracted cells, a block of the file's transfer at a time."""

from __future__ import annotations

from collections.abc import Iterator
from threading import Lock

import numpy as np
from scipy.sparse import csr_matrix

from ..arrays import Array, batches, runs
from ..climate.node import NodeClimate
from ..climate.transfer import ONTO_TRANSFER_PERIODS, Transfer
from ..nearshore.local import Ground, Patch
from ..nearshore.places import Means, Nodes, Places, signatures_of
from ..nearshore.refracted import Refracted, turned
from ..nearshore.roses import local_roses
from ..run import Run
from ..threads import in_threads
from ..waves.directions import strongest_direction
from .figures import Figures, Request
from .formulas import FORMULAS
from .pooled import PooledFigures

import os
_CELLS_IN_A_BLOCK = 16_384
_POOLED_AT_ONCE, _EXACT_AT_ONCE = int(os.environ.get("B", 1024)), 128
# Pooling pays for this many cells with the same nodes.
_LEAST_FOR_A_POOL = 150
# A pool's cells have the same true north within this many degrees.
_NORTH_STEP = 0.5


def refracted_figures(places: Places, cells: Array, request: Request, run: Run) -> Iterator[tuple[Array, Figures]]:
    """For some rising cells of the map, a block at a time."""
    job = _Job(places, cells, request, run)
    blocks = list(batches(len(cells), _CELLS_IN_A_BLOCK))
    tasks = ((block, places.climate.transfer_part("amplitude", cells[block])) for block in blocks)
    for block, figures in zip(blocks, in_threads(lambda task: job.figures(*task), tasks)):
        job.finish(block)
        run.advance(block.stop / len(cells))
        yield cells[block], figures


class _Job:
    """Cells with the same nodes are a group. Large groups are pooled, and the rest worked out node by node."""

    def __init__(self, places: Places, cells: Array, request: Request, run: Run) -> None:
        self._climate, self._cells, self._request, self._run = places.climate, cells, request, run
        self._links = places.climate.links[cells]
        self._depth, self._slope = places.depth[cells], places.seabed.slope.ravel()[cells]
        up = places.seabed.grid.steps[1].ravel()[cells]
        self._north = np.degrees(np.arctan2(up.real, up.imag))
        self._nodes = Nodes(places.climate, history=False)

        zone = np.floor((self._north + 180) / _NORTH_STEP).astype(np.uint64)
        _, self._group, sizes = np.unique(signatures_of(self._links) + zone, return_inverse=True, return_counts=True)
        self._group_north = np.bincount(self._group, self._north) / sizes
        self._is_pooled = (sizes >= _LEAST_FOR_A_POOL) & (request.formula is FORMULAS["spectral"])
        self._last = np.zeros(len(sizes), int)
        self._last[self._group] = np.arange(len(cells))
        self._pools: dict[int, PooledFigures] = {}
        self._lock = Lock()

    def figures(self, block: slice, amplitude: Array) -> Figures:
        gain, links = np.square(amplitude, out=amplitude), self._links[block]
        group, means = self._group[block], Means(len(gain))
        is_pooled = self._is_pooled[group]
        pooled_nodes = set(np.unique(links[is_pooled].indices).tolist())
        alone = np.flatnonzero(~is_pooled)
        by_node = links[alone].tocsc()
        held, numbers = {}, np.unique(links.indices)
        fluxes = np.zeros((len(numbers), gain[0].size), np.float32)
        kept = []  # cells, nodes, and the weights of their fluxes

        for number, node in self._nodes.load(numbers, keep=True):
            self._run.check()
            if not self._request.is_met_by(node):
                continue
            fluxes[np.searchsorted(numbers, number)] = (ONTO_TRANSFER_PERIODS.T @ self._request.flux_of(node)).ravel()
            if number in pooled_nodes:
                held[number] = node
            fed = slice(*by_node.indptr[number : number + 2])
            for batch in batches(fed.stop - fed.start, _EXACT_AT_ONCE):
                self._run.check()
                rows, weights = alone[by_node.indices[fed][batch]], by_node.data[fed][batch]
                figures = self._request.figures(Patch(*self._ground(block, rows, gain), node, weights))
                kept.append((rows, np.full(len(rows), number), weights * figures.pop("kept", 0)))
                means.include(rows, weights, figures)

        # A batch of like depths is mostly clear of the surf, and spared its formula.
        order = np.flatnonzero(is_pooled)
        order = order[np.lexsort((self._depth[block][order], group[order]))]
        for members in (order[part] for part in runs(group[order])):
            feeding = links.indices[links.indptr[members[0]] : links.indptr[members[0] + 1]]
            useful = np.flatnonzero([number in held for number in feeding])
            if not len(useful):
                continue
            pool = self._pool(group[members[0]], [held[number] for number in feeding[useful]])
            for rows in np.array_split(members, -(-len(members) // _POOLED_AT_ONCE)):
                self._run.check()
                weights = links.data[links.indptr[rows, None] + useful]
                ground = Ground(*self._ground(block, rows, gain))
                figures = pool.at(ground, ground.refracted.transfer.gain, self._north[block][rows])
                kept.append((rows.repeat(len(useful)), np.tile(feeding[useful], len(rows)), (weights * figures.pop("kept", 0)).ravel()))
                means.include(rows, np.ones(len(rows)), {name: _blended(values, weights) for name, values in figures.items()})

        figures = means.means()
        if figures and self._climate.has_directions and not self._request.monthly:
            rows, nodes, weights = map(np.concatenate, zip(*kept))
            mix = csr_matrix((weights.astype(np.float32), (rows, np.searchsorted(numbers, nodes))), (len(gain), len(numbers)))
            north = self._north[block]
            for batch in batches(len(gain), _POOLED_AT_ONCE):
                gain[batch] *= turned((mix[batch] @ fluxes).reshape(gain[batch].shape), -north[batch])
            self._run.check()
            roses = local_roses(self._climate, self._cells[block], gain, north)
            figures["direction"], figures["directionality"] = strongest_direction(roses)
        return figures

    def finish(self, block: slice) -> None:
        """Let go of the pools that no later block needs."""
        with self._lock:
            self._pools = {group: pool for group, pool in self._pools.items() if self._last[group] >= block.stop}

    def _pool(self, group: int, nodes: list[NodeClimate]) -> PooledFigures:
        with self._lock:
            if group not in self._pools:
                self._pools[group] = PooledFigures(nodes, self._request, self._group_north[group])
            return self._pools[group]

    def _ground(self, block: slice, rows: Array, gain: Array) -> tuple[Array, Array, Array, bool, Refracted]:
        cells = block.start + rows
        north = float(np.angle(np.exp(1j * np.radians(self._north[cells])).mean(), deg=True))
        return rows, self._depth[cells], self._slope[cells], True, Refracted(Transfer.unturned(gain.take(rows, axis=0)), north)


def _blended(values: Array, weights: Array) -> Array:
    """From [place, …, node]. A figure that is NaN has no weight."""
    known = np.isfinite(values)
    if known.all():
        return np.einsum("p...n,pn->p...", values, weights / weights.sum(axis=1, keepdims=True))
    from ..arrays import ratio
    return ratio(*(np.einsum("p...n,pn->p...", part, weights) for part in (np.where(known, values, 0), known)))
