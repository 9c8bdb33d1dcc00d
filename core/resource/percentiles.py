"""The powers that a share of the time stays below.

Each state's time is spread over the powers it stands for, so that the bins leave no steps in the map.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from scipy.special import ndtri

from ..arrays import Array, ratio
from ..climate.node import Sample

PERCENTS = (10, 50, 90)

_STEP = 0.01  # of the logarithm of power, in a `Distribution`
_RANGE = 25.0
_CLOSE = 0.02
_MOST_ROUNDS = 30

# For some levels and the searches that they belong to: the levels really tried, and the share of the time below them.
Below = Callable[[Array, Array], tuple[Array, Array]]


def percentiles(sample: Sample, power: Array) -> list[Array]:
    """Of the powers [place, state]."""
    blur = _blur(sample)
    # Sorting integers that carry their own index is several times quicker than an argsort.
    index_bits, step = (2 * len(blur) - 1).bit_length(), 2.0**-16
    ends = np.rint(blur / step).astype(np.int64)
    centre = (np.log(np.maximum(power, 1e-9)) / step).astype(np.int64)
    keys = np.concatenate([centre - ends, centre + ends], axis=1) << index_bits | np.arange(2 * len(blur))
    keys.sort(axis=1)
    edges, density = keys >> index_bits, sample.shares / (2 * ends)
    slope = np.cumsum(np.r_[density, -density][keys & (2**index_bits - 1)], axis=1)[:, :-1]
    below = np.cumsum(slope * np.diff(edges, axis=1), axis=1)
    places, results = np.arange(len(edges)), []
    for percent in PERCENTS:
        last = np.argmax(below >= percent / 100, axis=1)
        overshoot = ratio(below[places, last] - percent / 100, slope[places, last], 0.0)
        results.append(np.exp(step * (edges[places, last + 1] - overshoot)))
    return results


class Distribution:
    """A node's offshore power, tabulated for each kind of sea. Refraction only shifts a kind's along its logarithm.

    A level is the logarithm of a power.
    """

    def __init__(self, sample: Sample, power: Array, kind: Array, kinds: int) -> None:
        level, blur = np.log(np.maximum(power, 1e-9)), np.maximum(_blur(sample), _STEP / 2)
        level = np.maximum(level, level.max() - _RANGE)
        self._lowest = float((level - blur).min()) - 2 * _STEP
        rows = int(((level + blur).max() - self._lowest) / _STEP) + 4

        # The share below a level is a sum of ramps, so it is the second running sum of their corners.
        row, part = np.divmod((np.r_[level - blur, level + blur] - self._lowest) / _STEP, 1)
        shares = np.bincount(kind, sample.shares, kinds)
        rise = ratio(sample.shares, shares[kind], 0.0) * _STEP / (2 * blur)
        entry, rise = (row.astype(int) + 1) * kinds + np.tile(kind, 2), np.r_[rise, -rise]
        corners = np.bincount(np.r_[entry, entry + kinds], np.r_[rise * (1 - part), rise * part], rows * kinds)
        table = corners.reshape(rows, kinds).cumsum(axis=0).cumsum(axis=0).astype(np.float32)
        # A look-up beyond either end is clipped to the first or the last entry, whatever its kind.
        table[-1] = 1
        self._table, self.shares = table.ravel(), shares.astype(np.float32)

        overall = np.maximum.accumulate(table @ self.shares)
        self.levels = self._lowest + _STEP * np.interp(np.divide(PERCENTS, 100), overall, np.arange(rows))
        self._mean = float(sample.shares @ level)
        self.variance = float(sample.shares @ ((level - self._mean) ** 2 + blur**2 / 3))
        self.leaning = np.bincount(kind, sample.shares * (level - self._mean), kinds).astype(np.float32)

    def guess(self, which: int, shift: Array, variance: Array) -> Array:
        """A percentile's level, were the shape kept while the mean moves and the variance changes."""
        return self._mean + shift + (self.levels[which] - self._mean) * np.sqrt(variance / self.variance)

    def on_table(self, level: Array) -> Array:
        """The nearest levels that `below` is exact for."""
        return self._lowest + _STEP * np.rint((level - self._lowest) / _STEP)

    def below(self, level: Array, offsets: Array) -> Array:
        """The share of the time below a level [place], to which each kind adds its `offsets`."""
        row = np.rint((level - self._lowest) / _STEP).astype(np.intp)
        return self._table.take(offsets + (row * len(self.shares))[:, None], mode="clip") @ self.shares


def as_offsets(levels: Array) -> Array:
    """Changes of level [place, kind], as `Distribution.below` takes them."""
    kinds = levels.shape[1]
    offsets = np.rint(levels * np.float32(1 / _STEP))
    offsets *= kinds
    offsets += np.arange(kinds, dtype=np.float32)
    return offsets.astype(np.intp)


def search(below: Below, score: Array, level: Array, slope: Array, close: Array) -> tuple[Array, Array, Array]:
    """The levels that have these normal scores, by the secant method from a first level and slope.

    Gives the levels, the slopes, and whether each slope was measured. A first step under `close` is trusted.
    """
    level, slope, measured = level.copy(), slope.copy(), np.zeros(len(level), bool)
    left = np.arange(len(level))
    low, high, last = np.full(len(level), -np.inf), np.full(len(level), np.inf), None
    for _ in range(_MOST_ROUNDS):
        tried, share = below(level[left], left)
        miss = score[left] - ndtri(np.clip(share, 1e-4, 1 - 1e-4))
        low, high = np.where(miss > 0, tried, low), np.where(miss > 0, high, tried)
        if last is not None:
            slope[left] = np.maximum(ratio(np.abs(last[1] - miss), np.abs(tried - last[0]), np.inf), 1e-3)
            measured[left] = np.isfinite(slope[left])
        step = np.clip(miss / slope[left], -2, 2)
        better = tried + step
        with np.errstate(invalid="ignore"):
            level[left] = np.where((better < low) | (better > high), (low + high) / 2, better)
        going = (np.abs(step) > (close if last is None else _CLOSE)) & (high - low > 1.5 * _STEP)
        if not going.any():
            break
        left, low, high, last = left[going], low[going], high[going], (tried[going], miss[going])
    return level, slope, measured


def _blur(sample: Sample) -> Array:
    # Power goes as Hm0²·Te, and a bin is about as wide in Te as in Hm0.
    return np.sqrt(5) * np.minimum(sample.blur, 0.2) + 1e-4
