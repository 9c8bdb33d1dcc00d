"""Reading a climate file."""

from __future__ import annotations

import weakref
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
from pyproj import CRS
from scipy.ndimage import binary_dilation
from scipy.sparse import csc_matrix, csr_matrix

from ..arrays import Array, runs
from ..errors import FileError
from ..geo.grid import Grid
from ..geo.mesh import BlockMesh
from ..geo.sampling import has_weights
from ..geo.seabed import Seabed
from ..io.netcdf import attribute, is_netcdf, open_dataset, reading, unpack
from ..parallel.executor import Executor
from ..physics.constants import DEEP_WATER
from ..physics.spectra import Shape, Sums, fractions_by_width
from ..provenance import Provenance
from ..seasons import MONTH_DAYS, calendar_month, covered_months, days_stood_for, name_season
from .ice import hours_expected, hours_under_ice
from .kept import Kept
from .layout import COLUMNS, FORMAT, READABLE_VERSIONS, TABLE_DIMENSIONS, TRANSFER_VARIABLES, VARIABLES, stored_name
from .states import BINS
from .table import BinTable
from .transfer import Transfer

_NODES_AT_ONCE = 128
_CELLS_AT_ONCE = 2048
_SMALL_CACHE_BYTES = 1_400_000
_DAILY_HOURS, _MUCH_DAILY = 20, 0.25
_MAKE_ONE = "Choose a file made by the Wave climate algorithm"


@contextmanager
def open_climate(path: Path) -> Iterator[Climate]:
    """The climate of a file, which stays open for the `with` block. Any other file is refused."""
    if not is_netcdf(path):
        raise FileError(path, "it is not a WaveAtlas wave climate", _MAKE_ONE)
    with _opened(path) as dataset:
        with reading(path):
            _check_format(path, dataset)
            climate = Climate(path, dataset)
        yield climate


@contextmanager
def _opened(path: Path) -> Iterator[Any]:
    """The tables are not compressed, so the library's cache of 64 MB for each column would only cost memory."""
    with open_dataset(path) as dataset:
        with reading(path):
            _shrink_caches(each for each in dataset.variables.values() if set(each.dimensions) & set(TABLE_DIMENSIONS))
        yield dataset


def _shrink_caches(variables: Iterable[Any]) -> None:
    for variable in variables:
        if variable.chunking():  # a classic file has no cache
            variable.set_var_chunk_cache(_SMALL_CACHE_BYTES)


def _check_format(path: Path, dataset: Any) -> None:
    if attribute(dataset, "waveatlas_format") != FORMAT:
        raise FileError(path, "it is not a WaveAtlas wave climate", _MAKE_ONE)
    version = attribute(dataset, "waveatlas_format_version")
    if version not in READABLE_VERSIONS:
        raise FileError(
            path, f"its format has version {version}, which this WaveAtlas does not know", "Update WaveAtlas"
        )
    if missing := [name for name in (*VARIABLES, "crs", "day", "month") if name not in dataset.variables]:
        raise FileError(path, f"it lacks the variable '{missing[0]}'", "Make the climate again")
    if missing := [
        name for name in ("spectral_n", "spectral_gamma", "te_over_tp", "step_hours") if not attribute(dataset, name)
    ]:
        raise FileError(path, f"it lacks the attribute '{missing[0]}'", "Make the climate again")


class Climate:
    def __init__(self, path: Path, dataset: Any) -> None:
        self.path = path
        self._dataset = dataset
        self._file, self.kept = path.absolute(), Kept()
        self.cluster: Executor | None = None  # which then computes its whole maps
        self.nearshore = attribute(dataset, "nearshore")
        self.has_directions = attribute(dataset, "directions") == "yes"
        self.has_systems = self.has("system_count")  # whether the source has spectra or partitions
        self.shape = Shape(*(float(attribute(dataset, f"spectral_{name}")) for name in ("n", "gamma")))
        self.te_over_tp = float(attribute(dataset, "te_over_tp"))
        self.step_hours = float(attribute(dataset, "step_hours"))
        self.days = dataset["day"][:].astype("datetime64[D]")
        self.months = dataset["month"][:].astype("datetime64[D]").astype("datetime64[M]")
        self.node_depth = np.nan_to_num(self.read("node_depth"), nan=DEEP_WATER)
        self.node_spread = self.read("node_spread")
        self._transfer_cells = dataset["transfer_cell"][:] if "transfer_cell" in dataset.variables else np.zeros(0, int)
        left, dx, _, top, _, dy = map(float, dataset["crs"].GeoTransform.split())
        self.grid = Grid(CRS(dataset["crs"].crs_wkt), left, top, dx, -dy, *dataset["depth"].shape)
        self._starts = {
            rows: np.r_[0, np.cumsum(dataset[f"{rows}_count"][:], dtype=np.int64)]
            for rows in (*TABLE_DIMENSIONS, "link")
            if self.has(f"{rows}_count")
        }
        tags, covered = (
            {name: attribute(dataset, name) for name in dataset.ncattrs()},
            covered_months(self.calendar_hours),
        )
        self.provenance = replace(Provenance.from_tags(tags), months=name_season(covered) if covered.sum() < 11 else "")

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_dataset": None, "kept": Kept(), "cluster": None}

    def __setstate__(self, state: dict[str, Any]) -> None:
        """A worker opens the file, and keeps it open for as long as it has the climate."""
        vars(self).update(state)
        self._dataset = (opened := ExitStack()).enter_context(_opened(self._file))
        weakref.finalize(self, opened.close)

    @contextmanager
    def reopened(self) -> Iterator[Climate]:
        """Read the same file again after it was closed, keeping what has been worked out for the whole map."""
        with _opened(self.path) as self._dataset:
            yield self

    @cached_property
    def node_positions(self) -> tuple[Array, Array]:
        """The longitudes and the latitudes [node], in degrees."""
        return self.read("node_longitude", dtype=np.float64), self.read("node_latitude", dtype=np.float64)

    @cached_property
    def seabed(self) -> Seabed:
        """The depths that are known."""
        return Seabed(self.grid, np.where(np.isinf(self._depth), np.nan, self._depth))

    @cached_property
    def working_depth(self) -> Array:
        """[row, column] in m, with `DEEP_WATER` where the depth is known only to be deep."""
        return np.minimum(self._depth, DEEP_WATER)

    @cached_property
    def node_weights(self) -> csr_matrix:
        """The weights [cell, node]. A cell without waves has none."""
        columns = self.read("link_weight"), self.read("link_cell", dtype=np.float64).astype(int), self._starts["link"]
        return csc_matrix(columns, shape=(self.grid.size, len(self.node_depth))).tocsr()

    @cached_property
    def has_waves(self) -> Array:
        """Which cells [cell] have nodes."""
        return has_weights(self.node_weights)

    def has(self, name: str) -> bool:
        """Whether the file has a variable that only some sources fill."""
        return name in self._dataset.variables

    def period_fractions(self, te: Array, width: Array | None = None, sums: Sums | None = None) -> Array:
        """`Shape.fractions` for Te [...] in s, and the spectral width if the source tells it."""
        if self.has_systems and width is not None:
            return fractions_by_width(te, width, sums)
        return self.shape.fractions(te, sums)

    def derive(self, method: str, assumptions: list[str], *inputs: str) -> Provenance:
        """The provenance of a product made from this climate, and from any further inputs."""
        return self.provenance.derive([f"Climate: {self.path.name}", *inputs], method, assumptions)

    @cached_property
    def record_hours(self) -> Array:
        """For each month of each year, the hours with waves somewhere on the map, or with ice all over it."""
        times = self.packed("step").astype(np.int64).astype("datetime64[m]").astype("datetime64[M]")
        in_file = np.bincount(np.searchsorted(self.months, times), self.read("step_hours"), len(self.months))
        # One empty winter at a station may well be an outage. A model's grid has none.
        latitude, winters = float(np.median(self.node_positions[1])), 2 if len(self.node_depth) == 1 else 1
        return self.wave_hours + hours_under_ice(self.months, in_file, self.wave_hours, latitude, winters)

    def hours_expected(self, nodes: Array, hours: Array) -> Array:
        """The `record_hours` [node, month] that some nodes have not lost, from their `hours` with waves."""
        return hours_expected(self.months, hours, self.record_hours, self.node_positions[1][nodes])

    @cached_property
    def usual_steps(self) -> Array:
        """The hours between the record's steps, for each run of nine, so that a stray one does not count."""
        hours = self.read("step_hours", dtype=np.float64)
        return np.median(hours[: len(hours) // 9 * 9].reshape(-1, 9), axis=1) if len(hours) > 9 else hours

    @property
    def is_daily(self) -> bool:
        """Whether much of the record has one value a day or fewer. Those may be samples, means or maxima."""
        return bool(np.average(self.usual_steps >= _DAILY_HOURS, weights=self.usual_steps) > _MUCH_DAILY)

    @cached_property
    def wave_hours(self) -> Array:
        """For each month of each year, the hours with waves at the best-covered of the map's nodes."""
        used = np.flatnonzero(np.diff(self._starts["link"]))
        best = np.zeros(len(self.months))
        for batch in runs(used // _NODES_AT_ONCE):
            best = np.fmax(best, np.fmax.reduce(self.at_nodes("month_hours", used[batch]), axis=1))
        return best

    @cached_property
    def calendar_hours(self) -> Array:
        """The hours with data [calendar month], summed over the years."""
        return np.bincount(calendar_month(self.months), self.record_hours, 12)

    @cached_property
    def month_days(self) -> Array:
        """The days of the year that each calendar month stands for. Format 2 keeps the means that it had."""
        is_format_2 = self.attribute("waveatlas_format_version") == "2"
        return MONTH_DAYS if is_format_2 else days_stood_for(self.calendar_hours)

    @property
    def calendar_months(self) -> Array:
        """Which of the twelve the record has."""
        return self.calendar_hours > 0

    @cached_property
    def is_refracted(self) -> Array:
        """Which cells [cell] have a transfer: their own, or one between those of the mesh."""
        return self.mesh.weights @ self._has_transfer > 0

    @cached_property
    def feeds_refraction(self) -> Array:
        """Which nodes [node] a refracted point may take: those of the refracted cells and of the cells beside them."""
        near = binary_dilation(self.is_refracted.reshape(self.grid.shape), np.ones((3, 3)))
        return near.ravel() @ self.node_weights > 0

    @cached_property
    def mesh(self) -> BlockMesh:
        return BlockMesh(self.packed("block_side")) if self.has("block_side") else BlockMesh.unmerged(self.grid.shape)

    @cached_property
    def _has_transfer(self) -> Array:
        return np.bincount(self._transfer_cells, minlength=self.grid.size) > 0

    def transfer_at(self, cells: Array) -> Transfer:
        """At some rising cells of the mesh, by sectors of the grid's north. Those without one keep their waves."""
        amplitude = self.at_cells("transfer_amplitude", cells, 1)
        return Transfer.unpacked(amplitude, *(self.at_cells(f"transfer_{name}", cells) for name in ("turn", "spread")))

    def at_cells(self, name: str, cells: Array, default: float = 0) -> Array:
        """One of `TRANSFER_VARIABLES` [cell, ...] at some rising cells of the mesh; `default` where it has no row."""
        places = np.flatnonzero(self._has_transfer[cells])
        rows = np.searchsorted(self._transfer_cells, cells[places])
        with reading(self.path):
            values = np.full((len(cells), *self._dataset[name].shape[1:]), default, np.float32)
        for batch in runs(rows // _CELLS_AT_ONCE):
            stored = self.packed(name, slice(rows[batch][0], rows[batch][-1] + 1))
            values[places[batch]] = TRANSFER_VARIABLES[name].unpack(stored[rows[batch] - rows[batch][0]])
        return values

    def read(self, name: str, where: Any = slice(None), dtype: type = np.float32) -> Array:
        """A variable, or a part of it, in the units and dimensions of layout.py; NaN where missing."""
        with reading(self.path):
            return unpack(self._dataset[name], self._dataset[name][where], dtype)

    def expect_one_pass(self) -> None:
        """The library's cache would keep up to 64 MB of each variable, which nothing reads again."""
        with reading(self.path):
            _shrink_caches(self._dataset.variables.values())

    def packed(self, name: str, where: Any = slice(None)) -> Array:
        """As `read`, but as it is stored."""
        with reading(self.path):
            return np.asarray(self._dataset[name][where])

    def attribute(self, name: str) -> str:
        """A global attribute's text; empty if there is none."""
        with reading(self.path):
            return attribute(self._dataset, name)

    def table(self, name: str, nodes: slice) -> BinTable:
        """The bins of the states or of the systems."""
        where = {"node": nodes}
        for dimension, rows in (("row", name), ("month_row", f"{name}_month")):
            where[dimension] = slice(*self._starts[rows][[nodes.start, nodes.stop]])
        columns = {
            column: self.packed(stored_name(name, column), where[layout.dimensions[0]])
            for column, layout in COLUMNS.items()
            if self.has(stored_name(name, column))
        }
        if columns["bin"].max(initial=0) >= BINS:  # it would become a label that `summed` does not check
            raise FileError(self.path, f"its variable '{name}_bin' is damaged", "Make the climate again")
        return BinTable(columns)

    def table_of(self, name: str, nodes: Array) -> BinTable:
        """As `table`, for any rising nodes."""
        parts = []
        for group in (nodes[batch] for batch in runs((nodes - nodes[0]) // _NODES_AT_ONCE)):
            table, own = self.table(name, slice(group[0], group[-1] + 1)), group - group[0]
            parts += [table.of_nodes(slice(own[run][0], own[run][-1] + 1)) for run in runs(own - np.arange(len(own)))]
        return BinTable.joined(parts)

    def at_nodes(self, name: str, nodes: Array) -> Array:
        """A variable whose last dimension is the node, at these rising nodes."""
        parts = []
        for group in (nodes[batch] for batch in runs(nodes // _NODES_AT_ONCE)):
            # Each node's values lie together, as they are used.
            by_node = np.moveaxis(self.read(name, (..., slice(group[0], group[-1] + 1))), -1, 0)
            parts.append(by_node.take(group - group[0], axis=0))
        return np.moveaxis(np.concatenate(parts), 0, -1)

    @cached_property
    def _depth(self) -> Array:
        return self.read("depth")
