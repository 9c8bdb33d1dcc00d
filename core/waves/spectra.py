"""The Bretschneider spectrum, and its energy on the fixed periods that the engine integrates over."""

from __future__ import annotations

import math
from functools import cache

import numpy as np

from ..arrays import Array

PERIODS = np.geomspace(0.5, 60, 48)

TE_OVER_TP = math.gamma(5 / 4) * (5 / 4) ** (-1 / 4)
TE_OVER_TM01 = math.gamma(5 / 4) * math.gamma(3 / 4)
TE_OVER_TM02 = math.gamma(5 / 4) * math.pi ** (1 / 4)

# Sharing energy between neighbouring periods keeps m0 and m−1, and inflates m−2 by this factor.
_SHARING_BIAS = 1 + math.log(PERIODS[1] / PERIODS[0]) ** 2 / 6


def bretschneider(frequency: Array, hm0: float, tp: float) -> Array:
    """Variance density in m²/Hz."""
    relative = frequency * tp
    return 5 / 16 * hm0**2 * tp * relative**-5 * np.exp(-5 / 4 * relative**-4)


def period_shares(te: Array) -> Array:
    """The share of a sea state's m0 at each of `PERIODS` (a new last axis). Their mean period is `te`."""
    tes, shares = _share_table()
    position = np.interp(te, tes, np.arange(len(tes)))
    below = np.minimum(position.astype(int), len(tes) - 2)
    toward_next = (position - below)[..., None]
    return shares[below] * (1 - toward_next) + shares[below + 1] * toward_next


def spectral_width(te: Array, mean_square_period: Array) -> Array:
    """√(m0·m−2/m−1² − 1), from m−1/m0 and m−2/m0 summed over `PERIODS`."""
    return np.sqrt(np.maximum(mean_square_period / (_SHARING_BIAS * te**2) - 1, 0))


def share_between(values: Array, weights: Array, axis: Array) -> Array:
    """Weights moved to the two nearest points of an axis, so that their sum and their mean are kept."""
    position = np.interp(values, axis, np.arange(len(axis)))
    below = np.minimum(position.astype(int), len(axis) - 2)
    upper = weights * (position - below)
    return np.bincount(below, weights - upper, len(axis)) + np.bincount(below + 1, upper, len(axis))


@cache
def _share_table() -> tuple[Array, Array]:
    frequency = np.geomspace(0.4, 40, 1500)
    energy = bretschneider(frequency, 1.0, 1.0) * frequency
    energy /= energy.sum()
    shares = np.array([share_between(tp / frequency, energy, PERIODS) for tp in np.geomspace(0.5, 55, 400)])
    return shares @ PERIODS, shares
