"""Long identities as data for tables.v.

Coq is slow to read a long real expression, and lra is slow to expand it. In a table a term is one integer
and the name of a monomial, and the expansion runs once, in Coq's virtual machine.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import reduce
from pathlib import Path

from flint import fmpq, fmpq_mpoly

from exactfr._algebra.polynomials import Monomial, primitive, reading_order, terms_of
from exactfr._kernel.statements.proof import Fact


class Tables:
    """Each method defines an expression, unless it is there already, and gives its name."""

    def __init__(self) -> None:
        self._names: dict[str, str] = {}

    def text(self) -> str:
        if not self._names:
            return ""
        theory = Path(__file__).with_name("tables.v").read_text(encoding="utf-8")
        lines = "".join(f"  Definition {name} := {body}.\n" for body, name in self._names.items())
        return f"\n{theory}\nModule Data.\n  Import Tables.\n{lines}End Data.\n"

    def squares(self, rows: Sequence[tuple[fmpq, fmpq_mpoly]]) -> str:
        body = _nested((f"\n    Row {weight} ({self._terms(base)})" for weight, base in rows), "Done")
        return f"Data.{self._define('s', body)}"

    def polynomial(self, polynomial: fmpq_mpoly) -> str:
        return f"Data.{self._define('q', self._terms(polynomial))}"

    def product(self, facts: Iterable[tuple[Fact, bool, int]]) -> str:
        """Each fact comes with whether it is written -(p), and its power. It mirrors the script."""
        factors = []
        for (polynomial, sign), is_negated, power in facts:
            _, p = primitive(polynomial)
            name = self._define("f", f"(Opp {_as_written(-p)})" if is_negated else _as_written(p))
            name = f"(Mul {name} {name})" if sign == "!=" else name
            factors.append(f"(Pow {name} {power})" if power > 1 else name)
        return f"Data.{self._define('g', _product(factors))}"

    def _terms(self, polynomial: fmpq_mpoly) -> str:
        terms = terms_of(polynomial).items()
        return _nested((f"T {_integer(q)} {self._define('m', _product(_powers(m)))}" for m, q in terms), "O")

    def _define(self, letter: str, body: str) -> str:
        return self._names.setdefault(body, f"{letter}{len(self._names) + 1}")


def _as_written(polynomial: fmpq_mpoly) -> str:
    """As Coq parses `polynomial_text`: a leading minus belongs to the first factor alone."""
    terms, joins, parts = terms_of(polynomial), [], list[str]()
    for monomial in sorted(terms, key=reading_order):
        q, factors = terms[monomial], _powers(monomial)
        if abs(q) != 1 or not factors:
            factors.insert(0, f"(Num {_integer(abs(q) if parts else q)})")
        elif q < 0 and not parts:
            factors[0] = f"(Opp {factors[0]})"
        joins += ["(Sub " if q < 0 else "(Add "] * bool(parts)
        parts.append(_product(factors) + ")" * bool(parts))
    return "".join(reversed(joins)) + " ".join(parts) or "O"


def _powers(monomial: Monomial) -> list[str]:
    return [f"(Var {k})" if n == 1 else f"(Pow (Var {k}) {n})" for k, n in enumerate(monomial, 1) if n]


def _product(factors: Sequence[str]) -> str:
    return reduce(lambda a, b: f"(Mul {a} {b})", factors) if factors else "(Num 1)"


def _integer(number: fmpq) -> str:
    return f"({number})" if number < 0 else str(number)


def _nested(heads: Iterable[str], last: str) -> str:
    parts = [*heads, last]
    return " (".join(parts) + ")" * (len(parts) - 1)
