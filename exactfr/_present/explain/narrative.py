"""The proof of one side's claims, witness by witness. It tells what the checker has already tested."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple, cast

from flint import fmpq

from exactfr._kernel.arithmetic.elements import Element
from exactfr._kernel.arithmetic.field import Scalar
from exactfr._kernel.arithmetic.numbers import ONE, ZERO
from exactfr._kernel.cones import Face
from exactfr._kernel.program import Side, SideName, Vector
from exactfr._kernel.proof import Chain, Step, Unattained, Weighted
from exactfr._kernel.rules import Checked
from exactfr._present.explain.document import Formula, Heading, Node, Paragraph
from exactfr._present.explain.figures import Figures
from exactfr._present.explain.staircase import staircases
from exactfr._present.report.text import count


class _Words(NamedTuple):
    """What differs between the two tellings."""

    member: str  # an own image
    cone: str
    dual_cone: str
    objective: str
    other_objective: str
    no_better: str
    better: str
    affine_space: str


_WORDS = {
    "primal": _Words(
        "x", "K", "K^{∗}", "⟨c, x⟩", "⟨b, y⟩", "≥", "lower", "the set of solutions of $A x = b$"
    ),
    "dual": _Words(
        "s", "K^{∗}", "K", "⟨b, y⟩", "⟨c, Z⟩", "≤", "higher", "the set of all slacks $c - A^{∗}y$"
    ),
}


class Narrative:
    """Z is the image of an other vector, D that of an own ray. F, G, H and E are faces."""

    def __init__(self, checked: Checked, name: SideName, figures: Figures) -> None:
        self.claim, self.witness = checked.proof.sides[name]
        self.facts = checked.facts[name]
        self.own = checked.proof.embedded.side(name)
        self.words, self.figures = _WORDS[name], figures
        self.feasible = self.witness.point is not None
        steps = len(self.witness.reduction.steps)
        self.reduced = f"F_{{{steps}}}" if steps else self.words.cone
        self.reduced_dual = f"{self.reduced}^{{∗}}" if steps else self.words.dual_cone
        turns = len(self.witness.recession.steps)
        self.receded_dual = f"H_{{{turns}}}^{{∗}}" if turns else self.words.cone

    def tell(self) -> Iterator[Node]:
        witness = self.witness
        yield Heading(2, f"The {self.own.name} side")
        if witness.reduction.steps:
            yield from self._reduction()
        if witness.farkas is not None:
            yield from self._farkas(witness.farkas)
        if witness.point is not None:
            yield from self._point(witness.point)
        if witness.bound is not None:
            yield from self._bound(witness.bound)
        if witness.solution is not None:
            is_optimal = self.own.cost(witness.solution) == self.facts.lower
            yield Heading(3, "An optimal point" if is_optimal else "A second feasible point")
            yield from self._feasible_point(witness.solution)
        if witness.limit is not None or witness.ray is not None:
            yield from self._approach()
        if self.claim.attained:
            yield from self._attained()
        if witness.unattained is not None and self.claim.value is not None:
            yield from self._unattained(witness.unattained, self.claim.value)
        if witness.far is not None:
            yield from self._far(witness.far)
        if witness.samples:
            yield from self._samples()
        if self.claim.singularity_degree is not None:
            yield from self._degree(self.claim.singularity_degree)

    def _reduction(self) -> Iterator[Node]:
        words, chain, farkas = self.words, self.witness.reduction, self.witness.farkas
        yield Heading(3, "Facial reduction")
        yield Paragraph(
            f"Take {self._recipe(self.own.other, 'Z', '0')}, such that ${words.other_objective} = 0$. "
            f"Then $⟨Z, {words.member}⟩ = 0$ at every feasible point. If ${words.member}$ is known to lie in "
            f"a face $F$, and $Z$ lies in its dual $F^{{∗}}$, then ${words.member}$ lies in the smaller face "
            f"$F ∩ Z^{{⊥}}$. Start from $F_{{0}} = {words.cone}$."
        )
        closing = [] if farkas is None else [("Z", self.own.other.image(farkas, ZERO))]
        yield from self._chain(self.own.other, "Z", "F", self.own.cone, chain, closing)

    def _farkas(self, ray: Vector) -> Iterator[Node]:
        words, other = self.words, self.own.other
        yield Heading(3, "No point is feasible")
        yield Paragraph(f"Take {self._recipe(other, 'Z', '0')}:")
        yield from self._show(other, "Z", ray, ZERO)
        product = f"⟨Z, {words.member}⟩"
        yield Paragraph(
            f"A feasible ${words.member}$ would lie in ${self.reduced}$, and $Z ∈ {self.reduced_dual}$, so "
            f"${product} ≥ 0$. But ${product} = {'-' * (other.sign < 0)}{words.other_objective} "
            f"{self.figures.equals(other.cost(ray))}$. So there is none."
        )
        if not self.witness.reduction.steps:
            yield Paragraph(
                f"The same inequalities keep {words.affine_space} (if it is not empty) at a positive "
                f"distance from ${words.cone}$: the problem is strongly infeasible."
            )

    def _point(self, point: Vector) -> Iterator[Node]:
        words, held = self.words, self.facts.held
        yield Heading(3, "A feasible point")
        yield from self._feasible_point(point)
        if held.ranks == self.own.cone.ranks:
            yield Paragraph(
                f"${words.member}$ lies in the relative interior of $G = {words.cone}$, "
                "so the problem is strongly feasible."
            )
            return
        if held.ranks == self.facts.reduction[-1].ranks:
            yield Paragraph(
                f"${words.member}$ lies in the relative interior of $G = {self.reduced}$, which therefore is "
                "the minimal face: the smallest that holds every feasible point."
            )
        else:
            yield Paragraph(f"Let $G$ be the smallest face of ${words.cone}$ that holds ${words.member}$.")
            yield from self.figures.face("G", held, self.own.cone)
        if self.witness.reduction.steps:
            yield Paragraph(
                f"Every feasible ${words.member}$ lies in a proper face, so none is in the relative interior "
                f"of ${words.cone}$: the problem is weakly feasible."
            )

    def _feasible_point(self, point: Vector) -> Iterator[Node]:
        words = self.words
        yield Paragraph(
            f"Here is {self._recipe(self.own, words.member, '1')}, for which "
            f"${words.member} ∈ {words.cone}$ and ${self._objective(point)}$:"
        )
        yield from self._show(self.own, words.member, point, ONE)
        cost, reached_end = self.own.cost(point), (self.claim.bounds or (None, None))[self.own.sign > 0]
        if reached_end is not None and cost == min(self.facts.reached + self.facts.approached):
            limit = "most" if self.own.sign > 0 else "least"
            yield Paragraph(f"So the value is at {limit} ${self.figures.number(self.own.sign * cost)}$.")

    def _bound(self, point: Vector) -> Iterator[Node]:
        words, other = self.words, self.own.other
        yield Heading(3, "A bound on the value")
        yield Paragraph(f"Take {self._recipe(other, 'Z', '1')}:")
        yield from self._show(other, "Z", point, ONE)
        yield Paragraph(
            f"A feasible ${words.member}$ lies in ${self.reduced}$, and $Z ∈ {self.reduced_dual}$, so "
            f"$0 ≤ ⟨Z, {words.member}⟩ = {self._product('')}$. Hence ${words.objective} {words.no_better} "
            f"{words.other_objective} {self.figures.equals(other.sign * other.cost(point))}$."
        )

    def _approach(self) -> Iterator[Node]:
        witness, words = self.witness, self.words
        if not self.feasible:
            yield Heading(3, "Points that are nearly feasible")
        else:
            yield Heading(3, "Approaching the value" if witness.ray is None else "The objective is unbounded")
        within = " in the span of $G$" if self.feasible else ""
        repair = ""
        if witness.recession.steps:
            harmless = f", such that ${words.objective.replace('x', 'D')} = 0$" if self.feasible else ""
            yield Paragraph(
                f"Take {self._recipe(self.own, 'D', '0')}{within}{harmless}. Adding a multiple of $D$ to "
                f"${words.member}$ keeps the equations{' and the objective' * self.feasible}. Such "
                f"directions cut down the faces of $H_{{0}} = {words.dual_cone}$."
            )
            yield from self._chain(self.own, "D", "H", self.own.other.cone, witness.recession)
            yield Paragraph(
                "Call it a repair to add large multiples of these directions, the last one first. Each "
                "makes one more Schur complement positive, so a repair brings anything in the relative "
                f"interior of ${self.receded_dual}$ into ${words.cone}$."
                + " The same holds within the span of $G$."
                * self.feasible
            )
            repair = "after a repair "
        if witness.limit is not None:
            yield from self._limit(witness.limit, within, repair)
        if witness.ray is not None:
            yield Paragraph(
                f"Take {self._recipe(self.own, 'R', '0')}{within}, for which $R ∈ {self.receded_dual}$ and "
                f"${self._objective(witness.ray).replace('x', 'R')}$:"
            )
            yield from self._show(self.own, "R", witness.ray, ZERO)
            if self.feasible:
                yield Paragraph(
                    f"Add $t R$ to the feasible point. For every $t ≥ 0$, {repair}the sum is feasible, "
                    f"and as $t$ grows its objective becomes {words.better} than any number."
                )

    def _limit(self, point: Vector, within: str, repair: str) -> Iterator[Node]:
        words = self.words
        value = f" and ${self._objective(point).replace('x', 'L')}$" if self.feasible else ""
        yield Paragraph(
            f"Take {self._recipe(self.own, 'L', '1')}{within}, for which $L ∈ {self.receded_dual}${value}:"
        )
        yield from self._show(self.own, "L", point, ONE)
        if self.feasible:
            yield Paragraph(
                f"Move $L$ a fraction $ε > 0$ of the way to the feasible point. Then {repair}it is feasible, "
                "and as $ε$ tends to 0 its objective tends to that of $L$."
            )
        else:
            verdict = ": the problem is weakly infeasible" * (self.witness.farkas is not None)
            yield Paragraph(
                f"Fix $e$ in the relative interior of ${words.cone}$. For every $ε > 0$, {repair}$L + ε e$ "
                f"lies in ${words.cone}$. So {words.affine_space} is at distance 0 from the cone{verdict}."
            )

    def _attained(self) -> Iterator[Node]:
        yield Heading(3, "The value is attained")
        if self.facts.lower in self.facts.reached:
            yield Paragraph("A feasible point above meets the bound, so it is optimal.")
        else:
            yield Paragraph(
                f"The bound's $Z$ lies in the relative interior of ${self.reduced_dual}$. So the feasible "
                "points that do as well as the one above form a compact set, up to directions that change "
                "nothing, and one of them is optimal."
            )

    def _unattained(self, witness: Unattained, value: Scalar) -> Iterator[Node]:
        words, other = self.words, self.own.other
        product, steps = f"⟨Z, {words.member}⟩", len(witness.chain.steps)
        yield Heading(3, "The value is not attained")
        yield Paragraph(
            f"Suppose that a feasible point had ${words.objective} {self.figures.equals(value)}$. Then "
            f"${words.member}$ lies in $E_{{0}} = {self.reduced}$. For a number $λ$, take "
            f"{self._recipe(other, 'Z', 'λ')}. Then ${product} = {self._product('λ ')}$ is a known number."
            + " It is 0 in each of the steps below, so they cut the face further."
            * (steps > 0)
        )
        weight, vector = witness.farkas
        closing = [("Z", other.image(vector, weight))]
        yield from self._chain(other, "Z", "E", self.facts.reduction[-1], witness.chain, closing)
        yield Paragraph("Finally, take")
        yield from self._show(other, "Z", vector, weight, weighted=True)
        level = other.cost(vector) + weight * self.own.sign * value
        yield Paragraph(
            f"Here $Z ∈ E_{{{steps}}}^{{∗}}$, so ${product} ≥ 0$. But ${product} "
            f"{self.figures.equals(level)}$. So no feasible point has that value."
        )

    def _far(self, far: Weighted) -> Iterator[Node]:
        """One argument serves both claims: <Z, s> is at most the level, and Z + δ·e pairs nonnegatively."""
        words, other, equals = self.words, self.own.other, self.figures.equals
        product, measure = f"⟨Z, {words.member}⟩", f"⟨e, {words.member}⟩"
        level = other.cost(far.vector)
        if (size := self.claim.no_point_below) is not None:
            yield Heading(3, "No solution is small")
            yield Paragraph(f"Take {self._recipe(other, 'Z', '0')}:")
            yield from self._show(other, "Z", far.vector, ZERO)
            cost = "-" * (other.sign < 0) + words.other_objective
            known = f"At a feasible point, ${product} = {cost}$, which is"
        else:
            size = cast(fmpq, self.claim.no_optimum_below)
            best = min(self.facts.reached + self.facts.approached)
            level += far.weight * best
            yield Heading(3, "No optimal point is small")
            yield Paragraph(f"For a number $λ ≥ 0$, take {self._recipe(other, 'Z', 'λ')}:")
            yield from self._show(other, "Z", far.vector, far.weight, weighted=True)
            known = (
                f"An optimal point does as well as those above, so it has ${words.objective} "
                f"{'≤' if self.own.sign > 0 else '≥'} u$ with $u {equals(self.own.sign * best)}$. There "
                f"${product} = {self._product('λ ')}$ is at most"
            )
        yield Paragraph(
            f"{known} $-g$ with $g {equals(-level)}$. Let $e$ be the identity of the cone, so that "
            f"${measure}$ measures the point. For $δ {equals(-level / size)}$ we have "
            f"$Z + δ e ∈ {self.reduced_dual}$, and ${words.member}$ lies in ${self.reduced}$. So "
            f"$0 ≤ {product} + δ {measure} ≤ -g + δ {measure}$, and ${measure} ≥ g/δ {equals(size)}$."
        )

    def _samples(self) -> Iterator[Node]:
        words = self.words
        yield Heading(3, "Samples")
        if not self.feasible:
            quality = f"${words.member} + ε e$ lies in ${words.cone}$, where $e$ is the identity of the cone"
        elif self.witness.ray is not None:
            quality = (
                f"this point is feasible, with an objective of ${'-' * (self.own.sign > 0)}1/ε$ or better"
            )
        else:
            quality = "this point is feasible, with an objective within $ε$ of the bound"
        for epsilon, point in self.figures.first(self.witness.samples):
            yield Paragraph(f"For $ε {self.figures.equals(epsilon)}$, {quality}:")
            yield from self._show(self.own, words.member, point, ONE)

    def _degree(self, degree: int) -> Iterator[Node]:
        yield Heading(3, "The singularity degree")
        if degree < 2:
            yield Paragraph(
                "One step reaches the minimal face, and that is not the whole cone: the degree is 1."
                if degree
                else "The minimal face is the whole cone, so no step is needed: the degree is 0."
            )
            return
        yield Paragraph(
            f"The {degree} steps above reach the minimal face. No fewer do, because each but the last cuts "
            "as deep as any direction can. To see it for the step from $F_{k-1}$ to $F_{k}$, write any such "
            f"direction as $Z = S + N$, with $S ∈ H_{{0}} = {self.words.dual_cone}$ "
            f"and $N ∈ F_{{k-1}}^{{⊥}}$. "
            f"For a number $λ$, take {self._recipe(self.own, 'D', 'λ')} in the span of $F_{{k-1}}$. Then "
            "$⟨S, D⟩ = ⟨Z, D⟩ = 0$, so such $D$ cut down the face in which $S$ lies."
        )
        for k, chain in enumerate(self.figures.first(self.witness.maximal or ()), 1):
            yield Paragraph(f"For $k = {k}$ this takes {count(len(chain.steps), 'step')}.")
            yield from self._chain(self.own, "D", "H", self.own.other.cone, chain)
            yield Paragraph(
                f"$H_{{{len(chain.steps)}}}$ is orthogonal to $F_{{{k}}}$, "
                f"so no direction removes any of $F_{{{k}}}$."
            )

    def _chain(
        self,
        side: Side,
        letter: str,
        face: str,
        start: Face,
        chain: Chain[Step],
        closing: Sequence[tuple[str, Element]] = (),
    ) -> Iterator[Node]:
        """Each step with the face that it leaves, and then their staircase, with `closing` as its last."""
        faces = [start.rebased({block: hint.columns for block, hint in chain.basis.items()})]
        images = []
        told = len(self.figures.first(chain.steps))
        for k, step in enumerate(chain.steps, 1):
            weight, vector = step if isinstance(step, Weighted) else (ZERO, step)
            name, image = f"{letter}_{{{k}}}", side.image(vector, weight)
            images.append((name, image))
            faces.append(faces[-1].cut(image))
            if k <= told or k == len(chain.steps):
                if k > told + 1:
                    yield Paragraph(f"The steps after step {told} and before step {k} are of the same kind.")
                before, after = f"{face}_{{{k - 1}}}", f"{face}_{{{k}}}"
                yield Paragraph(
                    f"Step {k}. ${name} ∈ {before}^{{∗}}$, and it leaves ${after} = {before} ∩ {name}^{{⊥}}$."
                )
                yield from self._show(side, name, vector, weight, isinstance(step, Weighted))
                yield from self.figures.face(after, faces[-1], faces[-2])
        for name, image in closing:
            images.append((name, image))
            faces.append(faces[-1].cut(image))
        yield from staircases(self.figures, faces, images, " and the $Z$ that comes next" if closing else "")

    def _show(
        self, side: Side, name: str, vector: Vector, weight: Scalar, weighted: bool = False
    ) -> Iterator[Node]:
        before = [Formula("λ", self.figures.number(weight))] if weighted else []
        if isinstance(vector, list):
            before += self.figures.listed("y", vector)
        return self.figures.element(name, side.image(vector, weight), *before)

    @staticmethod
    def _recipe(side: Side, name: str, weight: str) -> str:
        """How the image of a side's vector of weight 0, 1 or λ arises."""
        if side.name == "primal":
            return f"${name}$ with $A {name} = { {'0': '0', '1': 'b', 'λ': 'λ b'}[weight] }$"
        return f"${name} = { {'0': '-', '1': 'c - ', 'λ': 'λ c - '}[weight] }A^{{∗}}y$"

    def _product(self, weight: str) -> str:
        """The product of a feasible image with the image Z of an other vector."""
        own, other = weight + self.words.objective, self.words.other_objective
        return f"{own} - {other}" if self.own.name == "primal" else f"{other} - {own}"

    def _objective(self, vector: Vector) -> str:
        return f"{self.words.objective} {self.figures.equals(self.own.sign * self.own.cost(vector))}"
