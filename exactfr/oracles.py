"""Oracles: exact optimal pairs of problems that are strictly feasible on both sides.

`exactfr.solve(problem, oracle=...)` takes one of the three here, or any object with such a `solve`.

>>> from exactfr import Problem
>>> x, y = Symbolic().solve(Problem([("psd", 2)], c=[[1, 1], [1, -1]], A=[[[1, 0], [0, 1]]], b=[1]))
>>> print(y[0])
-sqrt(2)
"""

from __future__ import annotations

import abc as _abc
from dataclasses import dataclass as _dataclass
from typing import Any as _Any
from typing import NamedTuple as _NamedTuple
from typing import Protocol as _Protocol

from exactfr import _oracle
from exactfr._api import algebraic as _algebraic
from exactfr._api import calls as _calls
from exactfr._api import convert as _convert
from exactfr._api import problem as _problem
from exactfr._api import settings as _settings
from exactfr._api.user_oracle import UserOracle as _UserOracle
from exactfr._errors import UndecidedError as _UndecidedError
from exactfr._oracle.fields import InOneField as _InOneField
from exactfr._oracle.optimality import flaw_in as _flaw_in
from exactfr._oracle.simplex import SimplexOracle as _SimplexOracle

__all__ = ["Guided", "Oracle", "Pair", "Simplex", "Symbolic"]


class Pair(_NamedTuple):
    """An optimal pair: x, with one item a block, and y."""

    x: list[_Any]
    y: list[_algebraic.Number]


class Oracle(_Protocol):
    """What `exactfr.solve` needs of an oracle. It is not trusted: each answer is tested exactly."""

    def solve(self, problem: _problem.Problem, /) -> tuple[_Any, _Any]:
        """A feasible x and y with <c, x> = <b, y>, or else raise UndecidedError with the reason.

        Both sides of the problem are strictly feasible. It may use any of the six cones, its constraints
        may be dependent, and after an irrational answer its data may hold `Algebraic` numbers.
        """
        ...


class _BuiltIn(_abc.ABC):
    def solve(self, problem: _calls.ProblemLike, *, max_degree: int = _settings.MAX_DEGREE) -> Pair:
        """A pair that has passed the exact test of optimality. Raises UndecidedError if none is found.

        `max_degree` bounds the degree of the number field that holds the pair.
        """
        oracle = self._inner(_settings.Settings(max_degree=max_degree).max_degree)
        program = _calls.program_of(problem)
        x, y = pair = _InOneField(oracle, max_degree).solve(program)
        if flaw := _flaw_in(program, pair):
            raise _UndecidedError(f"the oracle's answer is not optimal: {flaw}")
        return Pair(_convert.from_element(x, program.cone), list(map(_algebraic.from_scalar, y)))

    @_abc.abstractmethod
    def _inner(self, max_degree: int) -> _oracle.Oracle: ...


@_dataclass(frozen=True, kw_only=True)
class Simplex(_BuiltIn):
    """The simplex method, for every polyhedral problem that has an optimum.

    With `strictly_complementary`, x and the slack lie in the relative interiors of the optimal sets.
    """

    strictly_complementary: bool = False

    def _inner(self, max_degree: int) -> _oracle.Oracle:
        return _SimplexOracle(self.strictly_complementary)


@_dataclass(frozen=True)
class Symbolic(_BuiltIn):
    """Elimination and real root isolation, for small problems. It uses no floating point."""

    def _inner(self, max_degree: int) -> _oracle.Oracle:
        from exactfr._oracle.symbolic import SymbolicOracle

        return SymbolicOracle()


@_dataclass(frozen=True)
class Guided(_BuiltIn):
    """The rescaled central path, followed in doubles, with the exact pair recovered from it."""

    def _inner(self, max_degree: int) -> _oracle.Oracle:
        from exactfr._oracle.guided import GuidedOracle

        return GuidedOracle(max_degree)


def _inner_oracle(oracle: Oracle, max_degree: int = _settings.MAX_DEGREE) -> _oracle.Oracle:
    """A subclass may override `solve`, so it counts as the user's own."""
    if isinstance(oracle, _BuiltIn) and type(oracle) in (Simplex, Symbolic, Guided):
        return oracle._inner(max_degree)
    return _UserOracle(oracle.solve)
