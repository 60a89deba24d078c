"""The signs of papers and of LaTeX. The grammar stays ours, and so does every meaning."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterator

from exactfr._kernel.errors import InputError
from exactfr._kernel.limits import DEFAULT_LIMITS, Limits

_SPELLINGS = {
    "-": "– — ‐ ‑ ‒ ﹣ －",
    "+": "＋",
    "*": "⋅ ∙ • ∗ ⨯ ✕ \u2062 \\cdot \\times",
    "/": "÷ ∕ ⁄ \\div",
    "=": "＝",
    "<": "＜ \\lt",
    ">": "＞ \\gt",
    ">=": "⩾ ≧ \\ge \\geq \\geqslant",
    "<=": "⩽ ≦ \\le \\leq \\leqslant",
    "!=": "<> \\ne \\neq",
    " and ": "∧ /\\ && & \\land \\wedge",
    " or ": "∨ \\/ \\lor \\vee",
    " not ": "¬ ~ \\neg \\lnot",
    "->": "→ ⟶ ⇒ ⟹ ==> \\to \\rightarrow \\Rightarrow \\implies",
    "<->": "↔ ⟷ ⇔ ⟺ <=> <==> \\leftrightarrow \\Leftrightarrow \\iff",
    "(": "[ { （ \\{",
    ")": "] } ） \\}",
    "|": "\\lvert \\rvert \\vert",
    " min": "\\min",
    " max": "\\max",
    "√": "\\sqrt",
    "\\frac": "\\dfrac \\tfrac",
    " ": "$ \\( \\) \\[ \\] \\left \\right \\big \\Big \\bigl \\bigr \\displaystyle"
    " \\, \\; \\! \u200b \ufeff",
}
_OURS = {sign: ours for ours, signs in _SPELLINGS.items() for sign in signs.split(" ")}
_ROOTS = {"√": "2", "∛": "3", "∜": "4"}
_PIECE = re.compile(
    r"\\[A-Za-z]+|\\[^\w\s]|<==>|==>|<=>|<>|/\\(?![A-Za-z]{2})|&&|\s+"
    r"|(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?|[^\W⁰¹²³⁴-⁹]+|."
)
_INDEX_IN_BRACES = re.compile(r"_\{(\w+)\}")
_WORDS = ("and", "or", "not")


def in_our_signs(text: str, limits: Limits) -> str:
    """The text itself, unless it has a sign that our syntax lacks."""
    if text.isascii() and not re.search(r"[][{}|\\$&~]|<>|=>", text):
        return text
    pieces = [_respelt(piece) for piece in _PIECE.findall(_INDEX_IN_BRACES.sub(r"_\1", text))]
    rewritten = _Rewriter(pieces, limits).whole()
    if rewritten == text:
        return text
    rewritten = " ".join(rewritten.split())
    if any(ours == " not " for ours, _ in pieces):  # not - x > 0 would be about a variable called not
        return re.sub(r"\bnot (?:\+ ?)*(?:([-−]) ?)?", r"not \1", rewritten)
    return rewritten


def _respelt(piece: str) -> tuple[str, str]:
    """The piece in our signs, and as it was."""
    if re.fullmatch(r"\\[A-Za-z]+", piece) and piece not in _OURS and piece != "\\frac":
        return " " + _greek_variable(piece[1:]), piece
    return _OURS.get(piece, piece), piece


def _greek_variable(command: str) -> str:
    """A paper may use both phi and varphi, so a variant keeps its name."""
    if command == "pi":
        raise InputError("LaTeX's \\pi is not read: there are no named constants. Bound a variable instead")
    name = command.removeprefix("var")
    case = "CAPITAL" if name[:1].isupper() else "SMALL"
    try:
        letter = unicodedata.lookup(f"GREEK {case} LETTER {name.upper().replace('LAMBDA', 'LAMDA')}")
    except KeyError:
        cause = "there are no functions but abs, sqrt, min and max, and no sums over an index"
        raise InputError(f"LaTeX's \\{command[:40]} is not read: {cause}") from None
    return letter if name == command else command


class _Rewriter:
    """Bars, roots and fractions take operands. A bar opens where an operand is due, and closes elsewhere."""

    def __init__(self, pieces: list[tuple[str, str]], limits: Limits) -> None:
        self._pending, self._limits = pieces[::-1], limits

    def whole(self) -> str:
        return "".join(self._until(None, 0))

    def _until(self, closing: str | None, depth: int) -> Iterator[str]:
        is_operand_due = True
        while self._pending:
            piece = self._pending[-1][0]
            if piece == closing and not (piece == "|" and is_operand_due):
                self._pending.pop()
                return
            if piece in ("(", "|", "\\frac", *_ROOTS):
                yield " " * (piece != "(" and not is_operand_due) + self._operand(depth)
                is_operand_due = False
                continue
            yield self._pending.pop()[0]
            if not piece.isspace():
                is_operand_due = piece.strip() in _WORDS or not (piece[-1].isalnum() or piece[-1] in "._)")
        if closing:
            raise InputError("a bar | is never closed" if closing == "|" else "a bracket is never closed")

    def _operand(self, depth: int) -> str:
        if not self._next():
            raise InputError("a root or a fraction lacks its operand")
        for limits in (self._limits, DEFAULT_LIMITS):
            limits.enforce("nesting", depth, "the depth of the brackets")
        piece, typed = self._pending.pop()
        if piece in ("(", "|"):
            inner = "".join(self._until(")" if piece == "(" else "|", depth + 1))
            return f"({inner})" if piece == "(" else f"abs({inner})"
        if piece == "\\frac":
            return f"({self._in_braces(depth)}/{self._in_braces(depth)})"
        return self._root(_ROOTS[piece], typed, depth) if piece in _ROOTS else piece

    def _root(self, index: str, typed: str, depth: int) -> str:
        if typed == "\\sqrt" and self._next() == "[":
            index = self._operand(depth + 1)[1:-1]
        is_bracketed = self._next() in ("(", "{", "[")
        radicand = self._operand(depth + 1)
        if not is_bracketed and re.match(r"[\^⁰¹²³⁴-⁹⁻]", self._next()):
            raise InputError(f"it is unclear how far {typed} reaches: put its operand in brackets")
        radicand = radicand if is_bracketed else f"({radicand})"
        if index == "2":
            return f"sqrt{radicand}"
        return f"({radicand}^(1/{index if index.isdigit() else f'({index})'}))"

    def _in_braces(self, depth: int) -> str:
        if self._next() != "{":
            raise InputError("\\frac needs both of its operands in braces")
        operand = self._operand(depth + 1)
        return operand[1:-1] if operand[1:-1].isalnum() else operand

    def _next(self) -> str:
        """The next piece that is not white space, as it was typed."""
        while self._pending and self._pending[-1][0].isspace():
            self._pending.pop()
        return self._pending[-1][1] if self._pending else ""
