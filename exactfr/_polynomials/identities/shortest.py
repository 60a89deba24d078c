"""Short exact squares on a face: few facts, few terms and short numbers."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress

from exactfr._kernel.statements.proof import Square
from exactfr._polynomials.identities.fact_system import FactSystem, length_of
from exactfr._polynomials.identities.gram_faces import GramFace, Stuck, minimal_face
from exactfr._polynomials.identities.gram_rounding import rounded_squares, simple_squares
from exactfr._polynomials.identities.templates import GramBlock
from exactfr._polynomials.tuning import caps, costs


def short_squares(
    system: FactSystem, face: GramFace, is_wanted: Callable[[GramBlock], bool], cost: float
) -> list[list[Square]]:
    """The shortest first. While that is cheap, it tries to do without each fact, and then each product."""
    smallest, drops = face, int(costs.SHORTENING / cost)
    simple = simple_squares(system, face.parts, is_wanted)
    facts = [(name,) for name in reversed(system.factors) if name != system.focus]
    products = sorted({part.block.factors for part in face.parts} - {()}, key=lambda f: (-len(f), f))
    for dropped in (*facts, *products):
        kept = [part for part in smallest.parts if not set(dropped) <= set(part.block.factors)]
        if not simple and len(kept) < len(smallest.parts) and (drops := drops - 1) >= 0:
            with suppress(Stuck):
                if smaller := minimal_face(kept, is_wanted):
                    smallest, simple = smaller, simple_squares(system, smaller.parts, is_wanted)
    if simple and not has_long_weights(simple):
        return [simple]
    rounded = rounded_squares(system, smallest, is_wanted)
    if rounded is None and smallest is not face:
        rounded = rounded_squares(system, face, is_wanted)
    return sorted(filter(None, (simple, rounded)), key=length_of)


def has_long_weights(squares: Sequence[Square]) -> bool:
    """A vertex of a linear program has few terms, but its weights are ratios of determinants."""
    return any(square.weight.height_bits() > caps.SHORT_WEIGHT_BITS for square in squares)
