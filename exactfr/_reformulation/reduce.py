"""One side, rewritten over its minimal face: the same feasible set and objective, with an interior point."""

from __future__ import annotations

import os
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal, TypeVar

from flint import fmpq

from exactfr._algebra.faces import basis_of, looks_irrational, rational_where_possible
from exactfr._algebra.lattice import short_basis
from exactfr._algebra.span import Span, transposed
from exactfr._algebra.system import derived_name, with_right_sides
from exactfr._api.arguments import ProblemLike, checked_of, load, naming, program_of, within_reach
from exactfr._api.calls import solve
from exactfr._api.data_field import in_its_least_field
from exactfr._api.problem import Certificate, Path, Problem, warn_about_data
from exactfr._api.result import Circumstances, Result, result_from
from exactfr._formats.decimals import has_finite_decimal
from exactfr._formats.json_layout import format_json
from exactfr._formats.saving import write_atomically
from exactfr._formats.writers import Written, format_of, write_program
from exactfr._kernel.arithmetic.elements import Element
from exactfr._kernel.arithmetic.field import Scalar
from exactfr._kernel.arithmetic.numbers import ONE, ZERO
from exactfr._kernel.cones import Block, BlockFace, Column, Face
from exactfr._kernel.errors import InputError
from exactfr._kernel.limits import DEFAULT_LIMITS, Limits
from exactfr._kernel.program import ModelSide, Program, Side, SideName, Vector, as_element, as_list
from exactfr._kernel.proof import Claim, SideProof, Witness
from exactfr._kernel.rules import Checked
from exactfr._pipeline.posed import chosen_side
from exactfr._present.report.number_text import show
from exactfr._present.report.terms import model_of
from exactfr._reformulation.equivalence import confirm_dual, confirm_primal
from exactfr._reformulation.variable_map import (
    AnyMap,
    BlockBasis,
    DualMap,
    PrimalMap,
    VariableMap,
    map_to_json,
    rescaled,
    variable_map_from,
)
from exactfr._run.worker import call
from exactfr._search.driver.checking import certify
from exactfr._search.presolve.eliminate import eliminate
from exactfr._search.presolve.restrict import restrict

_K = TypeVar("_K", bound=Hashable)


@dataclass(frozen=True)
class Reduction:
    """A side over its minimal face."""

    problem: Problem  # its model is that side, in the original's sign and offset
    map: VariableMap
    original: Result  # proves the minimal face
    reduced: Result  # proves that the side of `problem` is strongly feasible, with an interior point

    def save(
        self,
        path: Path,
        format: Literal["json", "sdpa", "cbf"] | None = None,
        *,
        map_path: Path | None = None,
    ) -> None:
        """Write the problem as `Problem.save` does, and the map from that file's variables.

        By default the map goes to the same name with .map.json added.
        """
        written, back = as_written(self, format or format_of(path))
        write_atomically(path, written.text)
        write_atomically(map_path or map_beside(path), format_json(back))
        for note in written.notes:
            warn_about_data(note)


def map_beside(path: Path) -> str:
    return f"{os.fspath(path)}.map.json"


def as_written(reduction: Reduction, format: str) -> tuple[Written, dict[str, Any]]:
    """The problem's file, and the map that allows for any rescaling in it."""
    program, notes = program_of(reduction.problem), []
    if format == "cbf" and (model := program.model) and not _is_decimal(model.offset):
        constant = model.offset if isinstance(model.offset, fmpq) else show(model.offset)
        notes.append(f"CBF cannot hold the objective's constant term: add {constant} to this file's value")
        program = replace(program, model=model._replace(offset=ZERO))
    written = write_program(program, format)
    back = rescaled(reduction.map._map, written.x_scale, written.y_scales)
    return written._replace(notes=notes + written.notes), map_to_json(back)


def _is_decimal(number: Scalar) -> bool:
    return isinstance(number, fmpq) and has_finite_decimal(number)


def reduce(
    problem: ProblemLike,
    *,
    side: SideName | None = None,
    time_limit: float | None = None,
    limits: Limits = DEFAULT_LIMITS,
) -> Reduction:
    """An equivalent, strictly feasible problem for one side: by default the model's, or else the primal.

    A certificate or a result that proves the minimal face spares the search. Raises InputError if the side
    is infeasible. If the minimal face is irrational, so are the new problem's data.
    """
    return call(_reduced, within_reach(problem, limits), side, limits, time_limit=time_limit)


def _reduced(problem: ProblemLike, side: SideName | None, limits: Limits) -> Reduction:
    given: Any = load(problem, limits=limits) if isinstance(problem, str | os.PathLike) else problem
    if isinstance(given, Mapping) and "problem" in given:
        given = Certificate(given, limits=limits)
    program = program_of(given, limits)
    side = chosen_side(program, side, "primal")
    known = checked_of(given, limits) if isinstance(given, Certificate | Result) else None
    if known is None or not _settles(known, side):
        result = solve(given, side=side, status_only=True, limits=limits)
        known = checked_of(result)
        if result.stopped and not _settles(known, side):
            raise result.stopped
    with naming(problem):
        checked, back = _regularise(known, side, limits)
    original, reduced = (result_from(each, Circumstances(limits)) for each in (known, checked))
    return Reduction(reduced.problem, variable_map_from(back), original, reduced)


def _settles(checked: Checked, side: SideName) -> bool:
    """Whether the side is proved infeasible, or its minimal face is known."""
    if side not in checked.proof.sides:
        return False
    witness, facts = checked.proof.sides[side].witness, checked.facts[side]
    minimal = witness.point is not None and facts.held.ranks == facts.reduction[-1].ranks
    return minimal or witness.farkas is not None


def _regularise(checked: Checked, side: SideName, limits: Limits) -> tuple[Checked, AnyMap]:
    """The reduced problem, from a certificate that proves the side's minimal face, or that it has none."""
    program = checked.proof.embedded
    (claim, witness), facts = checked.proof.sides[side], checked.facts[side]
    if witness.point is None:
        status = (claim.status or "infeasible").replace("_", " ")
        raise InputError(f"the {side} side is {status}, so no strictly feasible problem is equivalent to it")
    own = program.side(side)
    face = rational_where_possible(facts.reduction[-1])
    back: AnyMap
    point: Vector
    if side == "primal":
        reduced, back, point = _primal(own, face, as_element(witness.point))
        constant: Scalar = ZERO
    else:
        reduced, back, point = _dual(own, face, as_list(witness.point))
        constant = -own.cost(back.lift([ZERO] * len(reduced.b)))
    _, sign, offset = model_of(program)
    model = ModelSide(side, sign, offset + sign * constant)
    reduced = replace(reduced, model=model, name=derived_name(program, f"reduced {side} side"))
    ranks = reduced.side(side).cone.ranks
    proof = SideProof(Claim(status="strongly_feasible", face=ranks), Witness(point=point))
    return certify(in_its_least_field(reduced), {side: proof}, limits=limits), back


def _reduced_cone(own: Side, face: Face) -> tuple[Block, ...]:
    """A proper face of a vector block is an orthant: of some coordinates, or of one ray."""
    return tuple(
        block if part.rank == block.size else Block("psd" if block.type == "psd" else "nonneg", part.rank)
        for block, part in zip(own.program.cone, face.blocks)
        if _is_kept(own, block, part)
    )


def _is_kept(own: Side, block: Block, face: BlockFace) -> bool:
    """A slack that may be anything constrains nothing."""
    return face.rank > 0 and (own.name, block.type) != ("dual", "zero")


def _coordinates(own: Side, face: Face, proper: Callable[[Block, BlockFace], Sequence[Column]]) -> PrimalMap:
    """Columns for each block of the reduced cone: `proper` ones, unless the face is the whole block."""
    bases = [
        BlockBasis(
            k, [{i: ONE} for i in range(block.size)] if part.rank == block.size else proper(block, part)
        )
        for k, (block, part) in enumerate(zip(own.program.cone, face.blocks))
        if _is_kept(own, block, part)
    ]
    return PrimalMap(own.program.cone, bases)


def _primal(own: Side, face: Face, x: Element) -> tuple[Program, PrimalMap, Element]:
    program = own.program
    back = _coordinates(own, face, _spanning)
    members = list(map(back.pull, program.A))
    kept = Span(members).independent
    c = back.pull(program.c)
    reduced = Program(_reduced_cone(own, face), c, [members[i] for i in kept], [program.b[i] for i in kept])
    confirm_primal(own, face, reduced, back)
    inverse = PrimalMap(program.cone, [BlockBasis(k, _dual_basis(columns)) for k, columns in back.bases])
    return reduced, back, inverse.pull(x)


def _spanning(block: Block, face: BlockFace) -> Sequence[Column]:
    has_lattice = block.type == "psd" and not looks_irrational(face)
    return short_basis(basis_of(face)) if has_lattice else basis_of(face)


def _dual_basis(columns: Sequence[Column]) -> list[Column]:
    """W with Wᵀ V = I, for independent columns V."""
    rows = transposed(columns)
    indices, span = list(rows), Span(list(rows.values()))
    inverse = (_within(span, {a: ONE}) for a in range(len(columns)))
    return [{indices[k]: q for k, q in found.items()} for found in inverse]


def _telling_rows(_: Block, face: BlockFace) -> list[Column]:
    """Unit vectors that tell the members of the face's span apart, and are positive on a ray."""
    rows = transposed(basis_of(face))
    chosen = Span([rows.get(i, {}) for i in range(face.size)]).independent
    return [{i: ONE if face.rank > 1 or rows[i][0] > 0 else -ONE} for i in chosen]


def _dual(own: Side, face: Face, y: list[Scalar]) -> tuple[Program, DualMap, list[Scalar]]:
    eliminated = restrict(own.program, "dual", face).then(eliminate)
    count, rows = len(eliminated.program.A), _coordinates(own, face, _telling_rows)

    def lifted(z: Column, weight: Scalar) -> list[Scalar]:
        return eliminated.lift_dual([z.get(k, ZERO) for k in range(count)], weight)

    origin, directions = lifted({}, ONE), [lifted({k: ONE}, ZERO) for k in range(count)]
    members = [rows.pull(own.program.operator.adjoint(direction)) for direction in directions]
    b = [-own.cost(direction) for direction in directions]
    # A variable goes if the others can make up both its slack and its objective.
    span = Span(with_right_sides(members, b))
    kept, c = span.independent, rows.pull(own.image(origin, ONE))
    reduced = Program(_reduced_cone(own, face), c, [members[k] for k in kept], [b[k] for k in kept])
    back = DualMap(len(y), _sparse(origin), [_sparse(directions[k]) for k in kept])
    confirm_dual(own, face, reduced, back, rows)
    move = [entry - start for entry, start in zip(y, origin)]
    (effect,) = with_right_sides([rows.pull(own.program.operator.adjoint(move))], [-own.cost(move)])
    point = _within(span, effect)
    return reduced, back, [point.get(k, ZERO) for k in kept]


def _sparse(vector: list[Scalar]) -> Column:
    return {i: q for i, q in enumerate(vector) if q}


def _within(span: Span[_K], target: dict[_K, Scalar]) -> Column:
    found = span.express(target)
    assert found is not None, "the span holds it"
    return found
