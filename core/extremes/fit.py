"""Return levels by maximum likelihood, with profile-likelihood intervals, for many cells at once.

Annual maxima (GEV) and peaks over a threshold (generalised Pareto) are two views of one process: heights above
x arrive at the yearly rate Λ·(1 + ξ·x/s)^(−1/ξ). For given ξ and s the best Λ has a closed form, so a search
over those two finds both the estimate and the ends of its interval. The search is bracketed: it needs no
starting values, and cannot run away.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..arrays import Array

# A positive shape is a heavy tail. Beyond these bounds, short records give absurd waves.
LEAST_SHAPE, GREATEST_SHAPE = -0.5, 0.3

_LIKELIHOOD_DROP = 1.920729  # half of χ²(1) at 95 %
_LOG_SCALE_RANGE = (-6.0, 1.5)
_STEPS_FOR_THE_ESTIMATE, _STEPS_FOR_THE_INTERVAL = 20, 13
_GOLDEN = (np.sqrt(5) - 1) / 2


@dataclass(frozen=True)
class Fit:
    level: Array  # [period, cell]
    low: Array
    high: Array
    shape: Array  # [cell]

    @property
    def at_bound(self) -> Array:
        return (self.shape < LEAST_SHAPE + 1e-3) | (self.shape > GREATEST_SHAPE - 1e-3)


def fit_annual_maxima(maxima: Array, periods: tuple[float, ...]) -> Fit:
    """`maxima` is [cell, year], NaN where a year is no sample."""
    origin, unit = np.nanmean(maxima, axis=1), np.nanstd(maxima, axis=1)
    return _Sample(maxima, origin, unit, None).fit(-np.log1p(-1 / np.array(periods)))


def fit_peaks(peaks: Array, threshold: Array, years: Array, periods: tuple[float, ...]) -> Fit:
    """`peaks` is [cell, storm], NaN-padded, all above the cell's threshold; `years` is the time with data."""
    return _Sample(peaks, threshold, np.nanmean(peaks, axis=1) - threshold, years).fit(1 / np.array(periods))


class _Sample:
    def __init__(self, values: Array, origin: Array, unit: Array, years: Array | None) -> None:
        self._origin, self._unit, self._years = origin, unit, years
        self._count = np.isfinite(values).sum(axis=1)
        # Missing values sit at the origin, where they add nothing to the sum of y and exactly 1 to that of e^−y.
        self._x = np.ascontiguousarray(np.nan_to_num((values.T - origin) / np.maximum(unit, 1e-9)), float)
        self._missing = len(self._x) - self._count
        self._lowest, self._highest = self._x.min(axis=0), self._x.max(axis=0)

    def fit(self, rates: Array) -> Fit:
        shape, log_scale, best = _search(
            lambda shape, log_scale: self._profile(shape, log_scale, self._x)[0],
            self._count.shape,
            _STEPS_FOR_THE_ESTIMATE,
        )
        _, log_rate, scale = self._profile(shape, log_scale, self._x)
        level = np.stack([_level(shape, scale, log_rate - np.log(rate)) for rate in rates])
        low, high = (np.stack([self._interval_end(best, rate, side) for rate in rates]) for side in (-1, 1))
        low, high = np.fmin(low, level), np.fmax(high, level)
        level, low, high = (self._origin + self._unit * values for values in (level, low, high))
        return Fit(level, low, high, shape)

    def _profile(self, shape: Array, log_scale: Array, x: Array) -> tuple[Array, Array, Array]:
        """The log-likelihood at the best Λ, ln Λ, and s. The scale counts from the least that holds all the data."""
        scale = np.maximum(-shape * self._lowest, -shape * self._highest) + np.exp(log_scale)
        y = x * (shape / scale).astype(x.dtype)
        np.log1p(y, out=y)
        y *= (-1 / shape).astype(x.dtype)
        sum_of_y = -y.sum(axis=0)
        exposure = np.exp(y, out=y).sum(axis=0) - self._missing if self._years is None else self._years
        log_rate = np.log(self._count / exposure)
        return self._count * (log_rate - np.log(scale)) - (1 + shape) * sum_of_y, log_rate, scale

    def _interval_end(self, best: Array, rate: float, side: int) -> Array:
        """The lowest (side −1) or highest level among all parameters whose likelihood is near enough the best."""
        # Single precision is twice as fast. It would blur the flat top of the likelihood, but not its flanks.
        out_of_reach, x = 1e6, self._x.astype(np.float32)

        def reach(shape: Array, log_scale: Array) -> Array:
            likelihood, log_rate, scale = self._profile(shape, log_scale, x)
            slack = likelihood - best + _LIKELIHOOD_DROP
            # The slack is spent on Λ: this series solves n·(u − 1 − ln u) = slack for ln u.
            root = side * np.sqrt(2 * np.maximum(slack, 0) / self._count)
            log_rate = log_rate + root - root**2 / 6 + root**3 / 36
            return np.where(slack >= 0, side * _level(shape, scale, log_rate - np.log(rate)), slack - out_of_reach)

        end = _search(reach, best.shape, _STEPS_FOR_THE_INTERVAL)[2]
        return np.where(end > -out_of_reach, side * end, np.nan)


def _level(shape: Array, scale: Array, log_rate_ratio: Array) -> Array:
    return scale * np.expm1(shape * log_rate_ratio) / shape


def _search(
    objective: Callable[[Array, Array], Array], size: tuple[int, ...], steps: int
) -> tuple[Array, Array, Array]:
    """The shape and log scale that maximise the objective, and its value there."""

    def best_scale(shape: Array) -> tuple[Array, Array]:
        return _maximise(lambda log_scale: objective(shape, log_scale), *_LOG_SCALE_RANGE, size, steps)

    shape, _ = _maximise(lambda shape: best_scale(shape)[1], LEAST_SHAPE, GREATEST_SHAPE, size, steps)
    return shape, *best_scale(shape)


def _maximise(
    objective: Callable[[Array], Array], low: float, high: float, size: tuple[int, ...], steps: int
) -> tuple[Array, Array]:
    """Golden-section search in every cell at once. The best point so far lies nearer the end called `near`."""
    near, far = np.full(size, high), np.full(size, low)
    best = far + _GOLDEN * (near - far)
    value = objective(best)
    for _ in range(steps):
        trial = near + far - best
        trial_value = objective(trial)
        better = trial_value > value
        near, far = np.where(better, best, trial), np.where(better, far, near)
        best, value = np.where(better, trial, best), np.where(better, trial_value, value)
    return best, value
