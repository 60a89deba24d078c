"""What `exactfr.oracles` names: the built-in oracles, on a user's problems."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple, Protocol, cast

from exactfr._api.algebraic import Number, from_scalar
from exactfr._api.arguments import ProblemLike, program_of
from exactfr._api.convert import from_element
from exactfr._api.problem import Problem
from exactfr._api.settings import MAX_DEGREE, Settings
from exactfr._errors import UndecidedError
from exactfr._search import oracles as _oracle
from exactfr._search.context import FieldTooSmall
from exactfr._search.oracles.fields import InOneField
from exactfr._search.oracles.registry import oracle_named
from exactfr._search.oracles.simplex import SimplexOracle
from exactfr._search.recover.optimality import flaw_in


class Pair(NamedTuple):
    """An optimal pair: x, with one item a block, and y."""

    x: list[Any]
    y: list[Number]


class Oracle(Protocol):
    """What `exactfr.solve` needs of an oracle. It is not trusted: each answer is tested exactly."""

    def solve(self, problem: Problem, /) -> tuple[Any, Any]:
        """A feasible x and y with <c, x> = <b, y>, or else raise UndecidedError with the reason.

        Both sides of the problem are strictly feasible. It may use any of the six cones, its constraints
        may be dependent, and after an irrational answer its data may hold `Algebraic` numbers.
        """
        ...


class _BuiltIn:
    _name: ClassVar[str]

    def solve(self, problem: ProblemLike, *, max_degree: int = MAX_DEGREE) -> Pair:
        """A pair that has passed the exact test of optimality. Raises UndecidedError if none is found.

        `max_degree` bounds the degree of the number field that holds the pair.
        """
        oracle = self._inner(Settings(max_degree=max_degree).max_degree)
        program = program_of(problem)
        try:
            x, y = pair = InOneField(oracle, max_degree).solve(program)
        except FieldTooSmall as small:
            raise UndecidedError(str(small)) from None
        if flaw := flaw_in(program, pair):
            raise UndecidedError(f"the oracle's answer is not optimal: {flaw}")
        return Pair(from_element(x, program.cone), list(map(from_scalar, y)))

    def _inner(self, max_degree: int) -> _oracle.Oracle:
        return cast(_oracle.Oracle, oracle_named(self._name, max_degree))


@dataclass(frozen=True, kw_only=True)
class Simplex(_BuiltIn):
    """The simplex method, for every polyhedral problem that has an optimum.

    With `strictly_complementary`, x and the slack lie in the relative interiors of the optimal sets.
    """

    strictly_complementary: bool = False

    def _inner(self, max_degree: int) -> _oracle.Oracle:
        return SimplexOracle(self.strictly_complementary)


@dataclass(frozen=True)
class Symbolic(_BuiltIn):
    """Elimination and real root isolation, for small problems. It uses no floating point."""

    _name = "symbolic"


@dataclass(frozen=True)
class Guided(_BuiltIn):
    """The rescaled central path, followed in doubles, with the exact pair recovered from it."""

    _name = "guided"
