"""A checked proof as a person would write it."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import TypeAlias

from exactfr._kernel.errors import InputError
from exactfr._kernel.program import SIDES
from exactfr._kernel.rules import Checked
from exactfr._present.explain.document import Heading, Node, Paragraph
from exactfr._present.explain.figures import Figures
from exactfr._present.explain.narrative import Narrative
from exactfr._present.explain.render import render_latex, render_markdown, render_text
from exactfr._present.explain.statement import problem, summary

FORMATS = {"text": render_text, "markdown": render_markdown, "latex": render_latex}

_SHORTENED = (
    "Large matrices and long lists are left out or cut short here, and $≈$ marks a rounded number. "
    "The certificate holds them all exactly, and the full explanation shows them."
)


Legend: TypeAlias = Callable[[Checked, Figures], Iterable[Node]]  # a section in a model's own names


def explain(
    checked: Checked, format: str = "text", *, full: bool = False, legend: Legend | None = None
) -> str:
    """The proof in one of `FORMATS`. Unless `full`, large objects are shortened."""
    if format not in FORMATS:
        raise InputError(f"the format must be one of {', '.join(FORMATS)}, not {format!r}")
    proof = checked.proof
    figures = Figures(proof.program.cone, full)
    body: list[Node] = [*(legend(checked, figures) if legend else ()), *problem(proof, figures)]
    model = proof.program.model
    for name in sorted(SIDES, key=lambda name: model is not None and name != model.side):
        if name in proof.sides:
            body += Narrative(checked, name, figures).tell()
    notice = [Paragraph(_SHORTENED)] if figures.shortened else []
    return FORMATS[format]([Heading(1, "What is proved"), *summary(proof), *notice, *body])
