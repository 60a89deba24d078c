"""Whether a statement is false at a point. Its terms are evaluated as they were typed: nothing is expanded.

A term is None where an operation in it is undefined, and so is a relation between such terms. A proposition
has a truth value only if its other parts settle it, so that it has the same whatever 1/0 may be.
"""

import operator
from collections.abc import Collection, Mapping, Sequence

from flint import fmpq

from exactfr._kernel.arithmetic.field import Scalar
from exactfr._kernel.arithmetic.numbers import ONE, ZERO, parse_rational
from exactfr._kernel.limits import Limits
from exactfr._kernel.statements.proof import Statement
from exactfr._kernel.statements.syntax import Proposition, Relation, Term

_COMPARISONS = {
    "<=": operator.le,
    ">=": operator.ge,
    "<": operator.lt,
    ">": operator.gt,
    "=": operator.eq,
    "!=": operator.ne,
}


def is_counterexample(
    statement: Statement,
    point: Mapping[str, Scalar],
    roots: Sequence[Scalar],
    limits: Limits,
    integers: Collection[str] = (),
) -> bool:
    """True only if the hypotheses hold at the point, the goal fails, and the `integers` are integers.

    `roots` are numbers among which the value of each root is sought. They are tested, not trusted.
    """
    for name in integers:
        value = point[name]
        if not isinstance(value, fmpq) or value.q != 1:
            return False
    at_the_point = _Evaluation(point, roots, limits)
    if not all(at_the_point.truth(hypothesis) is True for hypothesis in statement.hypotheses):
        return False
    return at_the_point.truth(statement.goal) is False


class _Evaluation:
    def __init__(self, point: Mapping[str, Scalar], roots: Sequence[Scalar], limits: Limits) -> None:
        self._point = point
        self._roots = roots
        self._limits = limits

    def truth(self, proposition: Proposition) -> bool | None:
        if isinstance(proposition, Relation):
            left = self._value(proposition.left)
            right = self._value(proposition.right)
            if left is None or right is None:
                return None
            return bool(_COMPARISONS[proposition.sign](left - right, ZERO))
        parts = [self.truth(part) for part in proposition.parts]
        if proposition.connective == "not":
            return _not(parts[0])
        if proposition.connective == "and":
            return _not(_any([_not(part) for part in parts]))
        if proposition.connective == "or":
            return _any(parts)
        if proposition.connective == "->":
            *premises, conclusion = parts
            return _any([*map(_not, premises), conclusion])
        return None if None in parts else parts[0] == parts[1]

    def _value(self, term: Term) -> Scalar | None:
        operands = []
        for operand in term.operands:
            value = self._value(operand)
            if value is None:
                return None
            operands.append(value)
        if term.head == "number":
            return parse_rational(term.text, self._limits)
        if term.head == "name":
            return self._point[term.text]
        if term.head == "minus":
            return -operands[0]
        if term.head == "sum":
            return sum(operands, ZERO)
        if term.head == "product":
            return _product(operands)
        if term.head == "abs":
            return -operands[0] if operands[0] < 0 else operands[0]
        if term.head == "min":
            return min(operands)
        if term.head == "max":
            return max(operands)
        if term.head == "inverse":
            return self._raised(operands[0], fmpq(-1))
        if term.head == "sqrt":
            return self._raised(operands[0], fmpq(1, 2))
        return self._raised(operands[0], operands[1])

    def _raised(self, base: Scalar, exponent: Scalar) -> Scalar | None:
        if not isinstance(exponent, fmpq):
            return None
        self._limits.enforce("exponent", int(max(abs(exponent.p), exponent.q)), "an exponent")
        root = base if exponent.q == 1 else self._root(base, int(exponent.q))
        if root is None:
            return None
        if exponent >= 0:
            return _power(root, int(exponent.p))
        return None if root == 0 else _power(ONE / root, -int(exponent.p))

    def _root(self, radicand: Scalar, index: int) -> Scalar | None:
        """At most one number is nonnegative and has this power. A negative radicand has none."""
        for candidate in self._roots:
            if candidate >= 0 and _power(candidate, index) == radicand:
                return candidate
        return None


def _not(truth: bool | None) -> bool | None:
    return None if truth is None else not truth


def _any(truths: Sequence[bool | None]) -> bool | None:
    if True in truths:
        return True
    return None if None in truths else False


def _product(factors: Sequence[Scalar]) -> Scalar:
    total: Scalar = ONE
    for factor in factors:
        total = total * factor
    return total


def _power(base: Scalar, exponent: int) -> Scalar:
    """By repeated squaring. The exponent is 0 or more."""
    if exponent == 0:
        return ONE
    half = _power(base, exponent // 2)
    return _product([half, half, base] if exponent % 2 else [half, half])
