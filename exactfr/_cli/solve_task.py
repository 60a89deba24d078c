"""The work of `solve` on one file, with regard for a certificate that an earlier run has left."""

from __future__ import annotations

import os
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace

from flint import fmpq

from exactfr._api.settings import Settings
from exactfr._cli.common import program_in, proof_in
from exactfr._cli.tasks import News, Outcome, Source, Task, Tell
from exactfr._errors import UndecidedError
from exactfr._formats.files import side_names
from exactfr._formats.json_layout import format_json
from exactfr._formats.json_write import proof_to_json
from exactfr._kernel.errors import ExactfrError
from exactfr._kernel.program import Program
from exactfr._kernel.proof import Claim, Proof
from exactfr._kernel.rules import Checked, check, check_same_problem
from exactfr._present.report.data import snap_to_json
from exactfr._present.report.terms import enclosure, is_feasible


@dataclass(frozen=True)
class SolveTask(Task):
    source: Source
    snap: fmpq | None
    settings: Settings
    output: Source | None  # where the certificate goes, and where an earlier one may be
    reuse: bool  # whether an earlier certificate that answers the question spares the work
    watch: bool

    def fetched(self, remote: bool) -> SolveTask:
        limits, output = self.settings.limits, self.output
        if output and output.data is None and remote:
            output = Source(output.path, b"")
            with suppress(ExactfrError):
                output = Source(output.path).fetched(limits, remote) if _is_stored(output.path) else output
        return replace(self, source=self.source.fetched(limits, remote), output=output)

    def run(self, tell: Tell) -> Iterator[Outcome]:
        settings = self.settings
        loaded = self.source.read(settings.limits, self.snap, tell)
        program, names = program_in(loaded, self.source.path, self.snap), side_names(loaded.format)

        def outcome(checked: Checked, write: bool, **more: bool) -> Outcome:
            found = Outcome.of(checked, names, settings.digits)
            found.data |= snap_to_json(loaded.snapped) | more
            if write and self.output:
                found.certificate = format_json(proof_to_json(checked.proof))
            return found

        def watch(step: object) -> None:
            for line in str(step).splitlines():
                tell(News("note", line))

        earlier = self._earlier(program)
        if earlier and self.reuse and answers(earlier.proof, settings):
            yield outcome(earlier, write=False, skipped=True)
            return
        best = None
        for best in settings.stages(
            program, lambda text: tell(News("progress", text)), watch if self.watch else None
        ):
            # If the run ends here, it must not put less in the place of more.
            if earlier and covers(earlier.proof, best.proof):
                yield outcome(earlier, write=False, kept=True)
            else:
                earlier = None
                yield outcome(best, write=True)
        if best is None:
            raise UndecidedError("nothing was proved")
        if earlier:
            yield outcome(best, write=True)

    def _earlier(self, program: Program) -> Checked | None:
        """The certificate at the output, if it is valid and about the same problem."""
        if not self.output or not (self.output.data or _is_stored(self.output.path)):
            return None
        try:
            proof = proof_in(self.output.read(self.settings.limits), self.output.path)
            check_same_problem(proof.program, program)
            return check(proof, self.settings.limits)
        except ExactfrError:
            return None


def _is_stored(path: str) -> bool:
    return path != "-" and not path.startswith(("/dev/", "/proc/")) and os.path.isfile(path)


def answers(proof: Proof, settings: Settings) -> bool:
    """Whether the proof claims all that a solve with these settings must prove."""
    from exactfr._search.route.accuracy import allowed_width

    def is_answer(claim: Claim) -> bool:
        if claim.status in (None, "feasible", "infeasible"):
            return False
        if not is_feasible(claim):
            return True
        if claim.face is None or (settings.degree and claim.singularity_degree is None):
            return False
        if settings.status_only or claim.unbounded or claim.value is not None:
            return True
        low, high = claim.bounds or (None, None)
        if low is None or high is None:
            return False
        return high - low <= allowed_width(low, high, settings.digits, proof.program.model)

    return all(side in proof.sides and is_answer(proof.sides[side].claim) for side in settings.sides)


def covers(earlier: Proof, later: Proof) -> bool:
    """Whether `later` claims nothing that `earlier` does not."""

    def holds(old: Claim, new: Claim) -> bool:
        vague = old.status is None or (old.status in ("feasible", "infeasible") and new.status != old.status)
        keys = ("unbounded", "attained", "face", "singularity_degree")
        if (vague and new.status) or any(
            getattr(old, k) is None and getattr(new, k) is not None for k in keys
        ):
            return False
        if old.value is not None or enclosure(new) == (None, None):
            return True
        (old_low, old_high), (low, high) = enclosure(old), enclosure(new)
        return (low is None or (old_low is not None and low <= old_low)) and (
            high is None or (old_high is not None and old_high <= high)
        )

    return all(
        side in earlier.sides and holds(earlier.sides[side].claim, claim)
        for side, (claim, _) in later.sides.items()
    )
