"""The figures of the power maps for many refracted cells that the same nodes feed."""

from __future__ import annotations

from functools import cached_property

import numpy as np
from scipy.special import ndtri

from ..arrays import Array, ratio
from ..climate.node import NodeClimate
from ..climate.transfer import ONTO_TRANSFER_PERIODS
from ..nearshore.local import Ground
from ..nearshore.pool import Pool, PoolArrivals
from ..nearshore.refracted import turned
from ..seasons import monthly_variability
from ..threads import product
from ..waves.breaking import SurfInverse
from .figures import PERCENTILE_BANDS, Figures, Request
from .percentiles import PERCENTS, Distribution, as_offsets, search

_SCORES = ndtri(np.divide(PERCENTS, 100))
# Breaking that takes less of the mean power than this leaves the percentiles as they are.
_SLIGHT_LOSS = 0.001


class PooledFigures:
    def __init__(self, nodes: list[NodeClimate], request: Request, north: float) -> None:
        self._request, self._pool = request, Pool(nodes, request.months, north)
        # [period and sector, month and node]
        flux = np.stack([ONTO_TRANSFER_PERIODS.T @ node.monthly_flux for node in nodes], axis=1)
        self._flux = flux.reshape(12 * len(nodes), -1).T.astype(np.float32, "C")
        self._has_data = np.stack([np.where(node.hours > 0, 1, np.nan) for node in nodes], axis=1).astype(np.float32)
        self._month_shares = np.stack([node.month_shares(request.months) for node in nodes], axis=1).astype(np.float32)

    def at(self, ground: Ground, gain: Array, north: Array) -> Figures:
        """As `Request.figures` gives them, with a last axis for the node. `north` is that of each place."""
        seas = PoolArrivals(ground, self._pool)
        arriving = product(turned(gain, north).reshape(len(gain), -1), self._flux).reshape(len(gain), 12, -1)
        kept = seas.unbroken[:, 0]
        monthly, outside = arriving * seas.unbroken[:, 1:] * self._has_data, np.zeros_like(kept)
        if self._request.monthly:
            return {"monthly": monthly, "outside": outside}
        power = np.einsum("pmn,mn->pn", arriving, self._month_shares) * kept
        te, width = seas.te_and_width()
        months = np.moveaxis(monthly.transpose(1, 0, 2)[list(self._request.months)].copy(), 0, -1)
        return {
            "power": power,
            "kept": kept,
            "outside": outside,
            "hm0": seas.hm0,
            "te": te,
            "spectral_width": width,
            "power_cov": seas.power_cov,
            "monthly_variability": monthly_variability(months, power),
            **dict(zip(PERCENTILE_BANDS, self._percentiles(seas))),
        }

    @cached_property
    def _distributions(self) -> list[Distribution]:
        pool = self._pool
        parts = zip(pool.samples, pool.parts, pool.kind_of_parts)
        return [Distribution(sample, part.power, kind, pool.kinds) for sample, part, kind in parts]

    def _percentiles(self, seas: PoolArrivals) -> Array:
        """[percentile, place, node]"""
        shifts = np.log(seas.flux_gain)
        levels, slopes = self._guesses(seas, shifts)
        in_surf = seas.unbroken[:, 0].min(axis=1) < 1 - _SLIGHT_LOSS
        breaks = np.zeros(levels.shape[:2], bool)
        if in_surf.any():
            surf = _Surf(seas, shifts)
            which, place = np.nonzero(breaks | in_surf)
            cut = surf.cut(levels[which, place].max(axis=1), place)
            breaks[which, place] = cut @ self._distributions[0].shares > _SLIGHT_LOSS / 2
            # Deep in the surf, a log-normal of the broken mean and variance is the better guess.
            deviation = np.sqrt(np.log1p(np.nan_to_num(seas.power_cov) ** 2) + 1e-4)
            broken = np.log(np.maximum(seas.power, 1e-20)) + deviation * (_SCORES[:, None, None] - deviation / 2)
            lower = breaks[..., None] & (broken < levels)
            levels, slopes = np.where(lower, broken, levels), np.where(lower, 1 / deviation, slopes)
            which, place = np.nonzero(breaks)
            levels[breaks] = self._search(_SCORES[which], levels[breaks], slopes[breaks], surf.below(place))

        which, place = np.nonzero(~breaks)
        # Rounding to the table costs least when the kinds' common shift is taken out first.
        common = shifts @ self._distributions[0].shares
        offsets = as_offsets(common[:, None] - shifts)

        def below(distribution: Distribution, level: Array, searches: Array) -> tuple[Array, Array]:
            here = place[searches]
            offshore = distribution.on_table(level - common[here])
            return offshore + common[here], distribution.below(offshore, offsets.take(here, axis=0))

        levels[~breaks] = self._search(_SCORES[which], levels[~breaks], slopes[~breaks], below)
        return np.exp(levels)

    def _guesses(self, seas: PoolArrivals, shifts: Array) -> tuple[Array, Array]:
        """From the mean and the variance of the level: levels and slopes [percentile, place, node]."""
        shares, leaning = (np.stack([getattr(each, name) for each in self._distributions], axis=1) for name in ("shares", "leaning"))
        mean = product(shifts, shares)
        added = product(shifts * shifts, shares) - mean**2 + 2 * product(shifts, leaning)
        levels, slopes = np.empty((2, len(PERCENTS), *mean.shape))
        for node, distribution in enumerate(self._distributions):
            variance = np.maximum(distribution.variance + added[:, node], 1e-4)
            for which in range(len(PERCENTS)):
                levels[which, :, node] = distribution.guess(which, mean[:, node], variance)
            slopes[:, :, node] = 1 / np.sqrt(variance)
        return levels, slopes

    def _search(self, scores: Array, levels: Array, slopes: Array, below) -> Array:
        """Neighbouring nodes are alike, so each one's guess is mended by what the last one's lacked."""
        found, miss, scale = np.empty_like(levels), 0.0, 1.0
        close = np.full(len(scores), 0.005)
        for node, distribution in enumerate(self._distributions if len(scores) else []):
            level, slope, measured = search(lambda *a: below(distribution, *a), scores, levels[:, node] + miss, slopes[:, node] * scale, close)
            found[:, node], miss, scale = level, level - levels[:, node], np.where(np.isfinite(slope), slope / slopes[:, node], 1)
            close = np.where(measured, 0.02, close)
        return found


class _Surf:
    """A kind that breaks stays below a local power up to a higher unbroken one."""

    def __init__(self, seas: PoolArrivals, shifts: Array) -> None:
        pool, ground = seas.pool, seas.ground
        depth, slope = (values.astype(np.float32)[:, None] for values in (ground.depth, ground.slope))
        self._inverse = SurfInverse(pool.te, depth, slope, pool.proven)
        self._local, self._shifts = np.log(seas.speed()), shifts
        self._deep = self._local[0] + np.log(seas.growth[0]) - shifts[0]

    def cut(self, level: Array, places: Array) -> Array:
        """[place, kind]: by how much that unbroken level is the higher."""
        level = level.astype(np.float32)[:, None]
        height = self._inverse.deep_height((level - self._local[places]) * np.float32(0.5), places)
        return np.clip(2 * height + self._deep - level, 0, 50)

    def below(self, place: Array):
        def below(distribution: Distribution, level: Array, searches: Array) -> tuple[Array, Array]:
            here, level = place[searches], distribution.on_table(level)
            return level, distribution.below(level, as_offsets(self.cut(level, here) - self._shifts[here]))

        return below
