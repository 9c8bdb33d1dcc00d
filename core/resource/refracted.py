"""The power's figures in the refracted cells, a block of the file's transfer at a time."""

from __future__ import annotations

from collections.abc import Iterator
from threading import Lock, Semaphore
from weakref import WeakKeyDictionary

import numpy as np
from scipy.sparse import csr_matrix

from ..arrays import Array, batches, ratio, runs
from ..climate.node import NodeClimate
from ..climate.transfer import ONTO_TRANSFER_PERIODS, TRANSFER_PERIODS, Transfer
from ..nearshore.lattice import fineness_for
from ..nearshore.local import Patch
from ..nearshore.places import Means, Nodes, Places
from ..nearshore.refracted import Refracted, turned
from ..nearshore.roses import Turns
from ..run import Run
from ..threads import in_threads, product
from ..waves.directions import SECTORS, strongest_direction
from .by_kind import FiguresByKind
from .figures import Figures, Request, scaled
from .formulas import FORMULAS
from .thinning import Signs, thinned

import os
# A block's gains take 85 MB.
_CELLS_IN_A_BLOCK, _BLOCKS_HELD = int(os.environ.get("BL", 65_536)), 3
_CELLS_BY_KIND, _CELLS_BY_STATE = int(os.environ.get("B", 768)), 128  # at once
# Sums by kind pay for a node with this many cells, and thinning for a block with this many to each node.
_LEAST_BY_KIND, _LEAST_TO_THIN = 100, 1000
# The cells of a patch have the same true north within this many degrees.
_NORTH_STEP = 0.5

# [period and sector, band]: three bands of periods, by twelve of sectors.
_BANDS = np.kron(*(np.eye(count // 3).repeat(3, axis=0) for count in (len(TRANSFER_PERIODS), len(SECTORS))))


def refracted_figures(places: Places, cells: Array, request: Request, run: Run) -> Iterator[tuple[Array, Figures]]:
    """For some rising cells of the map. This thread reads the gains while the others work."""
    climate, nodes, room = places.climate, _Nodes(places, cells, request), Semaphore(_BLOCKS_HELD)
    row = cells // climate.grid.columns
    blocks = runs(np.searchsorted(row, row) // _CELLS_IN_A_BLOCK)  # of whole rows
    slope, up = places.seabed.slope.ravel(), places.seabed.grid.steps[1].ravel()

    def tasks() -> Iterator[tuple[Array, Array]]:
        for block in blocks:
            while not room.acquire(timeout=0.2):
                run.check()
            run.advance(block.start / len(cells))
            yield cells[block], climate.transfer_part("amplitude", cells[block])

    def work(task: tuple[Array, Array]) -> tuple[Array, Figures]:
        try:
            here, amplitude = task
            north = np.degrees(np.arctan2(up[here].real, up[here].imag))
            gain = np.square(amplitude, out=amplitude)
            return here, _Block(places, here, slope[here], north, gain, nodes, request, run).figures()
        finally:
            room.release()

    return in_threads(work, tasks())


class _Nodes:
    """The nodes that the blocks share, and what is worked out once for each."""

    def __init__(self, places: Places, cells: Array, request: Request) -> None:
        self._nodes, self._request, self._lock = Nodes(places.climate, history=False), request, Lock()
        self._fed = np.bincount(places.climate.links[cells].indices)
        self._by_kind: WeakKeyDictionary[NodeClimate, FiguresByKind] = WeakKeyDictionary()

    def load(self, numbers: Array) -> Iterator[tuple[int, NodeClimate]]:
        return (item for item in self._nodes.load(numbers, keep=True) if self._request.is_met_by(item[1]))

    def by_kind(self, number: int, node: NodeClimate) -> FiguresByKind | None:
        if self._fed[number] < _LEAST_BY_KIND or self._request.formula is not FORMULAS["spectral"]:
            return None
        with self._lock:
            if node not in self._by_kind:
                self._by_kind[node] = FiguresByKind(node, self._request)
            return self._by_kind[node]


class _Block:
    def __init__(
        self, places: Places, cells: Array, slope: Array, north: Array, gain: Array, nodes: _Nodes, request: Request, run: Run
    ) -> None:
        self._climate, self._nodes, self._request, self._run = places.climate, nodes, request, run
        self._cells, self._depth, self._slope, self._north, self._gain = cells, places.depth[cells], slope, north, gain
        links = places.climate.links[cells]
        # The links count the block's own nodes.
        self._numbers = np.flatnonzero(np.bincount(links.indices))
        self._links = csr_matrix((links.data, np.searchsorted(self._numbers, links.indices), links.indptr))
        self._fluxes = np.zeros((len(self._numbers), *gain.shape[1:]), np.float32)
        self._turns = Turns(places.climate, cells)

    def figures(self) -> Figures:
        if len(self._cells) < _LEAST_TO_THIN * len(self._numbers):
            return self._work_out(np.arange(len(self._cells)))
        return thinned(self._signs(), self._work_out)

    def _loaded(self) -> Iterator[tuple[int, NodeClimate]]:
        for number, node in self._nodes.load(self._numbers):
            self._run.check()
            index = int(np.searchsorted(self._numbers, number))
            if not self._fluxes[index].any():
                self._fluxes[index] = ONTO_TRANSFER_PERIODS.T @ self._request.flux_of(node)
            yield index, node

    def _signs(self) -> Signs:
        fineness = max((fineness_for(node.sample(self._request.months, True)) for _, node in self._loaded()), default=1)
        count, links = len(self._numbers), self._links
        fluxes = turned(self._fluxes, np.full(count, -_mean_bearing(self._north))).reshape(count, -1)
        usual = fluxes.mean(axis=0)[:, None] * _BANDS + 1e-12 * _BANDS
        sums = product(self._gain.reshape(len(self._cells), -1), np.c_[fluxes.T, usual / usual.sum(axis=0)].astype(np.float32))
        of_links = sums[np.repeat(np.arange(len(sums)), np.diff(links.indptr)), links.indices] * links.data
        power = np.add.reduceat(of_links, links.indptr[:-1])
        row, column = np.divmod(self._cells, self._climate.grid.columns)
        return Signs(row, column, self._depth, np.minimum(self._slope, 0.1), power, sums[:, count:].copy(), usual.sum(axis=0), fineness)

    def _work_out(self, rows: Array) -> Figures:
        if os.environ.get("V"): print("  work", len(rows))
        by_node, means = self._links[rows].tocsc(), Means(len(rows))
        weights = np.zeros(len(rows), np.float32)
        unbroken = by_node.copy()
        unbroken.data[:] = 0
        for index, node in self._loaded():
            fed = np.arange(*by_node.indptr[index : index + 2])
            by_kind = self._nodes.by_kind(self._numbers[index], node) if len(fed) else None
            for batch in self._patches(rows[by_node.indices[fed]], _CELLS_BY_KIND if by_kind else _CELLS_BY_STATE):
                self._run.check()
                links = fed[batch]
                places, here = by_node.indices[links], rows[by_node.indices[links]]
                refracted = Refracted(Transfer.unturned(self._gain.take(here, axis=0)), _mean_bearing(self._north[here]))
                patch = Patch(places, self._depth[here], self._slope[here], True, refracted, node, by_node.data[links])
                figures = by_kind.figures(patch, refracted) if by_kind else self._request.figures(patch)
                unbroken.data[links] = patch.weights * figures["kept"]
                weights[places] += patch.weights
                means.include(places, patch.weights, figures)
        figures = means.means()
        if not figures:
            return figures

        # A patch has one north. The flux that arrives has each cell's own, and mends the figures.
        arriving, mixing = np.empty((len(rows), *self._gain.shape[1:]), np.float32), unbroken.tocsr()
        for batch in batches(len(rows), 2048):
            flux = (mixing[batch] @ self._fluxes.reshape(len(self._fluxes), -1)).reshape(arriving[batch].shape)
            arriving[batch] = turned(flux, -self._north[rows[batch]]) * self._gain.take(rows[batch], axis=0)
        power = np.einsum("cps->c", arriving)
        figures = scaled(figures, ratio(power, figures["power"] * weights, 1.0))
        if self._climate.has_directions and not self._request.monthly:
            roses = self._turns.roses(rows, arriving, self._north[rows], self._run)
            figures["direction"], figures["directionality"] = strongest_direction(roses)
        return figures

    def _patches(self, rows: Array, size: int) -> Iterator[Array]:
        """Indices into the rows. A patch of like depths is mostly clear of the surf, and spared its formula."""
        north = self._north[rows]
        zone = (north - north.min(initial=180)) // _NORTH_STEP
        order = np.lexsort((self._depth[rows], zone))
        for part in runs(zone[order]):
            yield from np.array_split(order[part], -(-(part.stop - part.start) // size))


def _mean_bearing(bearings: Array) -> float:
    angles = np.radians(bearings)
    return float(np.degrees(np.arctan2(np.sin(angles).sum(), np.cos(angles).sum())))
