"""The height that the depth allows."""

from __future__ import annotations

import numpy as np

from ..arrays import Array
from .dispersion import deep_wavelength

# Goda's formulas were fitted on slopes up to this.
STEEPEST_SEABED = 0.1

# Goda's floor of 0.92 is a regular wave's shoaling coefficient at h/L0 = 0.2, where his formula sets in.
# A spectrum's is near 0.94 there; the lower value would cut a step into the map, far outside the surf.
_LEAST_PEAK = 0.94


def is_shallow(te: Array, depth: Array | float) -> Array:
    """Whether Goda's formula applies."""
    return depth < 0.2 * deep_wavelength(te)


def surf_limit(deep_height: Array, te: Array, depth: Array, slope: Array, proven_growth: Array | float = 0) -> Array:
    """Goda's greatest significant height (Imamura 2009, eq. 5.4 to 5.7), for an equivalent deep-water height.

    Te stands for his significant period. `proven_growth` is a shoaling coefficient that the source shows the
    waves to have reached unbroken.
    """
    slope = np.minimum(slope, STEEPEST_SEABED)
    wavelength = deep_wavelength(te)
    log_steepness = np.log(np.maximum(deep_height, 1e-6) / wavelength)
    beta_0 = 0.028 * np.exp(20 * slope**1.5 - 0.38 * log_steepness)
    beta_1 = 0.52 * np.exp(4.2 * slope)
    beta_max = np.maximum(
        np.maximum(proven_growth, np.float32(_LEAST_PEAK)), 0.32 * np.exp(2.4 * slope - 0.29 * log_steepness)
    )
    limit = np.minimum(beta_0 * deep_height + beta_1 * depth, beta_max * deep_height)
    return np.where(is_shallow(te, depth), limit, np.inf)
