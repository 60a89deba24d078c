"""Facial reduction by guesswork: doubles show each kernel, and lattice reduction makes it rational.

A tight inequality has no definite Gram matrix, so nothing can be rounded until the face is known exactly.
A wrong guess only loses a proof.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from flint import fmpq_mpoly, fmpz_mat

from exactfr._algebra.polynomials import Monomial, times
from exactfr._polynomials.identities.combinations import Array
from exactfr._polynomials.identities.interior import centre
from exactfr._polynomials.identities.system import System
from exactfr._polynomials.identities.templates import Block

_MOST_ROUNDS = 12
_CLEAR_GAP = 12


class Part(NamedTuple):
    """A block on a face. Its squares are in the polynomials whose integer coefficients are `basis`'s rows."""

    block: Block
    basis: Array
    tensor: Array  # (monomial, i, j): the coefficient in the facts' product times polynomials i and j
    scale: float  # brings the tensor to size 1

    def polynomials(self, system: System) -> list[fmpq_mpoly]:
        rows = ({m: int(q) for m, q in zip(self.block.monomials, row) if q} for row in self.basis.tolist())
        return list(map(system.context.from_dict, rows))

    def within(self, rows: Array) -> Part:
        return Part(self.block, rows @ self.basis, rows @ self.tensor @ rows.T, self.scale)


class Stuck(Exception):
    """There seem to be Gram matrices, but doubles do not show them exactly."""


class Coefficients:
    """The equations on the Gram matrices, one for each monomial, without the rows that signs force to 0."""

    def __init__(self, system: System, blocks: Sequence[Block]) -> None:
        self._blocks, self._tables = blocks, list[Array]()
        rows: dict[object, int] = {}
        places, equations, values, self._count = [], [], list[float](), 0
        for factors, monomials in blocks:
            product, sums = system.product(factors), dict[Monomial, int]()
            table = [[sums.setdefault(times(m, n), len(sums)) for n in monomials] for m in monomials]
            self._tables.append(np.array(table) + self._count)
            for place, monomial in enumerate(sums, self._count):
                image = system.ideal.remainder(product * system.context.term(exp_vec=monomial))
                places += [place] * len(image)
                equations += [rows.setdefault(m, len(rows)) for m in image.monoms()]
                values += map(float, image.coeffs())
            self._count += len(sums)
        self._places, self._equations = np.array(places, dtype=int), np.array(equations, dtype=int)
        self._values = np.array(values)
        self._kept = [np.arange(len(monomials)) for _, monomials in blocks]
        while self._prune(len(rows)):
            pass

    def _prune(self, equations: int) -> bool:
        """If only diagonal entries meet in an equation, all with one sign, they are 0: Newton's polytope."""
        on, off = np.zeros(self._count, dtype=bool), np.zeros(self._count, dtype=bool)
        for table, kept in zip(self._tables, self._kept):
            on[table[kept, kept]] = True
            if len(kept) > 1:
                off[table[kept[:, None], kept][kept[:, None] < kept]] = True
        live = (on | off)[self._places]
        self._places, self._equations, self._values = (
            self._places[live],
            self._equations[live],
            self._values[live],
        )
        rises, falls = np.zeros((2, equations), dtype=bool)
        rises[self._equations[off[self._places] | (self._values > 0)]] = True
        falls[self._equations[off[self._places] | (self._values < 0)]] = True
        doomed = np.zeros(self._count, dtype=bool)
        doomed[self._places[(rises != falls)[self._equations]]] = True
        self._kept = [kept[~doomed[table[kept, kept]]] for table, kept in zip(self._tables, self._kept)]
        return bool(doomed.any())

    @property
    def blocks(self) -> list[Block]:
        kept = (
            block._replace(monomials=tuple(block.monomials[k] for k in ks))
            for block, ks in zip(self._blocks, self._kept)
        )
        return [block for block in kept if block.monomials]

    @property
    def equations(self) -> int:
        return len(set(self._equations.tolist()))

    def parts(self) -> list[Part]:
        used, equations = np.unique(self._equations, return_inverse=True)
        parts = []
        tables = (table[kept[:, None], kept] for table, kept in zip(self._tables, self._kept) if len(kept))
        for block, table in zip(self.blocks, tables):
            low, high = np.searchsorted(self._places, [table.min(), table.max() + 1])
            images = np.zeros((len(used), table.max() + 1 - table.min()))
            images[equations[low:high], self._places[low:high] - table.min()] = self._values[low:high]
            size = np.linalg.norm(images[:, table.diagonal() - table.min()], axis=0).mean()
            parts.append(Part(block, np.eye(len(table)), images[:, table - table.min()], 1 / (size or 1)))
        return parts


def minimal_face(
    parts: Sequence[Part], is_wanted: Callable[[Block], bool], deadline: float
) -> tuple[list[Part], list[Array]] | None:
    """A rational face with a wanted block, and definite Gram matrices on it. Raises Stuck."""
    for rounds in range(_MOST_ROUNDS):
        if not any(is_wanted(part.block) for part in parts):
            return None
        # In these frames each basis is orthonormal.
        frames = [np.linalg.inv(np.linalg.cholesky(part.basis @ part.basis.T)) for part in parts]
        found = centre([p.scale * frame @ p.tensor @ frame.T for p, frame in zip(parts, frames)], deadline)
        if found is None:
            if rounds:
                raise Stuck
            return None
        if found.margin:
            return list(parts), [p.scale * f.T @ x @ f for p, f, x in zip(parts, frames, found.matrices)]
        spectra = list(map(np.linalg.eigh, found.matrices))
        if all(values[-1] < found.gap**0.6 for p, (values, _) in zip(parts, spectra) if is_wanted(p.block)):
            return None
        ranges = [
            _rational_range(part.basis, values, np.linalg.solve(frame, vectors), found.gap)
            for part, frame, (values, vectors) in zip(parts, frames, spectra)
        ]
        if all(rows is None or len(rows) == len(part.basis) for part, rows in zip(parts, ranges)):
            if all(rows is not None for rows in ranges):
                break
            ranges = [np.zeros(0) if rows is None else rows for rows in ranges]
        parts = [
            p if rows is None else p.within(rows)
            for p, rows in zip(parts, ranges)
            if rows is None or len(rows)
        ]
    raise Stuck


def _rational_range(basis: Array, values: Array, forms: Array, gap: float) -> Array | None:
    """Short integer combinations of the basis that span the rational part of a Gram matrix's range.

    Column k of `forms` gives each basis vector's component along eigenvector k. None means no clear guess.
    """
    order, values = len(values), np.maximum(values, 1e-17)
    if not (surely_zero := int((values < gap**0.6).sum())):
        return np.eye(order)
    if surely_zero == order:
        return np.zeros((0, order))
    # Eigenvalues that vanish more slowly may be counted too: a cut is the more accurate, the wider it is.
    cuts = [k for k in range(surely_zero, order) if values[k - 1] < gap**0.3]
    best, clearest = None, float(_CLEAR_GAP)
    for cut in sorted(cuts, key=lambda k: values[k - 1] / values[k])[:2]:
        for power in (0.5, 0.75, 0.33):
            weight = (values[cut] / values[cut - 1]) ** power
            rows, clearness = _short_vectors(basis, weight * forms[:, :cut])
            if clearness > clearest:
                best, clearest = rows, clearness
            if clearest > _CLEAR_GAP**2:
                return best
    return best


def _short_vectors(basis: Array, penalties: Array) -> tuple[Array, float]:
    """The vectors of a reduced basis that come before the widest jump in length, and that jump."""
    lattice = np.hstack([basis, penalties])
    rows = _reducing(64 * lattice)
    lengths = np.abs(np.linalg.qr((rows @ lattice).T).R.diagonal())
    most = len(basis) - penalties.shape[1]
    jumps = [lengths[k:].min() / lengths[:k].max() for k in range(1, most + 1)]
    rows = rows[: int(np.argmax(jumps)) + 1]
    return _reducing(rows @ basis) @ rows, max(jumps)


def _reducing(lattice: Array) -> Array:
    """The integer matrix that takes the rows, rounded, to a reduced basis."""
    _, change = fmpz_mat(np.rint(lattice).astype(np.int64).tolist()).lll(True)
    return np.array([list(map(int, row)) for row in change.tolist()], dtype=float)
