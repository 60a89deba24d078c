"""What a method hands back, in public numbers."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any, final

from exactfr._api.algebraic import from_scalar
from exactfr._api.convert import from_element, from_vector
from exactfr._api.problem import Frozen, Problem, problem_from
from exactfr._api.result import Result, SideResult
from exactfr._kernel.arithmetic.numbers import ONE, ZERO
from exactfr._kernel.cones import Block
from exactfr._kernel.errors import UnsupportedError
from exactfr._kernel.program import Model, Program, SideName
from exactfr._papers.toolkit import steps as inner
from exactfr._papers.weakly_infeasible_structure.spaces import Space


def rational_problem(program: Program) -> Problem:
    if program.number_field:
        raise UnsupportedError("these data are irrational, and a problem's data must be rational")
    # A problem has at least one block, and this one constrains nothing on the dual side.
    cone = program.cone or (Block("zero", 1),)
    return problem_from(Program(cone, program.c, program.A, program.b, program.model))


@final
class Step(Frozen):
    """One thing that an algorithm did. `str` gives what `--watch` prints."""

    __slots__ = ("_step",)
    _step: inner.Step

    @property
    def algorithm(self) -> str:
        """The innermost one at work, by its name in the paper."""
        return self._step.algorithm

    @property
    def subject(self) -> str:
        """What that algorithm was applied to: "the problem", or one derived from it."""
        return self._step.subject

    @property
    def kind(self) -> inner.Kind:
        """An oracle call, an exact LP, a cut of the face, or a finding."""
        return self._step.kind

    @property
    def problem(self) -> Problem:
        """The pair that `values` and `face` belong to. Raises UnsupportedError if it is irrational."""
        return rational_problem(self._step.program)

    @property
    def values(self) -> dict[str, Any]:
        cone = self._step.program.cone
        return {
            name: from_vector(value, cone) if isinstance(value, dict | list) else from_scalar(value)
            for name, value in self._step.values.items()
        }

    @property
    def face(self) -> list[int] | None:
        """The ranks that a cut leaves."""
        return None if self._step.face is None else list(self._step.face)

    def __reduce__(self) -> tuple[object, ...]:
        return step_from, (self._step,)

    def __str__(self) -> str:
        return str(self._step)

    def __repr__(self) -> str:
        return f"<Step {str(self).splitlines()[0]}>"


def step_from(step: inner.Step) -> Step:
    return object.__new__(Step)._fill(_step=step)


@final
class AffineSpace(Frozen):
    """The feasibility problem (K, L, c): does `origin` + span(`directions`) meet `cone`?"""

    __slots__ = ("_space",)
    _space: Space

    @property
    def cone(self) -> list[tuple[str, int]]:
        return [(kind, size) for kind, size in self._space.cone]

    @property
    def origin(self) -> list[Any]:
        return from_element(self._space.origin, self._space.cone)

    @property
    def directions(self) -> list[list[Any]]:
        """A basis of L."""
        return [from_element(direction, self._space.cone) for direction in self._space.directions]

    @property
    def dimension(self) -> int:
        return len(self._space.directions)

    @property
    def problem(self) -> Problem:
        """The same question, as a dual side. Raises UnsupportedError if the data are irrational."""
        cone, origin, directions = self._space
        members = [{key: -q for key, q in direction.items()} for direction in directions]
        blocks = tuple(block.dual() for block in cone)
        return rational_problem(
            Program(blocks, origin, members, [ZERO] * len(members), Model("dual", 1, ZERO))
        )

    def __reduce__(self) -> tuple[object, ...]:
        return space_from, (self._space,)

    def __repr__(self) -> str:
        cone = " x ".join(f"{kind} {size}" for kind, size in self.cone) or "{0}"
        return f"<AffineSpace of dimension {self.dimension}, against {cone}>"


def space_from(space: Space) -> AffineSpace:
    return object.__new__(AffineSpace)._fill(_space=space)


@dataclass(frozen=True)
class Run:
    """One run of an algorithm on `side`. `result` has passed the checker."""

    result: Result = field(repr=False)
    side: SideName
    steps: tuple[Step, ...] = field(repr=False)
    oracle_calls: int

    @property
    def answer(self) -> SideResult:
        """What is proved of that side."""
        return self.result.primal if self.side == "primal" else self.result.dual

    @property
    def subspace(self) -> AffineSpace | None:
        """For a side shown weakly infeasible, a part of its affine space that is weakly infeasible too."""
        if self.answer.status != "weakly_infeasible":
            return None
        proof = self.result._checked.proof
        own, witness = proof.program.side(self.side), proof.sides[self.side].witness
        assert witness.limit is not None
        # Each direction cuts a face that the earlier ones are orthogonal to, so they are independent.
        directions = [own.image(ray, ZERO) for ray in witness.recession.steps]
        return space_from(Space(own.blocks, own.image(witness.limit, ONE), directions))
