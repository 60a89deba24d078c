"""The constructions of Pataki's "Strong duality in conic linear programming: facial reduction and
extended duals".

The paper's (P) is the dual side of a pair, and that is the default here unless the problem's model names
the other. Everything works on either side, and for products of all six cones.
"""

from exactfr._api.duals import VARIANTS, Decomposition, ExtendedDual, decompose, minimal_cone, reducing_pair

__all__ = ["VARIANTS", "Decomposition", "ExtendedDual", "decompose", "minimal_cone", "reducing_pair"]
