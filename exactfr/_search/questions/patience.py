"""How hard to try for an exact optimum.

The value of a generic program has an enormous degree. So past the digits asked for, the path goes on only
where that is cheap beside the work done so far, or where there are signs that it will pay.
"""

from __future__ import annotations

from math import inf

from flint import fmpq

from exactfr._algebra.data import entries_of, field_of, longest_bits
from exactfr._kernel.program import Program
from exactfr._search import tuning
from exactfr._search.context import Context
from exactfr._search.oracles import Aim
from exactfr._search.paths.protocol import PairPath
from exactfr._search.presolve.path_choice import dense_size, is_affordable
from exactfr._search.questions.rays import depth_limit
from exactfr._search.recover.exact_pairs import Zeal
from exactfr._search.recover.recognise import magnitude


class Patience:
    def __init__(self, context: Context, aim: Aim) -> None:
        self._context, self._keenness = context, aim.keenness
        self._insists = aim.keenness == "endless"
        self.is_endless = aim.tolerance is None or self._insists
        self._enclosed_at, self._work_to_enclose = inf, 0.0
        self._value_bits = 0  # a very large or very small value needs that many more to be recognised
        self._signs_since = inf  # the depth from which the value or a side has been recognised

    def note_enclosure(self, depth: float, value: fmpq) -> None:
        self._value_bits = abs(magnitude(value))
        self._enclosed_at, self._work_to_enclose = depth, self._context.work

    def note_signs(self, path: PairPath, has_signs: bool) -> None:
        self._signs_since = min(self._signs_since, path.depth) if has_signs else inf

    def allows(self, path: PairPath) -> bool:
        """Whether to take another step, once the value is enclosed."""
        program, degree = path.form.program, self._context.max_degree
        if self._keenness in ("none", "endless"):
            return self._insists
        if self.is_endless or all(block.type == "nonneg" for block in program.cone):
            return path.depth < depth_limit(program)
        spent = self._context.work - self._work_to_enclose
        if self._signs_since < inf or self._keenness == "keen":
            budget = max(tuning.WORK_ON_SIGNS, tuning.SHARE_ON_SIGNS * self._work_to_enclose)
            return spent < budget and path.depth < self._enclosed_at + tuning.BITS_A_DEGREE_ON_SIGNS * degree
        if (
            dense_size(program) < tuning.TINY_SIZE
            and path.depth < self._reach_of_tiny(program) + 3 * self._value_bits
        ):
            return True
        if path.form.is_sparse or longest_bits(program) > tuning.SHORT_DATA_BITS:
            return False
        to_come = (tuning.HOPEFUL_BITS - path.depth) * path.step_work / tuning.BITS_A_STEP
        return to_come > 0 and spent + to_come < tuning.HOPEFUL_WORK

    def _reach_of_tiny(self, program: Program) -> float:
        degree, bits = self._context.max_degree, longest_bits(program)
        if self._context.field:  # the height of irrational data says little
            return tuning.BITS_A_DEGREE * degree
        if bits > tuning.SHORT_DATA_BITS:
            return 0
        if _generic_degree(program) <= degree:
            return (tuning.BITS_A_DEGREE + tuning.BITS_A_DEGREE_AND_BIT * bits) * degree
        return tuning.BITS_A_LUCKY_DEGREE * degree

    def next_attempt(self, path: PairPath) -> float:
        growth = tuning.GUESS_GROWTH if path.form.is_sparse else tuning.ATTEMPT_GROWTH
        return max(path.depth * growth, path.depth + tuning.ATTEMPT_SPACING_BITS)

    def zeal(self, path: PairPath) -> Zeal | None:
        """None for a large program in doubles, whose simple faces are only nearly its own."""
        program, has_signs = path.form.program, self._signs_since < inf
        is_long = longest_bits(program) > tuning.ROUNDED_DATA_BITS
        if (
            path.form.is_sparse
            and is_long
            and not has_signs
            and self._keenness == "usual"
            and not self.is_endless
        ):
            return None
        order = max((size for kind, size in program.cone if kind == "psd"), default=1)
        most = tuning.TINY_SIZE if field_of(program) else tuning.MIDDLING_SIZE
        is_small = not path.form.is_sparse and order <= tuning.SMALL_ORDER and dense_size(program) <= most
        is_late = path.depth > self._enclosed_at or self.is_endless
        is_overdue = path.depth >= tuning.OVERDUE_GROWTH * self._signs_since
        if self._context.field:  # exact work in a field is dear beside more bits
            is_overdue = is_overdue and path.depth > tuning.DEEP_BITS
        is_stuck = is_overdue and not path.form.is_sparse
        return Zeal(
            on_numbers=has_signs or is_late,
            on_reduction=is_small or (is_overdue and (is_affordable(program) or self._insists)),
            on_bold_guesses=is_small or is_stuck,
            on_vertices=is_stuck and is_late and not is_long and path.depth > tuning.DEEP_BITS,
        )


def _generic_degree(program: Program) -> int:
    """A bound of Bézout's kind on the value's degree: a polar degree of the determinant's zero set."""
    matrices = [block for block in program.cone if block.type == "psd"]
    order, entries = sum(block.size for block in matrices), sum(map(entries_of, program.cone))
    freedom = min(len(program.A), entries - len(program.A), sum(map(entries_of, matrices)) // 2)
    return int(order * (order - 1) ** max(freedom - 1, 0))
