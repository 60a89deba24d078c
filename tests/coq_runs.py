"""Running Coq. Without it a test is skipped, except in CI."""

import os
import shutil
import subprocess

import pytest


def need(program):
    if not (path := shutil.which(program)):
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)(f"{program} is not installed")
    return path


def run_coqc(folder, name, text, *options, **environment):
    (folder / f"{name}.v").write_text(text)
    return subprocess.run(
        [need("coqc"), *options, f"{name}.v"],
        cwd=folder,
        env=os.environ | environment,
        capture_output=True,
        text=True,
        timeout=600,
    )
