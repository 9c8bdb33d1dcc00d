"""The seabed under a map."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.ndimage import uniform_filter

from ..arrays import Array, ratio
from .grid import Grid


@dataclass(frozen=True)
class Seabed:
    grid: Grid
    depth: Array  # metres below mean sea level: zero or negative on land, NaN where unknown

    @cached_property
    def wet(self) -> Array:
        return self.depth > 0

    @property
    def water_depth(self) -> Array:
        return np.where(self.wet, self.depth, np.nan)

    @cached_property
    def slope(self) -> Array:
        """The tangent of the seabed's slope over three cells by three. Land is left out: cliffs are no seabed."""
        across, up = self.grid.steps
        with np.errstate(invalid="ignore"):
            return np.nan_to_num(np.hypot(self._rise(1) / np.abs(across), self._rise(0) / np.abs(up)))

    def _rise(self, axis: int) -> Array:
        """The mean change of depth from one wet cell to the next."""
        changes = np.diff(self.water_depth, axis=axis, prepend=np.nan, append=np.nan)
        sides = np.stack([np.delete(changes, end, axis) for end in (0, -1)])
        count = uniform_filter(np.isfinite(sides).sum(axis=0).astype(float), 3)
        return ratio(uniform_filter(np.nansum(sides, axis=0), 3), np.where(count > 0.01, count, 0), 0.0)
