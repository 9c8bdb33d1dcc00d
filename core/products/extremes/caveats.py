"""What the reader of a return level must know."""

from __future__ import annotations

import numpy as np

from ...arrays import Array
from ...caveats import COMMON, Caveat, Rank
from ...climate.reader import Climate
from ...run import Run
from ...seasons import name_months
from ..tides import name_span
from . import methods as flags
from .fit import ONCE_A_YEAR
from .methods import LONG_RECORD, VARIABLES
from .plan import Plan
from .regional import is_scaled
from .surf import HMAX_OVER_HM0

_MARGIN = "Design with the upper end of the extremes' interval."
# The flags that matter wherever a device would stand.
_LOCAL = {
    flags.POOR_FIT: (
        Rank.RECORD,
        "the fit misses the record's storms, as when rare hurricanes mix with gales",
        _MARGIN,
    ),
    flags.DEPTH_LIMITED: (
        Rank.DEFAULTS,
        "the depth limits the extremes, so they rise with the water",
        "Check that WATER_LEVEL holds the tide, the surge and the sea-level rise that you design for.",
    ),
}


def state_method(climate: Climate, plan: Plan, run: Run) -> None:
    if plan.restoring > 1:
        run.note(
            f"The record's steps of {climate.step_hours:g} hours miss the peaks of storms, so the levels are raised by "
            f"{100 * (plan.restoring - 1):.1f} % to those of hourly values."
        )
    run.note("A hindcast's cells smooth the peaks of storms, and a buoy may fail in the worst of them.")
    if plan.method.startswith("most-probable"):
        run.warn(
            Rank.METHOD,
            "The most probable extreme takes every record as independent of the last, which overstates it, and "
            "has no interval. It is exceeded in 63 % of such periods.",
            "Use it as a check on gev or pot.",
        )
    else:
        run.note("The intervals cover chance in the record, not errors of the source or a change of climate.")
    if plan.method == "daily-gev":
        run.warn(
            Rank.METHOD,
            "Daily maxima depend on each other and on the season, which their GEV ignores. It follows ordinary "
            "days rather than storms, so it often reads far too high: by a third or more at Pacific buoys. Its "
            "interval is too narrow, and may exclude the truth.",
            "Design with pot or gev.",
        )
    if plan.method == "gev" and plan.periods[0] < ONCE_A_YEAR:
        run.note(
            f"Annual maxima have no 1-year level of their own. Return periods under {ONCE_A_YEAR:.2f} years get the "
            "level that is exceeded once a year on average."
        )
    if is_scaled(climate, plan):
        run.note(
            "The distribution is fitted at the source's nodes, and scaled to the storms that reach each cell. Beyond "
            "the record, a cell's levels grow in the same proportion as the nodes'."
        )
    _state_gaps(plan, run)
    if plan.variable == "hm0":
        _state_waves(climate, plan, run)
    else:
        _state_speeds(climate, plan, run)


def state_quality(quality: Array, plan: Plan, run: Run, places: str = "cells") -> None:
    """`quality` is that of the cells that were fitted, which the messages call `places`."""

    def cells(flag: int) -> str:
        count = np.count_nonzero(quality.astype(int) & flag)
        return "" if not count else "Here" if len(quality) == 1 else f"In {count:,} of {len(quality):,} {places}"

    if where := cells(flags.SHORT_RECORD):
        # Without a count, the maps and the breakwaters of a study say this once.
        subject = "The" if (quality.astype(int) & flags.SHORT_RECORD).all() else f"{where} the"
        run.warn(Rank.RECORD, f"{subject} extremes rest on under {LONG_RECORD} years of record.", _MARGIN)
    if where := cells(flags.FAR_BEYOND):
        run.note(f"{where} {plan.periods[-1]:g} years are over {flags.FURTHEST_REACH} times the record's length.")
    if where := cells(flags.AT_BOUND):
        run.note(f"{where} the fit is held at a bound, since the record does not settle its tail.")
    for flag, (rank, meaning, cure) in _LOCAL.items():
        if where := cells(flag):
            run.warn(
                rank, f"{where} {meaning}.", cure, only_if=float(np.mean(quality.astype(int) & flag > 0)) >= COMMON
            )


def doubts_at(quality: int, where: str) -> list[Caveat]:
    """What the quality flags of one place say."""
    return [
        Caveat(rank, f"{where} {meaning}.", cure) for flag, (rank, meaning, cure) in _LOCAL.items() if quality & flag
    ]


def _state_gaps(plan: Plan, run: Run) -> None:
    if len(plan.missing_months):
        run.note(
            f"The record has no data in {name_months(plan.missing_months)}. The months on either side suggest that few "
            "of the year's storms come then."
        )
    if plan.iced_nodes:
        run.note(
            f"{plan.iced_nodes:,} of the source's nodes freeze or fall dry. Those times count as calm, unless they "
            "last a year."
        )


def _state_waves(climate: Climate, plan: Plan, run: Run) -> None:
    run.note(
        f"The largest single wave is {HMAX_OVER_HM0}·Hm0, or Goda's largest breaker if that is lower. A return level's "
        f"Te keeps the steepness of the ten greatest storms, and Tp is {plan.tp_over_te:.2f}·Te, as in the climate."
    )
    if plan.water_level.any():
        run.note(
            f"The water level is {name_span(plan.water_level[plan.water_level != 0])} m above mean sea level. "
            "It moves only the depth limit: "
            + (
                "what broke in the source's own record stays broken."
                if climate.nearshore == "none"
                else "the way in is that at mean sea level, and land stays dry."
            )
        )


def _state_speeds(climate: Climate, plan: Plan, run: Run) -> None:
    run.note(f"The {VARIABLES[plan.variable]} keep the source's height or depth, and its averaging time.")
    if climate.nearshore != "none":
        run.note(f"The {VARIABLES[plan.variable]} are interpolated from the source. The coast does not change them.")
    if plan.water_level.any():
        run.warn(
            Rank.INPUT,
            "The water level changes only the extremes of waves, and was not used.",
            "Leave WATER_LEVEL out.",
        )
