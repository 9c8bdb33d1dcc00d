"""The site in a few sentences."""

from __future__ import annotations

import numpy as np

from ...arrays import Array
from ...climate.ice import LEAST_PRESENCE
from ...products.extremes.methods import METHODS, QUALITY_FLAGS
from ...products.extremes.quality import flags_of
from ...products.site.returns import Extremes
from ...products.site.survey import SiteSurvey
from ...seasons import MONTH_NAMES, month_probabilities, name_months
from ..tables import number
from .tables import stands_at

LEAST_YEARS_TO_COMPARE = 3


def cautions(site: SiteSurvey) -> list[str]:
    texts = [site.spot.moved] if site.spot.moved else []
    if months := site.provenance.months:
        texts.append(
            f"The site has {record_length(site)} of data, only in {months}. No mean here is an annual figure, and "
            "the energies of a year are left empty."
        )
    if len(iced := np.flatnonzero(site.open_water < LEAST_PRESENCE)):
        share = np.nansum(site.open_water * month_probabilities(np.isfinite(site.open_water)))
        texts.append(
            f"The site has waves for only {share:.0%} of the time, and lacks them in much of {name_months(iced)}, as "
            "under ice. The means are those of the times with waves. The yields count the other times as nothing."
        )
    if site.extremes and (result := site.extremes.chosen).passed:
        texts.append(
            f"The record already holds a sea of {number(result.observed)} m, above the fitted "
            f"{result.plan.periods[-1]:g}-year height. Design with at least that sea."
        )
    return texts


def findings(site: SiteSurvey) -> list[str]:
    lines = [_resource(site), _variation(site), _commonest(site), _breaking(site), _windows(site)]
    lines += [_extremes(site.extremes) if site.extremes else site.why_no_extremes, _best_device(site)]
    return [line for line in lines if line]


def record_length(site: SiteSurvey) -> str:
    days = site.years.hours.sum() / 24
    return f"{days / 365.25:.1f} years" if days > 400 else f"{days:.0f} days" if days >= 2 else f"{24 * days:.0f} hours"


def _resource(site: SiteSurvey) -> str:
    means, depth = site.overall, site.spot.depth
    water = "In water that is taken as deep" if np.isnan(depth) else f"In {number(depth, int(depth < 20))} m of water"
    source = f", and is strongest from {round(means.direction) % 360}°" if site.has_directions else ""
    return (
        f"{water}, the wave power averages {number(means.power)} kW/m over {record_length(site)} of data{source}. "
        f"The mean Hm0 is {number(means.hm0, 2)} m, and the mean Te {number(means.te)} s."
    )


def _variation(site: SiteSurvey) -> str:
    monthly, yearly = np.array([month.power for month in site.months]), site.years.power
    parts = []
    if np.isfinite(monthly).sum() > 1:
        low, high = int(np.nanargmin(monthly)), int(np.nanargmax(monthly))
        parts.append(
            f"The months range from {number(monthly[low])} kW/m in {MONTH_NAMES[low]} to {number(monthly[high])} in "
            f"{MONTH_NAMES[high]}."
        )
    if len(yearly := yearly[np.isfinite(yearly)]) >= LEAST_YEARS_TO_COMPARE:
        deviation = yearly.std(ddof=1)
        parts.append(
            f"The {len(yearly)} well-covered years range from {number(yearly.min())} to {number(yearly.max())} kW/m. "
            f"Their standard deviation is {number(deviation)} kW/m, which leaves the long-term mean a standard error "
            f"of {number(deviation / np.sqrt(len(yearly)))} kW/m."
        )
    return " ".join(parts)


def _commonest(site: SiteSurvey) -> str:
    scatter = site.scatters["te"]

    def fullest(probabilities: Array) -> str:
        row, column = np.unravel_index(probabilities.argmax(), probabilities.shape)
        heights, periods = scatter.heights[row:], scatter.periods[column:]
        return f"{heights[0]:g} to {heights[1]:g} m at {periods[0]:g} to {periods[1]:g} s"

    return f"The commonest sea is {fullest(scatter.occurrence)} (Te). {fullest(scatter.energy)} brings the most energy."


def _breaking(site: SiteSurvey) -> str:
    means = site.overall
    if means.breaking < 0.0005:
        return ""
    if site.nearshore == "none":
        return f"For {number(100 * means.breaking)} % of the time, the source's seas pass Goda's limit for this depth."
    time, power = number(100 * means.breaking), number(100 * means.lost)
    return f"The depth limits the seas {time} % of the time, and takes {power} % of the power."


def _windows(site: SiteSurvey) -> str:
    if not (windows := site.windows):
        return ""
    line = f"Hm0 stays below {windows.height:g} m on {100 * windows.overall[0]:.0f} % of the days."
    if np.isfinite(spells := windows.monthly[-1]).all() and spells.max() > spells.min():
        line += (
            f" The chance of three such days in a row goes from {100 * spells.min():.0f} % in "
            f"{MONTH_NAMES[spells.argmin()]} to {100 * spells.max():.0f} % in {MONTH_NAMES[spells.argmax()]}."
        )
    return line


def _extremes(extremes: Extremes) -> str:
    result = extremes.chosen
    levels, flags = result.levels, "; ".join(QUALITY_FLAGS[flag] for flag in flags_of(result.quality))
    largest = "" if levels.hmax is None else f", with single waves up to {number(levels.hmax[-1, 0])} m"
    method = METHODS[result.plan.method].title.lower()
    rivals = [
        extremes.methods[name] for name in ("gev", "pot") if name in extremes.methods.keys() - {result.plan.method}
    ]
    check = "".join(f" {METHODS[own.plan.method].title} give {number(own.levels.level[-1, 0])} m." for own in rivals)
    return (
        f"The {result.plan.periods[-1]:g}-year Hm0 is {number(levels.level[-1, 0])} m (95 % interval "
        f"{number(levels.low[-1, 0])} to {number(levels.high[-1, 0])} m, by {method})"
        f"{largest}.{check} The record's highest is {number(result.observed)} m, from the storm of "
        f"{result.observed_day}." + (f" Mind: {flags}." if flags else "")
    )


def _best_device(site: SiteSurvey) -> str:
    suited = [result for result in site.yields if stands_at(result, site.spot.depth) == "suits"]
    if not suited:
        return "" if np.isnan(site.spot.depth) else "None of the built-in devices is made for this depth."
    best = max(suited, key=lambda result: result.capacity_factor)
    survives = best.device.limits.survival_hm0
    too_rough = site.extremes is not None and site.extremes.chosen.levels.level[-1, 0] > survives
    energy = f", or {number(best.energy, 0)} MWh a year" if np.isfinite(best.energy) else ""
    return (
        f"Of the built-in devices that suit the depth, {best.device.title} has the highest capacity factor: "
        f"{100 * best.capacity_factor:.0f} %{energy}."
    ) + f" But the return level is above its survival height of {survives:g} m." * bool(too_rough)
