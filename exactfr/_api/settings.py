"""What a solve is asked for. Each keyword is declared here, and nowhere else.

The flags of the command, the keys of `serve` and the keywords of `exactfr.solve` are made from the fields of
`Settings`. Models and CVXPY pass theirs on. Search gets each under the same name, as one of its `Options`.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, fields
from inspect import Parameter, signature
from typing import Any, Literal, TypeVar, cast

from exactfr._errors import UsageError
from exactfr._kernel.arithmetic.field import FieldNumber, Scalar
from exactfr._kernel.arithmetic.numbers import parse_rational
from exactfr._kernel.errors import InputError, LimitError
from exactfr._kernel.limits import DEFAULT_LIMITS, Limits
from exactfr._kernel.program import SIDES
from exactfr._papers import METHODS
from exactfr._pipeline.searching import SolveRequest
from exactfr._present.report.asked_bounds import AskedBounds, asked_bounds
from exactfr._present.report.number_text import DIGITS, order
from exactfr._search.driver.goals import Options
from exactfr._search.oracles import Oracle
from exactfr._search.oracles.registry import ORACLE_NAMES, oracle_named
from exactfr._search.tuning import MAX_DEGREE as MAX_DEGREE

_F = TypeVar("_F", bound=Callable[..., Any])


def _shown(help: str, choices: Sequence[str] = (), limit: str | None = None) -> dict[str, Any]:
    """`help` is the flag's. `limit` names the one that bounds a number."""
    return {"help": help, "choices": choices, "limit": limit}


@dataclass(frozen=True, kw_only=True)
class Settings:
    side: Literal["primal", "dual", "both"] = field(
        default="both", metadata=_shown("Of the pair.", (*SIDES, "both"))
    )
    status_only: bool = field(
        default=False, metadata=_shown("Prove the status and the minimal face, but no value.")
    )
    degree: bool = field(default=False, metadata=_shown("Prove the singularity degree too."))
    digits: int = field(
        default=DIGITS, metadata=_shown("Of a value that is not found exactly.", limit="digits")
    )
    exact: bool = field(default=False, metadata=_shown("Search on until the value is exact."))
    # A number or its text. Each is read at once, and is a Scalar from then on.
    at_most: Any = field(default=None, metadata=_shown("Prove or refute that the value is at most V."))
    at_least: Any = field(default=None, metadata=_shown("Prove or refute that the value is at least V."))
    attainment: bool = field(
        default=False, metadata=_shown("Decide attainment, or prove how large an optimal point must be.")
    )
    # A name, or an oracle of the public interface.
    oracle: Any = field(default="auto", metadata=_shown("For strictly feasible problems.", ORACLE_NAMES))
    max_degree: int = field(
        default=MAX_DEGREE, metadata=_shown("Of an irrational answer.", limit="field_degree")
    )
    method: str | None = field(default=None, metadata=_shown("Run one of the papers' algorithms.", METHODS))
    limits: Limits = DEFAULT_LIMITS  # every command has a flag for these

    def __post_init__(self) -> None:
        if not isinstance(self.limits, Limits):
            raise UsageError("limits must be a Limits")
        for keyword in KEYWORDS:
            name, value = keyword.name, getattr(self, keyword.name)
            if type(keyword.default) is bool and value not in (True, False):
                raise UsageError(f"{name} must be true or false")
            if type(keyword.default) is int and (type(value) is not int or value < 1):
                raise UsageError(f"{name} must be an integer, 1 or more")
            if keyword.metadata["limit"] and value != keyword.default:
                self.limits.enforce(keyword.metadata["limit"], value, name)
        if self.side not in (*SIDES, "both"):
            raise UsageError("side must be primal, dual or both")
        _check_oracle(self.oracle)
        if self.method not in (None, *METHODS):
            raise UsageError(f"there is no method {self.method!r:.40}: choose from {', '.join(METHODS)}")
        for name in BOUNDS:
            object.__setattr__(self, name, _bound(getattr(self, name), name, self.limits))
        self._refuse_clashes()

    def _refuse_clashes(self) -> None:
        bounds = [name for name in BOUNDS if getattr(self, name) is not None]
        goals = bounds + [name for name in ("exact", "attainment") if getattr(self, name)]
        if goals and self.status_only:
            raise UsageError(f"{goals[0]} asks about the value, which status_only leaves out")
        if goals and self.method is not None:
            raise UsageError(f"{goals[0]} steers the default search, and cannot go with a method")
        for name in ("degree", "attainment"):
            if bounds and getattr(self, name) and not self.exact:
                raise UsageError(f"{bounds[0]} seeks only one witness: with {name}, ask for exact too")
        if len(bounds) == 2 and order(self.at_least, self.at_most) > 0:
            raise UsageError("at_least is above at_most, so no value meets both")

    @property
    def bounds(self) -> AskedBounds | None:
        return asked_bounds(self.at_least, self.at_most)

    def question(self) -> SolveRequest:
        values = {keyword.name: getattr(self, keyword.name) for keyword in fields(Settings)}
        side, method = values.pop("side"), values.pop("method")
        values["sides"] = SIDES if side == "both" else (side,)
        values["oracle"] = _inner_oracle(self.oracle, self.max_degree)
        return SolveRequest(Options(**values), method)


KEYWORDS = [keyword for keyword in fields(Settings) if keyword.metadata]
BOUNDS = ("at_most", "at_least")


def taking_keywords(function: _F) -> _F:
    """A decorator for a function that passes its **keywords to `Settings`. Its signature then lists them."""
    own = signature(function)
    named = [each for each in own.parameters.values() if each.kind is not Parameter.VAR_KEYWORD]
    added = [Parameter(k.name, Parameter.KEYWORD_ONLY, default=k.default) for k in KEYWORDS]
    function.__signature__ = own.replace(parameters=[*named, *added])  # type: ignore[attr-defined]
    return function


def _bound(given: Any, name: str, limits: Limits) -> Scalar | None:
    if given is None or isinstance(given, FieldNumber):
        return given
    if isinstance(given, bool):
        raise UsageError(f"{name} must be a number")
    try:
        return _from_text(given, limits) if isinstance(given, str) else _from_number(given)
    except InputError as error:
        raise (LimitError if isinstance(error, LimitError) else UsageError)(f"{name}: {error}") from None


def _from_text(text: str, limits: Limits) -> Scalar:
    try:
        return parse_rational(text, limits)
    except LimitError:
        raise
    except InputError:
        from exactfr._algebra.constant_text import constant_from

        return constant_from(text, limits)


def _from_number(number: Any) -> Scalar:
    from exactfr._api.algebraic import to_scalar

    return to_scalar(number)


def _inner_oracle(oracle: Any, max_degree: int) -> Oracle | None:
    """For a name or for a user's object. None is the automatic choice."""
    if isinstance(oracle, str):
        return oracle_named(oracle, max_degree)
    if type(oracle).__module__ == "exactfr._api.oracles":  # not a subclass, which may override `solve`
        return cast(Oracle, oracle._inner(max_degree))
    from exactfr._api.user_oracle import UserOracle

    return UserOracle(oracle.solve)


def _check_oracle(oracle: Any) -> None:
    if not (oracle in ORACLE_NAMES if isinstance(oracle, str) else callable(getattr(oracle, "solve", None))):
        raise UsageError(f"there is no oracle {oracle!r:.40}: choose from {', '.join(ORACLE_NAMES)}")
