"""Where each entry of a program's cone lies in a flat array.

First come the nonnegative numbers, then the second-order cones, then stacks of matrices of one order,
and last the free variables. A psd block is split into the pieces that the data connect.
"""

from __future__ import annotations

from collections.abc import Collection, Sequence
from functools import cached_property
from itertools import chain
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from exactfr._kernel.arithmetic.elements import Key
from exactfr._kernel.cones import Block
from exactfr._search.sparse.scalings import MatrixScaling, ProductScaling, Scaling, Segments, VectorScaling
from exactfr._search.sparse.wide import Indices


class Entries(NamedTuple):
    """The keys of some elements, in order. A node is a coordinate of a vector or a row of a matrix."""

    member: Indices
    first: Indices
    second: Indices


class Nodes:
    def __init__(self, cone: Sequence[Block]) -> None:
        self.cone = cone
        sizes = np.array([block.size for block in cone], np.intp)
        self.starts = np.cumsum(sizes) - sizes
        self.block = np.repeat(np.arange(len(cone)), sizes)
        self.index = np.arange(len(self.block)) - self.starts[self.block]

    def of_type(self, *types: str) -> NDArray[np.bool_]:
        return np.array([block.type in types for block in self.cone], bool)[self.block]

    def entries(self, members: Sequence[Collection[Key]]) -> Entries:
        counts = np.fromiter(map(len, members), np.intp, len(members))
        numbers = chain.from_iterable(chain.from_iterable(members))
        block, i, j = np.fromiter(numbers, np.intp, 3 * int(counts.sum())).reshape(-1, 3).T
        starts = self.starts[block]
        return Entries(np.repeat(np.arange(len(members)), counts), starts + i, starts + j)

    def pieces(self, entries: Entries, needed: NDArray[np.bool_]) -> tuple[Indices, NDArray[np.bool_]]:
        """A label for each node, and the members that are needed: those given, and all that meet a piece.

        Setting what lies between the pieces to zero keeps both sides in their cones, and the other
        members then hold by themselves. That finds sign symmetries too.
        """
        count = len(self.block)
        labels = np.arange(count)
        while True:
            needed = needed.copy()
            needed[entries.member[labels[entries.first] == labels[entries.second]]] = True
            links = needed[entries.member] & (entries.first != entries.second)
            first, second = entries.first[links], entries.second[links]
            if (labels[first] == labels[second]).all():
                return labels, needed
            graph = coo_array((np.ones(len(first)), (first, second)), shape=(count, count))
            labels = connected_components(graph, directed=False)[1].astype(np.intp)


class Layout:
    def __init__(self, nodes: Nodes, labels: Indices, free: Indices) -> None:
        """`free` lists the nodes that are free variables. Other free nodes, and zero ones, get no place."""
        self.nodes, self._labels = nodes, labels
        orders = np.bincount(labels)[labels]
        lengths = np.bincount(nodes.block)[nodes.block]
        is_curved = nodes.of_type("soc") & (lengths > 1)
        self.scalars = np.flatnonzero(nodes.of_type("nonneg", "psd", "soc") & ~is_curved & (orders == 1))
        self.curved = np.flatnonzero(is_curved)
        self.curved_sizes = lengths[is_curved & (nodes.index == 0)]
        by_piece = np.argsort(labels, kind="stable")
        self.stacks = [
            by_piece[orders[by_piece] == order].reshape(-1, order) for order in np.unique(orders[orders > 1])
        ]
        self.free = free
        self._row_start = np.full(len(labels), -1)
        self._column = np.zeros(len(labels), np.intp)
        self.size = 0  # of the part that lies in a cone
        for stack in (self.scalars[:, None], self.curved[:, None], *self.stacks):
            order = stack.shape[1]
            self._row_start[stack.ravel()] = self.size + order * np.arange(stack.size)
            self._column[stack] = np.arange(order)
            self.size += order * stack.size
        self._row_start[free] = self.size + np.arange(len(free))
        self.width = self.size + len(free)

    @property
    def is_polyhedral(self) -> bool:
        return not (self.stacks or len(self.curved))

    def holds(self, first: Indices, second: Indices) -> NDArray[np.bool_]:
        """Which entries have a place."""
        return np.asarray((self._labels[first] == self._labels[second]) & (self._row_start[first] >= 0))

    def places(self, first: Indices, second: Indices) -> Indices:
        return np.asarray(self._row_start[first] + self._column[second])

    @cached_property
    def upper(self) -> tuple[Indices, Indices]:
        """The nodes of each entry on or above a diagonal."""
        vectors = np.concatenate([self.scalars, self.curved, self.free])
        firsts, seconds = [vectors], [vectors]
        for stack in self.stacks:
            i, j = np.triu_indices(stack.shape[1])
            firsts.append(stack[:, i].ravel())
            seconds.append(stack[:, j].ravel())
        return np.concatenate(firsts), np.concatenate(seconds)

    def keys(self, first: Indices, second: Indices) -> list[Key]:
        index = self.nodes.index
        return list(zip(self.nodes.block[first].tolist(), index[first].tolist(), index[second].tolist()))

    def unit_scaling(self) -> ProductScaling:
        """The pair x = s = e."""
        parts: list[Scaling] = []
        for sizes in (np.ones_like(self.scalars), self.curved_sizes):
            if len(sizes):
                cones = Segments(sizes)
                parts.append(VectorScaling(cones, cones.identity, cones.identity))
        for stack in self.stacks:
            parts.append(
                MatrixScaling(np.tile(np.eye(stack.shape[1]), (len(stack), 1, 1)), np.ones(stack.shape))
            )
        return ProductScaling(parts)
