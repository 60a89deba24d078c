"""Running the Coq or Rocq that is on PATH. Without it a test is skipped, except in CI."""

import os
import shutil
import subprocess

import pytest

from exactfr._psatz.compiler import coq_compiler


def need(program):
    if not (path := shutil.which(program)):
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)(f"{program} is not installed")
    return path


def need_coq():
    """The command that compiles a file, with its program's full path."""
    program, *words = coq_compiler() or ["coqc"]
    return [need(program), *words]


def run_coqc(folder, name, text, *options, **environment):
    (folder / f"{name}.v").write_text(text, encoding="utf-8")
    return subprocess.run(
        [*need_coq(), *options, f"{name}.v"],
        cwd=folder,
        env=os.environ | environment,
        capture_output=True,
        encoding="utf-8",
        timeout=600,
    )


def compile_statements(folder, verdicts, checks=""):
    """With no warning. Each proof is a module of one file, after the lines that load libraries."""
    heads, modules = {}, []
    for k, verdict in enumerate(verdicts):
        _, warnings, imports, body = verdict.to_coq().split("\n", 3)
        heads |= dict.fromkeys([warnings, imports])
        modules.append(f"Module Case{k}.\n{body}End Case{k}.\n")
    done = run_coqc(folder, "All", "\n".join([*heads, *modules, checks]))
    assert done.returncode == 0 and not done.stderr, done.stderr
