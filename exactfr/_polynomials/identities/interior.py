"""The most interior point of a cone of Gram matrices, in doubles.

The program is: maximise λ with X ⪰ λI, A(X) = 0 and the trace of I. It and its dual are strictly feasible
whatever A is. If λ < 0 only X = 0 is left; if λ = 0 the iterates tend to the inside of the minimal face.
These programs are small and many, so the method needs numpy alone, which loads in a third of a solver's time.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from exactfr._polynomials.doubles import Array
from exactfr._polynomials.tuning import tolerances


class Centre(NamedTuple):
    matrices: list[Array]
    margin: float  # the least eigenvalue if that is surely positive, else 0
    gap: float  # eigenvalues that vanish in the limit are about this, or a root of it


def centre(tensors: Sequence[Array]) -> Centre | None:
    """Each tensor is a block's part of A, of shape (equations, n, n). None means that only 0 is left."""
    layout = _GramStacks([tensor.shape[1] for tensor in tensors])
    rows = layout.packed([np.stack([tensors[k] for k in group], axis=1) for group in layout.groups])
    _, values, rows = np.linalg.svd(rows, full_matrices=False)
    rows = rows[values > tolerances.SINGULAR]
    unit = layout.packed(layout.identities())
    start = unit - rows @ unit @ rows
    if start @ unit < tolerances.NEGATIVE_MARGIN:
        return None
    start *= layout.order / (start @ unit)
    least = min(np.linalg.eigvalsh(stack).min() for stack in layout.unpacked(start))
    if least > tolerances.WIDE_MARGIN:
        return Centre(layout.in_given_order(layout.unpacked(start)), least, 0)
    path = _MarginPath(layout, rows, start + (1 - 1.5 * least) * unit)
    try:
        for _ in range(tolerances.MOST_STEPS):
            low, high = path.margins()
            if high < -tolerances.NEGATIVE_MARGIN:
                return None
            is_positive = low > max(tolerances.POSITIVE_MARGIN, tolerances.ERROR_FACTOR * path.error)
            if is_positive and high < tolerances.NEAR_BEST * low:
                return Centre(path.matrices(low), low, path.gap)
            if path.gap < tolerances.LEAST_GAP or path.step(is_centring=False) < tolerances.STALLED_STEP:
                break
        # Off the central path, eigenvectors are only good to the square root of the gap.
        path.step(is_centring=True)
        path.step(is_centring=True)
    except np.linalg.LinAlgError:
        pass
    return Centre(path.matrices(0), 0, path.gap)


class _GramStacks:
    """Blocks of one order are stacked, to be worked on at once. Packed, all make one vector."""

    def __init__(self, orders: Sequence[int]) -> None:
        self.order, self.sizes = sum(orders), sorted(set(orders))
        self.groups = [[k for k, order in enumerate(orders) if order == size] for size in self.sizes]
        self._upper = [np.triu_indices(size) for size in self.sizes]
        self._weights = [np.where(i == j, 1, np.sqrt(2)) for i, j in self._upper]

    def identities(self) -> list[Array]:
        return [np.tile(np.eye(size), (len(group), 1, 1)) for size, group in zip(self.sizes, self.groups)]

    def packed(self, stacks: Sequence[Array]) -> Array:
        parts = (stack[..., i, j] * w for stack, (i, j), w in zip(stacks, self._upper, self._weights))
        return np.concatenate([p.reshape(*p.shape[:-2], p.shape[-2] * p.shape[-1]) for p in parts], axis=-1)

    def unpacked(self, vector: Array) -> list[Array]:
        stacks, start, lead = [], 0, vector.shape[:-1]
        for size, group, (i, j), weights in zip(self.sizes, self.groups, self._upper, self._weights):
            part = vector[..., start : (start := start + len(group) * len(i))].reshape(
                *lead, len(group), len(i)
            )
            stacks.append(stack := np.empty((*lead, len(group), size, size)))
            stack[..., i, j] = stack[..., j, i] = part / weights
        return stacks

    def in_given_order(self, stacks: Sequence[Array]) -> list[Array]:
        found = {k: matrix for group, stack in zip(self.groups, stacks) for k, matrix in zip(group, stack)}
        return [found[k] for k in range(len(found))]


class _MarginPath:
    """With Y = X - λI: minimise tr Y. Mehrotra's steps in Nesterov and Todd's scaling.

    Iterates are kept as Y = G V Gᵀ and Z = G⁻ᵀ V G⁻¹ with V diagonal, so small eigenvalues keep digits.
    """

    def __init__(self, layout: _GramStacks, rows: Array, start: Array) -> None:
        self._layout, self._unit = layout, layout.packed(layout.identities())
        self._b = -rows @ self._unit
        self._rows = rows + np.outer(self._b, self._unit) / layout.order
        self._stacks = layout.unpacked(self._rows)
        self._y, self.error = np.zeros(len(rows)), 0.0
        self._frames = layout.identities()
        self._move(layout.unpacked(start), layout.identities())

    def margins(self) -> tuple[float, float]:
        trace = sum((frame**2 * v[:, None, :]).sum() for frame, v in zip(self._frames, self._values))
        return 1 - trace / self._layout.order, 1 - self._b @ self._y / self._layout.order

    def matrices(self, shift: float) -> list[Array]:
        stacks = [
            (g * v[:, None, :]) @ g.mT + shift * np.eye(g.shape[1])
            for g, v in zip(self._frames, self._values)
        ]
        return self._layout.in_given_order(stacks)

    def step(self, is_centring: bool) -> float:
        layout, values = self._layout, self._values
        rows = layout.packed([g.mT @ stack @ g for g, stack in zip(self._frames, self._stacks)])
        diagonals = [v[:, :, None] * np.eye(v.shape[1]) for v in values]
        point = layout.packed(diagonals)
        slack = layout.unpacked(self._unit - self._y @ self._rows)
        drift = layout.packed([g.mT @ z @ g for g, z in zip(self._frames, slack)]) - point
        if self.gap > tolerances.NORMAL_GAP:
            inverse = np.linalg.inv(np.linalg.cholesky(rows @ rows.T).T)
            columns = rows.T @ inverse
        else:
            columns, root = np.linalg.qr(rows.T)
            inverse = np.linalg.inv(root)

        def direction(total: Array) -> tuple[Array, list[Array], list[Array]]:
            dy, dx = np.zeros(len(rows)), total - drift
            for _ in range(2):
                more = (self._b - rows @ (point + dx)) @ inverse
                dy, dx = dy + inverse @ more, dx + columns @ more
            return dy, layout.unpacked(dx), layout.unpacked(total - dx)

        target, bend = self.gap, 0 * point
        if not is_centring:
            _, dx, dz = direction(-point)
            target *= max(tolerances.LEAST_CENTRING, (1 - min(self._room(dx), self._room(dz), 1)) ** 2)
            bend = layout.packed(
                [(x @ z + z @ x) / (v[:, :, None] + v[:, None, :]) for x, z, v in zip(dx, dz, values)]
            )
        reciprocal = np.divide(1, point, out=np.zeros_like(point), where=point > 0)
        dy, dx, dz = direction(target * reciprocal - point - bend)
        primal, dual = (min(1, tolerances.TO_BOUNDARY * self._room(change)) for change in (dx, dz))
        self._move(
            [v + primal * x for v, x in zip(diagonals, dx)], [v + dual * z for v, z in zip(diagonals, dz)]
        )
        self._y += dual * dy
        self.error = float(np.linalg.norm(self._b - rows @ (point + primal * layout.packed(dx))))
        return max(primal, dual)

    def _room(self, changes: Sequence[Array]) -> float:
        scaled = (change / np.sqrt(v[:, :, None] * v[:, None, :]) for change, v in zip(changes, self._values))
        return 1 / max(
            tolerances.NEGATIVE_MARGIN, *(-float(np.linalg.eigvalsh(stack).min()) for stack in scaled)
        )

    def _move(self, primal: Sequence[Array], dual: Sequence[Array]) -> None:
        frames, values = [], []
        for frame, x, z in zip(self._frames, primal, dual):
            left = np.linalg.cholesky(x)
            _, v, right = np.linalg.svd(np.linalg.cholesky(z).mT @ left)
            frames.append(frame @ left @ right.mT / np.sqrt(v)[:, None, :])
            values.append(v)
        self._frames, self._values = frames, values
        self.gap = float(sum((v**2).sum() for v in values) / self._layout.order)
