"""Writing a climate file as the record streams by."""

from __future__ import annotations

from typing import Any

import netCDF4
import numpy as np
from scipy.sparse import csr_matrix

from ..arrays import Array, batches, ratio
from ..geo.grid import Grid
from ..geo.seabed import Seabed
from ..netcdf import LOCK
from ..provenance import Provenance
from ..run import Run
from ..seasons import ONE_DAY, ONE_MONTH
from ..waves.directions import SECTORS
from .fold import STORM_SECTORS, Fold, MonthSummary
from .layout import EPOCH, FORMAT, FORMAT_VERSION, TRANSFER_VARIABLES, VARIABLES
from .states import BINS, ENERGY, HEIGHT_BINS, States, sum_by
from .transfer import TRANSFER_PERIODS, Transfer

_CHUNKS = {"node": 256, "day": 256, "month": 12, "sector": STORM_SECTORS, "y": 256, "x": 256}
_CHUNKS |= {"transfer": 2048, "transfer_period": 1, "transfer_sector": len(SECTORS) // 4}
_LAYOUT = VARIABLES | TRANSFER_VARIABLES
_ROWS_IN_A_CHUNK = 65_536
_CACHE_BYTES = 16_000_000
_NODES_WRITTEN_AT_ONCE = 32


class ClimateWriter:
    def __init__(self, dataset: Any, nodes: Grid, times: Array, map_grid: Grid) -> None:
        self._dataset = dataset
        self._first_month, self._first_day = (times[0].astype(f"datetime64[{unit}]") for unit in "MD")
        months = np.arange(self._first_month, times[-1].astype("datetime64[M]") + ONE_MONTH, ONE_MONTH).astype(
            "datetime64[D]"
        )
        days = np.arange(self._first_day, times[-1].astype("datetime64[D]") + ONE_DAY, ONE_DAY)
        with LOCK:
            dataset.createDimension("node", nodes.size)
            for name in ("system", "state", "link"):
                dataset.createDimension(name, None)
            calendar = {"units": EPOCH, "calendar": "proleptic_gregorian", "standard_name": "time"}
            self._define_axis("month", months.astype(np.int32), {**calendar, "long_name": "first day of the month"})
            self._define_axis("day", days.astype(np.int32), {**calendar, "long_name": "day, UTC"})
            sectors = np.arange(STORM_SECTORS) * 360 / STORM_SECTORS
            self._define_axis("sector", sectors, {"units": "degree", "long_name": "middle of the sector, from"})
            self._define_map(map_grid)
            for name in VARIABLES:
                self._define(name)
            dataset["depth"].grid_mapping = "crs"
            dataset.set_auto_maskandscale(False)
        for name, values in zip(("node_longitude", "node_latitude"), np.meshgrid(nodes.x, nodes.y)):
            self._put(name, slice(None), values.ravel())

    def write_month(self, nodes: slice, summary: MonthSummary) -> None:
        month = int((summary.month - self._first_month).astype(int))
        for name, values in summary.monthly.items():
            self._put(name, (month, ..., nodes), values)
        days = (summary.days - self._first_day).astype(int)
        for name, values in summary.daily.items():
            span = np.full((days[-1] - days[0] + 1, values.shape[1]), np.nan, np.float32)
            span[days - days[0]] = values
            self._put(name, (slice(days[0], days[-1] + 1), nodes), span)

    def write_tables(self, nodes: slice, fold: Fold, run: Run) -> None:
        for batch in batches(nodes.stop - nodes.start, _NODES_WRITTEN_AT_ONCE):
            run.check()
            keys, sums = zip(*(table.of_nodes(batch) for table in fold.tables))
            month = np.repeat(np.arange(12), [len(part) for part in keys])
            node, state_bin = np.divmod(np.concatenate(keys).astype(np.int64), BINS)
            order = np.argsort(node, kind="stable")
            self._write_bins(
                slice(nodes.start + batch.start, nodes.start + batch.stop),
                node[order] - batch.start,
                month[order],
                state_bin[order],
                np.concatenate(sums, axis=1)[:, order].astype(float),
            )

    def write_map(self, seabed: Seabed, node_depth: Array, links: csr_matrix) -> None:
        self._put("depth", slice(None), seabed.depth)
        self._put("node_depth", slice(None), node_depth)
        by_node = links.tocsc()
        self._put("link_count", slice(None), np.diff(by_node.indptr))
        self._append("link", {"cell": by_node.indices, "weight": by_node.data})

    def define_transfer(self, cells: Array) -> None:
        with LOCK:
            self._dataset.createDimension("transfer", len(cells))
            self._define_axis("transfer_period", TRANSFER_PERIODS, {"units": "s", "long_name": "wave period"})
            offshore = {"units": "degree", "long_name": "offshore direction (from), clockwise from the grid's north"}
            self._define_axis("transfer_sector", SECTORS, offshore)
            for name in TRANSFER_VARIABLES:
                self._define(name)
            self._dataset.set_auto_maskandscale(False)
        self._put("transfer_cell", slice(None), cells)

    def write_transfer(self, cells: slice, periods: slice, sectors: slice, transfer: Transfer) -> None:
        for name, values in transfer.packed().items():
            self._put(f"transfer_{name}", (cells, periods, sectors), values)

    def describe(self, provenance: Provenance, nearshore: str, has_directions: bool) -> None:
        attributes = {
            "Conventions": "CF-1.8",
            "title": provenance.titled("WaveAtlas wave climate"),
            "waveatlas_format": FORMAT,
            "waveatlas_format_version": np.int32(FORMAT_VERSION),
            "spectral_shape": "bretschneider",
            "nearshore": nearshore,
            "directions": "yes" if has_directions else "no",
        }
        with LOCK:
            self._dataset.setncatts({**attributes, **provenance.tags()})

    def _write_bins(self, nodes: slice, node: Array, month: Array, state_bin: Array, sums: Array) -> None:
        count = nodes.stop - nodes.start
        self._put("state_count", nodes, np.bincount(node, minlength=count))
        states = States.from_sums(sums)
        self._append("state", {"month": month + 1, "bin": state_bin, **vars(states)})
        energy = sums[ENERGY] * np.isfinite(states.direction)
        self._put(
            "node_spread",
            nodes,
            ratio(np.bincount(node, energy * states.spread, count), np.bincount(node, energy, count), 0.0),
        )

        # Summed over the heights, the same bins hold the energy by month, period and direction.
        _, first, labels = np.unique(
            (node * 12 + month) * BINS + state_bin // HEIGHT_BINS, return_index=True, return_inverse=True
        )
        sums = sum_by(labels, sums, len(first))
        systems = States.from_sums(sums)
        self._put("system_count", nodes, np.bincount(node[first], minlength=count))
        columns = {name: getattr(systems, name) for name in ("te", "direction", "spread")}
        self._append("system", {"month": month[first] + 1, "energy": sums[ENERGY], **columns})

    def _define_axis(self, name: str, values: Array, attributes: dict[str, str]) -> None:
        self._dataset.createDimension(name, len(values))
        variable = self._dataset.createVariable(name, values.dtype, (name,))
        variable.setncatts(attributes)
        variable[:] = values

    def _define_map(self, grid: Grid) -> None:
        axes = {attributes.get("axis"): attributes for attributes in grid.crs.cs_to_cf()}
        self._define_axis("x", grid.x, axes.get("X", {}))
        self._define_axis("y", grid.y, axes.get("Y", {}))
        geotransform = " ".join(repr(float(number)) for number in grid.transform.to_gdal())
        self._dataset.createVariable("crs", "i4").setncatts({**grid.crs.to_cf(), "GeoTransform": geotransform})

    def _define(self, name: str) -> None:
        layout = _LAYOUT[name]
        lengths = [len(self._dataset.dimensions[dimension]) for dimension in layout.dimensions]
        chunks = [
            min(_CHUNKS[dimension], length) if length else _ROWS_IN_A_CHUNK
            for dimension, length in zip(layout.dimensions, lengths)
        ]
        variable = self._dataset.createVariable(
            name, layout.dtype, layout.dimensions, zlib=True, complevel=1, chunksizes=chunks, fill_value=_fill(name)
        )
        variable.set_var_chunk_cache(_CACHE_BYTES if len(chunks) > 1 else _CACHE_BYTES // 16, 1009, 0.75)
        variable.setncatts({"long_name": layout.long_name, "units": layout.units})
        if layout.scale:
            variable.scale_factor = np.float32(layout.scale)
        if name.endswith("_count"):
            variable.sample_dimension = name.removesuffix("_count")
        if "node" in layout.dimensions and name not in ("node_longitude", "node_latitude"):
            variable.coordinates = "node_longitude node_latitude"

    def _append(self, table: str, columns: dict[str, Array]) -> None:
        with LOCK:
            start = len(self._dataset.dimensions[table])
        for name, values in columns.items():
            if len(values):
                self._put(f"{table}_{name}", slice(start, start + len(values)), values)

    def _put(self, name: str, where: Any, values: Array) -> None:
        layout = _LAYOUT[name]
        if layout.scale:
            values = np.rint(values / layout.scale)
        packed = np.where(np.isnan(values), _fill(name), values).astype(layout.dtype)
        with LOCK:
            self._dataset[name][where] = packed


def _fill(name: str) -> float:
    dtype = _LAYOUT[name].dtype
    return np.nan if dtype.startswith("f") else netCDF4.default_fillvals[dtype]
