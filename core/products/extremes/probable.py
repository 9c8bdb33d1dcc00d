"""The most probable extreme (Imamura 2009, §2.6): the value that one in n sea states exceeds."""

from __future__ import annotations

import numpy as np
from scipy.special import ndtri, xlogy

from ...arrays import Array, ratio
from ...climate.reader import Climate
from ...nearshore.offshore import Offshore
from ...nearshore.points import Points
from ...nearshore.reduction import Statistics, reduce
from ...nearshore.transform import SeaStates
from ...physics.constants import HOURS_PER_YEAR
from ...run import Run
from .methods import TAIL_SHARE
from .samples import is_calm

_LEAST_TAIL = 50  # sea states


def probable_heights(climate: Climate, cells: Array, years: Array, periods: Array, lognormal: bool, run: Run) -> Array:
    """Unbroken heights [period, cell], from all the sea states of records of `years`. Periods are [period, cell]."""
    per_year = HOURS_PER_YEAR / climate.step_hours

    def reduction(own: Array, seas: SeaStates) -> Statistics:
        nodes, states = seas.shape[1:]
        hm0, probabilities = (
            np.broadcast_to(x, seas.shape).reshape(-1, states) for x in (seas.unbroken_hm0, seas.probability)
        )
        seen, counts = (per_year * np.repeat(values[..., own], nodes, axis=-1) for values in (years, periods))
        return {
            "levels": seas.blend(_levels(hm0, probabilities, seen, counts, lognormal).T.reshape(len(own), nodes, -1))
        }

    return reduce(Points.of_cells(climate, cells), reduction, run, Offshore.of_bins)["levels"].T


def probable_speeds(daily: Array, periods: Array, lognormal: bool) -> Array:
    """Only each day's highest speed [cell, day] is known, so n counts days."""
    present = np.isfinite(daily)
    days = present.sum(axis=1)
    return _levels(np.nan_to_num(daily), present / days[:, None], days, periods * HOURS_PER_YEAR / 24, lognormal)


def _levels(values: Array, probabilities: Array, seen: Array, counts: Array, lognormal: bool) -> Array:
    probabilities = np.broadcast_to(probabilities, values.shape)
    if lognormal:
        return _lognormal(values, probabilities, counts)
    return _straight_tail(values, probabilities, np.maximum(TAIL_SHARE, ratio(_LEAST_TAIL, seen, 1.0)), counts)


def _lognormal(values: Array, probabilities: Array, counts: Array) -> Array:
    probabilities = probabilities * ~is_calm(values, (values * probabilities).sum(axis=1, keepdims=True))
    moving = probabilities.sum(axis=1)
    logarithms, probabilities = np.log(np.maximum(values, 1e-9)), ratio(probabilities, moving[:, None])
    mean = (logarithms * probabilities).sum(axis=1)
    deviation = np.sqrt(((logarithms - mean[:, None]) ** 2 * probabilities).sum(axis=1))
    return np.exp(mean - deviation * ndtri(1 / np.maximum(moving * counts, 2)))


def _straight_tail(values: Array, probabilities: Array, tail: Array, counts: Array) -> Array:
    """The least-squares line of the value against ln n, over the highest share `tail` of the time."""
    order = np.argsort(-values, axis=1)
    values, probabilities = (np.take_along_axis(array, order, 1) for array in (values, probabilities))
    # Over the tail, x = ln(n·tail) has mean 1 and variance 1, and (x − 1) integrates to −p·ln p at the share p.
    above = np.minimum(np.cumsum(probabilities, axis=1) / tail[:, None], 1)
    mean = (values * np.diff(above, axis=1, prepend=0)).sum(axis=1)
    slope = (values * np.diff(-xlogy(above, above), axis=1, prepend=0)).sum(axis=1)
    return mean + slope * (np.log(counts * tail) - 1)
