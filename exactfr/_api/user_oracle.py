"""A user's oracle, behind the inner interface. Nothing that it does or returns is trusted."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from itertools import islice
from typing import Any

from exactfr._api.algebraic import in_one_field
from exactfr._api.convert import require_items, to_element, to_list
from exactfr._api.problem import Problem, problem_from
from exactfr._errors import UndecidedError
from exactfr._kernel.arithmetic.elements import Element
from exactfr._kernel.arithmetic.numbers import ZERO
from exactfr._kernel.errors import located
from exactfr._kernel.program import Program
from exactfr._search.oracles import Pair
from exactfr._search.recover.optimality import flaw_in


@dataclass(frozen=True)
class UserOracle:
    """Every failure becomes an UndecidedError, so what was proved before it is kept."""

    answer: Callable[[Problem], Any]

    def solve(self, program: Program) -> Pair:
        if not program.cone:  # not a Problem, and every pair of it is optimal
            return Pair({}, [ZERO] * len(program.b))
        try:
            given = self.answer(problem_from(program))
        except UndecidedError as error:
            raise UndecidedError(str(error) or "the oracle gave no answer") from error
        except (Exception, SystemExit) as error:
            raise UndecidedError(f"the oracle raised {type(error).__name__}: {error!s:.300}") from error
        try:
            program, pair = _in_one_field(program, _read(given, program))
        except Exception as error:  # reading runs the user's code too: a generator, say
            raise UndecidedError(f"the oracle's answer cannot be read: {error!s:.300}") from error
        if flaw := flaw_in(program, pair):
            raise UndecidedError(f"the oracle's answer is not optimal: {flaw}")
        return pair


def _read(given: Any, program: Program) -> Pair:
    x, y = require_items(given, "a pair (x, y)", 2)
    with located("x"):
        element = to_element(x, program.cone)
    with located("y"):
        return Pair(element, to_list(y, len(program.b)))


def _in_one_field(program: Program, pair: Pair) -> tuple[Program, Pair]:
    """The data come first, so their field is kept if it holds the pair."""
    elements = [program.c, *program.A, pair.x]
    count = len(program.b)
    numbers = iter(in_one_field([*program.b, *(q for e in elements for q in e.values()), *pair.y]))
    b = list(islice(numbers, count))
    moved: list[Element] = [dict(zip(element, numbers)) for element in elements]
    return Program(program.cone, moved[0], moved[1:-1], b), Pair(moved[-1], list(numbers))
