"""Solving the way to the coast once, into the tables that serve every sea state.

Each table is made relative to the source's nodes, so that nothing that the source has done is done again, and fades
out as the trust in the source rises.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..arrays import Array, batches
from ..climate.layout import TRANSFER_VARIABLES
from ..climate.transfer import SURF_HEIGHTS, SURF_LEVELS, SURF_PERIODS, TRANSFER_PERIODS, Transfer, lit_share
from ..geo.sampling import row_sums
from ..parallel.executor import Check, Executor
from ..physics.directions import SECTORS, broadly_smoothed
from ..run import Run
from .edges import QUADRANT, Edges
from .fetch import solve_fetch
from .linear import solve_linear
from .problem import Problem
from .surf import filled_in_the_dark, solve_saturation
from .sweeps import Medium

# Periods are solved together up to this many unknowns times periods, which takes some 300 MB on each thread.
_CELL_PERIODS_AT_ONCE = 200_000
_CELLS_AT_ONCE = 16_384
_SHORTEST = 0.5  # of Te: a Bretschneider spectrum has 2 % of its flux in shorter periods

Packed = dict[str, Array]  # as the climate file's variables
Parts = list[tuple[Any, Packed]]  # with the part of the variables that each fills


def solve_tables(
    problem: Problem,
    friction: float,
    te: float,
    store: Callable[[Any, Packed], None],
    executor: Executor,
    run: Run,
) -> None:
    """Store the linear transfer, the saturation heights and the fetches.

    `te` is the least of the nodes' mean energy periods, in s. Periods too short to carry energy beside it take the
    transfer of the shortest that is solved.
    """
    first = max(int(np.searchsorted(TRANSFER_PERIODS, _SHORTEST * te)) - 1, 0)
    solved_for = np.maximum(np.arange(len(TRANSFER_PERIODS)), first)
    sizes = batches(len(TRANSFER_PERIODS) - first, _CELL_PERIODS_AT_ONCE // len(problem.domain.cells))
    groups = [(np.flatnonzero(np.isin(solved_for, own)), own) for own in (np.r_[size] + first for size in sizes)]
    tasks: list[tuple[Callable[..., Parts], Any]] = [(_transfer_parts, periods) for periods in groups]
    tasks += [(_saturation_parts, period) for period in range(len(SURF_PERIODS))] + [(_fetch_parts, None)]
    for done, parts in enumerate(executor.map(_Solver(problem, friction), tasks, run), 1):
        for where, packed in parts:
            run.check()
            store(where, packed)
        run.advance(done / len(tasks))


def saturation_roots(problem: Problem, friction: float, period: float, check: Check) -> Array:
    """Hs^−½ [cell, level, height, direction] for one Te in s, as the file keeps it."""
    whole, gain = solve_saturation(problem.domain, friction, period, check)
    at_nodes = problem.anchors @ whole.reshape(len(whole), -1)
    lit_at_nodes = lit_share(problem.anchors @ gain[:, 0] + 1 - row_sums(problem.anchors)[:, None]).astype(np.float32)
    result = np.empty((len(problem.cells), *whole.shape[1:]), np.float32)
    for batch in batches(len(result), _CELLS_AT_ONCE):
        cells, weights = problem.cells[batch], problem.node_weights[batch].astype(np.float32)
        beyond = np.maximum(whole[cells] - (weights @ at_nodes).reshape(result[batch].shape), 0)
        if problem.anchors.nnz:
            # What a node has from a side that is dark there has not come that way: see `Transfer.beyond`.
            lit = (weights @ lit_at_nodes)[:, None]
            beyond = filled_in_the_dark(beyond, gain[cells] * (lit + np.float32(1e-6)), lit)
        result[batch] = np.sqrt(np.sqrt(np.sqrt(np.minimum(beyond * (1 - problem.trust[batch, None, None]), 1e8))))
    return result.reshape(len(result), len(SURF_LEVELS), len(SURF_HEIGHTS), -1)


def open_sectors(problem: Problem, check: Check) -> Array:
    """[node, sector]: a broad distribution over the sectors of the grid's north in which each node sees open sea."""
    domain = replace(problem.domain, driven=np.zeros_like(problem.domain.driven))
    share = solve_fetch(domain, 0, check)[0][domain.unknown[problem.node_cells]] + 1e-6
    weights = share * broadly_smoothed(share) ** 3
    return weights / weights.sum(axis=1, keepdims=True)


@dataclass(frozen=True)
class _Solver:
    problem: Problem
    friction: float

    def __call__(self, task: tuple[Callable[..., Parts], Any], check: Check) -> Parts:
        return task[0](self.problem, self.friction, task[1], check)


def _transfer_parts(problem: Problem, friction: float, group: tuple[Array, Array], check: Check) -> Parts:
    """`group` has the indices of the periods that are stored, and of those that are solved for them."""
    stored, periods = group
    medium, edges = Medium(problem.domain, TRANSFER_PERIODS[periods], friction), Edges(problem.domain)
    shape = len(medium.periods), 3, len(SECTORS)
    at_cells, at_nodes = (np.empty((count, *shape), np.float32) for count in problem.node_weights.shape)
    for homes in problem.domain.homes_at_once:
        for home, moments in zip(homes, solve_linear(medium, edges, homes, check)):
            own = np.s_[..., home * QUADRANT : (home + 1) * QUADRANT]
            at_cells[own] = moments[problem.cells]
            at_nodes[own] = (problem.anchors @ moments.reshape(len(moments), -1)).reshape(-1, *moments.shape[1:])
    felt, parts = _toward_none(_as_transfer(at_nodes), 1, 1 - row_sums(problem.anchors)), []
    for batch in batches(len(problem.cells), _CELLS_AT_ONCE):
        check()
        transfer, trust = _as_transfer(at_cells[batch]), problem.trust[batch]
        if problem.anchors.nnz:
            transfer = transfer.beyond(felt.mixed(problem.node_weights[batch]))
        packed, source = _packed(**_toward_none(transfer, 1 - trust, trust).packed()), np.searchsorted(periods, stored)
        where = batch, slice(stored[0], stored[-1] + 1)
        parts.append((where, {name: values[:, source] for name, values in packed.items()}))
    return parts


def _saturation_parts(problem: Problem, friction: float, period: int, check: Check) -> Parts:
    roots = saturation_roots(problem, friction, SURF_PERIODS[period], check)
    return [
        (np.s_[cells, :, period], _packed(saturation=roots[cells])) for cells in batches(len(roots), _CELLS_AT_ONCE)
    ]


def _fetch_parts(problem: Problem, friction: float, _: None, check: Check) -> Parts:
    """A node's own fetch counts for a cell as far as the node's waves reach it."""
    share, fetch = solve_fetch(problem.domain, friction, check)
    exposure, parts = share.mean(axis=1), []
    at_nodes = problem.anchors @ fetch
    node_exposure = problem.anchors @ exposure + 1 - row_sums(problem.anchors)
    for batch in batches(len(problem.cells), _CELLS_AT_ONCE):
        node_weights, cells = problem.node_weights[batch], problem.cells[batch]
        reached = np.minimum(exposure[cells] / (node_weights @ node_exposure + 1e-9), 1)
        beyond = np.maximum(fetch[cells] - reached[:, None] * (node_weights @ at_nodes), 0) * (
            1 - problem.trust[batch, None]
        )
        parts.append((batch, _packed(fetch=np.sqrt(beyond))))
    return parts


def _packed(**values: Array) -> Packed:
    return {f"transfer_{name}": TRANSFER_VARIABLES[f"transfer_{name}"].pack(part) for name, part in values.items()}


def _toward_none(transfer: Transfer, own: Array | float, unchanged: Array) -> Transfer:
    """A blend, with weights for each place, of a transfer and of waves that are left as they are."""
    own, unchanged = (np.reshape(weight, (-1, 1, 1)).astype(np.float32) for weight in (own, unchanged))
    return Transfer(unchanged + own * transfer.gain, unchanged + own * transfer.moment)


def _as_transfer(moments: Array) -> Transfer:
    gain, sine, cosine = moments.transpose(2, 0, 1, 3)
    return Transfer(gain, (cosine + 1j * sine) * np.exp(-1j * np.radians(SECTORS % 90)).astype(np.complex64))
