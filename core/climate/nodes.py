"""The climates of some hindcast nodes, unpacked from the file. Arrays have the node first."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csr_matrix

from ..arrays import Array, batches, ratio, runs, summed
from ..physics.constants import UNIT_WEIGHT
from ..physics.directions import SECTORS, mean_and_spread, sector_fractions
from ..physics.dispersion import group_speed
from ..physics.spectra import PERIODS, Sums
from ..seasons import WHOLE_YEAR, calendar_month, month_hours, month_probabilities
from ..threads import in_threads
from .bins import labelled
from .ice import LEAST_PRESENCE
from .kept import BoundedCache, OfNode
from .reader import Climate
from .states import BINS, HEIGHT, HEIGHT_BINS, HOURS, States, bin_of, monthly_terms, sum_by
from .table import BinTable
from .transfer import ONTO_TRANSFER_PERIODS, TRANSFER_PERIODS

# A year counts if it has this many months, each with half its hours.
LEAST_MONTHS_IN_A_YEAR = 10
_NODES_IN_A_PART = 64  # a quarter of a block of points; their unpacked bins take some 90 MB


@dataclass(frozen=True)
class MonthlyBins:
    """Sea states in rows, each within one bin of one node and one calendar month."""

    node: Array  # [bin], rising
    owner: Array  # [row] its bin
    cell: Array  # [row] its node·12 + month
    hours: Array  # [row]
    height: Array  # [row] ∫ Hm0 dt
    month_hours: Array  # [node, month] over all the rows
    pooled: Callable[[Array], Array]  # the sums [term, bin] of states.py, from a weight for each row


class NodeClimates:
    def __init__(
        self,
        climate: Climate,
        numbers: Array,
        check: Callable[[], None] = lambda: None,
        own: BoundedCache | None = None,
    ) -> None:
        """`numbers` are the nodes' indices in the file, rising. `check` raises if the user has cancelled.

        A part shares its whole's `own` results.
        """
        self.climate, self.numbers, self._check = climate, numbers, check
        self.depth = climate.node_depth[numbers]
        self.group_speeds = group_speed(PERIODS, self.depth[:, None]).astype(np.float32)  # [node, period] m/s
        self.is_refracted = climate.feeds_refraction[numbers]  # [node] whether its waves are, anywhere
        self._own = own or BoundedCache(np.inf)

    def __len__(self) -> int:
        return len(self.numbers)

    def series(self, name: str) -> Array:
        """A variable of the file that is kept by day or by month, as [node, time, ...]."""
        return np.moveaxis(self.climate.at_nodes(name, self.numbers), -1, 0)

    @cached_property
    def bins(self) -> MonthlyBins:
        """All the record's sea states."""
        table, bins = self._table, self._table.bins
        return MonthlyBins(
            bins.node, bins.owner, bins.cell, bins.hours, table.moments[0], bins.month_hours, table.pooled
        )

    @cached_property
    def daily_maxima(self) -> MonthlyBins:
        """The highest sea state of each day, as if it lasted an hour. Its direction matters only if it is refracted."""
        days, node = self.events("day"), np.arange(len(self))[:, None]
        key = node * BINS + bin_of(days.hm0, days.te, np.where(self.is_refracted[:, None], days.direction, 0))
        keys, (owner,) = labelled(len(self) * BINS, key.ravel())
        cell, sums = (12 * node + calendar_month(self.climate.days)).ravel(), days.sums().reshape(-1, len(owner))

        def pooled(weights: Array) -> Array:
            return sum_by(owner, sums * weights, len(keys))

        month_hours = summed(cell, sums[HOURS], 12 * len(self)).reshape(-1, 12)
        return MonthlyBins(keys // BINS, owner, cell, sums[HOURS], sums[HEIGHT], month_hours, pooled)

    def events(self, prefix: str) -> States:
        """Single sea states [node, event]: each "day"'s highest, or each "storm" of a month and sector.

        One that is missing has no hours. Directions and winds are read only if they matter, for refraction.
        """

        def read(name: str) -> Array:
            return self.series(f"{prefix}_{name}").reshape(len(self), -1)

        hm0, te, refracts = read("hm0"), read("te"), bool(self.is_refracted.any())
        direction = read("direction") if refracts else np.zeros_like(hm0)
        wind = map(read, ("sea_wind", "sea_wind_direction") * (refracts and self.climate.has("state_wind")))
        spread = np.broadcast_to(self.climate.node_spread[self.numbers, None], hm0.shape)
        return States.single(hm0, te, direction, spread, *wind)

    @cached_property
    def hours(self) -> Array:
        """[node, month] with data."""
        return self._kept("hours", lambda part: part._table.bins.month_hours)

    @cached_property
    def open_water(self) -> Array:
        """[node, month]: the share of the time in which the node is neither frozen nor dry; NaN without a record."""
        expected = self.climate.hours_expected(self.numbers, self._month_hours)
        present = ratio(self.hours, expected @ np.eye(12)[calendar_month(self.climate.months)])
        return np.where(present >= LEAST_PRESENCE, 1, present)

    @cached_property
    def month_weights_in_a_year(self) -> Array:
        """[node, month]: each month's weight in a year's yield, in which the time under ice yields nothing."""
        return np.nan_to_num(
            month_probabilities(self.climate.calendar_months, in_a_year=self.climate.month_days) * self.open_water
        )

    def month_weights(self, months: tuple[int, ...] = WHOLE_YEAR) -> Array:
        """[node, month]: each month's weight in a mean over the times with waves."""
        return month_probabilities(self.hours > 0, months, self.climate.month_days)

    @cached_property
    def monthly_flux(self) -> Array:
        """The mean energy flux in kW/m, [node, month, transfer period, sector]; zero in a month without data.

        It is summed over bands or partitions where the source has them, and so is exact whatever the bins.
        """
        return self._kept("flux", NodeClimates._monthly_flux)

    @cached_property
    def monthly_power(self) -> Array:
        """That flux [node, month], summed."""
        return self.monthly_flux.sum(axis=(2, 3))

    def by_parts(self, what: Hashable, work_out: Callable[[NodeClimates], Sequence[OfNode]]) -> list[OfNode]:
        """Something of each node, worked out for a few at a time on several threads, unless the climate has kept it."""

        def of_part(numbers: Array) -> Sequence[OfNode]:
            self._check()
            return work_out(self if len(numbers) == len(self) else NodeClimates(self.climate, numbers, own=self._own))

        def of_missing(numbers: Array) -> list[OfNode]:
            parts = [numbers[part] for part in batches(len(numbers), _NODES_IN_A_PART)]
            return [node for found in in_threads(of_part, parts, len(parts) > 1) for node in found]

        kept = self.climate.kept.nodes
        return self._own.of_nodes(what, self.numbers, lambda numbers: kept.of_nodes(what, numbers, of_missing))

    def _kept(self, name: str, work_out: Callable[[NodeClimates], Array]) -> Array:
        return np.stack(
            [node[name] for node in self.by_parts(name, lambda part: [{name: row} for row in work_out(part)])]
        )

    def _monthly_flux(self) -> Array:
        cell, energy, te, width, direction, spread = self._wave_systems()
        node, speeds = cell // 12, self.group_speeds[..., None] * ONTO_TRANSFER_PERIODS
        flux = self.climate.period_fractions(te, width, Sums(speeds, node)).astype(np.float32, copy=False)
        flux *= (UNIT_WEIGHT / 16 * energy / self.hours.ravel()[cell]).astype(np.float32)[:, None]
        by_sector = self.sector_fractions(node, direction, spread, energy)
        monthly = np.zeros((12 * len(self), len(TRANSFER_PERIODS), len(SECTORS)), np.float32)
        for own in runs(cell):
            np.matmul(flux[own].T, by_sector[own], monthly[cell[own.start]])
        return monthly.reshape(len(self), 12, *monthly.shape[1:])

    def sector_fractions(self, node: Array, direction: Array, spread: Array, energy: Array) -> Array:
        """The shares [sea, sector] of some seas' energy.

        One without a direction comes from where its node's others do, or else from the node's open sea.
        """
        known = np.isfinite(direction)
        fractions = sector_fractions(np.where(known, direction, 0), np.where(known, spread, 0))
        if not known.all():
            by_node = csr_matrix((energy * known, (node, np.arange(len(node)))), (len(self), len(node))) @ fractions
            usual = np.where(by_node.any(axis=1, keepdims=True), by_node, self._open_sectors)
            usual /= usual.sum(axis=1, keepdims=True)
            fractions[~known] = usual[node[~known]]
        return fractions

    @cached_property
    def yearly_departures(self) -> Array:
        """[node, year, term]: each year's means of the `monthly_terms` less the usual ones; NaN if it has large gaps.

        Years count from the record's first month. A month with under half its hours is taken to be as usual.
        """
        months, one = self.climate.months, np.ones(1)
        means = np.nan_to_num(np.stack([self.series(name) for name in monthly_terms(one, one)], axis=-1))
        hours = self._month_hours[..., None]
        month, starts = calendar_month(months), np.arange(0, len(months), 12)
        of_month = np.eye(12)[month].T
        usual = ratio(of_month @ (means * hours), of_month @ hours, 0.0)
        covered = hours >= month_hours(months)[:, None] / 2
        departures = (means - usual[:, month]) * covered * self.month_weights()[:, month, None]
        whole = np.add.reduceat(covered * 1, starts, axis=1) >= LEAST_MONTHS_IN_A_YEAR
        return np.where(whole, np.add.reduceat(departures, starts, axis=1), np.nan)

    @cached_property
    def _month_hours(self) -> Array:
        return np.nan_to_num(self.series("month_hours")).astype(float)

    @cached_property
    def _open_sectors(self) -> Array:
        if not self.climate.has("node_open_sectors"):
            return np.ones((len(self), len(SECTORS)))
        return self.climate.read("node_open_sectors")[self.numbers]

    @cached_property
    def _table(self) -> BinTable:
        return self.climate.table_of("state", self.numbers)

    def _wave_systems(self) -> tuple[Array, Array, Array, Array | None, Array, Array]:
        """Rows of node·12 + month, which rises, ∫Hm0² dt, Te, spectral width, direction and spread.

        Without spectra or partitions, these are the sea states, summed over their heights.
        """
        table = self.climate.table_of("system", self.numbers) if self.climate.has_systems else self._table
        bins, (energy, energy_te) = table.bins, table.energies
        # The bins that differ only in height follow one another.
        kind = bins.key if self.climate.has_systems else bins.key // HEIGHT_BINS
        kind = np.cumsum(np.r_[0, kind[1:] != kind[:-1]])
        kind -= kind.take(np.searchsorted(bins.node, np.arange(len(self))), mode="clip").take(bins.node)
        kinds = int(kind.max()) + 1
        keys, (labels,) = labelled(12 * len(self) * kinds, bins.cell * kinds + kind.take(bins.owner))
        scale = energy / bins.energy
        terms = [energy, energy_te, bins.vector[0] * scale, bins.vector[1] * scale]
        if self.climate.has_systems and table.states.width is not None:
            terms.append(energy * table.states.width.take(bins.owner))
        energy, *sums = (summed(labels, term, len(keys)).astype(np.float32) for term in terms)
        te, east, north, *width = (ratio(values, energy, 0.0) for values in sums)
        direction, spread = mean_and_spread(east, north)
        direction[(east == 0) & (north == 0)] = np.nan
        return keys // kinds, energy, te, width[0] if width else None, direction, spread
