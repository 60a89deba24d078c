"""The moves, each with its stage and its share."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from exactfr._polynomials.statements import equations, moves
from exactfr._polynomials.statements.derivation import Derivation, Split
from exactfr._polynomials.statements.high_powers import by_monotonicity
from exactfr._polynomials.statements.relevance import with_fewer_facts
from exactfr._polynomials.statements.roots.holder import by_holder
from exactfr._polynomials.statements.roots.raising import by_raising
from exactfr._polynomials.statements.roots.tangents import by_tangents
from exactfr._polynomials.statements.stages import Stage
from exactfr._polynomials.tuning import costs


class Tactic(NamedTuple):
    """What it leaves gets a share of the effort, and only the moves from stage `then` on: no routes meet."""

    stage: Stage
    make: Callable[[Derivation], Split | None]
    share: float
    then: Stage
    is_main: bool = False  # once it applies, a single identity is only a side road


_SHARES = costs.SHARES
TACTICS = [
    Tactic(Stage.DEFINITIONS, moves.without_inverses, _SHARES["inverses"], Stage.PIECES),
    Tactic(Stage.DEFINITIONS, moves.with_signs_of_inverses, _SHARES["signs of inverses"], Stage.LAST),
    Tactic(Stage.DEFINITIONS, partial(by_holder, side=-1), _SHARES["Hölder"], Stage.DEFINITIONS, True),
    Tactic(Stage.DEFINITIONS, partial(by_holder, side=1), _SHARES["Hölder"], Stage.DEFINITIONS, True),
    Tactic(Stage.PIECES, moves.piece_by_piece, _SHARES["pieces"], Stage.PIECES),
    Tactic(Stage.HYPOTHESES, with_fewer_facts, _SHARES["fewer facts"], Stage.ROOTS),
    Tactic(Stage.ROOTS, moves.both_sides, _SHARES["both sides"], Stage.ROOTS),
    Tactic(Stage.ROOTS, by_tangents, _SHARES["tangents"], Stage.FACTORS),
    Tactic(Stage.ROOTS, equations.with_roots_as_variables, _SHARES["roots as variables"], Stage.ROOTS, True),
    Tactic(Stage.ROOTS, by_raising, _SHARES["raising"], Stage.ROOTS, True),
    Tactic(Stage.FACTORS, by_monotonicity, _SHARES["powers"], Stage.LAST),
    Tactic(Stage.FACTORS, moves.factor_by_factor, _SHARES["factors"], Stage.FACTORS),
    Tactic(Stage.FACTORS, moves.without_factors, _SHARES["factors"], Stage.EQUATIONS),
    Tactic(Stage.EQUATIONS, equations.homogeneous, _SHARES["homogeneous"], Stage.EQUATIONS),
    Tactic(Stage.EQUATIONS, equations.by_substitution, _SHARES["substitution"], Stage.EQUATIONS),
    Tactic(Stage.EQUATIONS, moves.in_each_order, _SHARES["orders"], Stage.LAST),
]
