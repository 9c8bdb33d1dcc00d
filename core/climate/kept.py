"""What has been worked out from a climate, kept for the next product that is made from it."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from typing import Any

from ..arrays import Array

_ROOM_FOR_NODES, _ROOM_FOR_BLOCKS = 400e6, 140e6  # bytes: some 4,000 nodes, and 30,000 cells

OfNode = dict[str, Array]


class BoundedCache:
    """Once it is full it takes no more. Products pass over a map in one order, so the newest would never serve."""

    def __init__(self, room: float) -> None:
        """In bytes."""
        self._found: dict[Hashable, Any] = {}
        self._room = room

    def get(self, key: Hashable, work_out: Callable[[], Any]) -> Any:
        """A value that has `nbytes`."""
        if (value := self._found.get(key)) is None:
            value = work_out()
            self._offer(key, value, value.nbytes)
        return value

    def of_nodes(self, what: Hashable, nodes: Array, work_out: Callable[[Array], Sequence[OfNode]]) -> list[OfNode]:
        """For each of the rising `nodes`. `work_out` is given those that are not kept."""
        found = {node: self._found.get((what, node)) for node in nodes.tolist()}
        if (missing := nodes[[values is None for values in found.values()]]).size:
            for node, values in zip(missing.tolist(), work_out(missing)):
                found[node] = values
                self._offer((what, node), values, sum(part.nbytes for part in values.values()))
        return [values for values in found.values() if values is not None]

    def _offer(self, key: Hashable, value: Any, size: int) -> None:
        if self._room > 0:
            self._found[key] = value
            self._room -= size


class Kept:
    """Each has its own room, so that a fine map's transfer does not crowd out the nodes, which cost more to redo."""

    def __init__(self) -> None:
        self.nodes = BoundedCache(_ROOM_FOR_NODES)  # their sea states and fluxes
        self.blocks = BoundedCache(_ROOM_FOR_BLOCKS)  # the approach to the map's cells


_last: dict[str, Kept] = {}


def put_by(checksum: str, kept: Kept) -> None:
    """Hold one climate's beyond its run, in place of any other's: a planner tries one what-if after another."""
    let_go()
    _last[checksum] = kept


def let_go() -> None:
    """Free what was put by."""
    _last.clear()


def taken_up(checksum: str) -> Kept:
    """What was put by for the climate file with these bytes, or else an empty one. Any other's is let go."""
    kept = _last.get(checksum, Kept())
    let_go()
    return kept
