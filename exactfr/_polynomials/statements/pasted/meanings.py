"""What a tree of Lean's or Coq's means, in our own terms over the reals.

All sides of a relation are computed in one type: the widest among their leaves. A leaf is a variable, a term
with a type written on it, or the value of a function. With no such leaf, Lean takes the natural numbers, as
it does in an exponent. There subtraction stops at 0, and division rounds down.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from itertools import count
from typing import Literal, NamedTuple, NoReturn

from flint import fmpq

from exactfr._kernel.errors import InputError, LimitError
from exactfr._kernel.limits import Limits
from exactfr._kernel.statements.expansion import Ring
from exactfr._kernel.statements.syntax import (
    FUNCTIONS,
    RESERVED,
    Compound,
    Proposition,
    Relation,
    Term,
)
from exactfr._kernel.statements.tokens import is_name
from exactfr._kernel.statements.work import WorkBudget
from exactfr._polynomials.statements.pasted.grammar import (
    COMPARISONS,
    INTEGER,
    NATURAL,
    REAL,
    TYPES,
    Binder,
    Node,
)
from exactfr._polynomials.statements.pasted.theorems import Theorem
from exactfr._polynomials.statements.pasted.zeros import expands_to_zero
from exactfr._present.statements.notation import Notation

_CONNECTIVES: dict[str, Literal["and", "or", "->", "<->", "not"]] = {
    "/\\": "and",
    "\\/": "or",
    "->": "->",
    "<->": "<->",
    "~": "not",
}
_OF_ONE_TYPE = ("sum", "product", "minus", "inverse", "abs", "min", "max", "²")  # with all of their operands
_TYPES_OF_FUNCTIONS = {
    **dict.fromkeys(("Real.sqrt", "√", "sqrt", "‖", "INR", "IZR"), REAL),
    **dict.fromkeys(("Rabs", "Rmin", "Rmax", "Rsqr", "Rinv", "Ropp", "pow"), REAL),
    **dict.fromkeys(("Z.abs", "Z.min", "Z.max"), INTEGER),
}
_ZERO = Term("number", (), "0")


class _Variable(NamedTuple):
    name: str  # ours
    type: int


class _Place(NamedTuple):
    """Where a proposition stands. `sign` is 1 in the goal, -1 in a hypothesis, and 0 in an equivalence."""

    variables: Mapping[str, _Variable]
    sign: int
    scope: int | None


class Meanings:
    def __init__(self, theorem: Theorem, limits: Limits) -> None:
        self.integers: list[str] = []
        self.notes: dict[str, None] = {}
        self._theorem, self._language = theorem, theorem.source.language
        self._constants = Ring([], WorkBudget(limits))
        self._naturals: list[str] = []
        self._taken: set[str] = set()
        self._exponents: dict[tuple[int, int], fmpq] = {}  # by the node's identity and the power's type

    def texts(self) -> list[str]:
        """The hypotheses, and then the goal."""
        parts = [self._proposition(self._theorem.proposition, _Place({}, 1, self._theorem.scope))]
        while isinstance(parts[-1], Compound) and parts[-1].connective == "->":
            parts[-1:] = parts[-1].parts
        return [*(f"{name} >= 0" for name in self._naturals), *map(Notation().proposition, parts)]

    # Propositions

    def _proposition(self, node: Node, place: _Place) -> Proposition:
        if node.head in ("forall", "exists"):
            return self._proposition(node.operands[0], self._within(node, place))
        if node.head == "typed" and self._language == "Coq":
            return self._proposition(node.operands[0], place._replace(scope=TYPES["Coq"].get(node.text)))
        if node.head == "name" and node.text in ("True", "False"):
            return Relation(_ZERO, "=", _ZERO, node.text.lower())
        if node.head in COMPARISONS:
            return self._comparison(node, place)
        if node.head not in _CONNECTIVES:
            self._refuse(node, "expected a relation between numbers")
        signs = [0 if node.head == "<->" else -place.sign if node.head == "~" else place.sign] * len(
            node.operands
        )
        if node.head == "->":
            signs[:-1] = [-place.sign] * (len(signs) - 1)
        parts = [self._proposition(part, place._replace(sign=s)) for part, s in zip(node.operands, signs)]
        return Compound(_CONNECTIVES[node.head], tuple(parts))

    def _comparison(self, node: Node, place: _Place) -> Proposition:
        kind = self._type_of(Node("sum", node.operands), place) or self._default_type(node, place)
        sides = [self._term(side, kind, place) for side in node.operands]
        if node.head == "interval":
            self._check_the_widening(node.operands, kind, place)
        relations = tuple(Relation(a, sign, b) for a, sign, b in zip(sides, node.text.split(), sides[1:]))
        return Compound("and", relations) if relations[1:] else relations[0]

    def _check_the_widening(self, sides: Sequence[Node], kind: int, place: _Place) -> None:
        """An interval's parts get their types in turn. Only its first end is sure to decide the second's."""
        is_decided = len(sides) == 3 and self._type_of(sides[0], place) == kind
        for side in sides[:2] if is_decided else sides:
            own = self._type_of(side, place) or kind
            if own < kind and self._term(side, own, place) != self._term(side, kind, place):
                self._refuse(
                    side, "it is unclear whether this is computed in natural numbers: write its type"
                )

    def _within(self, node: Node, place: _Place) -> _Place:
        """A ∀ in the goal, or an ∃ in a hypothesis, may move to the front if its names are new."""
        if node.head == "exists" and place.sign != -1:
            self._refuse(node, "an 'exists' is read only in a hypothesis, since no witness is searched for")
        if node.head == "forall" and place.sign != 1:
            self._refuse(node, "a 'for all' is read only in the goal: give the instances that are needed")
        variables = dict(place.variables)
        for binder in node.binders:
            kind = binder.type or self._inferred_type(binder, node, place)
            variables[binder.name] = _Variable(name := self._new_name(binder.name), kind)
            self.integers += [name] * (kind != REAL)
            self._naturals += [name] * (kind == NATURAL)
        return place._replace(variables=variables)

    def _new_name(self, theirs: str) -> str:
        name, stem = theirs, re.sub(r"['✝].*", "", theirs)
        if not is_name(name) or name in (*self._taken, *RESERVED, *FUNCTIONS):
            names = (f"{stem if is_name(f'{stem}_') else 'x'}_{k}" for k in count(1))
            name = next(n for n in names if n not in self._taken and n not in self._theorem.source.text)
            self.notes[f"{name} stands for {theirs}."] = None
        self._taken.add(name)
        return name

    def _inferred_type(self, binder: Binder, quantifier: Node, place: _Place) -> int:
        """Real, if it is related to a real number, and if no other type is in sight."""
        if self._language == "Coq" and place.scope:
            if any(
                n.head == "typed" and self._type_of(n, place) != place.scope for n in _nodes_in(quantifier)
            ):
                cause = f"{binder.name} has no type, and more than one scope is in use"
                advice = f"write ({binder.name} : nat), or with Z or R"
                self._theorem.source.refuse(binder.start, f"{cause}: {advice}")
            return place.scope
        types = {name: variable.type for name, variable in place.variables.items()}
        binders = [its for node in _nodes_in(quantifier) for its in node.binders]
        types = {name: kind for name, kind in types.items() if all(its.name != name for its in binders)}
        real = {name for name, kind in types.items() if kind == REAL} | {
            b.name for b in binders if b.type == REAL
        }
        groups = [set(self._marks(node)) for node in _nodes_in(quantifier) if node.head in COMPARISONS]
        real.add(f"type {REAL}")
        for _ in binders:
            real = real.union(*(group for group in groups if group & real))
        others = {f"type {NATURAL}", f"type {INTEGER}"} | {
            name for name, kind in types.items() if kind != REAL
        }
        others |= {its.name for its in binders if its.type not in (None, REAL)}
        is_unique = sum(its.name == binder.name for its in binders) == 1
        if binder.name not in real or not is_unique or real & others:
            default, example = ("ℕ", "ℝ") if self._language == "Lean" else ("nat", "R")
            cause = f"{binder.name} has no type, and may be taken for a natural number ({default})"
            self._theorem.source.refuse(binder.start, f"{cause}: write ({binder.name} : {example})")
        return REAL

    def _marks(self, node: Node) -> Iterator[str]:
        """The variables and the types that meet in a relation."""
        if node.head == "name":
            yield node.text
        elif node.head == "typed":
            yield f"type {TYPES[self._language].get(node.text, NATURAL)}"
        elif node.head in ("cast", "INR", "IZR"):
            yield f"type {NATURAL}"
        elif node.text in _TYPES_OF_FUNCTIONS and node.text != "‖" and not self._may_not_be_real(node):
            yield f"type {_TYPES_OF_FUNCTIONS[node.text]}"
        for operand in node.operands[: 1 if node.head == "^" else None]:
            yield from self._marks(operand)

    # Types

    def _type_of(self, node: Node, place: _Place) -> int | None:
        """None for a term that takes the type of what is around it."""
        if node.head == "name":
            return self._variable(node, place).type
        if node.head == "typed":
            return TYPES[self._language].get(node.text, REAL)  # a rational number is computed as a real one
        if node.text in _TYPES_OF_FUNCTIONS:
            return _TYPES_OF_FUNCTIONS[node.text]
        if node.head == "²" and self._language == "Coq":
            return REAL
        if node.head == "^":
            return self._type_of(node.operands[0], place)
        operands = node.operands if node.head in _OF_ONE_TYPE else ()
        return max(filter(None, [self._type_of(operand, place) for operand in operands]), default=None)

    def _default_type(self, node: Node, place: _Place) -> int:
        """Of a comparison or an exponent in which nothing has a type."""
        if self._language == "Coq" and place.scope:
            return place.scope
        inner = list(_nodes_in(node))
        narrowest = INTEGER if any(part.head == "minus" for part in inner) else NATURAL
        has_a_fraction = any(part.head in ("cast", "inverse") or _is_a_decimal(part) for part in inner)
        if self._language == "Coq":
            return REAL if has_a_fraction else self._any_type(node, narrowest, place)
        if any(part.head == "^" and self._type_of(part.operands[1], place) == REAL for part in inner):
            return REAL
        if has_a_fraction:
            self._refuse(node, "nothing here has a type: write one, as in (1 : ℝ)")
        return self._any_type(node, narrowest, place) if self._theorem.is_printed else narrowest

    def _any_type(self, node: Node, narrowest: int, place: _Place) -> int:
        """The text does not show the type, so the values must be the same in each that it may be."""
        for side in node.operands if node.head in COMPARISONS else [node]:
            terms = [self._term(side, kind, place) for kind in range(narrowest, REAL + 1)]
            values = {term if (value := self._constant(term)) is None else value for term in terms}
            if len(values) > 1:
                advice = "as in (1 / 2 : ℝ)" if self._language == "Lean" else "with %R, %Z or %nat"
                self._refuse(side, f"its value depends on a type that is not shown: write the type, {advice}")
        return narrowest

    def _may_not_be_real(self, node: Node) -> bool:
        return node.text in ("sqrt", "pow") and self._theorem.opens_other_numbers

    def _check_that_it_is_real(self, function: Node, place: _Place) -> None:
        """Integers and natural numbers have a sqrt and a pow of their own."""
        own = self._type_of(function.operands[0], place)
        if own != REAL and (own or self._may_not_be_real(function) or place.scope in (NATURAL, INTEGER)):
            what = "square root" if function.text == "sqrt" else "power"
            advice = "write Real.sqrt" if self._language == "Lean" else "mark a real operand with %R"
            self._refuse(function, f"this may be the {what} of the natural numbers or the integers: {advice}")

    def _variable(self, node: Node, place: _Place) -> _Variable:
        if node.text not in place.variables:
            self._refuse(node, f"{node.text} is not declared, and there are no named constants")
        return place.variables[node.text]

    # Terms

    def _term(self, node: Node, kind: int, place: _Place) -> Term:
        """Its value, when it is computed in this type."""
        head = node.head
        if head == "name":
            variable = self._variable(node, place)
            if variable.type > kind or (variable.type < kind and self._language == "Coq"):
                self._refuse(node, f"{node.text} does not have the type that is needed here")
            return Term("name", (), variable.name)
        if head == "number":
            if kind != REAL and _is_a_decimal(node):
                self._refuse(node, "a decimal stands among integers: write its type")
            return Term("number", (), node.text)
        if node.text in ("sqrt", "pow"):
            self._check_that_it_is_real(node, place)
        if head in ("sum", "product"):
            return self._run(node, kind, place)
        if head == "^":
            return self._power(node, kind, place)
        if head not in (*_OF_ONE_TYPE, "typed", "cast", "sqrt", "INR", "IZR"):
            self._refuse(node, "expected a number, not a proposition")
        if (head == "minus" and kind == NATURAL) or (head == "inverse" and kind != REAL):
            self._refuse(
                node, f"this is no operation on {'natural numbers' if kind == NATURAL else 'integers'}"
            )
        inner = self._type_of_operands(node, kind, place)
        operands = tuple(self._term(operand, inner, place) for operand in node.operands)
        # Lean makes either the operands wider or the value, depending on what stands around them.
        is_widened = head in ("abs", "min", "max") and inner < kind
        if is_widened and operands != tuple(self._term(operand, kind, place) for operand in node.operands):
            self._refuse(node, "it is unclear whether this is computed in natural numbers: write its type")
        if head == "²":
            return Term("power", (operands[0], Term("number", (), "2")))
        if head == "inverse" and self._is_a_zero_divisor(operands[0]):
            return _ZERO
        return Term(head, operands) if head in (*FUNCTIONS, "minus", "inverse") else operands[0]

    def _type_of_operands(self, node: Node, kind: int, place: _Place) -> int:
        """A function's operands are computed first, in their own type. Only its value is made wider."""
        if node.head in ("minus", "inverse", "²"):
            return kind
        if node.head in ("INR", "IZR"):
            return NATURAL if node.head == "INR" else INTEGER
        own = self._type_of(Node("sum", node.operands), place)
        if node.head == "cast":
            if own is None or own > kind:
                self._refuse(node, "it is unclear from which type ↑ leads, or to which: write the types")
            return own
        if node.text == "‖" and own != REAL:
            self._refuse(node, "a norm is read only of a real number")
        its = self._type_of(node, place) or kind
        if own and own > its:
            self._refuse(node, "its operand has a wider type than the one that is written")
        return its

    def _run(self, node: Node, kind: int, place: _Place) -> Term:
        """A sum or a product, from left to right."""
        parts = [self._term(node.operands[0], kind, place)]
        for sign, operand in zip(node.text, node.operands[1:]):
            term = self._term(operand, kind, place)
            if sign == "-" and kind == NATURAL:
                parts = [self._cut_off(_joined("sum", [*parts, Term("minus", (term,), "-")]))]
            elif sign == "/" and kind != REAL:
                parts = [self._rounded_down(_joined("product", parts), term, operand)]
            elif sign == "/" and self._is_a_zero_divisor(term):
                parts = [_ZERO]
            else:
                parts.append(
                    term if sign in "+*" else Term("minus" if sign == "-" else "inverse", (term,), sign)
                )
        return _joined(node.head, parts)

    def _is_a_zero_divisor(self, divisor: Term) -> bool:
        if is_zero := expands_to_zero(divisor, self._constants.budget):
            self.notes[f"In {self._language}, a division by 0 gives 0."] = None
        return is_zero

    def _cut_off(self, difference: Term) -> Term:
        value = self._constant(difference)
        if value is None or value < 0:
            self.notes["Subtraction of natural numbers stops at 0."] = None
        return Term("max", (difference, _ZERO)) if value is None else _number(max(value, fmpq(0)))

    def _rounded_down(self, dividend: Term, divisor: Term, node: Node) -> Term:
        a, b = self._constant(dividend), self._constant(divisor)
        if a is None or b is None or a < 0 or b < 0:
            cause = "this is a division of integers or natural numbers, which rounds"
            self._refuse(node, f"{cause}: make them real, if that is meant")
        quotient = fmpq((a / b).floor() if b else 0)
        if quotient * b != a:
            self.notes[f"{a}/{b} is a division of natural numbers there, so it is {quotient}."] = None
        return _number(quotient)

    def _power(self, node: Node, kind: int, place: _Place) -> Term:
        key = id(node), kind  # a tower of exponents, each tried in every type, would take exponential time
        if key not in self._exponents:
            self._exponents[key] = self._exponent(node.operands[1], kind, place)
        base, value = self._term(node.operands[0], kind, place), self._exponents[key]
        return _ZERO if value < 0 and self._is_a_zero_divisor(base) else Term("power", (base, _number(value)))

    def _exponent(self, exponent: Node, kind: int, place: _Place) -> fmpq:
        if any(part.head == "name" for part in _nodes_in(exponent)):
            self._refuse(exponent, "an exponent must be a constant, be it natural or real")
        if self._language == "Coq":
            its_kind = INTEGER if kind == INTEGER else NATURAL
        elif any(map(_is_a_decimal, _nodes_in(exponent))):
            its_kind = self._type_of(exponent, place) or REAL
        else:
            its_kind = self._type_of(exponent, place) or self._default_type(exponent, place)
        if (value := self._constant(self._term(exponent, its_kind, place))) is None:
            self._refuse(exponent, "an exponent must be a rational constant")
        if kind != REAL and (its_kind == REAL or value < 0):
            self._refuse(exponent, "a power of an integer needs a natural exponent")
        return value

    def _constant(self, term: Term) -> fmpq | None:
        try:
            return self._constants.expand(term).leading_coefficient()
        except LimitError:
            raise
        except InputError:
            return None

    def _refuse(self, node: Node, cause: str) -> NoReturn:
        self._theorem.source.refuse(node.start, cause)


def _nodes_in(node: Node) -> Iterator[Node]:
    pending = [node]
    while pending:
        yield (node := pending.pop())
        pending += node.operands


def _is_a_decimal(node: Node) -> bool:
    return node.head == "number" and not node.text.isdigit()


def _joined(head: str, parts: list[Term]) -> Term:
    return Term(head, tuple(parts)) if parts[1:] else parts[0]


def _number(value: fmpq) -> Term:
    size = Term("number", (), str(abs(value)))
    return Term("minus", (size,)) if value < 0 else size
