"""Changes of variables under which doubles see more: of a corner, of a box, or of large numbers."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from math import log2

import numpy as np
from flint import fmpq, fmpq_mat

from exactfr._algebra.polynomials import terms_of, variables_of
from exactfr._kernel.statements.proof import Fact
from exactfr._polynomials.identities.fact_system import Chart, FactSystem
from exactfr._polynomials.tuning import tolerances


def corner_chart(system: FactSystem, facts: Sequence[Fact]) -> Chart | None:
    """If the linear inequalities are independent, such as a ≥ b ≥ c ≥ 0, they become the coordinates."""
    variables = system.context.gens()
    sides = [p for p, sign in facts if ">" in sign and p.total_degree() == 1]
    if not sides or all(len(side) == 1 for side in sides):
        return None
    rows = [[side.derivative(k).leading_coefficient() for k in range(len(variables))] for side in sides]
    reduced, rank = fmpq_mat(rows).rref()
    if rank < len(sides):
        return None
    places = [next(k for k, q in enumerate(row) if q) for row in reduced.tolist()]
    back = [dict(zip(places, sides)).get(k, variable) for k, variable in enumerate(variables)]
    inverse = fmpq_mat(
        [[p.derivative(k).leading_coefficient() for k in range(len(back))] for p in back]
    ).inv()
    shifted = [variable - p(*[fmpq(0)] * len(back)) for variable, p in zip(variables, back)]
    return Chart(
        [sum((q * u for q, u in zip(row, shifted)), 0 * system.one) for row in inverse.tolist()], back
    )


def box_chart(system: FactSystem, facts: Sequence[Fact]) -> Chart | None:
    lows: dict[int, float] = {}
    highs: dict[int, float] = {}
    for polynomial, sign in facts:
        if ">" not in sign or polynomial.total_degree() > 2 or len(used := variables_of(polynomial)) != 1:
            continue
        if max(q.height_bits() for q in polynomial.coeffs()) > tolerances.DOUBLE_BITS:
            continue
        (place,), by_power = used, {sum(m): float(q) for m, q in terms_of(polynomial).items()}
        c, b, a = (by_power.get(power, 0.0) for power in range(3))
        if a < 0 and b * b > 4 * a * c:
            lows[place], highs[place] = ((b + s * (b * b - 4 * a * c) ** 0.5) / (-2 * a) for s in (-1, 1))
        elif b and not a:
            ends, tighter = (lows, max) if b > 0 else (highs, min)
            ends[place] = tighter(-c / b, ends.get(place, -c / b))
    chart = {}
    for place in lows.keys() & highs.keys():
        if (width := highs[place] - lows[place]) > 0:
            radius = fmpq(2) ** round(log2(width / 2))
            centre = round((highs[place] + lows[place]) / float(radius)) * radius / 2
            if centre or radius != 1:
                chart[place] = centre, radius
    # Near the origin, a box is left where it is: that keeps the polynomials sparse.
    is_far = any(abs(c) > r or not fmpq(1, 2) <= r <= 2 for c, r in chart.values())
    return _moving(system, chart) if is_far else None


def balanced_chart(system: FactSystem, facts: Sequence[Fact]) -> Chart | None:
    """Powers of two that make the coefficients within each fact most alike, by least squares."""
    rows = [
        np.array([[*m, log2(abs(int(q.p))) - log2(int(q.q))] for m, q in terms_of(polynomial).items()])
        for polynomial, _ in facts
        if polynomial
    ]
    if not rows:
        return None
    table = np.vstack([(part - part.mean(axis=0)) / len(part) ** 0.5 for part in rows])
    powers = (
        np.rint(np.linalg.lstsq(table[:, :-1], -table[:, -1], rcond=tolerances.BALANCE_RANK)[0])
        .astype(int)
        .tolist()
    )
    chart = {place: (fmpq(0), fmpq(2) ** power) for place, power in enumerate(powers) if power}
    return _moving(system, chart) if any(abs(power) > 1 for power in powers) else None


def _moving(system: FactSystem, moves: Mapping[int, tuple[fmpq, fmpq]]) -> Chart:
    """The variable of each place is centre + radius·u."""
    triples = [(u, *moves.get(k, (fmpq(0), fmpq(1)))) for k, u in enumerate(system.context.gens())]
    return Chart([c + r * u for u, c, r in triples], [(u - c) / r for u, c, r in triples])
