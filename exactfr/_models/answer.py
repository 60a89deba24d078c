"""What is proved of a model, in the terms that it was written in."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from fractions import Fraction
from functools import partial
from typing import Any, cast, final

from flint import fmpq

from exactfr._api.algebraic import Number, to_rational
from exactfr._api.arguments import checked_of
from exactfr._api.calls import approach, solve
from exactfr._api.convert import to_list
from exactfr._api.problem import Frozen, Problem, problem_from
from exactfr._api.result import Result, result_from
from exactfr._api.settings import Settings
from exactfr._errors import TimeLimitError, UndecidedError
from exactfr._formats.rounding import EXACT
from exactfr._kernel.arithmetic.elements import Element, combine
from exactfr._kernel.arithmetic.field import Scalar
from exactfr._kernel.errors import LimitError, located
from exactfr._kernel.program import Program, Vector, as_list
from exactfr._kernel.proof import Claim, Status
from exactfr._kernel.rules import Checked, check_same_problem
from exactfr._kernel.rules.model_terms import in_model_terms, model_of
from exactfr._kernel.rules.same_problem import differences
from exactfr._models.answer_text import conflict_lines, direction_lines, size_lines, tight_lines, value_lines
from exactfr._models.diagnosis.conflict import Conflict, first_conflict, smaller_conflicts
from exactfr._models.diagnosis.places import never_strict
from exactfr._models.margin import with_margin
from exactfr._models.multipliers import proved_multipliers, slopes
from exactfr._models.readable import readable
from exactfr._models.recorded import Recorded
from exactfr._models.strict import AsWritten, drawn_inside, finding
from exactfr._models.values import Values, evaluated
from exactfr._present.report.asked_bounds import AskedBounds, BoundVerdict
from exactfr._present.report.terms import Sense, enclosure, is_feasible, model_sense
from exactfr._present.report.text import harmless, verdict
from exactfr._run.worker import Worker

_SHORTFALLS = (UndecidedError, TimeLimitError, LimitError)
_SEARCH_OPTIONS = ("oracle", "max_degree", "limits")
_VALUE_OPTIONS = ("digits", "exact", "method", "time_limit", "progress")
# Up to these sizes, printing an infeasible model's answer looks for a least conflict, with bounded effort.
_FEW_UNKNOWNS, _FEW_CONSTRAINTS = 100, 40


@final
class Answer(Frozen):
    """What is proved of a model. None means "not proved". Values of variables are exact numbers, or lists."""

    __slots__ = ("_bounds", "_finding", "_found", "_model", "_options", "_result")
    _model: Recorded
    _bounds: AskedBounds | None
    _finding: AsWritten
    _result: Result
    _options: Mapping[str, Any]  # of the solve, for questions that need another
    _found: dict[str, Any]  # what such questions have found so far

    def __init__(self, *_: object, **__: object) -> None:
        raise TypeError("only Model.solve and Model.answer make an Answer")

    @property
    def result(self) -> Result:
        """The verified result, to save, explain or export. It allows equality in strict constraints.

        But where it proves `no_point_below` of those, it is about them with a margin.
        """
        return self._result

    @property
    def status(self) -> Status | None:
        return self._claim.status

    @property
    def value(self) -> Number | None:
        value = self._claim.value
        return None if value is None else readable(value)

    @property
    def bounds(self) -> tuple[Fraction | None, Fraction | None] | None:
        if self._claim.bounds is None:
            return None
        low, high = (None if end is None else readable(end) for end in self._claim.bounds)
        return low, high

    @property
    def attained(self) -> bool | None:
        return self._claim.attained

    @property
    def no_point_below(self) -> Fraction | None:
        """No feasible point has less slack in all, counting that of a matrix inequality by its trace.

        Of a model with strict constraints, this holds of the points that meet them with a margin of 1.
        """
        size = self._claim.no_point_below
        return None if size is None else readable(size)

    @property
    def no_optimum_below(self) -> Fraction | None:
        """No optimal point has less slack in all."""
        size = self._claim.no_optimum_below
        return None if size is None else readable(size)

    @property
    def unbounded(self) -> bool | None:
        if self._is_infeasible:
            return False
        return self._result.model.unbounded and self._claim.unbounded

    @property
    def verdict(self) -> BoundVerdict | None:
        """Of `at_most` and `at_least`: "proved", "refuted" or "undecided". None if neither was asked."""
        bounds = self._bounds
        return bounds and bounds.verdict(self._claim, self._sense)

    @property
    def point(self) -> dict[Any, Any] | None:
        """The best feasible point that is known."""
        return None if self._finding.point is None else self._named(self._finding.point)

    @property
    def solution(self) -> dict[Any, Any] | None:
        """That point, if it is proved optimal."""
        return self.point if self._finding.is_optimal else None

    @property
    def conflict(self) -> list[Any] | None:
        """Of an infeasible model: constraints that cannot hold together, though any fewer can.

        What the variables are declared to be is taken as given. Finding them takes further solves.
        """
        if not self._is_infeasible or not (found := self._least_conflict()).is_least:
            return None
        return [self._model._record.constraints[k].source for k in found.members]

    @property
    def never_strict(self) -> list[Any] | None:
        """Of a feasible model: the inequality and cone constraints that no feasible point meets strictly."""
        found = (
            never_strict(self._model._record, checked_of(self._result)) if is_feasible(self._claim) else None
        )
        return None if found is None else [c.source for c in found if not c.is_declaration]

    def approach(self, epsilon: Any) -> dict[Any, Any]:
        """A point that is ε-optimal, ε-feasible, or past 1/ε if the model is unbounded."""
        inner = self._finding.point
        if not self._model._strict or inner is None:
            return self._named(to_list(approach(self._result, epsilon, side="dual").point))
        with located("epsilon"):
            half = self._tolerance(to_rational(epsilon)) / 2
        near = to_list(approach(self._result, half, side="dual").point)
        if self._finding.is_optimal:
            return self._named(inner)
        allowance = 1 / (2 * half) if self.unbounded else half
        return self._named(drawn_inside(self._program.side("dual"), near, inner, allowance))

    def multiplier(self, constraint: Any) -> Any:
        """The constraint's exact multiplier, with CVXPY's sign and shape; None if there is no proof of one.

        The multipliers together prove the value, or that the model is strongly infeasible.
        """
        written = self._model._record.constraint(constraint)
        if self.status == "weakly_infeasible":
            return None
        if "slopes" not in self._found:
            x = proved_multipliers(checked_of(self._result).proof)
            if x is None and self._finding.claim.value is not None:
                x = proved_multipliers(checked_of(self._with_other_side()).proof)
            self._found["slopes"] = None if x is None else self._slopes(x)
        return None if self._found["slopes"] is None else evaluated(written.multiplier, self._found["slopes"])

    def _slopes(self, x: Element) -> Mapping[int, Scalar]:
        """The multipliers in x, for the user's own objective. Those of a refutation have no scale."""
        record = self._model._record
        if record.logarithm is not None and not self._is_infeasible:
            x = combine([(record.logarithm.slope(self._least_mean), x)])
        return slopes(record, x)

    def _tolerance(self, epsilon: fmpq) -> fmpq:
        """The ε for the conic program's objective that gives this one for the user's."""
        logarithm = self._model._record.logarithm
        if logarithm is None or epsilon <= 0:
            return epsilon
        if self.unbounded:
            return logarithm.tolerance_past(epsilon, self._result._circumstances.limits)
        return logarithm.tolerance_near(epsilon, self._least_mean)

    @property
    def _least_mean(self) -> Scalar:
        """Of a feasible model with logarithms: the best lower bound on their mean. It is positive."""
        program = self._program
        reached = model_of(program).value_of(-program.side("dual").cost(cast(Vector, self._finding.point)))
        claimed, _ = enclosure(in_model_terms(self._finding.claim, program))
        return reached if claimed is None else max(reached, claimed)

    def _with_other_side(self) -> Result:
        """Where no point is strictly feasible, multipliers may not exist. The other side settles that."""
        if "both" not in self._found:
            self._found["both"] = self._result
            if self._result.primal.status is None:
                with suppress(UndecidedError, TimeLimitError):
                    kept = _chosen(self._options, *_SEARCH_OPTIONS, *_VALUE_OPTIONS)
                    self._found["both"] = solve(_as_exact(self._model._program), **kept)
        return cast(Result, self._found["both"])

    def _least_conflict(self, is_bounded: bool = False) -> Conflict:
        """Or else the smallest that was proved. The time limit is for the whole search.

        A search with no bound goes on from where a bounded one stopped.
        """
        if "conflict" in self._found:
            return cast(Conflict, self._found["conflict"])
        program, record = self._model._program, self._model._record
        earlier = self._found.get("bounded conflict")
        if earlier is not None and (is_bounded or earlier.is_least):
            return cast(Conflict, earlier)
        best: Conflict = earlier or first_conflict(record, checked_of(self._result))
        settings = Settings(side="dual", status_only=True, **_chosen(self._options, *_SEARCH_OPTIONS))
        job = partial(smaller_conflicts, program, record, best, settings, is_bounded)
        time_limit = self._options.get("time_limit")
        with Worker() as worker, suppress(*_SHORTFALLS):
            for smaller in job() if time_limit is None else worker.run(job, time_limit=time_limit):
                best = smaller
        self._found["bounded conflict" if is_bounded else "conflict"] = best
        return best

    @property
    def _program(self) -> Program:
        """In the number field of the proof."""
        return checked_of(self._result).proof.embedded

    @property
    def _claim(self) -> Claim:
        claim = in_model_terms(self._finding.claim, self._program)
        logarithm = self._model._record.logarithm
        return claim if logarithm is None else logarithm.restated(claim, self._result._circumstances.digits)

    @property
    def _sense(self) -> Sense:
        """Of the objective as written. The program maximises a mean even where that is minimised."""
        logarithm = self._model._record.logarithm
        if logarithm is None:
            return model_sense(self._model._program)
        return "maximise" if logarithm.factor > 0 else "minimise"

    @property
    def _is_infeasible(self) -> bool:
        return is_feasible(self._finding.claim) is False

    def _named(self, y: Vector) -> Values:
        return Values(self._model._record.variables, as_list(y))

    def __reduce__(self) -> tuple[object, ...]:
        return answer_about, (self._model, self._result, self._bounds)

    def __repr__(self) -> str:
        record, checked = self._model._record, checked_of(self._result)
        known = self._result._circumstances._replace(bounds=self._bounds)
        if record.logarithm is not None:  # an interval is all that there can be
            known = known._replace(was_exact_sought=None)
        lines = [*known.first_lines(self._claim, self._sense), verdict(self._claim, known.digits)]
        if self._finding.is_about_margin:
            lines[-1] += ", if it meets the strict constraints with a margin of 1"
        lines += size_lines(record, self._claim, self._finding.is_about_margin)
        if self._result.stopped:
            lines.append(f"stopped short: {self._result.stopped}")
        if self._is_infeasible:
            conflict = first_conflict(record, checked)
            is_small = (
                len(self._model._program.b) <= _FEW_UNKNOWNS and len(conflict.members) <= _FEW_CONSTRAINTS
            )
            was_sought = "conflict" in self._found
            if was_sought or (is_small and not self._result.stopped):
                conflict = self._least_conflict(is_bounded=True)
            lines += conflict_lines(record, conflict, was_sought)
            if self._result.model.point is not None:
                also = "" if record.logarithm is None else ", and a logarithm's argument may be 0"
                lines.append(f"there are feasible points if the strict constraints allow equality{also}")
        elif (point := self.point) is not None:
            lines += value_lines(
                "an optimal point" if self._finding.is_optimal else "a feasible point", point
            )
            lines += direction_lines(record, checked) + tight_lines(record, checked)
        return "\n".join(map(harmless, lines))


def answer_from(
    model: Recorded, result: Result, options: Mapping[str, Any], bounds: AskedBounds | None = None
) -> Answer:
    """`bounds` are on the objective as written. The result's own serve, unless they are on a mean."""
    if model._record.logarithm is None:
        bounds = bounds or result._circumstances.bounds
    # If a mean is positive anywhere, then it is so where it is greatest.
    is_met_at_optima = model._record.logarithm is not None and len(model._record.strict) == 1
    found = finding(checked_of(result), model._strict, partial(_status_of, options), is_met_at_optima)
    return _answer(model, result, options, found, bounds)


def answer_by_margin(model: Recorded, result: Result, bounds: AskedBounds | None) -> Answer | None:
    """From a result about the model `with_margin`, if that says how large a point must be."""
    if result.dual.no_point_below is None or result.dual.status is not None:
        return None
    claim = Claim(no_point_below=checked_of(result).model_claim.no_point_below)
    return _answer(model, result, {}, AsWritten(claim, is_about_margin=True), bounds)


def _answer(
    model: Recorded, result: Result, options: Mapping[str, Any], found: AsWritten, bounds: AskedBounds | None
) -> Answer:
    return object.__new__(Answer)._fill(
        _model=model, _result=result, _options=options, _finding=found, _found={}, _bounds=bounds
    )


def answer_about(model: Recorded, result: Result, bounds: AskedBounds | None = None) -> Answer:
    """From a result that came from elsewhere."""
    checked = checked_of(result)
    answer = answer_by_margin(model, result, bounds) if model._strict else None
    if answer and not differences(checked.proof.program, with_margin(model._program, model._strict)):
        return answer
    check_same_problem(checked.proof.program, model._program)
    known = result._circumstances._replace(legend=model._legend)
    return answer_from(model, result_from(checked, known), {}, bounds)


def _status_of(options: Mapping[str, Any], program: Program) -> Checked | None:
    result = status_of(options, program)
    return result and checked_of(result)


def status_of(options: Mapping[str, Any], program: Program) -> Result | None:
    """Of the dual side of a further program, with those of the user's options that bear on it."""
    with suppress(*_SHORTFALLS):
        chosen = _chosen(options, "time_limit", *_SEARCH_OPTIONS)
        return solve(_as_exact(program), side="dual", status_only=True, **chosen)
    return None


def _as_exact(program: Program) -> Problem:
    """The user did not ask about this one, so its verdicts get no warning."""
    return problem_from(program, rounding=EXACT)


def _chosen(options: Mapping[str, Any], *keys: str) -> dict[str, Any]:
    return {key: options[key] for key in keys if key in options}
