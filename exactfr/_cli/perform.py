"""Having one task done, and delivering its outcome."""

from __future__ import annotations

from functools import partial
from typing import Any

from exactfr._cli.destinations import write_output
from exactfr._cli.output import emit_json, say, show_news
from exactfr._run.tasks import Outcome, Work, run_alone


def perform(work: Work, *, time_limit: float | None = None, as_json: bool, **options: Any) -> Outcome:
    """Run work(**options) within the time limit, write its files, and print it. Raises its error.

    Its text goes to options["output"], or into the JSON if that has standard output.
    """
    outcome = run_alone(partial(work, **options), time_limit, show_news)
    if outcome.error:
        raise outcome.error
    if outcome.text is not None:
        if as_json and options["output"] == "-":
            outcome.data["text"] = outcome.text
        else:
            outcome.files[options["output"]] = outcome.text
            outcome.data["output"] = options["output"]
    for path, text in outcome.files.items():
        write_output(path, text)
    if as_json:
        emit_json(outcome.data)
    elif outcome.lines:
        say("\n".join(outcome.lines), err="-" in outcome.files)
    return outcome
