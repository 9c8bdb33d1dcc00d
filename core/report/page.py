"""The report as one self-contained HTML page."""

from __future__ import annotations

import base64
from pathlib import Path
from typing import Any

import jinja2
import numpy as np

from ..output.colours import pretty_unit
from ..output.vector import Features
from ..provenance import version
from ..quantities import quantity
from ..run import Run
from ..siting import reasons
from . import maps
from .findings import Findings

_HEADINGS = {
    "depth": "Depth",
    "length_km": "Length",
    "power": "Mean power",
    "energy_twh": "All directions",
    "shoreward_twh": "Shoreward",
    "recoverable_twh": "Recoverable",
    "rank": "Rank",
    "score": "Score",
    "area_km2": "Area",
    "longitude": "Longitude",
    "latitude": "Latitude",
    "energy": "Energy",
    "capacity_factor": "Capacity factor",
    "extreme_hm0": "Extreme Hm0",
    "port_km": "To port",
    "grid_km": "To grid",
}


def render_report(findings: Findings, run: Run) -> str:
    seabed, contours, extremes = findings.seabed, findings.contours, findings.extremes
    drawings = {
        "power": lambda: maps.band_map(seabed, findings.power, arrows=True),
        "contours": lambda: contours and maps.contour_map(seabed, *contours),
        "extremes": lambda: extremes and maps.band_map(seabed, extremes),
        "yield": lambda: maps.band_map(seabed, findings.yields),
        "suitability": lambda: maps.suitability_map(findings),
    }
    images = {}
    for done, (name, draw) in enumerate(drawings.items()):
        run.advance(done / len(drawings))
        if image := draw():
            images[name] = base64.b64encode(image).decode()

    template = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined).from_string(
        Path(__file__).with_name("study.html").read_text(encoding="utf-8")
    )
    return template.render(
        findings=findings,
        summary=_summary(findings),
        images=images,
        totals=_table(contours[1]) if contours else None,
        sites=_table(findings.sites),
        areas=_areas(findings),
        version=version(),
    )


def _number(value: float, digits: int) -> str:
    if not np.isfinite(value):
        return "–"
    # A small figure keeps two digits, and does not pass for zero.
    if 0 < abs(value) < 10 ** (1 - digits) and digits:
        digits = min(1 - int(np.floor(np.log10(abs(value)))), 5)
    return f"{value:,.{digits}f}"


def _table(features: Features) -> dict[str, Any]:
    table = features.table
    columns = [quantity(features.product, name) for name in table if name != "geometry" and table[name].notna().any()]
    return {
        "columns": [(_HEADINGS[item.name], pretty_unit(item.unit), item.description) for item in columns],
        "rows": [[_number(row[item.name], item.digits) for item in columns] for _, row in table.iterrows()],
    }


def _areas(findings: Findings) -> list[tuple[str, str]]:
    """The sea's area by what the limits make of it."""
    bands, km2 = findings.suitability.bands, findings.suitability.grid.cell_areas / 1e6
    parts = {"Within all limits": bands["score"] > 0}
    parts.update({meaning: bands["limit"] == code for code, meaning in reasons.RULED_OUT.items()})
    parts["No wave data"] = findings.seabed.wet & np.isnan(bands["score"])
    return [(name, _number(km2[cells].sum(), 0)) for name, cells in parts.items() if cells.any()]


def _summary(findings: Findings) -> list[str]:
    device = findings.yields.tags["device"]
    lines = [f"{device}: no cell is within all the limits. The suitability map shows why."]
    if len(findings.sites.table):
        best = findings.sites.table.iloc[0]
        place = (
            f"{abs(best.latitude):.2f}°{'SN'[int(best.latitude >= 0)]} "
            f"{abs(best.longitude):.2f}°{'WE'[int(best.longitude >= 0)]}"
        )
        lines = [
            f"{device}: the best site is at {place}, in {best.depth:.0f} m of water. One device yields "
            f"{best.energy:,.0f} MWh a year there, a capacity factor of {best.capacity_factor:.0%}. It scores "
            f"{best.score:.0f} of 100."
        ]
    power = findings.power.bands["power"]
    lines.append(f"Mean wave power reaches {np.nanmax(power):.1f} kW/m; its median is {np.nanmedian(power):.1f} kW/m.")
    if findings.contours:
        row = next(findings.contours[1].table.nlargest(1, "energy_twh").itertuples())
        shoreward = (
            f", of which {_number(row.shoreward_twh, 1)} cross it shoreward" if np.isfinite(row.shoreward_twh) else ""
        )
        lines.append(f"The {row.depth:g} m contour carries {_number(row.energy_twh, 1)} TWh a year{shoreward}.")
    if findings.extremes:
        name, levels = next(iter(findings.extremes.bands.items()))
        worst = int(np.nanargmax(levels))
        low, high = (findings.extremes.bands[f"{name}_{end}"].flat[worst] for end in ("low", "high"))
        lines.append(
            f"The {name.removeprefix('hm0_')}-year significant wave height reaches {levels.flat[worst]:.1f} m "
            f"(95 % interval {low:.1f} to {high:.1f} m)."
        )
    return lines + list(findings.omissions.values())
