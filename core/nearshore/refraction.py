"""Solving the refraction over a map and its surroundings, for every period and offshore sector."""

from __future__ import annotations

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np
from scipy import ndimage

from ..arrays import Array, batches
from ..climate.transfer import TRANSFER_PERIODS, Transfer
from ..geo.sampling import interpolate
from ..geo.seabed import Seabed
from ..run import Run
from ..waves.directions import SECTORS
from .edges import Edges
from .sweeps import QUADRANT, Domain, Medium, solve

FRICTION = 0.038  # m²/s³, JONSWAP's value for swell

# Periods are solved together up to this many cells times periods, which takes some 300 MB on each thread.
_CELL_PERIODS_AT_ONCE = 900_000
_THREADS = 2

Store = Callable[[slice, slice, slice, Transfer], None]  # of some cells, periods and sectors


def build_domain(
    seabed: Seabed, trust: Array, surroundings: Seabed, outer_trust: Array, source_depth: Array
) -> tuple[Domain, Array]:
    """The map's cells inside those of the surroundings, and where in that grid each cell of the map is.

    `outer_trust` and `source_depth` are on the grid of the surroundings.
    """
    grid, outer = seabed.grid, surroundings.grid
    x, widths, columns = _axis(grid.x, grid.dx, outer.bounds[::2], outer.dx)
    south_up, heights, rows = _axis(-grid.y, grid.dy, (-outer.bounds[3], -outer.bounds[1]), outer.dy)
    position = [index.ravel().round(6) for index in outer.position(*np.meshgrid(x, -south_up))]
    shape = len(heights), len(widths)

    def sampled(values: Array) -> Array:
        return interpolate(values, *position).reshape(shape)

    depth = np.where(
        sampled(np.where(np.isnan(surroundings.depth), np.nan, surroundings.wet)) < 0.5,
        0,
        sampled(surroundings.water_depth),
    )
    depth[rows, columns] = seabed.depth
    # Unsurveyed cells are like the nearest known ones, so that waves reach the edge of a survey.
    depth = depth[tuple(ndimage.distance_transform_edt(np.isnan(depth), return_distances=False, return_indices=True))]
    depth = np.where(depth > 0, depth, np.nan).astype(np.float32)
    driven = sampled(outer_trust) > 0.999
    driven[rows, columns] = trust >= 1

    rim = np.r_[depth[[0, -1]].ravel(), depth[:, [0, -1]].ravel()]
    across, up = (np.abs(step) for step in outer.steps)
    domain = Domain(
        depth=depth,
        width=(sampled(across) / outer.dx * widths).astype(np.float32),
        height=(sampled(up) / outer.dy * heights[:, None]).astype(np.float32),
        driven=driven & np.isfinite(depth),
        # The deepest edge takes the source's waves as they are.
        edge_depth=np.fmin(sampled(source_depth), np.fmax.reduce(rim)).astype(np.float32),
    )
    return domain, np.arange(depth.size).reshape(shape)[rows, columns]


def refract(domain: Domain, cells: Array, trust: Array, friction: float, store: Store, run: Run) -> None:
    """Store the transfer to these cells of the domain, blended toward none as the trust in the hindcast rises."""
    edges = Edges(domain)
    groups = list(batches(len(TRANSFER_PERIODS), _CELL_PERIODS_AT_ONCE // domain.depth.size))

    def solve_quadrant(medium: Medium, periods: slice, home: int) -> None:
        moments = solve(medium, home, partial(edges.inflow, medium.periods, home), run.check)
        sectors = slice(home * QUADRANT, (home + 1) * QUADRANT)
        from_sector = np.exp(-1j * np.radians(SECTORS[sectors])).astype(np.complex64)
        for batch in batches(len(cells), 65_536):
            run.check()
            gain, sine, cosine = moments[cells[batch]].transpose(1, 0, 3, 2)
            kept = trust[batch, None, None].astype(np.float32)
            turn = (cosine + 1j * sine) * from_sector
            store(batch, periods, sectors, Transfer(kept + (1 - kept) * gain, kept + (1 - kept) * turn))

    with ThreadPoolExecutor(_THREADS) as pool:
        for number, periods in enumerate(groups):
            medium = Medium(domain, TRANSFER_PERIODS[periods], friction)
            for done, _ in enumerate(pool.map(partial(solve_quadrant, medium, periods), range(4)), 1):
                run.advance((number + done / 4) / len(groups))


def _axis(centres: Array, size: float, ends: tuple[float, ...], outer_size: float) -> tuple[Array, Array, slice]:
    """A rising axis carried on to the ends in cells of another size: centres, sizes, and where the old part is."""
    low, high = centres[0] - size / 2, centres[-1] + size / 2
    before, after = (np.arange(max(int(gap / outer_size + 0.499), 0)) + 0.5 for gap in (low - ends[0], ends[1] - high))
    sizes = np.r_[np.full(len(before), outer_size), np.full(len(centres), size), np.full(len(after), outer_size)]
    whole = np.r_[low - before[::-1] * outer_size, centres, high + after * outer_size]
    return np.clip(whole, ends[0], ends[1]), sizes, slice(len(before), len(before) + len(centres))
