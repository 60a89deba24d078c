"""The one statement in a text of Lean's or Coq's: a theorem, a bare proposition, or the state of a proof."""

from __future__ import annotations

import re
from itertools import pairwise
from typing import NamedTuple

from exactfr._kernel.limits import Limits
from exactfr._polynomials.statements.pasted.grammar import TYPES, Grammar, Node, quantified
from exactfr._polynomials.statements.pasted.words import Pasted, Word

_KEYWORDS = {
    "Lean": re.compile(r"(?<![\w.])(theorem|lemma|example)\b"),
    "Coq": re.compile(r"(?<![\w.])(Theorem|Lemma|Example|Goal|Fact|Remark|Corollary|Proposition)\b"),
}
# What may come before the statement. Anything else, such as a definition, may change its meaning.
_HARMLESS = {
    "Lean": re.compile(
        r"\s*((import|open|set_option|namespace|section|noncomputable section)\b.*"
        r"|@\[.*?\]|private|protected)"
    ),
    "Coq": re.compile(
        r"\s*(From|Require|Import|Section|Set|Unset|(Local\s+)?(Open\s+Scope|Set))\b(\.\w|[^.])*\."
    ),
}
_SCOPE = re.compile(r"Open\s+Scope\s+(\w+)_scope")
# Where names come from, and the places that have a sqrt or a pow which is not that of the reals.
_OPENED = {
    "Lean": re.compile(r"\b(?:open|namespace)\b.*|\b(?:theorem|lemma)\s+[\w.]+\."),
    "Coq": re.compile(r"\b(?:Import|Export)\b(?:\.\w|[^.])*"),
}
_OTHER_NUMBERS = re.compile(r"\b(Nat|Int|Rat|NNRat|E?NNReal|Z|N|Pos|NPeano|\w*[Ii]nt63|\w*Floats?)\b")
_TURNSTILE = re.compile(r"⊢|={4,}(\s*\(\d+ ?/ ?\d+\))?")
_ENTRY = re.compile(r"^[ \t]*(?!forall|exists)[^\s:()∀∃][^:()\n<>=≤≥∀∃]*:(?!=)", re.MULTILINE)
_HEADING = re.compile(r"\s*((case .*|\d+ (sub)?goals?.*)\s*)?")


class Theorem(NamedTuple):
    source: Pasted
    proposition: Node
    scope: int | None  # the type of Coq's numerals, if the text opens a scope
    opens_other_numbers: bool  # so that a plain sqrt or pow may be theirs
    is_printed: bool  # as the state of a proof is, without the types of its numerals


def read_theorem(text: str, limits: Limits) -> Theorem:
    source = Pasted(text)
    keywords = list(_KEYWORDS[source.language].finditer(source.text))
    if keywords[1:]:
        source.refuse(keywords[1].start(), "there is a second theorem: give one at a time")
    start, end = 0, keywords[0].start() if keywords else len(text)
    while harmless := _HARMLESS[source.language].match(source.text, start, end):
        start = harmless.end()
    header = source.text[:start]
    turnstile = None if keywords else _TURNSTILE.search(source.text)
    if keywords:
        if before := source.words(start, end):
            cause = (
                f"{before[0].text} may change what the theorem means: put all that it needs in its binders"
            )
            source.refuse(before[0].start, cause)
        proposition = _declared(source, keywords[0], limits)
    elif turnstile:
        proposition = _state_of_a_proof(source, turnstile, limits)
    else:
        grammar = Grammar(source, source.words(start, len(text)), limits)
        proposition = grammar.expression()
        _expect_the_end(grammar)
    opened = " ".join(_OPENED[source.language].findall(source.text))
    opens_other_numbers = bool(_OTHER_NUMBERS.search(opened))
    return Theorem(source, proposition, _scope(source, header), opens_other_numbers, bool(turnstile))


def _scope(source: Pasted, header: str) -> int | None:
    """The last that is opened, unless an import follows: that may open another, as QArith does."""
    scopes = list(_SCOPE.finditer(header))
    if any(scope[1] not in TYPES["Coq"] for scope in scopes):
        source.refuse(0, "the only scopes are R_scope, Z_scope and nat_scope")
    if not scopes or _OPENED["Coq"].search(header, scopes[-1].end()):
        return None
    return TYPES["Coq"][scopes[-1][1]]


def _declared(source: Pasted, keyword: re.Match[str], limits: Limits) -> Node:
    grammar = Grammar(source, source.words(keyword.end(), len(source.text)), limits)
    if keyword[0] == "Goal":
        proposition = grammar.expression()
    else:
        if keyword[0] != "example" and grammar.next.kind == "name":
            grammar.take(grammar.next.text)
        binders, conditions = grammar.binders()
        grammar.expect(":")
        proposition = quantified("forall", binders, conditions, grammar.expression(), keyword.start())
    if not grammar.take("." if source.language == "Coq" else ":="):  # after which comes its proof
        _expect_the_end(grammar)
    return proposition


def _state_of_a_proof(source: Pasted, turnstile: re.Match[str], limits: Limits) -> Node:
    """Each entry above the goal is read as a binder in brackets."""
    heading = _HEADING.match(source.text)
    first = heading.end() if heading else 0
    later = [entry.start() for entry in _ENTRY.finditer(source.text, first, turnstile.start())]
    words: list[Word] = []
    for start, end in pairwise([first, *later, turnstile.start()]):
        if entry := source.words(start, end):
            words += [Word("sign", "(", start), *entry, Word("sign", ")", end)]
    words += [Word("sign", "⊢", turnstile.start()), *source.words(turnstile.end(), len(source.text))]
    grammar = Grammar(source, words, limits)
    binders, conditions = grammar.binders()
    grammar.expect("⊢")
    proposition = quantified("forall", binders, conditions, grammar.expression(), first)
    _expect_the_end(grammar)
    return proposition


def _expect_the_end(grammar: Grammar) -> None:
    grammar.take(".")
    if grammar.next.kind != "end":
        grammar.expected("an operator")
