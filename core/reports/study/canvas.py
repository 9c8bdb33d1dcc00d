"""A map to draw on, for the report. It uses no pyplot, whose global state is not safe in QGIS's threads."""

from __future__ import annotations

from typing import Any

import numpy as np
import shapely
from matplotlib import patheffects
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.collections import LineCollection
from matplotlib.colors import BoundaryNorm, ListedColormap
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, PathPatch
from matplotlib.path import Path
from matplotlib.ticker import MaxNLocator
from matplotlib.transforms import Bbox, ScaledTranslation
from scipy.ndimage import distance_transform_edt

from ...arrays import Array
from ...geo.grid import Bounds, Grid
from ...geo.longitudes import near
from ...io.layers import simple_parts
from .. import colours
from ..charts import DOTS_PER_INCH, INK, Png, png_of
from . import overlays
from .results import StudyResults

HALO = [patheffects.withStroke(linewidth=2.2, foreground="white")]

_MOST_PIXELS = 1500
_WIDTH, _TALLEST = 7.2, 6.2  # inches, of the map within its frame
_ARROW = [(-9, 1), (3, 1), (2, 4), (9, 0), (2, -4), (3, -1), (-9, -1), (-9, 1)]
_SIDES = ((1, 0), (0, 1), (-1, 0), (0, -1), (1, 1), (-1, 1), (1, -1), (-1, -1))


class Canvas:
    """The land is drawn over all that is painted."""

    def __init__(
        self, findings: StudyResults, title: str, frame: Bounds | None = None, tallest: float = _TALLEST
    ) -> None:
        self._grid = grid = findings.seabed.grid
        self._wet, self._taken = findings.seabed.wet, list[Bbox]()
        self.frame = west, south, east, north = frame or grid.bounds
        self._metres = np.array(grid.cell_metres[::-1]) / (grid.dx, grid.dy)  # in a unit of x, and of y
        tallness = (north - south) * self._metres[1] / ((east - west) * self._metres[0])
        width = min(_WIDTH, tallest / tallness)
        self._figure = Figure(figsize=(width, width * tallness), dpi=72)
        self.axes: Any = self._figure.add_axes((0, 0, 1, 1), facecolor=colours.NO_DATA)
        self.axes.set(xlim=(west, east), ylim=(south, north), autoscale_on=False)
        # With a height of its own, the title is not placed anew round all the ticks at each drawing.
        self.axes.set_title(findings.record.titled(title), loc="left", y=1, weight="bold", size=11, parse_math=False)
        self.keys: list[Any] = []
        rows, columns = np.rint(grid.position(np.array([west, east]), np.array([north, south]))).astype(int)
        self.window = tuple(slice(max(a - 1, 0), min(b + 2, size)) for (a, b), size in zip((rows, columns), grid.shape))
        # The smooth coast leaves corners of land cells open, which take the nearest water's colour.
        away, self._nearest = distance_transform_edt(~self._wet[self.window], return_indices=True)
        self._inland = away > 1.5
        rings = shapely.get_rings([shapely.geometry.polygon.orient(part) for part in findings.land.geometry])
        if len(rings):
            path = Path.make_compound_path(*(Path(shapely.get_coordinates(ring), closed=True) for ring in rings))
            self.axes.add_artist(PathPatch(path, fc=colours.LAND, ec=colours.COAST, lw=0.5, zorder=1.5))
        _label_axes(self.axes, grid, width)
        self._scale_bar()

    def paint(self, values: Array, **style: Any) -> Any:
        west, south, east, north = self._grid.window(*self.window).bounds
        values = np.where(self._inland, np.nan, values[self.window][tuple(self._nearest)])
        stride = max(values.shape) // _MOST_PIXELS + 1
        extent = west, east, south, north
        style |= {"interpolation": "nearest", "interpolation_stage": "data", "aspect": "auto"}
        return self.axes.imshow(values[::stride, ::stride], extent=extent, **style)

    def fill(self, cells: Array, colour: str, label: str) -> None:
        """With a key, if the frame has any of them."""
        if cells[self.window].any():
            self.paint(np.where(cells, 1, np.nan), cmap=ListedColormap([colour]))
            self.keys.append(Patch(facecolor=colour, edgecolor="#888", lw=0.4, label=label))

    def classes(self, values: Array, classes: list[tuple[float, str, str]], lowest: float) -> None:
        """Each is its upper end, its colour and its label."""
        highs, shades, _ = zip(*classes)
        self.paint(values, cmap=ListedColormap(shades), norm=BoundaryNorm([lowest, *highs], len(highs)))

    def lines(self, geometries: Any, label: str = "", **style: Any) -> None:
        parts = [shapely.get_coordinates(part) for part in simple_parts(np.asarray(geometries, object))]
        self.axes.add_collection(LineCollection(parts, zorder=2.5, **style), autolim=False)
        if label:
            self.keys.append(Line2D([], [], label=label, **style))

    def points(self, geometries: Any, marker: str, label: str, **style: Any) -> None:
        """Those in the frame. Later labels keep clear of them."""
        x, y = shapely.get_coordinates([point for point in geometries if self.shows(point)]).T
        if len(x):
            self.keys += self.axes.plot(x, y, marker, mec="white", mew=0.6, label=label, zorder=3, **style)
            self._taken += [Bbox([at - 3, at + 3]) for at in self.axes.transData.transform(np.c_[x, y])]

    def shows(self, geometry: Any) -> bool:
        return bool(shapely.box(*self.frame).intersects(geometry))

    def keep_clear(self, geometries: Any) -> None:
        self._taken += [self._on_paper(geometry) for geometry in geometries]

    def label(self, text: str, geometry: Any, colour: str = INK, size: float = 8, **style: Any) -> None:
        """In the shape if that is far larger, and else beside it, where it hides least. It is left out if it must."""
        if not text or not self.shows(geometry):
            return
        shape = self._on_paper(shown := shapely.intersection(geometry, shapely.box(*self.frame)))
        half, middle = np.array([0.33 * size * len(text), 0.55 * size]), shape.get_points().mean(axis=0)
        size_on_paper = np.array(shape.size)
        if geometry.area and (size_on_paper > 4 * half).all():
            place = self.axes.transData.transform(shown.point_on_surface().coords[0])
        else:
            places = [middle + side * (np.maximum(size_on_paper / 2, 3) + half + 1.5) for side in np.array(_SIDES)]
            boxes = [Bbox([place - half, place + half]) for place in places]
            hidden = [
                box.count_overlaps(self._taken) + 9 * (self.axes.bbox.count_contains(box.corners()) < 4)
                for box in boxes
            ]
            if min(hidden) > 0 and "weight" not in style:
                return
            place = places[int(np.argmin(hidden))]
        self._taken.append(Bbox([place - half, place + half]))
        x, y = self.axes.transData.inverted().transform(place)
        style |= {"ha": "center", "va": "center_baseline", "path_effects": HALO, "parse_math": False}
        self.axes.text(x, y, text, color=colour, size=size, zorder=4, **style)

    def key_gaps(self, values: Array) -> None:
        if (self._wet & np.isnan(values))[self.window].any():
            self.keys.append(Patch(facecolor=colours.NO_DATA, edgecolor="#888", lw=0.4, label=overlays.NO_VALUE))

    def colour_bar(self, image: Any, unit: str, steps: Array) -> None:
        place = self.axes.inset_axes([1.02, 0, 0.18 / self._figure.get_figwidth(), 1])
        bar = self._figure.colorbar(image, cax=place, ticks=steps, format="{x:,g}")
        bar.set_label(colours.pretty_unit(unit), parse_math=False)
        bar.ax.tick_params(labelsize=9)

    def arrows(self, lines: Any) -> None:
        if len(lines):
            tails, heads = shapely.get_coordinates(lines.geometry).reshape(-1, 2, 2).transpose(1, 2, 0)
            angle = np.arctan2(*((heads - tails) * self._metres[:, None])[::-1])
            style = {"color": "white", "edgecolor": colours.ARROW_EDGE, "linewidth": 0.4, "width": 0.03}
            self.axes.quiver(*tails, np.cos(angle), np.sin(angle), scale=5.5, units="inches", pivot="middle", **style)
            self.keys.append(
                Line2D([], [], ls="", marker=_ARROW, ms=12, mew=0, color=colours.ARROW_EDGE, label=overlays.ARROWS)
            )

    def png(self) -> Png:
        """The keys stand below a wide map, and beside a narrow one that has no colour bar."""
        style = {"handles": self.keys, "frameon": False, "fontsize": 8.5, "loc": "upper left", "borderpad": 0}
        if self.keys and self._figure.get_figwidth() < 5.3 and not self.axes.child_axes:
            self.axes.legend(bbox_to_anchor=(1.02, 1), borderaxespad=0, **style)
        elif self.keys:
            below = self.axes.transAxes + ScaledTranslation(0, -0.35, self._figure.dpi_scale_trans)
            self.axes.legend(bbox_to_anchor=(0, 0), bbox_transform=below, ncol=3, borderaxespad=0, **style)
        # To find the "tight" box, savefig would draw the map twice.
        self._figure.set_dpi(DOTS_PER_INCH)
        box = self._figure.get_tightbbox(FigureCanvasAgg(self._figure).get_renderer())
        return png_of(self._figure, box.padded(0.1))

    def _on_paper(self, geometry: Any) -> Bbox:
        """Its box, in points."""
        return Bbox(self.axes.transData.transform(np.reshape(geometry.bounds, (2, 2))))

    def _scale_bar(self) -> None:
        across = (self.frame[2] - self.frame[0]) * self._metres[0]
        metres = overlays.round_below(across / 4)
        style = {"transform": self.axes.transAxes, "color": INK, "zorder": 5}
        outlined = [patheffects.withStroke(linewidth=4, foreground="white")]
        self.axes.plot([0.03, 0.03 + metres / across], [0.03] * 2, lw=2, path_effects=outlined, **style)
        text = f"{metres / 1000:g} km" if metres >= 1000 else f"{metres:g} m"
        self.axes.text(0.03, 0.045, text, size=8, path_effects=HALO, **style)


def _label_axes(axes: Any, grid: Grid, width: float) -> None:
    def degrees(value: float, sides: str) -> str:
        return f"{abs(round(value, 6)):g}°{sides[int(value >= 0)]}"

    axes.tick_params(labelsize=8.5)
    for axis, count in ((axes.xaxis, max(int(width), 2)), (axes.yaxis, 6)):
        axis.set_major_locator(MaxNLocator(count, steps=[1, 2, 5, 10]))
    axes.xaxis.set_label_coords(0.5, 0)  # else even an empty label is placed anew round all the ticks
    if grid.crs.is_geographic:
        axes.yaxis.set_label_coords(0, 0.5)
        axes.xaxis.set_major_formatter(lambda value, _: degrees(near(value, 0), "WE"))
        axes.yaxis.set_major_formatter(lambda value, _: degrees(value, "SN"))
    else:
        kilometres = grid.crs.axis_info[0].unit_conversion_factor / 1000
        for axis in (axes.xaxis, axes.yaxis):
            axis.set_major_formatter(lambda value, _: f"{value * kilometres:g}")
        axes.set_ylabel(f"km in {grid.crs.name}", size=8.5, parse_math=False)
