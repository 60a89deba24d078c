"""The moves, each with its stage and its share."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from exactfr._polynomials.statements import equation_moves, moves
from exactfr._polynomials.statements.derivation import Derivation, Split
from exactfr._polynomials.statements.high_powers import by_monotonicity
from exactfr._polynomials.statements.relevance import with_fewer_facts
from exactfr._polynomials.statements.roots.holder import by_holder
from exactfr._polynomials.statements.roots.raising import by_raising
from exactfr._polynomials.statements.roots.tangents import by_tangents
from exactfr._polynomials.statements.stages import MoveStage
from exactfr._polynomials.tuning import costs


class Tactic(NamedTuple):
    """What it leaves gets a share of the effort, and only the moves from stage `then` on: no routes meet."""

    stage: MoveStage
    make: Callable[[Derivation], Split | None]
    share: float
    then: MoveStage
    is_main: bool = False  # once it applies, a single identity is only a side road


_SHARES = costs.SHARES
TACTICS = [
    Tactic(MoveStage.DEFINITIONS, moves.without_inverses, _SHARES["inverses"], MoveStage.PIECES),
    Tactic(MoveStage.DEFINITIONS, moves.with_signs_of_inverses, _SHARES["signs of inverses"], MoveStage.LAST),
    Tactic(
        MoveStage.DEFINITIONS, partial(by_holder, side=-1), _SHARES["Hölder"], MoveStage.DEFINITIONS, True
    ),
    Tactic(MoveStage.DEFINITIONS, partial(by_holder, side=1), _SHARES["Hölder"], MoveStage.DEFINITIONS, True),
    Tactic(MoveStage.PIECES, moves.piece_by_piece, _SHARES["pieces"], MoveStage.PIECES),
    Tactic(MoveStage.HYPOTHESES, with_fewer_facts, _SHARES["fewer facts"], MoveStage.ROOTS),
    Tactic(MoveStage.ROOTS, moves.both_sides, _SHARES["both sides"], MoveStage.ROOTS),
    Tactic(MoveStage.ROOTS, by_tangents, _SHARES["tangents"], MoveStage.FACTORS),
    Tactic(
        MoveStage.ROOTS,
        equation_moves.with_roots_as_variables,
        _SHARES["roots as variables"],
        MoveStage.ROOTS,
        True,
    ),
    Tactic(MoveStage.ROOTS, by_raising, _SHARES["raising"], MoveStage.ROOTS, True),
    Tactic(MoveStage.FACTORS, by_monotonicity, _SHARES["powers"], MoveStage.LAST),
    Tactic(MoveStage.FACTORS, moves.factor_by_factor, _SHARES["factors"], MoveStage.FACTORS),
    Tactic(MoveStage.FACTORS, moves.without_factors, _SHARES["factors"], MoveStage.EQUATIONS),
    Tactic(MoveStage.EQUATIONS, equation_moves.homogeneous, _SHARES["homogeneous"], MoveStage.EQUATIONS),
    Tactic(MoveStage.EQUATIONS, equation_moves.by_substitution, _SHARES["substitution"], MoveStage.EQUATIONS),
    Tactic(MoveStage.EQUATIONS, moves.in_each_order, _SHARES["orders"], MoveStage.LAST),
]
