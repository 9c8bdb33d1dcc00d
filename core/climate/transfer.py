"""What refraction, shelter and friction do to the flux from each period and offshore sector."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import Array
from ..waves.directions import mean_and_spread, resultant
from ..waves.spectra import PERIODS

TRANSFER_PERIODS = np.geomspace(2.5, 24.5, 9)

# [period, transfer period]: linear in the logarithm, and constant beyond the ends.
ONTO_TRANSFER_PERIODS = np.stack(
    [np.interp(np.log(PERIODS), np.log(TRANSFER_PERIODS), unit) for unit in np.eye(len(TRANSFER_PERIODS))], axis=1
).astype(np.float32)


@dataclass(frozen=True)
class Transfer:
    """Arrays [place, period, sector]. Sectors count from the grid's north."""

    gain: Array  # the local flux over the offshore one
    moment: Array  # complex: the sum of that gain times exp(i·turn), the turn being clockwise

    def __getitem__(self, places: Array) -> Transfer:
        return Transfer(self.gain[places], self.moment[places])

    def packed(self) -> dict[str, Array]:
        """By the names of the file's variables. The root of the gain keeps deep shadows exact in few bits."""
        mean = self.moment / np.maximum(self.gain, 1e-12)
        turn, spread = mean_and_spread(mean.imag, mean.real)
        amplitude, lit = np.sqrt(np.clip(self.gain, 0, 400)), self.gain > 1e-6
        return {"amplitude": amplitude, "turn": ((turn + 180) % 360 - 180) * lit, "spread": spread * lit}

    @classmethod
    def unpacked(cls, amplitude: Array, turn: Array, spread: Array) -> Transfer:
        gain, angle = amplitude**2, np.radians(turn)
        length = gain * resultant(spread)
        return cls(gain, length * np.cos(angle) + np.complex64(1j) * (length * np.sin(angle)))
