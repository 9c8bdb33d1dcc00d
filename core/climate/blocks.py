"""The first stage of the pass: reading a block of the record, and splitting it among the node batches.

Between the stages, sea states are packed into 16-bit integers, of which zero means missing.
"""

from __future__ import annotations

from dataclasses import dataclass
from itertools import product

import numpy as np

from ..arrays import Array, batches, runs
from ..io.waves.record import TIDAL_STEPS
from ..io.waves.variables import SPEEDS
from ..parallel.executor import Check, Parts
from ..seas.reader import SeaStateReader
from ..seas.states import SeaSeries, Systems, Tally
from ..seasons import calendar_month
from .bins import pooled_systems
from .plan import Block

_SPEEDS_AT_ONCE, _STEPS_IN_THE_CACHE = 4_000_000, 512
# In m, s and degrees. Each divides the step in which WAVEWATCH III packs the quantity, so its values lose nothing.
_RESOLUTION = {"hm0": 0.001, "te": 0.001, "direction": 0.01, "spread": 0.01, "tp": 0.002, "width": 0.0001}
WIND_COMPONENTS = ("wind_east", "wind_north")
_RESOLUTION |= dict.fromkeys(WIND_COMPONENTS, 1 / 256)  # m/s
_ZERO_AT = dict.fromkeys(WIND_COMPONENTS, 2**15)  # for values that have a sign
PACKED_VALUES = 2**16


def pack(name: str, values: Array) -> Array:
    """Values of any shape in m, s, degrees or m/s as 16-bit steps of their resolution. NaN becomes 0."""
    steps = values * np.float32(1 / _RESOLUTION[name])
    steps += _ZERO_AT.get(name, 1) + 0.5
    with np.errstate(invalid="ignore"):
        packed = np.clip(steps, 1, PACKED_VALUES - 1, out=steps).astype(np.uint16)
    packed *= ~np.isnan(steps)
    return packed


def unpack(name: str, packed: Array) -> Array:
    """The inverse of `pack`, but a missing value comes out just below the least possible one, which is quicker."""
    values = packed.astype(np.float32)
    values -= _ZERO_AT.get(name, 1)
    values *= np.float32(_RESOLUTION[name])
    return values


def unpack_with_gaps(name: str, packed: Array) -> Array:
    """The inverse of `pack`, with NaN where a value is missing."""
    return np.where(packed > 0, unpack(name, packed), np.float32(np.nan))


@dataclass(frozen=True)
class Piece:
    """What one block holds of one node batch."""

    numbers: Array  # of the nodes
    steps: slice
    packed: Array  # [quantity, node, step]
    speeds: dict[str, tuple[Array, Array]]  # days, and the highest of each [day, node]
    systems: list[tuple[int, Systems]]  # each with its calendar month

    @property
    def nbytes(self) -> int:
        arrays = [self.packed, *(highest for _, highest in self.speeds.values())]
        arrays += [column for _, systems in self.systems for column in vars(systems).values()]
        return sum(array.nbytes for array in arrays)


@dataclass(frozen=True)
class BlockSummary:
    tally: Tally
    variables: list[str]
    depth_sums: Array  # [2, node] the sum of the depths, and their number


def quantities(seas: SeaStateReader) -> list[str]:
    """The names of the packed quantities: those that vary in this record."""
    spread = ["spread"] * (seas.has.spreads or seas.has.parts)
    details = ["tp"] * seas.has_own_peaks + ["width"] * seas.has.parts
    return ["hm0", "te", "direction", *spread, *details, *(WIND_COMPONENTS if seas.wind else ())]


class BlockReader:
    def __init__(self, seas: SeaStateReader) -> None:
        self._seas, self._quantities = seas, quantities(seas)
        self._speed_times = {role: seas.record.speed_times(role) for role in SPEEDS if seas.record.has_speed(role)}
        months = seas.record.times.astype("datetime64[M]")
        self._sounded = np.arange(len(months)) - np.searchsorted(months, months) < TIDAL_STEPS

    def __call__(self, task: tuple[Block, list[slice]], inputs: list[None], check: Check) -> tuple[BlockSummary, Parts]:
        """The task is a block and the node batches. The parts are pieces, by the number of their batch."""
        (block, node_batches), record, tally = task, self._seas.record, Tally()
        first, depth_sums, systems = block.steps.start, np.zeros((2, block.nodes.size)), []
        edges = np.searchsorted(block.numbers, [batch.start for batch in node_batches] + [node_batches[-1].stop])
        columns = {batch: slice(*edges[batch : batch + 2]) for batch in np.flatnonzero(np.diff(edges)).tolist()}
        packed = {  # each has its own memory, so that spilling it frees that
            batch: np.empty((len(self._quantities), own.stop - own.start, block.steps.stop - first), np.uint16)
            for batch, own in columns.items()
        }
        wind_speeds = []
        for steps in block.reads:
            check()
            record.close_idle()
            states = self._seas.sea_states(steps, block.nodes, tally)
            wind = dict(zip(WIND_COMPONENTS, self._seas.wind.at(states.times, block.nodes))) if self._seas.wind else {}
            if wind and not record.has("wind"):
                wind_speeds.append(np.sqrt(wind["wind_east"] ** 2 + wind["wind_north"] ** 2))
            for index, name in enumerate(self._quantities):
                values = pack(name, wind[name] if name in wind else self._values(name, states))
                for (batch, own), part in product(columns.items(), batches(len(values), _STEPS_IN_THE_CACHE)):
                    packed[batch][index, :, steps.start - first :][:, part] = values[part, own].T
            if states.systems:
                month = int(calendar_month(states.times[0]))
                systems.append((month, pooled_systems(states.systems, block.numbers, check)))
            if self._sounded[steps].any():
                depth_sums += record.depth_sums(states.times[self._sounded[steps]], block.nodes)

        at_hand = {"wind": np.concatenate(wind_speeds)} if wind_speeds else {}
        daily = {role: self._daily_highest(role, block, at_hand.get(role), check) for role in self._speed_times}
        speeds = {role: (days, highest) for role, (days, highest) in daily.items() if len(days)}
        pieces = {
            batch: Piece(
                block.numbers[own],
                block.steps,
                packed[batch],
                {role: (days, highest[:, own].copy()) for role, (days, highest) in speeds.items()},
                [(month, rows.of_nodes(node_batches[batch])) for month, rows in systems],
            )
            for batch, own in columns.items()
        }
        return BlockSummary(tally, list(record.used), depth_sums), pieces

    def _values(self, name: str, states: SeaSeries) -> Array:
        values: Array = getattr(states, name)
        if name == "tp":
            return np.where(np.isnan(values), states.te / self._seas.spectral.shape.te_over["tp"], values)
        return values

    def _daily_highest(self, role: str, block: Block, at_hand: Array | None, check: Check) -> tuple[Array, Array]:
        """The days, and the highest speed [day, node]. Speeds at the waves' steps, if at hand, are not read again."""
        times = self._speed_times[role][slice(*np.searchsorted(self._speed_times[role], block.period))]
        if not np.array_equal(times, self._seas.record.times[block.steps]):
            at_hand = None
        days, day = np.unique(times.astype("datetime64[D]"), return_inverse=True)
        highest = np.full((len(days), block.nodes.size), np.nan, np.float32)
        for steps in batches(len(times), _SPEEDS_AT_ONCE // block.nodes.size):
            check()
            speeds = self._seas.record.speed(role, times[steps], block.nodes) if at_hand is None else at_hand[steps]
            for own in runs(day[steps]):
                row = highest[day[steps][own.start]]
                np.fmax(row, np.fmax.reduce(speeds[own]), out=row)
        return days, highest
