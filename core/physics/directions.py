"""Directional spreading. Directions are in degrees, where waves come from, clockwise from true north."""

from __future__ import annotations

from functools import cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..arrays import Array, ratio

SECTORS = np.arange(0.0, 360, 10)

# The spread of waves that come from all sides alike.
FULL_SPREAD = float(np.degrees(np.sqrt(2)))

RADIANS = np.pi / 180  # in a degree; a product is several times as quick as `np.radians`

_STEPS_PER_DEGREE = 10
_STEPS = 360 * _STEPS_PER_DEGREE
_SPREAD_STEP = 0.5
_EVEN = 1e-4  # of its greatest sector: a rose that varies less does so by rounding


def resultant(spread: Array) -> Array:
    """The mean of cos(θ − mean direction), 1 − σ²/2, from WAVEWATCH III's circular spread σ in degrees."""
    return np.maximum(1 - (spread * RADIANS) ** 2 / 2, 0)


def spread_of(length: Array) -> Array:
    """The circular spread in degrees: the inverse of `resultant`."""
    return np.degrees(np.sqrt(2 * np.maximum(1 - length, 0)))


def mean_and_spread(east: Array, north: Array) -> tuple[Array, Array]:
    """The mean direction and the spread, in degrees, from the means of sin θ and cos θ, of any shape."""
    # A remainder and `hypot` would take twice as long.
    angle = np.degrees(np.arctan2(east, north))
    return angle + (angle < 0) * np.float32(360), spread_of(np.sqrt(east * east + north * north))


def sector_fractions(direction: Array, spread: Array) -> Array:
    """The fractions [..., sector] of the energy in `SECTORS`, for cos-2s spreading. Both arguments are in degrees."""
    sector, within = np.divmod(np.rint(direction * _STEPS_PER_DEGREE).astype(int) % _STEPS, _STEPS // len(SECTORS))
    return _lobes()[_spread_row(spread), within, len(SECTORS) - sector]


def turned(values: Array, north: Array) -> Array:
    """Values [place, ..., sector] by even sectors of true north, from those of a grid with this north [place]."""
    sectors = np.round(north, 3).astype(np.float32) * np.float32(values.shape[-1] / 360)
    whole, part = np.divmod(sectors, 1)
    if not sectors.any():
        return values
    values = values + part.reshape(-1, *[1] * (values.ndim - 1)) * (np.roll(values, 1, axis=-1) - values)
    for count in np.unique(whole[whole != 0]):
        values[whole == count] = np.roll(values[whole == count], int(count), axis=-1)
    return values


def interpolation_onto(directions: Array) -> Array:
    """The linear weights [sector, direction] of some evenly spaced directions at each of `SECTORS`."""
    off = np.abs((SECTORS[:, None] - directions + 180) % 360 - 180)
    return np.maximum(1 - off * len(directions) / 360, 0).astype(np.float32)


def broadly_smoothed(values: Array) -> Array:
    """Values [..., sector] averaged over some ±45°. Every sector has a slight weight."""
    angle = 2 * np.pi * np.arange(values.shape[-1]) / values.shape[-1]
    kernel = np.cos((angle[:, None] - angle) / 2) ** 8 + 1e-3
    return (values.reshape(-1, len(angle)) @ (kernel / kernel.sum(axis=0)).astype(np.float32)).reshape(values.shape)


def crossing_share(angle: Array, spread: Array) -> Array:
    """The fraction of the flux that crosses a line whose normal is `angle` off the mean direction. In degrees."""
    return _look_up(_kernels()[1], angle, spread)


def crossing_flux(rose: Array, normal: Array) -> Array:
    """∫ P(θ)·max(0, cos(θ − normal)) dθ in the unit of `rose` [..., sector], for `normal` [...] in degrees."""
    return (rose * np.maximum(np.cos(np.radians(SECTORS - normal[..., None])), 0)).sum(axis=-1)


def strongest_direction(rose: Array) -> tuple[Array, Array]:
    """The direction of the greatest directional power in degrees, and that power over the whole (IEC TS 62600-101).

    `rose` [..., sector] is the flux in each of `SECTORS`. Both results are [...]. An even rose has no direction.
    """
    # Between two sectors the same half of the rose faces the line, and its vector sum is the best that half gives.
    facing = np.cos(np.radians(SECTORS[:, None] - (SECTORS + 5))) > 0
    angles = np.radians(SECTORS)[:, None]
    east, north = (rose @ (facing * part(angles)).astype(rose.dtype) for part in (np.sin, np.cos))
    best = np.argmax(east**2 + north**2, axis=-1)[..., None]
    east, north = (np.take_along_axis(part, best, -1)[..., 0] for part in (east, north))
    is_uneven = np.ptp(rose, axis=-1) > _EVEN * rose.max(axis=-1)
    direction = np.where(is_uneven, np.degrees(np.arctan2(east, north)) % 360, np.nan)
    return direction, ratio(np.hypot(east, north), rose.sum(axis=-1))


def _look_up(table: Array, angle: Array, spread: Array) -> Array:
    return table[_spread_row(spread), np.rint(angle * _STEPS_PER_DEGREE).astype(int) % _STEPS]


def _spread_row(spread: Array) -> Array:
    return np.minimum(np.rint(spread / _SPREAD_STEP).astype(int), len(_kernels()[0]) - 1)


@cache
def _lobes() -> Array:
    """[spread, steps past a sector, turn, sector]. With the circle laid out twice, each lobe is one run of memory."""
    per_sector = _STEPS // len(SECTORS)
    angles = per_sector * np.arange(2 * len(SECTORS)) - np.arange(per_sector)[:, None]
    return sliding_window_view(_kernels()[0].take(angles % _STEPS, axis=1), len(SECTORS), axis=-1)


@cache
def _kernels() -> tuple[Array, Array]:
    """By spread and angle off the mean: the spreading convolved with a sector's hat, and with max(0, cos)."""
    angle = (np.arange(_STEPS) / _STEPS_PER_DEGREE + 180) % 360 - 180
    mean_cosine = resultant(np.maximum(np.arange(0, FULL_SPREAD + _SPREAD_STEP, _SPREAD_STEP), 0.01))[:, None]
    spreading = np.abs(np.cos(np.radians(angle) / 2)) ** (2 * mean_cosine / (1 - mean_cosine))
    harmonics = np.fft.rfft(spreading / spreading.sum(axis=1, keepdims=True))

    def convolved(window: Array) -> Array:
        return np.maximum(np.fft.irfft(harmonics * np.fft.rfft(np.maximum(window, 0))), 0).astype(np.float32)

    return convolved(1 - np.abs(angle) / SECTORS[1]), convolved(np.cos(np.radians(angle)))
