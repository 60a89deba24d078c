"""A problem that remembers the variables and constraints it was written in."""

from __future__ import annotations

import time
from contextlib import suppress
from dataclasses import fields
from typing import Any, final

from exactfr._api.arguments import CertificateLike
from exactfr._api.calls import solve
from exactfr._api.problem import warn_about_data
from exactfr._api.result import Result
from exactfr._api.settings import BOUNDS, Settings
from exactfr._api.verifying import verify
from exactfr._errors import TimeLimitError, UndecidedError, UsageError
from exactfr._formats.rounding import Rounding
from exactfr._kernel.program import Program
from exactfr._models.answer import Answer, answer_about, answer_by_margin, answer_from, status_of
from exactfr._models.margin import with_margin
from exactfr._models.model_record import OBJECTIVE, ModelRecord
from exactfr._models.recorded import Recorded, recorded
from exactfr._present.report.asked_bounds import AskedBounds
from exactfr._present.report.sizes import is_far_off
from exactfr._present.report.text import describe, harmless
from exactfr._run.resources import checked_time_limit

_SETTINGS = {keyword.name for keyword in fields(Settings)}


@final
class Model(Recorded):
    """What `from_sympy` and `from_cvxpy` return: a problem whose dual side is the model as written."""

    __slots__ = ()

    def __init__(self, *_: object, **__: object) -> None:
        raise TypeError("only from_sympy and from_cvxpy make a Model")

    def solve(self, **options: Any) -> Answer:
        """Solve the model's own side. The options are those of `exactfr.solve`, but for `snap`."""
        if options.get("snap"):
            raise UsageError("give snap to from_sympy or from_cvxpy, which see the constants as written")
        if options.get("exact") and self._record.logarithm is not None:
            raise UsageError(
                "exact asks for an algebraic value, but the objective is a logarithm: "
                "narrow its interval with digits, or maximise the geometric mean instead"
            )
        asked = Settings(**{key: options[key] for key in options.keys() & _SETTINGS})
        if not self._record.strict:
            return self._solved(options)
        seconds = checked_time_limit(options.get("time_limit"))
        deadline = None if seconds is None else time.monotonic() + seconds
        if answer := self._far_off(asked, options | {"time_limit": seconds and seconds / 2}):
            return answer
        attempts = self._attempts(asked, options)
        answer = self._solved(attempts[0] | _time_until(deadline), asked.bounds)
        for attempt in attempts[1:]:
            if answer.verdict == "undecided" and not answer.result.stopped:
                with suppress(UndecidedError, TimeLimitError):
                    answer = self._solved(attempt | _time_until(deadline), asked.bounds)
        return answer

    def _solved(self, options: dict[str, Any], bounds: AskedBounds | None = None) -> Answer:
        return answer_from(self, solve(self._as(Recorded), **{"side": "dual", **options}), options, bounds)

    def _far_off(self, asked: Settings, options: dict[str, Any]) -> Answer | None:
        """How large a strict point must be, where a refutation is out of reach.

        This comes first, since the closure's minimal face is then out of reach too, and is sought for long.
        """
        is_written_strict = any(c.is_strict and c.position != OBJECTIVE for c in self._record.constraints)
        is_polyhedral = all(block.type in ("nonneg", "free", "zero") for block in self._program.cone)
        if not is_written_strict or is_polyhedral or asked.exact or asked.method or asked.side == "primal":
            return None
        result = status_of(options, with_margin(self._program, self._strict))
        answer = result and answer_by_margin(self, result, asked.bounds)
        return answer if answer and is_far_off(answer._claim) else None

    def _attempts(self, asked: Settings, options: dict[str, Any]) -> list[dict[str, Any]]:
        """Ever more to ask of the closure, until that decides a bound for the strict model.

        One witness may not do, since its point may break a strict constraint. A bound on a logarithm is none
        on the mean that a certificate could state, and is read off the enclosure.
        """
        in_full = options | dict.fromkeys(BOUNDS)
        if asked.bounds is None or self._record.logarithm:
            return [in_full]
        return [options, in_full, in_full | {"exact": True}]

    def answer(self, certificate: CertificateLike) -> Answer:
        """A result, or a certificate that is verified first, in terms of the variables."""
        return answer_about(self, certificate if isinstance(certificate, Result) else verify(certificate))

    def _warn_if_relaxed(self) -> None:
        if (logarithm := self._record.logarithm) is not None:
            warn_about_data(
                "as a conic problem, the model maximises a geometric mean, with equality allowed in any "
                f"strict constraint. Only model.solve() and model.answer() give its objective, {logarithm}"
            )
        elif self._record.strict:
            warn_about_data(
                "as a conic problem, the model allows equality in its strict constraints. "
                "Only model.solve() and model.answer() take them as strict"
            )

    def __repr__(self) -> str:
        names = ", ".join(variable.name for variable in self._record.variables)
        return f"<Model in {harmless(names) or 'no variables'}: {describe(self._program)}>"


def _time_until(deadline: float | None) -> dict[str, Any]:
    if deadline is None:
        return {}
    if (left := deadline - time.monotonic()) <= 0:
        raise TimeLimitError("the time limit passed")
    return {"time_limit": left}


def model_from(program: Program, record: ModelRecord, snap_report: str | None, rounding: Rounding) -> Model:
    return recorded(Model, program, record, snap_report, rounding)
