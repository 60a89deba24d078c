"""What `exactfr.duals` names: the way from a user's objects to Pataki's constructions, and back."""

from __future__ import annotations

from collections.abc import Iterable
from functools import partial
from typing import Any, NamedTuple, final

from exactfr._algebra.common_field import together
from exactfr._api.arguments import CertificateLike, ProblemLike, checked_of, program_of
from exactfr._api.convert import from_element, require_items, to_element, to_vector
from exactfr._api.data_field import in_its_least_field
from exactfr._api.methods.job import side_of
from exactfr._api.problem import Frozen, Problem, problem_from
from exactfr._api.result import Circumstances, Result, result_from
from exactfr._kernel.arithmetic.elements import Element
from exactfr._kernel.arithmetic.numbers import ZERO
from exactfr._kernel.cones import Face, OutsideError
from exactfr._kernel.errors import InputError, located
from exactfr._kernel.limits import DEFAULT_LIMITS, Limits
from exactfr._kernel.program import SideName
from exactfr._kernel.rules import check_same_problem
from exactfr._papers.extended_duals import problems, tangent
from exactfr._papers.extended_duals.optimal_solution import certify_extended

VARIANTS = tuple(problems.VARIANTS)


class Decomposition(NamedTuple):
    """y = u + v, with u in the dual cone and v in a tangent space of it. Each has one item a block."""

    u: list[Any]
    v: list[Any]


@final
class ExtendedDual(Frozen):
    """An explicit problem that has a feasible side's value and attains it, or is infeasible if that is
    unbounded. It is the primal side of `problem`, whose model gives the value in the original's terms.

    `depth` is the paper's ℓ, by default from (3.14). Any depth from the singularity degree up is enough.
    """

    __slots__ = ("_built", "_limits", "_variant")
    _built: problems.ExtendedDual
    _limits: Limits
    _variant: str

    def __init__(
        self,
        problem: ProblemLike,
        variant: str = "ramana",
        *,
        side: SideName | None = None,
        depth: int | None = None,
        limits: Limits = DEFAULT_LIMITS,
    ) -> None:
        built = problems.ExtendedDual(side_of(problem, side, limits), variant, depth, limits)
        self._fill(_built=built, _limits=limits, _variant=variant)

    @property
    def problem(self) -> Problem:
        return problem_from(self._built.program)

    @property
    def side(self) -> SideName:
        """The side of the original that this is a dual of."""
        return self._built.own.name

    @property
    def depth(self) -> int:
        return self._built.depth

    def convert(self, certificate: CertificateLike) -> Result:
        """A verified result about `problem`, from a certificate of the original, with no search.

        An exact value gives an optimal solution, bounds give a solution within them, and unboundedness
        gives a proof of infeasibility.
        """
        checked = checked_of(certificate, self._limits)
        check_same_problem(checked.proof.program, self._built.own.program)
        return result_from(certify_extended(self._built, checked, self._limits), Circumstances(self._limits))

    def levels(self, point: Any) -> list[Decomposition]:
        """(u_i, v_i) for i = 1, …, ℓ + 1, at a point of `problem`. The last is the dual solution."""
        if point is None:
            raise InputError("there is no point to take apart")
        element, cone = to_element(point, self._built.program.cone), self._built.own.blocks
        pairs = (self._built.read_level(i, element) for i in range(self.depth + 1))
        return [Decomposition(from_element(u, cone), from_element(v, cone)) for u, v in pairs]

    def __reduce__(self) -> tuple[object, ...]:
        rebuild = partial(ExtendedDual, side=self.side, depth=self.depth, limits=self._limits)
        return rebuild, (problem_from(self._built.own.program), self._variant)

    def __repr__(self) -> str:
        return f"<ExtendedDual ({self._variant}) of the {self.side} side, depth {self.depth}>"


def decompose(cone: Iterable[tuple[str, int]], sequence: Iterable[Any]) -> list[Decomposition]:
    """Theorem 3: each y_i as u_i + v_i, with u_i in K* and v_i in tan(u_1 + … + u_{i-1}, K*).

    `cone` is K. Each y_i must lie in the dual of the face of K that the earlier ones cut out.
    """
    blocks = program_of(Problem(cone)).cone
    elements = []
    for index, item in enumerate(require_items(sequence, "a list")):
        with located(f"step {index}"):
            elements.append(to_element(item, blocks))
    face, found = Face.whole(blocks), []
    for index, y in enumerate(together(elements)):
        before, face = face, _cut(face, y, index)
        found.append(Decomposition(*(from_element(e, blocks) for e in tangent.decompose(y, before, blocks))))
    return found


def reducing_pair(
    problem: ProblemLike, directions: Iterable[Any] = (), *, side: SideName | None = None
) -> Problem:
    """(R-P) and (R-D) of Lemma 1, for the face that these reducing directions leave, in its coordinates.

    The model is (R-P). For a feasible side, its value is 0 exactly when the face is not yet minimal.
    """
    own = side_of(problem, side)
    rays = []
    for index, direction in enumerate(require_items(directions, "a list")):
        with located(f"step {index}"):
            rays.append(to_vector(direction, own.program, own.other.name))
    own, rays = together((own, rays))
    face = own.cone
    for index, ray in enumerate(rays):
        with located(f"step {index}"):
            if own.other.broken_equation(ray, ZERO) is not None or own.other.cost(ray):
                raise InputError("it is not orthogonal to the problem's data")
        face = _cut(face, own.other.image(ray, ZERO), index)
    return problem_from(in_its_least_field(problems.reducing_pair(own, face)))


def minimal_cone(problem: ProblemLike, *, side: SideName | None = None) -> Problem:
    """(6.33): a system whose solutions, in its first blocks, make up a feasible side's minimal cone."""
    return problem_from(problems.minimal_cone(side_of(problem, side)))


def _cut(face: Face, image: Element, index: int) -> Face:
    try:
        return face.cut(image)
    except OutsideError as error:
        raise InputError(f"step {index}, block {error.block}: {error.reason}, on the face so far") from None
