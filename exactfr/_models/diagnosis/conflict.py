"""A least set of constraints that cannot hold together.

Constraints are dropped, many at a time while that works, for as long as the rest stay infeasible. Every
such verdict is a checked certificate. A member stays because the others of that moment had a feasible
point, and that point serves any fewer too.
"""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from math import inf
from typing import NamedTuple

from exactfr._api.settings import Settings
from exactfr._errors import UndecidedError
from exactfr._kernel.program import Program
from exactfr._kernel.rules import Checked
from exactfr._models.builder import Place
from exactfr._models.diagnosis.places import inside, is_refuted, part_of, spans, used_by
from exactfr._models.model_record import Constraint, ModelRecord
from exactfr._pipeline.searching import SolveRequest, searched

# A bounded search, as for printing, counts its effort in three ways.
_BOUNDED_ITERATIONS = 150  # of an interior-point method, in one solve. Most verdicts take a third of that
_BOUNDED_ENTRIES = 100_000  # of the model, times the number of solves
_BOUNDED_UNDECIDED = 2  # solves that use up their iterations, and prove nothing


class Conflict(NamedTuple):
    """Constraints, by their number in the record, that no point meets within the declarations."""

    members: Sequence[int]
    declarations: Sequence[int]  # those that the proof uses
    needs_objective: bool  # the members conflict only where the objective is defined
    places: Collection[Place]  # those that the proof uses
    is_least: bool = False


def first_conflict(record: ModelRecord, checked: Checked) -> Conflict:
    """The constraints that the model's own certificate uses."""
    used = used_by(checked.proof.sides["dual"].witness, checked.proof.program.cone)
    return _covering(record, range(len(record.constraints)), used)


def smaller_conflicts(
    program: Program, record: ModelRecord, conflict: Conflict, settings: Settings, is_bounded: bool
) -> Iterator[Conflict]:
    """The last is least, unless search left a subset undecided, or was bounded and used up its effort."""
    question = settings.question()
    solves_left = undecided_left = inf
    if is_bounded:
        # An oracle of the user's choice has no iterations to count.
        options = replace(question.options, effort=_BOUNDED_ITERATIONS, oracle=None)
        question = question._replace(options=options)
        solves_left, undecided_left = _BOUNDED_ENTRIES // _entries(program), _BOUNDED_UNDECIDED

    def refuted(members: Collection[int], with_objective: bool) -> Conflict | None:
        nonlocal solves_left, undecided_left
        if not (solves_left and undecided_left):
            raise UndecidedError("the effort is used up")
        solves_left -= 1
        try:
            return _refuted(program, record, members, with_objective, question)
        except UndecidedError:
            undecided_left -= 1
            raise

    undecided = False
    if conflict.needs_objective:
        try:
            yield (conflict := refuted(range(len(record.constraints)), False) or conflict)
        except UndecidedError:
            undecided = True
    waiting, doubtful = _halves(conflict.members), set[int]()
    while waiting:
        if not (dropped := [k for k in waiting.pop() if k in conflict.members]):
            continue
        try:
            found = refuted(set(conflict.members).difference(dropped), conflict.needs_objective)
        except UndecidedError:
            found = None
            doubtful.update(() if dropped[1:] else dropped)
        if found is not None:
            yield (conflict := found)
            waiting += [[k] for k in doubtful]  # fewer constraints may be easier
            doubtful.clear()
        elif dropped[1:]:
            waiting += _halves(dropped)
    if not undecided and not doubtful:
        yield conflict._replace(is_least=True)


def _entries(program: Program) -> int:
    """Those of the data, and of one dense iterate."""
    iterate = sum(size * size if kind == "psd" else size for kind, size in program.cone)
    return iterate + len(program.c) + sum(map(len, program.A))


def _halves(members: Sequence[int]) -> list[Sequence[int]]:
    middle = len(members) // 2
    return [members[:middle], members[middle:]]


def _refuted(
    program: Program,
    record: ModelRecord,
    members: Collection[int],
    with_objective: bool,
    question: SolveRequest,
) -> Conflict | None:
    """None if these constraints have a feasible point. Raises UndecidedError if neither is proved."""
    kept = {k: c for k, c in enumerate(record.constraints) if c.is_declaration or k in members}
    places = set(record.objective if with_objective else ()).union(*map(_places, kept.values()))
    part, moves = part_of(program, places)
    strict = inside(part.cone, (moves[place] for c in kept.values() if c.is_strict for place in c.own))
    for checked in searched(part, question):
        witness = checked.proof.sides["dual"].witness
        if is_refuted(checked, strict):
            used = used_by(witness, part.cone)
            return _covering(record, kept, {old for old, new in moves.items() if new in used})
        if witness.point is not None and spans(checked.facts["dual"].held, strict):
            return None
    raise UndecidedError("no point was found that meets the strict constraints")


def _covering(record: ModelRecord, among: Collection[int], used: set[Place]) -> Conflict:
    """Constraints that bring all of these places with them. An atom may be defined in several."""
    constraints = record.constraints
    chosen = {k for k in among if not used.isdisjoint(constraints[k].own)}
    left = used.difference(*(_places(constraints[k]) for k in chosen))
    for k in among:
        if not left.isdisjoint(constraints[k].auxiliary):
            chosen.add(k)
            left -= _places(constraints[k])
    declared = {k for k in chosen if constraints[k].is_declaration}
    return Conflict(sorted(chosen - declared), sorted(declared), bool(left), used)


def _places(constraint: Constraint) -> set[Place]:
    return {*constraint.own, *constraint.auxiliary}
