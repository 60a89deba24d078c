"""Trading a primal vector for a shorter one that proves the same.

Solving equations by pivots leaves a determinant in every entry. But the vectors that cut a face as x
does form an open cone in a rational subspace, so x can be rounded in a reduced basis of its lattice.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from contextlib import suppress
from itertools import combinations_with_replacement, product

from exactfr._algebra.congruence import keys_of, symmetric_product
from exactfr._algebra.data import entries_of, field_of, longest_bits
from exactfr._algebra.faces import basis_of
from exactfr._algebra.lattice import made_primitive, roundings
from exactfr._algebra.matrices import kernel
from exactfr._kernel.arithmetic.elements import Element, Key
from exactfr._kernel.arithmetic.field import FieldNumber, Scalar
from exactfr._kernel.arithmetic.matrices import Matrix, from_rows, from_sparse_rows
from exactfr._kernel.arithmetic.numbers import ONE, ZERO
from exactfr._kernel.cones import Block, BlockFace, Column, Face, OutsideError
from exactfr._kernel.program import Program
from exactfr._search import tuning

_WEIGHT: Key = (-1, 0, 0)


def shortened_primal(program: Program, x: Element, weight: Scalar, before: Face) -> Element:
    """A point or ray that cuts `before`, a face of K*, as x does. A ray keeps the sign of its cost."""
    if not _is_worth_shortening(program, x):
        return x
    cost, after = program.side("primal").cost, before.cut(x)
    if not (weight or cost(x) or after.ranks != before.ranks):  # it proves nothing
        return x
    # Linear forms that must stay zero, and those that the open conditions depend on.
    vanishing = [member | {_WEIGHT: -b} for member, b in zip(program.A, program.b)]
    seen: list[Element] = []
    (seen if weight else vanishing).append({_WEIGHT: ONE})
    if not weight:
        (seen if cost(x) else vanishing).append(program.c)
    keys: list[Key] = []
    for k, block in enumerate(program.cone):
        vanishing += _annihilators(k, block, before.blocks[k], after.blocks[k])
        seen += _forms(k, block, basis_of(before.blocks[k]))
        keys += keys_of(k, block)
    columns, start = [*keys, _WEIGHT], [*(x.get(key, ZERO) for key in keys), weight]
    for *entries, scale in roundings(
        start, _products_with(vanishing, columns), _products_with(seen, columns)
    ):
        if weight and scale <= 0:
            continue
        found: Element = {key: q / (scale or ONE) for key, q in zip(keys, entries) if q}
        if _length(found) >= _length(x):
            break
        with suppress(OutsideError):
            if before.cut(found).ranks == after.ranks and (weight or (cost(found) < 0) == (cost(x) < 0)):
                return found
    return x


def _is_worth_shortening(program: Program, x: Element) -> bool:
    entries = sum(entries_of(block) for block in program.cone)
    if entries > tuning.MOST_SHORTENED_ENTRIES or all(
        q.height_bits() <= tuning.SHORT_WITNESS_BITS for q in x.values()
    ):
        return False
    is_rational = field_of(program) is None and FieldNumber not in map(type, x.values())
    return is_rational and longest_bits(program) <= tuning.MOST_SHORTENED_DATA_BITS


def _annihilators(k: int, block: Block, before: BlockFace, after: BlockFace) -> list[Element]:
    """Forms that vanish on whatever cuts `before` to `after`."""
    if block.type == "psd":
        pairs = product(map(made_primitive, basis_of(before)), map(made_primitive, basis_of(after)))
        return [symmetric_product(k, *pair) for pair in pairs]
    if block.type in ("soc", "rsoc") and 0 < after.rank < before.rank:  # only one ray exposes a given one
        (ray,) = basis_of(after.conjugate())
        normals = kernel(from_rows([[ray.get(i, ZERO) for i in range(block.size)]], block.size))
        return _forms(k, block, [dict(enumerate(normal)) for normal in normals])
    return _forms(k, block, basis_of(after))


def _forms(k: int, block: Block, basis: Iterable[Column]) -> list[Element]:
    """Elements that span the face with this basis."""
    columns = list(map(made_primitive, basis))
    if block.type == "psd":
        return [symmetric_product(k, *pair) for pair in combinations_with_replacement(columns, 2)]
    return [{(k, i, i): q for i, q in column.items()} for column in columns]


def _products_with(forms: Sequence[Element], keys: Sequence[Key]) -> Matrix:
    """The matrix of x ↦ (<form, x>), in which an off-diagonal entry counts twice."""
    rows = [{key: q if key[1] == key[2] else 2 * q for key, q in form.items()} for form in forms]
    return from_sparse_rows(rows, keys)


def _length(x: Element) -> int:
    return sum(len(str(q)) for q in x.values())
