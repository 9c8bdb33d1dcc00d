"""The chunk plan: tasks that read each chunk of a record once, and need the same memory whatever its size.

Files give many nodes at a few steps, or the reverse, while accumulating is quickest over many steps of a few nodes. So
the nodes are cut into strips and the months into time windows. Each window of a strip is read in blocks that follow
the files' chunks, and then accumulated in batches of nodes. The plan does not depend on the executor, so neither does
the climate.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..arrays import Array, batches, runs
from ..io.waves.fields import Chunk
from ..io.waves.variables import SPECTRA
from ..io.waves.windows import Selection
from ..seas.reader import SeaStateReader
from .layout import NODES_IN_A_CHUNK

# In sea states. A read fits the processor's last cache, and a small strip the memory.
_READ, _LONGEST_READ, _BLOCK = 2_000_000, 4_000_000, 2_000_000
_NODE_BATCH, _STRIP, _WINDOW = 4_000_000, 32_000_000, 200_000_000
# Each window ends in merging its tables with the earlier ones, which costs as much as a few thousand steps.
_FEWEST_STEPS, _MOST_STEPS = 8192, 32768
_MOST_TASKS = 128  # node batches in a window, and about as many blocks: each hands a piece to every batch
_FILES_IN_A_READ = 8
_WEIGHT_OF_PARTS = 8  # a sea state with partitions or a spectrum counts as this many
_NODES_WITH_SPECTRA = 1600


@dataclass(frozen=True)
class Block:
    """What one task reads."""

    nodes: Selection
    numbers: Array  # of these nodes, rising
    reads: list[slice]  # the record's steps, as many at a time as are read at once
    period: Array  # its start and end, which reach into the gaps on either side: a buoy may measure wind there

    @property
    def steps(self) -> slice:
        """All its steps, as indices of the record's times."""
        return slice(self.reads[0].start, self.reads[-1].stop)


@dataclass(frozen=True)
class TimeWindow:
    """Whole months of the record that are accumulated together."""

    steps: slice
    days: Array  # all, with or without steps
    is_first: bool
    is_last: bool

    @property
    def months(self) -> Array:
        """The months [month] that it touches, as datetime64[M]."""
        return np.unique(self.days.astype("datetime64[M]"))


class ChunkPlan:
    def __init__(self, seas: SeaStateReader, nodes: Selection, base_steps: int = 0) -> None:
        """`base_steps` counts those of a base climate, whose tables each node batch must hold too."""
        self._times, self._nodes, self._base_steps = seas.record.times, nodes, min(base_steps, _MOST_STEPS)
        self._weight = _WEIGHT_OF_PARTS if seas.has.parts else 1
        self._files, self._chunks, chunk = seas.record.storage()
        self._months = self._times.astype("datetime64[M]").astype(np.int64)
        self._breaks = self._files // _FILES_IN_A_READ
        if seas.has.parts or seas.spectral.calibration:
            self._breaks = self._breaks + self._months
        self._chunk_steps = max(run.stop - run.start for run in runs(self._chunks))
        self._most_nodes = nodes.size
        if seas.record.has(*SPECTRA):
            chunk, self._most_nodes = Chunk(chunk.steps, 1, 1), _NODES_WITH_SPECTRA

        # Nodes that are no block count as rows of one.
        rows, columns = seas.record.layout.stored(nodes)
        self._rows, self._columns = rows // chunk.rows, columns // chunk.columns
        if nodes.within is not None:
            row, column = np.divmod(nodes.within, len(columns))
            self._rows, self._columns = self._rows[row] if len(rows) > 1 else self._columns[column], np.zeros(1, int)
        self._width = len(self._columns)
        narrowest = max(run.stop - run.start for run in runs(self._rows)) * self._width
        steps = int(np.clip(_WINDOW // narrowest, _FEWEST_STEPS, _MOST_STEPS)) // self._weight
        self._window_steps = min(max(steps, 4 * self._chunk_steps), len(self._times))

    def strips(self) -> list[slice]:
        """Ranges of nodes, each of whole rows of chunks."""
        rows = _joined(self._rows, _STRIP // (self._weight * self._window_steps * self._width))
        return [slice(part.start * self._width, part.stop * self._width) for part in rows]

    def windows(self) -> list[TimeWindow]:
        """The record in runs of whole months, in order."""
        stretches, days = _joined(self._months, self._window_steps), self._times.astype("datetime64[D]")
        firsts = [days[steps.start].astype("datetime64[M]").astype(days.dtype) for steps in stretches[1:]]
        edges = [days[0], *firsts, days[-1] + np.timedelta64(1, "D")]
        return [
            TimeWindow(steps, np.arange(first, end), steps.start == 0, steps.stop == len(days))
            for steps, first, end in zip(stretches, edges, edges[1:])
        ]

    def node_batches(self, strip: slice) -> list[slice]:
        """Ranges of the strip's nodes, which end where the climate file's chunks do."""
        steps = max(self._weight * self._window_steps, self._base_steps)
        nodes = max(_NODE_BATCH // steps, (strip.stop - strip.start) // _MOST_TASKS)
        size = NODES_IN_A_CHUNK * (nodes // NODES_IN_A_CHUNK + 1)
        edges = [strip.start, *range((strip.start // size + 1) * size, strip.stop, size), strip.stop]
        return [slice(start, stop) for start, stop in zip(edges, edges[1:])]

    def blocks(self, strip: slice, window: TimeWindow) -> list[Block]:
        """The reads that cover a strip of nodes over a time window, along the files' chunks."""
        steps = window.steps
        states = max(_BLOCK // self._weight, (strip.stop - strip.start) * (steps.stop - steps.start) // _MOST_TASKS)
        tiles = list(self._tiles(strip, min(states // self._chunk_steps, self._most_nodes)))
        size = max(tile.size for tile, _ in tiles)
        spans = self._as_stored(states // size, steps)
        edges = np.array([*self._times[[span.start for span in spans]], window.days[-1] + np.timedelta64(1, "D")])
        edges[0] = window.days[0]
        return [
            Block(tile, numbers, self._reads(span, size), edges[index : index + 2])
            for index, span in enumerate(spans)
            for tile, numbers in tiles
        ]

    def _tiles(self, strip: slice, most: int) -> Iterator[tuple[Selection, Array]]:
        nodes, width = self._nodes, self._width
        for rows in _joined(self._rows, most // width, slice(strip.start // width, strip.stop // width)):
            for columns in _joined(self._columns, most // (rows.stop - rows.start)):
                numbers = (np.r_[rows][:, None] * width + np.r_[columns]).ravel()
                if nodes.within is None:
                    yield Selection(nodes.rows[rows], nodes.columns[columns]), numbers
                else:
                    yield Selection.of_points(*nodes.points(numbers)), numbers

    def _reads(self, span: slice, nodes: int) -> list[slice]:
        weight = nodes * self._weight
        return [
            _shifted(part, chunks.start)
            for unbroken in _joined(self._breaks, 0, span)
            for chunks in self._as_stored(_READ // weight, unbroken)
            for part in batches(chunks.stop - chunks.start, _LONGEST_READ // weight)
        ]

    def _as_stored(self, most: int, steps: slice) -> list[slice]:
        """Stretches of at most so many steps: whole files, or else whole chunks. Each visit to a file has its cost."""
        return [part for files in _joined(self._files, most, steps) for part in _joined(self._chunks, most, files)]


def _joined(labels: Array, most: int, within: slice = slice(0, None)) -> list[slice]:
    """The runs of equal labels, joined into stretches of at most this length where they are shorter."""
    labels, edges = labels[within], [0]
    ends = np.r_[np.flatnonzero(labels[1:] != labels[:-1]) + 1, len(labels)]
    while edges[-1] < len(labels):
        following, beyond = np.searchsorted(ends, [edges[-1], edges[-1] + most], "right")
        edges.append(int(ends[max(following, beyond - 1)]))
    return [_shifted(slice(start, stop), within.start) for start, stop in zip(edges, edges[1:])]


def _shifted(part: slice, by: int) -> slice:
    return slice(part.start + by, part.stop + by)
