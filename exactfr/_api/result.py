"""Verified results. Each is a view of a proof that has passed the checker."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any, NamedTuple, Self, final

from exactfr._algebra.faces import basis_of
from exactfr._api.algebraic import Number, from_scalar
from exactfr._api.convert import from_element, from_vector
from exactfr._api.problem import Certificate, Frozen, Path, Problem, certificate_document, problem_from
from exactfr._formats.json_layout import format_json
from exactfr._formats.names import FileNames
from exactfr._formats.rounding import UNKNOWN, Rounding
from exactfr._formats.saving import write_atomically
from exactfr._kernel.arithmetic.numbers import ONE, ZERO
from exactfr._kernel.errors import ExactfrError
from exactfr._kernel.limits import DEFAULT_LIMITS, Limits
from exactfr._kernel.program import SideName, Vector
from exactfr._kernel.proof import Claim, Proof, SideProof, Status, Witness
from exactfr._kernel.rules import Checked, check
from exactfr._present.comparison import Comparison, comparison_lines, comparison_to_json
from exactfr._present.report.asked_bounds import AskedBounds, BoundVerdict
from exactfr._present.report.number_text import DIGITS
from exactfr._present.report.terms import Sense, duality_gap, in_model_terms, model_of, model_sense
from exactfr._present.report.text import harmless, interval_remark, report, verdict
from exactfr._run.sealing import crosses_as_it_is


class _Verified(Frozen):
    __slots__ = ()

    def __new__(cls, *_: object, **__: object) -> Self:
        raise TypeError("only solve and verify make a verified result")


class Circumstances(NamedTuple):
    """How a result came about. None of this is part of the proof."""

    limits: Limits = DEFAULT_LIMITS
    names: FileNames | None = None
    digits: int = DIGITS
    stopped: ExactfrError | None = None
    snap_report: str | None = None
    rounding: Rounding = UNKNOWN
    legend: Any = None  # for `explain`, from a model
    comparison: Comparison | None = None
    bounds: AskedBounds | None = None
    was_exact_sought: bool | None = None  # None unless it comes from a solve

    def first_lines(self, claim: Claim, sense: Sense) -> list[str]:
        """What a reader must not miss about this claim of the model's."""
        if self.bounds:
            return [f"{self.bounds.verdict(claim, sense)}: {self.bounds.sentence(claim, sense, self.digits)}"]
        if self.was_exact_sought is None:
            return []
        remark = interval_remark(claim, self.was_exact_sought, "exact=True")
        return [remark] if remark else []


@dataclass(frozen=True)
class Sample:
    """A point of an approaching sequence: x on the primal side, y on the dual."""

    side: SideName
    epsilon: Number
    point: list[Any]
    image: list[Any]  # what must lie in the cone: x itself, or the slack c - A*y
    value: Number  # of the objective
    result: Result = field(repr=False, compare=False)  # one whose certificate holds this point


@final
class SideResult(_Verified):
    """What is proved of one side. None means "not proved", never "no".

    Vectors are always those of the pair: an element x on the primal side, and a list y on the dual.
    """

    __slots__ = ("_as_model", "_result", "_side")
    _result: Result
    _side: SideName
    _as_model: bool

    @property
    def side(self) -> SideName:
        return self._side

    @property
    def status(self) -> Status | None:
        return self._claim.status

    @property
    def value(self) -> Number | None:
        """The exact infimum or supremum, where it is finite and known."""
        value = self._claim.value
        return None if value is None else from_scalar(value)

    @property
    def bounds(self) -> tuple[Number | None, Number | None] | None:
        """Ends of the value, where the certificate claims some."""
        if self._claim.bounds is None:
            return None
        low, high = (None if end is None else from_scalar(end) for end in self._claim.bounds)
        return low, high

    @property
    def unbounded(self) -> bool | None:
        claim = self._claim
        if claim.unbounded:
            return True
        facts = self._result._checked.facts.get(self._side)
        return False if facts and (facts.lower is not None or self._witness.farkas is not None) else None

    @property
    def attained(self) -> bool | None:
        return self._claim.attained

    @property
    def no_point_below(self) -> Number | None:
        """Every feasible point has this size or more: the trace of x, or of the slack. There may be none."""
        size = self._claim.no_point_below
        return None if size is None else from_scalar(size)

    @property
    def no_optimum_below(self) -> Number | None:
        """Every optimal point has this size or more. There may be none."""
        size = self._claim.no_optimum_below
        return None if size is None else from_scalar(size)

    @property
    def face(self) -> list[int] | None:
        """For each block, the rank (psd) or the dimension (others) of the minimal face."""
        return None if self._claim.face is None else list(self._claim.face)

    @property
    def face_basis(self) -> list[list[list[Number]]] | None:
        """For each block, vectors that span the minimal face or, for psd, the range of its members."""
        if self._claim.face is None:
            return None
        return [
            [[from_scalar(column.get(i, ZERO)) for i in range(block.size)] for column in basis_of(block)]
            for block in self._result._checked.facts[self._side].reduction[-1].blocks
        ]

    @property
    def singularity_degree(self) -> int | None:
        return self._claim.singularity_degree

    @property
    def point(self) -> list[Any] | None:
        """A feasible point."""
        return self._public(self._witness.point)

    @property
    def solution(self) -> list[Any] | None:
        """A feasible point that is proved optimal."""
        side = self._result._checked.proof.embedded.side(self._side)
        for point in (self._witness.solution, self._witness.point):
            if point is not None and side.cost(point) == self._result._checked.facts[self._side].lower:
                return self._public(point)
        return None

    @property
    def reducing_directions(self) -> list[list[Any]]:
        """The rays of the other side that cut the cone down, in order."""
        cone = self._result._checked.proof.program.cone
        return [from_vector(step, cone) for step in self._witness.reduction.steps]

    @property
    def farkas(self) -> list[Any] | None:
        """The ray of the other side that refutes feasibility on the reduced face."""
        return self._public(self._witness.farkas)

    @property
    def samples(self) -> list[Sample]:
        """The points that `approach` has added, oldest first."""
        program = self._result._checked.proof.embedded
        side, (_, sign, offset) = program.side(self._side), model_of(program)
        found = []
        for epsilon, point in self._witness.samples:
            value = side.sign * side.cost(point)
            found.append(
                Sample(
                    self._side,
                    from_scalar(epsilon),
                    from_vector(point, program.cone),
                    from_element(side.image(point, ONE), program.cone),
                    from_scalar(sign * value + offset if self._as_model else value),
                    self._result,
                )
            )
        return found

    @property
    def _proved(self) -> SideProof:
        return self._result._checked.proof.sides.get(self._side, SideProof(Claim(), Witness()))

    @property
    def _claim(self) -> Claim:
        claim = self._proved.claim
        return in_model_terms(claim, self._result._checked.proof.embedded) if self._as_model else claim

    @property
    def _witness(self) -> Witness:
        return self._proved.witness

    def _public(self, vector: Vector | None) -> list[Any] | None:
        return None if vector is None else from_vector(vector, self._result._checked.proof.program.cone)

    def __reduce__(self) -> tuple[object, ...]:
        return getattr, (self._result, "model" if self._as_model else self._side)

    def __repr__(self) -> str:
        return f"<SideResult {verdict(self._claim, self._result._circumstances.digits)}>"


@final
@crosses_as_it_is
class Result(_Verified):
    """Claims whose proof has passed the checker. It cannot be changed, and a copy is checked again."""

    __slots__ = ("_checked", "_circumstances")
    _checked: Checked
    _circumstances: Circumstances

    def __init_subclass__(cls) -> None:
        raise TypeError("only solve and verify make a verified result")

    @property
    def primal(self) -> SideResult:
        return object.__new__(SideResult)._fill(_result=self, _side="primal", _as_model=False)

    @property
    def dual(self) -> SideResult:
        return object.__new__(SideResult)._fill(_result=self, _side="dual", _as_model=False)

    @property
    def model(self) -> SideResult:
        """Your own side, with its values in your own sign and offset. Without a model, the primal."""
        side = model_of(self._checked.proof.program).side
        return object.__new__(SideResult)._fill(_result=self, _side=side, _as_model=True)

    @property
    def gap(self) -> Number | None:
        """The primal value less the dual, where both are finite and known exactly."""
        ends = duality_gap(self._checked.proof)
        return from_scalar(ends[0]) if ends and ends[0] == ends[1] else None

    @property
    def verdict(self) -> BoundVerdict | None:
        """Of `at_most` and `at_least`: "proved", "refuted" or "undecided". None if neither was asked."""
        bounds = self._circumstances.bounds
        return bounds and bounds.verdict(self._checked.model_claim, model_sense(self._checked.proof.program))

    @property
    def stopped(self) -> ExactfrError | None:
        """Why search stopped short of all that was asked, or None if it did not."""
        return self._circumstances.stopped

    @property
    def solver(self) -> dict[str, Any] | None:
        """From `certify`: the solver's objectives against what is proved, as `--json` gives them."""
        comparison = self._circumstances.comparison
        return comparison and comparison_to_json(self._checked.proof, comparison)

    @property
    def problem(self) -> Problem:
        known = self._circumstances
        return problem_from(self._checked.proof.program, known.names, known.snap_report, known.rounding)

    @property
    def certificate(self) -> Certificate:
        return Certificate(self.to_json(), limits=self._circumstances.limits)

    def to_json(self) -> dict[str, Any]:
        """The certificate, as a dict."""
        return certificate_document(self._checked.proof)

    def save(self, path: Path) -> None:
        """Write the certificate. The file is replaced whole, or not at all."""
        write_atomically(path, format_json(self.to_json()))

    def __reduce__(self) -> tuple[object, ...]:
        return checked_again, (self._checked.proof, self._circumstances)

    def __repr__(self) -> str:
        _, names, digits, stopped, *_ = self._circumstances
        ending = [] if stopped is None else [f"stopped short: {harmless(stopped)}"]
        if comparison := self._circumstances.comparison:
            ending[:0] = comparison_lines(self._checked.proof, comparison, names)
        sense = model_sense(self._checked.proof.program)
        opening = self._circumstances.first_lines(self._checked.model_claim, sense)
        return "\n".join(opening + report(self._checked, names, digits) + ending)

    def _repr_markdown_(self) -> str:
        """In a notebook: the verdicts, as a block of plain text, and then the proof."""
        from exactfr._present.explain import explain

        verdicts = [f"    {line}\n" for line in repr(self).splitlines() if not line.startswith(" ")]
        return f"{''.join(verdicts)}\n{explain(self._checked, 'markdown', legend=self._circumstances.legend)}"


def result_from(checked: Checked, circumstances: Circumstances | None = None) -> Result:
    if type(checked) is not Checked:
        raise TypeError("only solve and verify make a verified result")
    return object.__new__(Result)._fill(_checked=checked, _circumstances=circumstances or Circumstances())


def checked_again(proof: Proof, circumstances: Circumstances) -> Result:
    return result_from(check(proof, circumstances.limits), circumstances)
