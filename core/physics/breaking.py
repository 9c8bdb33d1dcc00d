"""Depth-induced breaking: the loss along the way, and the height that a depth allows."""

from __future__ import annotations

from functools import cache

import numpy as np

from ..arrays import Array, looked_up
from .dispersion import deep_wavelength

# Goda's formulas were fitted on slopes up to this.
STEEPEST_SEABED = 0.1

# Goda's floor of 0.92 is a regular wave's shoaling coefficient at h/L0 = 0.2, where his formula sets in.
# A spectrum's is near 0.94 there; the lower value would cut a step into the map, far outside the surf.
_LEAST_PEAK = 0.94

_SHALLOW = 0.2  # of the deep-water wavelength

BREAKER_INDEX = 0.73  # Battjes and Janssen's γ: the greatest height over the depth
_GREATEST_HM0 = 2**0.5 * BREAKER_INDEX  # over the depth
_TE_OVER_TM01 = 1.1
_LOG_ENERGIES, _LOG_LENGTHS = np.linspace(-3.5, 5.5, 1024), np.linspace(-5, 9, 256)


def breaking_loss(energy: Array, depth: Array, te: float, speed: Array, step: Array) -> tuple[Array, Array]:
    """Hm0² before a `step` in m over that after it, less 1; and the same halfway, by Battjes and Janssen (1978).

    D = α/4·Qb·(γh)²/Tm01 with α = 1, where the share Qb of breaking waves obeys (1 − Qb)/ln Qb = −(Hrms/γh)². It is
    integrated exactly over a level bed. `energy` is Hm0² in m², `depth` is in m, Te in s, and the group `speed` in m/s.
    """
    indices = []
    scaled = energy * (0.5 / (BREAKER_INDEX * depth) ** 2), step * (2 * _TE_OVER_TM01 / te / speed)
    for values, axis in zip(scaled, (_LOG_ENERGIES, _LOG_LENGTHS)):
        position = (np.log(values + np.float32(1e-9)) - float(axis[0])) * float(1 / (axis[1] - axis[0])) + 0.5
        indices.append(np.clip(position, 0, len(axis) - 1).astype(np.int32))
    index = indices[0] * len(_LOG_LENGTHS) + indices[1]
    return looked_up(_loss_table(1), index), looked_up(_loss_table(0.5), index)


@cache
def _loss_table(part: float) -> Array:
    """b₀/b − 1 by the logarithms of b₀ = (Hrms/γh)² and of a length κ, where db/dκ = −Qb over a `part` of κ.

    No sea stays above Hrms = γh.
    """
    log_qb = -np.geomspace(1e-6, 40, 4000)
    b, before = -np.expm1(log_qb) / -log_qb, np.exp(_LOG_ENERGIES)
    way = np.r_[0, np.cumsum(-np.diff(b) / np.exp((log_qb[1:] + log_qb[:-1]) / 2))]
    after = np.interp(np.interp(before, b[::-1], way[::-1])[:, None] + part * np.exp(_LOG_LENGTHS), way, b)
    return np.maximum(before[:, None] / after - 1, 0).astype(np.float32)


def saturated_share(hm0: Array, inverse_saturation: Array) -> Array:
    """The share of a linear height that is left by H⁻⁴ = Hm0⁻⁴ + Hs⁻⁴. Hm0 is in m, and Hs⁻² in m⁻²."""
    return 1 / np.sqrt(np.sqrt(1 + np.square(np.square(hm0) * inverse_saturation)))


def depth_limited(
    hm0: Array, deep_height: Array, te: Array, depth: Array, slope: Array, source_shoaling: Array | float, solved: Array
) -> Array:
    """Hm0 in m, held to `surf_limit`; or only to Hrms = γh, where breaking has been `solved` for this very depth."""
    if (solved | ~is_shallow(np.fmax.reduce(te, axis=None), depth)).all():
        greatest = np.where(solved, _GREATEST_HM0 * depth, np.float32(np.inf))
        return np.minimum(hm0, greatest) if np.fmax.reduce(hm0, axis=None) > greatest.min() else hm0
    limit = surf_limit(deep_height + np.float32(1e-12), te, depth, slope, source_shoaling)
    return np.minimum(hm0, np.where(solved, _GREATEST_HM0 * depth, limit))


def is_shallow(te: Array, depth: Array | float) -> Array:
    """Whether Goda's formula applies: h/L0 < 0.2, for `te` in s and `depth` in m, which broadcast."""
    return depth < _SHALLOW * deep_wavelength(te)


def surf_limit(deep_height: Array, te: Array, depth: Array, slope: Array, source_shoaling: Array | float = 0) -> Array:
    """Goda's greatest significant height in m (Imamura 2009, eq. 5.4 to 5.7); infinite where h/L0 ≥ 0.2.

    The equivalent deep-water height (m), `te` (s), `depth` (m) and the tangent `slope` broadcast. Te stands for his
    significant period. `source_shoaling` is a shoaling coefficient that the source shows the waves to have reached
    unbroken.
    """
    slope, wavelength = np.minimum(slope, STEEPEST_SEABED), deep_wavelength(te)
    steepness = np.log(deep_height / wavelength + np.float32(1e-12))
    beta_0 = 0.028 * np.exp(20 * slope**1.5) * np.exp(-0.38 * steepness)
    beta_1 = 0.52 * np.exp(4.2 * slope)
    beta_max = 0.32 * np.exp(2.4 * slope) * np.exp(-0.29 * steepness)
    beta_max = np.maximum(beta_max, np.maximum(source_shoaling, np.float32(_LEAST_PEAK)))
    limit = np.minimum(beta_0 * deep_height + beta_1 * depth, beta_max * deep_height)
    return np.where(depth < _SHALLOW * wavelength, limit, np.float32(np.inf))
