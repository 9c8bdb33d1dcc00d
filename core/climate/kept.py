"""What has been worked out for single nodes, kept for the next product that is made from the same climate."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence

from ..arrays import Array

_ROOM = 400_000_000  # bytes: some 4,000 nodes

OfNode = dict[str, Array]


class Kept:
    """Once it is full it takes no more. Products pass over the nodes in one order, so the newest would never serve."""

    def __init__(self, room: float = _ROOM) -> None:
        self._found: dict[tuple[Hashable, int], OfNode] = {}
        self._room = room

    def get(self, what: Hashable, nodes: Array, work_out: Callable[[Array], Sequence[OfNode]]) -> list[OfNode]:
        """For each of the rising `nodes`. `work_out` is given those that are not kept."""
        found = {node: self._found.get((what, node)) for node in nodes.tolist()}
        if (missing := nodes[[values is None for values in found.values()]]).size:
            for node, values in zip(missing.tolist(), work_out(missing)):
                found[node] = values
                if self._room > 0:
                    self._found[what, node] = values
                    self._room -= sum(part.nbytes for part in values.values())
        return [values for values in found.values() if values is not None]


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
