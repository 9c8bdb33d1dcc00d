"""Sea states as 16-bit codes, in which they wait between reading and folding. Zero means missing."""

from __future__ import annotations

import numpy as np

from ..arrays import Array

# Each step divides that in which WAVEWATCH III packs the quantity, so its values lose nothing.
STEPS = {"hm0": 0.001, "te": 0.001, "direction": 0.01, "spread": 0.01, "tp": 0.002, "width": 0.0001}
CODES = 2**16


def encode(name: str, values: Array) -> Array:
    steps = np.clip(values * np.float32(1 / STEPS[name]), 0, CODES - 2)
    steps += 1.5
    return np.fmax(steps, 0, out=steps).astype(np.uint16)


def decode(name: str, codes: Array) -> Array:
    """Where the value is missing, it comes out just below zero."""
    values = codes.astype(np.float32)
    values -= 1
    values *= np.float32(STEPS[name])
    return values


def decode_with_gaps(name: str, codes: Array) -> Array:
    return np.where(codes > 0, decode(name, codes), np.float32(np.nan))
