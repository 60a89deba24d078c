"""Tokens to terms and propositions, by recursive descent. Nothing is evaluated as Python.

    proposition = implication ["<->" implication]
    implication = disjunction ("->" disjunction)*
    disjunction = conjunction ("or" conjunction)*
    conjunction = negation ("and" negation)*
    negation    = "not" negation | "true" | "false" | "(" proposition ")" | chain
    chain       = sum (("<=" | ">=" | "<" | ">" | "=" | "!=") sum)+
    sum         = product (("+" | "-") product)*
    product     = factor (("*" | "/") factor)*
    factor      = sign* atom ["^" sign* atom]
    atom        = number | name | function "(" sum ("," sum)* ")" | "(" sum ")"

In version 1 a proposition is a chain or "false", and no word is reserved.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Literal, NamedTuple, NoReturn, TypeAlias

from exactfr._kernel.errors import InputError
from exactfr._kernel.limits import DEFAULT_LIMITS
from exactfr._kernel.statements.tokens import Token, tokens_of
from exactfr._kernel.statements.work import WorkBudget

RELATIONS = ("<=", ">=", "<", ">", "=", "!=")
FUNCTIONS = ("abs", "sqrt", "min", "max")
RESERVED = ("and", "or", "not", "true", "false")


class Term(NamedTuple):
    """`head` is "number", "name", "sum", "product", "minus", "inverse", "power" or a function.

    a - b is sum(a, minus(b)), and a/b is product(a, inverse(b)). `text` is what was typed for a number, a
    name, or those two signs. `start` is the place in the text.
    """

    head: str
    operands: tuple[Term, ...] = ()
    text: str = ""
    start: int = 0


class Relation(NamedTuple):
    """`word` is "true" or "false", if the relation stands for that word."""

    left: Term
    sign: str
    right: Term
    word: str = ""


class Compound(NamedTuple):
    """A "not" has one part, a "<->" two, and the others two or more. a -> b -> c is a -> (b -> c)."""

    connective: Literal["not", "and", "or", "->", "<->"]
    parts: tuple[Proposition, ...]


Proposition: TypeAlias = Relation | Compound

_ZERO = Term("number", (), "0")
_CONSTANTS = {"true": Relation(_ZERO, "=", _ZERO, "true"), "false": Relation(_ZERO, "!=", _ZERO, "false")}


def conjuncts(proposition: Proposition) -> list[Proposition]:
    """Propositions that all hold exactly where this one does. None of them is an "and"."""
    if isinstance(proposition, Compound) and proposition.connective == "and":
        return [conjunct for part in proposition.parts for conjunct in conjuncts(part)]
    return [proposition]


class Parser:
    """Reads one text, as an expression or as a proposition. `variables` then has the names in it."""

    def __init__(self, text: str, budget: WorkBudget, version: int = 1) -> None:
        self.variables: set[str] = set()
        self._limits = budget.limits
        self._version = version
        self._tokens: list[Token] = []
        for token in tokens_of(text):
            budget.charge(1)
            self._tokens.append(token)
        self._place = 0
        self._depth = 0
        self._opens_a_proposition = _brackets_around_propositions(self._tokens) if version > 1 else set()

    def expression(self) -> Term:
        term = self._sum()
        self._expect_the_end()
        return term

    def proposition(self) -> Proposition:
        proposition = self._equivalence() if self._version > 1 else self._chain_or_false()
        self._expect_the_end()
        return proposition

    # Propositions

    def _chain_or_false(self) -> Proposition:
        first = self._sum()
        if first.text == "false" and self._next.kind == "end":
            self.variables.clear()
            return _CONSTANTS["false"]
        return self._chain(first)

    def _equivalence(self) -> Proposition:
        parts = [self._implication()]
        if self._take("<->"):
            parts.append(self._implication())
        if self._next.text == "<->":
            self._refuse("an equivalence of an equivalence needs brackets")
        return _joined("<->", parts)

    def _implication(self) -> Proposition:
        parts = [self._disjunction()]
        while self._take("->"):
            parts.append(self._disjunction())
        return _joined("->", parts)

    def _disjunction(self) -> Proposition:
        parts = [self._conjunction()]
        while self._take("or"):
            parts.append(self._conjunction())
        return _joined("or", parts)

    def _conjunction(self) -> Proposition:
        parts = [self._negation()]
        while self._take("and"):
            parts.append(self._negation())
        return _joined("and", parts)

    def _negation(self) -> Proposition:
        if self._take("not"):
            with self._deeper():
                return Compound("not", (self._negation(),))
        if word := self._take("true", "false"):
            return _CONSTANTS[word]
        if self._place in self._opens_a_proposition:
            self._take("(")
            with self._deeper():
                proposition = self._equivalence()
            self._expect_a_closing_bracket()
            return proposition
        return self._chain(self._sum())

    def _chain(self, left: Term) -> Proposition:
        """0 <= x < 1 is 0 <= x and x < 1."""
        relations: list[Proposition] = []
        while sign := self._take(*RELATIONS):
            right = self._sum()
            relations.append(Relation(left, sign, right))
            left = right
        if not relations:
            self._expected("a relation such as >=, <= or =")
        return _joined("and", relations)

    # Terms

    def _sum(self) -> Term:
        parts = [self._product()]
        while sign := self._take("+", "-"):
            term = self._product()
            parts.append(term if sign == "+" else Term("minus", (term,), sign, term.start))
        return _combined("sum", parts)

    def _product(self) -> Term:
        parts = [self._factor()]
        while sign := self._take("*", "/"):
            term = self._factor()
            parts.append(term if sign == "*" else Term("inverse", (term,), sign, term.start))
        return _combined("product", parts)

    def _factor(self) -> Term:
        """-x^2 is -(x^2)."""
        start = self._next.start
        is_negated = self._signs_negate()
        term = self._atom()
        if self._take("^"):
            term = Term("power", (term, self._exponent()), "", term.start)
        return Term("minus", (term,), "", start) if is_negated else term

    def _exponent(self) -> Term:
        start = self._next.start
        is_negated = self._signs_negate()
        term = self._atom()
        if self._next.text == "^":
            self._refuse("a power of a power needs brackets")
        return Term("minus", (term,), "", start) if is_negated else term

    def _signs_negate(self) -> bool:
        """Takes any signs, and says whether an odd number of them are minus."""
        is_negated = False
        while sign := self._take("+", "-"):
            if sign == "-":
                is_negated = not is_negated
        return is_negated

    def _atom(self) -> Term:
        kind, word, start = self._next
        if word == "(":
            return self._bracketed(may_be_many=False)[0]
        is_reserved = self._version > 1 and word in RESERVED
        if kind not in ("number", "name") or is_reserved:
            self._expected("a number, a variable or (")
        self._take(word)
        if word in FUNCTIONS and self._next.text == "(":
            return Term(word, self._bracketed(may_be_many=word in ("min", "max")), "", start)
        if kind == "name":
            self.variables.add(word)
        return Term(kind, (), word, start)

    def _bracketed(self, may_be_many: bool) -> tuple[Term, ...]:
        self._take("(")
        with self._deeper():
            terms = [self._sum()]
            while may_be_many and self._take(","):
                terms.append(self._sum())
        self._expect_a_closing_bracket()
        return tuple(terms)

    # Moving through the tokens

    @property
    def _next(self) -> Token:
        return self._tokens[self._place]

    def _take(self, *words: str) -> str | None:
        """If the next token is one of the words, moves past it and gives it."""
        word = self._tokens[self._place].text
        if word not in words:
            return None
        self._place += 1
        return word

    @contextmanager
    def _deeper(self) -> Iterator[None]:
        self._depth += 1
        self._limits.enforce("nesting", self._depth, "the depth of the brackets")
        # Python's stack holds no more than the default, whatever the caller allows.
        DEFAULT_LIMITS.enforce("nesting", self._depth, "the depth of the brackets")
        yield
        self._depth -= 1

    def _expect_a_closing_bracket(self) -> None:
        if not self._take(")"):
            self._expected("an operator or )")

    def _expect_the_end(self) -> None:
        if self._next.kind != "end":
            self._expected("an operator")

    def _expected(self, what: str) -> NoReturn:
        found = "the end" if self._next.kind == "end" else repr(self._next.text[:40])
        self._refuse(f"expected {what}, found {found}")

    def _refuse(self, cause: str) -> NoReturn:
        raise InputError(f"character {self._next.start + 1}: {cause}")


def _brackets_around_propositions(tokens: list[Token]) -> set[int]:
    """The places of the opening brackets that have a relation or a reserved word within, as no term has."""
    found: set[int] = set()
    still_open: list[int] = []
    for place, token in enumerate(tokens):
        if token.text == "(":
            still_open.append(place)
        elif token.text == ")" and still_open:
            still_open.pop()
        elif token.text in RELATIONS or token.text in RESERVED:
            # Once found they can be forgotten: any bracket that opens later closes before they do.
            found.update(still_open)
            still_open.clear()
    return found


def _joined(connective: Literal["and", "or", "->", "<->"], parts: list[Proposition]) -> Proposition:
    return parts[0] if len(parts) == 1 else Compound(connective, tuple(parts))


def _combined(head: str, parts: list[Term]) -> Term:
    return parts[0] if len(parts) == 1 else Term(head, tuple(parts), "", parts[0].start)
