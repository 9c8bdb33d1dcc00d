"""Telling sea ice from lost data."""

from __future__ import annotations

import numpy as np
from scipy.ndimage import binary_dilation, binary_opening

from ..arrays import Array, ratio
from ..seasons import calendar_month

# With less than this share of the record's steps in a month, a place is under ice or dry then.
LEAST_PRESENCE = 0.9

_NORTHERN_WINTER, _TROPIC = np.array([0, 1, 2, 3]), 23.4  # ice is at its widest from January to April
_MOST_WINTERS = 0.7


def hours_under_ice(months: Array, in_file: Array, with_waves: Array, latitude: float, least_winters: int) -> Array:
    """Of a whole map: [month of each year], from the hours of the file's steps and the hours with waves.

    There is an ice season if one winter month has empty steps in nearly every year, and the summer has not. It takes in
    the months on either side that lack waves too. An outage is no ice, and neither is a time without steps.
    """
    month = calendar_month(months)
    presence = ratio(np.bincount(month, with_waves, 12), np.bincount(month, in_file, 12))
    winter = (_NORTHERN_WINTER + 6 * (latitude < 0)) % 12
    # Some files have more steps than sea states all year round.
    usual = np.fmax.reduce(np.delete(presence, winter))
    empty = usual * in_file - with_waves
    years, lacking = (np.bincount(month, x, 12) for x in (in_file > 0, empty > (1 - LEAST_PRESENCE) * usual * in_file))
    iced = np.isin(range(12), winter) & (years >= least_winters) & (lacking >= _MOST_WINTERS * years)
    if abs(latitude) < _TROPIC or not iced.any():
        return np.zeros(len(months))
    for _ in range(12):
        iced |= (np.roll(iced, 1) | np.roll(iced, -1)) & (presence < LEAST_PRESENCE * usual)
    return np.maximum(empty, 0) * iced[month]


def hours_expected(months: Array, hours: Array, record: Array, latitudes: Array) -> Array:
    """The hours [node, month of each year] in which a node has waves, or else is frozen or dry.

    They are the `record`'s [month], less what a node has lost, as where a hindcast's mask has changed: whole months
    without `hours` if it neither freezes nor falls dry, and else whole years if it is open most of the other time.
    A month that it lacks in every year is not lost.
    """
    blank, by_month = (hours == 0) & (record > 0), np.eye(12)[calendar_month(months)]
    if not blank.any():
        return np.broadcast_to(record, hours.shape)
    has = hours @ by_month
    # A month that the whole record lacks does not end a gap, but a season's record cannot tell a gap from ice.
    years = blank & whole_years(hours == 0 if np.count_nonzero(record @ by_month) >= 11 else blank)
    less_months, less_years = (np.where(with_ends(gaps), hours, record) for gaps in (blank, years))
    # Only whole winters with waves show that a sea does not freeze.
    winter = np.isin((np.arange(12) + 6 * (latitudes[:, None] < 0)) % 12, _NORTHERN_WINTER)
    may_freeze = (winter & (has <= LEAST_PRESENCE * (less_years @ by_month))).any(axis=1) & (
        np.abs(latitudes) >= _TROPIC
    )
    dries = hours.sum(axis=1) < LEAST_PRESENCE * less_months.sum(axis=1)
    mostly_open = hours.sum(axis=1) > less_years.sum(axis=1) / 2
    expected = np.where(~(may_freeze | dries)[:, None], less_months, np.where(mostly_open[:, None], less_years, record))
    return np.where((has > 0)[:, calendar_month(months)], expected, record)


def whole_years(gaps: Array) -> Array:
    """Those of the gaps [node, month of each year] that last twelve months or more."""
    return binary_opening(gaps, np.ones((1, 12)))


def with_ends(gaps: Array) -> Array:
    """The gaps [node, month of each year], and the months in which they start and end."""
    return binary_dilation(gaps, np.ones((1, 3)))
