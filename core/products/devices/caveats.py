"""What a yield assumes, in words."""

from __future__ import annotations

import numpy as np

from ...arrays import Array
from ...caveats import COMMON, Caveat, Rank
from ...climate.reader import Climate
from ...errors import DailyRecordError
from ...physics.overtopping import STEEPEST_DIKE, WIDEST_ATTACK
from ...run import Run
from .device import CAPPED, FACES_AWAY, LOW_STEEPNESS, NO_DEPTH, STEEP_RAMP, STEEP_SEABED, SUBMERGED, Device
from .floats import LEAST_STEEPNESS
from .matrix import MatrixDevice
from .ramps import Ramp

LEAST_YEARS_FOR_P90 = 5
_YEARS_FOR_A_FAIR_P90 = 20

_TESTED = "Check the yield with the maker's tested power matrix as DEVICE_FILE."
# What each quality flag means, and what to do about it.
_FLAGS = {
    STEEP_SEABED: ("the seabed is steeper than 1 in 10, beyond Goda's data, and is taken as 1 in 10", _TESTED),
    CAPPED: ("the formula would lift more water than the waves have power for, and is capped", _TESTED),
    LOW_STEEPNESS: (
        f"over a quarter of the water comes from seas with a steepness under {LEAST_STEEPNESS:g}, "
        "for which the formula is doubtful",
        _TESTED,
    ),
    NO_DEPTH: (
        "no depth is known, so the device is taken to stand in deep water over a flat seabed",
        "Give a bathymetry.",
    ),
    FACES_AWAY: (f"most of the wave power comes from more than {WIDEST_ATTACK}° off the ramp's normal", _TESTED),
    STEEP_RAMP: (
        f"the ramp is steeper than this formula's range, which ends at 1 in 2 ({STEEPEST_DIKE}°). The "
        "discharge is overstated: a little at 30°, and several times at 90°",
        "Set FORMULA to goda or auto, valid to 90°.",
    ),
    SUBMERGED: (
        "the lowest crest lies below high water. It gives no power while it is under, but the formulas do not "
        "cover a flooded reservoir, so the yield and the discharge are doubtful",
        "Set FREEBOARD above high water.",
    ),
}


def state_assumptions(
    device: Device, bands: dict[str, Array], access_height: float, tide: Array, run: Run, places: str
) -> None:
    limits, known = device.limits, np.isfinite(bands["energy"])
    run.state(device.assumptions())
    run.note(
        f"{device.title}: yield is given for every depth, but it stands in {limits.min_depth:g} to "
        f"{limits.max_depth:g} m."
    )
    if np.isfinite(bands["access"]).any():
        run.note(f"A day gives access if Hm0 stays below {access_height:g} m throughout.")
    elif known.any():
        run.warn(
            Rank.RECORD,
            "One value a day does not tell the calm days, so access is left empty.",
            DailyRecordError.advice,
        )
    if device.FIXED_CREST:
        run.note("The low and high figures are the ends of Goda's band of uncertainty, with the crests kept.")
    if tide[known].any():
        run.note(_tide(device, tide[known]))
    if "discharge" in bands and bands["discharge"][known].any() and not bands["energy"][known].any():
        run.warn(
            Rank.NO_RESULT,
            f"{device.title}: the yield is zero. The crest leaves the turbines too little head, or every sea is above "
            "the cut-out.",
            "Set another FREEBOARD, or choose another device.",
        )
    if isinstance(device, Ramp) and device.crest_rule == "mode" and not device.crests and known.any():
        _state_moved_crests(device, bands["freeboard"][known], tide[known] / 2, run)
    depth = bands["depth"][known]
    stands = ~((depth < limits.min_depth) | (depth > limits.max_depth))
    for flag, (meaning, cure) in _FLAGS.items():
        if (flagged := bands["quality"][known].astype(np.int64) & flag > 0).any():
            is_common = float(np.mean(flagged[stands] if stands.any() else flagged)) >= COMMON
            run.warn(
                Rank.METHOD,
                f"{device.title}: {_where(flagged, places)} {meaning} (quality flag {flag}).",
                cure,
                is_common,
            )


def doubts_at(quality: int, where: str) -> list[Caveat]:
    """What the quality flags of one place say."""
    return [
        Caveat(Rank.METHOD, f"{where} {meaning}.", cure) for flag, (meaning, cure) in _FLAGS.items() if quality & flag
    ]


def state_setting(device: Device, bands: dict[str, Array], is_free: bool, rise: float, run: Run) -> None:
    """Which way a fixed ramp faces, and what a change of the sea level does to it."""
    known = np.isfinite(bands["mean_power"])
    if device.FIXED_CREST and is_free:
        run.note(
            "A fixed ramp faces the direction of the greatest wave power."
            if np.isfinite(bands["facing"]).any()
            else "The record has no wave directions, so a fixed ramp is taken to face every sea state."
        )
    if not rise:
        return
    built = " The crests and the bearing are those for today's level, and are measured from it." * device.FIXED_CREST
    run.note(f"The mean sea level is {abs(rise):g} m {'above' if rise > 0 else 'below'} today's.{built}")
    if device.FIXED_CREST and (stopped := ((bands["mean_power"] == 0) & (bands["discharge"] > 1e-6))[known]).any():
        run.warn(
            Rank.NO_RESULT,
            f"{device.title}: {_where(stopped)} the turbines have too little head at the new sea level, and the "
            "yield is zero.",
            "Set FREEBOARD to try a crest that allows for the rise.",
        )


def state_p90(point_years: Array, run: Run) -> None:
    """From the fewest whole years [point] that a P90 rests on; NaN where there is none."""
    years = round(float(np.nan_to_num(np.fmin.reduce(point_years, initial=np.nan))))
    if not years:
        run.warn(
            Rank.RECORD,
            f"The record has under {LEAST_YEARS_FOR_P90} whole years, so the P90 energy is left empty.",
            "Give a longer record.",
        )
    elif years < _YEARS_FOR_A_FAIR_P90:
        # A new year is as likely to fall into any of the n + 1 gaps between the sorted years.
        exceeded = 1 - (1 + 0.1 * (years - 1)) / (years + 1)
        run.note(
            f"The P90 energy is the tenth percentile of only {years} years, and so is optimistic: a new year exceeds "
            f"it about {100 * exceeded:.0f} % of the time, not 90 %."
        )


def state_peak_period(device: Device, climate: Climate, run: Run) -> None:
    if isinstance(device, MatrixDevice) and device.matrix.period == "tp" and not climate.has("state_tp"):
        run.warn(
            Rank.METHOD,
            f"{device.title}: the matrix is on Tp, and the climate has one period, with "
            f"Te = {climate.te_over_tp:.3f}·Tp. If the source gave no Tp, the yield can be off by up to about 20 %, "
            "because real peak periods scatter.",
            "Give waves with both periods, or a matrix on Te.",
        )


def _state_moved_crests(ramp: Ramp, crests: Array, high_water: Array, run: Run) -> None:
    lowest, highest = ramp.crest_range(0 * high_water[:1])
    above_the_tide = ramp.crest_range(high_water)[0]
    needs = "gear needs" if ramp.gear else "turbines need"
    for moved, how in (
        (crests <= lowest + 1e-5, f"raised to {lowest[0]:g} m, the least that the {needs}"),
        ((crests <= above_the_tide + 1e-5) & (crests > lowest + 1e-5), "raised to just above high water"),
        (crests >= highest - 1e-5, f"lowered to {highest:g} m, the highest allowed"),
    ):
        if moved.any():
            run.note(f"{ramp.title}: {_where(moved)} the crest from the mode is {how}.")


def _where(chosen: Array, places: str = "cells") -> str:
    return f"in {np.count_nonzero(chosen):,} of {len(chosen):,} {places}" if len(chosen) > 1 else "here"


def _tide(device: Device, ranges: Array) -> str:
    if not device.FIXED_CREST:
        return f"{device.title}: it has no fixed crest, so the tide is taken not to change its yield."
    low, high = (f"{value:.3g}" for value in (ranges.min(), ranges.max()))
    return (
        f"The tide is a sine with a range of {low if low == high else f'{low} to {high}'} m. It changes the freeboard "
        "and the head, not the waves. Where it helps a set crest that stands too high for it, no credit is taken."
    )
