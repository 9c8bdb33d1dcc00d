"""The sea states at the hindcast's nodes, which the transformation starts from."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..arrays import Array, ratio
from ..climate.kept import OfNode
from ..climate.nodes import NodeClimates
from ..climate.states import BINS, States, monthly_terms
from ..climate.transfer import (
    ONTO_SURF_DIRECTIONS,
    ONTO_TRANSFER_PERIODS,
    SURF_PERIODS,
    SURF_SPREAD,
    log_weights,
    surf_height_weights,
)
from ..physics.breaking import is_shallow
from ..physics.constants import UNIT_WEIGHT
from ..physics.directions import resultant, sector_fractions, spread_of
from ..physics.dispersion import deep_group_speed
from ..physics.spectra import PERIODS
from ..seasons import WHOLE_YEAR
from .node_states import clustered, with_wind

# For each node. On the hindcast's own grid a node serves one cell, and can afford more.
CLUSTERS, CLUSTERS_ON_OWN_GRID = 192, 512
_COS2_RESULTANT = 8 / (3 * np.pi)  # the mean cosine of a cos² spreading
_TILT_ROUNDS, _TILT_RANGE = 25, (1e-4, 1e3)


@dataclass(frozen=True, eq=False)
class Offshore:
    """Sea states at some nodes, as arrays [node, state]. Nodes with fewer states are padded with improbable ones.

    `states.hours` holds each state's probability. A state stands for heights spread evenly about its own, with the
    standard deviation `states.hm0_std`.
    """

    nodes: NodeClimates
    states: States
    sectors: Array | None = None  # [node, state, sector] shares of the energy; with refraction only
    months: tuple[int, ...] = WHOLE_YEAR  # those that the probabilities are for
    by_month: Array | None = None  # [node, state, month] probabilities; a climate's states only
    is_whole_record: bool = False  # whether the states add up to the nodes' `monthly_flux`
    tilt: Array | None = None  # that of the whole record, for some of its steps: see `spectra`

    @classmethod
    def of_climate(cls, nodes: NodeClimates, months: tuple[int, ...] = WHOLE_YEAR, count: int = 0) -> Offshore:
        """The record's sea states in some calendar months, in `count` clusters for each node, or the usual number."""
        usual = CLUSTERS_ON_OWN_GRID if nodes.climate.nearshore == "none" else CLUSTERS
        return replace(cls._of_clusters(nodes, "bins", months, count or usual), is_whole_record=True)

    @classmethod
    def of_bins(cls, nodes: NodeClimates, months: tuple[int, ...] = WHOLE_YEAR) -> Offshore:
        """As `of_climate`, but with every bin as two states: first all the lower heights, then the higher."""
        return cls.of_climate(nodes, months, BINS)

    @classmethod
    def of_daily_maxima(cls, nodes: NodeClimates) -> Offshore:
        """The distribution of each day's highest sea state."""
        return cls._of_clusters(nodes, "daily_maxima", WHOLE_YEAR, CLUSTERS)

    @classmethod
    def of_events(cls, nodes: NodeClimates, events: States) -> Offshore:
        """Single sea states [node, event], such as storms or the steps of a record, as they are."""
        if not nodes.is_refracted.any():
            return cls(nodes, events.astype(np.float32))
        events, node = with_wind(events), np.repeat(np.arange(len(nodes)), events.hm0.shape[1])
        flat = (values.ravel() for values in (events.direction, events.spread, events.hours * events.hm0**2))
        return cls(nodes, events.astype(np.float32), nodes.sector_fractions(node, *flat).reshape(*events.hm0.shape, -1))

    @classmethod
    def _of_clusters(cls, nodes: NodeClimates, seas: str, months: tuple[int, ...], count: int) -> Offshore:
        def work_out(part: NodeClimates) -> list[OfNode]:
            if seas == "bins":
                _ = part.monthly_flux  # while its bins are unpacked
            return clustered(part, getattr(part, seas), months, count)

        found = nodes.by_parts((seas, months, count), work_out)
        counts = np.array([node["hm0"].shape[1] for node in found])
        # First the clusters' lower heights, then their higher ones. Padding repeats the last.
        clusters = np.minimum(np.arange(counts.max()), counts[:, None] - 1)
        clusters += (np.cumsum(counts) - counts)[:, None]
        order = np.c_[clusters, clusters + counts.sum()]
        names = set.intersection(*map(set, found))  # only refracted nodes are sure to have sectors and a wind
        joined = {name: np.concatenate([node[name] for node in found], axis=1) for name in names}
        arrays = {name: values.reshape(-1, *values.shape[2:]).take(order, axis=0) for name, values in joined.items()}
        by_month = arrays.pop("by_month") * np.tile(np.arange(counts.max()) < counts[:, None], 2)[..., None]
        arrays["hours"] = np.einsum("nsm,nm->ns", by_month, nodes.month_weights(months)).astype(np.float32)
        sectors = arrays.pop("sectors", None)
        return cls(nodes, States(**arrays), sectors, months, by_month)

    @cached_property
    def height_range(self) -> Array:
        """The half-width of the heights that each state stands for, as a share of its own."""
        return np.minimum(ratio(3**0.5 * self.states.hm0_std, self.states.hm0, 0.0), 0.9)

    @cached_property
    def peak_period(self) -> tuple[Array, Array]:
        """Tp in s, and its standard deviation as a share of it. Where the source has none, it follows from Te."""
        states = self.states
        if states.tp is None or states.tp_std is None:
            return states.te / np.float32(self.nodes.climate.te_over_tp), states.te_std / states.te
        return states.tp, ratio(states.tp_std, states.tp, 0.0)

    @cached_property
    def fractions(self) -> Array:
        """[node, state, period]: the share of the variance at each of `PERIODS`."""
        return self.nodes.climate.period_fractions(self.states.te, self.states.width).astype(np.float32, copy=False)

    def transport(self, onto: Array) -> Array:
        """[node, sum, state] in m/s: those shares times their group speeds, summed with the weights [period, sum]."""
        return (self.nodes.group_speeds[:, None] * onto.T.astype(np.float32)) @ self.fractions.transpose(0, 2, 1)

    @cached_property
    def power(self) -> Array:
        """ρg ∫ cg·S df, in kW/m."""
        return UNIT_WEIGHT / 16 * self.states.hm0**2 * self.transport(np.ones((len(PERIODS), 1)))[:, 0]

    @cached_property
    def deep_height(self) -> Array:
        """The Hm0 that has the same flux in deep water, in m."""
        return self.states.hm0 * np.sqrt(self.transport(1 / deep_group_speed(PERIODS)[:, None])[:, 0])

    @cached_property
    def shoaling_survived(self) -> Array:
        """The shoaling coefficient that the waves reached unbroken at the node; 0 where that is in deep water."""
        return is_shallow(self.states.te, self.nodes.depth[:, None]) * ratio(self.states.hm0, self.deep_height, 0.0)

    @cached_property
    def spectra(self) -> tuple[Array, Array, Array]:
        """The factors of each state's directional flux: [node, transfer period, state], [node, sector, state], and the
        node's tilt [node, transfer period, sector].

        A sea state is kept with one direction and spread. That would send a westerly swell into a bay that only the
        easterly wind sea of the same hour reaches. Where a node has bands or partitions, they tell which periods come
        from which side: the tilt is found by iterative proportional fitting to their flux. Elsewhere it is 1.
        """
        assert self.sectors is not None
        by_period, by_sector = self.transport(ONTO_TRANSFER_PERIODS), self.sectors.transpose(0, 2, 1).copy()
        tilt = np.ones((*by_period.shape[:2], by_sector.shape[1]), np.float32)

        def to_own_flux() -> Array:
            return by_period * (by_period.sum(axis=1) / (by_period * (tilt @ by_sector)).sum(axis=1))[:, None]

        if not (self.is_whole_record and self.nodes.climate.has_systems):
            tilt = tilt if self.tilt is None else self.tilt
            return by_period if self.tilt is None else to_own_flux(), by_sector, tilt

        energy = (UNIT_WEIGHT / 16 * self.states.hours * self.states.hm0**2)[:, None]
        flux = np.einsum("nm,nmps->nps", self.nodes.month_weights(self.months), self.nodes.monthly_flux)
        flux *= ratio((energy * by_period).sum(axis=(1, 2)), flux.sum(axis=(1, 2)), 0.0)[:, None, None]
        for _ in range(_TILT_ROUNDS):
            tilt = np.clip(ratio(flux, (energy * to_own_flux()) @ self.sectors, 1.0), *_TILT_RANGE).astype(np.float32)
        return to_own_flux(), by_sector, tilt

    @cached_property
    def flux_by_period(self) -> Array:
        """Those spectra [node, transfer period, state], summed over the sectors."""
        by_period, by_sector, tilt = self.spectra
        return by_period * (tilt @ by_sector)

    @cached_property
    def reference_seas(self) -> Array:
        """Each state's weights [node, period, direction, state] for those that breaking is solved for."""
        assert self.sectors is not None
        # The reference seas have a spread of their own.
        direction, spread = self.states.direction, np.sqrt(np.maximum(self.states.spread**2 - SURF_SPREAD**2, 0))
        sectors = sector_fractions(np.nan_to_num(direction), np.nan_to_num(spread))
        sectors = np.where(np.isnan(direction)[..., None], self.sectors, sectors)
        by_direction = (sectors @ ONTO_SURF_DIRECTIONS).transpose(0, 2, 1)
        by_period = log_weights(self.states.te, SURF_PERIODS).transpose(0, 2, 1)
        return by_period[:, :, None] * by_direction[:, None]

    @cached_property
    def reference_heights(self) -> tuple[Array, Array]:
        """[node, 2, state]: the two of their heights that each state lies between, as indices, and their weights."""
        by_height = surf_height_weights(self.deep_height).transpose(0, 2, 1)
        pair = np.minimum((by_height > 0).argmax(axis=1, keepdims=True), by_height.shape[1] - 2) + np.c_[0:2]
        return pair, np.take_along_axis(by_height, pair, 1)

    @cached_property
    def wind(self) -> tuple[Array, Array]:
        """Its speed [node, state] in m/s, and the shares [node, sector, state] of the sea that it raises.

        That sea spreads about the wind as cos².
        """
        wind, direction, spread = self.states.wind, self.states.wind_direction, self.states.wind_spread
        assert wind is not None
        assert direction is not None
        assert spread is not None
        shares = sector_fractions(
            np.nan_to_num(direction), spread_of(resultant(np.nan_to_num(spread)) * _COS2_RESULTANT)
        )
        return np.nan_to_num(wind), shares.transpose(0, 2, 1).copy()

    @cached_property
    def in_a_year(self) -> Array:
        """The probabilities [node, state] in a year of operation, in which the time under ice belongs to no state."""
        assert self.by_month is not None
        return np.einsum("nsm,nm->ns", self.by_month, self.nodes.month_weights_in_a_year).astype(np.float32)

    @cached_property
    def by_year(self) -> Array:
        """The probabilities [node, state, year] in each year; NaN in one with large gaps.

        They are the record's, moved as little as gives that year's own means of the `monthly_terms` (a regression
        estimator).
        """
        probability = self.states.hours.astype(float)[..., None]
        terms = np.stack(list(monthly_terms(self.states.hm0.astype(float), self.states.te).values()), axis=-1)
        typical = (probability * terms).sum(axis=1, keepdims=True)
        terms = np.concatenate([np.ones_like(probability), terms / typical], axis=-1)
        departures = np.pad(self.nodes.yearly_departures / typical, ((0, 0), (0, 0), (1, 0))).transpose(0, 2, 1)
        inverse = np.linalg.pinv(terms.transpose(0, 2, 1) @ (probability * terms), 1e-9, hermitian=True)
        return (probability + probability * terms @ (inverse @ departures)).astype(np.float32)
