"""The order of work: every status first, then values, so that an interrupted run keeps the most."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, tee, zip_longest
from typing import TypeAlias

from flint import fmpq

from exactfr._errors import UndecidedError
from exactfr._kernel.arithmetic.field import NumberField
from exactfr._kernel.arithmetic.numbers import ONE, ZERO
from exactfr._kernel.cones import Face
from exactfr._kernel.errors import InvalidCertificateError
from exactfr._kernel.program import OTHER, Program, SideName, Vector
from exactfr._kernel.proof import Chain, SideProof
from exactfr._kernel.rules import Checked
from exactfr._search.driver import polyhedral
from exactfr._search.driver.accuracy import allowed_width
from exactfr._search.driver.checking import certify, with_bases
from exactfr._search.driver.engine import Engine, engine_for
from exactfr._search.driver.goals import Options
from exactfr._search.driver.status import from_reduction, weak_or_strong, with_degree
from exactfr._search.driver.value import with_attainment, with_pair
from exactfr._search.oracles.fields import FieldTooSmall
from exactfr._search.presolve.reduced import Reduced
from exactfr._search.presolve.restrict import restrict
from exactfr._search.questions.chain import Reduction, reduce_side
from exactfr._search.recover.shorten import shortened_primal

_Points: TypeAlias = dict[SideName, Vector]


def solve_stages(program: Program, options: Options) -> Iterator[Checked]:
    """Ever stronger checked results; then UndecidedError, if the last is not all that was asked."""
    if options.oracle is None and (yield from polyhedral.stages(program, options)):
        return
    field: NumberField | None = None
    fewest_claims = 0
    while True:
        run = _Run(program, options, engine_for(program, options, field))
        try:
            for _ in run.stages():
                if options.partial_results and run.claims >= fewest_claims:
                    yield run.checked()
        except FieldTooSmall as small:
            field, fewest_claims = small.field, max(run.claims, fewest_claims)
            continue
        if run.proofs and not (options.partial_results and run.claims >= fewest_claims):
            yield run.checked()
        if run.failures:
            raise UndecidedError("; ".join(run.failures))
        return


class _Run:
    """One pass over the sides, in one number field."""

    def __init__(self, program: Program, options: Options, engine: Engine) -> None:
        self.program, self.options, self.engine = program, options, engine
        self.proofs: dict[SideName, SideProof] = {}
        self.failures: list[str] = []
        self._reductions: dict[SideName, Reduction] = {}
        self._on_faces: dict[SideName, Reduced] = {}
        self._unclaimed: tuple[Program, Iterator[_Points | UndecidedError]] | None = None

    @property
    def claims(self) -> int:
        return sum(value is not None for claim, _ in self.proofs.values() for value in vars(claim).values())

    def checked(self) -> Checked:
        for name, (claim, witness) in self.proofs.items():
            self.proofs[name] = SideProof(claim, with_bases(self.program.side(name), witness))
        try:
            return certify(self.program, self.proofs, limits=self.options.limits)
        except InvalidCertificateError as error:
            raise UndecidedError(f"the checker refused what search found ({error})") from None

    def stages(self) -> Iterator[None]:
        """Works on `proofs`, and pauses after each gain."""
        tasks = {"status": self._status}
        if not self.options.status_only:
            tasks["value"] = self._value
        if self.options.degree:
            tasks["singularity degree"] = self._degree
        for what, task in tasks.items():
            works = [
                self._gains(what, side, task(side))
                for side in self.options.sides
                if task == self._status
                or (side in self.proofs and self.proofs[side].witness.point is not None)
            ]
            # The sides share their enclosures, so they take each step towards the value together.
            for _ in zip_longest(*works) if task == self._value else chain(*works):
                yield

    def _gains(self, what: str, side: SideName, proofs: Iterator[SideProof]) -> Iterator[None]:
        self._say(f"{side} {what}")
        try:
            for self.proofs[side] in proofs:
                yield
        except FieldTooSmall:
            raise
        except UndecidedError as error:
            self.failures.append(f"{side} {what}: {error}")

    def _say(self, message: str) -> None:
        if self.options.progress:
            self.options.progress(message)

    def _reduction(self, program: Program, side: SideName) -> Reduction:
        if program is self.program and side in self._reductions:
            return self._reductions[side]
        found = reduce_side(
            program,
            side,
            self.engine.find,
            on_step=lambda _, face: self._say(f"{side} face cut to rank {sum(face.ranks)}"),
        )
        if program is self.program:
            self._reductions[side] = found
        return found

    def _restricted(self, program: Program, side: SideName, face: Face) -> Reduced:
        if program is not self.program or side not in self._reductions:
            return restrict(program, side, face)
        if side not in self._on_faces:
            self._on_faces[side] = restrict(program, side, self._reductions[side].face)
        return self._on_faces[side]

    def _status(self, side: SideName) -> Iterator[SideProof]:
        yield (proof := from_reduction(self._reduction(self.program, side)))
        if proof.claim.status == "infeasible":
            yield weak_or_strong(self.program, side, self.proofs[side], self.engine.find)

    def _degree(self, side: SideName) -> Iterator[SideProof]:
        yield with_degree(self.program, side, self.proofs[side], self.engine.find)

    def _value(self, side: SideName) -> Iterator[SideProof]:
        own, other = self.program.side(side), OTHER[side]
        face = self._reductions[side].face
        on_face = self._restricted(self.program, side, face)
        known = self._reductions.get(other)
        if known and known.point is not None and not known.steps:  # an interior point stays one
            steps, other_face, ray = known.steps, on_face.program.side(other).cone, None
        else:
            steps, other_face, _, ray = self._reduction(on_face.program, other)
        claim, witness = self.proofs[side]
        witness = replace(witness, recession=Chain([on_face.lift(side, step, ZERO) for step in steps]))
        if ray is not None:
            yield SideProof(
                replace(claim, unbounded=True), replace(witness, ray=on_face.lift(side, ray, ZERO))
            )
            return
        regular = on_face.then(lambda program: self._restricted(program, other, other_face))
        proof = None
        for points in self._pairs(regular.program):
            yield (
                proof := with_pair(
                    own,
                    SideProof(claim, witness),
                    regular.lift(side, points[side]),
                    regular.lift(other, points[other]),
                    is_feasible=not steps,
                )
            )
        assert proof is not None
        if proof.claim.value is not None and proof.claim.attained is None:
            try:
                yield with_attainment(self.program, side, face, self.proofs[side], self.engine.find)
            except FieldTooSmall:
                raise
            except UndecidedError:
                return  # undecided attainment is part of a complete answer

    def _pairs(self, regular: Program) -> Iterator[_Points]:
        """Better and better pairs. Both sides often come down to the same program, which is solved once."""
        if self._unclaimed and self._unclaimed[0] == regular:
            found = self._unclaimed[1]
        else:
            found, copy = tee(self._estimates(regular))
            self._unclaimed = regular, copy
        for points in found:
            if isinstance(points, UndecidedError):
                raise points
            yield points

    def _estimates(self, regular: Program) -> Iterator[_Points | UndecidedError]:
        def tolerance(low: fmpq, high: fmpq) -> fmpq:
            return allowed_width(low, high, self.options.digits, self.program.model)

        try:
            for (x, y), exact in self.engine.estimates(regular, tolerance):
                if exact:  # any point of the same face is optimal too
                    x = shortened_primal(regular, x, ONE, regular.side("dual").cone)
                yield {"primal": x, "dual": y}
        except UndecidedError as error:
            yield error
