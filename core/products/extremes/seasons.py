"""When storms come, and how much of that time the record has seen."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_matrix

from ...arrays import Array, batches, ratio
from ...climate.ice import LEAST_PRESENCE, whole_years, with_ends
from ...climate.reader import Climate
from ...physics.constants import HOURS_PER_YEAR
from ...seasons import MONTH_DAYS, calendar_month, month_hours

_STORMY_MONTHS = 4
# A cell keeps the map's seasons, so that the map has no seams, unless they are this much stormier than its own calm.
_OUT_OF_SEASON = 2
_NODES_AT_ONCE = 256
# With less data than this, a calendar month takes some of its storminess from the months beside it.
_TRUSTED_HOURS = 28 * 24


@dataclass(frozen=True)
class Seasons:
    months: Array  # each month of each year
    coverage: Array  # [cell, month], 0 to 1
    storminess: Array  # [cell, calendar month]
    iced_years: Array | float = 0.0  # the part of the coverage that has no data, and counts as calm

    @property
    def first_month(self) -> Array:
        """Years start in the middle of the calmest three months."""
        return _three_months(self.storminess).argmin(axis=1)

    @property
    def stormy_months(self) -> Array:
        """Which are each cell's stormiest, of the months that it ever has."""
        seen = self.storminess * (_by_calendar_month(self.coverage, self.months) > 0)
        return seen.argsort(axis=1).argsort(axis=1) >= 12 - _STORMY_MONTHS

    @property
    def years(self) -> Array:
        """The time with data, or under ice."""
        return self.coverage @ month_hours(self.months) / HOURS_PER_YEAR

    @property
    def exposure(self) -> Array:
        """The years' worth of storms that the record has seen: a lost winter costs more than a lost summer."""
        weights = self.storminess * MONTH_DAYS
        return ratio((self.coverage * weights[:, calendar_month(self.months)]).sum(axis=1), weights.sum(axis=1), 0.0)

    @property
    def open_share(self) -> Array:
        """The share of the years that is not under ice."""
        return 1 - ratio(self.iced_years + np.zeros(len(self.coverage)), self.years, 0.0)


@dataclass(frozen=True)
class Survey:
    """Over the map's nodes."""

    hours: Array  # the best coverage of each month of each year
    storminess: Array  # of each calendar month
    iced_nodes: int


def survey(climate: Climate, variable: str) -> Survey:
    nodes = np.unique(climate.node_weights.indices)
    best, storminess, iced_nodes = np.zeros(len(climate.months)), np.zeros(12), 0
    for batch in batches(len(nodes), _NODES_AT_ONCE):
        hours, own, iced = _at_nodes(climate, variable, nodes[batch])
        best = np.maximum(best, hours.max(axis=0))
        storminess += ratio(own, own.sum(axis=1, keepdims=True), 0.0).sum(axis=0)
        iced_nodes += int(np.count_nonzero(iced))
    return Survey(best, storminess, iced_nodes)


def seasons_at(climate: Climate, variable: str, node_weights: csr_matrix, usual: Array) -> Seasons:
    """`node_weights` is [point, node], and `usual` the storminess of the map, which ice or a hemisphere may change."""
    nodes = np.unique(node_weights.indices)
    hours, own, iced = (node_weights[:, nodes] @ values for values in _at_nodes(climate, variable, nodes))
    seasons = _three_months(own)
    differs = (seasons[:, _three_months(usual).argmin()] > _OUT_OF_SEASON * seasons.min(axis=1)) | ~own.all(axis=1)
    coverage = np.minimum(hours / month_hours(climate.months), 1)
    return Seasons(climate.months, coverage, np.where(differs[:, None], own, usual), iced / HOURS_PER_YEAR)


def _at_nodes(climate: Climate, variable: str, nodes: Array) -> tuple[Array, Array, Array]:
    """The hours with data or ice [node, month], the storminess [node, calendar month], and the hours of ice [node]."""
    if variable == "hm0":
        hours, fourth = (np.nan_to_num(climate.at_nodes(f"month_{name}", nodes)).T for name in ("hours", "hm0_fourth"))
        sums, iced = hours * fourth, _iced_hours(hours, nodes, climate)
    else:
        speeds = climate.at_nodes(f"day_{variable}", nodes).T
        in_month = np.float32(24) * (climate.days.astype("datetime64[M]")[:, None] == climate.months)
        hours, sums = np.isfinite(speeds) @ in_month, np.square(np.nan_to_num(speeds) ** 2) @ in_month
        iced = np.zeros(hours.shape)
    storminess = _storminess(*(_by_calendar_month(values, climate.months) for values in (sums, hours + iced)))
    return hours + iced, storminess, iced.sum(axis=1)


def _iced_hours(hours: Array, nodes: Array, climate: Climate) -> Array:
    """What a node lacks of the record in the months where it often does, as for yields. A whole year is a gap."""
    expected = np.where(with_ends(whole_years(hours == 0)), hours, climate.hours_expected(nodes, hours))
    has, could_have = (_by_calendar_month(values, climate.months) for values in (hours, expected))
    return (expected - hours) * (has < LEAST_PRESENCE * could_have)[:, calendar_month(climate.months)]


def _storminess(sums: Array, hours: Array) -> Array:
    """The mean fourth power, which storms dominate. A month with few days or none is like the nearest with many."""
    own, trust = ratio(sums, hours, 0.0), np.minimum(hours / _TRUSTED_HOURS, 1) ** 2
    apart = np.abs((np.arange(12)[:, None] - np.arange(12) + 6) % 12 - 6)
    nearness = np.maximum(apart, 1) ** -4.0
    return trust * own + (1 - trust) * ratio((trust * own) @ nearness, trust @ nearness, 0.0)


def _by_calendar_month(values: Array, months: Array) -> Array:
    return values @ np.eye(12)[calendar_month(months)]


def _three_months(monthly: Array) -> Array:
    return monthly + np.roll(monthly, 1, axis=-1) + np.roll(monthly, -1, axis=-1)
