"""Two facts about one polynomial that cannot both hold, such as x > 1 and 2·x <= 1. They need no search."""

from __future__ import annotations

from flint import fmpq, fmpq_mpoly

from exactfr._kernel.arithmetic.numbers import ONE, ZERO
from exactfr._kernel.statements.proof import Fact, Identity, Multiple, Square

NamedFact = tuple[str, Fact]


def subject_of(fact: Fact) -> str:
    """The same for two facts exactly if each polynomial is λ times the other, plus a constant."""
    varying = fact.polynomial - _constant_term(fact.polynomial)
    return str(varying / varying.leading_coefficient()) if varying else ""


def falsehood(name: str, fact: Fact) -> Identity | None:
    """The refutation of a fact whose polynomial is a constant, if it is false."""
    return _at_a_value(name, fact, _constant_term(fact.polynomial), None)


def clash(first: NamedFact, second: NamedFact) -> Identity | None:
    """The refutation of two facts with one subject, if they cannot both hold."""
    if second[1].sign == "=" or (second[1].sign == ">" and first[1].sign != "="):
        first, second = second, first
    (p_name, (p, p_sign)), (q_name, (q, q_sign)) = first, second
    ratio = ONE if p.is_constant() else q.leading_coefficient() / p.leading_coefficient()
    value, one = _constant_term(q - ratio * p), p**0  # q = ratio·p + value
    if p_sign == "=":
        return _at_a_value(q_name, second[1], value, Multiple(-ratio * one, p_name))
    if "!=" in (p_sign, q_sign) or ratio > 0 or value > 0:
        return None
    if value < 0:
        return Identity((), [Square(ratio / value, one, (p_name,)), Square(-1 / value, one, (q_name,))], [])
    return Identity((p_name,), [Square(-1 / ratio, one, (q_name,))], []) if p_sign == ">" else None


def _at_a_value(name: str, fact: Fact, value: fmpq, link: Multiple | None) -> Identity | None:
    """The fact's polynomial plus the link is this value."""
    (polynomial, sign), one = fact, fact.polynomial**0

    def linked(factor: fmpq_mpoly) -> list[Multiple]:
        return [Multiple(factor * link.multiplier, link.equation)] if link and factor else []

    if sign == "=" and value != 0:
        return Identity((), [], [Multiple(-one / value, name), *linked(-one / value)])
    if sign == "!=" and value == 0:
        return Identity((name,), [], linked(polynomial))
    if ">" in sign and value < 0:
        return Identity((), [Square(-1 / value, one, (name,))], linked(-one / value))
    return Identity((name,), [], linked(one)) if sign == ">" and value == 0 else None


def _constant_term(polynomial: fmpq_mpoly) -> fmpq:
    return polynomial[(0,) * polynomial.context().nvars()] if polynomial else ZERO
