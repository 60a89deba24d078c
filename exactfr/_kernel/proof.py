"""A certificate's content, of the right shape but not yet checked. The names are those of the file."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Generic, Literal, NamedTuple, TypeAlias, TypeVar

from flint import fmpq

from exactfr._kernel.arithmetic.field import NumberField, Scalar, embed
from exactfr._kernel.cones import Column
from exactfr._kernel.program import Program, SideName, Vector

Feasible: TypeAlias = Literal["feasible", "strongly_feasible", "weakly_feasible"]
Status: TypeAlias = Literal[Feasible, "infeasible", "strongly_infeasible", "weakly_infeasible"]


class Weighted(NamedTuple):
    weight: Scalar
    vector: Vector


class Sample(NamedTuple):
    epsilon: Scalar
    point: Vector


class Staircase(NamedTuple):
    """A basis of a psd block in which step k of a chain removes the next ranks[k] columns."""

    columns: Sequence[Column]
    ranks: Sequence[int]


Step = TypeVar("Step", Vector, Weighted)


@dataclass(frozen=True)
class Chain(Generic[Step]):
    steps: Sequence[Step] = ()
    basis: Mapping[int, Staircase] = field(default_factory=dict)


class Unattained(NamedTuple):
    chain: Chain[Weighted]
    farkas: Weighted


@dataclass(frozen=True, kw_only=True)
class Witness:
    reduction: Chain[Vector] = field(default_factory=Chain)
    farkas: Vector | None = None
    bound: Vector | None = None
    point: Vector | None = None
    solution: Vector | None = None
    recession: Chain[Vector] = field(default_factory=Chain)
    limit: Vector | None = None
    ray: Vector | None = None
    unattained: Unattained | None = None
    maximal: Sequence[Chain[Weighted]] | None = None
    samples: Sequence[Sample] = ()
    far: Weighted | None = None


@dataclass(frozen=True, kw_only=True)
class Claim:
    """What is said of a side; None is "not claimed". Values are objectives, not costs."""

    status: Status | None = None
    bounds: tuple[Scalar | None, Scalar | None] | None = None
    value: Scalar | None = None
    unbounded: Literal[True] | None = None
    attained: bool | None = None
    face: Sequence[int] | None = None
    singularity_degree: int | None = None
    no_point_below: fmpq | None = None
    no_optimum_below: fmpq | None = None


class SideProof(NamedTuple):
    claim: Claim
    witness: Witness


@dataclass(frozen=True)
class Proof:
    program: Program  # as it was posed, in its own field
    sides: Mapping[SideName, SideProof]
    field: NumberField | None = None  # of the witnesses and claims: the certificate's, or else the problem's
    notes: object = None
    embedding: Scalar | None = None  # the problem's α as a number of `field`, if the two fields differ

    @cached_property
    def embedded(self) -> Program:
        """The problem with its numbers in `field`, where witnesses and claims can meet them."""
        image = self.embedding
        if image is None:
            return self.program
        return self.program.rewritten(lambda number: embed(number, image))

    def __reduce__(self) -> tuple[object, ...]:
        return Proof, (self.program, self.sides, self.field, self.notes, self.embedding)
