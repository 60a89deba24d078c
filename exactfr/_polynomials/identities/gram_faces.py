"""Facial reduction by guesswork: doubles show each kernel, and lattice reduction makes it rational.

A tight inequality has no definite Gram matrix, so nothing can be rounded until the face is known exactly.
A wrong guess only loses a proof.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from flint import fmpz_mat

from exactfr._polynomials.doubles import Array
from exactfr._polynomials.identities.coefficients import Part
from exactfr._polynomials.identities.interior import centre
from exactfr._polynomials.identities.templates import GramBlock
from exactfr._polynomials.tuning import caps, tolerances


class GramFace(NamedTuple):
    """Rational bases, and definite Gram matrices in them that meet the equations closely."""

    parts: Sequence[Part]
    matrices: list[Array]


class Stuck(Exception):
    """There seem to be Gram matrices, but doubles do not show them exactly."""


def minimal_face(parts: Sequence[Part], is_wanted: Callable[[GramBlock], bool]) -> GramFace | None:
    """None if no wanted block can take part. Raises Stuck."""
    for rounds in range(caps.FACE_ROUNDS):
        if not any(is_wanted(part.block) for part in parts):
            return None
        # In these frames each basis is orthonormal.
        frames = [np.linalg.inv(np.linalg.cholesky(part.basis @ part.basis.T)) for part in parts]
        found = centre([p.scale * frame @ p.tensor @ frame.T for p, frame in zip(parts, frames)])
        if found is None:
            if rounds:
                raise Stuck
            return None
        if found.margin:
            return GramFace(parts, [p.scale * f.T @ x @ f for p, f, x in zip(parts, frames, found.matrices)])
        spectra = list(map(np.linalg.eigh, found.matrices))
        if all(
            values[-1] < found.gap**tolerances.SURELY_ZERO
            for p, (values, _) in zip(parts, spectra)
            if is_wanted(p.block)
        ):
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
    order, values = len(values), np.maximum(values, tolerances.LEAST_EIGENVALUE)
    if not (surely_zero := int((values < gap**tolerances.SURELY_ZERO).sum())):
        return np.eye(order)
    if surely_zero == order:
        return np.zeros((0, order))
    # Eigenvalues that vanish more slowly may be counted too: a cut is the more accurate, the wider it is.
    cuts = [k for k in range(surely_zero, order) if values[k - 1] < gap**tolerances.MAYBE_ZERO]
    best, clearest = None, float(tolerances.CLEAR_JUMP)
    for cut in sorted(cuts, key=lambda k: values[k - 1] / values[k])[:2]:
        for power in tolerances.KERNEL_WEIGHTS:
            weight = (values[cut] / values[cut - 1]) ** power
            rows, clearness = _short_vectors(basis, weight * forms[:, :cut])
            if clearness > clearest:
                best, clearest = rows, clearness
            if clearest > tolerances.CLEAR_JUMP**2:
                return best
    return best


def _short_vectors(basis: Array, penalties: Array) -> tuple[Array, float]:
    """The vectors of a reduced basis that come before the widest jump in length, and that jump."""
    lattice = np.hstack([basis, penalties])
    rows = _reducing(tolerances.LATTICE_SCALE * lattice)
    lengths = np.abs(np.linalg.qr((rows @ lattice).T).R.diagonal())
    most = len(basis) - penalties.shape[1]
    jumps = [lengths[k:].min() / lengths[:k].max() for k in range(1, most + 1)]
    rows = rows[: int(np.argmax(jumps)) + 1]
    return _reducing(rows @ basis) @ rows, max(jumps)


def _reducing(lattice: Array) -> Array:
    """The integer matrix that takes the rows, rounded, to a reduced basis."""
    _, change = fmpz_mat(np.rint(lattice).astype(np.int64).tolist()).lll(True)
    return np.array([list(map(int, row)) for row in change.tolist()], dtype=float)
