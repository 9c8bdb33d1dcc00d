"""Where a farm's devices stand: in few straight rows, or in one along a depth contour."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import contourpy
import numpy as np
import shapely
from scipy.sparse.csgraph import minimum_spanning_tree

from ...arrays import Array
from ...geo.grid import Grid
from ..devices.device import Limits

_REACH = 100  # rows, and places in a row, on each side of the best cell; a larger farm gets as many as it has devices
_MORE_ROWS_TRIED = 2
_CONTOURS_TRIED, _STEPS_IN_A_SPACING = 9, 25
_COST_OF_GAPS = 0.02  # of the merit, for a row that is stretched to twice its length
_CENTRING = 1e-9  # of the merit, for each metre from the best cell's middle: of equal places, the nearest
_SLACK = 1.001  # on the spacing, for the map's scale


@dataclass(frozen=True)
class FarmLayout:
    """Arrays are [device]."""

    x: Array  # in the map's coordinates
    y: Array
    cells: Array  # flat indices
    row: Array  # from 0, which meets the waves first
    ahead: Array  # the rows that stand in its way, in halves where they are staggered
    cable_km: float  # the shortest that joins them all
    merit: float  # their cells' mean, less what shading and gaps cost

    def __len__(self) -> int:
        return len(self.cells)

    @classmethod
    def in_one_cell(cls, grid: Grid, window: tuple[slice, slice], count: int, spacing: float) -> FarmLayout:
        """One row whose devices all count as in the window's first cell."""
        row, column = (np.full(count, part.start) for part in window)
        cells, first = row * grid.columns + column, np.zeros(count, int)
        return cls(grid.x[column], grid.y[row], cells, first, first, (count - 1) * spacing / 1000, 0.0)


@dataclass(frozen=True)
class Plot:
    """The sea that a farm may use, on a plane round its best cell. Positions are complex: east + i·north, in m."""

    grid: Grid
    window: tuple[slice, slice]
    merit: Array  # [row, column] of the window: the higher the better, and 0 where no device can stand
    outline: Any = None  # a polygon in the map's coordinates that the devices keep within

    def in_rows(
        self, count: int, limits: Limits, facing: float, shading: float, most_rows: int, skew: float = 0
    ) -> FarmLayout:
        """As many of `count` devices as fit, in staggered rows that face the true bearing `facing`.

        Each row takes the share `shading` of the flux from those behind it. With a `skew` in degrees the rows run
        in echelon, with the same spacing across the waves.
        """
        spacing, gap = _SLACK * limits.spacing, _SLACK * limits.room / limits.spacing
        slant = np.tan(np.radians(skew))
        gap += spacing * abs(slant) / 2
        upwave, reach = np.exp(1j * np.radians(90 - facing)), self._reach()
        rows, columns = min(int(reach / gap) + 1, _REACH), min(int(reach / spacing) + 1, max(count, _REACH))
        row, column = (index.ravel() for index in np.mgrid[-rows : rows + 1, -columns : columns + 1])
        along = column + row % 2 / 2
        places = upwave * ((1j + slant) * spacing * along - gap * row)
        merit = self._merit_at(places) * (1 - _CENTRING * np.abs(places))
        usable = np.flatnonzero(merit > 0)
        usable = usable[np.argsort(along[usable], kind="stable")]

        # The most devices that any band of so many rows holds.
        filled = np.r_[0, np.cumsum(np.bincount(row[usable] + rows, minlength=2 * rows + 1))]
        depths = range(1, min(most_rows, 2 * rows + 1) + 1)
        held = [int((filled[depth:] - filled[:-depth]).max()) for depth in depths]
        count = min(count, held[-1])
        best, chosen, by_row = 0.0, usable[:0], np.argsort(row[usable], kind="stable")
        for depth in [depth for depth, most in zip(depths, held) if most >= count > 0][: 1 + _MORE_ROWS_TRIED]:
            kept = np.mean((1 - shading) ** np.arange(depth))
            for front in np.flatnonzero(filled[depth:] - filled[:-depth] >= count):
                band = usable[np.sort(by_row[filled[front] : filled[front + depth]])]
                worth, run = _best_run(merit[band], depth * along[band], count)
                if worth * kept > best:
                    best, chosen = worth * kept, band[run]
        row, along = row[chosen], along[chosen]
        ahead = (np.maximum(1 - np.abs(along[:, None] - along), 0) * (row[:, None] > row)).sum(axis=1)
        return self._layout(places[chosen], np.unique(row, return_inverse=True)[1], ahead, best)

    def along_contour(self, count: int, limits: Limits, depth: Array, facing: float) -> FarmLayout:
        """As many of `count` devices as fit in one row: along a contour of the map `depth`, or straight."""
        spacing, rows = _SLACK * limits.spacing, []
        for points in self._contours(depth, spacing / _STEPS_IN_A_SPACING):
            places = _spaced(points[self._merit_at(points) > 0], spacing)
            if len(places):
                way = np.r_[0, np.cumsum(np.abs(np.diff(places)))] / spacing
                worth, run = _best_run(self._merit_at(places), way, min(count, len(places)))
                rows.append((len(places[run]), worth, places[run]))
        straight = self.in_rows(count, limits, facing, 0.0, 1)
        most, worth, places = max(rows, key=lambda row: row[:2], default=(0, 0.0, straight.x))
        if (most, worth) <= (len(straight), straight.merit):
            return straight
        return self._layout(places, np.zeros(most, int), np.zeros(most), worth)

    def seaward(self, downhill: Array) -> float:
        """The bearing down the map's slope; on a flat seabed, that across the plot's longest axis."""
        angles = np.radians(downhill[self.window][self.merit > 0])
        if np.isfinite(angles).any():
            return float(np.degrees(np.angle(np.nansum(np.exp(1j * angles)))))
        places = self._on_the_plane(*np.nonzero(self.merit > 0))
        return float(-np.degrees(np.angle(np.sum((places - places.mean()) ** 2))) / 2)

    def _contours(self, depth: Array, step: float) -> Iterator[Array]:
        """For some depths of the plot, points `step` m apart along all their contours."""
        depth = depth[self.window]
        usable = depth[(self.merit > 0) & np.isfinite(depth)]
        if min(depth.shape) < 2 or not len(usable):
            return
        generator = contourpy.contour_generator(z=np.ma.masked_invalid(depth), line_type="Separate")
        levels = np.r_[depth.flat[self.merit.argmax()], np.quantile(usable, np.linspace(0, 1, _CONTOURS_TRIED))]
        # Just off the cells' own depths, at which a contour may not be found.
        for level in np.unique(levels[np.isfinite(levels)]).clip(usable.min() + 1e-3, usable.max() - 1e-3):
            parts = []
            for line in map(np.asarray, generator.lines(level)):
                vertices = self._on_the_plane(line[:, 1], line[:, 0])
                way = np.r_[0, np.cumsum(np.abs(np.diff(vertices)))]
                parts.append(np.interp(np.arange(0, way[-1], step), way, vertices))
            if parts:
                points = np.concatenate(parts)
                yield points[np.abs(points) < 2 * _REACH * _STEPS_IN_A_SPACING * step]

    def _layout(self, places: Array, row: Array, ahead: Array, merit: float) -> FarmLayout:
        x, y, cell_row, cell_column = self._on_the_map(places)
        cells = (cell_row + self.window[0].start) * self.grid.columns + cell_column + self.window[1].start
        return FarmLayout(x, y, cells, row, ahead, joining_km(places), merit)

    def _merit_at(self, places: Array) -> Array:
        x, y, row, column = self._on_the_map(places)
        inside = (row >= 0) & (row < self.merit.shape[0]) & (column >= 0) & (column < self.merit.shape[1])
        merit = np.zeros(len(places))
        merit[inside] = self.merit[row[inside], column[inside]]
        if self.outline is not None:
            merit[merit > 0] *= shapely.contains_xy(self.outline, x[merit > 0], y[merit > 0])
        return merit

    def _reach(self) -> float:
        """From the origin to the furthest corner of a usable cell, at most, in m."""
        return float(np.abs(self._on_the_plane(*np.nonzero(self.merit > 0))).max() + np.abs(self._frame[2:]).sum())

    @cached_property
    def _frame(self) -> tuple[float, float, complex, complex]:
        """The origin's row and column in the window, and the ways to the next column and to the row above."""
        grid, (row, column) = self.grid.window(*self.window), divmod(int(self.merit.argmax()), self.merit.shape[1])
        cell = grid.window(slice(row, row + 1), slice(column, column + 1))
        across, up = (complex(step[0, 0]) for step in cell.steps)
        if self.outline is None:
            return row, column, across, up
        within = shapely.intersection(self.outline, shapely.box(*cell.bounds)).point_on_surface()
        return float(grid.position(within.x, within.y)[0]), float(grid.position(within.x, within.y)[1]), across, up

    def _on_the_plane(self, row: Array, column: Array) -> Array:
        first_row, first_column, across, up = self._frame
        return (column - first_column) * across - (row - first_row) * up

    def _on_the_map(self, places: Array) -> tuple[Array, Array, Array, Array]:
        """x and y, and the row and the column of the window."""
        grid, (first_row, first_column, across, up) = self.grid.window(*self.window), self._frame
        row = first_row - (places / across).imag / (up / across).imag + 0.5
        column = first_column + (places / up).imag / (across / up).imag + 0.5
        x, y = grid.left + column * grid.dx, grid.top - row * grid.dy
        return x, y, np.floor(row).astype(np.int64), np.floor(column).astype(np.int64)


def joining_km(places: Array) -> float:
    """The length of the minimum spanning tree of some complex positions in m."""
    return float(minimum_spanning_tree(np.abs(places[:, None] - places)).sum() / 1000) if len(places) > 1 else 0.0


def _best_run(merit: Array, way: Array, count: int) -> tuple[float, slice]:
    """The best `count` places in a row, and their worth. `way` is the distance along it, in spacings."""
    sums = np.concatenate([[0], np.cumsum(merit)])
    stretch = np.maximum(way[count - 1 :] - way[: len(way) - count + 1] + 1, count) / count - 1
    worth = (sums[count:] - sums[:-count]) / count / (1 + _COST_OF_GAPS * stretch)
    first = int(worth.round(9).argmax())
    return float(worth[first]), slice(first, first + count)


def _spaced(points: Array, spacing: float) -> Array:
    """Each next point that is clear of all those before it."""
    places = []
    while len(points):
        places.append(points[0])
        points = points[np.abs(points - points[0]) >= spacing]
    return np.array(places, complex)
