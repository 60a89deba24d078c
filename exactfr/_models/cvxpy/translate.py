"""`from_cvxpy`."""

from __future__ import annotations

import sys
from collections.abc import Mapping
from fractions import Fraction
from typing import Any

from exactfr._api.constants import Constants, with_constants
from exactfr._api.problem import warn_about_data
from exactfr._kernel.errors import InputError, UnsupportedError, located
from exactfr._kernel.limits import DEFAULT_LIMITS, Limits
from exactfr._models.atoms.logarithms import Logarithms
from exactfr._models.builder import Builder
from exactfr._models.cvxpy.arrays import class_name
from exactfr._models.cvxpy.leaves import LeafReader
from exactfr._models.cvxpy.walk import Walker, quoting
from exactfr._models.model import Model, model_from
from exactfr._models.model_record import Recorder, brief

# These lay out sparse constants in another way. CVXPY is optional, so pip may have let one stay.
_UNREADABLE_VERSIONS = tuple(f"1.{minor}." for minor in range(7))


def from_cvxpy(
    problem: Any,
    *,
    parameters: Mapping[Any, Any] | None = None,
    snap: bool | Fraction | float | str = False,
    limits: Limits = DEFAULT_LIMITS,
) -> Model:
    """A CVXPY problem as a model, with no rounding beyond CVXPY's own unless a DataWarning says so.

    CVXPY stores constants as doubles. Write x / 3 rather than (1 / 3) * x, give `parameters` exact values
    ({parameter: Fraction(1, 3)}), or let `snap` recover the fractions. A parameter may also be a real
    algebraic number, such as sympy.sqrt(2).
    """
    if class_name(problem) != "Problem":
        raise InputError(f"expected a cvxpy.Problem, not {type(problem).__name__}")
    if (version := sys.modules["cvxpy"].__version__).startswith(_UNREADABLE_VERSIONS):
        raise UnsupportedError(f"CVXPY {version} is too old: exactfr is tested with 1.9 and later")
    if not all(class_name(key) in ("Parameter", "CallbackParam") for key in parameters or ()):
        raise InputError("a key of `parameters` is not a Parameter of this problem")
    values = {id(parameter): value for parameter, value in (parameters or {}).items()}

    def translate(constants: Constants) -> Model:
        data = LeafReader(constants, values, may_round=False)
        try:
            return _translated(problem, data, limits)
        except UnsupportedError:
            # An irrational atom of constants is exact only as the convex or concave function that gives it.
            if not data.has_irrational:
                raise
        return _translated(problem, LeafReader(constants.afresh(), values, may_round=True), limits)

    return with_constants(snap, translate)


def _translated(problem: Any, data: LeafReader, limits: Limits) -> Model:
    builder = Builder(limits)
    walker, recorder = Walker(builder, data), Recorder(builder)

    def impose(constraint: Any, position: str, variable: Any = None) -> None:
        with walker.noting_needs() as needs:
            kind, own, multiplier = walker.impose(constraint, is_declared=variable is not None)
        source, label = (constraint, None) if variable is None else (variable, brief(constraint))
        recorder.constraint(source, position, kind, own, needs.difference(own), multiplier, label)

    for variable in problem.variables():
        with located(position := f"the variable {variable.name()}"):
            recorder.variable(variable, variable.name(), walker.declare(variable).nested())
            for constraint in variable.domain:
                impose(constraint, position, variable)
    listed: set[int] = set()  # a constraint that is listed twice has one multiplier
    for index, constraint in enumerate(problem.constraints):
        if id(constraint) not in listed:
            listed.add(id(constraint))
            with located(position := f"constraint {index}"):
                impose(constraint, position)
    with located("the objective"), quoting(written := problem.objective.args[0]):
        walker.logarithms = Logarithms(builder)
        with walker.noting_needs() as needs:
            objective = walker.value(written).real.item()
            goal = walker.logarithms.goal(objective, problem.objective.NAME == "maximize")
        program, record = recorder.conclude(goal, needs)
    if (strays := data.parameters.keys() - data.leaves_read) and strays - set(map(id, problem.parameters())):
        raise InputError("a key of `parameters` is not a Parameter of this problem")
    for warning in dict.fromkeys(builder.warnings):
        warn_about_data(warning)
    return model_from(program, record, data.constants.conclude(), data.constants.rounding)
