"""Mean overtopping discharge, in m³/s per metre of ramp. Equation numbers are Imamura's (2009)."""

from __future__ import annotations

import numpy as np

from ..arrays import Array
from ..waves.breaking import STEEPEST_SEABED
from ..waves.constants import GRAVITY

# cot α = 7, the gentlest ramp in Goda's data.
GENTLEST_RAMP = float(np.degrees(np.arctan(1 / 7)))


def goda(hm0: Array, freeboard: Array | float, ramp_angle: float, toe_depth: Array, seabed_slope: Array) -> Array:
    """Over a smooth, fixed ramp (Goda 2009; eq. 3.5 to 3.10). The angle is in degrees."""
    cot = float(1 / np.tan(np.radians(ramp_angle)))
    a_0 = 3.4 - 0.734 * cot + 0.239 * cot**2 - 0.0162 * cot**3
    b_0 = 2.3 - 0.5 * cot + 0.15 * cot**2 - 0.011 * cot**3
    # B reaches zero at a slope of 0.37, and cliffs would rank best.
    slope, relative_depth = np.minimum(seabed_slope, STEEPEST_SEABED), toe_depth / hm0
    a = a_0 * np.tanh((0.956 + 4.44 * slope) * (relative_depth + 1.242 - 2.032 * slope**0.25))
    b = b_0 * np.tanh((0.822 - 2.22 * slope) * (relative_depth + 0.578 + 2.22 * slope))
    return hm0 * np.sqrt(GRAVITY * hm0) * np.exp(-a - b * freeboard / hm0)


def wave_dragon(hm0: Array, te: Array, freeboard: Array | float, spreading: float) -> Array:
    """Over the Wave Dragon's ramp, its reflectors included (eq. 3.12)."""
    return (
        0.025
        * spreading
        * hm0
        * np.sqrt(GRAVITY * hm0)
        / _root_steepness(hm0, te)
        * np.exp(-freeboard / wave_dragon_decay_height(hm0, te))
    )


def wave_dragon_decay_height(hm0: Array, te: Array) -> Array:
    """The rise of the crest that cuts the discharge by a factor of e. As a head, it gives the most power."""
    return hm0 / (40 * _root_steepness(hm0, te))


def _root_steepness(hm0: Array, te: Array) -> Array:
    """√(Sop/2π), with the formula's own Tp = 1.1·Te."""
    return np.sqrt(hm0 / GRAVITY) / (1.1 * te)
