"""Where the values of a NetCDF variable lie, in space and in time, and reading them from there."""

from __future__ import annotations

import math
import re
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import reduce
from typing import Any

import numpy as np
from pyproj import CRS, Transformer
from pyproj.exceptions import ProjError

from ....arrays import Array
from ....errors import FileError
from ....geo.longitudes import near
from ... import cf
from ...cf import axis_kind, load, text, variables_of
from ..fields import Chunk, LazyArray, wave_variable
from ..files import File
from ..irregular import Curvilinear, Mesh, of_grid, of_points
from ..layouts import MOST_NODES, SAME_STATION, Layout, Regular, Station
from ..producers import producer_of
from ..series import Named
from ..timeline import NO_TIMES
from ..units import LENGTH
from ..variables import is_optional
from ..workspace import Workspace

_TIME_NAMES = ("time", "times", "time_index", "datetime", "date_time", "valid_time", "datenum")
_VERTICAL = re.compile(r"(?i)depth.*|height.*|altitude|z|z?lev(el)?|s_rho|layer")
_MOST_ALTERNATIVES = 20
_WIND_LEVEL, _HIGHEST_WIND = 10, 15  # m

# From a block of the file's values, and its rows and columns, to SI units.
Conversion = Callable[[Array, Array, Array], Array]


@dataclass(frozen=True)
class Frame:
    """The names of a variable's dimensions, where it has them, and what lies along them."""

    time: str | None
    row: str | None
    column: str | None
    forecast: tuple[tuple[str, int], ...]  # where times have two dimensions, the other one and the index along it
    layout: Layout = field(compare=False)
    times: Array = field(compare=False)
    lead: Array | None = field(compare=False)


class CfFile:
    def __init__(self, file: File, workspace: Workspace, time: Named) -> None:
        self.file, self.dataset = file, workspace.dataset(file)
        names = [*map(str, self.dataset.variables), text(self.dataset, "GRIB_centre")]
        self.producer = producer_of("grids", names, " ".join(map(str, self.dataset.attrs.values())))
        self._workspace, self._named_time = workspace, time
        self._frames: dict[tuple[str, ...], list[Frame]] = {}

    def is_time(self, variable: Any) -> bool:
        if self._named_time.name in self.dataset.variables:
            return bool(variable.name == self._named_time.name)
        return axis_kind(variable) == "time" or variable.name.lower() in _TIME_NAMES

    def frames(self, variable: Any) -> list[Frame]:
        """One; or, where forecasts lie side by side, one for each issue or for each lead, whichever are fewer."""
        if variable.dims not in self._frames:
            time = self._time(variable)
            times = NO_TIMES if time is None else cf.read_times(time, self.file, self._named_time.unit)
            lead = None if time is None else self._lead(time, times)
            *across, along = sorted(time.dims, key=time.sizes.get) if time is not None and time.ndim else [None]
            layout, row, column = _layout(self.dataset, variable, self.file, along)
            axes = (along, None, None) if isinstance(layout, Station) else (along, row, column)
            layout = self._workspace.shared(layout)
            if isinstance(layout, Regular):  # the library's cache would keep another grid's coordinates
                self._workspace.hold(self.file)
            frames = [] if across else [Frame(*axes, (), layout, times, lead)]
            for name in map(str, across):
                for index in range(time.sizes[name]):
                    at = (slice(None),) * time.dims.index(name) + (index,)
                    frames.append(Frame(*axes, ((name, index),), layout, times[at], None if lead is None else lead[at]))
            self._frames[variable.dims] = frames
        return self._frames[variable.dims]

    def levels(self, variable: Any, frame: Frame, role: str) -> dict[str, Any]:
        """Along each vertical dimension, the indices to read, the best first: nearest the surface, or 10 m for wind.

        A station has its sensors at some level, and gaps at the others.
        """
        found = {}
        for name in set(variable.dims) - {frame.time, frame.row, frame.column}:
            axis = self.dataset.variables.get(name)
            has_levels = axis is not None and axis.ndim == 1 and cf.is_numeric(axis) and 0 < axis.size < 1000
            if _VERTICAL.fullmatch(name) or (has_levels and "positive" in axis.attrs):
                levels = np.abs(load(axis)) if has_levels else np.zeros(min(variable.sizes[name], 1000))
                is_wind = role.startswith(("wind", "gust"))
                order = np.argsort(np.abs(levels - _WIND_LEVEL * is_wind), kind="stable")
                if is_wind and not len(order := order[levels[order] <= _HIGHEST_WIND]):
                    raise FileError(self.file, f"'{variable.name}' is not given near 10 m", "Download it for 10 m")
                is_alone = frame.layout.size > 1 and is_optional(role) and has_levels
                found[name] = order[: 1 if is_alone else _MOST_ALTERNATIVES]
        return found

    def lazy(
        self,
        variable: Any,
        frame: Frame,
        convert: Conversion | None = None,
        inner: tuple[str, ...] = (),
        at: dict[str, Any] | None = None,
    ) -> Any:
        """The variable in a reader's form. The inner dimensions are read whole, and come last.

        Of the indices `at` along other dimensions, the first that has a value counts.
        """
        outer = (frame.time, frame.row, frame.column)
        alternatives = {name: np.array(indices) for name, indices in (at or {}).items()}
        alternatives |= {name: np.array([index]) for name, index in frame.forecast}
        for name, size in variable.sizes.items():
            if size != 1 and name not in (*outer, *inner, *alternatives):
                if name.lower() not in ("expver", "depth") or not 0 < size <= _MOST_ALTERNATIVES:
                    cure = "Keep only one" + ", or give them longitudes and latitudes" * (frame.layout.size == 1)
                    raise FileError(self.file, f"'{variable.name}' has {size} values along '{name}'", cure)
                alternatives[name] = np.arange(size)  # ERA5's final and provisional versions
        # Of a variable that is stored in one piece, all but the first dimension are best read whole.
        chunks = variable.encoding.get("preferred_chunks") or dict(zip(variable.dims, (1, *variable.shape[1:])))
        block = _Block(self.file, self._workspace, variable.name, outer, inner, alternatives, convert)
        shape = (max(len(frame.times), 1), *(variable.sizes.get(name, 1) for name in (*outer[1:], *inner)))
        found = wave_variable(variable.name, LazyArray(shape, block), Chunk(*(chunks.get(name, 1) for name in outer)))
        return found if len(frame.times) else found[0]

    def _time(self, variable: Any) -> Any:
        """A forecast's valid time wins over its reference time, and then a dimension's own variable over others."""
        times = [other for other in variables_of(self.dataset) if self.is_time(other)]
        are_forecasts = any(map(_is_issue, times)) or "valid_time" in self.dataset.variables
        return max(
            (
                other
                for other in times
                if set(other.dims) <= set(variable.dims)
                and (other.ndim < 2 or (other.ndim == 2 and (are_forecasts or 1 in other.shape)))
            ),
            key=lambda other: (
                other.ndim,
                axis_kind(other) == "time",
                text(other, "standard_name") == "time",
                other.name in other.dims,
            ),
            default=None,
        )

    def _lead(self, time: Any, times: Array) -> Array | None:
        """The hours since each step's forecast was issued."""
        for other in filter(_is_issue, variables_of(self.dataset)):
            if other.name != time.name and (other.size == 1 or set(other.dims) <= set(time.dims)):
                shape = [other.sizes.get(name, 1) for name in time.dims] or 1
                return (times - cf.read_times(other, self.file).reshape(shape)) / np.timedelta64(1, "h")
        return None


@dataclass(frozen=True)
class _Block:
    file: File
    workspace: Workspace
    name: str
    outer: tuple[str | None, ...]
    inner: tuple[str, ...]
    alternatives: dict[str, Array]
    convert: Conversion | None

    def __call__(self, steps: Array, rows: Array, columns: Array) -> Array:
        self.workspace.check()
        with self.workspace.using(self.file) as dataset:
            variable = dataset.variables[self.name]
            indices = {name: index for name, index in zip(self.outer, (steps, rows, columns)) if name in variable.dims}
            inner = {name: np.arange(variable.sizes[name]) for name in self.inner}
            across = {name: index for name, index in (indices | inner).items() if name != self.outer[0]}
            cf.cache_chunks(dataset, self.name, across)
            values = cf.load_points(variable, self.alternatives | indices | inner)
        count = math.prod(map(len, self.alternatives.values()))
        values = values.reshape(count, len(steps), len(rows), len(columns), *map(len, inner.values()))
        values = reduce(lambda best, other: np.where(np.isnan(best), other, best), values)
        return self.convert(values, rows, columns) if self.convert else values


def _is_issue(variable: Any) -> bool:
    return text(variable, "standard_name") == "forecast_reference_time" and axis_kind(variable) == "time"


def _layout(dataset: Any, variable: Any, file: File, time: str | None) -> tuple[Layout, str | None, str | None]:
    lon, lat = (_coordinate(dataset, variable, kind, time) for kind in ("longitude", "latitude"))
    if lon is None or lat is None:
        return _without_longitudes(dataset, variable, file, time)
    space = [name for name in lon.dims if name != time and name in variable.dims]
    row = next((name for name in lat.dims if name != time and name in variable.dims), None)
    # One of the two is a scalar if a single row or column was cut out.
    if max(lon.ndim, lat.ndim) == 1 and (space or row) and lat.dims != lon.dims:
        return _on_axes(*_degrees(lon, lat, file, cf.LONGEST_AXIS), file), row, next(iter(space), None)
    if lon.shape != lat.shape:
        raise FileError(file, f"'{lon.name}' and '{lat.name}' differ in shape", "Download it again")
    x, y = _degrees(lon, lat, file, MOST_NODES)
    if len(space) != lon.ndim:
        x, y = _moored(x, y, lon.dims.index(time) if time in lon.dims else 0, file)
    if len(space) == 2 and min(x.shape) > 1:
        return of_grid(x, y), space[0], space[1]
    column = max(space, key=lambda name: variable.sizes[name], default=None)
    triangles = _triangles(dataset, x.size, file) if x.size > 2 else None
    return of_points(x.ravel(), y.ravel()) if triangles is None else Mesh(x, y, triangles), None, column


def _coordinate(dataset: Any, variable: Any, kind: str, time: str | None) -> Any:
    """A rotated grid's true coordinates have two dimensions, and win over its axes."""
    named = text(variable, "coordinates").split()
    candidates = [
        other
        for other in variables_of(dataset)
        if axis_kind(other) == kind and other.ndim <= 2 and cf.is_numeric(other)
    ]
    along = [other for other in candidates if set(other.dims) <= set(variable.dims)]
    if sum(length > 1 for name, length in variable.sizes.items() if name != time) <= 1:
        # Some buoys keep their positions along a dimension of their own.
        along = along or [other for other in candidates if other.ndim == 1 and other.size in (1, *variable.shape[:1])]
    return max(
        along,
        key=lambda other: (
            other.name.lower()[:3] == kind[:3] or text(other, "standard_name") == kind,
            other.ndim,
            other.name in named,
        ),
        default=None,
    )


def _degrees(lon: Any, lat: Any, file: File, most: int) -> tuple[Array, Array]:
    if not 0 < max(lon.size, lat.size) <= most:
        cause = f"its coordinates have {max(lon.size, lat.size):,} points, and at most {most:,} are read"
        raise FileError(file, cause, "Download a smaller area")
    x, y = (np.atleast_1d(load(variable)) for variable in (lon, lat))
    if not np.isfinite(x).any() or not np.isfinite(y).any():
        raise FileError(file, "its longitudes or latitudes are missing", "Download it again")
    if np.nanmax(np.abs(y)) > 90.01 or np.nanmax(np.abs(x)) > 720:
        raise FileError(file, "its coordinates are not in degrees", "Give it true longitudes and latitudes")
    return x, y


def _on_axes(lon: Array, lat: Array, file: File) -> Layout:
    if not np.isfinite(np.r_[lon, lat]).all():
        raise FileError(file, "its longitudes or latitudes have missing values", "Download it again")
    if len(lon) == len(lat) == 1:
        return Station((lon[0], lat[0]))
    longitude, latitude = cf.even_axis(lon, wraps=True), cf.even_axis(lat, wraps=False)
    if longitude and latitude:
        return Regular(longitude, latitude)
    if min(len(lon), len(lat)) < 2 or any(len(np.unique(axis)) < len(axis) for axis in (lon, lat)):
        raise FileError(file, "its longitudes and latitudes form no grid", "Download the area again")
    _check_size(len(lon) * len(lat), file)
    return Curvilinear(*np.meshgrid(lon, lat))


def _moored(lon: Array, lat: Array, axis: int, file: File) -> tuple[Array, Array]:
    """The usual places, from those at each time."""
    x, y = np.ma.masked_invalid(near(lon, np.nanmax(lon))), np.ma.masked_invalid(lat)
    usual = [np.ma.median(values, axis, keepdims=True) for values in (x, y)]
    if (np.ma.hypot((x - usual[0]) * np.cos(np.radians(y)), y - usual[1]) > SAME_STATION).mean() > 0.02:
        cause = "its position changes with time, as on a track or in a list of several stations"
        raise FileError(file, cause, "Give the record of one fixed place")
    lon, lat = (np.atleast_1d(np.ma.filled(values, np.nan).squeeze(axis)) for values in usual)
    return near(lon, 0), lat


def _triangles(dataset: Any, nodes: int, file: File) -> Array | None:
    """WAVEWATCH III's `tri`, or UGRID's faces."""
    for name, variable in dataset.variables.items():
        is_named = name in ("tri", "nv", "element") or text(variable, "cf_role") == "face_node_connectivity"
        if is_named and variable.ndim == 2 and 3 in variable.shape:
            _check_size(variable.size // 6, file)
            corners = np.nan_to_num(load(variable), nan=-2).astype(np.int64)
            corners = corners if variable.shape[1] == 3 else corners.T
            corners -= int(variable.attrs.get("start_index", min(corners.min(), 1)))
            if corners.min() < 0 or corners.max() >= nodes:
                raise FileError(file, f"its triangles ('{name}') name nodes that it lacks", "Download the whole mesh")
            return corners
    return None


def _without_longitudes(
    dataset: Any, variable: Any, file: File, time: str | None
) -> tuple[Layout, str | None, str | None]:
    """A projected or rotated grid that has only its own axes, or a station that does not say where it is."""
    axes = cf.coordinates_of(dataset, variable)
    for name in set(variable.dims) & set(dataset.variables):
        rotated = {"grid_longitude": "x", "grid_latitude": "y"}.get(text(dataset[name], "standard_name"))
        axes.update({rotated: dataset[name]} if rotated else {})
    if "x" not in axes or "y" not in axes:
        pairs = dataset.variables.get("coordinates")  # the US DOE's HDF5 files have each node's latitude and longitude
        if pairs is None or pairs.shape[1:] != (2,) or pairs.dims[0] not in variable.dims:
            return Station(_stated_position(dataset)), None, None
        lon, lat = _degrees(pairs[:, 1], pairs[:, 0], file, MOST_NODES)
        return of_points(lon, lat), None, pairs.dims[0]
    _check_size(axes["x"].size * axes["y"].size, file)
    try:
        crs = CRS.from_cf(dataset[text(variable, "grid_mapping")].attrs)
    except (ProjError, LookupError) as error:
        cause = f"'{variable.name}' has no longitudes and latitudes, and no coordinate reference system"
        raise FileError(file, cause, "Add either to the file") from error
    x, y = (load(axes[kind]) * {**LENGTH, "km": 1000}.get(text(axes[kind], "units"), 1) for kind in "xy")
    lon, lat = Transformer.from_crs(crs, "EPSG:4326", always_xy=True).transform(*np.meshgrid(x, y))
    if not np.isfinite(lon).all() or min(lon.shape) < 2:
        raise FileError(file, f"its axes do not form a grid in its CRS ({crs.name})", "Add longitudes and latitudes")
    return of_grid(lon, lat), axes["y"].dims[0], axes["x"].dims[0]


def _stated_position(dataset: Any) -> tuple[float, float] | None:
    stated = {name.lower(): str(value) for name, value in dataset.attrs.items()}
    for names in (("longitude", "latitude"), ("lon", "lat"), ("geospatial_lon_min", "geospatial_lat_min")):
        try:
            lon, lat = (float(stated.get(name, "")) for name in names)
        except ValueError:
            continue
        if abs(lon) <= 360 and abs(lat) <= 90:
            return lon, lat
    return None


def _check_size(nodes: int, file: File) -> None:
    if nodes > MOST_NODES:
        raise FileError(file, f"its grid has {nodes:,} nodes, and at most {MOST_NODES:,} are read", "Download less")
