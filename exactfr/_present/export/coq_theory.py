"""The Coq text that no problem changes: as part of a file, or as a library that files load."""

from __future__ import annotations

from importlib.resources import files

LIBRARY = "Exactfr"
_SOUNDNESS = ("sums", "cones", "tables", "identities", "compactness", "sides", "rules", "models")
# Rocq 9 prefers `From Stdlib` to `From Coq`, and `Abbreviation` to `Notation`. Coq 8 knows only the older
# words, so those two notices are turned off, in this file alone.
_PRELUDE = """Local Set Warnings "-deprecated-from-Coq,-notation-for-abbreviation".
From Coq Require Import ZArith NArith Reals QArith Qreals List Bool Lra Lia FunctionalExtensionality.
Import ListNotations.
Open Scope R_scope.
"""

LOAD_DEFINITIONS = f"{_PRELUDE}From {LIBRARY} Require Export Definitions.\n"
LOAD_SOUNDNESS = f"From {LIBRARY} Require Soundness.\n"


def definitions() -> str:
    return f"{_PRELUDE}\n{_source('definitions')}"


def soundness_module() -> str:
    return f"Module Soundness.\n\n{_soundness()}\nEnd Soundness.\n"


def library_files() -> dict[str, str]:
    """Names and texts, in the order in which they compile."""
    return {"Definitions.v": definitions(), "Soundness.v": f"{LOAD_DEFINITIONS}\n{_soundness()}"}


def _soundness() -> str:
    return "\n".join(map(_source, _SOUNDNESS))


def _source(name: str) -> str:
    return (files("exactfr._present.export") / "theory" / f"{name}.v").read_text(encoding="ascii")
