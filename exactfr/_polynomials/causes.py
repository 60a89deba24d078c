"""Why the kernel refused a formula. Only the wording is decided here."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress

from exactfr._kernel.errors import InputError, LimitError
from exactfr._kernel.statements.syntax import FUNCTIONS, RELATIONS, RESERVED
from exactfr._kernel.statements.tokens import Token, tokens_of

_ONLY_THESE = "there are no functions but abs, sqrt, min and max"
_OTHER_FUNCTIONS = re.compile(
    r"(arc|a)?(sin|cos|tan|cot|sec|csc)h?|exp|ln|lg|log\w*|floor|ceil|round|sign|sgn|gcd|lcm|cbrt|pow|Abs|Sqrt|Min|Max"
)
_BY_WORD = {
    "if": "there is no if: write (c -> a) and (not c -> b)",
    "implies": "an implication is written ->",
    "iff": "an equivalence is written <->",
    "mod": "there is no remainder",
    "%": "there is no remainder",
    "!": "there is no factorial, and a negation is written not",
    ",": "a decimal has a point, and relations are joined by and",
    ":": "a type is read only in a statement of Lean's or Coq's, which begins with its binders",
    "|": "an absolute value is written abs(x)",
    "∑": "there are no sums over an index: write the terms out",
    "∏": "there are no products over an index: write the factors out",
    "∈": "there are no sets: write the bounds as relations",
    "±": "write the two signs as two relations",
    "∞": "every number must be finite",
    "≈": "every relation is exact",
    "≡": "there are no congruences",
    "∣": "there is no divisibility",
    "'": "a name has no prime",
} | dict.fromkeys(("⌊", "⌈"), "there is no rounding")
_EXISTS = "there is no 'exists': every variable is universal"
_FOR_ALL = "only a whole statement may begin with 'for all'"
_QUANTIFIERS = {"∃": _EXISTS, "exists": _EXISTS, "∀": _FOR_ALL, "forall": _FOR_ALL}
_REFUSAL = re.compile(r"character (\d+): expected")


@contextmanager
def with_its_cause(texts: dict[str, str]) -> Iterator[None]:
    """A refusal of one of the texts, which begins with its key, gets the likely cause added."""
    try:
        yield
    except LimitError:
        raise
    except InputError as error:
        place, _, message = str(error).partition(": ")
        refusal = _REFUSAL.match(message)
        if refusal and place in texts and (cause := _cause(texts[place], int(refusal[1]) - 1)):
            raise type(error)(f"{error} ({cause})") from None
        raise


def _cause(text: str, start: int) -> str | None:
    tokens = [Token("sign", "", -1)] * 2
    with suppress(InputError):
        tokens += tokens_of(text)
    place = next((k for k, token in enumerate(tokens) if token.start >= start), None)
    return None if place is None else _cause_at(tokens[place - 2 : place + 1])


def _cause_at(tokens: Sequence[Token]) -> str | None:
    """The last of the three is the one that was refused."""
    earlier, before, refused = tokens
    for token in (refused, before):
        if token.text in _QUANTIFIERS:
            return _QUANTIFIERS[token.text]
    if (before.text, refused.text) == ("Real", ".") or before.text in ("Rabs", "Rmin", "Rmax"):
        return "a statement of Lean's or Coq's must come with its binders, as in ∀ x : ℝ, or forall x : R,"
    if cause := _BY_WORD.get(refused.text) or (before.text == "if" and _BY_WORD["if"]):
        return cause
    if refused.text in RESERVED:
        return f"{refused.text} is a word of logic, and stands between or before whole relations"
    if refused.text in ("-", "*", "/", "+", "^", *RELATIONS) and before.text in RESERVED:
        return f"{before.text} is a word of logic here, so it cannot be a variable"
    if (before.text, refused.text) in (("=", ">"), ("=", "<"), ("<=", ">")):
        return "the signs are >=, <=, -> and <->"
    if (before.text, refused.text) == ("/", "/"):
        return "there is no integer division"
    begins_a_factor = refused.text == "(" or refused.kind in ("name", "number")
    if not begins_a_factor or not (before.text == ")" or before.kind in ("name", "number")):
        return None
    if before.text in FUNCTIONS:
        operands = "x, y" if before.text in ("min", "max") else "x"
        return f"{before.text} needs brackets, as in {before.text}({operands})"
    if _OTHER_FUNCTIONS.fullmatch(before.text) or _OTHER_FUNCTIONS.fullmatch(refused.text):
        return _ONLY_THESE
    if before.kind == "name" and refused.text == "(" and earlier.text != "^":
        return f"a product needs *, and {_ONLY_THESE}"
    if before.kind == refused.kind == "number":
        return "two numbers stand side by side"
    return "a product needs *"
