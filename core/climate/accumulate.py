"""The one pass over a record. Blocks are read, and then each node batch is accumulated into bins and series."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from ..arrays import Array, batches, looked_up, summed
from ..io.waves.windows import Selection
from ..parallel.executor import Check, Executor, Parts
from ..physics.directions import resultant
from ..run import Run
from ..seas.reader import SeaStateReader
from ..seas.states import Systems
from ..seasons import calendar_month
from .append import BaseClimate
from .bins import Bins, system_terms, tabulate
from .blocks import PACKED_VALUES, WIND_COMPONENTS, BlockReader, Piece, quantities, unpack, unpack_with_gaps
from .layout import STORM_SECTORS
from .plan import ChunkPlan, TimeWindow
from .series import Digest, SeriesBuilder
from .states import BINS, ENERGY, ENERGY_TE, FLAT_CALM, HEIGHT, HOURS, bin_of, monthly_terms, sector_of, sum_by
from .table import BinTable, BinTables
from .writer import ClimateWriter

# As many as keep the work in the processor's cache.
_STATES_AT_ONCE, _NODES_AT_ONCE = 130_000, 256
# What they are reduced to is finished for several such groups: threads wait for each other at every small operation.
_GROUPS_AT_ONCE = 6
_NODES_WITH_SYSTEMS = 32
_READING_SHARE = 0.55  # of the time


def accumulate(
    seas: SeaStateReader,
    nodes: Selection,
    base: BaseClimate | None,
    writer: ClimateWriter,
    executor: Executor,
    run: Run,
) -> tuple[Array, Array]:
    """Write the bins and the series of the record's nodes, with those of the base climate.

    Returns the hours with waves [calendar month, node], and [2, node] the sum and the number of the source's depths.
    """
    hours, depth_sums = np.zeros((12, nodes.size)), base.depth_sums() if base else np.zeros((2, nodes.size))
    reader, accumulator, steps = BlockReader(seas), _Accumulator(seas), len(seas.record.times)
    plan = ChunkPlan(seas, nodes, len(base.summary.times) if base else 0)
    inputs: dict[int, list[Any]] = defaultdict(list)  # futures, by node batch

    def read(strip: slice, window: TimeWindow, run: Run) -> None:
        blocks, node_batches = plan.blocks(strip, window), plan.node_batches(strip)
        tasks = (((block, node_batches), ()) for block in blocks)
        for index, (found, pieces) in enumerate(executor.stage(reader, tasks, run)):
            seas.tally.add(found.tally)
            seas.record.used.update(dict.fromkeys(found.variables))
            depth_sums[:, blocks[index].numbers] += found.depth_sums
            for batch, piece in pieces.items():
                inputs[batch].append(piece)
            run.advance((index + 1) / len(blocks))

    def add(node_batches: list[slice], window: TimeWindow, run: Run) -> None:
        tasks = (
            (_NodeBatch(batch, window, base.tables(batch) if base and window.is_first else None), inputs.pop(index))
            for index, batch in enumerate(node_batches)
        )
        for index, (result, kept) in enumerate(executor.stage(accumulator, tasks, run)):
            batch = node_batches[index]
            series = base.merged(result.series, window, batch) if base else result.series
            writer.write_series(series, window.days[0], batch, run)
            inputs[index] += kept.values()
            if result.tables:
                writer.write_tables(batch, result.tables)
                hours[:, batch] = result.hours
            run.advance((index + 1) / len(node_batches))

    for strip in plan.strips():
        strip_run = run.part(strip.start / nodes.size, strip.stop / nodes.size)
        for window in plan.windows():
            window_run = strip_run.part(window.steps.start / steps, window.steps.stop / steps)
            read(strip, window, window_run.part(0, _READING_SHARE))
            add(plan.node_batches(strip), window, window_run.part(_READING_SHARE, 1))
    return hours, depth_sums


@dataclass(frozen=True)
class _NodeBatch:
    nodes: slice
    window: TimeWindow
    base: BinTables | None  # of the base climate, in the first window


@dataclass(frozen=True)
class _Accumulated:
    series: dict[str, Array]
    hours: Array  # [calendar month, node] after the last window; none on land
    tables: BinTables | None  # after the last window


class _Accumulator:
    def __init__(self, seas: SeaStateReader) -> None:
        self._times, self._hours = seas.record.times, seas.record.hours.astype(np.float32)
        self._month = calendar_month(self._times)
        self._quantities, self._has_parts = quantities(seas), seas.has.parts
        self._resultant = np.float32(resultant(np.array(seas.spectral.spread or 0)))

    def __call__(self, batch: _NodeBatch, inputs: list[Any], check: Check) -> tuple[_Accumulated, Parts]:
        """The inputs are the batch's pieces, and its tables from the window before."""
        steps, count = batch.window.steps, _size(batch.nodes)
        pieces = [item for item in inputs if isinstance(item, Piece)]
        so_far = next((item for item in inputs if isinstance(item, BinTables)), batch.base)
        series = SeriesBuilder(batch.window, self._times[steps], count)
        for piece in pieces:
            for role, (days, highest) in piece.speeds.items():
                series.add_speeds(role, piece.numbers - batch.nodes.start, days, highest)

        packed, tables, hours = self._gathered(batch, pieces), [], np.zeros((12, count))
        rows_so_far = len(so_far.states.columns["month_share"]) // count if so_far else 0
        groups = list(batches(count, min(_STATES_AT_ONCE // max(_size(steps), rows_so_far), _NODES_AT_ONCE)))
        for several in (groups[part] for part in batches(len(groups), _GROUPS_AT_ONCE)):
            bins = self._bins(several, packed, steps, series, so_far, check)
            tables.append(BinTable.of(bins))
            if batch.window.is_last:
                hours[:, several[0].start : several[-1].stop] = _hours_at_sea(bins)

        systems = _system_table(batch, pieces, so_far, check) if self._has_parts else None
        whole = BinTables(BinTable.joined(tables), systems)
        if batch.window.is_last:
            return _Accumulated(series.values, hours, whole), {}
        return _Accumulated(series.values, hours, None), {0: whole}

    def _gathered(self, batch: _NodeBatch, pieces: list[Piece]) -> Array:
        """The packed values [quantity, node, step]."""
        first = batch.window.steps.start
        packed = np.empty((len(self._quantities), _size(batch.nodes), _size(batch.window.steps)), np.uint16)
        for piece in pieces:
            steps = slice(piece.steps.start - first, piece.steps.stop - first)
            packed[:, piece.numbers - batch.nodes.start, steps] = piece.packed
        return packed

    def _bins(
        self,
        groups: list[slice],
        packed: Array,
        steps: slice,
        series: SeriesBuilder,
        so_far: BinTables | None,
        check: Check,
    ) -> Bins:
        """Of successive groups of the batch's nodes, whose `series` are filled in on the way."""
        found, digests = [], []
        for group in groups:
            check()
            wet = np.flatnonzero(packed[0, group].max(axis=1))
            own = packed[:, group] if len(wet) == _size(group) else packed[:, group][:, wet]
            key, terms, digest = self._terms(dict(zip(self._quantities, own)), steps, series, group.start + wet)
            totals = np.zeros((_size(group), 12, 2))
            if digest:
                digests.append(digest)
                totals[wet] = series.totals(digest)
            before = so_far.states.of_nodes(group).bins if so_far else None
            found.append(tabulate(key + BINS * wet[:, None], self._month[steps], terms, totals, before))
        if digests:
            series.add(digests, dict(zip(self._quantities, packed)))
        return Bins.joined(found)

    def _terms(
        self, packed: dict[str, Array], steps: slice, series: SeriesBuilder, nodes: Array
    ) -> tuple[Array, list[Array], Digest | None]:
        """Each sea state's bin, the terms of the bins' sums, and what the series need if there are any nodes."""
        lookup, direction = _lookup(), packed["direction"].astype(np.intp)
        bins = looked_up(lookup["direction"], direction)
        for name in ("hm0", "te"):
            bins += looked_up(lookup[name], packed[name])
        hm0, te = unpack("hm0", packed["hm0"]).clip(np.float32(FLAT_CALM), np.inf), unpack("te", packed["te"])
        hours = (packed["hm0"] > 0) * self._hours[steps]
        monthly = monthly_terms(hm0, te, hours)
        height, energy, flux = (monthly[f"month_{name}"] for name in ("hm0", "hm0_squared", "hm0_squared_te"))
        directed = energy * (resultant(unpack("spread", packed["spread"])) if "spread" in packed else self._resultant)
        vector = looked_up(lookup["vector"], direction)
        terms = [hours, height, energy, flux, flux * te, directed * vector.imag, directed * vector.real]
        if "width" in packed:
            monthly["month_width"] = hours * unpack("width", packed["width"])
        if "tp" in packed:
            tp = unpack("tp", packed["tp"])
            terms += [monthly.get("month_width", 0 * hours), hours * tp, hours * tp * tp]
        if "wind_east" in packed:
            terms += _wind_terms(packed, hours)
        if not len(nodes):
            return bins, terms, None
        sector = looked_up(lookup["sector"], direction)
        return bins, terms, series.digest(nodes, packed["hm0"], sector, {"month_hours": hours, **monthly})


def _wind_terms(packed: dict[str, Array], hours: Array) -> list[Array]:
    """WIND_HOURS and the rows after it."""
    east, north = (unpack(name, packed[name]) for name in WIND_COMPONENTS)
    known, square = hours * (packed["wind_east"] > 0), east * east + north * north
    weight = -known * np.sqrt(square)  # the direction is that from which it blows
    return [known, known * square, weight * east, weight * north]


def _system_table(batch: _NodeBatch, pieces: list[Piece], so_far: BinTables | None, check: Check) -> BinTable:
    months, parts = zip(*(item for piece in pieces for item in piece.systems))
    systems, month = Systems.joined(parts), np.repeat(months, [len(part.node) for part in parts])
    order, tables = np.argsort(systems.node, kind="stable"), []
    starts = np.searchsorted(systems.node[order], np.arange(batch.nodes.start, batch.nodes.stop + 1))
    for group in batches(_size(batch.nodes), _NODES_WITH_SYSTEMS):
        check()
        rows = order[starts[group.start] : starts[group.stop]]
        key, terms = system_terms(systems[rows])
        key -= (batch.nodes.start + group.start) * BINS
        totals = sum_by(key // BINS * 12 + month[rows], terms[[ENERGY, ENERGY_TE]], 12 * _size(group))
        before = so_far.systems.of_nodes(group).bins if so_far and so_far.systems else None
        tables.append(BinTable.of(tabulate(key, month[rows], list(terms), totals.T.reshape(-1, 12, 2), before)))
    return BinTable.joined(tables)


def _hours_at_sea(bins: Bins) -> Array:
    """[month, node]. Some files write land as a height of zero."""
    nodes = len(bins.totals)
    has_waves = summed(bins.node, bins.sums[HEIGHT] > 1.01 * FLAT_CALM * bins.sums[HOURS], nodes) > 0
    return bins.month_hours.T * has_waves


def _size(part: slice) -> int:
    return int(part.stop - part.start)


@cache
def _lookup() -> dict[str, Array]:
    """What each packed value adds to the bin's number; and a direction's storm sector and north + i·east."""
    packed, none = np.arange(PACKED_VALUES), np.zeros(1)
    hm0, te, direction = (unpack_with_gaps(name, packed) for name in ("hm0", "te", "direction"))
    angle = np.radians(direction)
    return {
        "hm0": bin_of(np.nan_to_num(hm0), none, none),
        "te": bin_of(none, np.nan_to_num(te), none),
        "direction": bin_of(none, none, direction),
        "sector": sector_of(direction, STORM_SECTORS),
        "vector": np.nan_to_num(np.cos(angle) + 1j * np.sin(angle)),
    }
