"""Programs in the form that the path takes: `psd` and `nonneg` blocks, as small as they can be."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import combinations_with_replacement, filterfalse

from exactfr._kernel.arithmetic.elements import Element, Key, combine
from exactfr._kernel.arithmetic.field import Scalar
from exactfr._kernel.arithmetic.numbers import ONE, ZERO
from exactfr._kernel.cones import Block
from exactfr._kernel.program import Program
from exactfr._search.presolve.reduced import Reduced


class _Rewriting:
    """A linear map of the slack into a new cone, entry by entry. x comes back by its adjoint."""

    def __init__(self) -> None:
        self.cone: list[Block] = []
        self.images: dict[Key, Element] = {}
        self.extra: list[Element] = []  # directions in the new cone that stand for nothing in the old

    def add_block(self, kind: str, size: int) -> int:
        self.cone.append(Block(kind, size))
        return len(self.cone) - 1

    def apply(self, program: Program) -> Reduced:
        def forward(element: Element) -> Element:
            return combine((value, self.images[key]) for key, value in element.items() if key in self.images)

        def back(x: Element, _: Scalar) -> Element:
            found = {}
            for key, image in self.images.items():
                total = sum((q * x[at] * _count(at) for at, q in image.items() if at in x), ZERO)
                if total:
                    found[key] = total / _count(key)
            return found

        members = [*map(forward, program.A), *self.extra]
        b = [*program.b, *[ZERO] * len(self.extra)]
        return Reduced(
            Program(tuple(self.cone), forward(program.c), members, b), back, lambda y, _: y[: len(program.b)]
        )


def _count(key: Key) -> int:
    return 1 if key[1] == key[2] else 2


def standardise(program: Program) -> Reduced:
    """Write second-order cones with 2×2 blocks, and split matrix blocks that decompose."""
    pieces = _Pieces(program.cone)
    needed = _needed_constraints(program, pieces)
    if len(needed) == len(program.A):
        return _rewritten(program, pieces)

    def padded(y: list[Scalar], _: Scalar) -> list[Scalar]:
        known = dict(zip(needed, y))
        return [known.get(k, ZERO) for k in range(len(program.A))]

    fewer = Program(program.cone, program.c, [program.A[k] for k in needed], [program.b[k] for k in needed])
    return Reduced(fewer, lift_dual=padded).then(lambda smaller: _rewritten(smaller, pieces))


class _Pieces:
    """A partition of each matrix block's indices, which grows coarser as entries join them."""

    def __init__(self, cone: Sequence[Block]) -> None:
        self._piece = {k: [[i] for i in range(size)] for k, (kind, size) in enumerate(cone) if kind == "psd"}

    def __getitem__(self, k: int) -> list[list[int]]:
        return sorted(sorted(piece) for piece in {id(piece): piece for piece in self._piece[k]}.values())

    @property
    def are_whole(self) -> bool:
        return all(len(piece[0]) == len(piece) for piece in self._piece.values())

    def holds(self, key: Key) -> bool:
        k, i, j = key
        return i == j or self._piece[k][i] is self._piece[k][j]

    def join(self, keys: Iterable[Key]) -> None:
        for k, i, j in filterfalse(self.holds, keys):
            smaller, larger = sorted((self._piece[k][i], self._piece[k][j]), key=len)
            larger += smaller
            for index in smaller:
                self._piece[k][index] = larger


def _needed_constraints(program: Program, pieces: _Pieces) -> list[int]:
    """Join the pieces until each constraint lies within them, or wholly between them and has b = 0.

    Setting all that lies between the pieces to zero keeps x and the slack in their cones, and changes
    no cost. The constraints of the second kind then hold by themselves, with no multiplier. This finds
    the sign symmetries of a sum of squares.
    """
    pieces.join(program.c)
    idle = set(range(len(program.A)))
    while woken := [k for k in idle if program.b[k] or any(map(pieces.holds, program.A[k]))]:
        pieces.join(set().union(*(program.A[k] for k in woken)))
        idle.difference_update(woken)
    return [k for k in range(len(program.A)) if k not in idle]


def _rewritten(program: Program, pieces: _Pieces) -> Reduced:
    if pieces.are_whole and all(block.type in ("psd", "nonneg") for block in program.cone):
        return Reduced(program)
    rewriting = _Rewriting()
    for k, block in enumerate(program.cone):
        if block.type in ("soc", "rsoc") and block.size > 1:
            _second_order(rewriting, k, block)
        else:
            _split(rewriting, k, pieces[k] if block.type == "psd" else [[i] for i in range(block.size)])
    return rewriting.apply(program)


def _split(rewriting: _Rewriting, k: int, pieces: list[list[int]]) -> None:
    if scalars := [piece[0] for piece in pieces if len(piece) == 1]:
        target = rewriting.add_block("nonneg", len(scalars))
        rewriting.images |= {(k, i, i): {(target, a, a): ONE} for a, i in enumerate(scalars)}
    for piece in pieces:
        if len(piece) > 1:
            target = rewriting.add_block("psd", len(piece))
            for (a, i), (b, j) in combinations_with_replacement(enumerate(piece), 2):
                rewriting.images[k, i, j] = {(target, a, b): ONE}


def _second_order(rewriting: _Rewriting, k: int, block: Block) -> None:
    """a·b ≥ Σ s_i² and a, b ≥ 0 exactly when some t with Σ t_i = b has each [[a, s_i], [s_i, t_i]] ⪰ 0."""
    a: Element
    if block.size == 2:
        target = rewriting.add_block("nonneg", 2)
        a, b = {(target, 0, 0): ONE}, (target, 1, 1)
    else:
        targets = [rewriting.add_block("psd", 2) for _ in range(block.size - 2)]
        a, b = {(target, 0, 0): ONE for target in targets}, (targets[-1], 1, 1)
        rewriting.images |= {(k, i, i): {(target, 0, 1): ONE} for i, target in enumerate(targets, 2)}
        rewriting.extra += [{(target, 1, 1): ONE, b: -ONE} for target in targets[:-1]]
    if block.type == "soc":  # a = s0 + s1, b = s0 - s1
        rewriting.images[k, 0, 0], rewriting.images[k, 1, 1] = a | {b: ONE}, a | {b: -ONE}
    else:  # a = 2·s0, b = s1
        rewriting.images[k, 0, 0], rewriting.images[k, 1, 1] = combine([(2 * ONE, a)]), {b: ONE}
