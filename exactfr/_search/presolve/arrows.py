"""Second-order cones as 2×2 matrix blocks, for the path that takes no others.

a·b ≥ Σ s_i² and a, b ≥ 0 exactly when some t with Σ t_i = b has each [[a, s_i], [s_i, t_i]] ⪰ 0.
"""

from __future__ import annotations

from collections.abc import Sequence

from exactfr._algebra.congruence import keys_of
from exactfr._kernel.arithmetic.elements import Element, Key, combine, inner
from exactfr._kernel.arithmetic.field import Scalar
from exactfr._kernel.arithmetic.numbers import ONE, ZERO
from exactfr._kernel.cones import Block
from exactfr._kernel.program import Program
from exactfr._search.presolve.reduced import Reduced


def as_matrices(program: Program) -> Reduced:
    """For a program with no free or zero block, and no `soc` block of size 1."""
    if all(block.type in ("psd", "nonneg") for block in program.cone):
        return Reduced(program)
    arrows = _Arrows(program.cone)
    members = [*map(arrows.forward, program.A), *arrows.extra]
    b = [*program.b, *[ZERO] * len(arrows.extra)]
    return Reduced(
        Program(tuple(arrows.cone), arrows.forward(program.c), members, b),
        lambda x, _: arrows.adjoint(x),
        lambda y, _: y[: len(program.b)],
    )


def slack_as_matrices(cone: Sequence[Block], slack: Element) -> Element:
    """What stands for an interior slack there: each t_i is s_i²/a, and an equal share of the rest."""
    arrows = _Arrows(cone)
    image = arrows.forward(slack)
    for blocks in arrows.blocks_of_cones:
        a, b = image[blocks[0], 0, 0], image[blocks[-1], 1, 1]
        least = [s * s / a for s in (image.get((k, 0, 1), ZERO) for k in blocks)]
        share = (b - sum(least, ZERO)) / len(blocks)
        image |= {(k, 1, 1): t + share for k, t in zip(blocks, least)}
    return image


class _Arrows:
    """A linear map of the slack into the new cone, entry by entry. x comes back by its adjoint."""

    def __init__(self, cone: Sequence[Block]) -> None:
        self.cone: list[Block] = []
        self.extra: list[Element] = []  # the directions in which t is free
        self.blocks_of_cones: list[list[int]] = []
        self._images: dict[Key, Element] = {}
        for k, block in enumerate(cone):
            if block.type in ("soc", "rsoc"):
                self._add_second_order(k, block)
            else:
                target = self._add_block(block)
                self._images |= {(k, i, j): {(target, i, j): ONE} for _, i, j in keys_of(k, block)}

    def forward(self, element: Element) -> Element:
        return combine((value, self._images[key]) for key, value in element.items())

    def adjoint(self, x: Element) -> Element:
        products: dict[Key, Scalar] = {key: inner(image, x) for key, image in self._images.items()}
        return {key: q if key[1] == key[2] else q / 2 for key, q in products.items() if q}

    def _add_block(self, block: Block) -> int:
        self.cone.append(block)
        return len(self.cone) - 1

    def _add_second_order(self, k: int, block: Block) -> None:
        a: Element
        if block.size == 2:
            target = self._add_block(Block("nonneg", 2))
            a, b = {(target, 0, 0): ONE}, (target, 1, 1)
        else:
            targets = [self._add_block(Block("psd", 2)) for _ in range(block.size - 2)]
            a, b = {(target, 0, 0): ONE for target in targets}, (targets[-1], 1, 1)
            self._images |= {(k, i, i): {(target, 0, 1): ONE} for i, target in enumerate(targets, 2)}
            self.extra += [{(target, 1, 1): ONE, b: -ONE} for target in targets[:-1]]
            self.blocks_of_cones.append(targets)
        if block.type == "soc":  # a = s0 + s1, b = s0 - s1
            self._images[k, 0, 0], self._images[k, 1, 1] = a | {b: ONE}, a | {b: -ONE}
        else:  # a = 2·s0, b = s1
            self._images[k, 0, 0], self._images[k, 1, 1] = combine([(2 * ONE, a)]), {b: ONE}
