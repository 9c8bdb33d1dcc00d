"""Maps of wave power and of the sea states behind it."""

from __future__ import annotations

from functools import partial

import numpy as np

from ..arrays import Array, ratio
from ..caveats import Rank
from ..climate.reader import Climate
from ..errors import FileError
from ..io.outputs.raster import Map
from ..nearshore.offshore import Offshore
from ..nearshore.points import Points
from ..nearshore.reduction import Rider, Statistics, reduce
from ..nearshore.transform import SeaStates
from ..physics.directions import strongest_direction
from ..quantities import in_order
from ..run import Run
from ..seasons import MONTH_BANDS, WHOLE_YEAR, calendar_month, monthly_variability, name_months
from .formulas import FORMULAS, Formula
from .statistics import power_range, quantiles

_PERCENTILES = {"power_p10": 0.1, "power_p50": 0.5, "power_p90": 0.9}
_MEAN = "averaged over the sea states, with months weighted by their length"
_MUCH_OUTSIDE = 0.1  # of a cell's power


def power_rider() -> Rider:
    """For the usual `power_map` of the whole year, from another map's sea states."""
    return Rider(lambda _, seas: _bands(power_statistics(seas)))


def power_map(
    climate: Climate, months: tuple[int, ...], run: Run, method: str = "spectral", rider: Rider | None = None
) -> Map:
    run.inherit(climate.provenance.assumptions)
    _check_months(climate, months, run)
    formula = FORMULAS[method]
    offshore = partial(Offshore.of_climate, months=months)
    if not (bands := rider and rider.statistics):
        bands = reduce(Points.of_map(climate), lambda _, seas: _bands(power_statistics(seas, formula)), run, offshore)
    _state_limits(formula, bands["outside"], run)
    bands["depth"] = climate.seabed.water_depth
    season = (climate.provenance.months or "the whole year") if len(months) == 12 else name_months(months)
    provenance = climate.derive(f"{formula.title}, {_MEAN}, for {season}.", run.assumptions)
    return Map(
        "power", climate.grid, in_order("power", bands), provenance, {"season": season} if len(months) < 12 else {}
    )


def monthly_power_map(climate: Climate, run: Run, method: str = "spectral") -> Map:
    run.inherit(climate.provenance.assumptions)
    formula = FORMULAS[method]
    means = reduce(Points.of_map(climate), lambda _, seas: _mean_powers(seas, formula, formula.power(seas)), run)
    _state_limits(formula, means["outside"], run)
    bands = dict(zip(MONTH_BANDS, means["monthly"].T))
    return Map(
        "monthly_power",
        climate.grid,
        bands,
        climate.derive(f"{formula.title}, {_MEAN}, for each month.", run.assumptions),
    )


def power_statistics(seas: SeaStates, formula: Formula = FORMULAS["spectral"]) -> Statistics:
    """The bands of a power map [point]; and in kW/m, "monthly" [point, month] and the "rose" [point, sector]."""
    power = formula.power(seas)
    statistics, rose, mean = _mean_powers(seas, formula, power), seas.known_rose(seas.month_weights), seas.mean(power)
    percentiles = quantiles(seas, power, power_range(seas), list(_PERCENTILES.values()))
    return {
        **statistics,
        "rose": rose,
        **{name: seas.blend(seas.mean(getattr(seas, name))) for name in ("hm0", "te", "spectral_width")},
        **dict(zip(("direction", "directionality"), strongest_direction(rose))),
        **dict(zip(_PERCENTILES, percentiles.T)),
        "power_cov": seas.blend(ratio(np.sqrt(np.abs(seas.mean((power - mean[..., None]) ** 2))), mean)),
    }


def _bands(statistics: Statistics) -> Statistics:
    return {name: values for name, values in statistics.items() if values.ndim == 1}


def _mean_powers(seas: SeaStates, formula: Formula, power: Array) -> Statistics:
    """Besides the means, "outside" is the share of the power from sea states for which the formula does not hold."""
    monthly = seas.monthly_power
    if power is not seas.power:
        monthly = monthly * ratio(seas.monthly_means(power), seas.monthly_means(seas.power), 1.0)
    mean, monthly = (monthly * seas.month_weights).sum(axis=-1), np.where(seas.month_weights > 0, monthly, np.nan)
    outside = ratio(seas.mean(power * ~formula.holds(seas)), seas.mean(power), 0.0) if formula.holds else 0 * mean
    statistics = {
        "power": mean,
        "monthly": monthly,
        "monthly_variability": monthly_variability(monthly, mean),
        "outside": outside,
    }
    return {name: seas.blend(values) for name, values in statistics.items()}


def _check_months(climate: Climate, months: tuple[int, ...], run: Run) -> None:
    present = np.bincount(calendar_month(climate.months), climate.wave_hours, 12) > 0
    missing = [month for month in months if not present[month]]
    if len(missing) == len(months):
        cause = f"it has no data in {name_months(months)}, only in {name_months(np.flatnonzero(present))}"
        raise FileError(climate.path, cause, "Choose other months, or make the climate from a longer record")
    if missing and len(months) < len(WHOLE_YEAR):
        run.warn(
            Rank.PART_YEAR,
            f"The record lacks {name_months(missing)}, so the map shows only the season's other months.",
            "Give a record that has the whole season.",
        )


def _state_limits(formula: Formula, outside: Array, run: Run) -> None:
    if formula.assumption:
        run.note(formula.assumption)
    if cells := int((outside > _MUCH_OUTSIDE).sum()):
        run.warn(
            Rank.METHOD,
            f"In {cells:,} of {np.isfinite(outside).sum():,} cells, {formula.limit} for over a tenth of the power.",
            "Use the method spectral there.",
        )
