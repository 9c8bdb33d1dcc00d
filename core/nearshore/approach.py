"""What the way from the nodes does to waves at some points: the climate's solved tables, by true directions."""

from __future__ import annotations

from dataclasses import dataclass
from weakref import WeakKeyDictionary

import numpy as np
from scipy.sparse import csr_matrix

from ..arrays import Array
from ..climate.reader import Climate
from ..climate.transfer import SURF_LEVELS, SURF_PERIODS, Transfer
from ..options import FRICTION
from ..physics.directions import turned
from ..physics.wind_sea import FETCH_EXPONENT
from ..run import Run
from .problem import pose_from_file
from .solve import saturation_roots

_solved_late: WeakKeyDictionary[Climate, Array] = WeakKeyDictionary()


class Interpolation:
    """From the tables of the mesh's `cells` to points with some weights [point, cell of the map], by true north."""

    def __init__(self, climate: Climate, weights: csr_matrix) -> None:
        self._climate, weights = climate, weights @ climate.mesh.weights
        self.cells, columns = np.unique(weights.indices, return_inverse=True)
        shape, up = (weights.shape[0], len(self.cells)), climate.grid.steps[1].ravel()[self.cells]
        self._weights = csr_matrix((weights.data, columns, weights.indptr), shape, np.float32)
        self._north = np.degrees(np.arctan2(up.real, up.imag))

    def __call__(self, values: Array) -> Array:
        """[point, ..., sector] from [cell, ..., sector]."""
        return (self._weights @ turned(values, self._north).reshape(len(values), -1)).reshape(-1, *values.shape[1:])

    def gain(self) -> Array:
        """That of the `transfer` alone."""
        return self(self._climate.at_cells("transfer_amplitude", self.cells, 1) ** 2)

    def transfer(self) -> Transfer:
        stored = self._climate.transfer_at(self.cells)
        return Transfer(self(stored.gain), self(stored.moment))


@dataclass(frozen=True)
class Approach:
    depth: Array  # [point] m: that of the cells that the tables were solved for
    transfer: Transfer
    inverse_saturation: Array  # Hs⁻² in m⁻², [point, period, height, direction] for the reference seas
    fetch: Array | None  # [point, sector] in m, to the power `FETCH_EXPONENT`; None in a climate of format 2

    @classmethod
    def at(cls, climate: Climate, weights: csr_matrix, water_level: Array, run: Run) -> Approach:
        """For points with these weights [point, cell of the map], and a water level [point] in m."""
        depth, at_points = weights @ climate.working_depth.ravel(), Interpolation(climate, weights)
        cells = at_points.cells
        saturation = _at_level(at_points(_saturation_roots(climate, cells, run) ** 2), water_level) ** 2
        fetch = None
        if climate.has("transfer_fetch"):
            fetch = at_points(climate.at_cells("transfer_fetch", cells) ** (2 * FETCH_EXPONENT))
        return cls(depth, at_points.transfer(), saturation, fetch)

    @classmethod
    def of_map(cls, climate: Climate, weights: csr_matrix, water_level: Array, run: Run) -> Approach:
        """As `at`, for a block of a whole map's cells. The first few are kept for as long as the nodes' states."""
        key = weights.indices.tobytes() + water_level.tobytes()
        return climate.kept.blocks.get(key, lambda: cls.at(climate, weights, water_level, run))

    @property
    def nbytes(self) -> int:
        tables = self.transfer.gain, self.transfer.moment, self.inverse_saturation, self.fetch
        return sum(table.nbytes for table in tables if table is not None)

    def __getitem__(self, points: Array) -> Approach:
        fetch = None if self.fetch is None else self.fetch[points]
        return Approach(self.depth[points], self.transfer[points], self.inverse_saturation[points], fetch)


def _at_level(inverse: Array, level: Array) -> Array:
    """1/Hs from [point, level, ...]. The saturation height is linear in the water level, as it is in the depth."""
    low, rise = inverse[:, 0], (level / SURF_LEVELS[1]).astype(np.float32).reshape(-1, 1, 1, 1)
    if not rise.any():
        return low
    growth = np.clip(low / (inverse[:, 1] + np.float32(1e-6)), 1, 20)
    return low / np.maximum(1 + (growth - 1) * rise, 0.05)


def _saturation_roots(climate: Climate, cells: Array, run: Run) -> Array:
    """A climate of format 2 has none, so they are solved from its depths, once while it is open."""
    if climate.has("transfer_saturation"):
        return climate.at_cells("transfer_saturation", cells)
    if climate not in _solved_late:
        problem = pose_from_file(climate)
        roots = [saturation_roots(problem, FRICTION, period, run.check).astype(np.float16) for period in SURF_PERIODS]
        _solved_late[climate] = np.stack(roots, axis=2)
    rows = np.cumsum(climate.is_refracted)[cells] - 1
    return _solved_late[climate][rows] * climate.is_refracted[cells].astype(np.float32).reshape(-1, 1, 1, 1, 1)
