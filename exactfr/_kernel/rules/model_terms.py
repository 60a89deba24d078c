"""Claims about a side, restated for the user's own problem. Its objective is sign·objective + offset."""

from dataclasses import replace

from exactfr._kernel.arithmetic.field import Scalar
from exactfr._kernel.arithmetic.numbers import ZERO
from exactfr._kernel.program import ModelSide, Program
from exactfr._kernel.proof import Claim


def model_of(program: Program) -> ModelSide:
    """With no `model`, the user's problem is the primal as it stands."""
    return program.model or ModelSide("primal", 1, ZERO)


def in_model_terms(claim: Claim, program: Program) -> Claim:
    """The claim with each value v replaced by sign·v + offset. The program is the `embedded` one.

    The feasible points are the same, and so are the optimal ones. So nothing else in a claim changes.
    """
    model = model_of(program)
    if claim.value is not None:
        claim = replace(claim, value=model.value_of(claim.value))
    if claim.bounds is not None:
        low, high = (_end(model, end) for end in claim.bounds)
        if model.sign < 0:  # negation reverses the order
            low, high = high, low
        claim = replace(claim, bounds=(low, high))
    return claim


def _end(model: ModelSide, end: Scalar | None) -> Scalar | None:
    return None if end is None else model.value_of(end)
