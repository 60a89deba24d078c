"""Which searches a statement goes through, and in what order. Nothing here has been checked yet."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

from exactfr._kernel.arithmetic.field import FieldNumber, Scalar
from exactfr._kernel.errors import InputError
from exactfr._kernel.statements.formulas import consequences, denial, fact_of
from exactfr._kernel.statements.proof import Definition, Proof
from exactfr._kernel.statements.reading import read_statement
from exactfr._kernel.statements.rules import meaning
from exactfr._kernel.statements.syntax import Proposition, Relation
from exactfr._polynomials.agenda import Budget
from exactfr._polynomials.statements.prover import Open, Prover
from exactfr._polynomials.statements.translation import Translation

if TYPE_CHECKING:
    from exactfr._polynomials.statements.cases.tree import CasePoint


class Standing(NamedTuple):
    """No verdict yet. Obstacles are operations that are not proved to be defined, or that `fail` to be."""

    obstacles: Sequence[Definition] = ()
    fail: bool = False
    real_counterexample: list[Scalar] | None = None  # at which an integer variable is no integer


Step: TypeAlias = Proof | list[Scalar] | Standing


def course(translation: Translation, budget: Budget, integers: Collection[str]) -> Iterator[Step]:
    """Where things stand after each turn. A counterexample may be followed by a better one."""
    search = _as_one_conjunction if translation.is_plain else _by_cases
    for step in search(translation, budget, integers):
        if isinstance(step, list) and not _is_integral(translation, step, integers):
            yield Standing(real_counterexample=step)
            yield from _better_counterexamples(translation, budget, integers)
            return
        yield step


def _as_one_conjunction(
    translation: Translation, budget: Budget, integers: Collection[str]
) -> Iterator[Step]:
    standing = None
    for found in Prover(translation, budget).rounds():
        if isinstance(found, Open):
            yield (standing := Standing([found.obstacle] if found.obstacle else [], found.fails))
        else:
            standing = None
            yield found
    if standing and standing.fail:  # but perhaps only where it does not matter
        *hypotheses, goal = translation.statement.texts
        with suppress(InputError):  # as when a variable is called `or`
            read_statement(hypotheses, goal, translation.ring.budget, version=2)
            for step in _by_cases(translation, budget, integers):
                if not isinstance(step, Standing) or step.fail:
                    yield step


def _by_cases(translation: Translation, budget: Budget, integers: Collection[str]) -> Iterator[Step]:
    from exactfr._polynomials.statements.cases.turns import CaseProver

    for found in CaseProver(translation, budget).rounds():
        if found is None or isinstance(found, Proof):
            yield found or Standing()
            continue
        obstacles = _undefined_where_it_matters(translation, found)
        yield Standing(obstacles, fail=True) if obstacles else found.point
        own = found.point[: len(translation.statement.variables)]
        if obstacles or any(isinstance(value, FieldNumber) for value in own):
            yield from _better_counterexamples(translation, budget, integers)


def _better_counterexamples(
    translation: Translation, budget: Budget, integers: Collection[str]
) -> Iterator[Step]:
    from exactfr._polynomials.statements.cases.turns import CounterexampleSearch

    return CounterexampleSearch(translation, budget, integers).points()


def _is_integral(translation: Translation, point: list[Scalar], integers: Collection[str]) -> bool:
    values = (point[translation.ring.names[name]] for name in integers)
    return all(not isinstance(value, FieldNumber) and value.q == 1 for value in values)


def _undefined_where_it_matters(translation: Translation, solution: CasePoint) -> list[Definition]:
    """The operations for lack of which a hypothesis or the goal is neither true nor false at the point."""
    statement, ring, definitions, *_ = translation
    conditions = {definition.name: meaning(definition, ring).condition for definition in definitions}
    undefined = {name: denial(c) for name, c in conditions.items() if c and not solution.satisfies(c)}

    def culprits(proposition: Proposition) -> list[str]:
        if not all(map(solution.satisfies, consequences(proposition, ring, undefined))):
            return []
        if not isinstance(proposition, Relation):
            return [name for part in proposition.parts for name in culprits(part)]
        operations: list[str] = []
        fact_of(proposition, ring, operations)
        return [name for name in operations if name in undefined]

    whole = (*statement.hypotheses, statement.goal) if undefined else ()
    names = {name for proposition in whole for name in culprits(proposition)}
    return [definition for definition in definitions if definition.name in names]
