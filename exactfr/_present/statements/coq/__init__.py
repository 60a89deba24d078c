"""A proof as a Coq file whose theorem is the statement as typed. It needs the standard library alone."""

from __future__ import annotations

import re
from pathlib import Path

from exactfr._kernel.statements.checked import CheckedStatement
from exactfr._present.statements.coq.script import Script

# Rocq 9 renamed the library Coq to Stdlib. The old name is the only one that both know, so its notice is off.
# The other notice only says that an exponent of 5,000 or more is not written out in unary.
_HEAD = """(* Written by exactfr. *)
Local Set Warnings "-deprecated-from-Coq,-abstract-large-number".
From Coq Require Import {libraries}.
Local Open Scope R_scope.
"""
_ROOT = """
(* The n-th root of a number that is not negative. *)
Definition root (n : nat) (x : R) : R := if Rlt_dec 0 x then Rpower x (/ INR n) else 0.
"""


def to_coq(checked: CheckedStatement) -> str:
    script = Script(checked.proof)
    body = "".join(f"  {line}\n" for line in script.lines())
    operations = {definition.operation for definition in checked.proof.definitions}
    # Rbase loads the first three, but in Rocq 9 it does not export them. All of Reals is slow to load.
    libraries = ["PeanoNat", "BinNat", "BinInt", "Rbase", "Rfunctions", "Lra"]
    libraries += ["R_sqrt"] * ("sqrt" in operations)
    libraries += ["Rpower"] * ("root" in operations)
    libraries += ["Classical_Prop"] * script.is_classical
    return (
        _HEAD.format(libraries=" ".join(libraries))
        + _ROOT * ("root" in operations)
        + f"\nModule Rules.\n{_source('rules.v')}{_lemmas_for(body)}End Rules.\nImport Rules.\n"
        + script.tables.text()
        + f"\nTheorem statement : {script.theorem()}.\nProof.\n{body}Qed.\n"
    )


def _lemmas_for(script: str) -> str:
    """Each takes time to compile, so only those are written that the script names."""
    words = set(re.findall(r"[\w']+", script))
    lemmas = _source("operations.v").rstrip().split("\n\n")
    return "".join(f"{lemma}\n" for lemma in lemmas if lemma.split()[1] in words)


def _source(name: str) -> str:
    return Path(__file__).with_name(name).read_text(encoding="utf-8")
