"""Edited copies that share their original, so that each face of a long chain costs only its changes.

A copy is a layer of changes over a base. Layers of like size merge, as the digits of a binary counter
do, so a look-up passes through logarithmically many. Nothing is ever changed in place.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence, Set
from typing import Any, TypeVar

_T = TypeVar("_T")

# Up to this length a plain copy is cheaper than a layer.
_SHORT = 32
# A layer is merged into the next unless it is more than this many times as large. So their sizes halve.
_GROWTH = 2


def replaced(items: Sequence[_T], changes: dict[int, _T]) -> Sequence[_T]:
    """`items`, with those at some positions replaced."""
    while isinstance(items, _Replaced) and len(items.changes) <= _GROWTH * len(changes):
        changes = items.changes | changes
        items = items.base
    copy = _Replaced(items, changes)
    return tuple(copy) if len(items) <= _SHORT + _GROWTH * len(changes) else copy


def without(members: Set[int], gone: set[int]) -> Set[int]:
    """`members` less `gone`, which must be a subset."""
    while isinstance(members, _Without) and len(members.gone) <= _GROWTH * len(gone):
        gone = members.gone | gone
        members = members.base
    if len(members) <= _SHORT + _GROWTH * len(gone):
        return frozenset(members) - gone
    return _Without(members, gone)


class _Replaced(Sequence[_T]):
    def __init__(self, base: Sequence[_T], changes: dict[int, _T]) -> None:
        self.base = base
        self.changes = changes

    def __len__(self) -> int:
        return len(self.base)

    def __getitem__(self, index: int | slice) -> Any:
        if isinstance(index, slice) or index < 0:
            return tuple(self)[index]
        return self.changes[index] if index in self.changes else self.base[index]

    def __iter__(self) -> Iterator[_T]:
        return (self.changes.get(index, item) for index, item in enumerate(self.base))

    def __eq__(self, other: object) -> bool:
        return tuple(self) == other


class _Without(Set[int]):
    def __init__(self, base: Set[int], gone: set[int]) -> None:
        self.base = base
        self.gone = gone
        self.length = len(base) - len(gone)

    @classmethod
    def _from_iterable(cls, members: Any) -> frozenset[Any]:
        return frozenset(members)

    def __len__(self) -> int:
        return self.length

    def __contains__(self, member: object) -> bool:
        return member not in self.gone and member in self.base

    def __iter__(self) -> Iterator[int]:
        return (member for member in self.base if member not in self.gone)

    def __hash__(self) -> int:
        return hash(frozenset(self))
