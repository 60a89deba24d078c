"""Where each entry of a program's cone lies in a flat array.

First come the nonnegative numbers, then the second-order cones, then stacks of matrices of one order,
and last the free variables.
"""

from __future__ import annotations

from collections.abc import Collection, Sequence
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from exactfr._kernel.arithmetic.elements import Key
from exactfr._kernel.cones import Block
from exactfr._search.paths.sparse.scalings import (
    MatrixScaling,
    ProductScaling,
    Scaling,
    Segments,
    VectorScaling,
)
from exactfr._search.presolve.entries import Indices, Nodes


class Layout:
    def __init__(self, cone: Sequence[Block], free: Collection[Key]) -> None:
        """For a cone that is split already. Other free variables than these get no place."""
        self.nodes = nodes = Nodes(cone)
        self.scalars, self.curved = (np.flatnonzero(nodes.of_type(kind)) for kind in ("nonneg", "soc"))
        self.curved_sizes = np.array([size for kind, size in cone if kind == "soc"], np.intp)
        orders = np.where(nodes.of_type("psd"), nodes.sizes[nodes.block], 0)
        self.stacks = [
            np.flatnonzero(orders == order).reshape(-1, order) for order in np.unique(orders[orders > 0])
        ]
        self.free = np.array([nodes.starts[k] + i for k, i, _ in free], np.intp)
        self._row_start = np.full(len(orders), -1)
        self._column = np.zeros(len(orders), np.intp)
        self.size = 0  # of the part that lies in a cone
        for stack in (self.scalars[:, None], self.curved[:, None], *self.stacks):
            order = stack.shape[1]
            self._row_start[stack.ravel()] = self.size + order * np.arange(stack.size)
            self._column[stack] = np.arange(order)
            self.size += order * stack.size
        self._row_start[self.free] = self.size + np.arange(len(free))
        self.width = self.size + len(free)

    def holds(self, nodes: Indices) -> NDArray[np.bool_]:
        """Which have a place."""
        return np.asarray(self._row_start[nodes] >= 0)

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
