"""Sea states from the best that a record holds: spectra; else Te; else partitions; else Tp, Tm01 or Tm02."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Array, extent_of, ratio
from ..io.waves.record import Record
from ..io.waves.spectra import Spectra
from ..io.waves.variables import PERIOD_ROLES, SPECTRA, is_no_direction
from ..io.waves.windows import Selection
from ..physics.directions import resultant, spread_of
from ..seasons import calendar_month
from .components import LONGEST_PERIOD, Components, Partitions, read_parts
from .settings import SpectralSettings
from .states import SeaSeries, Systems, Tally

CALM = 0.05  # m; below this, models leave the period undefined

_CALM_PERIOD = 2.0  # s
# Partitions stand for a sea state if they hold this much of its energy. Files keep only the largest few.
_LEAST_SHARE, _GREATEST_SHARE = 0.8, 1.5
_NARROWEST_PARTITION = 10.0  # degrees
_UNKNOWN, _ZERO = np.full(1, np.nan), np.zeros(1)


@dataclass(frozen=True)
class Available:
    """What a record holds besides heights and one period."""

    partitions: bool  # that are worth reading
    parts: bool  # partitions or spectra
    directions: bool
    spreads: bool


class Assembly:
    """Fills arrays [step, node] from one source after another, each where the better ones left a gap."""

    def __init__(
        self, record: Record, spectral: SpectralSettings, has: Available, steps: slice, nodes: Selection, tally: Tally
    ) -> None:
        self._record, self._spectral, self._has, self._nodes, self._tally = record, spectral, has, nodes, tally
        self._times, self._hours = record.times[steps], record.hours[steps]
        self._month = int(calendar_month(self._times[0]))  # with a calibration, the steps are of one month
        self._hm0 = self._read("hm0")
        self._direction = on_the_compass(self._read("direction"))
        self._spread = _valid_spread(self._read("spread")) if has.parts or record.has("spread") else _UNKNOWN
        self._tp = _valid_period(self._read("tp")) if record.has("tp") or has.parts else None
        self._te = np.full_like(self._hm0, np.nan)
        self._width = np.full_like(self._hm0, spectral.shape.width) if has.parts else _UNKNOWN
        self._is_mean_direction, self._from_parts = np.isfinite(self._direction), np.zeros(self._hm0.shape, bool)
        self._systems: list[Systems] = []
        self._parts: list[tuple[Array, Components]] = []

    def sea_states(self) -> SeaSeries:
        """Read the steps, and count in the tally where each period came from."""
        self._take_other_directions()
        for steps, spectra in self._record.spectra(self._times, self._nodes):
            self._take_spectra(steps, spectra)
        self._take_period("te")
        if self._has.partitions:
            self._take_partitions()
        for role in PERIOD_ROLES[1:]:
            self._take_period(role)

        no_period = np.isnan(self._te)
        np.copyto(self._te, _CALM_PERIOD, where=no_period)
        np.copyto(self._hm0, np.nan, where=self._count("no period", no_period))
        self._count("no direction", np.isnan(self._direction))
        spread = np.where(np.isnan(self._spread), self._spectral.spread or 0, self._spread).astype(np.float32)
        self._spread = np.broadcast_to(spread, self._hm0.shape)
        hm0, te, tp = self._hm0, self._te, self._tp
        if correction := self._spectral.correction:
            hm0, te = correction.height(hm0), te * correction.period_factor
            tp = None if tp is None else tp * correction.period_factor
        if tp is not None:
            energy = np.fmax(hm0**2, 0) * np.isfinite(tp)
            self._tally.periods += [(energy * np.fmax(period, 0)).sum(dtype=float) for period in (te, tp)]
        if self._has.parts:
            energy = np.where(self._from_parts, 0, hm0**2) * self._hours[:, None]
            self._systems.append(Systems.of(energy, te, self._width, self._direction, self._spread))
        return SeaSeries(
            times=self._times,
            hours=self._hours,
            hm0=hm0,
            te=te,
            tp=tp,
            direction=self._direction,
            spread=self._spread,
            width=self._width if self._has.parts else None,
            systems=self._systems,
            parts=self._parts,
        )

    def _read(self, role: str) -> Array:
        return self._record.read(role, self._times, self._nodes)

    def _count(self, what: str, where: Array) -> Array:
        """Calms are not counted."""
        where = where & (self._hm0 >= CALM) if where.any() else where
        self._tally.counts[what] += int(np.count_nonzero(where))
        return where

    def _take_other_directions(self) -> None:
        lacking = ~self._is_mean_direction
        if not self._record.has(*SPECTRA):
            lacking &= np.isfinite(self._hm0)
        if self._record.has("peak_direction") and lacking.any():
            self._direction[lacking] = on_the_compass(self._read("peak_direction"))[lacking]
            if not self._has.partitions:
                self._count("peak direction", lacking & np.isfinite(self._direction))
        if self._spectral.direction is not None:
            self._direction[np.isnan(self._direction)] = self._spectral.direction % 360

    def _take_period(self, role: str) -> None:
        if self._record.has(role) and (lacking := np.isnan(self._te) & np.isfinite(self._hm0)).any():
            period = self._tp if role == "tp" and self._tp is not None else _valid_period(self._read(role))
            found = lacking & np.isfinite(period)
            te = period * self._spectral.te_over(role, self._month, self._hm0, period)
            np.copyto(self._te, np.clip(te, -np.inf, LONGEST_PERIOD, out=te), where=found)
            self._count(role, found)

    def _take_spectra(self, steps: Array, spectra: Spectra) -> None:
        periods, found = 1 / spectra.bands.frequency, np.isfinite(spectra.variance).all(axis=-1)
        direction = _UNKNOWN
        if spectra.direction is not None:
            direction = on_the_compass(spectra.direction)
            self._spread[steps], self._is_mean_direction[steps] = np.nan, False
        spread = self._spread[steps][..., None] if spectra.spread is None else _valid_spread(spectra.spread)
        self._tally.counts["spectra"] += int(found.sum())
        parts = self._take(
            steps, found, Components(spectra.variance, periods, periods, _ZERO, direction, spread, spectra.bands)
        )
        if spectra.rose is None:
            self._add_systems(steps, parts)
            return
        # The sum over time keeps each direction apart, in a thousandth of the rows.
        directions, rose = spectra.rose
        weights = 16 * self._hours[steps, None, None] * ratio(parts.variance, spectra.variance, 0.0)
        energy, sector = np.einsum("snf,snfd->nfd", weights, np.nan_to_num(rose)), 360 / len(directions)
        self._systems.append(
            Systems.of(energy[None], parts.te[:, None], _ZERO, directions, _ZERO + sector / np.sqrt(12))
        )

    def _take_partitions(self) -> None:
        record, steps = self._record, np.arange(len(self._times))
        partitions = Partitions.read(record, self._times, self._nodes, with_wind=self._spectral.calibration is not None)
        share = ratio((partitions.hm0**2).sum(axis=-1), self._hm0**2, 0.0)
        found = (share >= _LEAST_SHARE) & (share <= _GREATEST_SHARE) & ~self._from_parts
        self._count("partitions", found & np.isnan(self._te))
        self._count("with partitions", found)

        variance = (partitions.hm0**2 / 16 * ratio(1.0, share, 0.0)[..., None]).astype(np.float32)
        direction, spread = (read_parts(record, role, self._times, self._nodes) for role in ("direction", "spread"))
        te, width = self._spectral.peaks(self._month, partitions)
        parts = Components(variance, te, partitions.tp, width, on_the_compass(direction), _ZERO)
        to_the_sources_te = np.nan_to_num(self._te / parts.height_and_period()[1], nan=1.0)[..., None]
        spread = np.where(np.isnan(_valid_spread(spread)), self._spread_of_each(parts)[..., None], spread)
        self._add_systems(steps, self._take(steps, found, replace(parts, te=te * to_the_sources_te, spread=spread)))

    def _spread_of_each(self, parts: Components) -> Array:
        """The one spread that, given to every partition, adds up to the whole sea's."""
        length = ratio(resultant(self._spread), resultant(parts.direction_and_spread()[1]))
        return np.maximum(spread_of(length), np.minimum(self._spread, _NARROWEST_PARTITION))

    def _take(self, steps: Array, found: Array, parts: Components) -> Components:
        """Put the parts' totals where they were found. Return the parts, completed and corrected."""
        parts = replace(
            parts,
            variance=np.where(found[..., None], parts.variance, 0),
            direction=np.where(np.isnan(parts.direction), self._direction[steps][..., None], parts.direction),
            spread=np.nan_to_num(parts.spread, nan=self._spectral.spread or 0),
        )
        (hm0, te), (direction, spread) = parts.height_and_period(), parts.direction_and_spread()
        for values, totals, where in (
            (self._hm0, hm0, found),
            (self._te, te, found),
            (self._width, parts.spectral_width(), found & (hm0 > 0)),
            (self._direction, direction, found & ~self._is_mean_direction[steps]),
            (self._spread, spread, found & np.isnan(self._spread[steps])),
            (self._from_parts, found, found),
        ):
            values[steps] = np.where(where, totals, values[steps])
        if self._tp is not None:  # a spectrum's peak wins over the source's, and that over a partition's
            wins = (hm0 > 0) & (np.isnan(self._tp[steps]) | (parts.bands is not None))
            self._tp[steps] = np.where(wins, parts.peak_period(), self._tp[steps])
        if correction := self._spectral.correction:
            parts = parts.scaled(ratio(correction.height(hm0), hm0, 1.0), correction.period_factor)
        if self._nodes.size == 1:
            self._parts.append((steps, parts))
        return parts

    def _add_systems(self, steps: Array, parts: Components) -> None:
        energy = 16 * parts.variance * self._hours[steps, None, None]
        self._systems.append(Systems.of(energy, parts.te, parts.width, parts.direction, parts.spread))


def on_the_compass(direction: Array) -> Array:
    """From 0 to under 360 degrees, and NaN for a mark of a gap."""
    least, greatest = extent_of(direction)
    if not (least < 0 or greatest > 360):  # nearly always, and the remainder is slow
        return direction * (direction != 360) if greatest == 360 else direction
    direction = np.where(is_no_direction(direction), np.nan, direction)
    return direction - 360 * np.floor(direction / 360)


def _valid_period(period: Array) -> Array:
    least, greatest = extent_of(period)
    if least > 0 and greatest <= LONGEST_PERIOD:
        return period
    return np.where((period <= 0) | (period > LONGEST_PERIOD), np.nan, period)


def _valid_spread(spread: Array) -> Array:
    return np.where((spread >= 0) & (spread <= 90), spread, np.nan)
