"""The figures of the power maps, from each sea state of one node."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import Array, ratio
from ..climate.node import NodeClimate
from ..nearshore.local import LocalSeas, Patch
from ..seasons import monthly_variability
from .formulas import Formula, share_outside
from .percentiles import PERCENTS, percentiles

Figures = dict[str, Array]

PERCENTILE_BANDS = tuple(f"power_p{percent}" for percent in PERCENTS)


@dataclass(frozen=True)
class Request:
    months: tuple[int, ...]
    formula: Formula
    monthly: bool = False  # each month's power, in place of the figures of the months together

    def is_met_by(self, node: NodeClimate) -> bool:
        return bool(node.hours[list(self.months)].any())

    def flux_of(self, node: NodeClimate) -> Array:
        """The mean offshore flux [period, sector]."""
        return np.tensordot(node.month_shares(self.months), node.monthly_flux, 1)

    def mean_of(self, node: NodeClimate, monthly: Array) -> Array:
        """From a figure [place, month]."""
        return np.nan_to_num(monthly) @ node.month_shares(self.months)

    def figures(self, patch: Patch) -> Figures:
        """Besides the bands, "outside" is the power's share beyond the formula's range, and "kept" is as in `_kept`."""
        seas, depth = patch.seas(self.months), patch.depth[:, None]
        shares, of_states = seas.sample.shares.astype(np.float32), self.formula.power(seas, depth)
        arriving, kept = patch.monthly_power(), _kept(seas, of_states, shares)
        monthly = arriving * _kept(seas, of_states, seas.sample.monthly_shares.astype(np.float32))
        power = self.mean_of(patch.node, arriving) * kept
        figures = {"power": power, "kept": kept, "outside": share_outside(self.formula, seas, depth, of_states)}
        if self.monthly:
            return {**figures, "monthly": monthly}
        sampled_mean = of_states @ shares
        deviation = np.sqrt((of_states - sampled_mean[:, None]) ** 2 @ shares)
        return {
            **figures,
            "hm0": seas.hm0 @ shares,
            "te": seas.te @ shares,
            "spectral_width": seas.spectral_width @ shares,
            "power_cov": ratio(deviation, sampled_mean),
            "monthly_variability": monthly_variability(monthly[:, self.months], power),
            **dict(zip(PERCENTILE_BANDS, percentiles(seas.sample, of_states))),
        }


def _kept(seas: LocalSeas, power: Array, shares: Array) -> Array:
    """What breaking, and a formula in place of the integral, make of the mean flux."""
    return seas.unbroken(shares) * (1 if power is seas.power else ratio(power @ shares, seas.power @ shares, 1.0))


def scaled(figures: Figures, factor: Array) -> Figures:
    """As they would be with that much more power at each place."""
    exponents = {"hm0": 0.5, **dict.fromkeys(("power", "monthly", *PERCENTILE_BANDS), 1.0)}
    return {name: (values.T * factor ** exponents[name]).T if name in exponents else values for name, values in figures.items()}


def joined(parts: list[Figures]) -> Figures:
    """Those of some places after those of others."""
    return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
