"""Text to terms, by recursive descent. Nothing is evaluated as Python.

relation = "false" | sum (("<=" | ">=" | "<" | ">" | "=" | "!=") sum)+
sum      = product (("+" | "-") product)*
product  = factor (("*" | "/") factor)*
factor   = sign* atom ["^" sign* atom]
atom     = number | name | function "(" sum ("," sum)* ")" | "(" sum ")"
"""

import re
import unicodedata
from collections.abc import Callable, Iterator
from typing import NamedTuple, NoReturn

from exactfr._kernel.errors import InputError
from exactfr._kernel.limits import DEFAULT_LIMITS, Limits

_RAISED = "⁰¹²³⁴⁵⁶⁷⁸⁹"
_TOKEN = re.compile(
    r"(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?|[¼-¾⅐-⅞])"
    rf"|(?P<raised>⁻?[{_RAISED}]+)|(?P<name>[^\W{_RAISED}]+)|(?P<sign>\*\*|[<>=!]=|\S)"
)
_SPELLINGS = {"**": "^", "==": "=", "−": "-", "·": "*", "×": "*", "≤": "<=", "≥": ">=", "≠": "!="}


class Term(NamedTuple):
    """`head` is "number" or "name" (with a `text`), "sum", "product", "minus", "power" or an operation."""

    head: str
    operands: tuple["Term", ...] = ()
    text: str = ""
    start: int = 0


class Relation(NamedTuple):
    left: Term
    sign: str
    right: Term


def is_name(text: str) -> bool:
    """Letters, then digits too. Those of other scripts may be drawn like signs, so may not join Latin."""
    word = text.rstrip("0123456789")
    if word[:1] > "\u052f" and all(unicodedata.category(c) == "Lo" and not c.isnumeric() for c in word):
        return True
    rest = re.sub(r"(?<=.)[0-9₀-₉ₐ-ₜᵢ-ᵪⱼ]|[A-Za-z_]", "", text)
    is_in_scripts = re.fullmatch("[\xb5-\u052f\u1e00-\u1fff\u2100-\u214f\U0001d400-\U0001d7cb]*", rest)
    return bool(text and is_in_scripts) and all(unicodedata.category(c) in ("Lu", "Ll") for c in rest)


def _tokens(text: str) -> Iterator[Term]:
    for match in _TOKEN.finditer(text):
        kind, word, start = str(match.lastgroup), match[0], match.start()
        if kind == "raised":
            yield from (Term("sign", (), sign, start) for sign in ("^-" if word[0] == "⁻" else "^"))
        if kind in ("raised", "number"):
            kind, word = "number", unicodedata.normalize("NFKC", word.lstrip("⁻")).replace("⁄", "/")
        elif kind == "name" and not is_name(word):
            raise InputError(f"character {start + 1}: {word[:40]!r} is neither a number nor a name")
        yield Term(kind, (), _SPELLINGS.get(word, word), start)
    yield Term("end", (), "", len(text))


class Parser:
    """Reads one text, as an expression or as relations."""

    def __init__(self, text: str, limits: Limits) -> None:
        self._limits, self._tokens, self._depth = limits, _tokens(text), 0
        self._next = next(self._tokens)
        self.variables: set[str] = set()

    def expression(self) -> Term:
        term = self._sum()
        if self._next.head != "end":
            self._expected("an operator")
        return term

    def relations(self) -> list[Relation]:
        """One for each sign of a chain such as 0 <= x < 1. "false" is 0 != 0."""
        terms, signs = [self._sum()], []
        while sign := self._take("<=", ">=", "<", ">", "=", "!="):
            signs.append(sign)
            terms.append(self._sum())
        if self._next.head != "end" or not (signs or terms[0].text == "false"):
            self._expected("an operator" if signs else "a relation such as >=, <= or =")
        if not signs:
            self.variables, terms, signs = set(), [Term("number", (), "0")] * 2, ["!="]
        return list(map(Relation, terms, signs, terms[1:]))

    def _expected(self, what: str) -> NoReturn:
        kind, _, text, start = self._next
        found = repr(text[:40]) if text else "the end"
        if text == "(" or kind in ("name", "number"):
            found += " (a product needs *, and there are no functions but abs, sqrt, min and max)"
        raise InputError(f"character {start + 1}: expected {what}, found {found}")

    def _take(self, *words: str) -> str | None:
        if (word := self._next.text) not in words:
            return None
        self._next = next(self._tokens)
        return word

    def _chain(self, head: str, part: Callable[[], Term], joins: str, undoes: str, opposite: str) -> Term:
        parts = [part()]
        while sign := self._take(joins, undoes):
            term = part()
            parts.append(term if sign == joins else Term(opposite, (term,), sign, term.start))
        return Term(head, tuple(parts), "", parts[0].start) if parts[1:] else parts[0]

    def _sum(self) -> Term:
        return self._chain("sum", self._product, "+", "-", "minus")

    def _product(self) -> Term:
        return self._chain("product", self._factor, "*", "/", "inverse")

    def _signs(self) -> Callable[[Term], Term]:
        start, is_negated = self._next.start, False
        while sign := self._take("+", "-"):
            is_negated ^= sign == "-"
        return lambda term: Term("minus", (term,), "", start) if is_negated else term

    def _factor(self) -> Term:
        signed, term = self._signs(), self._atom()
        if self._take("^"):
            term = Term("power", (term, self._signs()(self._atom())), "", term.start)
            if self._next.text == "^":
                raise InputError(f"character {self._next.start + 1}: a power of a power needs brackets")
        return signed(term)

    def _atom(self) -> Term:
        _, _, word, start = token = self._next
        if token.head not in ("number", "name"):
            return self._bracketed(has_many=False)[0]
        self._take(word)
        if word in ("abs", "sqrt", "min", "max") and self._next.text == "(":
            return Term(word, self._bracketed(has_many=word in ("min", "max")), "", start)
        self.variables |= {word} if token.head == "name" else set()
        return token

    def _bracketed(self, has_many: bool) -> tuple[Term, ...]:
        if not self._take("("):
            self._expected("a number, a variable or (")
        self._depth += 1
        for limits in (self._limits, DEFAULT_LIMITS):  # Python's stack holds no more than the default
            limits.enforce("nesting", self._depth, "the depth of the brackets")
        terms = [self._sum()]
        while has_many and self._take(","):
            terms.append(self._sum())
        if not self._take(")"):
            self._expected("an operator or )")
        self._depth -= 1
        return tuple(terms)
