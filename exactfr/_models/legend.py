"""The section of an explanation that tells it in the model's own names."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import groupby

from exactfr._kernel.program import as_element, as_list
from exactfr._kernel.rules import Checked
from exactfr._models.affine import Affine, ComplexForm
from exactfr._models.answer_text import value_text
from exactfr._models.builder import Place
from exactfr._models.diagnosis.conflict import first_conflict
from exactfr._models.diagnosis.places import inside, is_refuted, never_strict
from exactfr._models.model_record import Constraint, ModelRecord, Shaped
from exactfr._models.multipliers import slopes
from exactfr._models.values import Values, evaluated
from exactfr._present.explain.document import Heading, Name, Node, Paragraph
from exactfr._present.explain.figures import Figures


def legend(record: ModelRecord, checked: Checked, figures: Figures) -> Iterator[Node]:
    yield Heading(2, "In the model's names")
    if record.logarithm is not None:
        yield Paragraph(
            "The model's objective is a sum of logarithms. The problem below maximises the geometric mean of "
            f"their arguments, which must be positive. From its value, the objective is {record.logarithm}."
        )
    if record.strict:
        yield Paragraph(
            "The model has strict constraints, and the problem below allows equality in them. A point meets "
            "them if none is among the constraints that never hold strictly. The value is then the same, but "
            "it may be attained only where one of them fails."
        )
    if "dual" in checked.proof.sides:
        yield from _findings(record, checked, figures)
    yield Paragraph(
        "The model is the dual problem. Its unknowns are the entries of $y$, and its constraints are parts "
        "of the slack $s$. Any others serve to write its functions and sums of squares with cones."
    )
    for variable in figures.first(record.variables):
        names: dict[int, str] = {}
        for name, form in _entries(variable.name, variable.forms):
            for k in form.terms:
                names.setdefault(k, name)
        if names:
            shown = figures.first([names[k] for k in sorted(names)])
            yield Name(_ranges("y", sorted(names)), ", ".join(shown) + ", ..." * (len(shown) < len(names)))
    for constraint in figures.first([c for c in record.constraints if c.own]):
        yield Name(_parts(constraint.own, figures), str(constraint))


def _findings(record: ModelRecord, checked: Checked, figures: Figures) -> Iterator[Node]:
    witness, own = checked.proof.sides["dual"].witness, checked.proof.embedded.side("dual")
    if tight := never_strict(record, checked):
        yield Paragraph("Facial reduction shows that these hold strictly at no feasible point.")
        yield from (Name("Never strict", c.naming_entries(tight[c])) for c in figures.first([*tight]))
    if is_refuted(checked, inside(own.program.cone, record.strict)):
        conflict = first_conflict(record, checked)
        used = [record.constraints[k] for k in sorted([*conflict.members, *conflict.declarations])]
        domain = ", and the domain of the objective" * conflict.needs_objective
        yield Paragraph(f"No point is feasible. The proof uses only these constraints{domain}.")
        yield from _weighted(record, checked, figures.first(used))
    elif points := [y for y in (witness.solution, witness.point) if y is not None]:
        values = Values(record.variables, as_list(min(points, key=own.cost)))
        yield Paragraph("The best feasible point below has these values.")
        yield from (
            Name("Value", f"{name} = {value_text(values[name])}") for name in figures.first([*values])
        )


def _weighted(record: ModelRecord, checked: Checked, used: Sequence[Constraint]) -> Iterator[Node]:
    """With the multipliers, where a Farkas ray is the whole proof."""
    witness = checked.proof.sides["dual"].witness
    at = (
        None
        if witness.farkas is None or witness.reduction.steps
        else slopes(record, as_element(witness.farkas))
    )
    for constraint in used:
        text = str(constraint)
        if at is not None and constraint.multiplier is not None:
            text += f", with the multiplier {value_text(evaluated(constraint.multiplier, at))}"
        yield Name("Used", text)


def _entries(name: str, forms: Shaped, at: tuple[int, ...] = ()) -> Iterator[tuple[str, Affine]]:
    entry = f"{name}{list(at) or ''}"
    if isinstance(forms, Affine):
        yield entry, forms
    elif isinstance(forms, ComplexForm):
        yield from zip((f"re({entry})", f"im({entry})"), forms)
    else:
        for k, item in enumerate(forms):
            yield from _entries(name, item, (*at, k))


def _parts(places: Sequence[Place], figures: Figures) -> str:
    found = []
    for block, run in groupby(sorted(places), lambda place: place.block):
        name, rows = figures.in_block("s", block), [row for _, row in run if row is not None]
        found.append(_ranges(name, rows) if rows else name)
    shown = figures.first(found)
    return ", ".join(shown) + ", ..." * (len(shown) < len(found))


def _ranges(name: str, indices: Sequence[int]) -> str:
    runs = [[k for _, k in run] for _, run in groupby(enumerate(indices), lambda pair: pair[1] - pair[0])]
    return ", ".join(f"{name}({run[0]})" + f" to {name}({run[-1]})" * (len(run) > 1) for run in runs)
