"""One NetCDF file of wave parameters on a regular grid of longitudes and latitudes."""

from __future__ import annotations

import math
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ..arrays import Array
from ..errors import FileError
from ..geo.longitudes import near
from ..netcdf import attribute, open_dataset, reading, unpack
from .axes import Axis, coordinates_of, read_axis, read_points
from .timeline import read_times
from .units import LENGTH, unit_factor
from .variables import PARAMETERS, Parameter

_LARGEST_CHUNK_CACHE = 200_000_000
# Older ERA5 files keep final and provisional values side by side along this dimension.
_ERA5_VERSIONS = "expver"


@dataclass(frozen=True, eq=False)
class Field:
    """One parameter in one file."""

    path: Path
    name: str
    parameter: Parameter
    longitude: Axis
    latitude: Axis
    time_dimension: str | None
    times: Array  # empty for a depth that does not change
    scale: float
    offset: float
    synthetic: bool

    def same_grid(self, other: Field) -> bool:
        def close(mine: Axis, theirs: Axis) -> bool:
            shifts = near(np.array([mine.first - theirs.first, mine.last - theirs.last]), 0)
            return len(mine) == len(theirs) and bool(np.abs(shifts).max() <= max(mine.step / 20, 1e-4))

        return close(self.longitude, other.longitude) and close(self.latitude, other.latitude)

    def read(self, dataset: Any, steps: Array, rows: Array, columns: Array) -> Array:
        """Values [step, node] in the engine's units. Rows count from the south, columns from the west."""
        indices = {self.time_dimension: steps} if self.time_dimension else {}
        indices[self.latitude.dimension] = self.latitude.stored[rows]
        indices[self.longitude.dimension] = self.longitude.stored[columns]
        with reading(self.path):
            variable = dataset[self.name]
            self._cache_chunks(variable, indices)
            if _ERA5_VERSIONS in variable.dimensions:
                versions = {_ERA5_VERSIONS: np.arange(len(dataset.dimensions[_ERA5_VERSIONS]))}
                values = np.fmax.reduce(unpack(variable, read_points(variable, {**versions, **indices})))
            else:
                values = unpack(variable, read_points(variable, indices))
        values *= self.scale
        if self.parameter.reciprocal:
            values = 1 / np.where(values > 0, values, np.nan)
        return (values * self.parameter.factor + self.offset).reshape(-1, len(rows) * len(columns))

    def _cache_chunks(self, variable: Any, indices: dict[str, Array]) -> None:
        """Keep chunks that span many steps unpacked from one month to the next."""
        chunks = variable.chunking()
        if not isinstance(chunks, list):
            return
        count = math.prod(
            len(np.unique(indices[name] // size))
            for name, size in zip(variable.dimensions, chunks)
            if name in indices and name != self.time_dimension
        )
        needed = min(2 * count * math.prod(chunks) * variable.dtype.itemsize, _LARGEST_CHUNK_CACHE)
        if variable.get_var_chunk_cache()[0] != needed:
            variable.set_var_chunk_cache(needed, max(1009, 20 * count + 1), 0.0)


def scan(path: Path) -> list[Field]:
    """The best field of each role that the file holds. One of WaveAtlas's own outputs holds none."""
    with open_dataset(path) as dataset, reading(path):
        if attribute(dataset, "waveatlas_format"):
            return []
        by_name = {name.lower(): variable for name, variable in dataset.variables.items()}
        if "tp" in by_name and attribute(by_name["tp"], "units").lower() in LENGTH:
            del by_name["tp"]  # ERA5's total precipitation
        best: dict[str, tuple[Parameter, Any]] = {}
        for parameter in PARAMETERS:
            for name in parameter.names:
                if name in by_name:
                    best.setdefault(parameter.role, (parameter, by_name[name]))
        # A station's or a spectrum's depth is no field of the grid.
        if "depth" in best and not _is_gridded(best["depth"][1]):
            del best["depth"]
        return [_describe(path, dataset, parameter, variable) for parameter, variable in best.values()]


def _is_gridded(variable: Any) -> bool:
    coordinates = coordinates_of(variable)
    dimensions = {coordinates[kind].dimensions for kind in ("longitude", "latitude") if kind in coordinates}
    return len(dimensions) == 2


def _describe(path: Path, dataset: Any, parameter: Parameter, variable: Any) -> Field:
    regrid = "Write it on a regular grid of true longitudes and latitudes"
    if "standard_longitude" in dataset.variables or "rotated" in attribute(variable, "grid_mapping"):
        raise FileError(path, "its grid has a rotated pole", regrid)
    if not _is_gridded(variable):
        raise FileError(path, f"'{variable.name}' is on a mesh, a curvilinear grid or single points", regrid)
    coordinates = coordinates_of(variable)
    longitude, latitude = (read_axis(coordinates[kind], path) for kind in ("longitude", "latitude"))
    if max(-latitude.first, latitude.last) > 90.01 or longitude.last - longitude.first > 361:
        raise FileError(path, "its coordinates are not in degrees", regrid)

    time = coordinates.get("time")
    time_dimension = None if time is None else time.dimensions[0]
    if time is None and parameter.role != "depth":
        raise FileError(path, f"'{variable.name}' has no time axis", "Give the hindcast's time steps, not a mean")
    for name, length in zip(variable.dimensions, variable.shape):
        if length != 1 and name not in (longitude.dimension, latitude.dimension, time_dimension, _ERA5_VERSIONS):
            raise FileError(path, f"'{variable.name}' has {length} values along '{name}'", "Keep only one of them")

    toward = parameter.role == "direction" and "to_direction" in attribute(variable, "standard_name")
    return Field(
        path=path,
        name=variable.name,
        parameter=parameter,
        longitude=longitude,
        latitude=latitude,
        time_dimension=time_dimension,
        times=np.array([], "datetime64[m]") if time is None else read_times(time, path),
        scale=unit_factor(attribute(variable, "units"), parameter.units, path, f"'{variable.name}'"),
        offset=180.0 if toward else 0.0,
        synthetic=any(attribute(dataset, name).lower().startswith("synthetic") for name in ("source", "title")),
    )
