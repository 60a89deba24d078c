"""Statements, and the parts of a proof. What is known at a step is referred to by name."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Literal, NamedTuple, TypeAlias

from flint import fmpq, fmpq_mpoly

from exactfr._kernel.statements.expansion import Ring
from exactfr._kernel.statements.syntax import Proposition


class Statement(NamedTuple):
    """For all real values of the variables, the hypotheses imply the goal. `texts` ends with the goal's."""

    texts: Sequence[str]
    variables: Sequence[str]
    hypotheses: Sequence[Proposition]
    goal: Proposition
    version: int  # of the syntax in which the texts were read


class Fact(NamedTuple):
    """polynomial `sign` 0, where the sign is >=, >, = or !=."""

    polynomial: fmpq_mpoly
    sign: str


class Junction(NamedTuple):
    """All of the parts hold, or at least one does."""

    kind: Literal["and", "or"]
    parts: Sequence[Formula]


Formula: TypeAlias = Fact | Junction


class Definition(NamedTuple):
    """A new variable, which stands for the inverse, sqrt, root, abs, min or max of polynomials."""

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


class Elimination(NamedTuple):
    """A refutation for each part of a known disjunction but one, which has None, and so is left."""

    disjunction: str
    refutations: Sequence[Refutation | None]


# A name, what is supposed under that name, and its refutation.
Case: TypeAlias = tuple[str, Formula, "Refutation"]


class Refutation(NamedTuple):
    """Cases are ruled out, one step after another. The identity then contradicts what is left."""

    cases: Sequence[Case | Elimination]
    identity: Identity


class Proof(NamedTuple):
    statement: Statement
    ring: Ring
    definitions: Sequence[Definition]
    conditions: dict[str, Refutation]  # by the name of the definition, for those that are proved
    refutations: Sequence[Refutation]  # one for each conjunct of the goal
