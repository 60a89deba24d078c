"""What is proved of a model, in the terms that it was written in."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import suppress
from fractions import Fraction
from typing import TYPE_CHECKING, Any, cast, final

from exactfr._api.algebraic import Number
from exactfr._api.arguments import checked_of
from exactfr._api.convert import to_list
from exactfr._api.problem import Frozen
from exactfr._api.result import Result
from exactfr._api.solving import approach, solve
from exactfr._errors import TimeLimitError, UndecidedError
from exactfr._kernel.arithmetic.field import Scalar
from exactfr._kernel.program import as_list
from exactfr._kernel.proof import Status
from exactfr._models.multipliers import proved_multipliers, slopes
from exactfr._models.values import Values, evaluated
from exactfr._present.report.text import harmless, verdict

if TYPE_CHECKING:
    from exactfr._models.model import Model


@final
class Answer(Frozen):
    """What is proved of a model. None means "not proved". Values of variables are exact numbers, or lists."""

    __slots__ = ("_found", "_model", "_options", "_result")
    _model: Model
    _result: Result
    _options: Mapping[str, Any]  # of the solve, for questions that need another
    _found: dict[str, Any]  # what such questions have found so far

    def __init__(self, *_: object, **__: object) -> None:
        raise TypeError("only Model.solve and Model.answer make an Answer")

    @property
    def result(self) -> Result:
        """The verified result, to save, explain or export."""
        return self._result

    @property
    def status(self) -> Status | None:
        return self._result.model.status

    @property
    def value(self) -> Number | None:
        return self._result.model.value

    @property
    def bounds(self) -> tuple[Fraction | None, Fraction | None] | None:
        return self._result.model.bounds

    @property
    def attained(self) -> bool | None:
        return self._result.model.attained

    @property
    def unbounded(self) -> bool | None:
        return self._result.model.unbounded

    @property
    def point(self) -> dict[Any, Any] | None:
        """The best feasible point in the certificate."""
        proof = checked_of(self._result).proof
        if "dual" not in proof.sides:
            return None
        witness = proof.sides["dual"].witness
        points = [y for y in (witness.solution, witness.point) if y is not None]
        return self._named(as_list(min(points, key=proof.program.side("dual").cost))) if points else None

    @property
    def solution(self) -> dict[Any, Any] | None:
        """That point, if it is proved optimal."""
        return None if self._result.model.solution is None else self.point

    def approach(self, epsilon: Any) -> dict[Any, Any]:
        """A point that is ε-optimal, ε-feasible, or past 1/ε if the model is unbounded."""
        return self._named(to_list(approach(self._result, epsilon, side="dual").point))

    def multiplier(self, constraint: Any) -> Any:
        """The constraint's exact multiplier, with CVXPY's sign and shape; None if there is no proof of one.

        The multipliers together prove the value, or that the model is strongly infeasible.
        """
        written = self._model._record.constraint(constraint)
        if "slopes" not in self._found:
            x = proved_multipliers(checked_of(self._result).proof)
            if x is None and self.value is not None:
                x = proved_multipliers(checked_of(self._with_other_side()).proof)
            self._found["slopes"] = None if x is None else slopes(self._model._record, x)
        return None if self._found["slopes"] is None else evaluated(written.multiplier, self._found["slopes"])

    def _with_other_side(self) -> Result:
        """Where no point is strictly feasible, multipliers may not exist. The other side settles that."""
        if "both" not in self._found:
            self._found["both"] = self._result
            if self._result.primal.status is None:
                with suppress(UndecidedError, TimeLimitError):
                    self._found["both"] = solve(self._model, **{**self._options, "side": "both"})
        return cast(Result, self._found["both"])

    def _named(self, y: Sequence[Scalar]) -> Values:
        return Values(self._model._record.variables, y)

    def __reduce__(self) -> tuple[object, ...]:
        return type(self._model).answer, (self._model, self._result)

    def __repr__(self) -> str:
        def show(value: Any) -> str:
            return f"[{', '.join(map(show, value))}]" if isinstance(value, list) else str(value)

        lines = [verdict(self._result.model._claim)]
        if self._result.stopped:
            lines.append(f"stopped short: {self._result.stopped}")
        if point := self.point:
            lines.append("a feasible point:" if self._result.model.solution is None else "an optimal point:")
            lines += [f"  {name} = {show(value)}" for name, value in point.items()]
        return "\n".join(map(harmless, lines))


def answer_from(model: Model, result: Result, options: Mapping[str, Any]) -> Answer:
    return object.__new__(Answer)._fill(_model=model, _result=result, _options=options, _found={})
