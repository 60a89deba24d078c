"""The order of the moves."""

from enum import IntEnum, auto


class MoveStage(IntEnum):
    """What a move deals with. Moves are made in this order."""

    DEFINITIONS = auto()
    PIECES = auto()
    HYPOTHESES = auto()
    ROOTS = auto()
    FACTORS = auto()
    EQUATIONS = auto()
    LAST = auto()
