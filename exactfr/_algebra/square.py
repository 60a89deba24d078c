"""A nonsingular rational system: solved by `lifting` where that pays and converges, and else by FLINT."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Generic, TypeVar, cast

from flint import fmpq, fmpq_mat

from exactfr._algebra.matrices import rational_rows
from exactfr._errors import UndecidedError
from exactfr._kernel.arithmetic.field import FieldNumber, Scalar
from exactfr._kernel.arithmetic.numbers import ONE, ZERO

if TYPE_CHECKING:
    from exactfr._algebra.lifting import Lifting

_K = TypeVar("_K", bound=Hashable)

# A smaller system, or one whose entries have fewer bits in all, is solved before scipy is imported.
_LEAST_LIFTED_ORDER = 120
_LEAST_LIFTED_BITS = 80_000


class SquareSystem(Generic[_K]):
    """Entries of the rows at other keys than these are left out."""

    def __init__(self, rows: Sequence[Mapping[_K, Scalar]], keys: Sequence[_K]) -> None:
        self._rows, self._keys = rows, keys

    @cached_property
    def transposed(self) -> SquareSystem[int]:
        columns: list[dict[int, Scalar]] = [{} for _ in self._keys]
        for i, row in enumerate(self._numbered()):
            for j, q in row.items():
                columns[j][i] = q
        return SquareSystem(columns, range(len(columns)))

    @property
    def lifts(self) -> bool:
        return self._lifting is not None

    def solve(self, right: Sequence[Scalar]) -> tuple[Sequence[Scalar], fmpq]:
        """A positive multiple of the solution, and the factor."""
        if field := next((q.field for q in right if isinstance(q, FieldNumber)), None):
            parts = [self.solve([_coefficient(q, k) for q in right]) for k in range(field.degree)]
            powers = [[cast(fmpq, q) / scale for q in part] for part, scale in parts]
            return [field.number(list(coefficients)) for coefficients in zip(*powers)], ONE
        rationals = cast(list[fmpq], list(right))
        if self._lifting and (lifted := self._lifting.solve(rationals)):
            return lifted
        try:
            whole, denominator = self._dense.solve(fmpq_mat(len(right), 1, rationals)).numer_denom()
        except ZeroDivisionError:
            raise UndecidedError("equations that seemed independent in doubles are not") from None
        return list(map(fmpq, whole.entries())), fmpq(denominator)

    @cached_property
    def _dense(self) -> fmpq_mat:
        return rational_rows(self._rows, self._keys)

    @cached_property
    def _lifting(self) -> Lifting | None:
        bits = (q.height_bits() for row in self._rows for q in row.values())
        if len(self._rows) < _LEAST_LIFTED_ORDER or sum(bits) < _LEAST_LIFTED_BITS:
            return None
        from exactfr._algebra.lifting import lifting_for

        return lifting_for(cast(list[dict[int, fmpq]], self._numbered()))

    def _numbered(self) -> list[dict[int, Scalar]]:
        place = {key: j for j, key in enumerate(self._keys)}
        return [{place[key]: q for key, q in row.items() if key in place} for row in self._rows]


def _coefficient(q: Scalar, power: int) -> fmpq:
    if isinstance(q, FieldNumber):
        return q.polynomial[power]
    return ZERO if power else q
