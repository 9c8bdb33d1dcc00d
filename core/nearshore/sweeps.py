"""The stationary, directional energy balance over a seabed, and the upwind sweeps that solve it.

For one period, the energy flux F in each direction φ obeys

    ∇·(F·u) + ∂(F·dφ/ds)/∂φ = −F·(loss per metre),    dφ/ds = −∂(ln c)/∂n,

with u the direction of travel and n its right-hand normal. It is solved implicitly, one quadrant of directions at a
time. Energy that turns out of a quadrant is a source for the next sweep of the neighbouring one. Directions here are
from, clockwise from the grid's north. The unknowns are the wet cells and blocks of a `BlockMesh`.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import ndimage
from scipy.sparse import csr_matrix

from ..arrays import Array, runs
from ..geo.mesh import BlockMesh
from ..physics.constants import GRAVITY
from ..physics.dispersion import group_speed, wave_number

_NOTHING = np.float32(1e-12)
_OFF_THE_GRID = -2
_MOST_FOR_ALL_HOMES = 150_000  # unknowns
_PREPARED_AT_ONCE = 2000  # items


@dataclass(frozen=True)
class Domain:
    """A grid whose rows and columns may vary in size. Arrays are [row, column], from the north-west."""

    depth: Array  # NaN on land
    width: Array  # m
    height: Array
    driven: Array  # cells that hold the offshore waves as they are
    edge_depth: Array  # the depth that the waves which enter at the edges come from
    open_edges: Array  # where waves enter, if the cell is on the rim
    mesh: BlockMesh

    @cached_property
    def solved(self) -> Array:
        return np.isfinite(self.depth) & ~self.driven

    @cached_property
    def cells(self) -> Array:
        """The unknowns, as flat indices of the grid: the mesh's solved cells, and the driven ones beside them."""
        involved = ndimage.binary_dilation(self.solved) & np.isfinite(self.depth)
        return np.flatnonzero(involved.ravel() & self.mesh.is_computed)

    @cached_property
    def unknown(self) -> Array:
        """[cell of the grid]: the index in `cells` of its block, or −1."""
        numbers = np.full(self.depth.size, -1)
        numbers[self.cells] = np.arange(len(self.cells))
        return numbers[self.mesh.owner]

    @property
    def homes_at_once(self) -> list[Array]:
        """The quadrants that waves start in, in groups. Solving them together is quicker, but takes more memory."""
        return np.split(np.arange(4), 1 if len(self.cells) <= _MOST_FOR_ALL_HOMES else 4)

    @cached_property
    def ring(self) -> tuple[Array, Array]:
        """The rim's cells, clockwise, and the length of each along the rim, in m. Corners come twice."""
        cells = np.arange(self.depth.size).reshape(self.depth.shape)
        sides = cells[0], cells[:, -1], cells[-1, ::-1], cells[::-1, 0]
        lengths = [size.flat[side] for side, size in zip(sides, (self.width, self.height) * 2)]
        return np.concatenate(sides), np.concatenate(lengths)

    def gradient(self, values: Array) -> tuple[Array, Array]:
        """Eastward and northward, per metre, as [side, row, column]: toward the west or north, and the east or south.

        Beside NaN, both sides have the one that is known.
        """
        return _slopes(values, self.width, 1), -_slopes(values, self.height, 0)


class Medium:
    """What the seabed does to some periods."""

    def __init__(self, domain: Domain, periods: Array, friction: float) -> None:
        self.domain, self.periods = domain, periods
        to_the_sides = [_to_the_next_centre(domain, *way) for way in ((0, -1), (0, 1), (-1, 0), (1, 0))]
        wet, columns = np.isfinite(domain.depth), []
        depth, log_speed, loss = domain.depth[wet].astype(float), np.full(wet.shape, np.nan), np.zeros(wet.shape)
        for period in periods:
            k = wave_number(period, depth)
            log_speed[wet] = -np.log(k)
            # JONSWAP's bottom friction (Hasselmann et al. 1973).
            rate = friction * (2 * np.pi / period / GRAVITY / np.sinh(np.minimum(k * depth, 30))) ** 2
            loss[wet] = rate / group_speed(period, depth)
            east, north = domain.gradient(log_speed)
            sides = [weights @ slopes.ravel() for weights, slopes in zip(to_the_sides, (*east, *north))]
            columns.append(np.array([*sides, loss.flat[domain.cells]], np.float32))
        # [term, unknown, period]: the gradients of ln c on the west, east, north and south sides, and the friction,
        # all per metre.
        self.terms = np.stack(columns, axis=-1)


def _to_the_next_centre(domain: Domain, down: int, right: int) -> csr_matrix:
    """[unknown, cell of the grid]: sums the slopes on one side up to the next block's centre, per cell of its own.

    Across blocks of any size, the waves then turn by just the change of speed between their centres.
    """
    sides, step = domain.mesh.sides, down * domain.depth.shape[1] + right
    (row, column), own = np.divmod(domain.cells, sides.shape[1]), sides.flat[domain.cells].astype(np.int64)
    beyond = np.pad(sides, 1, constant_values=1)[row + 1 + down * (own // 2 + 1), column + 1 + right * (own // 2 + 1)]
    counts = (own + beyond) // 2
    starts = np.r_[0, np.cumsum(counts)]
    cells = np.repeat(domain.cells, counts) + step * (np.arange(starts[-1]) - np.repeat(starts[:-1], counts))
    return csr_matrix((np.repeat(1 / own, counts), cells, starts), (len(own), sides.size))


@dataclass(frozen=True)
class Diagonal:
    """The unknowns of some anti-diagonals of each quadrant's sweep. Rates are per metre, [direction, item, period]."""

    cells: Array  # [item] indices of the domain's `cells`
    places: Array  # [item] the same, counted on from one quadrant of the sweep to the next
    solved: Array  # [item, 1]: 1, or 0 where the cell is driven
    across: Array  # the share of the flux that passes to the next column
    down: Array  # and to the next row
    clockwise: Array  # the share that turns to the next direction
    anticlockwise: Array
    friction: Array  # [item, period]

    def __getitem__(self, items: slice) -> Diagonal:
        return Diagonal(*(values[items] if values.ndim < 3 else values[:, items] for values in vars(self).values()))


class Sweep:
    """One pass along the anti-diagonals, for the directions of some quadrants at once.

    Each quadrant sees the grid turned, so that its waves come from the north-east. Fields are arrays
    [direction, case, item, period].
    """

    def __init__(self, medium: Medium, quadrants: Sequence[int] | Array, directions: Array) -> None:
        """`directions` are evenly spaced, in degrees from the start of a quadrant."""
        domain, angle = medium.domain, np.radians(directions)
        self._sin, self._cos = (part(angle).astype(np.float32)[:, None, None] for part in (np.sin, np.cos))
        # The waves have crossed a cell's upwind side, so its slope has turned them; the cell's mean slope would run
        # half a cell ahead. Waves that run along an axis feel both sides of it alike.
        from_west, from_north = (0.5 + np.clip(2 * part, -0.5, 0.5) for part in (-np.sin(angle), np.cos(angle)))
        sides = [np.cos(angle) * from_west, np.cos(angle) * (1 - from_west)]
        sides += [-np.sin(angle) * from_north, -np.sin(angle) * (1 - from_north)]
        self._turning = (np.stack(sides, axis=1) / (angle[1] - angle[0])).astype(np.float32)

        count, lanes = len(domain.cells), [_turned(medium, quadrant) for quadrant in quadrants]
        diagonal, upwind, sizes, terms = (np.concatenate(parts, axis) for parts, axis in zip(zip(*lanes), (0, 1, 1, 1)))
        self._places = order = np.argsort(diagonal, kind="stable")
        self._cells, self._diagonals = order % count, list(runs(diagonal[order]))
        self._per_metre, self._terms = 1 / sizes[:, order, None], terms.take(order, axis=1)
        self._solved = domain.solved.flat[domain.cells[self._cells, None]] * np.float32(1)

        # The fields of the last few diagonals lie in a ring, and after it come a zero and what enters at the edges.
        kept = int(domain.mesh.sides.max()) + 1
        widest = max((own.stop - own.start for own in self._diagonals), default=0)
        self._slots = diagonal[order] % kept * widest + np.arange(len(order))
        self._slots -= np.searchsorted(diagonal[order], diagonal[order])
        self._zero, slots = kept * widest, np.empty_like(order)
        slots[order] = self._slots
        lane = np.arange(len(order)) // count
        sources = np.where(upwind >= 0, slots[upwind.clip(0) + count * lane], self._zero)
        _, entering = np.nonzero(upwind == _OFF_THE_GRID)
        sources[upwind == _OFF_THE_GRID] = self._zero + 1 + np.arange(len(entering))
        self._sources = sources[:, order]
        # Where waves enter: the rim's cells, as flat indices of the grid, and which of the quadrants each is for.
        self.edges, self.edge_lanes = domain.cells[entering % count], lane[entering]

    def march(
        self,
        inflow: Array,
        step: Callable[..., Array],
        starts: Array | None = None,
        prepare: Callable[[Diagonal], Sequence[Array]] = lambda _: (),
    ) -> None:
        """Call `step(items, beside, above, *prepared)` for each diagonal, with the field at its upwind neighbours.

        It returns the field at its items. `inflow` is the field just outside `edges`. If only some places have
        sources, they are the `starts`, and the diagonals before them are passed over. `prepare` makes the arrays
        [..., item, period] that do not depend on the field, for many diagonals at once: threads wait for each other
        at every small operation.
        """
        fields = np.pad(inflow.astype(np.float32), ((0, 0), (0, 0), (self._zero + 1, 0), (0, 0)))
        first = 0 if starts is None else np.argmax(np.r_[starts[self._places], True])
        diagonals = [own for own in self._diagonals if own.stop > first]
        for run in runs(np.array([own.start for own in diagonals]) // _PREPARED_AT_ONCE):
            start, stop = diagonals[run.start].start, diagonals[run.stop - 1].stop
            prepared = prepare(items := self._diagonal(slice(start, stop)))
            for own in diagonals[run]:
                part = slice(own.start - start, own.stop - start)
                upwind = (fields.take(sources[own], axis=2) for sources in self._sources)
                field = step(items[part], *upwind, *(values[..., part, :] for values in prepared))
                fields[:, :, self._slots[own.start] : self._slots[own.stop - 1] + 1] = field

    def _diagonal(self, own: slice) -> Diagonal:
        """Each direction turns at its own rate, not at that of its edge, which would lag behind Snell's law."""
        terms = self._terms[:, own]
        per_width, per_height = self._per_metre[:, own].repeat(terms.shape[-1], axis=-1)
        turning = (self._turning @ terms[:4].reshape(4, -1)).reshape(-1, *terms.shape[1:])
        clockwise = np.maximum(turning, 0)
        rates = self._sin * per_width, self._cos * per_height, clockwise, clockwise - turning, terms[4]
        return Diagonal(self._cells[own], self._places[own], self._solved[own], *rates)


def _turned(medium: Medium, quadrant: int) -> tuple[Array, Array, Array, Array]:
    """For each unknown, with the quadrant's start turned to north: its anti-diagonal; the unknowns [2] to its east and
    north; its width and height [2] in m; and its terms.

    A block takes the waves of the cell beside the middle of each side.
    """
    domain = medium.domain
    grid = np.rot90(np.arange(domain.depth.size).reshape(domain.depth.shape), quadrant)
    position, columns = np.empty(grid.size, np.int64), len(grid[0])
    position[grid.ravel()] = np.arange(grid.size)
    (row, column), side = np.divmod(position[domain.cells], columns), domain.mesh.sides.flat[domain.cells]
    unknown = np.pad(domain.unknown[grid], 1, constant_values=_OFF_THE_GRID)
    upwind = np.stack([unknown[row + 1, column + 2 + side // 2], unknown[row - side // 2, column + 1]])
    sizes = np.stack([size.flat[domain.cells] * side for size in (domain.width, domain.height)]).astype(np.float32)
    west, east, north, south, friction = medium.terms
    for _ in range(quadrant):
        west, east, north, south, sizes = -north, -south, east, west, sizes[::-1]
    return row + columns - column, upwind, sizes, np.stack([west, east, north, south, friction])


def solve_directions(flux: Array, diagonal: Array, clockwise: Array, anticlockwise: Array, solved: Array) -> None:
    """Turn the sources `flux` into the solution, by Thomas's algorithm along the directions (the first axis).

    `diagonal` is the sum of all the rates at which a direction loses flux. A cell that is not `solved` gets nothing.
    """
    pivots, *handed_on = factorised(diagonal, clockwise, anticlockwise, solved)
    flux *= pivots
    substitute(flux, *handed_on)


def factorised(diagonal: Array, clockwise: Array, anticlockwise: Array, solved: Array) -> tuple[Array, Array, Array]:
    """The factor of each direction's source, and the shares that it takes from the one before and the one after."""
    pivots, both_ways = np.empty_like(diagonal), clockwise[:-1] * anticlockwise[1:]
    pivot = np.divide(solved, diagonal[0], out=pivots[0])
    for direction in range(1, len(pivots)):
        pivot = np.divide(solved, diagonal[direction] - both_ways[direction - 1] * pivot, out=pivots[direction])
    return pivots, clockwise[:-1] * pivots[1:], anticlockwise[1:] * pivots[:-1]


def substitute(flux: Array, forward: Array, backward: Array) -> None:
    """Turn sources that have their factors into the solution."""
    rows = list(flux)
    for row, share, before in (*zip(rows[1:], forward, rows), *zip(rows[-2::-1], backward[::-1], rows[::-1])):
        row += share * before
    flux += _NOTHING
    flux -= _NOTHING  # rounds denormal numbers, which are very slow, to zero


def _slopes(values: Array, size: Array, axis: int) -> Array:
    gaps = (np.delete(size, 0, axis) + np.delete(size, -1, axis)) / 2
    slopes = np.pad(np.diff(values, axis=axis) / gaps, [(int(axis == n),) * 2 for n in (0, 1)], constant_values=np.nan)
    before, after = np.delete(slopes, -1, axis), np.delete(slopes, 0, axis)
    return np.nan_to_num([np.where(np.isnan(before), after, before), np.where(np.isnan(after), before, after)])
