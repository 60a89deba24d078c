"""Whether two programs state one problem. Each may write its numbers in a field of its own."""

from collections.abc import Callable
from functools import cache
from operator import eq
from typing import Any

from exactfr._kernel.arithmetic.equality import is_same_number
from exactfr._kernel.arithmetic.field import FieldNumber
from exactfr._kernel.program import Program


def differences(left: Program, right: Program) -> list[str]:
    """The keys of a problem file in which they differ, as exact values and in order."""
    is_same: Callable[[Any, Any], bool] = eq if left.field == right.field else _comparison_by_value()
    agreements = {
        "cone": list(left.cone) == list(right.cone),
        "c": is_same(left.c, right.c),
        "A": is_same(list(left.A), list(right.A)),
        "b": is_same(list(left.b), list(right.b)),
        "model": is_same(left.model, right.model),
    }
    return [key for key, agrees in agreements.items() if not agrees]


def _comparison_by_value() -> Callable[[Any, Any], bool]:
    """As ==, for nests of containers whose numbers lie in one field on the left, and another on the right."""
    is_same_irrational = cache(is_same_number)  # data repeat their numbers

    def is_same(left: Any, right: Any) -> bool:
        if isinstance(left, FieldNumber) and isinstance(right, FieldNumber):
            return is_same_irrational(left, right)
        if isinstance(left, dict) and isinstance(right, dict):
            return left.keys() == right.keys() and all(is_same(left[key], right[key]) for key in left)
        if isinstance(left, list | tuple) and isinstance(right, list | tuple):
            return len(left) == len(right) and all(map(is_same, left, right))
        return bool(left == right)

    return is_same
