"""A north-up raster grid in any CRS, and its true distances and bearings."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from affine import Affine
from pyproj import CRS, Geod, Transformer

from ..arrays import Array
from .longitudes import near

WGS84 = CRS.from_epsg(4326)
GEOD = Geod(ellps="WGS84")

Bounds = tuple[float, float, float, float]  # west, south, east, north


@dataclass(frozen=True)
class Extent:
    bounds: Bounds
    crs: CRS | None  # None: that of the map it cuts

    def bounds_in(self, crs: CRS) -> Bounds:
        """The box around the extent. Across the date line, east runs past 180."""
        west, south, east, north = self.bounds
        if self.crs is not None and self.crs != crs:
            transformer = Transformer.from_crs(self.crs, crs, always_xy=True)
            west, south, east, north = transformer.transform_bounds(*self.bounds, densify_pts=41)
        return west, south, east + 360 if east < west and crs.is_geographic else east, north


@dataclass(frozen=True)
class Grid:
    crs: CRS
    left: float
    top: float
    dx: float
    dy: float
    rows: int
    columns: int

    @property
    def shape(self) -> tuple[int, int]:
        return self.rows, self.columns

    @property
    def size(self) -> int:
        return self.rows * self.columns

    @property
    def transform(self) -> Affine:
        """From (column, row), counted from the upper left corner, to the CRS's (x, y)."""
        return Affine(self.dx, 0, self.left, 0, -self.dy, self.top)

    @property
    def bounds(self) -> Bounds:
        """The outer edges, in the CRS's units."""
        return self.left, self.top - self.rows * self.dy, self.left + self.columns * self.dx, self.top

    @property
    def x(self) -> Array:
        """The centres [column] in the CRS's units, from the left."""
        return self.left + (np.arange(self.columns) + 0.5) * self.dx

    @property
    def y(self) -> Array:
        """The centres [row] in the CRS's units, from the top."""
        return self.top - (np.arange(self.rows) + 0.5) * self.dy

    def window(self, rows: slice, columns: slice) -> Grid:
        """A part of it. Each slice needs a start and a stop."""
        return replace(
            self,
            left=self.left + columns.start * self.dx,
            top=self.top - rows.start * self.dy,
            rows=rows.stop - rows.start,
            columns=columns.stop - columns.start,
        )

    def same_as(self, other: Grid) -> bool:
        """Whether the CRS and the shape agree, and the bounds to a twentieth of a cell."""
        close = np.allclose(self.bounds, other.bounds, rtol=0, atol=0.05 * min(self.dx, self.dy))
        return close and self.shape == other.shape and self.crs.equals(other.crs, ignore_axis_order=True)

    def position(self, x: Array, y: Array) -> tuple[Array, Array]:
        """Row and column as fractions, whole at the cells' centres, from coordinates of any shape in the CRS."""
        return (self.top - y) / self.dy - 0.5, (x - self.left) / self.dx - 0.5

    def to_lonlat(self, x: Array | float, y: Array | float) -> tuple[Array, Array]:
        """Degrees of WGS 84, from coordinates of any shape in the CRS."""
        return self._to_wgs84.transform(x, y)

    def from_lonlat(self, lon: Array | float, lat: Array | float) -> tuple[Array, Array]:
        """The inverse of `to_lonlat`. A longitude comes out within 180° of the grid's middle."""
        x, y = self._to_wgs84.transform(lon, lat, direction="INVERSE")
        return (near(x, self.x.mean()) if self.crs.is_geographic else x), y

    def values_at(self, values: Array, other: Grid) -> Array:
        """This grid's values [row, column] at the cells [row, column] of another, from the nearest cell."""
        row, column = np.nan_to_num(
            np.rint(self.position(*self.from_lonlat(*other.lonlat))), posinf=0, neginf=0
        ).astype(int)
        return values[row.clip(0, self.rows - 1), column.clip(0, self.columns - 1)]

    def around(self, row: int, column: int, radius: float) -> tuple[tuple[slice, slice], Array]:
        """The rows and columns within a radius of a cell, and the straight distances to them, in metres."""
        across, up = (step[row, column] for step in self.steps)
        rows, columns = int(radius / abs(up)) + 1, int(radius / abs(across)) + 1
        window = (
            slice(max(row - rows, 0), min(row + rows + 1, self.rows)),
            slice(max(column - columns, 0), min(column + columns + 1, self.columns)),
        )
        to_row, to_column = (np.arange(part.start, part.stop) for part in window)
        return window, np.abs((to_column - column) * across - (to_row[:, None] - row) * up)

    @cached_property
    def lonlat(self) -> tuple[Array, Array]:
        """The longitudes and the latitudes [row, column] of the centres, in degrees."""
        return self.to_lonlat(*np.meshgrid(self.x, self.y))

    @cached_property
    def steps(self) -> tuple[Array, Array]:
        """The vectors [row, column] to the next column and to the row above, in m, as complex east + i·north."""
        lon, lat = self.lonlat
        x, y = np.meshgrid(self.x, self.y)
        sine = np.sin(np.radians(np.clip(lat, -89.99, 89.99)))
        normal_radius = GEOD.a / np.sqrt(1 - GEOD.es * sine**2)
        per_degree_east = np.radians(normal_radius * np.sqrt(1 - sine**2))
        per_degree_north = np.radians(normal_radius * (1 - GEOD.es) / (1 - GEOD.es * sine**2))

        def step(dx: float, dy: float) -> Array:
            to_lon, to_lat = self.to_lonlat(x + dx / 100, y + dy / 100)
            way = (near(to_lon, lon) - lon) * per_degree_east + 1j * (to_lat - lat) * per_degree_north
            return (100 * way).astype(np.complex64)

        with np.errstate(invalid="ignore"):  # a projection may have corners beyond the Earth
            return step(self.dx, 0), step(0, self.dy)

    @cached_property
    def cell_metres(self) -> tuple[float, float]:
        """The height and the width of the middle cell, in m."""
        row, column = self.rows // 2, self.columns // 2
        across, up = self.window(slice(row, row + 1), slice(column, column + 1)).steps
        return float(abs(up[0, 0])), float(abs(across[0, 0]))

    @property
    def cell_areas(self) -> Array:
        """[row, column] in m²."""
        across, up = self.steps
        return np.abs((across.conj() * up).imag)

    @cached_property
    def _to_wgs84(self) -> Transformer:
        return Transformer.from_crs(self.crs, WGS84, always_xy=True)


def describe_bounds(bounds: Bounds) -> str:
    """Bounds in degrees, for a message."""
    west, south, east, north = bounds
    return f"longitude {west:.2f} to {east:.2f}, latitude {south:.2f} to {north:.2f}"
