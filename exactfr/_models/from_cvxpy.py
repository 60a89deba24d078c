"""`from_cvxpy`."""

from __future__ import annotations

from collections.abc import Mapping
from fractions import Fraction
from typing import Any

from exactfr._api.constants import Constants
from exactfr._kernel.errors import InputError, located
from exactfr._kernel.limits import DEFAULT_LIMITS, Limits
from exactfr._models.affine import Builder
from exactfr._models.cvxpy_walk import Walker, class_name
from exactfr._models.model import Model, model_from


def from_cvxpy(
    problem: Any,
    *,
    parameters: Mapping[Any, Any] | None = None,
    snap: bool | Fraction | float | str = False,
    limits: Limits = DEFAULT_LIMITS,
) -> Model:
    """A CVXPY problem as a model, with no rounding beyond what CVXPY did in storing its constants.

    It stores them as doubles. Write x / 3 rather than (1 / 3) * x, give `parameters` exact values
    ({parameter: Fraction(1, 3)}), or let `snap` recover the fractions.
    """
    if class_name(problem) != "Problem":
        raise InputError(f"expected a cvxpy.Problem, not {type(problem).__name__}")
    known = {id(parameter) for parameter in problem.parameters()}
    values = {id(parameter): value for parameter, value in (parameters or {}).items()}
    builder, constants = Builder(limits), Constants(snap)
    walker = Walker(builder, constants, values)
    variables: dict[str, Any] = {}
    for variable in problem.variables():
        if variable.name() in variables:
            raise InputError(f"two different variables are called {variable.name()}")
        with located(f"the variable {variable.name()}"):
            variables[variable.name()] = walker.forms(variable).tolist()
            for constraint in variable.domain:
                known.update(map(id, constraint.parameters()))
                walker.constrain(constraint)
    if not values.keys() <= known:
        raise InputError("a key of `parameters` is not a Parameter of this problem")
    for index, constraint in enumerate(problem.constraints):
        with located(f"constraint {index}"):
            walker.constrain(constraint)
    with located("the objective"):
        objective = walker.forms(problem.objective.args[0]).item()
        program = builder.program(objective, maximise=problem.objective.NAME == "maximize")
    return model_from(program, variables, constants.conclude())
