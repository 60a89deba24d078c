"""The problem and the claims, in words."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import groupby

from exactfr._kernel.arithmetic.field import FieldNumber, NumberField, Scalar
from exactfr._kernel.arithmetic.numbers import ONE, ZERO
from exactfr._kernel.cones import Block
from exactfr._kernel.program import ModelSide, Program, Side
from exactfr._kernel.proof import Claim, Proof
from exactfr._present.explain.document import Display, Formula, Heading, Name, Node, Paragraph, listing
from exactfr._present.explain.figures import (
    Figures,
    decimal,
    exact,
    least_size,
    polynomial,
    with_square_roots,
)
from exactfr._present.report.terms import duality_gap, enclosure, in_model_terms
from exactfr._present.report.text import count

_CONES = {
    "psd": "the positive semidefinite matrices of order {}",
    "nonneg": "the nonnegative vectors of length {}",
    "soc": "the vectors of length {} with $x_{{0}} ≥ ‖(x_{{1}}, …)‖$",
    "rsoc": "the vectors of length {} with $2 x_{{0}} x_{{1}} ≥ ‖(x_{{2}}, …)‖^{{2}}$ "
    "and $x_{{0}}, x_{{1}} ≥ 0$",
    "free": "all vectors of length {}",
    "zero": "the zero vector of length {}",
}


_SIZES = {
    "psd": "the trace of a semidefinite block",
    "nonneg": "the sum of a nonnegative block",
    "soc": "the first entry of a second-order block",
    "rsoc": "the first two entries of a rotated second-order block",
}


def summary(proof: Proof) -> Iterator[Node]:
    program = proof.embedded
    if program.name:
        yield Name("Problem", program.name)
    if program.model and program.model.side in proof.sides:
        yield Paragraph(_about_model(program, program.model, proof.sides[program.model.side].claim))
    for name, (claim, witness) in proof.sides.items():
        sentences = []
        if statements := _statements(claim):
            sentences.append(f"The {name} problem {listing(statements)}.")
        if claim.bounds and claim.status is None and witness.point is None:
            sentences.append("That bounds every feasible point, and does not say whether there is one.")
        if sentences := [*sentences, *_about_size(program.side(name), claim)]:
            yield Paragraph(" ".join(sentences))
    if (gap := duality_gap(proof)) and gap[0] == gap[1]:
        yield Paragraph(f"The duality gap is {_value(gap[0])}." if gap[0] else "There is no duality gap.")
    if proof.field:
        yield Paragraph(f"Throughout, {_about_generator(proof.field, 'α')}.")
    if proof.program.field and proof.embedding is not None:
        yield Paragraph(
            f"The data were given in terms of $β$, where {_about_generator(proof.program.field, 'β')}. "
            f"They are rewritten here with $β = {exact(proof.embedding)}$."
        )


def problem(proof: Proof, figures: Figures) -> Iterator[Node]:
    program = proof.embedded
    yield Heading(2, "The problem")
    yield Paragraph(
        "The primal problem is to minimise $⟨c, x⟩$ over $x ∈ K$ with $A x = b$, that is, with "
        f"{count(len(program.A), 'equation')} $⟨A_{{i}}, x⟩ = b_{{i}}$. The dual problem is to maximise "
        "$⟨b, y⟩$ over the $y$ whose slack $s = c - A^{∗}y = c - Σ y_{i} A_{i}$ lies in the dual cone "
        "$K^{∗}$. The product of two matrices is the trace product. Indices count from 0. Entries "
        "that are not shown are zero, unless they are said to be left out."
    )
    yield Paragraph(_about_cone(figures))
    yield from figures.element("c", program.c)
    shown = figures.first(program.A)
    formulas: list[Formula] = []
    remarks = []
    for i, member in enumerate(shown):
        for node in figures.element(f"A_{{{i}}}", member):
            if isinstance(node, Display):
                formulas += node.formulas
            elif isinstance(node, Paragraph):
                remarks.append(node.prose)
    if len(shown) < len(program.A):
        remarks.append(f"The other {len(program.A) - len(shown)} of the $A_{{i}}$ are left out.")
    if shown:
        yield Display([*formulas, *figures.listed("b", program.b)])
    if remarks:
        yield Paragraph(" ".join(remarks))


def _about_cone(figures: Figures) -> str:
    def members(block: Block) -> str:
        return _CONES[block.type].format(block.size)

    if not figures.cone:
        return "$K$ has no blocks: its only member is 0."
    if len(figures.cone) == 1:
        return f"$K$ consists of {members(figures.cone[0])}."
    runs = [[k for k, _ in run] for _, run in groupby(enumerate(figures.cone), lambda pair: pair[1])]
    shown = figures.first(runs)
    sentences = [
        f"{f'Blocks {run[0]} to {run[-1]} each hold' if run[1:] else f'Block {run[0]} holds'} "
        f"{members(figures.cone[run[0]])}."
        for run in shown
    ]
    if len(shown) < len(runs):
        sentences.append("The list of the others is left out.")
    return (
        f"$K$ is a product of {len(figures.cone)} blocks. {' '.join(sentences)} "
        "Block $k$ of $x$ is written $x[k]$."
    )


def _value(number: Scalar) -> str:
    is_plain = not isinstance(number, FieldNumber) and number.height_bits() < 14
    forms = " = ".join(filter(None, [with_square_roots(number), exact(number)]))
    return f"${forms}$" if is_plain else f"${forms} ≈ {decimal(number)}$"


def _about_size(side: Side, claim: Claim) -> Iterator[str]:
    """What the witness `far` proves, and what it leaves open."""
    kinds = [kind for kind in _SIZES if any(block.type == kind for block in side.blocks)]
    is_trace, problem = kinds == ["psd"], f"the {side.name} problem"
    if claim.no_point_below is not None:
        measure = "trace" if is_trace else "size"
        yield f"No solution of {problem} has a {measure} below ${least_size(claim.no_point_below)}$."
        if claim.status is None:
            yield "Whether a larger one exists is left open."
    elif claim.no_optimum_below is not None:
        yield f"No optimal point of {problem} is smaller than ${least_size(claim.no_optimum_below)}$."
        if claim.attained is None:
            yield "Whether a larger one exists is left open."
    else:
        return
    member = "$x$" if side.name == "primal" else "its slack $s$"
    if is_trace:
        blocks = ", over all semidefinite blocks" * (len(side.blocks) > 1)
        yield f"A point is measured by the trace of {member}{blocks}."
    elif kinds:
        terms = listing([_SIZES[kind] for kind in kinds])
        yield f"The size of a point adds up, over the blocks of {member}, {terms}."


def _about_value(claim: Claim) -> list[str]:
    low, high = (None if end is None else _value(end) for end in enclosure(claim))
    if claim.value is not None:
        return [f"has the value {low}"]
    if low and high:
        return [f"has a value between {low} and {high}"]
    return [f"has a value of at {'least' if low else 'most'} {low or high}"] if low or high else []


def _statements(claim: Claim) -> list[str]:
    statements = [f"is {claim.status.replace('_', ' ')}"] if claim.status else []
    if claim.singularity_degree is not None:
        statements.append(f"has singularity degree {claim.singularity_degree}")
    if claim.face is not None and claim.status != "strongly_feasible":
        statements.append(f"has a minimal face of rank ${', '.join(map(str, claim.face))}$")
    if claim.unbounded:
        statements.append("is unbounded")
    statements += _about_value(claim)
    if claim.attained is not None:
        statements.append("attains its value" if claim.attained else "does not attain its value")
    return statements


def _about_model(program: Program, model: ModelSide, claim: Claim) -> str:
    opening = f"The problem as it was posed is the {model.side} one below"
    if model.sign == 1 and not model.offset:
        return f"{opening}."
    shift = f" + {exact(model.offset)}".replace("+ -", "- ") if model.offset else ""
    values = "".join(f" So it {statement}." for statement in _about_value(in_model_terms(claim, program)))
    return f"{opening}, with the value ${'-' * (model.sign < 0)}v{shift}$ where that has $v$.{values}"


def _about_generator(field: NumberField, letter: str) -> str:
    low, high = field.interval
    generator = field.number([ZERO, ONE])
    forms = " = ".join(filter(None, [letter, with_square_roots(generator)]))
    return (
        f"${forms} ≈ {decimal(generator)}$ is the only root of "
        f"${polynomial(field.polynomial.coeffs(), letter)}$ between ${low}$ and ${high}$"
    )
