"""The folder of `exactfr install-coq`: two programs for `psatz`, and the library that exports can load."""

from __future__ import annotations

import os
import shlex
import subprocess
import sys
import tempfile
from pathlib import Path

from exactfr._errors import UndecidedError
from exactfr._formats.saving import write_atomically
from exactfr._kernel.errors import UnreadableError
from exactfr._present.export.coq_theory import LIBRARY, library_files
from exactfr._psatz.compiler import coq_compiler

_MARK = "Written by exactfr install-coq."

# Coq gives up unless PATH has a csdp, though it never runs one itself.
_CSDP = f"""#!/bin/sh
# {_MARK} Coq only looks for this name. Any other caller gets the real CSDP.
set -f
IFS=:
others=
for folder in $PATH; do
    [ "${{folder:-.}}/csdp" -ef "$0" ] || others=${{others:+$others:}}${{folder:-.}}
done
PATH=${{others:-/dev/null}}
command -v csdp > /dev/null && exec csdp "$@"
echo "$0: CSDP is not installed; this file only stands in for it, for Coq" >&2
exit 127
"""

# At degree 0, Coq's own csdpcert cannot prove this.
_TRIAL = """Local Set Warnings "-deprecated-from-Coq".
From Coq Require Import ZArith Psatz.
Goal forall x y : Z, (0 <= x -> 0 <= y -> 0 <= x * y)%Z.
Proof. intros. psatz Z 0. Qed.
"""


def install(folder: Path, seconds: float) -> str | None:
    """Returns the version of the Coq that built the library and passed a trial; None if there is none."""
    folder = folder.absolute()
    write_files(folder, seconds)
    if (coqc := coq_compiler()) is None:
        return None
    library = folder / LIBRARY
    for name in library_files():
        _run([*coqc, "-noglob", "-Q", ".", LIBRARY, name], library, folder, "the library does not compile")
    with tempfile.TemporaryDirectory() as scratch:
        (Path(scratch) / "Trial.v").write_text(_TRIAL, encoding="ascii")
        _run([*coqc, "Trial.v"], Path(scratch), folder, "a trial of psatz got no proof from exactfr")
    return _run([*coqc, "-print-version"], library, folder, "it gives no version").split()[0]


def write_files(folder: Path, seconds: float) -> None:
    # -P keeps the Python files of a Coq project from being imported.
    command = shlex.join([sys.executable, "-P", "-m", "exactfr._psatz", f"{seconds:g}"])
    programs = {folder / "csdpcert": f"#!/bin/sh\n# {_MARK}\nexec {command}\n", folder / "csdp": _CSDP}
    sources = {folder / LIBRARY / name: f"(* {_MARK} *)\n{text}" for name, text in library_files().items()}
    try:
        if _is_foreign(folder / "csdp"):
            del programs[folder / "csdp"]
        for path in filter(_is_foreign, programs | sources):
            raise UnreadableError(f"{path}: is not exactfr's, so it is kept; choose another folder")
        (folder / LIBRARY).mkdir(parents=True, exist_ok=True)
        for path, text in sources.items():
            if not path.exists() or path.read_text(encoding="ascii", errors="replace") != text:
                path.with_suffix(".vo").unlink(missing_ok=True)
                write_atomically(path, text)
        for path, text in programs.items():
            write_atomically(path, text)
            mode = path.stat().st_mode
            path.chmod(mode | (mode & 0o444) >> 2)
    except OSError as error:
        raise UnreadableError(f"{error.filename}: cannot be written: {error.strerror}") from None


def _is_foreign(path: Path) -> bool:
    if not path.is_file():
        return os.path.lexists(path)
    with path.open("rb") as stream:
        return _MARK.encode() not in stream.read(100)


def _run(command: list[str], within: Path, first_on_path: Path, failure: str) -> str:
    path = f"{first_on_path}{os.pathsep}{os.environ.get('PATH', os.defpath)}"
    done = subprocess.run(
        command,
        cwd=within,
        env=os.environ | {"PATH": path},
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
        errors="replace",
    )
    if done.returncode:
        said = " ".join((done.stdout + done.stderr).split())[-300:]
        raise UndecidedError(f"the files are written, but with this Coq {failure}: {said}")
    return done.stdout
