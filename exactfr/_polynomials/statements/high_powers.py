"""High powers, by the rules of sign and monotonicity. A lemma for each doubling keeps the proof short."""

from __future__ import annotations

from functools import cache
from itertools import combinations

from exactfr._algebra.polynomials import variables_of
from exactfr._kernel.arithmetic.numbers import ONE
from exactfr._kernel.statements.proof import Fact, Identity, Square
from exactfr._polynomials.statements.derivation import Derivation, Split
from exactfr._polynomials.tuning import caps, costs


def by_monotonicity(known: Derivation) -> Split | None:
    """An even power is nonnegative, and each hypothesis 0 ≤ u ≤ v between two terms gives uⁿ ≤ vⁿ."""
    exponents: dict[int, set[int]] = {}
    for polynomial, _ in known.working_facts().values():
        for monomial in polynomial.monoms() if polynomial.total_degree() >= caps.HIGH_EXPONENT else ():
            for place, power in enumerate(monomial):
                exponents.setdefault(place, set()).update([int(power)] * (power > 0))
    high = {
        k: ns
        for k, ns in exponents.items()
        if 0 < len(ns) <= caps.EXPONENTS and max(ns) >= caps.HIGH_EXPONENT
    }
    if not high:
        return None
    known.budget.note("monotonicity of powers")
    ring, keys = known.one.context(), [k for k in known.active if known[k].polynomial.total_degree() == 1]
    for key in keys:
        polynomial, sign = known[key]
        wanted = set[int]().union(*(high.get(place, ()) for place in variables_of(polynomial)))
        if len(polynomial) == 2 and len(variables_of(polynomial)) == 1:  # xᵐ - xⁿ = xᵐ·(1 - xⁿ⁻ᵐ)
            wanted |= {n - m for m, n in combinations(sorted(wanted), 2)}
        if ">" in sign and len(polynomial) <= 2 and wanted:
            _compare(known, key, sorted(wanted), keys)
    for place, powers in high.items():
        for half in sorted(power // 2 for power in powers if power % 2 == 0):
            name, base = known.new_name(), ring.gen(place) ** half
            identity = Identity((name,), [Square(ONE, base, ())], [])
            known.active[name] = known.conclude(name, Fact(base**2, ">="), identity)
    return known.split()


def _compare(known: Derivation, key: str, exponents: list[int], keys: list[str]) -> None:
    (gap, sign), ring = known[key], known.one.context()
    terms = [ring.term(q, monomial) for monomial, q in gap.terms()]
    if max(q.height_bits() for q in gap.coeffs()) * exponents[-1] > caps.POWER_BITS:
        return
    for low in [-term for term in terms] if terms[1:] else [0 * gap]:
        if (name := known.quickly(Fact(low, ">="), costs.LINEAR, keys)) is not None:
            break
    else:
        return

    def times_low(power: int, fact: str) -> Square:
        return Square(ONE, low ** (power // 2), (fact, *[name] * (power % 2)))

    @cache
    def raised(n: int) -> str:
        """With Pₙ = vⁿ - uⁿ, the rule is Pⱼ₊ₖ = Pⱼ·Pₖ + uʲ·Pₖ + uᵏ·Pⱼ."""
        if n == 1:
            return known.active[key]
        j, k = (n - 1, 1) if n % 2 else (n // 2, n // 2)
        both, new = (raised(j), raised(k)), known.new_name()
        positive, weak = (both, (new,)) if sign == ">" else ((new,), both)
        squares = [Square(ONE, known.one, weak), *[times_low(j, both[1]), times_low(k, both[0])] * bool(low)]
        return known.conclude(new, Fact((low + gap) ** n - low**n, sign), Identity(positive, squares, []))

    known.active |= {name: name for name in map(raised, exponents)}
    for n in exponents if low and not low.is_constant() else ():
        new, square = known.new_name(), Square(ONE, low ** (n // 2), (name,) * (n % 2))
        known.active[new] = known.conclude(new, Fact(low**n, ">="), Identity((new,), [square], []))
