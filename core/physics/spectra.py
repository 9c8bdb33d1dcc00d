"""Spectral shapes, and their energy on the fixed periods that the engine integrates over."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np
from scipy.sparse import csr_matrix
from scipy.special import gamma as gamma_function

from ..arrays import Array
from .families import gamma_spectrum

PERIODS = np.geomspace(0.5, 60, 48)

# Sharing energy between neighbouring periods keeps m0 and m−1, and inflates m−2 by this factor.
_SHARING_BIAS = 1 + math.log(PERIODS[1] / PERIODS[0]) ** 2 / 6
_RELATIVE_FREQUENCIES = np.geomspace(0.05, 500, 3000)
_WIDTH_STEP, _WIDTHS = 0.04, 21
_TABLE_PERIODS = np.geomspace(0.5, 60, 377)  # eight to each of PERIODS


@dataclass(frozen=True)
class Sums:
    """Weighted sums over `PERIODS`, with a set of weights for each group of spectra."""

    weights: Array  # [group, period, sum]
    group: Array  # of each spectrum


@dataclass(frozen=True)
class Shape:
    """A Gamma spectrum's: n = 5 is Bretschneider's, and with γ > 1 JONSWAP."""

    n: float = 5.0
    gamma: float = 1.0

    @cached_property
    def te_over(self) -> dict[str, float]:
        """Te over each other period, by its role: te, tp, tm01 or tm02."""
        te = self._moment(-1)
        return {"te": 1.0, "tp": te, "tm01": te * self._moment(1), "tm02": te * math.sqrt(self._moment(2))}

    @cached_property
    def width(self) -> float:
        """The spectral width ε0 = √(m0·m−2/m−1² − 1)."""
        return math.sqrt(self._moment(-2) / self._moment(-1) ** 2 - 1)

    def fractions(self, te: Array, sums: Sums | None = None) -> Array:
        """The fractions [..., period] of m0 at `PERIODS`, for `te` [...] in s, which is their mean period.

        Or else some `sums` [..., sum] of them, which is quicker than taking those afterwards.
        """
        return _between_rows(_table_of(self)[None], 0, te, sums)

    @cached_property
    def _weights(self) -> Array:
        weights = gamma_spectrum(_RELATIVE_FREQUENCIES, 1.0, 1.0, self.n, self.gamma) * _RELATIVE_FREQUENCIES
        return weights / weights.sum()

    def _moment(self, order: int) -> float:
        return float(self._weights @ _RELATIVE_FREQUENCIES**order)


BRETSCHNEIDER = Shape()
TE_OVER_TP = BRETSCHNEIDER.te_over["tp"]


def fractions_by_width(te: Array, width: Array, sums: Sums | None = None) -> Array:
    """As `Shape.fractions`, for Gamma spectra (γ = 1) of these widths ε0. A width of zero is a single period."""
    te, position = np.broadcast_arrays(te, np.clip(width / _WIDTH_STEP, 0, _WIDTHS - 1.001))
    narrower, toward_wider = position.astype(np.int64), (position % 1)[..., None]
    narrow, wide = _between_rows(_tables_by_width(), np.stack([narrower, narrower + 1]), np.stack([te, te]), sums)
    return (1 - toward_wider) * narrow + toward_wider * wide


def gamma_te_over_tp(n: Array) -> Array:
    """Te/Tp of a Gamma spectrum with the width exponent `n`, at γ = 1."""
    return gamma_function(n / (n - 1)) * (n / (n - 1)) ** (-1 / (n - 1))


def gamma_width(n: Array) -> Array:
    """At γ = 1 the periods follow a Weibull distribution, whose coefficient of variation this is."""
    return np.sqrt(gamma_function(1 + 2 / (n - 1)) / gamma_function(1 + 1 / (n - 1)) ** 2 - 1)


def gamma_n(width: Array) -> Array:
    """The inverse of `gamma_width`."""
    ns = 1 + np.geomspace(200, 1, 400)
    return np.interp(width, gamma_width(ns), ns)


def spectral_width(te: Array, mean_square_period: Array) -> Array:
    """√(m0·m−2/m−1² − 1), from m−1/m0 and m−2/m0 summed over `PERIODS`."""
    return np.sqrt(np.maximum(mean_square_period / (_SHARING_BIAS * te**2) - 1, 0))


def share_between(values: Array, weights: Array, axis: Array) -> Array:
    """The weights [axis] of a rising axis that have the sum and the mean of `weights` [value] at `values` [value]."""
    position = np.interp(values, axis, np.arange(len(axis)))
    below = np.minimum(position.astype(np.int64), len(axis) - 2)
    upper = weights * (position - below)
    return np.bincount(below, weights - upper, len(axis)) + np.bincount(below + 1, upper, len(axis))


def _between_rows(tables: Array, table: Array | int, te: Array, sums: Sums | None) -> Array:
    """In single precision, if `te` is."""
    dtype, shape = np.result_type(te, np.float32), np.shape(te)
    periods, te = _TABLE_PERIODS.astype(dtype), np.clip(te, *_TABLE_PERIODS[[0, -1]].tolist()).ravel()
    below = np.fmin(np.log(te / periods[0]) / np.log(periods[1] / periods[0]), len(periods) - 2).astype(np.int32)
    weights, row = np.empty((len(te), 2), dtype), np.empty((len(te), 2), np.int32)
    weights[:, 1] = np.clip((te - periods.take(below)) / np.diff(periods).take(below), 0, 1)
    weights[:, 0] = 1 - weights[:, 1]
    rows = tables.reshape(-1, len(PERIODS)).astype(dtype)
    if sums:
        table = table + len(tables) * sums.group
        rows = (rows @ sums.weights).reshape(-1, sums.weights.shape[-1])
    row[:, 0] = np.ravel(table) * len(periods) + below
    row[:, 1] = row[:, 0] + 1
    entries = weights.ravel(), row.ravel(), np.arange(0, row.size + 1, 2, dtype=np.int32)
    return (csr_matrix(entries, (len(te), len(rows))) @ rows).reshape(*shape, rows.shape[1])


def _table(periods: Array, weights: Array) -> Array:
    """The shares at each of `_TABLE_PERIODS`. Tails beyond `PERIODS` pile up at its ends, yet Te is kept."""
    scales = np.geomspace(0.1, 300, 629) / (weights @ periods)
    fractions = np.array([share_between(scale * periods, weights, PERIODS) for scale in scales])
    tes = fractions @ PERIODS + 1e-12 * np.arange(len(scales))
    return np.stack([np.interp(_TABLE_PERIODS, tes, column) for column in fractions.T], axis=1)


@cache
def _table_of(shape: Shape) -> Array:
    kept = shape._weights > 1e-9
    return _table(1 / _RELATIVE_FREQUENCIES[kept], shape._weights[kept])


@cache
def _tables_by_width() -> Array:
    periods = np.geomspace(0.01, 8, 600)
    tables = [np.array([share_between(np.array([period]), np.ones(1), PERIODS) for period in _TABLE_PERIODS])]
    for n in gamma_n(_WIDTH_STEP * np.arange(1, _WIDTHS)):
        weights = gamma_spectrum(1 / periods, 1.0, 1.0, n) / periods
        tables.append(_table(periods, weights / weights.sum()))
    return np.stack(tables)
