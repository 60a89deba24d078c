"""The statement in Coq: as it was typed, and with a variable for each term that is not plain arithmetic.

The second has only +, -, *, small powers, integers, and division by an integer. lra decides every identity
between such terms. Putting the terms back in place of their variables gives the first, by unfolding
division alone, so the script goes from one to the other without matching any text.
"""

from __future__ import annotations

import re
from collections.abc import Mapping
from functools import reduce
from math import prod

from exactfr._kernel.statements.expansion import Ring
from exactfr._kernel.statements.proof import Statement
from exactfr._kernel.statements.syntax import Proposition, Relation, Term
from exactfr._present.statements.coq.coq_polynomials import LONGEST_POWER
from exactfr._present.statements.notation import ATOM, POWER, SIGNED, Notation, subterms

_WORDS = {"!=": "<>", "and": "/\\", "or": "\\/", "not": "~", "true": "True", "false": "False"}
_FUNCTIONS = {"inverse": "/", "abs": "Rabs", "sqrt": "sqrt", "min": "Rmin", "max": "Rmax"}
_MOST_PRODUCTS = 64  # of fractions, for lra. The fourth power of seven terms takes it more than a minute
_INTEGER = re.compile(r"-?\d+")
# The numbers that Coq reads as they are typed, and fast.
_LITERAL = re.compile(r"\d+(\.\d+)?(e[+-]?\d{1,3})?")
_IDENTIFIER = re.compile("[A-Za-z_α-ωΑ-Ω][A-Za-z_α-ωΑ-Ω0-9₀-₉]*")
_SHORT_IDENTIFIER = re.compile("[A-QS-Za-zα-ωΑ-Ω][0-9₀-₉]*")
# Coq's keywords, and the names that a theorem may hold.
_RESERVED = re.compile(
    "_+|Axiom|CoFixpoint|Definition|Fixpoint|Hypothesis|IF|Parameter|Prop|SProp|Set|Theorem|Type|Variable|as|at"
    "|by|cofix|else|end|exists2?|fix|for|forall|fun|if|in|let|match|lazymatch|multimatch|mod|return|then|using"
    "|where|with|R|True|False|Rabs|Rmin|Rmax|sqrt|root"
)


def name_in_the_theorem(name: str, place: int) -> str:
    """No name of ours has a prime, so one that gets a prime is new."""
    if not _IDENTIFIER.fullmatch(name):
        return f"v{place}'"
    return f"{name}'" if _RESERVED.fullmatch(name) else name


def name_in_the_script(name: str, place: int) -> str:
    """No word of the script has a prime, or is one letter with digits. So a variable hides none of them."""
    if not _IDENTIFIER.fullmatch(name):
        return f"v{place}'"
    return name if _SHORT_IDENTIFIER.fullmatch(name) else f"{name}'"


def in_coq_terms(statement: Statement, ring: Ring) -> Statement:
    """The same statement, in which each term is one operation of Coq's.

    A power's exponent is then a number: a natural one, or 1/n for a root. min and max have two operands.
    """
    new: dict[int, Term] = {}
    for term in subterms(statement):
        operands = tuple(new[id(operand)] for operand in term.operands)
        if term.head == "power":
            new[id(term)] = _power(operands[0], term.operands[1], ring)
        else:
            new[id(term)] = _one_operation(term._replace(operands=operands), ring)

    def rebuilt(proposition: Proposition) -> Proposition:
        if isinstance(proposition, Relation):
            return proposition._replace(left=new[id(proposition.left)], right=new[id(proposition.right)])
        return proposition._replace(parts=tuple(map(rebuilt, proposition.parts)))

    return statement._replace(
        hypotheses=list(map(rebuilt, statement.hypotheses)), goal=rebuilt(statement.goal)
    )


def _one_operation(term: Term, ring: Ring) -> Term:
    if term.head in ("min", "max"):
        return reduce(lambda left, right: term._replace(operands=(left, right)), term.operands)
    if term.head == "number" and not _LITERAL.fullmatch(term.text):
        value = ring.number(term.text)
        whole = _number(value.p)
        return whole if value.q == 1 else Term("product", (whole, Term("inverse", (_number(value.q),))))
    is_a_sign = term.head == "minus" and not term.text
    if is_a_sign and term.operands[0].head == "number" and term.operands[0].text[0] != "-":
        return _number(f"-{term.operands[0].text}")  # Coq reads this as one number
    return term


def _power(base: Term, exponent: Term, ring: Ring) -> Term:
    number = ring.expand(exponent).leading_coefficient()
    if number.q > 1:
        base = Term("sqrt", (base,)) if number.q == 2 else Term("power", (base, _number(f"1/{number.q}")))
    if number < 0:
        base = Term("inverse", (base,))
    return base if number.q > 1 and abs(number.p) == 1 else Term("power", (base, _number(abs(number.p))))


def _number(value: object) -> Term:
    return Term("number", (), str(value))


class CoqNotation(Notation):
    """For the terms of `in_coq_terms`."""

    times, over = " * ", " / "

    def __init__(self, names: Mapping[str, str]) -> None:
        super().__init__()
        self._names = names

    def word(self, ours: str) -> str:
        return _WORDS.get(ours, ours)

    def implication(self, statement: Statement, arrow: str) -> str:
        parts = [self.proposition(part, "->") for part in (*statement.hypotheses, statement.goal)]
        return arrow.join(parts)

    def written(self, term: Term) -> tuple[str, int]:
        if term.head == "name":
            return self._names[term.text], ATOM
        if term.head == "number" and term.text[0] == "-":
            return term.text, SIGNED
        return super().written(term)

    def applied(self, term: Term) -> tuple[str, int]:
        first = self.text(term.operands[0], ATOM)
        if term.head == "power":
            exponent = term.operands[1].text
            return f"root {exponent[2:]} {first}" if "/" in exponent else f"{first} ^ {exponent}", POWER
        operands = " ".join(self.text(operand, ATOM) for operand in term.operands)
        return f"{_FUNCTIONS[term.head]} {operands}", SIGNED if term.head == "inverse" else POWER


class Skeleton(CoqNotation):
    """`replaced` has the terms that gave way to variables, inner ones first, by their own text."""

    def __init__(self, names: Mapping[str, str], ring: Ring) -> None:
        super().__init__(names)
        self._ring = ring
        self.replaced: dict[str, tuple[str, Term]] = {}

    def written(self, term: Term) -> tuple[str, int]:
        text, binding = super().written(term)
        if _is_plain(term) and not multiplies_many_fractions(term, self._ring):
            return text, binding
        variable, _ = self.replaced.setdefault(text, (f"term_{len(self.replaced) + 1}", term))
        return variable, ATOM

    def factor(self, term: Term) -> str:
        return super().factor(term) if _is_plain(term) else self.times + self.text(term)


def multiplies_many_fractions(term: Term, ring: Ring) -> bool:
    """lra never reduces a fraction, so its denominators would grow with each product of two terms."""
    if term.head not in ("power", "product") or not _is_plain(term):
        return False
    is_power = term.head == "power"
    factors = [ring.expand(operand) for operand in term.operands[: 1 if is_power else None]]
    sums = [len(factor) for factor in factors if len(factor) > 1]
    sums *= int(term.operands[1].text) if is_power else 1
    has_fractions = any(q.q != 1 for factor in factors for q in factor.coeffs())
    return has_fractions and len(sums) > 1 and prod(sums) > _MOST_PRODUCTS


def _is_plain(term: Term) -> bool:
    if term.head == "number":
        return "/" in term.text or bool(_INTEGER.fullmatch(term.text))  # 1/n is only the exponent of a root
    if term.head == "inverse":
        return term.operands[0].head == "number" and term.operands[0].text.isdigit()
    if term.head == "power":
        exponent = term.operands[1].text
        return exponent.isdigit() and int(exponent) <= LONGEST_POWER
    return term.head in ("name", "minus", "sum", "product")
