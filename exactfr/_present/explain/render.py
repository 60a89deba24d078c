"""The three renderings of a document."""

from __future__ import annotations

import re
import textwrap
from collections.abc import Iterable, Iterator, Sequence

from exactfr._present.explain.document import Display, Formula, Heading, Name, Node, Paragraph
from exactfr._present.report.text import harmless

_WIDTH = 88
_MATHEMATICS = re.compile(r"\$([^$]*)\$")
_SCRIPT = re.compile(r"([_^])\{([^{}]*)\}")
_INNERMOST_ROOT = re.compile(r"√\{([^{}]*)\}")
_LOWERED = str.maketrans("0123456789-+ik", "₀₁₂₃₄₅₆₇₈₉₋₊ᵢₖ")
_RAISED = str.maketrans("0123456789-T", "⁰¹²³⁴⁵⁶⁷⁸⁹⁻ᵀ")
_GLUE = "\N{NO-BREAK SPACE}"
_COMMANDS = {
    "⟨": "langle", "⟩": "rangle", "≥": "geq", "≤": "leq", "≈": "approx", "∈": "in", "⪰": "succeq",
    "×": "times", "·": "cdot", "…": "ldots", "∞": "infty", "Σ": "sum", "‖": "Vert", "α": "alpha",
    "ε": "varepsilon", "λ": "lambda", "∗": "ast", "⊥": "perp", "∩": "cap", "β": "beta", "δ": "delta",
    "√": "sqrt",
}  # fmt: skip
_TO_LATEX = str.maketrans({symbol: f"\\{name} " for symbol, name in _COMMANDS.items()})


def render_text(document: Iterable[Node]) -> str:
    def render(node: Node) -> str:
        match node:
            case Heading(level, prose):
                title = _MATHEMATICS.sub(lambda found: _plain(found[1]), prose)
                return f"{title}\n{'=-~'[level - 1] * len(title)}"
            case Paragraph(prose):
                glued = _MATHEMATICS.sub(lambda found: _plain(found[1]).replace(" ", _GLUE), prose)
                lines = textwrap.wrap(glued, _WIDTH, break_long_words=False, break_on_hyphens=False)
                return "\n".join(lines).replace(_GLUE, " ")
            case Name(label, text):
                return f"{label}: {harmless(text)}"
            case Display(formulas):
                return "\n\n".join(_side_by_side(list(map(_box, row))) for row in _rows(formulas))

    return "\n\n".join(map(render, document)) + "\n"


def render_markdown(document: Iterable[Node]) -> str:
    def render(node: Node) -> str:
        match node:
            case Heading(level, prose):
                return f"{'#' * level} {_typeset(prose)}"
            case Paragraph(prose):
                return _typeset(prose)
            case Name(label, text):
                # Neither Markdown, HTML nor MathJax reads the inside of a code span.
                inert = harmless(text).replace("`", "\\x60").replace("$", "\\x24")
                return f"{label}: ` {inert} `"
            case Display(formulas):
                return "\n\n".join(f"$$\n{_latex_row(row)}\n$$" for row in _rows(formulas))

    return "\n\n".join(map(render, document)) + "\n"


def render_latex(document: Iterable[Node]) -> str:
    def render(node: Node) -> str:
        match node:
            case Heading(level, prose):
                return f"\\{'sub' * (level - 1)}section*{{{_typeset(prose)}}}"
            case Paragraph(prose):
                return _typeset(prose)
            case Name(label, text):
                plain = harmless(text).encode("ascii", "backslashreplace").decode()
                spelled = (c if c.isalnum() or c == " " else f"\\symbol{{{ord(c)}}}" for c in plain)
                return f"{label}: \\texttt{{{''.join(spelled)}}}"
            case Display(formulas):
                return "\n".join(f"\\[\n{_latex_row(row)}\n\\]" for row in _rows(formulas))

    preamble = "\\documentclass{article}\n\\usepackage{amsmath}\n\\begin{document}"
    return "\n\n".join([preamble, *map(render, document), "\\end{document}"]) + "\n"


def _plain(mathematics: str) -> str:
    def script(found: re.Match[str]) -> str:
        return found[2].translate(_LOWERED if found[1] == "_" else _RAISED)

    def root(found: re.Match[str]) -> str:
        return f"√{found[1]}" if found[1].isdigit() else f"√({found[1]})"

    while "√{" in mathematics:
        mathematics = _INNERMOST_ROOT.sub(root, mathematics)
    return _SCRIPT.sub(script, mathematics).replace("∗", "*").replace("\\", "")


def _latex(mathematics: str) -> str:
    """Braces are spelled out, because Markdown would eat their backslashes."""
    return mathematics.translate(_TO_LATEX).replace("\\{", "\\lbrace ").replace("\\}", "\\rbrace ").strip()


def _typeset(prose: str) -> str:
    return _MATHEMATICS.sub(lambda found: f"${_latex(found[1])}$", prose)


def _latex_row(formulas: Sequence[Formula]) -> str:
    def right(value: str | list[list[str]]) -> str:
        if isinstance(value, str):
            return _latex(value)
        body = " \\\\\n".join(" & ".join(map(_latex, row)) for row in value)
        return f"\\left(\\begin{{array}}{{{'r' * len(value[0])}}}\n{body}\n\\end{{array}}\\right)"

    return " \\qquad\n".join(f"{_latex(left)} = {right(value)}" for left, value in formulas)


def _box(formula: Formula) -> list[str]:
    """A formula as lines of equal length."""
    label = f"{_plain(formula.left)} = "
    if isinstance(formula.right, str):
        return [label + _plain(formula.right)]
    cells = [list(map(_plain, row)) for row in formula.right]
    widths = [max(map(len, column)) for column in zip(*cells)]
    lines = [f"[ {'  '.join(map(str.rjust, row, widths))} ]" for row in cells]
    middle = (len(lines) - 1) // 2
    return [(label if k == middle else " " * len(label)) + line for k, line in enumerate(lines)]


def _rows(formulas: Sequence[Formula]) -> Iterator[list[Formula]]:
    row: list[Formula] = []
    used = 0
    for formula in formulas:
        width = len(_box(formula)[0]) + 4
        if row and used + width > _WIDTH:
            yield row
            row, used = [], 0
        row.append(formula)
        used += width
    if row:
        yield row


def _side_by_side(boxes: Sequence[list[str]]) -> str:
    height = max(map(len, boxes))
    lines = [""] * height
    for box in boxes:
        top = (height - 1) // 2 - (len(box) - 1) // 2
        for k in range(height):
            lines[k] += "    " + (box[k - top] if 0 <= k - top < len(box) else " " * len(box[0]))
    return "\n".join(line.rstrip() for line in lines)
