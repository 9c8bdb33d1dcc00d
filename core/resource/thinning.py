"""Working out some cells of a block, and interpolating the others where that can be shown to be safe.

A cell is interpolated between the four corners of a square round it if its depth, slope and gains are nearly what the
corners' interpolate to, and if the corners' figures nearly agree. Otherwise the squares shrink, down to the cell itself.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_matrix

from ..arrays import Array
from .figures import PERCENTILE_BANDS, Figures, scaled

import os
_SIDES = eval(os.environ.get("SIDES", "(12, 4, 2)"))

# How far a cell may be from what its corners interpolate to, in the logarithm.
_POWER, _GAINS, _DEPTH, _SURF = 0.02, 0.006, 0.008, 0.001
# How far the corners' figures may lie apart, as a standard deviation: as a share of them, and in degrees.
_FIGURES, _DIRECTION = float(os.environ.get("F",0.06)), 0.5


@dataclass(frozen=True)
class Signs:
    """What is cheaply known of every cell."""

    row: Array
    column: Array
    depth: Array
    slope: Array
    power: Array  # roughly, before breaking
    gains: Array  # [cell, band of periods and sectors]
    flux: Array  # [band] offshore
    fineness: int  # as for a `Lattice`


def thinned(signs: Signs, work_out: Callable[[Array], Figures]) -> Figures:
    """The figures of all the cells, from a function that gives those of some."""
    count = len(signs.row)
    figures: Figures = {}
    pending = np.ones(count, bool)

    def settle(cells: Array, found: Figures) -> None:
        pending[cells] = False
        for name, values in found.items():
            if name not in figures:
                figures[name] = np.full((count, *values.shape[1:]), np.nan, np.float32)
            figures[name][cells] = values

    logs = np.empty((count, 3 + len(signs.flux)), np.float32)
    logs[:, 0], logs[:, 1], logs[:, 2] = np.log(signs.power + 1e-20), np.log(signs.depth), signs.slope
    logs[:, 3:] = np.log(signs.gains + np.float32(1e-6))
    for side in _SIDES:
        cells, corners, weights = _squares(signs, np.flatnonzero(pending), side)
        misses = logs.take(cells, axis=0) - _mixing(corners, weights, count) @ logs
        fit = _are_as_interpolated(signs, cells, misses)
        cells, corners, weights, misses = cells[fit], corners[fit], weights[fit], misses[fit, :3]
        wanted = np.zeros(count, bool)
        wanted[corners] = True
        if len(new := np.flatnonzero(wanted & pending)):
            settle(new, work_out(new))
        if len(cells) and figures:
            safe, found = _interpolated(figures, logs[:, 0], cells, _mixing(corners, weights, count), misses, signs.fineness)
            safe &= pending[cells]
            settle(cells[safe], {name: values[safe] for name, values in found.items()})
    if len(rest := np.flatnonzero(pending)):
        settle(rest, work_out(rest))
    if os.environ.get("V"): print(count, len(rest))
    return figures


def _squares(signs: Signs, cells: Array, side: int) -> tuple[Array, Array, Array]:
    """Those of the cells that have four corners round them, with the corners and their weights [cell, corner]."""
    row, column = signs.row - signs.row.min(), signs.column - signs.column.min()
    width = column.max() + 1
    index = np.full((row.max() + 1) * width, -1, np.int32)
    index[row * width + column] = np.arange(len(row))
    rows, columns = (_either_side(axis[cells], axis.max(), side) for axis in (row, column))
    corners = np.stack([index[down * width + right] for down, _ in rows for right, _ in columns])
    weights = np.stack([down * right for _, down in rows for _, right in columns])
    whole = (corners.min(axis=0) >= 0) & (weights.max(axis=0) < 1)
    return cells[whole], corners.T[whole], weights.T[whole]


def _either_side(position: Array, last: int, side: int) -> list[tuple[Array, Array]]:
    every = np.arange(last + 1)
    before, after = every // side * side, np.minimum(-(-every // side) * side, last)
    before[-1] = last
    part = ((every - before) / np.maximum(after - before, 1)).astype(np.float32)[position]
    return [(before[position], 1 - part), (after[position], part)]


def _mixing(corners: Array, weights: Array, count: int) -> csr_matrix:
    starts = np.arange(0, corners.size + 1, 4, np.int32)
    return csr_matrix((weights.ravel(), corners.ravel(), starts), (len(corners), count))


def _are_as_interpolated(signs: Signs, cells: Array, misses: Array) -> Array:
    """A band counts by its heights, both offshore and here. A change common to all bands is made good later."""
    offshore = np.sqrt(signs.flux).astype(np.float32)
    here, shape = np.sqrt(signs.gains.take(cells, axis=0)), np.abs(misses[:, 3:] - misses[:, :1])
    in_time = np.einsum("pb,b->p", shape, offshore) <= _GAINS * offshore.sum()
    in_height = np.einsum("pb,b->p", shape * here, offshore) <= _GAINS * np.einsum("pb,b->p", here, offshore)
    return in_time & in_height & (np.abs(misses[:, 0]) < _POWER) & (np.abs(misses[:, 1]) < _DEPTH)


def _interpolated(figures: Figures, level: Array, cells: Array, mixing: csr_matrix, misses: Array, fineness: int) -> tuple[Array, Figures]:
    """Which cells are safe, and the figures. Those that go with the power are interpolated as shares of it."""
    is_corner = np.bincount(mixing.indices) > 0
    corners, columns = np.flatnonzero(is_corner), (np.cumsum(is_corner, dtype=np.int32) - 1)[mixing.indices]
    mixing = csr_matrix((mixing.data, columns, mixing.indptr), (len(cells), len(corners)))
    known = scaled({name: values[corners] for name, values in figures.items()}, np.exp(-level[corners]))

    def deviation(values: Array) -> Array:
        values = values.astype(float)
        return np.sqrt(np.maximum(mixing @ values**2 - (mixing @ values) ** 2, 0))

    found = {name: mixing @ values for name, values in known.items()}
    # In the surf, power goes as depth^2.5 and exp(8·slope), and hardly follows the gain.
    in_surf = np.clip(8 * (1 - found["kept"]), 0, 1)
    safe = in_surf * (np.abs(misses) @ np.array([0.7, 2.5, 8], np.float32)) < _SURF * (1 + 3 * in_surf)
    for name in {"kept", *PERCENTILE_BANDS} & set(known):
        safe &= deviation(known[name]) <= _FIGURES / fineness * found[name]
    if "direction" in known:
        way = mixing @ np.exp(1j * np.radians(known["direction"].astype(float))) / (mixing @ np.ones(len(corners)))
        found["direction"] = np.angle(way, deg=True) % 360
        safe &= np.abs(way) > np.cos(np.radians(_DIRECTION))
    return safe, scaled(found, np.exp(level[cells]))
