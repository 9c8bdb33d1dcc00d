"""From wave files and a bathymetry to a climate file."""

from __future__ import annotations

from dataclasses import dataclass
from datetime import date
from pathlib import Path

import numpy as np
from pyproj import CRS
from scipy.sparse import csr_matrix, diags

from ..arrays import Array, batches
from ..errors import FileError
from ..geo.grid import WGS84, Extent, Grid, describe_bounds
from ..geo.seabed import Seabed
from ..nearshore.links import link_cells, node_depths
from ..netcdf import create_dataset
from ..output.staging import Staging
from ..provenance import Provenance
from ..readers.bathymetry import read_bathymetry
from ..readers.rasters import source_file
from ..readers.record import Record, Window
from ..readers.vertical import to_seabed
from ..run import Run
from .coverage import report_coverage
from .fold import Fold
from .writer import ClimateWriter

NEARSHORE_METHODS = ("shoaling",)

# The tables of this many nodes take about a gigabyte for a long record.
_NODES_IN_A_TILE = 6400
_MOST_NODES = 16_000_000
# The coast may draw on nodes this many cells beyond the map.
_MARGIN = 1.0


@dataclass(frozen=True)
class ClimateSettings:
    waves: str
    bathymetry: str | None = None
    bathymetry_crs: CRS | None = None
    vertical: str = "auto"
    datum_offset: float = 0.0
    nearshore: str = "shoaling"
    extent: Extent | None = None
    cell_size: float | None = None
    start: date | None = None
    end: date | None = None
    spread: float | None = None


def build_climate(settings: ClimateSettings, output: Path, staging: Staging, run: Run) -> Path:
    """Write the climate, and return where it waits to become `output`."""
    record = Record(settings.waves, settings.start, settings.end, run.part(0, 0.03))
    inputs = record.describe()
    staging.protect(record.paths)
    seabed = None
    if settings.bathymetry:
        staging.protect([source_file(settings.bathymetry)])
        inputs.append(f"Bathymetry: {source_file(settings.bathymetry).name}")
        seabed, window = _read_seabed(settings.bathymetry, settings, record, run.part(0.03, 0.06))
    else:
        window = _window(record, settings.extent, 0, "the extent")
        if settings.cell_size:
            run.assume("Without a bathymetry the map keeps the hindcast's grid, and the cell size is not used.")
    for line in inputs:
        run.info(line)
    _state_assumptions(settings, record, run)

    staged = staging.file(output)
    with staging.writing(output), create_dataset(staged) as dataset:
        writer = ClimateWriter(dataset, window.grid, record.times, seabed.grid if seabed else window.grid)
        hours, depth = _fold_record(record, window, settings.spread or 0.0, writer, run.part(0.06, 0.85))
        wet = hours.any(axis=0)
        if not wet.any():
            cause = f"it has no waves in the map's area ({describe_bounds(window.grid.bounds)}), only land or gaps"
            raise FileError(record.name, cause, "Give waves that cover the sea there")
        if seabed:
            links = _link(record, window.grid, wet, seabed, run.part(0.85, 0.99))
            depth = _complete_depths(depth, window.grid, seabed, links, run)
        else:
            seabed, links = _hindcast_map(window.grid, wet, depth, run)
        inputs.append(report_coverage(record, hours[:, np.unique(links.indices)], run))
        run.info(inputs[-1])
        nearshore = settings.nearshore if settings.bathymetry else "none"
        method = f"Sea states binned by month, height, period and direction; nearshore transfer: {nearshore}."
        provenance = Provenance(tuple(inputs), record.period, method, tuple(run.assumptions), record.synthetic)
        writer.write_map(seabed, depth, links)
        writer.describe(provenance, nearshore, record.has("direction"))
    run.advance(1)
    return staged


def _read_seabed(source: str, settings: ClimateSettings, record: Record, run: Run) -> tuple[Seabed, Window]:
    bathymetry = read_bathymetry(source, settings.bathymetry_crs, settings.extent, settings.cell_size, run)
    area = Extent(bathymetry.grid.bounds, bathymetry.grid.crs)
    name = f"the bathymetry {bathymetry.path.name}"
    _window(record, area, 0, name)
    window = _window(record, area, _MARGIN, name)
    wet_nodes = record.wet_nodes(window)
    return to_seabed(bathymetry, settings.vertical, settings.datum_offset, window.grid, wet_nodes, run), window


def _window(record: Record, area: Extent | None, margin: float, name: str) -> Window:
    bounds = area.bounds_in(WGS84) if area else None
    window = record.window(bounds, margin) if bounds is None or np.isfinite(bounds).all() else None
    if window is None:
        whole = record.window()
        assert whole is not None
        assert bounds is not None
        cause = (
            f"the waves ({describe_bounds(whole.grid.bounds)}) and {name} ({describe_bounds(bounds)}) do not overlap"
        )
        raise FileError(record.name, cause, "Give both for the same area, and check the CRS")
    if window.grid.size > _MOST_NODES:
        cause = f"its grid has {window.grid.size:,} nodes, and at most {_MOST_NODES:,} are read"
        raise FileError(record.name, cause, "Set a smaller extent")
    return window


def _state_assumptions(settings: ClimateSettings, record: Record, run: Run) -> None:
    run.assume(
        "The source has no spectra, so each sea state is a Bretschneider spectrum, which the spectral width echoes."
    )
    if not record.has("direction"):
        run.assume("The source has no directions, so direction, directionality and shoreward energy are left empty.")
    elif settings.spread and not record.has("spread"):
        run.assume(f"The source has no directional spread. Each sea state is given {settings.spread:g}°, as was set.")
    elif not record.has("spread"):
        run.assume(
            "The source has no directional spread, so each sea state comes from one direction. Real seas spread by "
            "some 25°, which lowers directionality and head-on shoreward energy by a tenth. Set a spread for that."
        )
    if settings.bathymetry:
        run.assume(
            "Waves are carried to the map by shoaling and depth-limited breaking alone. Refraction, shelter finer "
            "than the hindcast's cells, friction and local wind are left out, so bays and lees read high."
        )


def _fold_record(record: Record, window: Window, spread: float, writer: ClimateWriter, run: Run) -> tuple[Array, Array]:
    """Return each node's hours [calendar month, node] and depth."""
    grid = window.grid
    hours, depth = np.zeros((12, grid.size)), np.full(grid.size, np.nan)
    for rows in batches(grid.rows, _NODES_IN_A_TILE // grid.columns):
        nodes = slice(rows.start * grid.columns, rows.stop * grid.columns)
        tile_run = run.part(rows.start / grid.rows, rows.stop / grid.rows)
        fold, steps_done = Fold(nodes.stop - nodes.start, spread), 0
        with record.months(window.band(rows)) as months:
            for seas in months:
                writer.write_month(nodes, fold.add(seas, run))
                steps_done += len(seas.times)
                tile_run.advance(0.9 * steps_done / len(record.times))
        writer.write_tables(nodes, fold, run)
        # Some files write land as a height of zero.
        hours[:, nodes], depth[nodes] = fold.calendar_hours * (fold.highest > 0), fold.depth
    return hours, depth


def _hindcast_map(nodes: Grid, wet: Array, depth: Array, run: Run) -> tuple[Seabed, csr_matrix]:
    if unknown := int((wet & np.isnan(depth)).sum()):
        run.assume(
            f"No depth is known at {unknown:,} of {wet.sum():,} hindcast nodes, so deep water is assumed. On a shelf, "
            "power may be up to 15 % off. Give a bathymetry."
        )
    links = csr_matrix(diags(wet.astype(float)))
    links.eliminate_zeros()
    return Seabed(nodes, np.where(wet, np.nan_to_num(depth, nan=np.inf), np.nan).reshape(nodes.shape)), links


def _link(record: Record, nodes: Grid, wet: Array, seabed: Seabed, run: Run) -> csr_matrix:
    links = link_cells(nodes, wet.reshape(nodes.shape), seabed, run)
    reached, water = int((np.diff(links.indptr) > 0).sum()), int(seabed.wet.sum())
    if not reached:
        cause = "its wet cells and those of the bathymetry do not overlap"
        raise FileError(record.name, cause, "Give both for the same sea, and check the bathymetry's sign")
    if reached < water:
        run.assume(
            f"{water - reached:,} of {water:,} wet cells are left empty: they lie outside the hindcast, or too far "
            "by water from its wet nodes, as lakes and long inlets do."
        )
    return links


def _complete_depths(depth: Array, nodes: Grid, seabed: Seabed, links: csr_matrix, run: Run) -> Array:
    unknown = np.isnan(depth) & (np.bincount(links.indices, minlength=nodes.size) > 0)
    if not unknown.any():
        return depth
    depth = np.where(unknown, node_depths(nodes, seabed), depth)
    if (unknown & np.isfinite(depth)).any():
        run.assume("Where the hindcast gives no depth, a node's waves are taken at the mean depth of its cell.")
    if deep := int((unknown & np.isnan(depth)).sum()):
        run.assume(
            f"{deep:,} hindcast nodes have no depth, and the bathymetry does not cover them: deep water is assumed."
        )
    return depth
