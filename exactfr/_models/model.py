"""A problem that remembers the variables it was written in, and answers in terms of them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any, final

from exactfr._api.algebraic import Number, from_scalar
from exactfr._api.arguments import CertificateLike, checked_of
from exactfr._api.convert import to_list
from exactfr._api.problem import Frozen, Problem
from exactfr._api.result import Result
from exactfr._api.solving import approach, solve, verify
from exactfr._errors import UsageError
from exactfr._kernel.arithmetic.field import Scalar
from exactfr._kernel.program import Program, as_list
from exactfr._kernel.proof import Status
from exactfr._kernel.rules import check_same_problem
from exactfr._models.affine import Affine
from exactfr._present.report.text import describe, harmless, verdict


@final
class Model(Problem):
    """What `from_sympy` and `from_cvxpy` return: a problem whose dual side is the model as written."""

    __slots__ = ("_variables",)
    _variables: Mapping[str, Any]  # by name: an Affine, or nested lists of them

    def __init__(self, *_: object, **__: object) -> None:
        raise TypeError("only from_sympy and from_cvxpy make a Model")

    def solve(self, **options: Any) -> Answer:
        """Solve the model's own side. The options are those of `exactfr.solve`, but for `snap`."""
        if options.get("snap"):
            raise UsageError("give snap to from_sympy or from_cvxpy, which see the constants as written")
        return self.answer(solve(self, **{"side": "dual", **options}))

    def answer(self, certificate: CertificateLike) -> Answer:
        """A result, or a certificate that is verified first, in terms of the variables."""
        result = certificate if isinstance(certificate, Result) else verify(certificate)
        check_same_problem(checked_of(result).proof.program, self._program)
        return object.__new__(Answer)._fill(_model=self, _result=result)

    def __reduce__(self) -> tuple[object, ...]:
        return model_from, (self._program, self._variables, self._snap_report)

    def __repr__(self) -> str:
        return (
            f"<Model in {harmless(', '.join(self._variables)) or 'no variables'}: {describe(self._program)}>"
        )


def model_from(program: Program, variables: Mapping[str, Any], snap_report: str | None) -> Model:
    return object.__new__(Model)._fill(
        _program=program, _names=None, _snap_report=snap_report, _variables=variables
    )


class _Values(dict[str, Any]):
    """Values by name. A sympy symbol or a CVXPY variable serves as its name."""

    def __getitem__(self, variable: Any) -> Any:
        return super().__getitem__(_name_of(variable))

    def __contains__(self, variable: object) -> bool:
        return super().__contains__(_name_of(variable))

    def get(self, variable: Any, default: Any = None) -> Any:
        return super().get(_name_of(variable), default)


def _name_of(variable: Any) -> Any:
    name = getattr(variable, "name", variable)
    return name() if callable(name) else name


@final
class Answer(Frozen):
    """What is proved of a model. None means "not proved". Values of variables are exact numbers, or lists."""

    __slots__ = ("_model", "_result")
    _model: Model
    _result: Result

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

    def _named(self, y: Sequence[Scalar]) -> _Values:
        def value(forms: Any) -> Any:
            return from_scalar(forms.at(y)) if isinstance(forms, Affine) else list(map(value, forms))

        return _Values({name: value(forms) for name, forms in self._model._variables.items()})

    def __reduce__(self) -> tuple[object, ...]:
        return Model.answer, (self._model, self._result)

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
