"""Having one task done, and delivering its outcome."""

from __future__ import annotations

from functools import partial
from typing import Any

from exactfr._cli.destinations import keep
from exactfr._cli.output import emit_json, exit_code, say, say_error, show_news
from exactfr._run.tasks import Outcome, Work, run_alone

_PATH_KEYS = ("output", "certificate", "map", "solution")  # those of the JSON that may name a written file


def perform(work: Work, *, time_limit: float | None, as_json: bool, **options: Any) -> Outcome:
    """Run work(**options) within the time limit, write its files, and print it. An error ends the command.

    Its text goes to options["output"], or into the JSON if that has standard output.
    """
    outcome, source = run_alone(partial(work, **options), time_limit, show_news), options.get("source")
    if outcome.error:
        say_error(outcome.error, source and source.name)
        outcome.data = ({"file": source.path} if source else {}) | outcome.data
    if outcome.text is not None:
        if as_json and options["output"] == "-":
            outcome.data["text"] = outcome.text
        else:
            outcome.files[options["output"]] = outcome.text
            outcome.data["output"] = options["output"]
    for path, text in outcome.files.items():
        place, failure = keep(path, text)
        if failure:
            say_error(failure)
            outcome.error = failure
            outcome.data |= {key: place for key in _PATH_KEYS if outcome.data.get(key) == path}
    if as_json:
        emit_json(outcome.record() if outcome.error else outcome.data)
    elif outcome.lines:
        say("\n".join(outcome.lines), err="-" in outcome.files)
    if outcome.error:
        raise SystemExit(exit_code(outcome.error, None))
    return outcome
