"""What refraction, shelter and friction do to the flux from each period and offshore sector."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_matrix

from ..arrays import Array
from ..physics.directions import (
    RADIANS,
    broadly_smoothed,
    interpolation_onto,
    mean_and_spread,
    resultant,
    sector_fractions,
)
from ..physics.spectra import PERIODS

TRANSFER_PERIODS = np.geomspace(2.5, 24.5, 9)

# The reference seas for which breaking is solved.
SURF_LEVELS = np.array([0.0, 3.0])  # m above the map's datum
SURF_PERIODS = np.array([5.5, 13.0])  # Te in s
SURF_HEIGHTS = np.array([0.5, 1.0, 2.0, 3.8, 7.0, 13.0])  # Hm0 in deep water, in m
SURF_DIRECTIONS = np.arange(15.0, 360, 30)  # from, clockwise from the grid's north
SURF_SPREAD = 25.0


def log_weights(values: Array, table: Array) -> Array:
    """Weights [..., entry of the table]: linear in the logarithm, and constant beyond the table's ends."""
    return _weights(np.log(np.maximum(values, 1e-9)), np.log(table))


def surf_height_weights(hm0: Array) -> Array:
    """Weights [..., height] of `SURF_HEIGHTS` for Hs⁻², linear in Hm0⁻²: breaking sets in suddenly, and levels off."""
    return _weights(-(np.maximum(hm0, 1e-3) ** -2), -(SURF_HEIGHTS**-2))


def _weights(values: Array, table: Array) -> Array:
    position = np.interp(values, table, np.arange(len(table))).astype(np.float32)
    return np.maximum(1 - np.abs(position[..., None] - np.arange(len(table), dtype=np.float32)), 0)


ONTO_TRANSFER_PERIODS = log_weights(PERIODS, TRANSFER_PERIODS)  # [period, transfer period]
ONTO_SURF_DIRECTIONS = interpolation_onto(SURF_DIRECTIONS)  # [sector, direction]
SURF_SECTORS = sector_fractions(SURF_DIRECTIONS, np.full(len(SURF_DIRECTIONS), SURF_SPREAD)).T  # [sector, direction]

# A sector is in the dark at a node if it brings under this share of what the best sector does.
_DARK = 0.5
_GREATEST_REMAINDER = 3.0


def lit_share(gain: Array) -> Array:
    """From 1 where a node's gain [..., direction] is near its best, to 0 in the directions that are dark there."""
    return np.minimum(gain / (_DARK * gain.max(axis=-1, keepdims=True) + np.float32(1e-9)), 1) ** 2


@dataclass(frozen=True)
class Transfer:
    """Arrays [place, period, sector]. As solved and stored, sectors count from the grid's north."""

    gain: Array  # the local flux over the offshore one
    moment: Array  # complex: the sum of that gain times exp(i·turn), the turn being clockwise

    def __getitem__(self, places: Array) -> Transfer:
        return Transfer(self.gain[places], self.moment[places])

    def mixed(self, weights: csr_matrix) -> Transfer:
        """At other places, by their weights [other place, place]."""
        gain, moment = (
            (weights.astype(np.float32) @ values.reshape(len(values), -1)).reshape(-1, *values.shape[1:])
            for values in (self.gain, self.moment)
        )
        return Transfer(gain, moment)

    def beyond(self, earlier: Transfer) -> Transfer:
        """What remains of this transfer for waves that have been through the earlier one, on their way to a node.

        It is the ratio of the two. Waves that the node has from a sector which is dark there are local, or a tail of
        their neighbours, and take the ratio of the sectors about.
        """
        tiny = np.float32(1e-9)
        lit = lit_share(earlier.gain)
        direct = lit * self.gain / (earlier.gain + tiny)
        about = (1 - lit) * broadly_smoothed(self.gain) / (broadly_smoothed(earlier.gain) + tiny)
        own, before = (part.moment * (1 / (part.gain + tiny)) for part in (self, earlier))
        length = np.abs(before)
        turn = own * before.conj() * (1 / (length * np.maximum(np.abs(own), length) + tiny))
        scale = _GREATEST_REMAINDER / np.maximum(direct + about, _GREATEST_REMAINDER)
        return Transfer((direct + about) * scale, (direct * turn + about) * scale)

    def packed(self) -> dict[str, Array]:
        """By the names of the file's variables. The root of the gain keeps deep shadows exact in few bits."""
        mean = self.moment * (1 / np.maximum(self.gain, 1e-12))
        turn, spread = mean_and_spread(mean.imag, mean.real)
        amplitude, lit = np.sqrt(np.clip(self.gain, 0, 400)), self.gain > 1e-6
        return {"amplitude": amplitude, "turn": (turn - (turn >= 180) * np.float32(360)) * lit, "spread": spread * lit}

    @classmethod
    def unpacked(cls, amplitude: Array, turn: Array, spread: Array) -> Transfer:
        """The inverse of `packed`. All are [place, period, sector], and the angles are in degrees."""
        gain, angle = amplitude**2, turn * RADIANS
        length = gain * resultant(spread)
        moment = np.empty(gain.shape, np.result_type(length, np.complex64))
        moment.real, moment.imag = length * np.cos(angle), length * np.sin(angle)
        return cls(gain, moment)
