"""A pair of interior points, held as its Nesterov–Todd scaling: x = G λ and Gᵀ s = λ.

In these local coordinates both points are well inside the cone, so doubles describe them however near
the boundary they are. G is taken as exact: only products with it need more precision.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import accumulate, pairwise
from typing import Self

import numpy as np

from exactfr._search import tuning
from exactfr._search.paths.sparse.wide import Wide, bilinear, joined
from exactfr._search.presolve.entries import Floats, Indices


class Scaling(ABC):
    """Vectors are flat. A matrix is laid out whole, so the inner product is the dot product."""

    point: Floats  # λ
    identity: Floats

    @abstractmethod
    def to_primal(self, local: Wide) -> Wide:
        """G z."""

    @abstractmethod
    def from_dual(self, slack: Wide) -> Wide:
        """Gᵀ s."""

    def squared(self, rows: Wide) -> Wide:
        """G Gᵀ s, for each row s."""
        return self.to_primal(self.from_dual(rows))

    @abstractmethod
    def from_primal(self, x: Floats) -> Floats:
        """G⁻¹ x."""

    @abstractmethod
    def product(self, left: Floats, right: Floats) -> Floats:
        """The Jordan product."""

    @abstractmethod
    def divided(self, z: Floats) -> Floats:
        """The u with λ∘u = z."""

    @abstractmethod
    def extremes(self, z: Floats, roughly: bool = False) -> tuple[float, float]:
        """The least and the greatest eigenvalue of z relative to λ. Rough ones are nearly always outside."""

    @abstractmethod
    def gains(self) -> Floats:
        """For each entry of a slack, about the factor by which Gᵀ magnifies an error in it."""

    @abstractmethod
    def at(self, x: Floats, s: Floats) -> Self:
        """The scaling of another pair, given in local coordinates. Raises LinAlgError outside the cone."""


class Segments:
    """Second-order cones side by side. A nonnegative number is one of size 1."""

    def __init__(self, sizes: Indices) -> None:
        self.sizes, self.heads = sizes, np.cumsum(sizes) - sizes
        self.owner = np.repeat(np.arange(len(sizes)), sizes)
        self.identity = np.zeros(len(self.owner))
        self.identity[self.heads] = 1
        self.signs = 2 * self.identity - 1  # J

    def dot(self, left: Floats, right: Floats) -> Floats:
        return np.add.reduceat(left * right, self.heads, axis=-1)

    def wide_dot(self, left: Wide, right: Wide) -> Wide:
        def sizes(z: Floats) -> Floats:
            return np.maximum.reduceat(np.abs(z), self.heads, axis=-1)[..., self.owner]

        depth = max(left.depth, right.depth)
        return bilinear(self.dot, left.sliced(depth, sizes), right.sliced(depth, sizes))

    def tail_norms(self, z: Floats) -> Floats:
        return np.sqrt(self.dot(z, z - z * self.identity))

    def determinants(self, z: Floats) -> Floats:
        heads, tails = z[self.heads], self.tail_norms(z)
        if not (heads > tails).all():
            raise np.linalg.LinAlgError
        return np.asarray((heads - tails) * (heads + tails))


class VectorScaling(Scaling):
    """G = 2 v vᵀ - det(v) J in each second-order cone."""

    def __init__(self, cones: Segments, v: Floats, point: Floats) -> None:
        self.cones, self.v, self.point, self.identity = cones, v, point, cones.identity
        self._determinants = cones.wide_dot(Wide([v], 2), Wide([v * cones.signs], 2)).near
        if not (self._determinants > 0).all():
            raise np.linalg.LinAlgError
        self.diagonal = -self._determinants[cones.owner] * cones.signs

    def to_primal(self, local: Wide) -> Wide:
        if len(self.v) == len(self._determinants):
            return local * self._determinants
        along = self.cones.wide_dot(Wide([self.v], 0), local)
        return along[..., self.cones.owner] * (2 * self.v) + local * self.diagonal

    def from_dual(self, slack: Wide) -> Wide:
        return self.to_primal(slack)

    def from_primal(self, x: Floats) -> Floats:
        cones, mirror = self.cones, self.v * self.cones.signs
        return (2 * mirror * cones.dot(mirror, x)[cones.owner] + self.diagonal * x) / self.diagonal**2

    def product(self, left: Floats, right: Floats) -> Floats:
        heads, owner = self.cones.heads, self.cones.owner
        result: Floats = left[heads][owner] * right + right[heads][owner] * left
        result[heads] = self.cones.dot(left, right)
        return result

    def divided(self, z: Floats) -> Floats:
        cones, point = self.cones, self.point
        first = cones.dot(point * cones.signs, z) / cones.determinants(point)
        result: Floats = (z - first[cones.owner] * point) / point[cones.heads][cones.owner]
        result[cones.heads] = first
        return result

    def extremes(self, z: Floats, roughly: bool = False) -> tuple[float, float]:
        cones = self.cones
        size = np.sqrt(cones.determinants(self.point))
        unit = self.point / size[cones.owner]
        middle = cones.dot(unit * cones.signs, z)
        shares = (middle + z[cones.heads]) / (unit[cones.heads] + 1)
        radius = cones.tail_norms(z - shares[cones.owner] * unit)
        return float(((middle - radius) / size).min()), float(((middle + radius) / size).max())

    def gains(self) -> Floats:
        return self.cones.dot(self.v, self.v)[self.cones.owner]

    def at(self, x: Floats, s: Floats) -> VectorScaling:
        cones, owner, heads = self.cones, self.cones.owner, self.cones.heads
        # Determinants and <x, s> are read in local coordinates, where nothing cancels.
        x_size, s_size = np.sqrt(cones.determinants(x)), np.sqrt(cones.determinants(s))
        gamma = np.sqrt((1 + cones.dot(x, s) / (x_size * s_size)) / 2)
        x = self.to_primal(Wide([x], 0)).near / (x_size * self._determinants)[owner]
        s = self.from_primal(s) * (self._determinants / s_size)[owner]
        middle = (x + cones.signs * s) / (2 * gamma)[owner]
        stretch = self._determinants * np.sqrt(x_size / s_size)
        v = (middle + cones.identity) * np.sqrt(stretch / (2 * middle[heads] + 2))[owner]
        point = (gamma + s[heads])[owner] * x + (gamma + x[heads])[owner] * s
        point /= (x[heads] + s[heads] + 2 * gamma)[owner]
        point[heads] = gamma
        return VectorScaling(cones, v, point * np.sqrt(x_size * s_size)[owner])


class MatrixScaling(Scaling):
    """G Z Gᵀ in each of a stack of psd blocks of one order. λ is diagonal."""

    def __init__(self, factor: Floats, values: Floats) -> None:
        self.factor, self.values = factor, values
        self.identity = np.broadcast_to(np.eye(factor.shape[-1]), factor.shape).ravel()
        self.point = (self._stack(self.identity) * values[:, None]).ravel()

    def _stack(self, z: Floats) -> Floats:
        return z.reshape(self.factor.shape)

    def _congruent(self, factor: Floats, z: Wide) -> Wide:
        return (factor @ z.each(self._stack) @ factor.mT).each(np.ravel)

    def to_primal(self, local: Wide) -> Wide:
        return self._congruent(self.factor, local)

    def from_dual(self, slack: Wide) -> Wide:
        local = self._congruent(self.factor.mT, slack).near
        return Wide([self._symmetric(self._stack(local))], slack.depth)

    def squared(self, rows: Wide) -> Wide:
        weight = Wide([self.factor], rows.depth) @ self.factor.mT
        stacks = rows.each(lambda term: term.reshape(-1, *self.factor.shape))
        return (weight @ stacks @ weight).each(lambda term: term.reshape(rows.near.shape))

    @staticmethod
    def _symmetric(stack: Floats) -> Floats:
        total = stack + stack.mT
        total *= 0.5
        return total.ravel()

    @cached_property
    def inverse(self) -> Floats:
        return np.asarray(np.linalg.inv(self.factor), float)

    def from_primal(self, x: Floats) -> Floats:
        return self._congruent(self.inverse, Wide([x], 0)).near

    def product(self, left: Floats, right: Floats) -> Floats:
        return self._symmetric(self._stack(left) @ self._stack(right))

    def divided(self, z: Floats) -> Floats:
        halves = self.values / 2
        return (self._stack(z) / (halves[:, None] + halves[:, :, None])).ravel()

    def extremes(self, z: Floats, roughly: bool = False) -> tuple[float, float]:
        roots = self.values**-0.5
        relative = self._stack(z) * roots[:, None] * roots[:, :, None]
        is_long = roughly and relative.shape[-1] > 5 * tuning.LANCZOS_STEPS
        values = np.array(list(map(_lanczos, relative))) if is_long else np.linalg.eigvalsh(relative)
        return float(values.min()), float(values.max())

    def gains(self) -> Floats:
        lengths = np.linalg.norm(self.factor, axis=-1)
        return np.ravel(lengths[:, None] * lengths[:, :, None])

    def at(self, x: Floats, s: Floats) -> MatrixScaling:
        root = np.linalg.cholesky(self._stack(x))
        squares, vectors = np.linalg.eigh(root.mT @ self._stack(s) @ root)
        if not squares.min() > 0:
            raise np.linalg.LinAlgError
        return MatrixScaling(self.factor @ (root @ (vectors * squares[:, None] ** -0.25)), np.sqrt(squares))


class ProductScaling(Scaling):
    def __init__(self, parts: Sequence[Scaling]) -> None:
        self.parts = parts
        self.spans = [slice(*ends) for ends in pairwise([0, *accumulate(len(p.point) for p in parts)])]
        self.point = _flat([part.point for part in parts])
        self.identity = _flat([part.identity for part in parts])

    def __iter__(self) -> Iterator[tuple[Scaling, slice]]:
        return zip(self.parts, self.spans)

    def to_primal(self, local: Wide) -> Wide:
        return joined([part.to_primal(local[span]) for part, span in self])

    def from_dual(self, slack: Wide) -> Wide:
        return joined([part.from_dual(slack[span]) for part, span in self])

    def from_primal(self, x: Floats) -> Floats:
        return _flat([part.from_primal(x[span]) for part, span in self])

    def product(self, left: Floats, right: Floats) -> Floats:
        return _flat([part.product(left[span], right[span]) for part, span in self])

    def divided(self, z: Floats) -> Floats:
        return _flat([part.divided(z[span]) for part, span in self])

    def extremes(self, z: Floats, roughly: bool = False) -> tuple[float, float]:
        lows, highs = zip(*(part.extremes(z[span], roughly) for part, span in self))
        return min(lows), max(highs)

    def gains(self) -> Floats:
        return _flat([part.gains() for part in self.parts])

    def at(self, x: Floats, s: Floats) -> ProductScaling:
        return ProductScaling([part.at(x[span], s[span]) for part, span in self])


def _lanczos(matrix: Floats) -> tuple[float, float]:
    """The extreme Ritz values, each moved outwards by its residual."""
    basis, images = np.zeros((2, tuning.LANCZOS_STEPS, len(matrix)))
    vector = np.zeros(len(matrix))
    for k, noise in enumerate(np.random.default_rng(0).standard_normal(basis.shape)):
        vector = vector + 1e-10 * noise  # the start, and a way out of an invariant subspace
        for _ in range(2):
            vector = vector - (basis @ vector) @ basis
            vector /= np.linalg.norm(vector)
        basis[k] = vector
        images[k] = vector = matrix @ vector
    values, vectors = np.linalg.eigh(basis @ images.T)
    ends = vectors[:, [0, -1]].T
    low, high = np.linalg.norm(ends @ images - values[[0, -1], None] * (ends @ basis), axis=1)
    return float(values[0] - low), float(values[-1] + high)


def _flat(pieces: Sequence[Floats]) -> Floats:
    return pieces[0] if len(pieces) == 1 else np.concatenate(pieces)
