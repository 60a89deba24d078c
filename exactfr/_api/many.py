"""Many problems or certificates at once, over any executor."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import Executor
from functools import partial
from inspect import signature
from typing import Any

from exactfr._api.arguments import CertificateLike, ProblemLike
from exactfr._api.calls import solve
from exactfr._api.result import Result
from exactfr._api.verifying import verify
from exactfr._errors import UsageError
from exactfr._kernel.errors import ExactfrError
from exactfr._run.batch import as_they_end


def solve_many(
    problems: Iterable[ProblemLike], executor: Executor | None = None, **options: Any
) -> list[Result | ExactfrError]:
    """`solve` for each problem, in order. A failure stands in its problem's place, and stops no other.

    Without an executor they are solved here, one after another. `time_limit` is for each problem.
    """
    return _each(solve, problems, executor, options)


def verify_many(
    certificates: Iterable[CertificateLike], executor: Executor | None = None, **options: Any
) -> list[Result | ExactfrError]:
    """`verify` for each certificate, in the manner of `solve_many`."""
    return _each(verify, certificates, executor, options)


def _each(
    function: Callable[..., Result], items: Iterable[Any], executor: Executor | None, options: dict[str, Any]
) -> list[Result | ExactfrError]:
    if isinstance(items, str | Mapping) or not isinstance(items, Iterable):
        raise UsageError(f"expected a list, not {type(items).__name__}")
    signature(function).bind(None, **options)  # a misspelt option is the caller's mistake, not each item's
    found = dict(
        as_they_end(partial(function, **options), items, None if executor is None else executor.submit)
    )
    return [found[number] for number in sorted(found)]
