"""The size and the bearing of a large grid's cells, without projecting each of them."""

from __future__ import annotations

from dataclasses import fields
from functools import cached_property

import numpy as np

from ..arrays import Array
from ..geo.grid import Grid

_POINTS = 65  # along each side
_TOLERANCE = 1e-4


class SmoothGrid(Grid):
    """A grid whose steps are interpolated, unless the projection bends too fast, as it does round a pole."""

    @classmethod
    def of(cls, grid: Grid) -> SmoothGrid:
        return cls(*(getattr(grid, item.name) for item in fields(grid)))

    @cached_property
    def steps(self) -> tuple[Array, Array]:
        if min(self.shape) > 2 * _POINTS:
            down, right = ((count - 1) / (_POINTS - 1) for count in self.shape)
            dx, dy = self.dx * right, self.dy * down
            left, top = self.left - (dx - self.dx) / 2, self.top + (dy - self.dy) / 2
            across, up = Grid(self.crs, left, top, dx, dy, _POINTS, _POINTS).steps
            if _is_smooth(across) and _is_smooth(up):
                return _stretched(across / right, self.shape), _stretched(up / down, self.shape)
        return Grid(self.crs, self.left, self.top, self.dx, self.dy, *self.shape).steps


def _is_smooth(values: Array) -> bool:
    """A straight line misses a curve by an eighth of its second difference."""
    with np.errstate(invalid="ignore"):
        return all(np.abs(np.diff(values, 2, axis)).max() / 8 < _TOLERANCE * np.abs(values).min() for axis in (0, 1))


def _stretched(values: Array, shape: tuple[int, int]) -> Array:
    for count in shape[::-1]:
        values, position = values.T, np.linspace(0, _POINTS - 1, count)
        before = np.minimum(position.astype(int), _POINTS - 2)
        values = values[before] + (position - before).astype(np.float32)[:, None] * np.diff(values, axis=0)[before]
    return values
