"""Two more of Pataki's problems about the minimal cone: the reducing pair, and the representation (6.33)."""

from __future__ import annotations

from exactfr._kernel.arithmetic.numbers import ONE, ZERO
from exactfr._kernel.cones import Block, Face
from exactfr._kernel.program import Model, Program, Side
from exactfr._reformulation.faces import rational_face
from exactfr._reformulation.system import System, derived_name, entry, moved
from exactfr._search.reduction.restrict import restrict


def reducing_pair(own: Side, face: Face) -> Program:
    """(R-P) and (R-D) of Lemma 1, in coordinates of the face: maximise t with image - t·f in the face.

    (R-P) is on the side that `own` is on, with t as its last unknown. f is the identity of the face.
    """
    restricted = restrict(own.program, own.name, rational_face(own, face)).program
    f, count = restricted.side(own.name).cone.interior(), len(restricted.A)
    name = derived_name(own.program, f"reducing pair of the {own.name} side")
    model = Model(own.name, -own.sign, ZERO)
    if own.name == "dual":
        return Program(restricted.cone, restricted.c, [*restricted.A, f], [ZERO] * count + [ONE], model, name)
    t = (len(restricted.cone), 0, 0)
    members = [m | {t: q} if q else m for m, q in zip(restricted.A, restricted.operator.apply(f))]
    return Program((*restricted.cone, Block("free", 1)), {t: -ONE}, members, restricted.b, model, name)


def minimal_cone(own: Side) -> Program:
    """(6.33): the s in the cone that lie below the image of some vector of weight α ≥ 0.

    The unknowns are s, the difference, α and, for the dual side, y. There is no objective.
    """
    system = System()
    s = [system.add(block) for block in own.blocks]
    difference = [system.add(block) for block in own.blocks]
    alpha = entry(system.add(Block("nonneg", 1)), 0, 0)
    system.require_image(own, lambda element: moved(element, s) | moved(element, difference), alpha)
    name = derived_name(own.program, f"minimal cone of the {own.name} side")
    return system.minimising({}, Model("primal", 1, ZERO), name)
