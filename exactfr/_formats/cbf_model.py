"""A CBF problem, and its place in a primal-dual pair.

CBF keeps both variables and affine expressions in cones. On our primal side each expression that is no
equation needs a slack; on our dual side each variable that is not free needs a copy in a block.
"""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import accumulate
from typing import NamedTuple, TypeAlias

from flint import fmpq

from exactfr._kernel.arithmetic.elements import Element, Key
from exactfr._kernel.arithmetic.field import Scalar
from exactfr._kernel.arithmetic.numbers import ONE, ZERO
from exactfr._kernel.cones import Block
from exactfr._kernel.limits import Limits
from exactfr._kernel.program import ModelSide, Program, SideName
from exactfr._kernel.reading.documents import check_cone

CONES = {"F": "free", "L=": "zero", "L+": "nonneg", "L-": "nonneg", "Q": "soc", "QR": "rsoc"}

# (group, index, i, j): a scalar of VAR or CON, with i = j = 0, or entry i ≤ j of a PSDVAR or PSDCON.
Entry: TypeAlias = tuple[str, int, int, int]
# An affine expression, by its coefficients; None holds the constant. As in a trace product, the
# coefficient of an off-diagonal entry counts twice.
Row: TypeAlias = dict[Entry | None, fmpq]

_VARIABLES, _CONSTRAINTS = ("VAR", "PSDVAR"), ("CON", "PSDCON")
_GROUPS = ("VAR", "CON", "PSDVAR", "PSDCON")


class Domain(NamedTuple):
    """`sign` times the entries lie in `block`."""

    block: Block
    sign: int

    @property
    def dimension(self) -> int:
        kind, size = self.block
        return size * (size + 1) // 2 if kind == "psd" else size


class _CbfPlace(NamedTuple):
    key: Key
    sign: int


@dataclass
class CbfModel:
    """`rows[None]` is the objective, which is minimised if `sense` is 1 and maximised if it is -1.

    `side` and `block_order` are our writer's hints. They choose among equivalent forms of the problem.
    """

    sense: int = 1
    domains: dict[str, list[Domain]] = field(default_factory=lambda: {group: [] for group in _GROUPS})
    rows: dict[Entry | None, Row] = field(default_factory=dict)
    side: SideName | None = None
    block_order: str = ""

    def program(self, limits: Limits) -> Program:
        slacks = self._dimension(_CONSTRAINTS, "free", "zero")
        copies = self._dimension(_VARIABLES, "free")
        if slacks < copies or (slacks == copies and self.side != "dual"):
            return self._as_primal(limits)
        return self._as_dual(limits)

    def _dimension(self, groups: tuple[str, ...], *omitted: str) -> int:
        return sum(
            d.dimension for group in groups for d in self.domains[group] if d.block.type not in omitted
        )

    def _entries(self, groups: tuple[str, ...], *omitted: str) -> Iterator[Entry]:
        for group in groups:
            start = 0
            for index, ((kind, size), _) in enumerate(self.domains[group]):
                if kind == "psd":
                    yield from ((group, index, i, j) for i in range(size) for j in range(i, size))
                elif kind not in omitted:
                    yield from ((group, start + i, 0, 0) for i in range(size))
                start += size

    def _blocks(self, omitted: dict[str, tuple[str, ...]], limits: Limits) -> _Blocks:
        """The domains that become blocks: vectors before matrices, unless a hint interleaves them."""
        kept = [
            (group, index)
            for group in _GROUPS
            for index, domain in enumerate(self.domains[group])
            if domain.block.type not in omitted.get(group, ())
        ]
        kinds = ["m" if group.startswith("PSD") else "v" for group, _ in kept]
        if sorted(self.block_order) == sorted(kinds):
            queues = {"v": iter(kept), "m": iter(kept[kinds.count("v") :])}
            kept = [next(queues[kind]) for kind in self.block_order]
        return _Blocks(self.domains, kept, limits)

    def _as_primal(self, limits: Limits) -> Program:
        """x holds the variables and the slacks. A free row constrains nothing, and is dropped."""
        limits.enforce("constraints", self._dimension(_CONSTRAINTS, "free"), "the number of constraints")
        blocks = self._blocks({"CON": ("free", "zero")}, limits)

        def element(row: Row, factor: int) -> Element:
            terms = ((blocks.place(entry), q) for entry, q in row.items() if entry and q)
            return {place.key: factor * place.sign * q for place, q in terms if place}

        members: list[Element] = []
        b: list[Scalar] = []
        for entry in self._entries(_CONSTRAINTS, "free"):
            row = self.rows.get(entry, {})
            members.append(element(row | {entry: -ONE / _multiplicity(entry)}, 1))
            b.append(-row[None] if None in row else ZERO)
        objective = self.rows.get(None, {})
        model = ModelSide("primal", self.sense, objective.get(None, ZERO))
        return Program(blocks.cone, element(objective, self.sense), members, b, model)

    def _as_dual(self, limits: Limits) -> Program:
        """y holds the variables, and c - A*y the expressions and the copies."""
        limits.enforce("constraints", self._dimension(_VARIABLES), "the number of variables")
        blocks = self._blocks({"VAR": ("free",)}, limits)
        members: dict[Entry, Element] = {}
        for entry in self._entries(_VARIABLES):
            copy = blocks.place(entry)
            members[entry] = {copy.key: fmpq(-copy.sign)} if copy else {}
        c: Element = {}
        for expression, row in self.rows.items():
            if expression and (place := blocks.place(expression)):
                for variable, q in row.items():
                    if q and variable:
                        members[variable][place.key] = -place.sign * _multiplicity(variable) * q
                    elif q:
                        c[place.key] = place.sign * q
        objective = self.rows.get(None, {})
        b = [
            -self.sense * _multiplicity(entry) * objective[entry] if entry in objective else ZERO
            for entry in members
        ]
        model = ModelSide("dual", -self.sense, objective.get(None, ZERO))
        return Program(tuple(block.dual() for block in blocks.cone), c, list(members.values()), b, model)


def _multiplicity(entry: Entry) -> int:
    return 1 if entry[2] == entry[3] else 2


class _Blocks:
    """The domains that are kept as blocks, and where each entry lies in them."""

    def __init__(self, domains: dict[str, list[Domain]], kept: list[tuple[str, int]], limits: Limits) -> None:
        self.cone = tuple(domains[group][index].block for group, index in kept)
        check_cone(self.cone, limits)
        self._domains = domains
        self._numbers = {domain: number for number, domain in enumerate(kept)}
        self._starts = {
            group: [0, *accumulate(d.block.size for d in domains[group])] for group in ("VAR", "CON")
        }

    def place(self, entry: Entry) -> _CbfPlace | None:
        group, index, i, j = entry
        if starts := self._starts.get(group):
            scalar, index = index, bisect_right(starts, index) - 1
            i = j = scalar - starts[index]
        number = self._numbers.get((group, index))
        return None if number is None else _CbfPlace((number, i, j), self._domains[group][index].sign)
