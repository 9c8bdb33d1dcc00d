"""The report's maps, as PNG."""

from __future__ import annotations

import numpy as np
import shapely
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.patches import Patch

from ...geo.grid import Bounds
from ...io.outputs.raster import Map
from ...io.outputs.vector import Features
from ...products.siting import reasons
from ...quantities import quantity
from .. import colours
from ..charts import Png
from ..legends import OUT_OF_DEPTH, legends_of, shown_cells
from . import frames, overlays
from .canvas import HALO, Canvas
from .results import StudyResults

_OUT_OF_DEPTH, _DEPTH_LINES = "#dce8f0", "#56646e"
_MOST_NAMES = 30  # of ports or zones on a map


def band_map(findings: StudyResults, result: Map, name: str = "", frame: Bounds | None = None) -> Png:
    """The main band, unless another is named. The power also shows the way that the waves travel."""
    name = name or result.main_band
    values, described = result.bands[name], quantity(result.product, name)
    canvas = Canvas(findings, described.description, frame)
    painted, shown = values, shown_cells(result)
    if shown is not None:
        painted = np.where(shown, values, np.nan)
        canvas.fill(np.isfinite(values) & ~shown, _OUT_OF_DEPTH, OUT_OF_DEPTH)
    steps = colours.round_steps(painted)
    canvas.colour_bar(canvas.paint(painted, cmap=described.ramp, vmin=steps[0], vmax=steps[-1]), described.unit, steps)
    if result.product == "power":
        canvas.arrows(overlays.arrows(result))
    canvas.key_gaps(values)
    _places(canvas, findings)
    return canvas.png()


def contour_map(findings: StudyResults, lines: Features, totals: Features) -> Png:
    canvas, rows = Canvas(findings, "Energy along depth contours"), totals.table.sort_values("depth")
    for row, colour in zip(rows.itertuples(), colours.contour_colours(len(rows))):
        amount = (
            f"{row.shoreward_twh:,.1f} TWh/yr shoreward" if np.isfinite(row.shoreward_twh) else f"{row.power:,.1f} kW/m"
        )
        geometries = lines.table.geometry[np.isclose(lines.table["depth"], row.depth)]
        canvas.lines(geometries, f"{row.depth:g} m: {amount}", color=colour, linewidth=1.2)
    _places(canvas, findings)
    return canvas.png()


def suitability_map(findings: StudyResults) -> Png:
    canvas = Canvas(findings, f"Suitability: {findings.yields.tags['device']}", frames.usable_frame(findings))
    _scores(canvas, findings)
    sites = findings.sites.table.query("area_km2 > 0")
    if len(sites):
        canvas.lines(sites.boundary, "Candidate site, with its rank", color=colours.SITE, linewidth=1.3)
        canvas.keep_clear(sites.geometry)
    for site in sites.itertuples():
        canvas.label(str(site.rank), site.geometry, colours.SITE, 9, weight="bold")
    if findings.breakwaters:
        canvas.lines(findings.breakwaters[0].table.geometry, color=colours.BREAKWATER, linewidth=3, capstyle="round")
        canvas.keys.append(Patch(color=colours.BREAKWATER, label="Breakwater"))
    _places(canvas, findings)
    return canvas.png()


def site_map(findings: StudyResults, place: int) -> Png:
    """Of the site at that place in the table."""
    sites, layout = findings.sites.table.query("area_km2 > 0"), findings.farms[place].layout
    canvas = Canvas(findings, f"Site {place + 1} and its farm", frames.site_frame(findings, place), 4.2)
    _scores(canvas, findings)
    _depths(canvas, findings)
    canvas.lines(sites.boundary[sites["rank"] != place + 1], color=colours.SITE, linewidth=0.6, linestyle=":")
    canvas.lines(sites.boundary[sites["rank"] == place + 1], "The site", color=colours.SITE, linewidth=1.6)
    devices = (
        findings.farm.devices.table.geometry if findings.farm and not place else shapely.points(layout.x, layout.y)
    )
    canvas.points(devices, "s", "Device", color=colours.SITE, ms=5)
    _places(canvas, findings)
    return canvas.png()


def shadow_map(findings: StudyResults) -> Png:
    assert findings.farm  # nosec B101
    shadow = findings.farm.shadow
    title = "The farm, and the change in wave height behind it" if shadow else "The farm"
    canvas = Canvas(findings, title, frames.shadow_frame(findings), 5)
    if shadow:
        *classes, (_, _, faint) = legends_of(shadow)[0].entries
        change = shadow.bands["hm0_change"]
        canvas.classes(np.where(change <= classes[-1][0], change, np.nan), classes, -101)
        canvas.keys += [Patch(color=shade, label=label) for _, shade, label in classes]
        canvas.keys.append(Patch(facecolor=colours.NO_DATA, edgecolor="#888", lw=0.4, label=faint))
    _depths(canvas, findings)
    canvas.points(findings.farm.devices.table.geometry, "s", "Device", color=colours.SITE, ms=4)
    _places(canvas, findings)
    return canvas.png()


def breakwater_map(findings: StudyResults, segments: Features, line: str) -> Png:
    """Round one line, with any others that are near."""
    table, name = segments.table, "capacity_factor" if findings.record.months else "energy_per_m"
    own, described = table.geometry[table["line"] == line], quantity("breakwater", name)
    canvas = Canvas(
        findings, f"{line}: {described.description.lower()}", frames.frame_round(own, findings.seabed.grid), 3.4
    )
    _depths(canvas, findings)
    steps = colours.round_steps(table[name].to_numpy())
    scale = ScalarMappable(Normalize(steps[0], steps[-1]), "viridis")
    canvas.lines(table.geometry, color=colours.ARROW_EDGE, linewidth=6.5, capstyle="round")
    canvas.lines(table.geometry, color=scale.to_rgba(table[name].to_numpy()), linewidth=5, capstyle="round")
    canvas.colour_bar(scale, described.unit, steps)
    _places(canvas, findings)
    return canvas.png()


def zone_map(findings: StudyResults, zones: Features) -> Png:
    table = zones.table[zones.table["sea_km2"] > 0]
    canvas = Canvas(findings, "Usable sea by zone", frames.frame_round(table.geometry, findings.seabed.grid, 0.08), 4)
    bands = findings.suitability.bands
    canvas.fill(bands["score"] > 0, "#a6d3d9", "Within all the limits")
    canvas.fill((bands["score"] > 0) & (bands["lcoe"] <= findings.costs.price), "#3f9b6d", "Pays at the price")
    canvas.lines(table.boundary, "Zone", color=colours.ZONE, linewidth=1, linestyle="--")
    middles = [shapely.Point(farm.layout.x.mean(), farm.layout.y.mean()) for farm in findings.farms]
    canvas.points(middles, "o", "Candidate site", color=colours.SITE, ms=5)
    for zone in table.nlargest(_MOST_NAMES, "usable_km2").itertuples():
        canvas.label(zone.zone, zone.geometry, colours.ZONE, 9)
    return canvas.png()


def _scores(canvas: Canvas, findings: StudyResults) -> None:
    score, limit = (findings.suitability.bands[name] for name in ("score", "limit"))
    if (score > 0).any():
        classes = colours.score_classes(score)
        canvas.classes(np.where(score > 0, score, np.nan), classes, 0)
        canvas.keys += [Patch(color=shade, label=label) for _, shade, label in classes[::-1]]
    for code, colour in reasons.COLOURS.items():
        canvas.fill(limit == code, colour, reasons.RULED_OUT[code])
    canvas.key_gaps(score)


def _depths(canvas: Canvas, findings: StudyResults) -> None:
    grid, depth = findings.seabed.grid.window(*canvas.window), findings.seabed.depth[canvas.window]
    if min(depth.shape) < 2 or not (depth > 0).any():
        return
    wet = depth[depth > 0]
    levels = [level for level in (5, 10, 20, 50, 100, 200, 500, 1000) if wet.min() < level < wet.max()]
    if levels:
        lines = canvas.axes.contour(grid.x, grid.y, depth, levels, colors=_DEPTH_LINES, linewidths=0.5, zorder=1)
        for text in canvas.axes.clabel(lines, fmt="%g m", fontsize=7):
            text.set(path_effects=HALO, clip_on=True, zorder=1.2)


def _places(canvas: Canvas, findings: StudyResults) -> None:
    kinds = (findings.siting.ports, "o", "Port"), (findings.siting.grid, "^", "Grid connection")
    marks = [(overlays.marks(layer, findings.seabed.grid), *rest) for layer, *rest in kinds if layer]
    for table, marker, label in marks:
        canvas.points(table.geometry, marker, label, color=colours.PORT_AND_GRID, ms=6.5)
    used = {*findings.sites.table["port_name"], *findings.sites.table["grid_name"]}
    shown = [mark for table, *_ in marks for mark in table.itertuples() if canvas.shows(mark.geometry)]
    for mark in sorted(shown, key=lambda mark: mark.name not in used)[:_MOST_NAMES]:
        canvas.label(mark.name, mark.geometry)
