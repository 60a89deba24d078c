"""A problem that remembers the variables and constraints it was written in."""

from __future__ import annotations

from typing import Any, final

from exactfr._api.arguments import CertificateLike
from exactfr._api.calls import solve
from exactfr._api.problem import warn_about_data
from exactfr._api.result import Result
from exactfr._api.verifying import verify
from exactfr._errors import UsageError
from exactfr._formats.rounding import Rounding
from exactfr._kernel.program import Program
from exactfr._models.answer import Answer, answer_about, answer_from
from exactfr._models.record import Record
from exactfr._models.recorded import Recorded, recorded
from exactfr._present.report.text import describe, harmless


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
        return answer_from(self, solve(self._as(Recorded), **{"side": "dual", **options}), options)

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
