"""The sea states of a few nodes, pooled into kinds, so that refraction is worked out once for them all.

Until it breaks, each state of a kind is scaled alike, so sums over the states become sums over the kinds. Only states
that may break are worked out one by one. Each node keeps its own shares, and so its own figures.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csr_matrix

from ..arrays import Array, ratio
from ..climate.node import NodeClimate
from ..threads import product
from ..waves.breaking import surf_limit
from ..waves.constants import UNIT_WEIGHT
from ..waves.spectra import PERIODS, spectral_width
from .condensing import Budget, condensed_in_kinds, gather_kinds
from .local import Ground
from .offshore import DEEP_SPEEDS, Offshore
from .refracted import Gains, spectra_of

import os
_BUDGET = Budget(int(os.environ.get("K", 128)), int(os.environ.get("S", 640)), period_weight=float(os.environ.get("PW", 0.8)), spread_weight=float(os.environ.get("SW", 1)))


class Pool:
    def __init__(self, nodes: list[NodeClimate], months: tuple[int, ...], north: float) -> None:
        self.samples = [node.sample(months, True) for node in nodes]
        self.parts = [Offshore.of(node, sample) for node, sample in zip(nodes, self.samples)]
        seas, shares = Offshore.joined(self.parts), np.concatenate([sample.shares for sample in self.samples])
        ends = np.cumsum([len(part.height) for part in self.parts])
        node = np.searchsorted(ends, np.arange(len(shares)), "right")
        kind = gather_kinds(seas, shares, _BUDGET)
        self.kinds, self.kind_of_parts = kind.max() + 1, np.split(kind, ends[:-1])

        # Weighted by height, which is between a mean over time and one over energy.
        weight = shares * seas.height + 1e-20
        mean = csr_matrix(((weight / np.bincount(kind, weight)[kind]).astype(np.float32), (kind, np.arange(len(kind)))))
        spectra = np.concatenate([spectra_of(part.kinds, DEEP_SPEEDS, north) for part in self.parts])
        of_old = mean @ csr_matrix((np.ones(len(kind), np.float32), (np.arange(len(kind)), seas.kind)))
        self.spectra = (of_old @ spectra[: of_old.shape[1]].reshape(of_old.shape[1], -1)).reshape(-1, *spectra.shape[1:]).astype(np.float32)
        self.transport, self.te, self.proven = (mean @ values for values in (seas.transport, seas.te, seas.proven))

        def by_kind(values: Array) -> Array:
            sums = np.bincount(kind * len(nodes) + node, shares * values, self.kinds * len(nodes))
            return sums.reshape(-1, len(nodes)).astype(np.float32)

        # A node's states differ a little from their kind, and are taken to differ by as much inshore.
        own_te, own_width = _shape(*_deep_moments(seas.transport))
        te, width = _shape(*_deep_moments(self.transport))
        self.te_shares, self.width_shares = by_kind(own_te / te[kind]), by_kind(ratio(own_width, width[kind], 1.0))

        self.states, onto = condensed_in_kinds(seas, shares, kind, _BUDGET)
        means = [np.c_[sample.shares, np.nan_to_num(sample.monthly_shares)] for sample in self.samples]
        # [state, mean, node]: for the chosen months together, then for each month.
        self.shares = np.stack([onto[:, end - len(own) : end] @ own for own, end in zip(means, ends)], axis=2).astype(np.float32)
        self.all_kept = self.sums_by_kind(np.ones(len(self.shares), bool))

    def sums_by_kind(self, chosen: Array) -> Sums:
        """Over some of the states, as they are offshore."""
        states, count = self.states, len(self.shares)
        summing = csr_matrix((chosen.astype(np.float32), (states.kind, np.arange(count))), (self.kinds, count))
        height, power, whole = states.height[:, None], states.power[:, None], self.shares[:, 0]
        return Sums(summing @ (height * whole), summing @ (power * self.shares.reshape(count, -1)), summing @ (power**2 * whole))


@dataclass(frozen=True)
class Sums:
    """Weighted by each node's shares. The last axis is the node, or for power each mean of each node."""

    height: Array
    power: Array
    squared_power: Array


class PoolArrivals:
    """A pool at some places. Its figures are means over time, as arrays [place, node]."""

    def __init__(self, ground: Ground, pool: Pool) -> None:
        assert ground.refracted  # nosec B101
        self.ground, self.pool = ground, pool
        self._gains = Gains(ground.refracted, pool.spectra, ground.depth)
        self.flux_gain, self.growth = self._gains.of_flux, self._moment(0)  # [place, kind]
        self._sums = self._broken_sums()

    @property
    def hm0(self) -> Array:
        return self._sums.height

    @property
    def power(self) -> Array:
        return self._sums.power[:, : self.hm0.shape[1]]

    @cached_property
    def power_cov(self) -> Array:
        return np.sqrt(np.maximum(ratio(self._sums.squared_power, self.power**2) - 1, 0))

    @cached_property
    def unbroken(self) -> Array:
        """[place, mean, node]: the part of the mean flux that breaking leaves."""
        linear = product(self.flux_gain, self.pool.all_kept.power)
        return np.clip(ratio(self._sums.power, linear, 1.0), 0, 1).reshape(-1, *self.pool.shares.shape[1:])

    def te_and_width(self) -> tuple[Array, Array]:
        te, width = _shape(self.growth, self._moment(1), self._moment(2))
        return product(te, self.pool.te_shares), product(width, self.pool.width_shares)

    def speed(self) -> Array:
        """[place, kind]: the local power of a sea with an Hm0 of one metre."""
        return np.float32(UNIT_WEIGHT / 16) * self.pool.transport.sum(axis=1) * self.flux_gain / self.growth

    def _moment(self, order: int) -> Array:
        weighted = self.pool.transport.T * (PERIODS**order).astype(np.float32)[:, None]
        return product(self.ground.slowness, weighted) * self._gains.of_moment(order)

    def _broken_sums(self) -> Sums:
        pool, states, gain = self.pool, self.pool.states, self.flux_gain
        depth, slope = (values.astype(np.float32)[:, None] for values in (self.ground.depth, self.ground.slope))
        # As a share of the height, the limit is lowest for the highest sea over the shallowest, flattest bed.
        highest = states.height * np.sqrt(gain.max(axis=0))[states.kind] + np.float32(1e-9)
        least = surf_limit(highest, states.te, depth.min(axis=0), slope.min(axis=0), states.proven) / highest
        shoaling = self._gains.of_moment(0) / gain
        most = (self.ground.slowness[[depth.argmin(), depth.argmax()]] @ states.transport.T).max(axis=0) * shoaling.max(axis=0)[states.kind]
        is_near = most > least**2
        far = pool.sums_by_kind(~is_near) if is_near.any() else pool.all_kept
        height = product(np.sqrt(self.growth), far.height)
        power, squared = product(gain, far.power), product(gain * gain, far.squared_power)
        if len(near := np.flatnonzero(is_near)):
            kind, shares = states.kind[near], pool.shares[near]
            gain = gain.take(kind, axis=1)
            deep = states.height[near] * np.sqrt(gain)
            linear = deep * np.sqrt(product(self.ground.slowness, states.transport[near].T) * shoaling.take(kind, axis=1))
            hm0 = np.minimum(linear, surf_limit(deep, states.te[near], depth, slope, states.proven[near]))
            broken = states.power[near] * gain * (hm0 / (linear + np.float32(1e-12))) ** 2
            height += product(hm0, shares[:, 0])
            power += product(broken, shares.reshape(len(near), -1))
            squared += product(broken * broken, shares[:, 0])
        return Sums(height, power, squared)


def _deep_moments(transport: Array) -> Array:
    return PERIODS ** np.arange(3)[:, None] / DEEP_SPEEDS @ transport.T


def _shape(zeroth: Array, first: Array, second: Array) -> tuple[Array, Array]:
    te = first / zeroth
    return te, spectral_width(te, second / zeroth)
