"""Statements, and the parts of a proof. Facts are referred to by name."""

from collections.abc import Sequence
from typing import NamedTuple

from flint import fmpq, fmpq_mpoly

from exactfr._kernel.statements.expansion import Ring
from exactfr._kernel.statements.syntax import Relation


class Statement(NamedTuple):
    """For all real values of the variables, the hypotheses imply the goal. `texts` ends with the goal's."""

    texts: Sequence[str]
    variables: Sequence[str]
    hypotheses: Sequence[Sequence[Relation]]
    goal: Sequence[Relation]


class Fact(NamedTuple):
    """polynomial `sign` 0, where the sign is >=, >, = or !=."""

    polynomial: fmpq_mpoly
    sign: str


class Definition(NamedTuple):
    """A new variable, which stands for the inverse, sqrt, abs, min or max of polynomials."""

    name: str
    operation: str
    operands: Sequence[fmpq_mpoly]


class Square(NamedTuple):
    weight: fmpq
    base: fmpq_mpoly
    factors: tuple[str, ...]


class Multiple(NamedTuple):
    multiplier: fmpq_mpoly
    equation: str


class Identity(NamedTuple):
    """∏ positive + Σ weight·base²·∏ factors + Σ multiplier·equation = 0."""

    positive: tuple[str, ...]
    squares: Sequence[Square]
    multiples: Sequence[Multiple]


class Refutation(NamedTuple):
    """Each case (name, fact, refutation) is ruled out in turn. The identity then contradicts what is left."""

    cases: Sequence[tuple[str, Fact, "Refutation"]]
    identity: Identity


class Proof(NamedTuple):
    statement: Statement
    ring: Ring
    definitions: Sequence[Definition]
    conditions: dict[str, Refutation]  # by the name of the definition
    refutations: Sequence[Refutation]  # one for each relation of the goal
