"""Users' arrays to ours, and back. Nothing is rounded: a float is the binary fraction it holds.

Foreign types are known by what they offer, so that none of their packages is imported here.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from decimal import Decimal
from typing import Any, cast

from flint import fmpq_mat, fmpz_mat

from exactfr._api.algebraic import Number, from_scalar, in_one_field, to_rational, to_scalar
from exactfr._kernel.arithmetic.elements import (
    Element,
    Part,
    join,
    part_matrix,
    part_vector,
    parts,
    vector_part,
)
from exactfr._kernel.arithmetic.field import Scalar
from exactfr._kernel.arithmetic.matrices import Matrix, matrix
from exactfr._kernel.arithmetic.numbers import ZERO
from exactfr._kernel.cones import Block
from exactfr._kernel.errors import InputError, located
from exactfr._kernel.limits import DEFAULT_LIMITS, Limits
from exactfr._kernel.program import Program, SideName, Vector
from exactfr._kernel.reading.documents import VERSION, program_from_json


def _is_sparse(value: Any) -> bool:
    return hasattr(value, "tocoo")


def _sparse_entries(value: Any) -> dict[tuple[int, ...], Scalar]:
    """Repeated positions add up, as in scipy, but exactly."""
    sparse = value.tocoo()
    entries: dict[tuple[int, ...], Scalar] = {}
    for *place, entry in zip(*(axis.tolist() for axis in (*sparse.coords, sparse.data))):
        entries[tuple(place)] = entries.get(tuple(place), ZERO) + to_scalar(entry)
    return entries


def _dense(sparse: Any) -> list[Any]:
    entries = _sparse_entries(sparse)

    def below(place: tuple[int, ...]) -> Any:
        if len(place) == len(sparse.shape):
            return entries.get(place, ZERO)
        return [below((*place, k)) for k in range(sparse.shape[len(place)])]

    return list(below(()))


def items_of(value: Any) -> list[Any] | None:
    """The members of a list or the rows of an array; None for anything else."""
    if isinstance(value, list):
        return value
    if isinstance(value, str | bytes | Mapping | set | frozenset) or getattr(value, "shape", None) == ():
        return None
    if _is_sparse(value):
        return _dense(value)
    if hasattr(value, "to_numpy") and hasattr(value, "columns"):
        value = value.to_numpy(dtype=object)  # iterating a data frame would give its labels
    if hasattr(value, "tolist"):
        return list(value.tolist())
    return list(value) if isinstance(value, Iterable) else None


def require_items(value: Any, what: str, length: int | None = None) -> list[Any]:
    if (items := items_of(value)) is None:
        raise InputError(f"expected {what}, not {type(value).__name__}")
    if length is not None and len(items) != length:
        raise InputError(f"expected {what} of length {length}, not {len(items)}")
    return items


def to_list(value: Any, length: int | None = None) -> list[Scalar]:
    """A vector, which may come as a matrix of one row or one column."""
    items = require_items(value, "a vector")
    if items and items_of(items[0]) is not None:
        rows = [require_items(row, "a row", None if len(items) == 1 else 1) for row in items]
        items = [entry for row in rows for entry in row]
    return in_one_field(list(map(to_scalar, require_items(items, "a vector", length))))


def to_matrix(value: Any) -> Matrix:
    if isinstance(value, fmpz_mat | fmpq_mat):
        return cast(Matrix, fmpq_mat(value))
    rows = [require_items(row, "a row") for row in require_items(value, "a matrix")]
    if rows:
        width = len(rows[0])
    else:
        width = value.ncols() if hasattr(value, "ncols") else getattr(value, "shape", [0])[-1]
    entries = [to_scalar(entry) for row in rows for entry in require_items(row, "a row", width)]
    return matrix(len(rows), width, in_one_field(entries))


def to_symmetric(value: Any) -> Matrix:
    m = to_matrix(value)
    if m.nrows() != m.ncols():
        raise InputError(f"expected a square matrix, not {m.nrows()} x {m.ncols()}")
    if m != m.transpose():
        _upper_triangle({(i, j): q for i, row in enumerate(m.tolist()) for j, q in enumerate(row)})
    return m


def _upper_triangle(entries: Part) -> Part:
    for (i, j), entry in entries.items():
        if entries.get((j, i), ZERO) != entry:
            raise InputError(f"the matrix is not symmetric: it differs at ({i}, {j}) and ({j}, {i})")
    return {(i, j): entry for (i, j), entry in entries.items() if i <= j and entry}


def _to_part(value: Any, block: Block) -> Part:
    if value is None:
        return {}
    if block.type != "psd":
        return vector_part(to_list(value, block.size))
    entries: Part
    if _is_sparse(value):
        shape = value.shape
        entries = {(place[0], place[-1]): q for place, q in _sparse_entries(value).items()}
    else:
        m = to_matrix(value)
        shape = m.nrows(), m.ncols()
        entries = {(i, j): q for i, row in enumerate(m.tolist()) for j, q in enumerate(row) if q}
    if shape != (block.size, block.size):
        raise InputError(f"expected a matrix of order {block.size}, not {' x '.join(map(str, shape))}")
    return _upper_triangle(entries)


def _depth(value: Any) -> int:
    if hasattr(value, "shape"):
        return len(value.shape)
    items = items_of(value)
    return 0 if items is None else 1 + (_depth(items[0]) if items else 0)


def to_element(value: Any, cone: Sequence[Block]) -> Element:
    """One item a block, or {block: item}, or {"sparse": ...} as in a file; a lone block may come bare.

    None stands for zero, as the whole element or as a block.
    """
    if value is None:
        return {}
    if isinstance(value, Iterator):
        value = list(value)
    if isinstance(value, Mapping) and "sparse" in value:
        blocks = [block._asdict() for block in cone]
        problem = {"format": "exactfr-problem", "version": VERSION, "cone": blocks, "A": [], "b": []}
        entries = [require_items(entry, "an entry") for entry in require_items(value["sparse"], "a list")]
        numbers = in_one_field([to_scalar(entry[-1]) if entry else ZERO for entry in entries])
        # The reader alone knows the rules for indices. It is given each entry's position, counted from 1.
        counted = [entry and [*entry[:-1], k] for k, entry in enumerate(entries, 1)]
        places = program_from_json(problem | {"c": document_of({**value, "sparse": counted})}).c
        return {key: q for key, k in places.items() if (q := numbers[int(str(k)) - 1])}
    if not isinstance(value, Mapping):
        if len(cone) == 1:
            wrapped = len(value) == 1 if isinstance(value, list | tuple) else _depth(value) == 3
            if not (wrapped and (value[0] is None or _depth(value) > 1 + (cone[0].type == "psd"))):
                value = [value]
        value = dict(enumerate(require_items(value, "a list of blocks", len(cone))))
    found = []
    for index, item in value.items():
        if index not in range(len(cone)):
            raise InputError(f"there is no block {index!r}")
        with located(f"block {index}"):
            found.append((int(index), _to_part(item, cone[int(index)])))
    element = join(found)
    return dict(zip(element, in_one_field(list(element.values()))))


def to_vector(value: Any, program: Program, side: SideName) -> Vector:
    return to_element(value, program.cone) if side == "primal" else to_list(value, len(program.b))


def document_of(value: Any, limits: Limits = DEFAULT_LIMITS, depth: int = 0) -> Any:
    """A copy of a problem or certificate made in Python, with only the types that JSON text would give."""
    if value is None or isinstance(value, str | int):
        return value
    limits.enforce("nesting", depth, "the depth of the document")
    if isinstance(value, Mapping):
        return {key: document_of(item, limits, depth + 1) for key, item in value.items()}
    if (items := items_of(value)) is not None:
        return [item if type(item) is str else document_of(item, limits, depth + 1) for item in items]
    if hasattr(value, "__index__"):
        return int(value)
    if hasattr(value, "denominator") or isinstance(value, Decimal):
        return str(to_rational(value))
    # The float 0.1 may mean the text 0.1 or the double. It stays, and the reader refuses it where it counts.
    whole = isinstance(value, float) and value.is_integer() and abs(value) < 2**53
    return str(int(value)) if whole else value


def from_matrix(m: Matrix) -> list[list[Number]]:
    return [list(map(from_scalar, row)) for row in m.tolist()]


def from_element(element: Element, cone: Sequence[Block]) -> list[Any]:
    """One item a block: rows for psd, and a list otherwise."""
    found = parts(element)
    return [
        from_matrix(part_matrix(found.get(k, {}), range(size)))
        if kind == "psd"
        else list(map(from_scalar, part_vector(found.get(k, {}), size)))
        for k, (kind, size) in enumerate(cone)
    ]


def from_vector(vector: Vector, cone: Sequence[Block]) -> list[Any]:
    return from_element(vector, cone) if isinstance(vector, dict) else list(map(from_scalar, vector))
