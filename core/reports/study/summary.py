"""The study's results in sentences: the findings at the top, and the lead of each section."""

from __future__ import annotations

from typing import Any

import numpy as np

from ...io.outputs.raster import Map
from ...io.outputs.vector import Features
from ...products.siting import reasons
from ..tables import number
from . import certainty, devices, plants
from .results import StudyResults
from .wording import figure, millions, site_name, whereabouts

_SLIGHT = 0.05  # %
_WITHIN, _UNKNOWN = "Within all limits", "No wave data"


def findings_of(findings: StudyResults) -> list[str]:
    """Where to build and what it gives, then the resource behind it."""
    lines = [*_best_site(findings), *certainty.summary(findings), *filter(None, [plants.describe_shadow(findings)])]
    lines += [*devices.summary(findings), describe_room(findings)]
    resource = [_power_range(findings)] + ([describe_richest(findings.contours[1])] if findings.contours else [])
    lines.append(" ".join(resource))
    if findings.extremes:
        lines.append(_worst_sea(findings.extremes, findings.design_period))
    caution = "These results are for screening sites. Read the caveats and the assumptions before you use them."
    return [*lines, *findings.omissions.values(), caution]


def sea_areas(findings: StudyResults) -> dict[str, float]:
    """The sea's km² by what the limits make of it."""
    bands, km2 = findings.suitability.bands, findings.suitability.grid.cell_areas / 1e6
    parts = {_WITHIN: bands["score"] > 0}
    parts.update({meaning: bands["limit"] == code for code, meaning in reasons.RULED_OUT.items()})
    parts[_UNKNOWN] = findings.seabed.wet & np.isnan(bands["score"])
    return {name: float(km2[cells].sum()) for name, cells in parts.items() if cells.any()}


def describe_room(findings: StudyResults) -> str:
    areas = sea_areas(findings)
    whole, within = sum(areas.values()), areas.get(_WITHIN, 0.0)
    text = f"Of the {figure(whole)} km² of sea on the map, {figure(within) if within else 'none'} "
    text += "are within all the limits." if within else "is within all the limits."
    if ruled_out := {name: area for name, area in areas.items() if name not in (_WITHIN, _UNKNOWN)}:
        chief = max(ruled_out, key=ruled_out.__getitem__)
        text += f" The commonest reason to rule it out is “{chief.lower()}”, on {figure(ruled_out[chief])} km²."
    return text


def describe_power(findings: StudyResults) -> str:
    bands = findings.power.bands
    at = {name: float(values.flat[np.nanargmax(bands["power"])]) for name, values in bands.items()}
    way = f", and the power comes mostly from {at['direction']:.0f}°" if np.isfinite(at["direction"]) else ""
    return (
        f"{_power_range(findings)} Where it is greatest, the mean significant height is {at['hm0']:.1f} m, the mean "
        f"energy period is {at['te']:.1f} s{way}."
    )


def describe_richest(totals: Features) -> str:
    table = totals.table
    return describe_contour(table.loc[table["shoreward_twh"].fillna(table["power"] * table["length_km"]).idxmax()])


def describe_contour(row: Any) -> str:
    plain, once = (number(twh, 1 if twh >= 1 else 3) for twh in (row.energy_twh, row.shoreward_twh))
    if np.isfinite(row.shoreward_twh):
        return f"{once} TWh a year cross the {row.depth:g} m contour shoreward."
    if np.isfinite(row.energy_twh):
        return f"The plain sum along the {row.depth:g} m contour is {plain} TWh a year."
    return f"The {row.depth:g} m contour has a mean power of {number(row.power)} kW/m."


def describe_extremes(extremes: Map, period: float) -> str:
    highest = np.nanmax(extremes.bands["observed_max"])
    return f"{_worst_sea(extremes, period)} The highest in the record, anywhere on the map, is {highest:.1f} m."


def describe_yield(findings: StudyResults) -> str:
    band, unit = ("mean_power", "kW") if findings.record.months else ("energy", "MWh a year")
    energy, usable = findings.yields.bands[band], findings.suitability.bands["score"] > 0
    text = "The map shows what one device would yield in each cell whose depth suits it."
    if usable.any():
        least, most = (figure(value) for value in (energy[usable].min(), energy[usable].max()))
        text += f" Within the limits, that is {least if least == most else f'{least} to {most}'} {unit}."
    return text


def describe_farm(findings: StudyResults, site: Any) -> str:
    """Of a row of the sites."""
    amount = f"{site.energy:,.0f} MWh a year"
    if months := findings.record.months:
        amount = f"{figure(site.capacity_factor * float(findings.yields.tags['rated_power']))} kW in {months}"
    text = f"One device yields {amount} there, a capacity factor of {100 * site.capacity_factor:.0f} %."
    if np.isfinite(site.farm_mean):
        sure = f", and over {site.farm_p90:,.0f} in nine years of ten" if np.isfinite(site.farm_p90) else ""
        farm = f"A farm of {site.capacity_mw:,.4g} MW, with {site.devices:,} device{'s' * int(site.devices > 1)},"
        text += f" {farm} yields {site.farm_mean:,.0f} MWh in a mean year{sure}."
        if (lost := 100 * (1 - site.farm_mean / max(site.farm_gross, 1e-9))) >= _SLIGHT:
            text += f" That is after {lost:.1f} % of shading."
    if np.isfinite(site.lcoe):
        text += (
            f" It costs {millions(site.capital, site.currency)} to build, and its energy {site.lcoe:,.0f} "
            f"{site.currency} a MWh."
        )
    return text


def _best_site(findings: StudyResults) -> list[str]:
    if not findings.farms:
        return []
    best = findings.sites.table.iloc[0]
    return [
        f"The best by score is {site_name(best)}, {whereabouts(best)}, in {best.depth:.0f} m of water. "
        f"{describe_farm(findings, best)}"
    ]


def _power_range(findings: StudyResults) -> str:
    power = findings.power.bands["power"]
    return f"Mean wave power reaches {np.nanmax(power):.1f} kW/m; its median is {np.nanmedian(power):.1f} kW/m."


def _worst_sea(extremes: Map, period: float) -> str:
    name = f"hm0_{period:g}"
    levels = extremes.bands[name]
    worst = int(np.nanargmax(levels))
    low, high = (extremes.bands[f"{name}_{end}"].flat[worst] for end in ("low", "high"))
    return (
        f"The {period:g}-year significant wave height reaches {levels.flat[worst]:.1f} m "
        f"(95 % interval {low:.1f} to {high:.1f} m)."
    )
