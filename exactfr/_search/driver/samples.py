"""Algorithms 2 and 3 of "Solving SDP completely": approaching points, from a certificate alone.

The recession chain cuts C* down through H_0 ⊃ H_1 ⊃ … ⊃ H. Start from a point whose image is positive
on H, but for the part of H orthogonal to G. Going back up, a large enough multiple of step k makes it
positive on H_k too, and changes neither the cost nor anything on H_(k+1). At H_0 it lies in C.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace

from flint import fmpq

from exactfr._algebra.faces import basis_of
from exactfr._algebra.matrices import schur_complement, solve
from exactfr._algebra.vectors import combine_vectors
from exactfr._kernel.arithmetic.elements import Element, Part, combine, part_matrix, part_vector, parts
from exactfr._kernel.arithmetic.field import Scalar
from exactfr._kernel.arithmetic.matrices import Matrix, dot, echelon, from_rows
from exactfr._kernel.arithmetic.numbers import ONE, ZERO
from exactfr._kernel.cones import BlockFace, Column, Face, OutsideError
from exactfr._kernel.cones.psd import PsdFace
from exactfr._kernel.cones.second_order import SecondOrderFace
from exactfr._kernel.errors import InputError
from exactfr._kernel.limits import DEFAULT_LIMITS, Limits
from exactfr._kernel.program import Side, SideName, Vector
from exactfr._kernel.proof import Sample, Witness
from exactfr._kernel.rules import Checked, Facts, check
from exactfr._present.report.number_text import decimal, exponent, round_to_digits
from exactfr._present.report.terms import model_of


def approach(checked: Checked, side: SideName, epsilon: Scalar, limits: Limits = DEFAULT_LIMITS) -> Sample:
    """A point that is ε-optimal, or costs at most -1/ε on an unbounded side, or else is ε-feasible.

    Raises InputError if the certificate holds no way there. `with_samples` has the point checked.
    """
    if not epsilon > 0:
        raise InputError(f"epsilon must be positive, not {epsilon}")
    if side not in checked.proof.sides:
        raise InputError(f"the certificate says nothing of the {side} side")
    own, witness, facts = (
        checked.proof.embedded.side(side),
        checked.proof.sides[side].witness,
        checked.facts[side],
    )
    try:
        start = _start(own, witness, facts, epsilon)
    except InputError:
        for sample in witness.samples:
            if sample.epsilon <= epsilon:
                return Sample(epsilon, sample.point)
        raise
    shift = combine([(epsilon, own.cone.interior())]) if witness.point is None else {}
    rays = witness.recession.steps
    amounts = multipliers(
        own, facts.recession, rays, combine([(ONE, own.image(start, ONE)), (ONE, shift)]), limits
    )
    return Sample(epsilon, combine_vectors([(ONE, start), *zip(amounts, rays)]))


def with_samples(
    checked: Checked, samples: Mapping[SideName, Sequence[Sample]], limits: Limits = DEFAULT_LIMITS
) -> Checked:
    """The same certificate with these samples added, checked again."""
    sides = dict(checked.proof.sides)
    for name, added in samples.items():
        witness = sides[name].witness
        kept = list(witness.samples)
        for sample in added:
            if sample not in kept:
                kept.append(sample)
        sides[name] = sides[name]._replace(witness=replace(witness, samples=kept))
    return check(replace(checked.proof, sides=sides), limits)


def _start(own: Side, witness: Witness, facts: Facts, epsilon: Scalar) -> Vector:
    """A point of the right cost that lacks only multiples of the recession steps."""
    if witness.point is None:
        if witness.limit is None:
            raise InputError(
                f"there is nothing to approach on the {own.name} side: "
                "the certificate shows it neither feasible nor at distance 0 from its cone"
            )
        return witness.limit
    cost = own.cost(witness.point)
    if witness.ray is not None:
        # The objective must pass 1/ε both without the model's offset, for the checker, and with it.
        _, sign, offset = model_of(own.program)
        needed = (cost + max(own.sign * sign * offset, ZERO) + 1 / epsilon) / -own.cost(witness.ray)
        return combine_vectors([(ONE, witness.point), (_round_up(needed), witness.ray)])
    if facts.lower is None:
        raise InputError(f"the certificate proves no bound on the {own.name} side, so no value to approach")
    target = facts.lower + epsilon
    for known in (witness.solution, witness.point, witness.limit):
        if (
            known is not None
            and own.cost(known) <= target
            and _lies_in_dual(own.other.cone, own.image(known, ONE))
        ):
            return known
    if witness.limit is None or (least := own.cost(witness.limit)) >= target:
        width = _round_up(min(facts.reached + facts.approached) - facts.lower)
        raise InputError(
            f"epsilon is too small for this certificate, which encloses the {own.name} value "
            f"only to within {decimal(width)}: solve again with more digits"
        )
    share = 1 / _power_of_ten_above((cost - least) / (target - least))
    return combine_vectors([(1 - share, witness.limit), (share, witness.point)])


def multipliers(
    own: Side, faces: Sequence[Face], rays: Sequence[Vector], image: Element, limits: Limits = DEFAULT_LIMITS
) -> list[fmpq]:
    """How much of each recession ray brings `image` into the cone. Ray k cuts faces[k] to faces[k + 1]."""
    amounts = [ZERO] * len(rays)
    if not rays or _lies_in_dual(faces[0], image):
        return amounts
    for k in reversed(range(len(rays))):
        step, current = own.image(rays[k], ZERO), parts(image)
        thresholds = [
            _threshold(before, after, current.get(block, {}), part)
            for block, part in parts(step).items()
            if (before := faces[k].blocks[block]).rank > (after := faces[k + 1].blocks[block]).rank
        ]
        # A multiplier just past its threshold would leave a tiny pivot, and so a huge next multiplier.
        amounts[k] = max(ONE, _round_up(2 * max(thresholds)))
        limits.enforce("digits", exponent(amounts[k]) + 1, f"the multiplier of recession step {k}")
        image = combine([(ONE, image), (amounts[k], step)])
    return amounts


def _lies_in_dual(face: Face, image: Element) -> bool:
    try:
        face.cut(image)
    except OutsideError:
        return False
    return True


def _threshold(before: BlockFace, after: BlockFace, image: Part, step: Part) -> Scalar:
    """Past this t, image + t·step is positive on all of `before` that is not in `after`."""
    if isinstance(before, PsdFace):
        return _psd_threshold(before, after, image, step)
    w, f = part_vector(image, before.size), part_vector(step, before.size)
    if isinstance(before, SecondOrderFace) and before.rays is None:
        return _second_order_threshold(before, w, f)

    def along(ray: Column, vector: list[Scalar]) -> Scalar:
        return sum((entry * vector[i] for i, entry in ray.items()), ZERO)

    # The face is spanned by its extreme rays, so the Schur complement is diagonal.
    return max(-along(ray, w) / rate for ray in basis_of(before) if (rate := along(ray, f)))


def _psd_threshold(before: BlockFace, after: BlockFace, image: Part, step: Part) -> Scalar:
    """In a basis of `before` that ends with `after`, the step is diag(D, 0) with D definite.

    With S the Schur complement of the image's block on `after`, S + t·D must be definite. So t must
    pass the eigenvalues of -D⁻¹S, which Gershgorin's discs bound.
    """

    def restricted(part: Part, columns: Sequence[Column]) -> Matrix:
        support = sorted(set().union(*part))
        rows = from_rows([[column.get(i, ZERO) for i in support] for column in columns], len(support))
        return rows * part_matrix(part, support) * rows.transpose()

    columns = basis_of(before)
    removed = [columns[pivot] for pivot in echelon(restricted(step, columns))[1]]
    whole = restricted(image, [*removed, *basis_of(after)])
    complement = schur_complement(whole, range(len(removed), before.rank))
    assert complement is not None, "on `after`, the image vanishes only where all of span G does"
    ratio = solve(restricted(step, removed), complement)
    assert ratio is not None, "D is definite"
    return max(
        sum((max(q, -q) for j, q in enumerate(row) if j != i), -row[i])
        for i, row in enumerate(ratio.tolist())
    )


def _second_order_threshold(cone: SecondOrderFace, w: list[Scalar], f: list[Scalar]) -> Scalar:
    """The last root of Q(w + t·f) = Q(w) + 2t·<w, Jf> + t²·Q(f), the arrow matrix's Schur complement."""
    constant, linear, quadratic = dot(w, cone.reflect(w)), dot(w, cone.reflect(f)), dot(f, cone.reflect(f))
    if quadratic:
        centre = -linear / quadratic
        radius = _round_up(centre * centre - constant / quadratic).ceil().isqrt() + 1
        return centre + fmpq(radius)
    if linear:
        return -constant / (2 * linear)
    return -dot(w, f) / dot(f, f)  # G is the ray through f, and w lies on its line


def _power_of_ten_above(number: Scalar) -> fmpq:
    """The least power of ten that is at least this positive number."""
    return fmpq(10) ** -exponent(1 / number)


def _round_up(number: Scalar) -> fmpq:
    """The least number of one significant digit that is no smaller; 0 for a number that is not positive."""
    return round_to_digits(number, 1, "up") if number > 0 else ZERO
