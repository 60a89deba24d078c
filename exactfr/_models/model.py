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
from exactfr._models.answer import Answer, answer_about, answer_from
from exactfr._models.record import Record
from exactfr._models.recorded import Recorded, recorded
from exactfr._present.report.asked_bounds import AskedBounds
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
        if asked.bounds and self._record.strict:
            return self._bounded_as_written(asked.bounds, options)
        return self._solved(options)

    def _solved(self, options: dict[str, Any], bounds: AskedBounds | None = None) -> Answer:
        return answer_from(self, solve(self._as(Recorded), **{"side": "dual", **options}), options, bounds)

    def _bounded_as_written(self, bounds: AskedBounds, options: dict[str, Any]) -> Answer:
        """Ask more and more of the conic program, until that decides the bounds for the model itself.

        One witness may not do, since its point may break a strict constraint. A bound on a logarithm is none
        on the mean that a certificate could state, and is read off the enclosure.
        """
        in_full = options | dict.fromkeys(BOUNDS)
        attempts = [in_full] if self._record.logarithm else [options, in_full, in_full | {"exact": True}]
        seconds, began = checked_time_limit(options.get("time_limit")), time.monotonic()
        answer = self._solved(attempts[0], bounds)
        for attempt in attempts[1:]:
            left = seconds and seconds - (time.monotonic() - began)
            if answer.verdict != "undecided" or answer.result.stopped or (left is not None and left <= 0):
                break
            with suppress(UndecidedError, TimeLimitError):
                answer = self._solved(attempt | {"time_limit": left}, bounds)
        return answer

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


def model_from(program: Program, record: Record, snap_report: str | None, rounding: Rounding) -> Model:
    return recorded(Model, program, record, snap_report, rounding)
