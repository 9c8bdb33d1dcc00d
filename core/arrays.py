"""The array type of the core, and helpers that many parts need."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csc_array

Array = NDArray[Any]


def ratio(numerator: Array | float, denominator: Array | float, otherwise: float = np.nan) -> Array:
    """A quotient that is `otherwise` where the denominator is not positive."""
    with np.errstate(divide="ignore", invalid="ignore"):
        quotient, is_defined = np.divide(numerator, denominator), np.greater(denominator, 0)
    return np.asarray(quotient) if is_defined.all() else np.where(is_defined, quotient, otherwise)


def looked_up(table: Array, indices: Array) -> Array:
    """The table's flat values at indices that are all within it. Not checking them nearly halves the time."""
    return table.take(indices, mode="clip")


def summed(labels: Array, values: Array, count: int) -> Array:
    """The sum [label] of the values with each label. These must all be from 0 to under `count`, and are not checked.

    `np.bincount` takes half as long again, and stops the other threads while it checks.
    """
    column = values.astype(float, copy=False).ravel(), labels.ravel(), np.array([0, labels.size])
    return csc_array(column, (count, 1)) @ np.ones(1)


def batches(count: int, size: int) -> Iterator[slice]:
    """Slices of at most `size` that cover range(count)."""
    size = max(size, 1)
    for start in range(0, count, size):
        yield slice(start, min(start + size, count))


def runs(labels: Array) -> list[slice]:
    """The stretches over which a label stays the same."""
    edges = [0, *(np.flatnonzero(labels[1:] != labels[:-1]) + 1).tolist(), len(labels)]
    return [slice(start, stop) for start, stop in zip(edges, edges[1:]) if stop > start]


def extent_of(values: Array) -> tuple[float, float]:
    """The least and the greatest, ignoring NaN; NaN if there is nothing else."""
    return np.fmin.reduce(values, axis=None, initial=np.nan), np.fmax.reduce(values, axis=None, initial=np.nan)


def rim(values: Array) -> Array:
    """The values in a grid's outermost rows and columns."""
    return np.r_[values[[0, -1]].ravel(), values[:, [0, -1]].ravel()]
