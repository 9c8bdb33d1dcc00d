"""Candidate sites: compact, separate areas round the best cells."""

from __future__ import annotations

from typing import Any

import geopandas
import numpy as np
import shapely
from rasterio.features import shapes
from scipy import ndimage

from ..arrays import Array
from ..geo.grid import Grid
from ..quantities import PRODUCTS
from ..run import Run

Near = tuple[slice, slice]

# Scraps smaller than this share of the wanted area are sites only where there is nothing larger.
_LEAST_SHARE = 0.25


def find_sites(grid: Grid, facts: dict[str, Array], area_km2: float, count: int, run: Run) -> Any:
    """A GeoDataFrame of up to `count` sites, the best first. `facts` are bands by name."""
    score = np.nan_to_num(facts["score"])
    areas = grid.cell_areas / 1e6
    radius = 1000 * np.sqrt(area_km2 / np.pi)
    pieces, _ = ndimage.label(score > 0)
    piece_areas = np.bincount(pieces[score > 0], areas[score > 0], 1)
    free = (score > 0) & (piece_areas[pieces] >= min(_LEAST_SHARE * area_km2, piece_areas.max()))

    # A site's middle is where the score is high all round, not at one lucky cell.
    window = [2 * int(radius / size / 2) + 1 for size in grid.cell_metres]
    promise = ndimage.uniform_filter(score * free, window, mode="nearest")
    rows: list[dict[str, Any]] = []
    while len(rows) < count and free.any():
        run.advance(len(rows) / count)
        row, column = divmod(int(np.where(free, promise, -1).argmax()), grid.columns)
        near, distance = grid.around(row, column, 3 * radius)
        within, _ = ndimage.label(free[near] & (distance <= radius))
        site = within == within[row - near[0].start, column - near[1].start]
        rows.append(_describe(grid, near, site, areas, facts))
        free[near] &= (distance > 3 * radius) & ~ndimage.binary_dilation(site, np.ones((3, 3), bool))

    rows.sort(key=lambda site: -site["score"])
    columns = {
        item.name: np.array([site.get(item.name, np.nan) for site in rows], float)
        for item in PRODUCTS["sites"].quantities
    }
    columns["rank"] = np.arange(1, len(rows) + 1, dtype=np.int32)
    return geopandas.GeoDataFrame(columns, geometry=[site["geometry"] for site in rows], crs=grid.crs)


def _describe(grid: Grid, near: Near, site: Array, areas: Array, facts: dict[str, Array]) -> dict[str, Any]:
    cells = areas[near][site]
    outlines = shapes(site.astype(np.uint8), site, transform=grid.window(*near).transform)
    geometry = shapely.MultiPolygon([shapely.geometry.shape(outline) for outline, _ in outlines])
    longitude, latitude = grid.to_lonlat(*geometry.centroid.coords[0])
    means = ("score", "depth", "energy", "capacity_factor", "port_km", "grid_km")
    return {
        **{name: np.average(facts[name][near][site], weights=cells) for name in means},
        "extreme_hm0": facts["extreme_hm0"][near][site].max() if "extreme_hm0" in facts else np.nan,
        "area_km2": cells.sum(),
        "longitude": longitude,
        "latitude": latitude,
        "geometry": geometry,
    }
