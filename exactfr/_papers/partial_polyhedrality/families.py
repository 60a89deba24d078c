"""The cone lengths, reformulation and worst cases of "Facial reduction and partial polyhedrality"."""

from __future__ import annotations

from collections.abc import Sequence

from exactfr._kernel.arithmetic.elements import Element, Key
from exactfr._kernel.arithmetic.numbers import ONE, ZERO
from exactfr._kernel.cones import Block
from exactfr._kernel.program import Program, SideName
from exactfr._papers.toolkit.dual_form import coordinates
from exactfr._search.oracles.simplex import is_polyhedral


def longest_chain(cone: Sequence[Block]) -> int:
    """ℓ_K: the most faces in a strictly descending chain of nonempty ones."""
    return 1 + sum({"psd": n, "nonneg": n, "free": 0, "zero": 0}.get(kind, min(n, 2)) for kind, n in cone)


def distance_to_polyhedrality(cone: Sequence[Block]) -> int:
    """Σ ℓ_poly over the blocks: the most steps that can be taken before each has a polyhedral face."""
    return sum(block.size - 1 if block.type == "psd" else 1 for block in cone if not is_polyhedral(block))


def duplicated(program: Program, side: SideName, blocks: Sequence[int]) -> Program:
    """Section 6.2: each of these psd blocks of the side's image gets a nonneg block with the same entries."""
    cone, copies = list(program.cone), dict[Key, Key]()
    for k in blocks:
        entries = coordinates([cone[k]])
        copies |= {(k, i, j): (len(cone), place, place) for place, (_, i, j) in enumerate(entries)}
        cone.append(Block("nonneg", len(entries)))

    def with_copies(element: Element) -> Element:
        return element | {copies[key]: entry for key, entry in element.items() if key in copies}

    if side == "dual":
        c, members, b = with_copies(program.c), list(map(with_copies, program.A)), program.b
    else:
        ties: list[Element] = [
            {key: ONE if key[1] == key[2] else ONE / 2, copy: -ONE} for key, copy in copies.items()
        ]
        c, members, b = program.c, [*program.A, *ties], [*program.b, *[ZERO] * len(ties)]
    return Program(tuple(cone), c, members, b, program.model, program.name)


def worst_case(second_order: Sequence[int], semidefinite: Sequence[int]) -> Program:
    """Proposition 24's instance, as a primal side: its A_i span L⊥, and are the directions it forces.

    Each A_i is a semidefinite term, and an entry that only the cut by the one before makes harmless.
    """
    cone = (*(Block("soc", n) for n in second_order), *(Block("psd", n) for n in semidefinite))
    members: list[Element] = []
    carried: Element = {}
    for k, (kind, size) in enumerate(cone):
        if kind == "soc":
            members.append(carried | {(k, 0, 0): ONE, (k, 1, 1): ONE})
            carried = {(k, 2, 2): ONE}
        else:
            members.append(carried | {(k, 0, 0): ONE})
            members += [{(k, i, i): ONE, (k, i - 1, i + 1): ONE} for i in range(1, size - 1)]
            carried = {(k, size - 2, size - 1): ONE}
    return Program(cone, {}, members, [ZERO] * len(members))
