"""The site's page, and its tables as CSV files."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from pathlib import Path

import numpy as np

from ...climate.nodes import LEAST_MONTHS_IN_A_YEAR
from ...errors import FileError
from ...io.outputs.staging import Staging
from ...products.extremes.methods import DEPTH_LIMITED, METHODS, QUALITY_FLAGS
from ...products.site.means import BREAKING_LOSS
from ...products.site.survey import SiteSurvey
from ...run import Run
from ..page import Block, Caution, Collapsible, Note, Page, Section, write_text
from ..tables import Table, write_csv
from . import charts
from .findings import LEAST_YEARS_TO_COMPARE, cautions, findings, record_length
from .tables import design_sea_states, site_tables

Tables = Mapping[str, Table]


def site_page(site: SiteSurvey, scatter_period: str, run: Run) -> Page:
    tables = {name: table for name, table in site_tables(site).items() if table}
    parts: dict[str, Callable[[], list[Block]]] = {
        "Months and seasons": lambda: _months(site, tables),
        "Year to year": lambda: _years(site, tables),
        "Scatter tables": lambda: _scatters(site, scatter_period),
        "Directions": lambda: _directions(site, tables),
        "Exceedance": lambda: [charts.exceedance_chart(site), Collapsible(tables["exceedance"])],
        "Weather windows": lambda: _windows(site, tables),
        "Return levels": lambda: _return_levels(site, tables),
        "Design sea states": lambda: _design_sea_states(site),
        "Device yields": lambda: _yields(site, tables),
        "Coverage": lambda: _coverage(site, tables),
    }
    sections = []
    for done, (title, blocks) in enumerate(parts.items()):
        run.advance(done / len(parts))
        sections.append(Section(title, blocks()))
    return Page(f"Site report: {site.spot.name}", site.provenance, findings(site), sections, cautions(site))


def write_tables(site: SiteSurvey, folder: Path, staging: Staging) -> None:
    if folder.is_file():
        raise FileError(folder, "it is a file", "Give a folder for the tables")
    write_text(
        f"{site.provenance.titled('Site report')}\n\n{site.provenance.describe()}\n", folder / "about.txt", staging
    )
    for name, table in site_tables(site).items():
        if table:
            write_csv(table, folder / f"{name}.csv", staging)
        else:
            staging.drop(folder / f"{name}.csv")


def _months(site: SiteSurvey, tables: Tables) -> list[Block]:
    if np.isnan(site.spot.depth):
        breaking = "No depth is known, so no sea counts as breaking."
    elif site.nearshore == "none":
        breaking = "Breaking is the time in which the source's heights pass Goda's limit. They are kept as they are."
    else:
        breaking = f"Breaking is the time in which the depth takes over {100 * BREAKING_LOSS:g} % of the height."
    note = (
        "The first six are the parameters of IEC TS 62600-101; no compliance with it is claimed. The direction is "
        "that of the greatest directional power, from true north. Where the source has no spectra, the width and the "
        "directionality largely echo the assumed shape and spread. α (Imamura 2009) is the mean of Te·Hm0² over the "
        f"product of their means. {breaking}"
    )
    return [charts.months_chart(site), tables["months"], tables["seasons"], Note(note)]


def _years(site: SiteSurvey, tables: Tables) -> list[Block]:
    count = np.isfinite(site.years.power).sum()
    rule = f"calendar years in which {LEAST_MONTHS_IN_A_YEAR} or more months have half their data"
    blocks: list[Block] = []
    if count >= LEAST_YEARS_TO_COMPARE:
        blocks += [charts.years_chart(site), Collapsible(tables["years"])]
    else:
        blocks.append(Caution(f"Variation needs {LEAST_YEARS_TO_COMPARE} {rule}. The record has {count or 'none'}."))
        blocks += [tables["years"]] if count else []
    note = (
        f"These are the {rule}. A thinner month is taken to be as usual. The climate keeps each month's moments of "
        "height and period at the hindcast's nodes. From them a year's means are exact at a node in deep water, and "
        "elsewhere estimated by regression, which is blind to a year's unusual directions. Direction "
        "and directionality follow each month's flux from twelve sectors."
    )
    return [*blocks, Note(note)] if count else blocks


def _scatters(site: SiteSurvey, period: str) -> list[Block]:
    note = (
        "Shares under 0.05 % are blank here, and given in the CSV files. They are estimated from the climate's own "
        "bins, which are 15 % wide in height and 12 % in period."
    )
    derived = " Tp is derived from Te by the spectral shape, so it scatters less than a measured Tp." * (period == "tp")
    drawn = [charts.scatter_chart(site.scatters[period], kind, period) for kind in ("occurrence", "energy")]
    return [*drawn, Note(note + derived)]


def _directions(site: SiteSurvey, tables: Tables) -> list[Block]:
    if not site.has_directions:
        return [Caution("The source has no wave directions here, so there is no power rose.")]
    note = "Where the power comes from, at the site. Each sea state counts with its directional spread."
    return [charts.rose_chart(site), Collapsible(tables["rose"]), Note(note)]


def _windows(site: SiteSurvey, tables: Tables) -> list[Block]:
    if not site.windows:
        return [Caution("The record has one value a day or fewer, which does not tell whether a day stays calm.")]
    note = (
        "A day (UTC) is calm if its highest sea in the record is below the height. A spell counts in the month of its "
        "first day. Spells that hold a day without data are left out; a day with some data counts."
    )
    if site.step_hours > 3:
        note += f" The record's steps are {site.step_hours:g} hours apart and miss many peaks, so calm days read high."
    if site.nearshore == "refraction":
        note += " Only a day's highest offshore sea is carried in, so a lower one from an open side may be missed."
    never = f"No day of the record stays below {site.windows.height:g} m."
    return [
        charts.windows_chart(site.windows) if site.windows.overall[0] else never,
        Collapsible(tables["weather-windows"]),
        Note(note),
    ]


def _return_levels(site: SiteSurvey, tables: Tables) -> list[Block]:
    if not (extremes := site.extremes):
        return [Caution(site.why_no_extremes)]
    plan = extremes.chosen.plan
    lacking = [
        f"{method.title} ({method.least_years} years)"
        for name, method in METHODS.items()
        if name not in extremes.methods
    ]
    method = f"The record's length chooses the method on the left. {METHODS[plan.method].description}"
    method += " A step in a curve is where the record's own storms raise it above the fit."
    if plan.restoring > 1:
        method += f" The curve is {100 * (plan.restoring - 1):.1f} % above the fit, for the peaks that the steps miss."
    flags = "; ".join(f"{flag}, {meaning}" for flag, meaning in QUALITY_FLAGS.items())
    notes = [
        f"Low and High are the ends of the 95 % interval. The flags are {flags}.",
        "Daily maxima and the most probable extremes follow ordinary weather more than storms, and take each record "
        "as independent of the last. They are checks, and tend to read high."
        + (f" The site has too little data for: {', '.join(lacking)}." if lacking else ""),
    ]
    shown = [tables[name] for name in ("return-levels", "return-speeds") if name in tables]
    return [charts.return_level_chart(extremes), Note(method), *shown, *map(Note, notes)]


def _design_sea_states(site: SiteSurvey) -> list[Block]:
    if not site.contours:
        return [Caution("Environmental contours need the return levels, which the record does not support.")]
    note = (
        "Environmental contours of hourly sea states, by inverse FORM. Hm0 has the record's distribution, with a tail "
        "through the return levels above, and Te is log-normal at each height. Check a structure all along the upper "
        "part of a contour, and for any high sea of the record outside it: the highest sea need not give the greatest "
        "load. The CSV files have the points."
    )
    if site.extremes and site.extremes.chosen.quality & DEPTH_LIMITED:
        note += " The contours are for the water level in storms, and the record's sea states for mean sea level."
    return [charts.contours_chart(site.contours, site.scatters["te"]), design_sea_states(site.contours), Note(note)]


def _yields(site: SiteSurvey, tables: Tables) -> list[Block]:
    note = (
        "The built-in devices, as they come, in the tide of the nearest gauges. Each is worked out whether or not it "
        "suits the depth. P90 is the energy that nine years in ten exceed."
    )
    shown: list[Block] = [tables["devices"], tables["device-months"], Collapsible(tables["device-assumptions"])]
    return [charts.yields_chart(site), *shown, Note(note)]


def _coverage(site: SiteSurvey, tables: Tables) -> list[Block]:
    way = {
        "none": "The site is a node of the source.",
        "shoaling": "The waves are carried from the source to the site by shoaling, without refraction or shelter.",
        "refraction": "Where the source does not resolve the coast, its waves are refracted to the site.",
    }[site.nearshore]
    return [
        f"The site has {record_length(site)} of data. {way}",
        charts.coverage_chart(site),
        Collapsible(tables["coverage"]),
    ]
