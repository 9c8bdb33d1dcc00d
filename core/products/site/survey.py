"""Everything that a climate says of one site, as plain data."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial

import numpy as np

from ...arrays import Array
from ...caveats import Rank
from ...climate.reader import Climate
from ...errors import ShortRecordError
from ...io.overlay import Overlay
from ...nearshore.offshore import Offshore
from ...nearshore.points import Points
from ...nearshore.transform import transform_one
from ...options import SCATTER_PERIODS
from ...provenance import Provenance
from ...quantities import emptied
from ...run import Run
from ...seasons import WHOLE_YEAR
from ..devices.catalogue import builtin_devices
from ..devices.device import Device
from ..devices.yields import ACCESS_HEIGHT, Conditions, yields_at
from .distributions import Exceedance, Scatter, exceedance, scatter
from .environmental import EnvironmentalContours
from .history import Windows, Years, windows_at, years_at
from .means import Means
from .returns import Extremes, contours_at, extremes_at
from .spot import Spot, find_spot

SEASONS = {"Dec to Feb": (11, 0, 1), "Mar to May": (2, 3, 4), "Jun to Aug": (5, 6, 7), "Sep to Nov": (8, 9, 10)}

SCATTER_ASSUMPTION = (
    "Scatter tables and exceedance curves are estimated from the climate's bins of sea states. If the source has "
    "no Tp, it follows from Te by the spectral shape."
)
_METHOD = (
    "Statistics at one cell of the wave climate. Power is integrated over the spectrum at the cell's depth, means are "
    "taken over the sea states, and months weigh by their length."
)


@dataclass(frozen=True)
class SiteSettings:
    return_periods: tuple[float, ...] = (50, 100)
    water_level: float | None = None
    access_height: float = ACCESS_HEIGHT
    tidal_range: Overlay | float | None = None  # m; None for that of the nearest gauges
    sea_level_rise: float = 0.0  # m


@dataclass(frozen=True)
class Yield:
    key: str  # as the choices of DEVICE name it
    device: Device
    monthly: Array  # kW
    energy: float  # MWh/yr
    capacity_factor: float
    energy_p90: float
    assumptions: tuple[str, ...]


@dataclass(frozen=True)
class SiteSurvey:
    spot: Spot
    nearshore: str  # the transformation: none, shoaling or refraction
    step_hours: float
    open_water: Array  # [month] the share of the record's time in which the site has waves
    overall: Means
    months: list[Means]
    seasons: dict[str, Means]
    scatters: dict[str, Scatter]  # by `SCATTER_PERIODS`
    exceedance: Exceedance
    seasonal_exceedance: dict[str, Exceedance]
    years: Years
    windows: Windows | None  # a daily record has none
    extremes: Extremes | None
    contours: EnvironmentalContours | None
    why_no_extremes: str
    yields: list[Yield]
    provenance: Provenance

    @property
    def has_directions(self) -> bool:
        return bool(np.isfinite(self.overall.direction))


def survey_site(climate: Climate, point: tuple[float, float], settings: SiteSettings, run: Run) -> SiteSurvey:
    """`point` is a longitude and a latitude."""
    spot = find_spot(climate, *point, run)
    run.inherit(climate.provenance.assumptions)
    site, unseen = Points.of_cells(climate, np.array([spot.cell])), run.part(0, 0)

    def means(months: tuple[int, ...]) -> Means:
        return Means.of(transform_one(site, unseen, partial(Offshore.of_climate, months=months)))

    def exceeded(months: tuple[int, ...]) -> Exceedance:
        sources = Offshore.of_climate, Offshore.of_bins
        return exceedance(*(transform_one(site, unseen, partial(source, months=months)) for source in sources))

    seas = transform_one(site, unseen, Offshore.of_bins)
    overall, extremes, why_no_extremes = means(WHOLE_YEAR), None, ""
    try:
        extremes = extremes_at(climate, spot.cell, settings.return_periods, settings.water_level, run.part(0.1, 0.7))
    except ShortRecordError as error:
        why_no_extremes = without_extremes(error)
        run.warn(Rank.RECORD, why_no_extremes, error.advice)
    yields = builtin_yields(site, settings, run.part(0.7, 0.95))
    run.note(SCATTER_ASSUMPTION)
    return SiteSurvey(
        spot=spot,
        nearshore=climate.nearshore,
        step_hours=climate.step_hours,
        open_water=seas.weights[0] @ seas.offshore.nodes.open_water,
        overall=overall,
        months=[means((month,)) for month in WHOLE_YEAR],
        seasons={name: means(months) for name, months in SEASONS.items()},
        scatters={period: scatter(seas, period) for period in SCATTER_PERIODS},
        exceedance=exceeded(WHOLE_YEAR),
        seasonal_exceedance={name: exceeded(months) for name, months in SEASONS.items()},
        years=years_at(seas, overall),
        windows=None if climate.is_daily else windows_at(climate, spot.cell, settings.access_height),
        extremes=extremes,
        contours=contours_at(site, spot.cell, extremes.chosen.plan, unseen) if extremes else None,
        why_no_extremes=why_no_extremes,
        yields=yields,
        provenance=climate.derive(_METHOD, run.assumptions, f"Site: the cell at {spot.name}"),
    )


def without_extremes(error: ShortRecordError) -> str:
    return f"Return levels were left out, because {error.cause}."


def builtin_yields(site: Points, settings: SiteSettings, run: Run) -> list[Yield]:
    """Each keeps its own assumptions. In the log, seven devices' would bury the site's."""
    devices, yields = builtin_devices(), []
    conditions = Conditions(settings.access_height, settings.tidal_range, settings.sea_level_rise)
    for done, (key, device) in enumerate(devices.items()):
        own = run.product(done / len(devices), (done + 1) / len(devices)).quiet()
        own.advance(0)
        bands = yields_at(site, device, own, conditions)
        bands |= emptied("yield", bands, site.climate.provenance)
        energy, factor, poor_year = (float(bands[name][0]) for name in ("energy", "capacity_factor", "energy_p90"))
        yields.append(Yield(key, device, bands["monthly"][0], energy, factor, poor_year, tuple(own.assumptions)))
    return yields
