"""Long identities as data for tables.v.

Coq is slow to read a long real expression, and lra is slow to expand it. In a table a term is one integer
and the name of a monomial, and the expansion runs once, in Coq's virtual machine.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from pathlib import Path

from flint import fmpq, fmpq_mpoly

from exactfr._algebra.polynomials import primitive, terms_of
from exactfr._kernel.statements.proof import Fact
from exactfr._present.statements.coq.coq_polynomials import (
    as_table,
    signed_integer,
    table_factors,
    table_product,
)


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
            name = self._define("f", f"(Opp {as_table(-p)})" if is_negated else as_table(p))
            name = f"(Mul {name} {name})" if sign == "!=" else name
            factors.append(f"(Pow {name} {power})" if power > 1 else name)
        return f"Data.{self._define('g', table_product(factors))}"

    def _terms(self, polynomial: fmpq_mpoly) -> str:
        terms = terms_of(polynomial).items()
        return _nested(
            (f"T {signed_integer(q)} {self._define('m', table_product(table_factors(m)))}" for m, q in terms),
            "O",
        )

    def _define(self, letter: str, body: str) -> str:
        return self._names.setdefault(body, f"{letter}{len(self._names) + 1}")


def _nested(heads: Iterable[str], last: str) -> str:
    parts = [*heads, last]
    return " (".join(parts) + ")" * (len(parts) - 1)
