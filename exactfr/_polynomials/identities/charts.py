"""Changes of variables under which doubles see more: a box becomes about [-1, 1], or coefficients balance."""

from __future__ import annotations

from collections.abc import Iterable
from math import log2

import numpy as np
from flint import fmpq

from exactfr._algebra.polynomials import terms_of, variables_of
from exactfr._kernel.statements.proof import Fact
from exactfr._polynomials.identities.system import Chart


def box_chart(facts: Iterable[Fact]) -> Chart:
    lows: dict[int, float] = {}
    highs: dict[int, float] = {}
    for polynomial, sign in facts:
        if ">" not in sign or polynomial.total_degree() > 2 or len(used := variables_of(polynomial)) != 1:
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
    return chart if any(abs(c) > r or not fmpq(1, 2) <= r <= 2 for c, r in chart.values()) else {}


def balanced_chart(facts: Iterable[Fact]) -> Chart:
    """Powers of two that make the coefficients within each fact most alike, by least squares."""
    rows = [
        np.array([[*m, log2(abs(int(q.p))) - log2(int(q.q))] for m, q in terms_of(polynomial).items()])
        for polynomial, _ in facts
        if polynomial
    ]
    if not rows:
        return {}
    table = np.vstack([(part - part.mean(axis=0)) / len(part) ** 0.5 for part in rows])
    powers = np.rint(np.linalg.lstsq(table[:, :-1], -table[:, -1], rcond=1e-6)[0]).astype(int).tolist()
    chart = {place: (fmpq(0), fmpq(2) ** power) for place, power in enumerate(powers) if power}
    return chart if any(abs(power) > 1 for power in powers) else {}
