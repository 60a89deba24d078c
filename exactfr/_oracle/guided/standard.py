"""Programs in the form that the path takes: `psd` and `nonneg` blocks, as small as they can be."""

from __future__ import annotations

from exactfr._cones import Block
from exactfr._exact.elements import Element, Key, combine
from exactfr._exact.field import Scalar
from exactfr._exact.numbers import ONE, ZERO
from exactfr._program import Program
from exactfr._reduction.reduced import Reduced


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
    pattern: dict[int, list[Key]] = {k: [] for k in range(len(program.cone))}
    for key in set(program.c).union(*program.A):
        pattern[key[0]].append(key)
    pieces = {
        k: _components(size, pattern[k]) for k, (kind, size) in enumerate(program.cone) if kind == "psd"
    }
    if all(kind == "nonneg" or len(pieces.get(k, ())) == 1 for k, (kind, _) in enumerate(program.cone)):
        return Reduced(program)
    rewriting = _Rewriting()
    for k, block in enumerate(program.cone):
        if block.type in ("soc", "rsoc") and block.size > 1:
            _second_order(rewriting, k, block)
        else:
            _split(rewriting, k, pieces.get(k) or [[i] for i in range(block.size)], pattern[k])
    return rewriting.apply(program)


def _components(size: int, keys: list[Key]) -> list[list[int]]:
    component = [[i] for i in range(size)]
    for _, i, j in keys:
        larger, smaller = component[i], component[j]
        if larger is not smaller:
            if len(larger) < len(smaller):
                larger, smaller = smaller, larger
            larger += smaller
            for index in smaller:
                component[index] = larger
    return sorted(sorted(members) for members in {id(members): members for members in component}.values())


def _split(rewriting: _Rewriting, k: int, pieces: list[list[int]], keys: list[Key]) -> None:
    place: dict[int, tuple[int, int]] = {}
    if scalars := [piece[0] for piece in pieces if len(piece) == 1]:
        target = rewriting.add_block("nonneg", len(scalars))
        place |= {i: (target, index) for index, i in enumerate(scalars)}
    for piece in pieces:
        if len(piece) > 1:
            target = rewriting.add_block("psd", len(piece))
            place |= {i: (target, index) for index, i in enumerate(piece)}
            keys = keys + [(k, i, j) for i in piece for j in piece if i < j]
    for _, i, j in {*keys, *((k, i, i) for i in place)}:
        rewriting.images[k, i, j] = {(*place[i], place[j][1]): ONE}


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
