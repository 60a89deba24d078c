"""Scaling by powers of 2, for data whose sizes differ by more than a path should have to cover."""

from __future__ import annotations

import numpy as np
from flint import fmpq

from exactfr._algebra.data import longest_bits
from exactfr._kernel.arithmetic.elements import Element
from exactfr._kernel.arithmetic.field import Scalar, approximate
from exactfr._kernel.program import Program
from exactfr._search import tuning
from exactfr._search.presolve.entries import Floats, Indices, Nodes, doubles, values_of
from exactfr._search.presolve.reduced import Reduced
from exactfr._search.recover.recognise import magnitude


@np.errstate(divide="raise")
def balance(program: Program) -> Reduced:
    """Each constraint gets a factor, and each block a diagonal congruence that keeps its cone."""
    if 2 * longest_bits(program) < tuning.TOLERABLE_SPREAD_BITS:
        return Reduced(program)
    nodes, members = Nodes(program.cone), [*program.A, program.c]
    member, first, second = nodes.entries(members)
    # The coordinates of a second-order cone share one factor. b is one more column.
    shared = np.where(nodes.of_type("soc", "rsoc"), nodes.starts[nodes.block], np.arange(len(nodes.block)))
    last = np.full(len(program.sparse_b), len(shared))
    rows = np.append(member, list(program.sparse_b)).astype(np.intp)
    columns = [len(members) + np.append(shared[index], last) for index in (first, second)]
    numbers = [*values_of(members), *program.sparse_b.values()]
    try:
        sizes = np.log2(np.abs(doubles(numbers)))
    except (OverflowError, FloatingPointError):
        sizes = np.array([magnitude(approximate(q, 1)) for q in numbers], float)
    unknowns = np.stack([rows, *columns], axis=1)
    if (before := _spread(unknowns, sizes)) < tuning.TOLERABLE_SPREAD_BITS:
        return Reduced(program)
    exponents = np.rint(_least_squares(unknowns, -sizes, len(members) + len(shared) + 1)).astype(np.intp)
    if before < 2 * _spread(unknowns, sizes + exponents[unknowns].sum(axis=1)):
        return Reduced(program)
    of_rows = [fmpq(2) ** exponent for exponent in exponents[: len(program.A)].tolist()]
    of_nodes = [fmpq(2) ** exponent for exponent in exponents[len(members) + shared].tolist()]
    starts = nodes.starts.tolist()

    def scaled(element: Element, factor: Scalar | int = 1) -> Element:
        return {
            (k, i, j): q * (factor * of_nodes[starts[k] + i] * of_nodes[starts[k] + j])
            for (k, i, j), q in element.items()
        }

    # The factors of c and of b are left out: they would only scale a whole side.
    b = [q * factor for q, factor in zip(program.b, of_rows)]
    return Reduced(
        Program(program.cone, scaled(program.c), list(map(scaled, program.A, of_rows)), b),
        lambda x, _: scaled(x),
        lambda y, _: [q * factor for q, factor in zip(y, of_rows)],
    )


def _least_squares(unknowns: Indices, wanted: Floats, count: int) -> Floats:
    """Each row of `unknowns` names three, whose sum should be as wanted. By conjugate gradients."""

    def gathered(errors: Floats) -> Floats:
        return np.asarray(np.bincount(unknowns.ravel(), np.repeat(errors, 3), count), float)

    uses = np.maximum(gathered(np.ones(len(wanted))), 1)
    solution, direction, residual, before = np.zeros(count), np.zeros(count), gathered(wanted), 1.0
    for _ in range(tuning.MOST_BALANCING_ROUNDS):
        if (size := float(residual @ (residual / uses))) < 1e-3:  # far less than the rounding to whole bits
            break
        direction = residual / uses + size / before * direction
        change = gathered(direction[unknowns].sum(axis=1))
        length = size / (direction @ change)
        solution, residual, before = solution + length * direction, residual - length * change, size
    return solution


def _spread(unknowns: Indices, sizes: Floats) -> float:
    """The widest range of sizes within one constraint."""
    count = unknowns[:, 0].max(initial=0) + 1
    highest, lowest = np.full(count, -np.inf), np.full(count, np.inf)
    np.maximum.at(highest, unknowns[:, 0], sizes)
    np.minimum.at(lowest, unknowns[:, 0], sizes)
    return float((highest - lowest).max())
