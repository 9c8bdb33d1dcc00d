"""The nearshore transformation: from sea states at the hindcast's nodes to those at any points.

`SeaStates` holds all the physics of the way, in this order:

1. linear propagation: shoaling, and the stored transfer for refraction, shelter and friction (`_propagate`);
2. breaking along the way, up to the height that the point's own depth allows (`breaking`);
3. the sea that the wind raises in a lee, which adds as energy (`wind_sea`).

Every product is a reduction of its result, and a point's statistics do not depend on the other points of its batch.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import Array, batches, ratio, runs
from ..climate.nodes import NodeClimates
from ..climate.transfer import SURF_HEIGHTS, SURF_PERIODS, SURF_SECTORS, TRANSFER_PERIODS
from ..physics.breaking import depth_limited, saturated_share
from ..physics.constants import GRAVITY, UNIT_WEIGHT
from ..physics.directions import SECTORS, mean_and_spread, sector_fractions
from ..physics.dispersion import deep_group_speed, group_speed
from ..physics.spectra import PERIODS, spectral_width
from ..physics.wind_sea import added_energy, wind_sea_height, wind_sea_period
from ..run import Run
from .approach import Approach
from .links import Links
from .offshore import Offshore
from .points import Points

_VALUES_IN_A_BATCH = 300_000  # of an array [point, node, state]: few enough for the processor's cache
# Water that no wave reaches keeps this share of the flux, so that it still has a period.
_DARKEST = np.float32(1e-10)
_TINY = np.float32(1e-12)
_NEAREST_TO_SURF_PERIODS = np.abs(np.log(TRANSFER_PERIODS[:, None] / SURF_PERIODS)).argmin(axis=0)
# A wind sea: its Te/Tp, its spectral width, and d ln Hm0 / d ln(offshore Hm0).
_WIND_TE_OVER_TP, _WIND_WIDTH, _WIND_SENSITIVITY = 0.9, 0.25, 0.55
_OF_ITS_CELLS = 0.9  # a point that is shallower than this share of its cells has a surf of its own
_SURF_HEIGHTS = SURF_HEIGHTS.astype(np.float32)[:, None]
_NO_LOSS = 5e-4  # of the energy
_ORDERS = np.arange(3)[:, None]


def transform(
    points: Points,
    run: Run,
    offshore: Callable[[NodeClimates], Offshore] = Offshore.of_climate,
    water_level: Array | float = 0.0,
    blocks: Iterable[Array] | None = None,
) -> Iterator[tuple[Array, SeaStates]]:
    """The sea states at the points that have waves, a batch at a time, each with the indices of its points.

    `offshore` chooses the nodes' sea states: by default the whole climate. A batch is computed when it is first used.
    `water_level`, in m for all points or for each, deepens the water in which the waves break. `blocks` are some
    of the points' own, if not all are wanted.
    """
    done, total, source = 0, len(points.computed), None
    levels = np.broadcast_to(water_level, len(points))
    for indices in points.blocks() if blocks is None else blocks:
        block = points[indices]
        weights, approach = block.node_weights, None
        numbers, columns = np.unique(weights.indices, return_inverse=True)
        if source is None or not np.array_equal(source.nodes.numbers, numbers):
            source = offshore(NodeClimates(points.climate, numbers, run.check))
        run.check()
        if points.is_refracted[indices[0]]:
            find = Approach.of_map if points.mesh else Approach.at
            approach = find(points.climate, block.cells, levels[indices], run)
        # A batch has one shape, few nodes, and like depths, so that most are clear of the surf.
        counts = np.diff(weights.indptr)
        order = np.lexsort((block.depth, columns[weights.indptr[:-1]], counts))
        for group in runs(counts[order]):
            count = counts[order[group.start]]
            for batch in batches(group.stop - group.start, _VALUES_IN_A_BATCH // (count * source.states.hm0.shape[1])):
                rows = order[group][batch]
                run.advance(done / total)
                done += len(rows)
                entries = weights.indptr[rows, None] + np.arange(count)
                way = approach[rows] if approach else None
                seabed = block.depth[rows], block.slope[rows], levels[indices[rows]]
                yield indices[rows], SeaStates(source, columns[entries], weights.data[entries], *seabed, way)


def transform_one(
    point: Points, run: Run, offshore: Callable[[NodeClimates], Offshore] = Offshore.of_climate
) -> SeaStates:
    """The sea states at a single point that has waves."""
    return next(transform(point, run, offshore))[1]


@dataclass(frozen=True)
class WindSea:
    """What the wind adds to each state."""

    energy: Array  # Hm0² in m²
    te: Array
    power: Array


class SeaStates:
    """Sea states at some points, as arrays that broadcast to [point, node, state].

    A point has the states of each hindcast node that it is interpolated from. A figure is worked out for each node,
    and then blended with the nodes' weights. Heights are in m, periods in s, power in kW/m and directions in degrees.
    """

    def __init__(
        self,
        offshore: Offshore,
        node: Array,
        weights: Array,
        depth: Array,
        slope: Array,
        water_level: Array,
        approach: Approach | None,
    ) -> None:
        """`node` [point, node] indexes `offshore`. `depth`, `slope` and `water_level` are [point]."""
        self.offshore, self.weights, self._approach = offshore, weights.astype(np.float32), approach
        self._transfer = approach.transfer if approach else None
        self.depth, self.slope, self._level = (x.astype(np.float32)[:, None, None] for x in (depth, slope, water_level))
        self.shape = (*node.shape, offshore.states.hm0.shape[1])
        self._links = Links(node)
        self._roses: dict[bytes, Array] = {}

    def of_nodes(self, values: Array) -> Array:
        """[point, node, ...] from an array [node, ...] of `offshore`."""
        return self._links.of_nodes(values)

    # The physics.

    @cached_property
    def _propagate(self) -> tuple[Array, ...]:
        """Four arrays: the local flux over the offshore one, and m0, m−1 and m−2 over the offshore m0.

        Each period keeps its flux cg·S, times the transfer's gain for that period and the state's directions.
        """
        offshore, depth = self.offshore, self.depth[:, 0].astype(float)
        slowness = (PERIODS**_ORDERS / group_speed(PERIODS, depth)[:, None]).astype(np.float32)
        speeds = self.of_nodes(offshore.nodes.group_speeds)[:, :, None]
        moments = self._links.product(slowness[:, None] * speeds, offshore.fractions.transpose(0, 2, 1))
        flux = np.broadcast_to(np.float32(1), self.shape)
        if self._transfer:
            by_period, by_sector, tilt = offshore.spectra
            weights = np.ones((len(depth), 4, len(TRANSFER_PERIODS)), np.float32)
            weights[:, 1:] = TRANSFER_PERIODS**_ORDERS / group_speed(TRANSFER_PERIODS, depth)[:, None]
            gains = self._links.product(weights[:, None], offshore.flux_by_period)  # first, as if all arrived
            for node, point, slot in self._links.by_node:
                arriving = _product(self._transfer.gain[point] * tilt[node], by_sector[node])
                arriving *= by_period[node]
                gains[point, slot] = weights[point] @ arriving / gains[point, slot] + _DARKEST
            flux, moments = gains[:, :, 0], moments * gains[:, :, 1:]
        return flux, *moments.transpose(2, 0, 1, 3)

    @cached_property
    def linear_hm0(self) -> Array:
        return self.of_nodes(self.offshore.states.hm0) * np.sqrt(self._propagate[1])

    @cached_property
    def deep_height(self) -> Array:
        """Goda's equivalent deep-water height: that of the waves which arrive, before they shoal."""
        return self.of_nodes(self.offshore.deep_height) * np.sqrt(self._propagate[0])

    @cached_property
    def breaking(self) -> Array:
        """The share of the linear height that breaking leaves: as solved along the way, or by Goda's formula."""
        offshore, hm0 = self.offshore, self.linear_hm0
        if self._approach and self._approach.inverse_saturation.any():
            by_kind, (gain, lost) = offshore.reference_seas, self._reference_losses
            (pairs, by_height), states = offshore.reference_heights, np.arange(self.shape[2])
            inverse, breaks = np.zeros(self.shape, np.float32), lost.max(axis=(1, 2)) > _NO_LOSS * gain.max(axis=1)
            for node, point, slot in self._links.by_node:
                own = breaks[point]
                if len(point := point[own]):
                    kinds, pair = by_kind[node].reshape(-1, self.shape[2]), pairs[node]
                    at_pair = _product(lost[point], kinds).reshape(len(point), -1).take(pair * len(states) + states, 1)
                    found = _inverse_saturation((gain[point] @ kinds)[:, None], at_pair, _SURF_HEIGHTS[pair, 0])
                    inverse[point, slot[own]] = np.einsum("phs,hs->ps", found, by_height[node])
            hm0 = hm0 * saturated_share(hm0, inverse)
        te, source_shoaling = self.of_nodes(offshore.states.te), self.of_nodes(offshore.shoaling_survived)
        solved = (
            (self.depth >= _OF_ITS_CELLS * self._approach.depth[:, None, None]) if self._approach else np.array(False)
        )
        hm0 = depth_limited(hm0, self.deep_height, te, self._water, self.slope, source_shoaling, solved)
        return np.ones((1, 1, 1), np.float32) if hm0 is self.linear_hm0 else (hm0 + _TINY) / (self.linear_hm0 + _TINY)

    def inverse_saturation_of(self, weights: Array) -> Array:
        """Hs⁻² [point, height] at each of `SURF_HEIGHTS`, for a mean of the states with these weights."""
        if not self._approach:
            return np.zeros((self.shape[0], len(SURF_HEIGHTS)), np.float32)
        (gain, lost), by_kind = self._reference_losses, self.offshore.reference_seas
        kinds = self._links.product(weights, by_kind.reshape(len(by_kind), -1, self.shape[2]).transpose(0, 2, 1)).sum(1)
        kinds = ratio(kinds, kinds.sum(axis=1, keepdims=True), 1 / kinds.shape[1])[..., None]
        return _inverse_saturation(gain[:, None] @ kinds, lost @ kinds, _SURF_HEIGHTS)[..., 0]

    @cached_property
    def _reference_losses(self) -> tuple[Array, Array]:
        """For each reference sea, over its Hm0² in deep water: the linear Hm0² [point, period and direction], and what
        breaking takes of that [point, height, ...].

        Seas are mixed by these, so that a side whose waves break away takes no more than its own energy with it.
        """
        assert self._approach
        gain = _product(self._approach.transfer.gain[:, _NEAREST_TO_SURF_PERIODS], SURF_SECTORS) + _DARKEST
        gain *= (deep_group_speed(SURF_PERIODS) / group_speed(SURF_PERIODS, self.depth[:, 0].astype(float)))[..., None]
        linear = np.sqrt(gain[:, :, None]) * _SURF_HEIGHTS
        lost = gain[:, :, None] * (1 - np.square(saturated_share(linear, self._approach.inverse_saturation)))
        return gain.reshape(len(gain), -1), lost.transpose(0, 2, 1, 3).reshape(len(gain), len(SURF_HEIGHTS), -1)

    @cached_property
    def wind_sea(self) -> WindSea | None:
        """None if no point has a fetch."""
        if self._fetch is None:
            return None
        energy = added_energy(self._grown, self._carried_energy, self._open_sea, self._water)
        te = wind_sea_period(self.of_nodes(self.offshore.wind[0]), np.sqrt(energy))
        speed = np.minimum(deep_group_speed(te), np.sqrt(GRAVITY * self.depth))
        return WindSea(energy, te, UNIT_WEIGHT / 16 * energy * speed)

    @cached_property
    def _grown(self) -> Array:
        """The Hm0² that the wind raises over the fetch, if the open sea and the depth leave room for it."""
        assert self._fetch is not None
        return wind_sea_height(self.of_nodes(self.offshore.wind[0]), self._fetch, self._water) ** 2

    @cached_property
    def _fetch(self) -> Array | None:
        """To the power `FETCH_EXPONENT`, averaged over the directions about the wind's."""
        fetch = self._approach.fetch if self._approach else None
        return self._along_the_wind(fetch) if fetch is not None and fetch.any() else None

    def _along_the_wind(self, by_sector: Array) -> Array:
        return self._links.product(by_sector[:, None], self.offshore.wind[1])

    @property
    def _open_sea(self) -> Array:
        return self.of_nodes(self.offshore.states.hm0) ** 2

    @cached_property
    def _water(self) -> Array:
        return np.maximum(self.depth + self._level, 0)

    @property
    def _surviving(self) -> Array:
        """On its own grid, the hindcast has done the breaking."""
        return np.ones((1, 1, 1), np.float32) if self.offshore.nodes.climate.nearshore == "none" else self.breaking

    @cached_property
    def _carried_energy(self) -> Array:
        return np.square(self.linear_hm0 * self._surviving)

    @cached_property
    def _carried_power(self) -> Array:
        return self._linear_power * self._surviving**2

    def _mixed(self, carried: Array, raised: Callable[[WindSea], Array | float]) -> Array:
        """A quantity of the carried waves and of the wind sea, weighted by their energy."""
        return carried + self._wind_share * (raised(self.wind_sea) - carried) if self.wind_sea else carried

    @cached_property
    def _wind_share(self) -> Array:
        assert self.wind_sea
        return self.wind_sea.energy / (self.wind_sea.energy + self._carried_energy + _TINY)

    # Each state.

    @cached_property
    def hm0(self) -> Array:
        if self.wind_sea:
            return np.sqrt(self._carried_energy + self.wind_sea.energy)
        return self.linear_hm0 * self._surviving

    @cached_property
    def unbroken_hm0(self) -> Array:
        """As if nothing broke. Extremes are fitted to it, since heights that the depth limits have no tail."""
        if self._fetch is None:
            return self.linear_hm0
        linear = self.linear_hm0**2
        return np.sqrt(linear + added_energy(self._grown, linear, self._open_sea, self._water))

    @cached_property
    def te(self) -> Array:
        return self._mixed(self._propagate[2] / self._propagate[1], lambda sea: sea.te)

    @property
    def tp(self) -> Array:
        """Shoaling and refraction hardly move the peak, but a wind sea may have the higher one."""
        tp, sea = self.of_nodes(self.offshore.peak_period[0]), self.wind_sea
        if not sea:
            return tp
        return np.where(sea.energy * sea.te > self._carried_energy * tp, sea.te / _WIND_TE_OVER_TP, tp)

    @property
    def spectral_width(self) -> Array:
        square = self._mixed(self._propagate[3] / self._propagate[1], lambda sea: (1 + _WIND_WIDTH**2) * sea.te**2)
        return spectral_width(self.te, square)

    @cached_property
    def power(self) -> Array:
        return self._carried_power + self.wind_sea.power if self.wind_sea else self._carried_power

    @cached_property
    def _linear_power(self) -> Array:
        return self.of_nodes(self.offshore.power) * self._propagate[0]

    @cached_property
    def direction_and_spread(self) -> tuple[Array, Array]:
        """Of the flux. The direction is NaN where the record has none."""
        states = self.offshore.states
        if not self._transfer:
            return self.of_nodes(states.direction), self.of_nodes(states.spread)
        by_period, by_sector, tilt = self.offshore.spectra
        moment = self._transfer.moment * np.exp(1j * np.radians(SECTORS)).astype(np.complex64)
        parts, vector = np.stack([moment.imag, moment.real]), np.empty((2, *self.shape), np.float32)
        for node, point, slot in self._links.by_node:
            spectra = (by_period[node] / by_period[node].sum(axis=0))[:, None] * by_sector[node] * tilt[node, ..., None]
            vector[:, point, slot] = _product(
                parts[:, point].reshape(2, len(point), -1), spectra.reshape(-1, self.shape[2])
            )
        vector /= self._propagate[0]
        if self.wind_sea and self._approach and self._approach.fetch is not None and self._fetch is not None:
            share = self.wind_sea.power / (self.power + _TINY)
            for part, along in zip(vector, (np.sin, np.cos)):
                raised = self._along_the_wind(self._approach.fetch * along(np.radians(SECTORS)).astype(np.float32))
                part += share * (raised / (self._fetch + _TINY) - part)
        direction, spread = mean_and_spread(*vector)
        return direction + 0 * self.of_nodes(states.direction), spread

    @cached_property
    def height_range(self) -> Array:
        """The half-width of the heights that each state stands for, as a share of its own."""
        return self.of_nodes(self.offshore.height_range) * self.sensitivity

    @cached_property
    def sensitivity(self) -> Array:
        """d ln Hm0 / d ln(offshore Hm0), roughly: 1 in open water, and near 0 where the depth sets the height."""
        return self._mixed(np.square(np.square(self._surviving)), lambda _: _WIND_SENSITIVITY)

    # Reductions over a climate's states.

    @cached_property
    def probability(self) -> Array:
        """In the mean over the chosen months. It sums to one for each node that has them."""
        return self.of_nodes(self.offshore.states.hours)

    @cached_property
    def month_weights(self) -> Array:
        """[point, node, month] in that mean."""
        return self.of_nodes(self.offshore.nodes.month_weights(self.offshore.months))

    def blend(self, statistics: Array) -> Array:
        """[point, ...] from a figure [point, node, ...] of each node. One that is NaN has no weight."""
        known = np.isfinite(statistics)
        weights = self.weights * self.month_weights.any(axis=-1)
        weights = weights.reshape(*weights.shape, *[1] * (statistics.ndim - 2)) * known
        return ratio((weights * np.where(known, statistics, 0)).sum(axis=1), weights.sum(axis=1))

    def mean(self, values: Array) -> Array:
        """[point, node] over the chosen months."""
        return np.einsum("...s,...s->...", values, self.probability)

    def means(self, values: Array, probabilities: Array) -> Array:
        """[point, node, mean] for probabilities [node, state, mean] of `offshore`, such as `by_month`."""
        return self._links.product(np.broadcast_to(values, self.shape), probabilities)

    def monthly_means(self, values: Array) -> Array:
        """[point, node, month]; zero in a month without data."""
        assert self.offshore.by_month is not None
        return np.maximum(self.means(values, self.offshore.by_month), 0)

    def mean_in_a_year(self, values: Array) -> Array:
        """[point], blended over the nodes. The time under ice counts, and adds nothing."""
        month_weights = self.of_nodes(self.offshore.nodes.month_weights_in_a_year)
        return self.blend((self.monthly_means(values) * month_weights).sum(axis=-1))

    @cached_property
    def monthly_power(self) -> Array:
        """The mean power [point, node, month]; zero in a month without data.

        The flux that arrives is exact, since the transfer is linear. Only the share that breaks is the clusters'.
        """
        carried = self._arriving * self._monthly_survival
        return carried + self.monthly_means(self.wind_sea.power) if self.wind_sea else carried

    def mean_power(self, month_weights: Array) -> Array:
        """[point, node], with weights [point, node, month]."""
        return (self.monthly_power * month_weights).sum(axis=-1)

    def share_broken(self, month_weights: Array) -> Array:
        """[point, node]: the share of that mean flux which breaking takes."""
        arriving = self._arriving * month_weights
        return 1 - ratio((arriving * self._monthly_survival).sum(axis=-1), arriving.sum(axis=-1), 1.0)

    def rose(self, month_weights: Array) -> Array:
        """The mean power [point, sector] from each of `SECTORS`, blended over the nodes."""
        if (key := month_weights.tobytes()) not in self._roses:
            self._roses[key] = self._rose(month_weights)
        return self._roses[key].copy()

    def known_rose(self, month_weights: Array) -> Array:
        """That `rose`, in the shape that the nodes with directions give it; NaN where none of a point's has any.

        The other nodes' directions are only assumed, so that their waves can be carried.
        """
        is_known = self.of_nodes(np.isfinite(self.offshore.states.direction).any(axis=1))
        if not is_known.any():
            return np.full((self.shape[0], len(SECTORS)), np.nan, np.float32)
        rose = self.rose(month_weights)
        if is_known.all():
            return rose
        known = self.rose(month_weights * is_known[..., None])
        return known * ratio(rose.sum(axis=1), known.sum(axis=1), 0.0)[:, None]

    def _rose(self, month_weights: Array) -> Array:
        weights = self.weights * month_weights.any(axis=-1)
        weights = ratio(weights, weights.sum(axis=1, keepdims=True))[..., None] * month_weights
        monthly, carried = self.offshore.nodes.monthly_flux, weights * self._monthly_survival
        # In double precision, so that the batch does not decide which way a lobe's direction is rounded.
        flux = self._links.product(carried.astype(float), monthly.reshape(*monthly.shape[:2], -1)).sum(axis=1)
        flux = flux.astype(np.float32).reshape(-1, *monthly.shape[2:])
        if not self._transfer:
            return flux.sum(axis=1)
        # Each offshore sector arrives as one lobe.
        power, moment = (np.einsum("cps,cps->cs", part, flux) for part in (self._transfer.gain, self._transfer.moment))
        turn, spread = mean_and_spread(ratio(moment.imag, power, 0.0), ratio(moment.real, power, 0.0))
        rose = (power[:, None] @ sector_fractions(SECTORS + turn, spread))[:, 0]
        if self.wind_sea and self._approach and self._approach.fetch is not None and self._fetch is not None:
            assert self.offshore.by_month is not None
            per_fetch = self.wind_sea.power / (self._fetch + _TINY)
            time = self._links.product(weights.astype(np.float32), self.offshore.by_month.transpose(0, 2, 1))
            raised = self._links.product(time * per_fetch, self.offshore.wind[1].transpose(0, 2, 1))
            rose += np.maximum(raised, 0).sum(axis=1) * self._approach.fetch
        return rose

    @cached_property
    def _arriving(self) -> Array:
        """The mean flux [point, node, month] before breaking."""
        flux = self.offshore.nodes.monthly_flux
        if not self._transfer:
            return np.broadcast_to(self.of_nodes(self.offshore.nodes.monthly_power), (*self.shape[:2], 12))
        gain = self._transfer.gain.reshape(self.shape[0], 1, -1)
        return self._links.product(gain, flux.reshape(len(flux), 12, -1).transpose(0, 2, 1))

    @cached_property
    def _monthly_survival(self) -> Array:
        """The share of that flux that is left. Where the depth sets the heights, a greater flux only loses more."""
        if self._surviving.size == 1 and self._surviving.item() == 1:  # nothing breaks
            return np.ones((1, 1, 1), np.float32)
        linear, left, sensitive = map(
            self.monthly_means, (self._linear_power, self._carried_power, self._carried_power * self._surviving**4)
        )
        missed = np.clip(ratio(self._arriving, linear, 1.0), 0.5, 2)  # by the clusters
        return np.minimum(ratio(left, linear, 1.0) * missed ** (ratio(sensitive, left, 1.0) - 1), 1)


def _inverse_saturation(linear: Array, lost: Array, hm0: Array) -> Array:
    """Hs⁻² [point, height, sea] from a mean of the `_reference_losses` at these heights: `saturated_share` inverted."""
    left = np.maximum(linear - lost, np.float32(1e-6) * linear)
    return np.sqrt(lost * (linear + left)) / left * (1 / linear) * (1 / np.square(hm0))


def _product(left: Array, right: Array) -> Array:
    """`left @ right` for a stack of matrices on the left, as one product."""
    return (left.reshape(-1, left.shape[-1]) @ right).reshape(*left.shape[:-1], right.shape[-1])
