"""A node's waves at the places it feeds: each period keeps its energy flux, and the depth caps the height."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import Array, ratio
from ..climate.node import NodeClimate, Sample
from ..waves.breaking import surf_limit
from ..waves.constants import UNIT_WEIGHT
from ..waves.directions import crossing_share
from ..waves.dispersion import deep_group_speed, group_speed
from ..waves.spectra import PERIODS, TE_OVER_TP, period_shares, spectral_width


@dataclass(frozen=True)
class Patch:
    node: NodeClimate
    places: Array
    weights: Array
    depth: Array
    slope: Array
    breaks: bool  # false on the hindcast's own grid, where the model has done the breaking

    @cached_property
    def slowness(self) -> Array:
        """1/cg [place, period]."""
        return (1 / group_speed(PERIODS, self.depth[:, None])).astype(np.float32)

    def seas(self, sample: Sample) -> LocalSeas:
        return LocalSeas(self, sample)

    def monthly_power(self) -> Array:
        """The mean flux [place, month] before breaking; NaN in a month without data."""
        power = np.where(self.node.hours > 0, self.node.monthly_flux.sum(axis=(1, 2)), np.nan)
        return np.broadcast_to(power, (len(self.places), 12))

    def rose(self, month_shares: Array) -> Array:
        """The mean flux [place, sector] before breaking."""
        rose = month_shares @ self.node.monthly_flux.sum(axis=1)
        return np.broadcast_to(rose, (len(self.places), len(rose)))


class LocalSeas:
    """A sample's sea states at a patch's places, as arrays [place, state]."""

    def __init__(self, patch: Patch, sample: Sample) -> None:
        self._patch, self.sample = patch, sample
        # The variance that passes in a second, at each period.
        self._transport = ((sample.hm0 / 4) ** 2 * (period_shares(sample.te) * patch.node.group_speeds).T).astype(
            np.float32
        )
        self._m0 = patch.slowness @ self._transport
        self._linear_power = np.broadcast_to(UNIT_WEIGHT * self._transport.sum(axis=0), self._m0.shape)
        self.hm0 = linear_height = 4 * np.sqrt(self._m0)
        if patch.breaks:
            deep_height = 4 * np.sqrt((1 / deep_group_speed(PERIODS)).astype(np.float32) @ self._transport)
            peak_period = (sample.te / TE_OVER_TP).astype(np.float32)
            depth, slope = (values.astype(np.float32)[:, None] for values in (patch.depth, patch.slope))
            self.hm0 = np.minimum(linear_height, surf_limit(deep_height, peak_period, depth, slope))
        self.power = self._linear_power * ratio(self.hm0, linear_height, 1.0) ** 2

    @cached_property
    def te(self) -> Array:
        return ratio(self._moment(-1), self._m0, 1.0)

    @property
    def spectral_width(self) -> Array:
        return spectral_width(self.te, ratio(self._moment(-2), self._m0, 1.0))

    def unbroken(self, shares: Array) -> Array:
        """The part of the mean flux that breaking leaves, for shares [state] or [state, mean]."""
        return np.clip(ratio(self.power @ shares, self._linear_power @ shares, 1.0), 0, 1)

    def crossing_power(self, normal: Array) -> Array:
        """The flux across a line at each place, from the side that its normal points to."""
        angle = normal[:, None] - np.nan_to_num(self.sample.direction)
        return self.power * crossing_share(angle, self.sample.spread) * np.isfinite(self.sample.direction)

    def below(self, values: Array, limit: float, exponent: int = 1) -> Array:
        """The share of each state's time in which a figure that goes as Hm0^exponent stays below a limit."""
        width = 2 * exponent * np.maximum(self.sample.blur, 1e-6).astype(np.float32) * np.maximum(values, 1e-9)
        return np.clip(0.5 + (limit - values) / width, 0, 1)

    def _moment(self, order: int) -> Array:
        return (self._patch.slowness * (PERIODS**-order).astype(np.float32)) @ self._transport


def shoaling_gain(te: Array, source_depth: float, depth: Array) -> Array:
    """The height [place, sea state] over the height at the source, before breaking."""
    transport = period_shares(te) * group_speed(PERIODS, np.array(source_depth))
    return np.sqrt((1 / group_speed(PERIODS, depth[:, None])) @ transport.T)


def after_breaking(hm0: Array, te: Array, depth: Array, slope: Array) -> Array:
    """The heights that the depths allow, for one shoaled sea state at each place."""
    growth = (period_shares(te) * deep_group_speed(PERIODS) / group_speed(PERIODS, depth[:, None])).sum(axis=1)
    return np.minimum(hm0, surf_limit(hm0 / np.sqrt(growth), te / TE_OVER_TP, depth, slope))
