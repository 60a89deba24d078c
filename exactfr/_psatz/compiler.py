"""The command that compiles a Coq file on this machine."""

from __future__ import annotations

import shutil


def coq_compiler() -> list[str] | None:
    """Rocq 9 may be installed without its older name, coqc. None if neither is on PATH."""
    if shutil.which("coqc"):
        return ["coqc"]
    if shutil.which("rocq"):
        return ["rocq", "compile"]
    return None
