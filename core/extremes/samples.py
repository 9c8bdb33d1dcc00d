"""From each day's highest sea to the samples that are fitted."""

from __future__ import annotations

import numpy as np

from ..arrays import Array, ratio, runs
from ..seasons import MONTH_DAYS, calendar_month

STORMS_PER_YEAR = 4
STORM_SEPARATION_DAYS = 3

_ROUGH_MONTHS = 4
_LEAST_ROUGH_COVERAGE = 0.7


def storm_seasons(monthly_height: Array) -> tuple[int, Array]:
    """The month that years start with, in the middle of the calm season, and the roughest months."""
    three_months = monthly_height + np.roll(monthly_height, 1) + np.roll(monthly_height, -1)
    return int(three_months.argmin()), np.argsort(monthly_height)[-_ROUGH_MONTHS:]


def annual_maxima(heights: Array, days: Array, coverage: Array, months: Array, first_month: int, rough: Array) -> Array:
    """[cell, year], from heights [cell, day] and coverage [cell, month]; NaN where a year is no sample.

    A year that lacks its roughest months counts only if it holds one of the larger maxima (Previsic and Berg 2010).
    """

    def year_of(times: Array) -> Array:
        return (times.astype("datetime64[M]").astype(int) - first_month) // 12

    first = year_of(months[0])
    years, month_years = year_of(days) - first, year_of(months) - first
    maxima = np.full((len(heights), month_years[-1] + 1), np.nan)
    for year in runs(years):
        maxima[:, years[year.start]] = np.fmax.reduce(heights[:, year], axis=1)

    rough_days = np.isin(calendar_month(months), rough) * MONTH_DAYS[calendar_month(months)]
    in_year = (month_years[:, None] == np.arange(maxima.shape[1])) * rough_days[:, None]
    covered = (ratio(coverage @ in_year, MONTH_DAYS[rough].sum()) >= _LEAST_ROUGH_COVERAGE) & np.isfinite(maxima)
    median = np.ma.median(np.ma.masked_where(~covered, maxima), axis=1).filled(np.inf)
    return np.where(covered | (maxima > median[:, None]), maxima, np.nan)


def storm_peaks(heights: Array, days: Array, years: Array) -> tuple[Array, Array]:
    """The peaks [cell, storm] of the few greatest storms a year, NaN-padded, and the threshold that they pass.

    A peak is the highest sea within three days either side. `days` may skip calm ones.
    """
    heights = np.nan_to_num(heights, nan=-np.inf)
    is_peak = np.isfinite(heights)
    for shift in range(1, STORM_SEPARATION_DAYS + 1):
        apart = (days[shift:] - days[:-shift]).astype(int) > STORM_SEPARATION_DAYS
        later_is_higher = heights[:, shift:] > heights[:, :-shift]
        is_peak[:, :-shift] &= apart | ~later_is_higher
        is_peak[:, shift:] &= apart | later_is_higher
    wanted = np.maximum(np.minimum(np.rint(STORMS_PER_YEAR * years).astype(int), is_peak.sum(axis=1) - 1), 0)
    peaks = -np.sort(np.where(is_peak, -heights, np.nan), axis=1)[:, : wanted.max() + 1]
    threshold = peaks[np.arange(len(peaks)), wanted]
    return np.where(peaks > threshold[:, None], peaks, np.nan), threshold
