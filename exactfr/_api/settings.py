"""What a solve is asked for, checked once for the library, the command line and `serve`."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any, cast

from exactfr._errors import UndecidedError, UsageError
from exactfr._kernel.limits import DEFAULT_LIMITS, Limits
from exactfr._kernel.program import SIDES, Program, SideName
from exactfr._kernel.rules import Checked
from exactfr._papers import METHODS
from exactfr._present.report.numbers import DIGITS
from exactfr._search.driver.goals import Options
from exactfr._search.oracles import Oracle
from exactfr._search.oracles.registry import ORACLE_NAMES, oracle_named

MAX_DEGREE = 12


@dataclass(frozen=True, kw_only=True)
class Settings:
    side: str = "both"
    status_only: bool = False
    degree: bool = False
    digits: int = DIGITS
    oracle: Any = "auto"  # a name, or an oracle of the public interface
    max_degree: int = MAX_DEGREE
    method: str | None = None
    limits: Limits = DEFAULT_LIMITS

    def __post_init__(self) -> None:
        if not isinstance(self.limits, Limits):
            raise UsageError("limits must be a Limits")
        if self.side not in (*SIDES, "both"):
            raise UsageError("side must be primal, dual or both")
        for name in ("status_only", "degree"):
            if getattr(self, name) not in (True, False):
                raise UsageError(f"{name} must be true or false")
        for name, limit in (("digits", "digits"), ("max_degree", "field_degree")):
            if type(number := getattr(self, name)) is not int or number < 1:
                raise UsageError(f"{name} must be an integer, 1 or more")
            if number != getattr(Settings, name):
                self.limits.enforce(limit, number, name)
        _check_oracle(self.oracle)
        if self.method not in (None, *METHODS):
            raise UsageError(f"there is no method {self.method!r:.40}: choose from {', '.join(METHODS)}")

    @property
    def sides(self) -> tuple[SideName, ...]:
        return tuple(side for side in SIDES if self.side in (side, "both"))

    def options(self) -> Options:
        return Options(
            sides=self.sides,
            status_only=self.status_only,
            degree=self.degree,
            digits=self.digits,
            oracle=oracle_of(self.oracle, self.max_degree),
            max_degree=self.max_degree,
            limits=self.limits,
        )

    def stages(
        self,
        program: Program,
        progress: Callable[[str], None] | None = None,
        watch: Callable[[Any], None] | None = None,
        partial_results: bool = True,
    ) -> Iterator[Checked]:
        """Ever stronger results, at least one. Raises UndecidedError at the end if they fall short."""
        options = replace(self.options(), progress=progress, partial_results=partial_results)
        if self.method is not None:
            from exactfr._papers.dispatch import stages

            found = stages(self.method, program, options, watch)
        else:
            from exactfr._search.driver.order import solve_stages

            found = solve_stages(program, options)
        if (first := next(found, None)) is None:
            raise UndecidedError("nothing was proved")
        yield first
        yield from found


def chosen_side(program: Program, side: SideName | None, without_model: SideName) -> SideName:
    """The side asked for, or else the model's."""
    if side is None:
        return program.model.side if program.model else without_model
    if side not in SIDES:
        raise UsageError("side must be primal or dual")
    return side


def oracle_of(oracle: Any, max_degree: int = MAX_DEGREE) -> Oracle | None:
    """The inner oracle for a name or for a user's object. None is the automatic choice."""
    _check_oracle(oracle)
    if isinstance(oracle, str):
        return oracle_named(oracle, max_degree)
    if type(oracle).__module__ == "exactfr._api.oracles":  # not a subclass, which may override `solve`
        return cast(Oracle, oracle._inner(max_degree))
    from exactfr._api.user_oracle import UserOracle

    return UserOracle(oracle.solve)


def _check_oracle(oracle: Any) -> None:
    if not (oracle in ORACLE_NAMES if isinstance(oracle, str) else callable(getattr(oracle, "solve", None))):
        raise UsageError(f"there is no oracle {oracle!r:.40}: choose from {', '.join(ORACLE_NAMES)}")
