"""The site's tables. The page and the CSV files show the same ones."""

from __future__ import annotations

import numpy as np

from ...physics.directions import SECTORS
from ...products.extremes.methods import METHODS
from ...products.extremes.quality import flags_of
from ...products.site.distributions import EXCEEDED, Scatter
from ...products.site.environmental import EnvironmentalContours
from ...products.site.history import WINDOW_DAYS, Windows
from ...products.site.means import Means
from ...products.site.returns import Returns
from ...products.site.survey import SiteSurvey, Yield
from ...seasons import MONTH_BANDS, MONTH_NAMES
from ..tables import Column, Table

SHORT_MONTHS = [name[:3] for name in MONTH_NAMES]


def site_tables(site: SiteSurvey) -> dict[str, Table | None]:
    """By the names of their files. None where the record cannot give one."""
    whole = {"Record" if site.provenance.months else "Year": site.overall}
    heights, speeds = (list(site.extremes.methods.values()), site.extremes.speeds) if site.extremes else ([], [])
    return {
        "months": _means("Means by month", "month", dict(zip(SHORT_MONTHS, site.months)) | whole),
        "seasons": _means("Means by season", "season", site.seasons | whole),
        "years": _years(site) if np.isfinite(site.years.power).any() else None,
        **{
            f"{kind}-hm0-{period}": _scatter(scatter, kind, period)
            for period, scatter in site.scatters.items()
            for kind in ("occurrence", "energy")
        },
        "rose": _rose(site) if site.has_directions else None,
        "exceedance": _exceedance(site),
        "weather-windows": _windows(site.windows, *whole) if site.windows else None,
        "return-levels": _return_levels("Return levels by each method", heights) if heights else None,
        "return-speeds": _return_levels("Return levels of speeds", speeds) if speeds else None,
        "environmental-contours": _contours(site.contours) if site.contours else None,
        "devices": _devices(site),
        "device-months": _device_months(site),
        "device-assumptions": _device_assumptions(site),
        "coverage": _coverage(site),
    }


def stands_at(result: Yield, depth: float) -> str:
    limits = result.device.limits
    if np.isnan(depth):
        return "unknown"
    return "too shallow" if depth < limits.min_depth else "too deep" if depth > limits.max_depth else "suits"


def _means(caption: str, label: str, rows: dict[str, Means]) -> Table:
    def column(field: str, name: str, heading: str, unit: str, digits: int) -> Column:
        values = np.array([getattr(means, field) for means in rows.values()])
        return Column(name, heading, values * (100 if unit.startswith("%") else 1), unit, digits)

    return Table(
        caption,
        [
            Column(label, label.capitalize(), list(rows)),
            column("power", "power_kw_m", "Power", "kW/m", 1),
            column("hm0", "hm0_m", "Hm0", "m", 2),
            column("te", "te_s", "Te", "s", 1),
            column("spectral_width", "spectral_width", "Spectral width", "", 2),
            column("direction", "direction_deg", "Direction", "° from", 0),
            column("directionality", "directionality", "Directionality", "", 2),
            column("alpha", "alpha", "α", "", 2),
            column("breaking", "breaking_percent", "Breaking", "% of time", 1),
        ],
    )


def _years(site: SiteSurvey) -> Table:
    years = site.years
    whole = np.isfinite(years.power)
    return Table(
        "Means by year",
        [
            Column("year", "Year", [str(year) for year in years.years[whole]]),
            Column("power_kw_m", "Power", years.power[whole], "kW/m"),
            Column("hm0_m", "Hm0", years.hm0[whole], "m", 2),
            Column("te_s", "Te", years.te[whole], "s", 2),
            Column("spectral_width", "Spectral width", years.spectral_width[whole], "", 2),
            Column("direction_deg", "Direction", years.direction[whole], "° from", 0),
            Column("directionality", "Directionality", years.directionality[whole], "", 2),
            Column("days_with_data", "Data", years.hours[whole] / 24, "days", 0),
        ],
    )


def _scatter(scatter: Scatter, kind: str, period: str) -> Table:
    columns = [
        Column("hm0_from_m", "Hm0 from", scatter.heights[:-1], "m", 2),
        Column("hm0_to_m", "to", scatter.heights[1:], "m", 2),
    ]
    for low, fractions in zip(scatter.periods, getattr(scatter, kind).T):
        columns.append(
            Column(f"percent_{period}_{low:g}_to_{low + 1:g}_s", f"{low:g}–{low + 1:g} s", 100 * fractions, "%")
        )
    return Table(f"{kind.capitalize()} by Hm0 and {period.capitalize()}", columns)


def _rose(site: SiteSurvey) -> Table:
    columns = [
        Column("direction_deg", "From", SECTORS, "°", 0),
        Column("power_kw_m", "All", site.overall.rose, "kW/m", 2),
    ]
    columns += [Column(f"power_kw_m_{_key(name)}", name, means.rose, "kW/m", 2) for name, means in site.seasons.items()]
    return Table("Power in each sector of 10°", columns)


def _exceedance(site: SiteSurvey) -> Table:
    columns = [Column("exceeded_percent", "Exceeded", 100 * EXCEEDED, "% of time")]
    for field, heading, unit, digits in (("hm0", "Hm0", "m", 2), ("power", "Power", "kW/m", 1)):
        name = f"{field}_{_key(unit)}"
        columns.append(Column(name, heading, getattr(site.exceedance, field), unit, digits))
        for season, curves in site.seasonal_exceedance.items():
            columns.append(Column(f"{name}_{_key(season)}", season, getattr(curves, field), unit, digits))
    return Table("Exceedance", columns)


def _windows(windows: Windows, whole: str) -> Table:
    columns = [
        Column(
            f"percent_{days}_days_below_{windows.height:g}_m", f"{days} day{'s' * (days > 1)}", 100 * fractions, "%", 0
        )
        for days, fractions in zip(WINDOW_DAYS, np.c_[windows.monthly, windows.overall])
    ]
    caption = f"Days that start a spell with Hm0 below {windows.height:g} m"
    return Table(caption, [Column("month", "Month", [*SHORT_MONTHS, whole]), *columns])


def _return_levels(caption: str, results: list[Returns]) -> Table:
    rows = [(result, index) for result in results for index in range(len(result.plan.periods))]
    rows.sort(key=lambda row: row[1] if row[0].levels.te is not None else 0)
    first = rows[0][0]
    unit, digits = ("m/s", 2) if first.levels.te is None else ("m", 1)

    def column(field: str, heading: str, unit: str) -> Column:
        values = [getattr(result.levels, field)[index, 0] for result, index in rows]
        return Column(f"{field}_{_key(unit)}", heading, values, unit, digits)

    columns = [
        Column("method", "Method", [METHODS[result.plan.method].title for result, _ in rows]),
        Column("period_years", "Period", [result.plan.periods[index] for result, index in rows], "years", 0),
        column("level", "Speed" if first.levels.te is None else "Hm0", unit),
        column("low", "Low", unit),
        column("high", "High", unit),
    ]
    if first.levels.te is None:
        columns.insert(0, Column("variable", "Of", [result.plan.variable for result, _ in rows]))
        columns.append(Column("observed_max_m_s", "Observed", [result.observed for result, _ in rows], unit, digits))
    else:
        te = column("te", "Te", "s")
        tp = Column("tp_s", "Tp", first.plan.tp_over_te * np.array(te.values), "s")
        columns += [column("hmax", "Hmax", "m"), te, tp]
    columns.append(Column("years_of_record", "Record", [result.years for result, _ in rows], "years"))
    flags = [" + ".join(map(str, flags_of(result.quality))) or "0" for result, _ in rows]
    return Table(caption, [*columns, Column("quality_flags", "Flags", flags)])


def _contours(contours: EnvironmentalContours) -> Table:
    columns = [
        Column("return_period_years", "Period", np.repeat(contours.periods, contours.hm0.shape[1]), "years", 0),
        Column("hm0_m", "Hm0", contours.hm0.ravel(), "m", 2),
        Column("te_s", "Te", contours.te.ravel(), "s"),
    ]
    return Table("Points of the environmental contours", columns)


def design_sea_states(contours: EnvironmentalContours) -> Table:
    """The highest sea of each contour, and the ends of its periods at nine tenths of that height."""
    columns = [
        Column("period", "Period", contours.periods, "years", 0),
        Column("hm0", "Highest Hm0", contours.hm0[:, 0], "m"),
        Column("te", "Its Te", contours.te[:, 0], "s"),
        Column("lower", "At 90 %: Hm0", 0.9 * contours.hm0[:, 0], "m"),
    ]
    half = contours.hm0.shape[1] // 2
    for heading, side in (("Shortest Te", np.s_[half:]), ("Longest Te", np.s_[half::-1])):
        ends = [np.interp(0.9 * hm0[0], hm0[side], te[side]) for hm0, te in zip(contours.hm0, contours.te)]
        columns.append(Column(_key(heading), heading, ends, "s"))
    return Table("Design sea states", columns)


def _devices(site: SiteSurvey) -> Table:
    yields = site.yields
    return Table(
        "Yield of one device",
        [
            Column("device", "Device", [result.device.title for result in yields]),
            Column("depth", "Depth", [stands_at(result, site.spot.depth) for result in yields]),
            Column("rated_power_kw", "Rated", [result.device.rated_power for result in yields], "kW", 0),
            Column("energy_mwh", "Energy", [result.energy for result in yields], "MWh/yr", 0),
            Column("energy_p90_mwh", "P90", [result.energy_p90 for result in yields], "MWh/yr", 0),
            Column("capacity_factor", "Capacity factor", [result.capacity_factor for result in yields], "", 2),
        ],
    )


def _device_months(site: SiteSurvey) -> Table:
    monthly = np.array([result.monthly for result in site.yields]).T
    columns = [Column(f"{band}_kw", name, kw, "kW", 0) for band, name, kw in zip(MONTH_BANDS, SHORT_MONTHS, monthly)]
    return Table("Mean power by month", [Column("device", "Device", [r.device.title for r in site.yields]), *columns])


def _device_assumptions(site: SiteSurvey) -> Table:
    titles, texts = zip(*((result.device.title, " ".join(result.assumptions)) for result in site.yields))
    return Table("What each yield assumes", [Column("device", "Device", titles), Column("assumptions", "", texts)])


def _coverage(site: SiteSurvey) -> Table:
    fractions = 100 * site.years.coverage.T
    columns = [
        Column(f"{band}_percent", name, own, "%", 0) for band, name, own in zip(MONTH_BANDS, SHORT_MONTHS, fractions)
    ]
    return Table("Hours with data", [Column("year", "Year", [str(year) for year in site.years.years]), *columns])


def _key(text: str) -> str:
    return text.lower().replace(" ", "_").replace("/", "_")
