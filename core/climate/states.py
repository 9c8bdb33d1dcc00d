"""Sea states in bins. A bin keeps the moments of what fell into it, so its edges cost almost no accuracy."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..arrays import Array, ratio, summed
from ..physics.directions import mean_and_spread, resultant

LOWEST_HEIGHT, HEIGHT_BINS, HEIGHT_BINS_PER_OCTAVE = 0.05, 64, 5
SHORTEST_PERIOD, PERIOD_BINS, PERIOD_BINS_PER_OCTAVE = 1.0, 32, 6
DIRECTION_BINS = 24  # one more holds the states without a direction

BINS_PER_DIRECTION = PERIOD_BINS * HEIGHT_BINS
BINS = (DIRECTION_BINS + 1) * BINS_PER_DIRECTION

# The rows of an array of sums. Each is a sum over time; ENERGY is that of Hm0².
# Those from WIDTH on are kept only if the source says more of its spectra than one period.
HOURS, HEIGHT, ENERGY, ENERGY_TE, ENERGY_TE_SQUARED, ENERGY_EAST, ENERGY_NORTH, WIDTH, TP, TP_SQUARED = range(10)
# Four more rows follow at the end if the source has wind: the time with a known wind, and the sums of its speed U
# squared, of U²·sin θ and of U²·cos θ.
WIND_HOURS, WIND_SQUARED, WIND_EAST, WIND_NORTH = range(-4, 0)
_ROWS_WITH_WIDTH, _ROWS_WITH_WIND = (10, 14), (11, 14)
WIND_FIELDS = ("wind", "wind_direction", "wind_spread", "wind_share")

_WIDTH_STEP = 0.15
FLAT_CALM = 0.001  # m; a bin of zero heights would have no period


def bin_of(hm0: Array, te: Array, direction: Array) -> Array:
    """The number of the bin of Hm0 (m), Te (s) and direction (degrees). The height varies fastest."""
    height = np.log2(np.maximum(hm0 / LOWEST_HEIGHT, 1)) * HEIGHT_BINS_PER_OCTAVE
    period = np.minimum(np.log2(np.maximum(te / SHORTEST_PERIOD, 1)) * PERIOD_BINS_PER_OCTAVE, PERIOD_BINS - 1)
    sector = sector_of(direction, DIRECTION_BINS)
    return (sector * PERIOD_BINS + period.astype(np.uint16)) * HEIGHT_BINS + height.astype(np.uint16)


def system_bin_of(width: Array, te: Array, direction: Array) -> Array:
    """As `bin_of`, with the spectral width in the place of the height."""
    return bin_of(np.zeros(1), te, direction) + np.minimum(width / _WIDTH_STEP + 0.5, HEIGHT_BINS - 1).astype(np.uint16)


def sector_of(direction: Array, sectors: int) -> Array:
    """The sector of directions in degrees, of any shape. 0 is centred on north, and NaN gives `sectors`."""
    missing = np.isnan(direction)
    sector = (np.where(missing, 0, direction) * (sectors / 360) + 0.5).astype(np.uint16) % sectors
    return np.where(missing, np.uint16(sectors), sector)


def sums_of(hours: Array, hm0: Array, te: Array, direction: Array, spread: Array, *width_and_tp: Array) -> Array:
    """The sums [row, state] of single sea states."""
    none = np.zeros(1, np.float32)
    details = (*width_and_tp, none) if width_and_tp else ()
    return States(hours, np.maximum(hm0, FLAT_CALM), none, te, none, direction, spread, *details).sums()


def monthly_terms(hm0: Array, te: Array, weight: Array | float = 1.0) -> dict[str, Array]:
    """The terms whose means are kept for each month of each year, by the names of the file's variables."""
    height = weight * hm0
    squared = height * hm0
    cubed = squared * hm0
    return {
        "month_hm0": height,
        "month_te": weight * te,
        "month_hm0_squared": squared,
        "month_hm0_cubed": cubed,
        "month_hm0_fourth": cubed * hm0,
        "month_hm0_squared_te": squared * te,
    }


def sum_by(labels: Array, sums: Array, count: int) -> Array:
    """Pool sums [row, item] into [row, label], for labels [item] below `count`."""
    return np.stack([summed(labels, row, count) for row in sums])


@dataclass(frozen=True)
class States:
    """Bins of sea states: arrays [bin] in h, m, s and degrees. Te, direction and spread are weighted by energy."""

    hours: Array
    hm0: Array
    hm0_std: Array
    te: Array
    te_std: Array
    direction: Array  # from, true; NaN if unknown
    spread: Array
    width: Array | None = None
    tp: Array | None = None
    tp_std: Array | None = None
    # Only if the source has wind. The first three are NaN in a bin whose wind is unknown.
    wind: Array | None = None  # root mean square speed at 10 m, m/s
    wind_direction: Array | None = None  # from, true; the mean weighted by the speed squared
    wind_spread: Array | None = None  # circular spread about that direction, with the same weight
    wind_share: Array | None = None  # of the hours, in which the wind is known; all of them if this is None

    def __len__(self) -> int:
        return len(self.hours)

    @classmethod
    def from_sums(cls, sums: Array) -> States:
        """The inverse of `sums`."""
        hours, energy = sums[HOURS], sums[ENERGY]
        hm0, te = ratio(sums[HEIGHT], hours, 0.0), ratio(sums[ENERGY_TE], energy, 1.0)
        east, north = ratio(sums[ENERGY_EAST], energy, 0.0), ratio(sums[ENERGY_NORTH], energy, 0.0)
        direction, spread = mean_and_spread(east, north)
        details = {}
        if len(sums) in _ROWS_WITH_WIDTH:
            width, tp, square = ratio(sums[WIDTH : TP_SQUARED + 1], hours, 0.0)
            details = {"width": width, "tp": tp, "tp_std": np.sqrt(np.maximum(square - tp**2, 0))}
        if len(sums) in _ROWS_WITH_WIND:
            wind = np.sqrt(ratio(sums[WIND_SQUARED], sums[WIND_HOURS]))
            # Zero in a calm, and NaN where the wind is.
            vector = ratio(sums[WIND_EAST:], sums[WIND_SQUARED], 0.0) + 0 * wind
            details |= zip(WIND_FIELDS, (wind, *mean_and_spread(*vector), ratio(sums[WIND_HOURS], hours, 0.0)))
        return cls(
            hours=hours,
            hm0=hm0,
            hm0_std=np.sqrt(np.maximum(ratio(energy, hours, 0.0) - hm0**2, 0)),
            te=te,
            te_std=np.sqrt(np.maximum(ratio(sums[ENERGY_TE_SQUARED], energy, 0.0) - te**2, 0)),
            direction=np.where((east == 0) & (north == 0), np.nan, direction),
            spread=spread,
            **details,
        )

    @classmethod
    def single(cls, hm0: Array, te: Array, direction: Array, spread: Array, *wind: Array) -> States:
        """Single sea states, each as if it lasted an hour. One without a height lasts no time.

        `wind` is a speed and a direction, if they are known.
        """
        present = np.isfinite(hm0)
        hm0, none = np.fmax(hm0, FLAT_CALM), np.zeros(hm0.shape, np.float32)
        winds = dict(zip(WIND_FIELDS, (*wind, none))) if wind else {}
        return cls(none + present, hm0, none, np.where(present, te, 1), none, direction, spread, **winds)

    @classmethod
    def joined(cls, parts: list[States]) -> States:
        """Along the last axis."""
        return cls(**{name: np.concatenate([getattr(part, name) for part in parts], -1) for name in parts[0]._arrays})

    def __getitem__(self, where: Any) -> States:
        return States(**{name: values[where] for name, values in self._arrays.items()})

    def astype(self, dtype: type) -> States:
        return States(**{name: values.astype(dtype) for name, values in self._arrays.items()})

    @property
    def _arrays(self) -> dict[str, Array]:
        return {name: values for name, values in vars(self).items() if values is not None}

    def sums(self) -> Array:
        """Time integrals [row, bin], which add when bins are pooled. HOURS and the others name the rows."""
        energy = self.hours * (self.hm0**2 + self.hm0_std**2)
        missing = np.isnan(self.direction)
        angle = np.radians(np.where(missing, 0, self.direction))
        directed = np.where(missing, 0, energy * resultant(self.spread))
        periods = energy * self.te, energy * (self.te**2 + self.te_std**2)
        rows = [self.hours, self.hours * self.hm0, energy, *periods, directed * np.sin(angle), directed * np.cos(angle)]
        if self.width is not None and self.tp is not None and self.tp_std is not None:
            rows += [self.hours * values for values in (self.width, self.tp, self.tp**2 + self.tp_std**2)]
        if self.wind is not None and self.wind_direction is not None and self.wind_spread is not None:
            known = self.hours * np.isfinite(self.wind) * (1 if self.wind_share is None else self.wind_share)
            square, angle = known * np.nan_to_num(self.wind) ** 2, np.radians(np.nan_to_num(self.wind_direction))
            directed = square * resultant(np.nan_to_num(self.wind_spread))
            rows += [known, square, directed * np.sin(angle), directed * np.cos(angle)]
        return np.stack(rows)
