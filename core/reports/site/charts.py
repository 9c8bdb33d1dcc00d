"""The site's charts."""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib.colors import LogNorm
from matplotlib.ticker import MaxNLocator, NullFormatter

from ...physics.directions import SECTORS
from ...products.extremes.methods import METHODS
from ...products.site.distributions import EXCEEDED, LEAST_SHOWN, Scatter
from ...products.site.environmental import EnvironmentalContours
from ...products.site.history import WINDOW_DAYS, Windows
from ...products.site.returns import Extremes
from ...products.site.survey import SiteSurvey
from ..charts import COLOURS, GREY, INK, Chart, add_axes, add_legend, finish, new_figure
from .tables import SHORT_MONTHS

_MONTHS = np.arange(12)
_LEAST_DRAWN = 1e-3
_RAREST_SEA = 1e-4  # per cent


def months_chart(site: SiteSurvey) -> Chart:
    figure = new_figure(2.7)
    for place, (field, title, unit) in enumerate((("power", "Power", "kW/m"), ("hm0", "Hm0", "m"), ("te", "Te", "s"))):
        axes = _by_month(add_axes(figure, title, y=unit, place=131 + place), 1)
        axes.bar(_MONTHS, [getattr(month, field) for month in site.months])
        axes.axhline(getattr(site.overall, field), color=COLOURS[1], linewidth=1.2, label="Mean")
    return finish(figure, "Bars of the mean power, height and period in each month, and a line at the overall mean")


def years_chart(site: SiteSurvey) -> Chart:
    figure, years = new_figure(2.7), site.years
    axes = add_axes(figure, "Mean power in each year", y="kW/m")
    axes.bar(years.years, years.power)
    axes.axhline(site.overall.power, color=COLOURS[1], linewidth=1.2)
    axes.xaxis.set_major_locator(MaxNLocator(12, integer=True))
    axes.xaxis.set_major_formatter("{x:.0f}")
    axes.grid(visible=False, axis="x")
    return finish(figure, "Bars of each year's mean power, and a line at the record's mean")


def scatter_chart(scatter: Scatter, kind: str, period: str) -> Chart:
    scatter = scatter.trimmed()
    percent, heights, periods = 100 * getattr(scatter, kind), scatter.heights, scatter.periods
    figure = new_figure(1.1 + 0.19 * len(percent))
    title = "Occurrence: per cent of the time" if kind == "occurrence" else "Energy: per cent of the total"
    axes = add_axes(figure, title, f"{period.capitalize()} (s)", "Hm0 (m)", xticks=periods, yticks=heights)
    shown = np.where(percent >= LEAST_SHOWN, percent, np.nan)
    axes.pcolormesh(periods, heights, shown, cmap="YlGnBu", vmin=0, edgecolors="white", linewidth=0.5)
    for row, column in np.argwhere(np.isfinite(shown)):
        colour = "white" if percent[row, column] > 0.55 * percent.max() else INK
        place = periods[column] + 0.5, heights[row : row + 2].mean()
        axes.text(*place, f"{percent[row, column]:.1f}", ha="center", va="center_baseline", size=8, color=colour)
    return finish(figure, f"{title}, by height and period")


def rose_chart(site: SiteSurvey) -> Chart:
    figure, angles = new_figure(4), np.radians(SECTORS)
    overall, seasonal = (
        add_axes(figure, title, place=place, projection="polar", theta_offset=np.pi / 2, theta_direction=-1)
        for title, place in (("Power rose: kW/m in each 10°", 121), ("By season", 122))
    )
    overall.bar(angles, site.overall.rose, width=0.9 * angles[1])
    for name, means in site.seasons.items():
        label = name if np.isfinite(means.power) else None
        seasonal.plot(np.r_[angles, 0], np.r_[means.rose, means.rose[0]], label=label)
    for axes in (overall, seasonal):
        axes.set_xticks(np.radians(np.arange(0, 360, 45)), ["N", "NE", "E", "SE", "S", "SW", "W", "NW"])
        axes.yaxis.set_major_locator(MaxNLocator(4))
        axes.set_rlabel_position((site.overall.direction + 180) // 45 * 45 + 22.5)
        axes.set_ylim(bottom=0)
    add_legend(seasonal, loc="upper center", bbox_to_anchor=(0.5, -0.08), ncol=2)
    return finish(figure, "Roses of the power by the direction that it comes from")


def exceedance_chart(site: SiteSurvey) -> Chart:
    figure = new_figure(3.3)
    for place, (field, title, unit) in enumerate((("hm0", "Hm0", "m"), ("power", "Power", "kW/m"))):
        axes = add_axes(figure, title, unit, "Exceeded, % of the time", 121 + place, yscale="log", ylim=(0.1, 100))
        for name, curves in site.seasonal_exceedance.items():
            values = getattr(curves, field)
            axes.plot(values, 100 * EXCEEDED, linewidth=1, label=name if np.isfinite(values).any() else None)
        axes.plot(getattr(site.exceedance, field), 100 * EXCEEDED, color=INK, linewidth=2, label="All")
        axes.yaxis.set_major_formatter("{x:g}")
        axes.set_xlim(0, max(axes.get_xlim()[1], _LEAST_DRAWN))
    add_legend(axes)
    return finish(figure, "The share of the time for which each height and each power is exceeded")


def windows_chart(windows: Windows) -> Chart:
    figure = new_figure(2.9)
    axes = _by_month(add_axes(figure, f"Spells with Hm0 below {windows.height:g} m", y="% of days that start one"))
    for offset, days, probabilities in zip((-0.27, 0, 0.27), WINDOW_DAYS, windows.monthly):
        axes.bar(_MONTHS + offset, 100 * probabilities, 0.27, label=f"{days} day{'s' * (days > 1)}")
    axes.set_ylim(0, 100)
    add_legend(axes, loc="upper left", bbox_to_anchor=(1, 1))
    return finish(figure, "The chance in each month of one, two and three calm days")


def return_level_chart(extremes: Extremes) -> Chart:
    figure, periods, method = new_figure(4.4), extremes.curve_periods, extremes.chosen.plan.method
    plot, comparison = (
        add_axes(figure, title, "Return period (years)", "Hm0 (m)", place, xscale="log")
        for title, place in ((METHODS[method].title, 121), ("The methods side by side", 122))
    )
    chosen = extremes.curves[method]
    for axes in (plot, comparison):
        band = axes.fill_between(
            periods, chosen.low[:, 0], chosen.high[:, 0], color=COLOURS[0], alpha=0.15, linewidth=0
        )
        (line,) = axes.plot(periods, chosen.level, color=COLOURS[0], linewidth=2, label=METHODS[method].title)
        seen = extremes.observations[0] >= 1
        (dots,) = axes.plot(*(values[seen] for values in extremes.observations), "o", color=INK, markersize=3, zorder=3)
        axes.set_xticks([tick for power in range(5) for tick in (10**power, 3 * 10**power) if tick <= periods[-1]])
        axes.xaxis.set_major_formatter("{x:g}")
        axes.xaxis.set_minor_formatter(NullFormatter())
    others = [name for name in extremes.curves if name != method]
    for name, colour in zip(others, COLOURS[1:]):
        comparison.plot(periods, extremes.curves[name].level, color=colour, linewidth=1.3, label=METHODS[name].title)
    comparison.sharey(plot)
    plot.autoscale(axis="y")
    below = {"loc": "upper center", "bbox_to_anchor": (0.5, -0.17), "ncol": 2, "columnspacing": 1}
    observed = "The record's annual maxima" if method == "gev" else "The record's storms"
    add_legend(plot, handles=[line, band, dots], labels=["Estimate", "95 % interval", observed], **below)
    add_legend(comparison, **below)
    return finish(figure, "Return levels against the return period, with the observations and the interval")


def contours_chart(contours: EnvironmentalContours, scatter: Scatter) -> Chart:
    figure = new_figure(4.4)
    axes = add_axes(figure, "Environmental contours, over the record's sea states", "Te (s)", "Hm0 (m)")
    percent = np.ma.masked_less(100 * scatter.occurrence, _RAREST_SEA)
    cells = axes.pcolormesh(
        scatter.periods, scatter.heights, percent, cmap="Greys", norm=LogNorm(_RAREST_SEA / 10, 100)
    )
    bar = figure.colorbar(cells, pad=0.02, format="{x:g} %", label="Share of the time")
    bar.ax.set_ylim(_RAREST_SEA, percent.max())
    for period, hm0, te in zip(contours.periods, contours.hm0, contours.te):
        axes.plot(te, hm0, linewidth=1.6, label=f"{period:g} year{'s' * int(period != 1)}")
    axes.set(
        xlim=(0, max(1.05 * contours.te.max(), scatter.periods[-2])),
        ylim=(0, max(1.05 * max(contours.hm0.max(), scatter.heights[-2]), _LEAST_DRAWN)),
    )
    add_legend(axes, loc="upper left")
    return finish(figure, "Contours of height and period for each return period, over the share of time of each sea")


def yields_chart(site: SiteSurvey) -> Chart:
    figure = new_figure(3.2)
    axes = _by_month(add_axes(figure, "Mean power over rated power", y="%"))
    for result, colour in zip(site.yields, (*COLOURS, GREY, INK)):
        share = 100 * result.monthly / result.device.rated_power
        axes.plot(_MONTHS, share, "o-", color=colour, markersize=3, linewidth=1.3, label=result.device.title)
    axes.set_ylim(bottom=0)
    add_legend(axes, loc="upper left", bbox_to_anchor=(1, 1))
    return finish(figure, "Each device's capacity factor by month")


def coverage_chart(site: SiteSurvey) -> Chart:
    figure, years = new_figure(2.6), site.years.years
    axes = add_axes(figure, "Hours with data", yticks=_MONTHS, yticklabels=SHORT_MONTHS, ylim=(11.5, -0.5))
    edges = np.r_[years, years[-1] + 1] - 0.5, np.arange(13) - 0.5
    style = {"cmap": "Blues", "vmin": 0, "vmax": 100, "edgecolors": "white", "linewidth": 0.5}
    bar = figure.colorbar(axes.pcolormesh(*edges, 100 * site.years.coverage.T, **style), pad=0.02, format="{x:g} %")
    bar.ax.tick_params(labelsize=9)
    axes.set_xticks(years[:: len(years) // 14 + 1])
    axes.xaxis.set_major_formatter("{x:.0f}")
    axes.grid(visible=False)
    return finish(figure, "The share of each month of each year that has data")


def _by_month(axes: Any, letters: int = 3) -> Any:
    axes.set_xticks(_MONTHS, [name[:letters] for name in SHORT_MONTHS])
    axes.set_xlim(-0.7, 11.7)
    axes.grid(visible=False, axis="x")
    return axes
