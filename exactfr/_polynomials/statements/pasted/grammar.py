"""Lean's and Coq's expressions as trees, by the precedence of their operators. Types come later."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from itertools import takewhile
from typing import NamedTuple, NoReturn

from exactfr._kernel.limits import DEFAULT_LIMITS, Limits
from exactfr._kernel.statements.syntax import RELATIONS
from exactfr._polynomials.statements.pasted.words import Pasted, Word

NATURAL, INTEGER, REAL = range(1, 4)  # each holds those before it
TYPES = {
    "Lean": {"ℕ": NATURAL, "Nat": NATURAL, "ℤ": INTEGER, "Int": INTEGER, "ℝ": REAL, "Real": REAL},
    "Coq": {"nat": NATURAL, "Z": INTEGER, "R": REAL},
}
# By name: our operation, and the number of its operands.
_FUNCTIONS = {
    "Lean": {
        "abs": ("abs", 1),
        "min": ("min", 2),
        "max": ("max", 2),
        "Real.sqrt": ("sqrt", 1),
        "√": ("sqrt", 1),
        "sqrt": ("sqrt", 1),
        "↑": ("cast", 1),
    },
    "Coq": {
        "Rabs": ("abs", 1),
        "Rmin": ("min", 2),
        "Rmax": ("max", 2),
        "sqrt": ("sqrt", 1),
        "Z.abs": ("abs", 1),
        "Z.min": ("min", 2),
        "Z.max": ("max", 2),
        "Rsqr": ("²", 1),
        "pow": ("^", 2),
        "Rinv": ("inverse", 1),
        "Ropp": ("minus", 1),
        "INR": ("INR", 1),
        "IZR": ("IZR", 1),
    },
}
# How tightly each operator binds. The two languages differ only in which arrow is the looser.
_NOT, _RELATION, _SIGN = 5, 6, 9
_LEVELS = {"\\/": 3, "/\\": 4, "+": 7, "-": 7, "*": 8, "/": 8, "^": 10} | dict.fromkeys(
    (*RELATIONS, "∈"), _RELATION
)
_ARROWS = {"Lean": {"<->": 1, "->": 2}, "Coq": {"->": 1, "<->": 2}}
_INTERVALS = {"c": "<=", "o": "<", "i": None}  # by the letters of Set.Icc, Set.Ioi and their like
COMPARISONS = ("relation", "interval")
_PROPOSITIONS = (*COMPARISONS, "forall", "exists", "~", "/\\", "\\/", "->", "<->")
_PREFIXES = ("√", "↑")  # functions that need no brackets as an operand
_CLOSING = {"(": ")", "{": "}", "[": "]"}
_ONLY_THESE = "the only functions are absolute values, square roots, min and max"
_CAUSES = {
    **dict.fromkeys(("∑", "∏"), "there are no sums or products over an index"),
    **dict.fromkeys(("⌊", "⌈"), "there is no rounding"),
    **dict.fromkeys(("%", "mod", "∣", "≡"), "there are no remainders and no divisibility"),
    **dict.fromkeys(("if", "let", "fun", "λ", "match"), "it is not read: state it with connectives instead"),
    **dict.fromkeys(("π", "Real.pi", "PI"), "there are no named constants: make it a variable, and bound it"),
    "!": "there is no factorial",
    "•": "write the product with *",
    "Rpower": "it is 1 wherever its base is 0 or less, so it is not our power: use sqrt, or our own syntax",
}


class Binder(NamedTuple):
    name: str
    type: int | None
    start: int


class Node(NamedTuple):
    """`head` is "number", "name", "typed", "forall", "exists", an operation, a comparison or a connective.

    A run of + and - is one "sum", and one of * and / one "product". Their `text` has the signs between.
    So it is with a "relation", which may be a chain, and an "interval", whose member stands between its ends.
    """

    head: str
    operands: tuple[Node, ...] = ()
    text: str = ""
    start: int = 0
    binders: tuple[Binder, ...] = ()


class Grammar:
    def __init__(self, source: Pasted, words: list[Word], limits: Limits) -> None:
        self._source, self._limits, self._depth = source, limits, 0
        self._pending = [
            Word("end", "", words[-1].start + len(words[-1].text) if words else 0),
            *reversed(words),
        ]
        self._types, self._functions = TYPES[source.language], _FUNCTIONS[source.language]
        self._levels = _LEVELS | _ARROWS[source.language]

    @property
    def next(self) -> Word:
        return self._pending[-1]

    def take(self, *texts: str) -> Word | None:
        return self._pending.pop() if self.next.text in texts else None

    def expect(self, *texts: str) -> Word:
        return self.take(*texts) or self.expected(" or ".join(texts))

    def expected(self, what: str, before: Node | None = None) -> NoReturn:
        kind, text, start = self.next
        if text in _CAUSES:
            self._source.refuse(start, f"{text}: {_CAUSES[text]}")
        if before and before.head == "name" and (kind in ("name", "number") or text == "("):
            self._source.refuse(before.start, f"{before.text} is applied as a function, but {_ONLY_THESE}")
        found = "the end" if kind == "end" else repr(text[:40])
        self._source.refuse(start, f"expected {what}, found {found}", is_well_formed=False)

    def expression(self, level: int = 0) -> Node:
        """As far as the operators bind more tightly than the level."""
        with self._deeper():
            node = self._prefixed()
            while (its_level := self._levels.get(self.next.text, 0)) > level:
                node = self._continued(node, its_level)
        return node

    @contextmanager
    def _deeper(self) -> Iterator[None]:
        """A bracket and the operator before it take a level each. Python's stack holds the default's."""
        self._depth += 1
        for limits in (self._limits, DEFAULT_LIMITS):
            limits.enforce("nesting", self._depth // 2, "the depth of the brackets")
        yield
        self._depth -= 1

    def _continued(self, first: Node, level: int) -> Node:
        """With all the operators of one level that follow."""
        if self.take("∈"):
            return self._in_an_interval(first)
        if self.take("^"):
            return Node("^", (first, self.expression(level - 1)), "", first.start)
        operands, signs = [first], []
        while self._levels.get(self.next.text) == level:
            signs.append(self._pending.pop().text)
            operands.append(self.expression(level))
        if level == _RELATION:
            return self._comparison("relation", operands, signs)
        if signs[0] == "<->" and signs[1:]:
            self._source.refuse(first.start, "an equivalence of an equivalence needs brackets", False)
        head = {"+": "sum", "-": "sum", "*": "product", "/": "product"}.get(signs[0], signs[0])
        return Node(head, tuple(operands), "".join(signs), first.start)

    def _in_an_interval(self, member: Node) -> Node:
        name = self.next.text.removeprefix("Set.")
        if len(name) != 3 or name[0] != "I" or name == "Iii" or not set(name[1:]) <= _INTERVALS.keys():
            self._source.refuse(self.next.start, "the only sets are intervals; a type is written as in x : ℝ")
        self._pending.pop()
        low, high = (_INTERVALS[letter] for letter in name[1:])
        sides = [self._argument(), member] if low else [member]
        sides += [self._argument()] if high else []
        return self._comparison("interval", sides, [sign for sign in (low, high) if sign])

    def _comparison(self, head: str, sides: list[Node], signs: list[str]) -> Node:
        if "∈" in signs or any(side.head in _PROPOSITIONS for side in sides):
            self._source.refuse(sides[0].start, "only numbers are compared, and this is a proposition")
        return Node(head, tuple(sides), " ".join(signs), sides[0].start)

    def _prefixed(self) -> Node:
        _, text, start = self.next
        if self.take("forall", "exists"):
            return self._quantified(text, start)
        if self.take("~"):
            return Node("~", (self.expression(_NOT),), "", start)
        if self.take("-") or (self._source.language == "Coq" and self.take("/")):
            return Node("minus" if text == "-" else "inverse", (self.expression(_SIGN),), "", start)
        if text in self._functions and text not in _PREFIXES:
            return self._applied()
        node = self._argument()
        if self.next.kind in ("name", "number") or self.next.text == "(":
            self.expected("an operator", node)
        return node

    def _applied(self) -> Node:
        _, name, start = self._pending.pop()
        head, count = self._functions[name]
        with self._deeper():
            operands = (self._argument(), self._argument()) if count == 2 else (self._argument(),)
        return Node(head, operands, name, start)

    def _argument(self) -> Node:
        node = self._atom()
        for _ in range(2):  # as in (x²)%R
            if self.take("⁻¹"):
                node = Node("inverse", (node,), "", node.start)
            elif self.take("²"):
                node = Node("²", (node,), "", node.start)
            elif self._source.language == "Coq" and self.take("%"):
                node = Node("typed", (node,), self._type_name(), node.start)
        return node

    def _atom(self) -> Node:
        kind, text, start = self.next
        if text in self._functions and text in _PREFIXES:
            return self._applied()
        if self.take("|", "‖"):
            node = Node("abs", (self.expression(),), text, start)
            self.expect(text)
            return node
        if self.take("("):
            node = self.expression()
            if self.take(":"):
                node = Node("typed", (node,), self._type_name(), start)
            self.expect(")")
            return node
        if kind not in ("name", "number") or text in _CAUSES:
            self.expected("a number, a variable or (")
        self._pending.pop()
        return Node(kind, (), text, start)

    def _type_name(self) -> str:
        if self.next.text not in self._types and self.next.text != "ℚ":
            self._refuse_the_type()
        return self._pending.pop().text

    def _refuse_the_type(self) -> NoReturn:
        kinds = ", ".join(name for name in self._types if len(name) == 1 or name == "nat")
        cause = f"this is neither a relation between numbers nor one of the types {kinds}"
        self._source.refuse(self.next.start, cause)

    # Binders

    def _quantified(self, quantifier: str, start: int) -> Node:
        """∀ x > 0, P is ∀ x, x > 0 → P. With ∃, the condition is joined by "and"."""
        binders, conditions = self.binders()
        last = list(takewhile(lambda binder: binder.type is None, reversed(binders)))[::-1]
        if last and self.take(":"):
            declared = self._type()
            binders[-len(last) :] = [binder._replace(type=declared) for binder in last]
        elif last and self._levels.get(self.next.text) == _RELATION:
            first = self._continued(Node("name", (), last[0].name, last[0].start), _RELATION)
            conditions += [_about(first, last[0], binder) for binder in last]
        self.expect(",")
        return quantified(quantifier, binders, conditions, self.expression(), start)

    def binders(self) -> tuple[list[Binder], list[Node]]:
        """The variables and the hypotheses of (x y : ℝ) z (h : x < y)."""
        binders, conditions, seen = list[Binder](), list[Node](), set[str]()
        while self.next.kind == "name" or self.next.text in _CLOSING:
            names, declared = self._names(may_have_commas=False), None
            if not names:
                names, declared = self._in_brackets(conditions)
            for _, name, start in names:
                if name in seen:
                    self._source.refuse(start, f"{name} is declared twice, or after it is used: rename one")
                binders.append(Binder(name, declared, start))
                seen.add(name)
            seen |= {node.text for condition in conditions[-1:] for node in _free_names(condition)}
        return binders, conditions

    def _in_brackets(self, conditions: list[Node]) -> tuple[list[Word], int | None]:
        """Variables and their type; or none, and one condition more."""
        opening = self.expect(*_CLOSING)
        if opening.text == "[":
            self._source.refuse(opening.start, "there are no type classes: variables are real or integer")
        names, declared = self._names(may_have_commas=True), None
        if self.take(":"):
            if self._is_at_a_type():
                declared = self._type()
            else:
                names = []
                conditions.append(self.expression())
        self.expect(_CLOSING[opening.text])
        return names, declared

    def _is_at_a_type(self) -> bool:
        """A hypothesis has a relation or a truth value before its bracket closes, and a type has none."""
        depth = 0
        for _, text, _ in reversed(self._pending):
            depth += (text in _CLOSING) - (text in _CLOSING.values())
            if depth < 0:
                break
            if self._levels.get(text) == _RELATION or text in ("True", "False", *_CAUSES):
                return False
        return True

    def _names(self, may_have_commas: bool) -> list[Word]:
        names = []
        while self.next.kind == "name":
            names.append(self._pending.pop())
            if may_have_commas:
                self.take(",")
        return names

    def _type(self) -> int:
        if self.next.text not in self._types or self._pending[-2].text not in (",", ")", "}"):
            self._refuse_the_type()
        return self._types[self._pending.pop().text]


def quantified(
    quantifier: str, binders: list[Binder], conditions: list[Node], body: Node, start: int
) -> Node:
    if conditions:
        body = Node("->" if quantifier == "forall" else "/\\", (*conditions, body), "", start)
    return Node(quantifier, (body,), "", start, tuple(binders))


def _free_names(node: Node) -> list[Node]:
    bound = {binder.name for binder in node.binders}
    inner = [name for operand in node.operands for name in _free_names(operand) if name.text not in bound]
    return [node] if node.head == "name" else inner


def _about(condition: Node, first: Binder, other: Binder) -> Node:
    """The condition on the first name of ∀ x y > 0, as one on another."""
    if condition.head == "name" and condition.start == first.start:
        return condition._replace(text=other.name)
    return condition._replace(operands=tuple(_about(part, first, other) for part in condition.operands))
