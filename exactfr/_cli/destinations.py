"""Where a command's files go. Each place is tested before any long work."""

from __future__ import annotations

import os
from collections.abc import Sequence

from exactfr._cli.output import message, print_file, say
from exactfr._errors import UsageError
from exactfr._formats.saving import require_writable, write_atomically
from exactfr._kernel.errors import InputError, UnreadableError
from exactfr._kernel.limits import Limits
from exactfr._present.report.text import harmless
from exactfr._run.tasks import Outcome, Source


def check_outputs(file: str | None, *outputs: str | None) -> None:
    """Before any long work: each output can be written, and overwrites neither `file` nor another."""
    named = [path for path in outputs if path is not None and path != "-"]
    places = [_place(path) for path in (file, *named) if path is not None and path != "-"]
    for path in named:
        if places.count(_place(path)) > 1:
            raise UsageError(f"{path}: an output would overwrite the input, or another output")
        if not os.path.isdir(folder := os.path.dirname(path) or "."):
            raise UnreadableError(f"{path}: cannot be written: there is no folder {folder}")
        require_writable(path)


def _place(path: str) -> object:
    """The same for all names of one file. A device, such as a terminal, may serve for input and output."""
    if os.path.isfile(path):
        found = os.stat(path)
        return found.st_dev, found.st_ino
    return object() if os.path.exists(path) else os.path.realpath(path)


def require_one_stdout(output: str | None, as_json: bool) -> None:
    if output == "-" and as_json:
        raise UsageError("-o - and --json cannot both have standard output")


def stored_at(path: str | None, limits: Limits) -> Source | None:
    """The file, if there is one, that an output would replace."""
    stored = Source(path or "-", limits)
    return stored if not stored.is_private and os.path.isfile(stored.path) else None


def keep(path: str, text: str) -> tuple[str | None, UnreadableError | None]:
    """Write the text, elsewhere if its place fails, as on a full disk. Gives where it is, and why."""
    try:
        print_file(text) if path == "-" else write_atomically(path, text)
    except UnreadableError as error:
        import tempfile

        try:
            name = "output" if path == "-" else os.path.basename(path)
            write_atomically(spare := os.path.join(tempfile.mkdtemp(prefix="exactfr-"), name), text)
        except (OSError, UnreadableError):
            say(text, err=True)
            return None, UnreadableError(f"{error}; it is printed on standard error instead")
        return spare, UnreadableError(f"{error}; it is saved as {spare} instead")
    return path, None


def keep_certificate(outcome: Outcome, path: str | None, success: str = "solved") -> str:
    """Write the outcome's certificate, add its place to the report, and give the report's heading."""
    if isinstance(outcome.error, InputError) and not outcome.lines:
        return "refused"
    is_skipped = outcome.data.get("skipped") and outcome.data.get("verdict") != "refuted"
    heading = "stopped short" if outcome.error else "skipped" if is_skipped else outcome.heading or success
    if path is not None and outcome.text is not None:
        path, failure = keep(path, outcome.text)
        if failure:
            outcome.lines += [f"stopped short: {message(outcome.error)}"] if outcome.error else []
            outcome.error, heading = failure, f"{heading}, but writing failed"
    if outcome.lines and path not in (None, "-"):
        outcome.data["certificate"] = path
        earlier = " (from an earlier run)" if outcome.text is None else ""
        outcome.lines.append(f"certificate: {harmless(path)}{earlier}")
    return heading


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
