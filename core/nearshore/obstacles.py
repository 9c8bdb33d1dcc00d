"""Obstacles in the linear energy balance: what they take from each other, and what is missing behind them.

A device is usually far smaller than a cell, so the grid cannot tell which one stands behind which. Between the
obstacles the balance is solved along straight rays, which needs no grid. The flux that each one takes is then a sink
for the sweeps. The balance is linear, so they carry that deficit alone, and conserve it at any cell size.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from ..arrays import Array
from ..physics.directions import SECTORS
from .sweeps import Diagonal, Medium, Sweep, factorised, substitute

_ACROSS = (np.arange(15) + 0.5) / 15 - 0.5  # where rays meet an obstacle, in its widths
# Each sector in two, by quadrant. Along an axis of the grid, a narrow shadow would stay a streak.
_DIRECTIONS = np.arange(2.5, 360, 5).reshape(4, -1)
_MOST_SWEEPS = 16
_NEGLIGIBLE, _LEAST_ON_A_DIAGONAL = 5e-3, 1e-7  # of the whole deficit


@dataclass(frozen=True)
class Obstacles:
    """Arrays are [obstacle]. Nothing is reflected, and nothing diffracts."""

    place: Array  # complex: east + i·north, in m
    width: Array  # m
    transmission: Array  # the share of the flux across that width that passes
    facing: Array  # the bearing of its normal, in degrees
    is_wall: bool  # if not, it is as wide from every side

    def exposure(self, check: Callable[[], None], rays: int = 10) -> tuple[Array, Array]:
        """[obstacle, sector]: the share of the flux that reaches it, and the metres of undisturbed front it takes.

        Each sector has so many directions of `rays`.
        """
        offsets = SECTORS[1] * ((np.arange(rays) + 0.5) / rays - 0.5)
        reaching, taken = np.zeros((2, len(self.place), len(SECTORS)))
        for sector, middle in enumerate(SECTORS):
            check()
            for direction in middle + offsets:
                width = self.width * (np.abs(np.cos(np.radians(direction - self.facing))) if self.is_wall else 1)
                share = self._reaching(self.place * np.exp(-1j * np.radians(90 - direction)), width)
                reaching[:, sector] += share / len(offsets)
                taken[:, sector] += share * width * (1 - self.transmission) / len(offsets)
        return reaching, taken

    def _reaching(self, turned: Array, width: Array) -> Array:
        """For waves that come from along the real axis."""
        aside = turned.imag[:, None] - turned.imag
        behind, ahead = np.nonzero((2 * np.abs(aside) < width[:, None] + width) & (turned.real[:, None] < turned.real))
        hidden = 2 * np.abs(aside[behind, ahead, None] + width[behind, None] * _ACROSS) < width[ahead, None]
        rays = np.ones((len(turned), len(_ACROSS)))
        np.multiply.at(rays, behind, np.where(hidden, self.transmission[ahead, None], 1))
        return rays.mean(axis=1)


def solve_deficit(medium: Medium, cells: Array, sinks: Array, check: Callable[[], None]) -> Array:
    """The flux [cell of the domain, period] in kW/m that is missing, summed over the directions.

    `sinks` [cell, sector, period] are the kW taken in some distinct flat `cells`, by sectors of the grid's north.
    """
    domain = medium.domain
    area, shape = (
        (domain.width * domain.height * domain.mesh.sides**2).flat[domain.cells],
        (len(domain.cells), len(medium.periods)),
    )
    deficit, slot, cells = np.zeros(shape, np.float32), np.full(shape[0], -1), domain.unknown[cells]
    slot[cells] = np.arange(len(cells))
    # By quadrant and per m²: its own sinks, with none for the slot −1, and what has turned into it at each end.
    spread = np.pad(sinks / area[cells, None, None], ((0, 1), (0, 0), (0, 0))).astype(np.float32)
    halves = np.roll(np.repeat(spread / 2, 2, axis=1), -1, axis=1)
    own: Array = halves.reshape(len(halves), *_DIRECTIONS.shape, -1).transpose(1, 2, 0, 3)
    turned = np.zeros((4, 2, *shape), np.float32)
    front, least = np.sqrt(area, dtype=np.float32), _LEAST_ON_A_DIAGONAL * sinks.sum()
    found: list[tuple[Array, ...]] = []  # by diagonal: its cells, what turns out at each end, and its deficit

    def prepare(items: Diagonal) -> Sequence[Array]:
        check()
        leaving = items.across + items.down + items.clockwise + items.anticlockwise + items.friction
        pivots, *handed_on = factorised(leaving, items.clockwise, items.anticlockwise, items.solved)
        sources = own[quadrant].take(slot[items.cells], axis=1)
        sources[[0, -1]] += turned[quadrant].take(items.cells, axis=1)
        return items.across * pivots, items.down * pivots, sources * pivots, front[items.cells, None], *handed_on

    def step(items: Diagonal, beside: Array, above: Array, *prepared: Array) -> Array:
        across, down, sources, fronts, *handed_on = prepared
        flux = beside[:, 0] * across + above[:, 0] * down + sources
        if (flux * fronts).sum() < least:  # as beyond the shore that ends a shadow
            return np.zeros_like(beside)
        substitute(flux, *handed_on)
        found.append((items.cells, flux[0] * items.anticlockwise[0], flux[-1] * items.clockwise[-1], flux.sum(axis=0)))
        return flux[:, None]

    for _ in range(_MOST_SWEEPS):
        waiting = (turned.sum(axis=(1, 3)) + own.sum(axis=(1, 3))[:, slot]) * area
        if waiting.sum() <= _NEGLIGIBLE * sinks.sum():
            break
        quadrant = int(waiting.sum(axis=1).argmax())
        sweep = Sweep(medium, [quadrant], _DIRECTIONS[0])
        inflow = np.zeros((_DIRECTIONS.shape[1], 1, len(sweep.edges), shape[1]))
        sweep.march(inflow, step, waiting[quadrant] > 0, prepare)
        own[quadrant] = turned[quadrant] = 0
        if found:
            cells, *parts = map(np.concatenate, zip(*found))
            for sums, part in zip((turned[quadrant - 1, 1], turned[(quadrant + 1) % 4, 0], deficit), parts):
                sums[cells] += part
            found.clear()
    return np.pad(deficit, ((0, 1), (0, 0)))[domain.unknown]
