"""An identity as the proof term that Coq expects (its type `Sos_types.positivstellensatz`).

Every number is an integer. Over Z, Coq would clear the denominators itself, and over R and Q it adds
fractions without ever reducing them. Nothing is subtracted, since the conversion for Z refuses that.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from functools import cache
from math import lcm

from flint import fmpq, fmpq_mpoly

from exactfr._kernel.arithmetic.matrices import content
from exactfr._kernel.statements.proof import Fact, Identity
from exactfr._psatz.marshal import OcamlBlock, Value

# The tags of the constructors of terms, and of proofs.
_CONST, _VAR, _ADD, _MUL, _POW = 0, 1, 3, 5, 6
_AXIOM = {"=": 0, ">=": 1, ">": 2}
_POSITIVE_NUMBER, _SQUARE, _TIMES_EQUATION, _SUM, _PRODUCT = 5, 6, 8, 9, 10


def proof_term(identity: Identity, facts: Mapping[str, Fact], variables: Sequence[int]) -> Value:
    """A sum that is positive by its signs, and expands to 0. A fact's name is its place in the request."""
    polynomial = _polynomial_writer(variables)

    def times_facts(factor: Value, names: Sequence[str]) -> Value:
        axioms = [OcamlBlock(_AXIOM[facts[name].sign], [int(name)]) for name in names]
        return _balanced(_product, [factor, *axioms])

    sizes = [content(square.base.coeffs()) for square in identity.squares]
    squares = [(s.weight * size**2, s.base / size, s.factors) for s, size in zip(identity.squares, sizes)]
    numbers = [weight for weight, _, _ in squares]
    numbers += [q for multiple in identity.multiples for q in multiple.multiplier.coeffs()]
    scale = lcm(*(int(q.q) for q in numbers))

    # Squares that share their facts are added up first, so that Coq multiplies by those facts once.
    groups: dict[tuple[str, ...], list[Value]] = {}
    for weight, base, factors in squares:
        square = _product(_positive(weight * scale), OcamlBlock(_SQUARE, [polynomial(base)]))
        groups.setdefault(tuple(sorted(factors)), []).append(square)
    terms = [times_facts(_positive(fmpq(scale)), identity.positive)]
    terms += [times_facts(_balanced(_sum, group), factors) for factors, group in groups.items()]
    terms += [
        OcamlBlock(
            _TIMES_EQUATION,
            [polynomial(each.multiplier * scale), OcamlBlock(_AXIOM["="], [int(each.equation)])],
        )
        for each in identity.multiples
    ]
    return _balanced(_sum, terms)


def _polynomial_writer(variables: Sequence[int]) -> Callable[[fmpq_mpoly], Value]:
    @cache
    def power(index: int, exponent: int) -> Value:
        return _of_pair(_POW, OcamlBlock(_VAR, [b"x%d" % variables[index]]), exponent)

    def term(exponents: Sequence[int], coefficient: fmpq) -> Value:
        powers = [power(index, int(exponent)) for index, exponent in enumerate(exponents) if exponent]
        return _balanced(
            lambda a, b: _of_pair(_MUL, a, b), [OcamlBlock(_CONST, [_number(coefficient)]), *powers]
        )

    def write(polynomial: fmpq_mpoly) -> Value:
        terms = [term(exponents, coefficient) for exponents, coefficient in polynomial.terms()]
        return _balanced(lambda a, b: _of_pair(_ADD, a, b), terms) if terms else 0

    return write


def _of_pair(tag: int, left: Value, right: Value) -> Value:
    """The constructors of terms take one pair, where those of proofs take two arguments."""
    return OcamlBlock(tag, [OcamlBlock(0, [left, right])])


def _number(q: fmpq) -> Value:
    return OcamlBlock(0, [int(q.p), int(q.q)])


def _positive(q: fmpq) -> Value:
    return OcamlBlock(_POSITIVE_NUMBER, [_number(q)])


def _sum(left: Value, right: Value) -> Value:
    return OcamlBlock(_SUM, [left, right])


def _product(left: Value, right: Value) -> Value:
    return OcamlBlock(_PRODUCT, [left, right])


def _balanced(join: Callable[[Value, Value], Value], items: Sequence[Value]) -> Value:
    """A shallow tree, which cannot overflow Coq's stack."""
    if len(items) == 1:
        return items[0]
    half = len(items) // 2
    return join(_balanced(join, items[:half]), _balanced(join, items[half:]))
