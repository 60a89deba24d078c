"""A proof as a Coq file whose theorem is the statement as it was typed. It needs the standard library alone.

In the script every fact is 0 <= p, 0 < p, p = 0 or p <> 0, and p has integer coefficients.
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from functools import reduce
from itertools import chain
from math import prod
from pathlib import Path
from typing import NamedTuple, TypeAlias

from flint import fmpq, fmpq_mpoly

from exactfr._algebra.polynomials import natural_order, polynomial_text, primitive, terms_of
from exactfr._kernel.arithmetic.matrices import content
from exactfr._kernel.arithmetic.numbers import parse_rational
from exactfr._kernel.statements.expansion import Ring
from exactfr._kernel.statements.proof import Fact, Identity, Proof, Refutation
from exactfr._kernel.statements.rules import denial, fact_of, hypotheses_of, meaning
from exactfr._kernel.statements.syntax import Relation, Term
from exactfr._present.statements.coq_tables import Tables
from exactfr._present.statements.notation import (
    ATOM,
    POWER,
    PRODUCT,
    SIGNED,
    Notation,
    in_pairs,
    inner_first,
    subterms,
)
from exactfr._present.statements.saving import facts_used

_MOST_TERMS = 150  # in all the squares and multipliers of an identity that is spelt out
_MOST_PRODUCTS = 2000  # of two terms, in its expansion
_FUNCTIONS = {"inverse": "/", "abs": "Rabs", "sqrt": "sqrt", "min": "Rmin", "max": "Rmax"}
_CASES = {">=": "if_nonnegative", ">": "if_positive", "=": "if_zero", "!=": "if_nonzero"}
_FORMS = {">=": "0 <= {}", ">": "0 < {}", "=": "{} = 0", "!=": "{} <> 0"}
# Coq's keywords, and the names that the script uses.
_RESERVED = re.compile(
    "_+|Axiom|CoFixpoint|Definition|Fixpoint|Hypothesis|IF|Parameter|Prop|SProp|Set|Theorem|Type|Variable|as|at"
    "|by|cofix|else|end|exists2?|fix|for|forall|fun|if|in|let|match|lazymatch|multimatch|mod|return|then|using"
    "|where|with|R|False|Rabs|Rmin|Rmax|Rdiv|sqrt|Rle_0_1|Rlt_0_1|nil|weak|both|strictly|squared?|multiple"
    r"|absurd|pow_l[et]|expand|denial|(if|name|given|is|about)_\w+|[FH]\d+"
)


class _Known(NamedTuple):
    """A fact in the script. What is left of an inequality that was ruled out is written -(p)."""

    label: str
    fact: Fact
    is_negated: bool = False


_Facts: TypeAlias = dict[str, _Known]


class _Term(NamedTuple):
    """A weight, times a square or a multiplier, times facts."""

    weight: fmpq
    base: fmpq_mpoly
    facts: tuple[str, ...]


def to_coq(proof: Proof) -> str:
    script = _Script(proof._replace(statement=in_pairs(proof.statement), ring=_Remembering(proof.ring)))
    body = "".join(f"  {line}\n" for line in script.lines())
    operations = {definition.operation for definition in proof.definitions}
    rules = Path(__file__).with_name("rules.v").read_text(encoding="utf-8")
    rules = re.sub(r"  Lemma name_(\w+) .*\n.*\n", lambda lemma: lemma[0] * (lemma[1] in operations), rules)
    return (
        "(* Written by exactfr. *)\n"
        f"Require Import Rbase Rfunctions{' R_sqrt' * ('sqrt' in operations)} Lra.\n"
        f"Local Open Scope R_scope.\n\n{rules}{script.tables.text()}\n"
        f"Theorem statement : {script.theorem()}.\nProof.\n{body}Qed.\n"
    )


class _Remembering(Ring):
    """It expands each term once, however many others contain it."""

    def __init__(self, ring: Ring) -> None:
        vars(self).update(vars(ring))
        self._values: dict[int, tuple[Term, fmpq_mpoly]] = {}

    def expand(self, term: Term) -> fmpq_mpoly:
        for inner in inner_first(term) if id(term) not in self._values else ():
            if id(inner) not in self._values:
                self._values[id(inner)] = inner, super().expand(inner)
        return self._values[id(term)][1]


class _InCoq(Notation):
    """With `is_named`, as terms look once division is unfolded and inner operations have their names."""

    times, over = " * ", " / "

    def __init__(self, proof: Proof, names: dict[str, str], is_named: bool) -> None:
        super().__init__()
        self._ring, self._names, self._is_named = proof.ring, names, is_named

    def written(self, term: Term) -> tuple[str, int]:
        if term.head == "name":
            return self._names[term.text], ATOM
        if term.head == "number" and not re.fullmatch(r"\d+(\.\d+)?(e[+-]?\d{1,3})?", term.text):
            number = parse_rational(term.text, self._ring.limits)
            return str(number).replace(
                "/", " * / " if self._is_named else " / "
            ), ATOM if number.q == 1 else PRODUCT
        return super().written(term)

    def factor(self, term: Term) -> str:
        return self.times + self.text(term, SIGNED) if self._is_named else super().factor(term)

    def applied(self, term: Term) -> tuple[str, int]:
        if term.head == "power":
            exponent = self._ring.expand(term.operands[1]).leading_coefficient()
            base = Term("inverse", term.operands[:1]) if exponent < 0 else term.operands[0]
            return f"{self.text(base, ATOM)} ^ {abs(exponent)}", POWER
        if self._is_named and not (value := self._ring.expand(term)).is_constant():
            return polynomial_text(terms_of(value), list(self._names.values())), ATOM
        operands = " ".join(self.text(operand, ATOM) for operand in term.operands)
        return f"{_FUNCTIONS[term.head]} {operands}", SIGNED if term.head == "inverse" else POWER

    def relations(self, relations: Sequence[Relation], text: str) -> str:
        if not re.search("[<>=≤≥≠]", text):
            return "False"
        return " /\\ ".join(
            f"{self.text(a)} {sign.replace('!=', '<>')} {self.text(b)}" for a, sign, b in relations
        )


class _Script:
    def __init__(self, proof: Proof) -> None:
        self._proof, self._ring, self._cases = proof, proof.ring, 0
        self.tables = Tables()
        self._names = {name: _identifier(name, place) for name, place in proof.ring.names.items()}
        self._variables = [self._names[name] for name in sorted(proof.statement.variables, key=natural_order)]
        self._used = set[str]().union(*map(facts_used, [*proof.conditions.values(), *proof.refutations]))
        self._typed, self._named = (_InCoq(proof, self._names, is_named) for is_named in (False, True))

    def theorem(self) -> str:
        texts, _, hypotheses, goal = self._proof.statement
        binder = f"forall {' '.join(self._variables)} : R,\n  " if self._variables else ""
        return binder + " ->\n  ".join(map(self._typed.relations, [*hypotheses, goal], texts))

    def lines(self) -> Iterator[str]:
        proof, ring = self._proof, self._ring
        given = [f"given_{k}" for k, relations in enumerate(proof.statement.hypotheses, 1) for _ in relations]
        yield (
            f"intros {' '.join([*self._variables, *dict.fromkeys(given)])}."
            if self._variables or given
            else "idtac."
        )
        yield from self._naming()
        facts: _Facts = {}
        for (name, fact), source in zip(hypotheses_of(proof.statement, ring).items(), given):
            yield from self._restated(facts, name, name, fact, source)
        for definition in proof.definitions:
            about, (condition, consequences) = (
                f"about_{ring.names[definition.name]}",
                meaning(definition, ring),
            )
            if condition:
                yield f"lapply {about}; [clear {about}; intro {about} |]. 2: {{"
                yield from _indented(self._claim(facts, condition, proof.conditions[definition.name]))
                yield "}"
            for k, fact in enumerate(consequences, 1):
                yield from self._restated(facts, f"{definition.name}.{k}", f"{about}_{k}", fact, about)
        for k, (relation, refutation) in enumerate(zip(proof.statement.goal, proof.refutations), 1):
            lines = self._claim(facts, fact_of(relation, ring), refutation)
            yield from lines if k == len(proof.refutations) else ["split. {", *_indented(lines), "}"]

    def _naming(self) -> Iterator[str]:
        """Each operation gives way to its variable, inner ones first, however its operands were typed."""
        ring, rewrites = self._ring, dict[str, None]()
        for name, operation, operands in self._proof.definitions:
            arguments, k = " ".join(f"({self._polynomial(p)})" for p in operands), ring.names[name]
            yield f"destruct (name_{operation} {arguments}) as ({self._names[name]} & is_{k} & about_{k})."
        for term in chain(*map(self._operations, subterms(self._proof.statement))):
            typed = " ".join(self._named.text(operand, ATOM) for operand in term.operands)
            if not (value := ring.expand(term)).is_constant():
                rewrites[f"try rewrite (is_{value.degrees().index(1)} {typed}) in * by (clear; lra)."] = None
            elif re.search(r"[^-+*/^() .\d]", typed):  # lra divides by numerals only
                rewrites[f"replace {typed} with ({self._polynomial(1 / value)}) in * by (clear; lra)."] = None
        yield from ["unfold Rdiv in *."] * bool(rewrites) + list(rewrites)

    def _operations(self, term: Term) -> list[Term]:
        if term.head == "power" and self._ring.expand(term.operands[1]).leading_coefficient() < 0:
            return [Term("inverse", term.operands[:1])]
        return [term] * (term.head in _FUNCTIONS)

    def _restated(self, facts: _Facts, name: str, label: str, fact: Fact, source: str) -> Iterator[str]:
        facts[name] = _Known(label, fact)
        if name in self._used:
            form = _FORMS[fact.sign].format(self._polynomial(primitive(fact.polynomial)[1]))
            yield f"assert ({label} : {form}) by (clear - {source}; lra)."

    def _claim(self, facts: _Facts, claim: Fact, refutation: Refutation) -> Iterator[str]:
        yield f"{self._split('denial', denial(claim))}; [exfalso | clear - denial; lra]."
        yield from self._refutation(facts | {"denial": _Known("denial", denial(claim))}, refutation)

    def _split(self, label: str, fact: Fact) -> str:
        polynomial = self._polynomial(primitive(fact.polynomial)[1])
        return f"refine ({_CASES[fact.sign]} ({polynomial}) _ _); intro {label}"

    def _refutation(self, facts: _Facts, refutation: Refutation) -> Iterator[str]:
        for name, fact, inner in refutation.cases:
            self._cases += 1
            label = f"F{self._cases}"
            yield f"{self._split(label, fact)}. {{"
            yield from _indented(self._refutation(facts | {name: _Known(label, fact)}, inner))
            yield "}"
            facts[name] = _Known(label, denial(fact), ">" in fact.sign)
        yield from self._identity(facts, refutation.identity)

    def _identity(self, facts: _Facts, identity: Identity) -> Iterator[str]:
        """The script's facts are the proof's divided by their content, and the whole is made integral."""
        units = {name: primitive(p)[0] ** (1 + (sign == "!=")) for name, (_, (p, sign), _) in facts.items()}

        def scaled(base: fmpq_mpoly, power: int, weight: fmpq, names: Sequence[str]) -> _Term:
            unit, base = primitive(base)
            weight = reduce(fmpq.__mul__, map(units.__getitem__, names), weight * unit**power)
            return _Term(weight, base, tuple(names))

        first = scaled(self._ring.context.constant(1), 1, fmpq(1), identity.positive)
        squares = [scaled(base, 2, weight, factors) for weight, base, factors in identity.squares]
        multiples = [scaled(multiplier, 1, fmpq(1), [name]) for multiplier, name in identity.multiples]
        unit = content([term.weight for term in (first, *squares, *multiples)])
        (first,), squares, multiples = (
            [term._replace(weight=term.weight / unit) for term in terms]
            for terms in ([first], squares, multiples)
        )
        terms = [first, *squares, *multiples]
        products = sum(
            len(term.base) ** (1 + (k <= len(squares)))
            * prod(len(facts[n].fact.polynomial) for n in term.facts)
            for k, term in enumerate(terms)
        )
        is_short = sum(len(term.base) for term in terms) <= _MOST_TERMS and products <= _MOST_PRODUCTS
        return (self._spelt_out if is_short else self._tabled)(facts, first, squares, multiples)

    def _spelt_out(
        self, facts: _Facts, first: _Term, squares: list[_Term], multiples: list[_Term]
    ) -> Iterator[str]:
        yield f"apply (absurd {first.weight} {_sign_of(facts, first.facts, True)} ("
        for weight, base, names in squares:
            yield f"  square {weight} ({self._polynomial(base)}) {_sign_of(facts, names, False)} ::"
        for weight, multiplier, (name,) in multiples:
            yield f"  multiple ({weight} * ({self._polynomial(multiplier)})) {facts[name].label} ::"
        yield "  nil)); expand."

    def _tabled(
        self, facts: _Facts, first: _Term, squares: list[_Term], multiples: list[_Term]
    ) -> Iterator[str]:
        tables, point = self.tables, f"({' :: '.join([*self._names.values(), 'nil'])})"

        def product(names: Sequence[str]) -> str:
            return tables.product((facts[k].fact, facts[k].is_negated, n) for k, n in _in_powers(names))

        rows: dict[tuple[str, ...], list[tuple[fmpq, fmpq_mpoly]]] = {}
        for weight, base, names in squares:
            rows.setdefault(names, []).append((weight, base))
        yield f"refine (Tables.vanishing {point} ("
        for names, block in rows.items():
            sign = _sign_of(facts, names, False)
            yield f"  Tables.add_squares {point} {tables.squares(block)} {product(names)} {sign} ("
        for weight, multiplier, names in multiples:
            table = tables.polynomial(weight * multiplier)
            yield f"  Tables.add_multiple {point} {table} {product(names)} {facts[names[0]].label} ("
        start = f"{first.weight} {product(first.facts)} {_sign_of(facts, first.facts, True)}"
        yield f"  Tables.start {point} {start}{')' * (len(rows) + len(multiples))}) _); Tables.compute_it."

    def _polynomial(self, polynomial: fmpq_mpoly) -> str:
        return polynomial_text(terms_of(polynomial), list(self._names.values())).replace("*", " * ")


def _in_powers(names: Sequence[str]) -> list[tuple[str, int]]:
    """A fact that is repeated often becomes a power. A product of hundreds of factors would stall Coq."""
    return [
        pair for name, n in Counter(names).items() for pair in ([(name, n)] if n > 2 else [(name, 1)] * n)
    ]


def _sign_of(facts: _Facts, names: Sequence[str], is_strict: bool) -> str:
    """The proof that the product of these facts is positive, or that it is nonnegative."""
    proofs = []
    for name, power in _in_powers(names):
        label, (_, sign), _ = facts[name]
        label = f"(squared {label})" if sign == "!=" else label
        label = f"({'pow_le' if sign == '>=' else 'pow_lt'} _ {power} {label})" if power > 1 else label
        proofs.append(label if is_strict or sign == ">=" else f"(weak {label})")
    join, empty = ("strictly", "Rlt_0_1") if is_strict else ("both", "Rle_0_1")
    return reduce(lambda a, b: f"({join} {a} {b})", proofs) if proofs else empty


def _identifier(name: str, place: int) -> str:
    """No name of ours has a prime, so one that gets a prime is new."""
    if not re.fullmatch("[A-Za-z_α-ωΑ-Ω][A-Za-z_α-ωΑ-Ω0-9₀-₉]*", name):
        return f"v{place}'"
    return f"{name}'" if _RESERVED.fullmatch(name) else name


def _indented(lines: Iterable[str]) -> list[str]:
    return [f"  {line}" for line in lines]
