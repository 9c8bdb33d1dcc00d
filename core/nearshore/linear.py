"""The linear energy balance: refraction, shoaling, shelter and friction, for every offshore sector at once."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache

import numpy as np

from ..arrays import Array
from ..physics.directions import SECTORS
from .edges import QUADRANT, Edges
from .sweeps import Diagonal, Medium, Sweep, factorised, substitute

# Quadrants to sweep, counted from the one that the waves start in. The last is closed: what would turn out of it stays
# in its outermost direction. Only what turns on out of the opposite quadrant is lost: it is trapped on a shoal.
_SWEEPS = (0, 1, -1, 0, 1, -1, 2, 0)
_NEGLIGIBLE = 1e-4  # of the offshore flux


def solve_linear(medium: Medium, edges: Edges, homes: Array, check: Callable[[], None]) -> Array:
    """The response to a unit flux from each sector of some quadrants, as [home, unknown, period, moment, sector].

    The moments are the sums of F, F·sin φ and F·cos φ over the local directions, φ counting from the start of the
    home quadrant. Each sweep adds its part.
    """
    domain, directions = medium.domain, SECTORS[:QUADRANT]
    shape = (len(homes) * len(domain.cells), len(medium.periods), QUADRANT)
    moments = np.zeros((*shape[:2], 3 * QUADRANT), np.float32)
    # By the offset of a quadrant: the sources that wait at its first direction (0) and at its last (−1).
    waiting: list[dict[int, Array]] = [{}, {}, {}, {}]
    cell_size = np.tile((np.maximum(domain.width, domain.height) * domain.mesh.sides).flat[domain.cells], len(homes))
    unvisited, sweep_of = {0, 1, 2, 3}, cache(lambda offset: Sweep(medium, (homes + offset) % 4, directions))

    def prepare(items: Diagonal) -> list[Array]:
        check()
        clockwise, anticlockwise = items.clockwise, items.anticlockwise
        if number == len(_SWEEPS) - 1:
            clockwise[-1] = anticlockwise[0] = 0
        leaving = items.across + items.down + clockwise + anticlockwise + items.friction
        pivots, *shares = factorised(leaving, clockwise, anticlockwise, items.solved)
        entering = (np.moveaxis(sources[end].take(items.places, 0), 2, 0).copy() * pivots[end] for end in sources)
        return [(items.across * pivots)[:, None], (items.down * pivots)[:, None], *shares, *entering]

    def step(items: Diagonal, flux: Array, above: Array, *prepared: Array) -> Array:
        across, down, forward, backward, *entering = prepared
        flux *= across
        above *= down
        flux += above
        for end, source in zip(sources, entering):
            flux[end] += source
        substitute(flux, forward, backward)
        for end, turned in exits.items():
            _add(turned, items.places, flux[end] * (items.clockwise if end else items.anticlockwise)[end])
        if number == 0:
            flux[range(QUADRANT), range(QUADRANT)] += 1 - items.solved
        _add(moments, items.places, (weights @ flux.reshape(QUADRANT, -1)).reshape(-1, *flux.shape[2:]))
        return flux

    for number, offset in enumerate(_SWEEPS):
        sweep, angle = sweep_of(offset), np.radians(directions + 90 * offset)
        weights = np.stack([np.ones(QUADRANT), np.sin(angle), np.cos(angle)]).astype(np.float32)
        inflow = np.zeros((QUADRANT, QUADRANT, len(sweep.edges), shape[1]), np.float32)
        if offset % 4 in unvisited:
            inflow = edges.inflow(medium.periods, homes[sweep.edge_lanes], sweep.edges, directions + 90 * offset)
        unvisited.discard(offset % 4)
        sources, waiting[offset] = waiting[offset], {}
        strength = sum((source.reshape(shape[0], -1).max(axis=1) for source in sources.values()), 0 * cell_size)
        starts = None if number == 0 or inflow.any() else strength * cell_size > _NEGLIGIBLE
        exits = {
            end: waiting[(offset + side) % 4].setdefault(-1 - end, np.zeros(shape, np.float32))
            for end, side in ((0, -1), (-1, 1))
            if (offset + side) % 4 in np.mod(_SWEEPS[number + 1 :], 4)
        }
        sweep.march(inflow, step, starts, prepare)
    return moments.reshape(len(homes), -1, shape[1], 3, QUADRANT)


def _add(sums: Array, places: Array, values: Array) -> None:
    """Add values [case, item, period] to sums [place, period, case]."""
    sums[places] = sums.take(places, 0) + values.transpose(1, 2, 0)
