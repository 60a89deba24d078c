"""The variables and constraints as the user wrote them, and what each became in the conic program."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Container, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import product
from math import prod
from typing import Any, Literal, NamedTuple, TypeAlias

from exactfr._api.data_field import in_its_least_field
from exactfr._kernel.arithmetic.elements import Element
from exactfr._kernel.errors import InputError
from exactfr._kernel.program import Program
from exactfr._models.atoms.logarithms import Goal
from exactfr._models.builder import Builder, Place
from exactfr._models.cvxpy_text import as_typed
from exactfr._models.logarithm import Logarithm
from exactfr._present.explain.document import listing

Kind: TypeAlias = Literal["equation", "inequality", "cone"]
Shaped: TypeAlias = Any  # an Affine or a ComplexForm, or nested lists of them
OBJECTIVE = "the objective"  # the position of the constraint that its logarithms be defined


def brief(source: Any) -> str:
    """A variable, expression or constraint on one short line."""
    is_typed = _is_from_cvxpy(source) and hasattr(source, "args")
    try:
        text = " ".join((as_typed(source) if is_typed else str(source)).split()).replace("[ ", "[")
    except RecursionError:
        return "a very deep expression"
    return text if len(text) <= 100 else f"{text[:60]} ... {text[-35:]}"


def _is_from_cvxpy(source: Any) -> bool:
    return type(source).__module__.startswith("cvxpy.")


def key_of(source: Any) -> Hashable:
    """CVXPY numbers its objects, and a copy keeps the number. Other objects have no key."""
    return getattr(source, "id", None) if _is_from_cvxpy(source) else None


class Variable(NamedTuple):
    name: str  # unique: of two variables called x, one is x#1 and the other x#2
    key: Hashable
    forms: Shaped


@dataclass(frozen=True, eq=False)
class Constraint:
    """One that the user wrote, or that a variable was declared with: then `source` is the variable."""

    source: Any
    key: Hashable
    position: str  # such as "constraint 2", "psd[0]" or "the variable X"
    kind: Kind
    text: str | None  # for the label, if `source` does not give it
    is_declaration: bool
    # Where it says what it says. It holds strictly when all of these that are not equations do.
    own: tuple[Place, ...]
    # What defines the atoms in it. Other constraints, and the objective, may need these as well.
    auxiliary: tuple[Place, ...]
    multiplier: Shaped  # in nudges
    is_strict: bool  # the program has only its closure
    shape: tuple[int, ...]

    @property
    def label(self) -> str:
        return self.text or brief(self.source)

    def __str__(self) -> str:
        return f"{self.position}: {self.label}"

    def naming_entries(self, places: Container[Place]) -> str:
        """Its text, with the entries that stand in these places, if it is an array and they are not all."""
        found = [k for k, place in enumerate(self.own) if place in places]
        is_entrywise = self.kind != "cone" and len(self.own) == prod(self.shape)
        if not is_entrywise or len(found) in (0, len(self.own)):
            return str(self)
        indices = list(product(*map(range, self.shape)))
        shown = [str(list(indices[k])) for k in found[:8]] + [f"{len(found) - 8} more"] * (len(found) > 8)
        return f"{self}, at {listing(shown)}"

    def __reduce__(self) -> tuple[object, ...]:
        """A CVXPY object may be too deep to pickle, or hold a callback. Its label goes in its place."""
        kept = replace(self, source=self.label, text=self.label) if _is_from_cvxpy(self.source) else self
        return Constraint, tuple(vars(kept).values())


class ModelRecord(NamedTuple):
    variables: Sequence[Variable]
    constraints: Sequence[Constraint]
    objective: tuple[Place, ...]  # what defines the atoms in the objective, their domains included
    effects: Mapping[int, Element]  # what each nudge adds to the slack
    logarithm: Logarithm | None = None  # if the program maximises a mean, whose logarithm is the objective

    @property
    def strict(self) -> list[Place]:
        return [place for constraint in self.constraints if constraint.is_strict for place in constraint.own]

    def constraint(self, wanted: Any) -> Constraint:
        """By the object, a copy of it, or its position."""
        key, written = key_of(wanted), [c for c in self.constraints if not c.is_declaration]
        for constraint in written:
            if constraint.source is wanted or (key is not None and constraint.key == key):
                return constraint
        for constraint in written:
            if isinstance(wanted, str) and wanted == constraint.position:
                return constraint
            if hasattr(wanted, "free_symbols") and (wanted == constraint.source) is True:
                return constraint
        raise InputError(f"{brief(wanted)} is not one of this model's constraints")


class Recorder:
    """Takes note while a model is translated. Requirements are known by their number in the builder."""

    def __init__(self, builder: Builder) -> None:
        self.builder = builder
        self._variables: list[Variable] = []
        self._constraints: list[tuple[Constraint, Iterable[int], Iterable[int]]] = []

    def variable(self, source: Any, name: str, forms: Shaped) -> None:
        self._variables.append(Variable(name, key_of(source), forms))

    def constraint(
        self,
        source: Any,
        position: str,
        kind: Kind,
        own: Iterable[int],
        auxiliary: Iterable[int] = (),
        multiplier: Shaped = None,
        declaration: str | None = None,
        is_strict: bool = False,
    ) -> None:
        """`declaration` is the label of a constraint that comes with the variable `source`."""
        key, declared = key_of(source), declaration is not None
        shape = tuple(source.shape) if _is_from_cvxpy(source) and kind != "cone" else ()
        draft = Constraint(
            source, key, position, kind, declaration, declared, (), (), multiplier, is_strict, shape
        )
        self._constraints.append((draft, own, auxiliary))

    def conclude(
        self, goal: Goal, auxiliary: Collection[int] = (), name: str | None = None
    ) -> tuple[Program, ModelRecord]:
        """`auxiliary` defines the atoms in the objective."""
        # The name goes into certificates and exports, which are about the conic program.
        remarks = []
        if any(constraint.is_strict for constraint, _, _ in self._constraints):
            remarks.append("with equality allowed in the strict constraints")
        if goal.logarithm is not None:
            remarks.append(f"a geometric mean, with the objective {goal.logarithm}")
        name = ": ".join([*remarks, *filter(None, [name])]) if remarks else name
        if goal.positive:
            label, rest = "its logarithms are defined", set(auxiliary).difference(goal.positive)
            self.constraint(label, OBJECTIVE, "inequality", goal.positive, rest, None, label, is_strict=True)
        program, places, effects = self.builder.build(goal.form, goal.maximise, name)

        def placed(numbers: Iterable[int]) -> tuple[Place, ...]:
            return tuple(places[k] for k in sorted(numbers))

        constraints = [
            replace(c, own=placed(own), auxiliary=placed(aux)) for c, own, aux in self._constraints
        ]
        variables = _told_apart(self._variables)
        return in_its_least_field(program), ModelRecord(
            variables, constraints, placed(auxiliary), effects, goal.logarithm
        )


def _told_apart(variables: Sequence[Variable]) -> list[Variable]:
    uses, taken, found = Counter(v.name for v in variables), Counter[str](), []
    for variable in variables:
        name = variable.name
        while uses[variable.name] > 1 and name in uses:
            taken[variable.name] += 1
            name = f"{variable.name}#{taken[variable.name]}"
        found.append(variable._replace(name=name))
    return found
