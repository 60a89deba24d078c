"""The Coq text that no problem changes: as part of a file, or as a library that files load."""

from __future__ import annotations

from importlib.resources import files

LIBRARY = "Exactfr"
# The module that proves the rules for rational numbers, and the one that does so for those of a field.
RATIONAL, ALGEBRAIC = "Soundness", "Algebraic"

_CONES = ("sums", "cones", "compactness")
# These know numbers only by the names that both rationals.v and field.v define.
_RULES = ("tables", "data", "identities", "sides", "rules", "models")
# Rocq 9 prefers `From Stdlib` to `From Coq`, and `Abbreviation` to `Notation`. Coq 8 knows only the older
# words, so those two notices are turned off, in this file alone.
_PRELUDE = """Local Set Warnings "-deprecated-from-Coq,-notation-for-abbreviation".
From Coq Require Import ZArith NArith Reals QArith Qreals List Bool Lra Lia FunctionalExtensionality.
Import ListNotations.
Open Scope R_scope.
"""
_NO_CACHE_FILES = "Local Unset Lia Cache.\nLocal Unset Nra Cache.\n"
# Files of earlier releases count on `Reals` for these, which Rocq 9 no longer gives them.
_NUMERALS = "From Coq Require Export BinNat BinInt.\n"

LOAD_DEFINITIONS = f"{_PRELUDE}From {LIBRARY} Require Export Definitions.\n"


def definitions() -> str:
    return f"{_PRELUDE}\n{_sources('definitions')}"


def load_soundness(module: str) -> str:
    return f"From {LIBRARY} Require {module}.\n"


def soundness(module: str) -> str:
    return f"Module {module}.\n\n{_NO_CACHE_FILES}\n{_sources(*_CONES)}\n{_rules(module)}\nEnd {module}.\n"


def library_files() -> dict[str, str]:
    """Names and texts, in the order in which they compile."""
    head = f"{LOAD_DEFINITIONS}{_NO_CACHE_FILES}"
    return {"Definitions.v": definitions() + _NUMERALS, "Cones.v": f"{head}\n{_sources(*_CONES)}"} | {
        f"{module}.v": f"{head}From {LIBRARY} Require Export Cones.\n\n{_rules(module)}"
        for module in (RATIONAL, ALGEBRAIC)
    }


def _rules(module: str) -> str:
    if module == RATIONAL:
        return _sources("rationals", *_RULES, "rational_data")
    numbers, rules = _sources("balls", "products", "field"), _sources(*_RULES, "expressions")
    return f"{numbers}\nSection AnyField.\nContext {{the_field : number_field}}.\n\n{rules}\nEnd AnyField.\n"


def _sources(*names: str) -> str:
    folder = files("exactfr._present.export") / "theory"
    return "\n".join((folder / f"{name}.v").read_text(encoding="ascii") for name in names)
