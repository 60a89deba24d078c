"""Statements as people and pipelines have them, put into our own syntax. What is proved is the result."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import NamedTuple

from exactfr._kernel.errors import located
from exactfr._kernel.limits import Limits
from exactfr._polynomials.statements.pasted.paper_signs import in_our_signs

# Our own syntax never has a word before a name, a bracket or a colon, so no statement of ours matches.
_FORMAL = re.compile(
    r"[∀∃⊢]|^[^\S\n]*={4,}"
    r"|\b(forall|exists|theorem|lemma|example|Theorem|Lemma|Example|Goal|Fact|Remark|Corollary|Proposition)"
    r"(\s+(?!and\b|or\b)[\w~]|\s*[({:])",
    re.MULTILINE,
)


class PastedStatement(NamedTuple):
    goal: str
    hypotheses: Sequence[str]
    integers: Sequence[str] = ()  # the variables whose values in a counterexample must be integers
    source: str | None = None  # "Lean" or "Coq", in both of which x/0 and the root of a negative number are 0
    notes: Sequence[str] = ()


def question_of(
    goal: str, hypotheses: Sequence[str], integers: Sequence[str], limits: Limits
) -> PastedStatement:
    limits.enforce("file_bytes", len(goal) + sum(map(len, hypotheses)), "the length of the text")
    given = []
    for k, text in enumerate(hypotheses, 1):
        with located(f"hypothesis {k}"):
            given.append(in_our_signs(text.strip(), limits))
    if not _FORMAL.search(goal):
        with located("the goal"):
            return PastedStatement(in_our_signs(goal.strip(), limits), given, integers)
    from exactfr._polynomials.statements.pasted.meanings import Meanings
    from exactfr._polynomials.statements.pasted.theorems import read_theorem

    theorem = read_theorem(goal, limits)
    meanings = Meanings(theorem, limits)
    *premises, conclusion = meanings.texts()
    all_integers = [*integers, *meanings.integers]
    return PastedStatement(
        conclusion, [*given, *premises], all_integers, theorem.source.language, list(meanings.notes)
    )
