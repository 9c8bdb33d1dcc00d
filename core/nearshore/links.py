"""Products of an array for each point and node with a matrix of that node."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from ..arrays import Array, batches, runs

_BYTES_AT_ONCE = 1_000_000  # of the nodes' matrices, whose copies should stay in the processor's cache


class Links:
    """The nodes [point, node] that some points are interpolated from."""

    def __init__(self, node: Array) -> None:
        self._node, self._order = node, np.argsort(node, axis=None, kind="stable")
        self._shared = node[:1] if (node == node[0]).all() else node

    def of_nodes(self, values: Array) -> Array:
        """[point or 1, node, ...] from an array [node of the source, ...]."""
        return values[self._shared]

    @cached_property
    def by_node(self) -> list[tuple[int, Array, Array]]:
        """Each node, with its points and its place among each one's nodes."""
        node, order = self._node, self._order
        return [
            (node.flat[order[part.start]], *np.divmod(order[part], node.shape[1])) for part in runs(node.flat[order])
        ]

    def product(self, left: Array, right: Array) -> Array:
        """[point, node, ..., m] from `left` [point, node or 1, ..., k] and `right` [node of the source, k, m]."""
        nodes, members, places = self._groups
        rows = left.reshape(-1, *left.shape[2:]).take(members // (self._node.shape[1] // left.shape[1]), axis=0)
        rows = rows.reshape(len(nodes), -1, left.shape[-1])
        found = np.empty((*rows.shape[:2], right.shape[-1]), np.result_type(rows, right))
        for part in batches(len(nodes), _BYTES_AT_ONCE // right[0].nbytes):
            np.matmul(rows[part], right[nodes[part]], found[part])
        return found.reshape(len(members), *left.shape[2:-1], -1).take(places, axis=0)

    @cached_property
    def _groups(self) -> tuple[Array, Array, Array]:
        """Groups of one size, each with links of one node, so that all their products are one call.

        Their nodes, their links in a row, and each link's place [point, node] in that. Link 0 fills the gaps.
        """
        nodes, counts = np.unique(self._node, return_counts=True)
        size = -(-self._node.size // len(nodes))
        groups = -(-counts // size)
        gaps = size * groups - counts
        places, members = np.empty(self._node.size, int), np.zeros(size * groups.sum(), int)
        places[self._order] = np.arange(self._node.size) + np.repeat(np.cumsum(gaps) - gaps, counts)
        members[places] = np.arange(self._node.size)
        return np.repeat(nodes, groups), members, places.reshape(self._node.shape)
