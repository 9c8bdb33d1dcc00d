"""Maps of return levels."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import Array, batches, ratio
from ..climate.reader import Climate
from ..errors import ShortRecordError
from ..nearshore.local import after_breaking
from ..output.raster import Map
from ..run import Run
from ..seasons import MONTH_DAYS, MONTH_NAMES, calendar_month, month_hours, name_months
from ..waves.constants import HOURS_PER_YEAR
from .fit import Fit, fit_annual_maxima, fit_peaks
from .samples import STORM_SEPARATION_DAYS, STORMS_PER_YEAR, annual_maxima, storm_peaks, storm_seasons
from .storms import Storms, local_storms

EXTREME_METHODS = ("auto", "gev", "pot")

SHORT_RECORD, AT_BOUND, POOR_FIT, FAR_BEYOND, DEPTH_LIMITED = 1, 2, 4, 8, 16
QUALITY_FLAGS = {
    SHORT_RECORD: "under 20 years of record",
    AT_BOUND: "the fit's shape is at its bound",
    POOR_FIT: "the record holds a sea above the height of a period twice its length or more",
    FAR_BEYOND: "a return period over five times the record",
    DEPTH_LIMITED: "the depth limits the height",
}

LEAST_YEARS = {"gev": 8, "pot": 5}
LONG_RECORD = 20  # years

_LEAST_STORMS = 10
_FURTHEST_REACH = 5  # record lengths
_HMAX_OVER_HM0 = 2
_CELLS_AT_ONCE = 1024
# A record of whole years lacks a few days or steps here and there.
_NEARLY = 0.97


@dataclass(frozen=True)
class _Plan:
    method: str
    periods: tuple[float, ...]
    first_month: int
    rough_months: Array


def extremes_map(climate: Climate, periods: tuple[float, ...], method: str, run: Run) -> Map:
    method = _choose_method(climate, method, run)
    run.inherit(climate.provenance.assumptions)
    plan = _Plan(method, periods, *storm_seasons(_monthly_heights(climate)))

    # Cells that share nodes go together, so that a batch reads few of them.
    cells = np.flatnonzero(climate.has_waves)
    cells = cells[np.argsort(climate.links.indices[climate.links.indptr[cells]], kind="stable")]
    bands: dict[str, Array] = {}
    for batch in batches(len(cells), _CELLS_AT_ONCE):
        run.advance(batch.start / len(cells))
        for name, values in _bands(climate, cells[batch], plan).items():
            bands.setdefault(name, np.full(climate.grid.size, np.nan, np.float32))[cells[batch]] = values

    _state_assumptions(climate, bands, len(cells), plan, run)
    provenance = climate.derive(_describe(plan), run.assumptions)
    flags = "\n".join(f"{flag}: {meaning}" for flag, meaning in QUALITY_FLAGS.items())
    return Map("extremes", climate.grid, bands, provenance, {"fit": method, "quality_flags": flags})


def _choose_method(climate: Climate, method: str, run: Run) -> str:
    years = climate.record_hours.sum() / HOURS_PER_YEAR
    chosen = method if method != "auto" else "gev" if years >= _NEARLY * LONG_RECORD else "pot"
    if years < _NEARLY * LEAST_YEARS[chosen]:
        length = f"{years:.1f} years" if years >= 1 else f"{years * 365.25:.0f} days"
        needs = "annual maxima need" if chosen == "gev" else "an estimate of extreme waves needs"
        cause = f"the record is too short: it has {length} of data, and {needs} at least {LEAST_YEARS[chosen]} years"
        can_use_peaks = years >= _NEARLY * LEAST_YEARS["pot"]
        raise ShortRecordError(climate.path, cause, "Choose the method pot" if can_use_peaks else "Use a longer record")
    if not climate.calendar_months.all():
        cause = (
            f"the record has no data in {name_months(np.flatnonzero(~climate.calendar_months))}, which may bring storms"
        )
        raise ShortRecordError(climate.path, cause, "Use a record of whole years")
    if method == "auto":
        run.info(f"The record has {years:.1f} years of data, so the method is {chosen}.")
    return chosen


def _monthly_heights(climate: Climate) -> Array:
    """The mean height in each calendar month, over the map's nodes."""
    nodes = np.unique(climate.links.indices)
    nodes = nodes[:: len(nodes) // 2000 + 1]
    hours, heights = (np.nan_to_num(climate.at_nodes(name, nodes)) for name in ("month_hours", "month_hm0"))
    month = calendar_month(climate.months)
    return ratio(np.bincount(month, (hours * heights).sum(axis=1), 12), np.bincount(month, hours.sum(axis=1), 12), 0.0)


def _bands(climate: Climate, cells: Array, plan: _Plan) -> dict[str, Array]:
    storms = local_storms(climate, cells)
    record = storms.coverage @ month_hours(climate.months) / HOURS_PER_YEAR
    fit, fitted, years = _fit(storms, record, climate.months, plan)
    worst = np.arange(len(cells)), np.nan_to_num(storms.hm0, nan=-1).argmax(axis=1)
    observed, observed_te = storms.hm0[worst], np.nan_to_num(storms.te[worst], nan=1.0)
    depth, slope = climate.working_depth.ravel()[cells], climate.seabed.slope.ravel()[cells]

    def limited(hm0: Array) -> Array:
        """The fit is to unbroken heights, since capped ones have no tail. A greater storm is as steep as the worst."""
        if climate.nearshore == "none":
            return hm0
        return after_breaking(hm0, observed_te * np.sqrt(np.fmax(ratio(hm0, observed), 1)), depth, slope)

    def on_all_cells(values: Array) -> Array:
        spread = np.full(len(cells), np.nan)
        spread[fitted] = values
        return spread

    bands, (depth_limited, exceeded) = {}, np.zeros((2, len(cells)), bool)
    for period, *levels in zip(plan.periods, fit.level, fit.low, fit.high):
        unbroken = [on_all_cells(values) for values in levels]
        level, low, high = map(limited, unbroken)
        depth_limited |= level < 0.99 * unbroken[0]
        exceeded |= (observed > unbroken[0]) & (period >= 2 * record)
        bands[f"hm0_{period:g}"] = level
        bands[f"hm0_{period:g}_low"] = np.minimum(low, level)
        bands[f"hm0_{period:g}_high"] = np.maximum(high, level)
        bands[f"hmax_{period:g}"] = _HMAX_OVER_HM0 * level
    quality = (
        SHORT_RECORD * (record < _NEARLY * LONG_RECORD)
        + AT_BOUND * on_all_cells(fit.at_bound)
        + POOR_FIT * exceeded
        + FAR_BEYOND * (_NEARLY * plan.periods[-1] > _FURTHEST_REACH * record)
        + DEPTH_LIMITED * depth_limited
    )
    return {**bands, "observed_max": limited(observed), "years": years, "quality": quality}


def _fit(storms: Storms, record: Array, months: Array, plan: _Plan) -> tuple[Fit, Array, Array]:
    """The fit, which cells have enough data for it, and the years behind it. `record` is the time with data."""
    if plan.method == "gev":
        maxima = annual_maxima(storms.hm0, storms.days, storms.coverage, months, plan.first_month, plan.rough_months)
        years = np.isfinite(maxima).sum(axis=1)
        fitted = years >= LEAST_YEARS["gev"]
        return fit_annual_maxima(maxima[fitted], plan.periods), fitted, years
    # Storms come in the rough months: where those are the ones missing, the record has seen fewer of them.
    rough = np.isin(calendar_month(months), plan.rough_months) * month_hours(months)
    exposure = np.minimum(record, storms.coverage @ rough / (24 * MONTH_DAYS[plan.rough_months].sum()))
    peaks, threshold = storm_peaks(storms.hm0, storms.days, exposure)
    fitted = (record >= _NEARLY * LEAST_YEARS["pot"]) & (np.isfinite(peaks).sum(axis=1) >= _LEAST_STORMS)
    return fit_peaks(peaks[fitted], threshold[fitted], exposure[fitted], plan.periods), fitted, record


def _describe(plan: _Plan) -> str:
    if plan.method == "gev":
        fit = f"GEV distribution of annual maxima, with years from {MONTH_NAMES[plan.first_month]}"
    else:
        fit = (
            f"Generalised Pareto distribution of peaks over a threshold: {STORMS_PER_YEAR} storms a year, over "
            f"{STORM_SEPARATION_DAYS} days apart"
        )
    return f"{fit}. Maximum likelihood, with 95 % profile-likelihood intervals."


def _state_assumptions(climate: Climate, bands: dict[str, Array], cells: int, plan: _Plan, run: Run) -> None:
    quality = bands["quality"][np.isfinite(bands["quality"])].astype(int)
    if not len(quality):
        cause = "the record is too short or too even: no cell has enough well-covered years or separate storms"
        raise ShortRecordError(climate.path, cause, "Use a longer record")
    if len(quality) < cells:
        run.assume(f"{cells - len(quality):,} cells have too few years or storms for extremes, and are left empty.")
    run.assume(
        "A hindcast's steps and cells smooth storm peaks, so extremes tend to read low. The intervals cover chance "
        "in the record, not errors of the model."
    )
    run.assume(f"The largest single wave is taken as {_HMAX_OVER_HM0}·Hm0, which overstates it in the surf zone.")
    if (quality & SHORT_RECORD).any():
        run.assume(
            f"The extremes rest on under {LONG_RECORD} years of record. Design with the upper end of the interval."
        )
    if (quality & FAR_BEYOND).any():
        run.assume(
            f"The {plan.periods[-1]:g}-year height lies over {_FURTHEST_REACH} times beyond the record's length."
        )
    if count := int((quality & AT_BOUND).astype(bool).sum()):
        run.assume(f"In {count:,} cells the fitted shape is at its bound. The band 'quality' marks them.")
    if count := int((quality & POOR_FIT).astype(bool).sum()):
        run.assume(
            f"In {count:,} cells the record already holds a sea above a return level, as a rare hurricane can. "
            "Design with at least 'observed_max' there."
        )
    if count := int((quality & DEPTH_LIMITED).astype(bool).sum()):
        run.assume(
            f"In {count:,} cells the depth at mean sea level limits the extremes. Tide and surge would raise them."
        )
