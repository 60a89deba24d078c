"""Where a command's files go. Each place is tested before any long work."""

from __future__ import annotations

import os
from collections.abc import Sequence

from exactfr._cli.output import say
from exactfr._errors import UsageError
from exactfr._formats.saving import write_atomically
from exactfr._kernel.errors import UnreadableError


def check_outputs(file: str | None, *outputs: str | None) -> None:
    """Before any long work: each output can be written, and overwrites neither `file` nor another."""
    named = [path for path in outputs if path is not None and path != "-"]
    places = [_place(path) for path in (file, *named) if path is not None and path != "-"]
    if len(set(places)) < len(places):
        raise UsageError("an output would overwrite the input, or another output")
    for path in named:
        folder = os.path.dirname(path) or "."
        if os.path.isdir(path) or not path:
            raise UnreadableError(f"{path}: cannot be written: it is a folder")
        if not os.path.isdir(folder):
            raise UnreadableError(f"{path}: cannot be written: there is no folder {folder}")
        if not os.access(path if os.path.exists(path) else folder, os.W_OK):
            raise UnreadableError(f"{path}: cannot be written: permission denied")


def _place(path: str) -> object:
    """The same for all names of one file. A device, such as a terminal, may serve for input and output."""
    if os.path.isfile(path):
        found = os.stat(path)
        return found.st_dev, found.st_ino
    return object() if os.path.exists(path) else os.path.realpath(path)


def require_one_stdout(output: str | None, as_json: bool) -> None:
    if output == "-" and as_json:
        raise UsageError("-o - and --json cannot both have standard output")


def write_output(path: str, text: str) -> None:
    if path == "-":
        say(text.removesuffix("\n"))
    else:
        write_atomically(path, text)


def paths_in(folder: str, files: Sequence[str], ending: str) -> list[str]:
    """A place in the folder for each file. Files of the same name keep the folders that tell them apart."""
    whole = [os.path.abspath("stdin" if file == "-" else file) for file in files]
    namesakes: dict[str, list[str]] = {}
    for path in whole:
        namesakes.setdefault(os.path.basename(path), []).append(os.path.dirname(path))
    common = {name: os.path.commonpath(folders) for name, folders in namesakes.items()}
    paths = [
        os.path.join(folder, os.path.relpath(path, common[os.path.basename(path)]) + ending) for path in whole
    ]
    for parent in set(map(os.path.dirname, paths)):
        make_folder(parent)
    return paths


def make_folder(folder: str) -> None:
    try:
        os.makedirs(folder or ".", exist_ok=True)
    except OSError as error:
        raise UnreadableError(f"{folder}: cannot be made a folder: {error.strerror}") from None
