"""Refutes a set of formulas, or finds a point at which they hold, by splitting disjunctions lazily.

A disjunction is split only if one of its parts is left, or if a solution of the facts so far breaks it. Each
closure is kept, and closes every later case that knows what it needs. One that needs nothing of its own case
closes the case above it too.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

from exactfr._algebra.polynomials import variables_of
from exactfr._kernel.arithmetic.field import Scalar
from exactfr._kernel.arithmetic.numbers import ZERO
from exactfr._kernel.statements.proof import Formula, Junction, Refutation
from exactfr._kernel.statements.rules import known_of, meaning
from exactfr._polynomials.agenda import Budget
from exactfr._polynomials.solutions.evaluation import holds_at
from exactfr._polynomials.statements.cases.clashes import clash, falsehood
from exactfr._polynomials.statements.cases.closures import Closure, Fork, Leaf
from exactfr._polynomials.statements.cases.formula_table import FormulaTable, as_bits, members
from exactfr._polynomials.statements.conjunction import Conjunction
from exactfr._polynomials.statements.translation import Translation
from exactfr._present.statements.proof_json import pruned

# Below a case that search could neither refute nor satisfy, a case has more facts, and is seldom easier.
# Only the last, which has them all, gets the whole effort again.
_SHARE_BETWEEN = 1 / 8
# The nominal seconds of a visit, for each formula and each closure that it looks at.
_WORK_OF_A_LOOK = 1e-6


class CasePoint:
    """A point, with what is known to hold there."""

    def __init__(self, point: list[Scalar], is_rational: bool, table: FormulaTable) -> None:
        self.point, self.is_rational = point, is_rational
        self._table, self._truths = table, dict[int, bool]()

    def satisfies(self, formula: Formula) -> bool:
        return self.meets(self._table.number(formula))

    def meets(self, number: int) -> bool:
        if number not in self._truths:
            formula = self._table.formulas[number]
            if isinstance(formula, Junction):
                combine = all if formula.kind == "and" else any
                self._truths[number] = combine(map(self.meets, self._table.parts[number]))
            else:
                self._truths[number] = holds_at(formula, self.point)
        return self._truths[number]


class _Case(NamedTuple):
    known: int
    latest: int  # what its last split has brought
    solution: CasePoint | None  # of the facts of a case above
    is_in_doubt: bool  # whether a case above was neither refuted nor satisfied


@dataclass
class _Split:
    case: _Case
    disjunction: int
    waiting: list[int]  # the places of the parts that are still to be closed; the last is the current one
    branches: dict[int, Closure] = field(default_factory=dict)


class Tree:
    """`focal` has the bits of the formulas that come from the goal."""

    def __init__(self, table: FormulaTable, translation: Translation, budget: Budget) -> None:
        self.focal = 0
        self._table, self._translation, self._budget = table, translation, budget
        self._closures: list[Closure] = []
        self._conjunctions: dict[int, tuple[Conjunction, dict[str, int]]] = {}
        self._solutions: dict[int, CasePoint] = {}
        self._own_facts: dict[str, list[int]] = {}
        self._alternatives: dict[int, int] = {}  # by an operation's place: that it is undefined, or defined
        self._undefined_bits = 0
        for definition in translation.definitions:
            its_meaning = meaning(definition, translation.ring)
            self._own_facts[definition.name] = list(map(table.number, its_meaning.facts))
            if its_meaning.condition is not None:
                alternative = table.number(known_of(its_meaning, is_defined=False))
                self._alternatives[translation.ring.names[definition.name]] = alternative
                self._undefined_bits |= 1 << table.parts[alternative][0]

    @property
    def searches(self) -> int:
        """How many conjunctions have been searched."""
        return len(self._conjunctions)

    def explore(
        self, known: int, effort: float, most_open: int, found: Callable[[CasePoint], bool]
    ) -> Closure | None:
        """One pass through the cases. It gives up at the end of the turn, or with so many cases left open.

        `found` gets each point at which all the formulas hold, and says whether the pass may end there.
        """
        case, splits = _Case(known, 0, None, False), list[_Split]()
        while True:
            outcome = self._visit(case, effort)
            if isinstance(outcome, _Split):
                splits.append(outcome)
            else:
                if isinstance(outcome, CasePoint) and found(outcome):
                    return None
                closure = None if isinstance(outcome, CasePoint) else outcome
                most_open -= closure is None
                closure = self._unwind(splits, closure)
                if not splits or not most_open:
                    return closure
            if self._budget.pauses():
                return None
            split = splits[-1]
            brought = self._table.brings[self._table.parts[split.disjunction][split.waiting[-1]]]
            case = split.case._replace(known=split.case.known | brought, latest=brought)

    def _unwind(self, splits: list[_Split], closure: Closure | None) -> Closure | None:
        """Hands the outcome of a case up, as far as a split that has a further case worth visiting."""
        while splits:
            split = splits[-1]
            place = split.waiting.pop()
            if closure is None and split.case.is_in_doubt:
                split.waiting.clear()
            elif closure is not None and not closure.needs & ~split.case.known:
                splits.pop()
                continue
            elif closure is not None:
                split.branches[place] = closure
            if split.waiting:
                return None
            closure = self._fork(splits.pop())
        return closure

    def _fork(self, split: _Split) -> Closure | None:
        parts = self._table.parts[split.disjunction]
        if len(split.branches) < len(parts):
            return None
        branches, needs = [split.branches[k] for k in range(len(parts))], 1 << split.disjunction
        for part, branch in zip(parts, branches):
            needs |= branch.needs & ~self._table.brings[part]
        self._closures.append(Fork(needs, split.disjunction, branches, 1 + sum(b.size for b in branches)))
        return self._closures[-1]

    def _visit(self, case: _Case, effort: float) -> Closure | CasePoint | _Split | None:
        table, known = self._table, case.known
        self._budget.charge(_WORK_OF_A_LOOK * (len(table.formulas) + len(self._closures)))
        if closure := self._closure_within(known):
            return closure
        live = self._live_parts(known)
        if (forced := self._forced(known, live)) is not None:
            return self._split(case, forced, live)
        solution = case.solution
        if solution is None or not all(map(solution.meets, members(known & table.fact_bits))):
            share = _SHARE_BETWEEN if case.is_in_doubt and live else 1
            outcome = self._searched(case, effort * share)
            if isinstance(outcome, Leaf):
                return outcome
            solution = outcome
        broken = [disjunction for disjunction in live if solution is None or not solution.meets(disjunction)]
        if not broken:
            return solution
        chosen = min(broken, key=lambda number: (not self.focal >> number & 1, len(live[number])))
        inherited = solution if solution and solution.is_rational else None
        return self._split(case._replace(solution=inherited, is_in_doubt=solution is None), chosen, live)

    def _split(self, case: _Case, disjunction: int, live: dict[int, list[int]]) -> _Split:
        """First come the parts that are closed already, then those that say that something is undefined."""
        parts = self._table.parts[disjunction]

        def rank(place: int) -> tuple[bool, bool, int]:
            return place in live[disjunction], not self._undefined_bits >> parts[place] & 1, place

        return _Split(case, disjunction, sorted(range(len(parts)), key=rank, reverse=True))

    def _closure_within(self, known: int) -> Closure | None:
        table = self._table
        for number in members(known & table.fact_bits):
            own = (f"fact {number}", table.facts[number])
            if table.false_bits >> number & 1 and (identity := falsehood(*own)):
                return Leaf(1 << number, Refutation([], identity), {own[0]: number})
            for other in members(known & table.clashes[number]):
                if identity := clash(own, (f"fact {other}", table.facts[other])):
                    names = {own[0]: number, f"fact {other}": other}
                    return Leaf(as_bits(names.values()), Refutation([], identity), names)
        serving = (closure for closure in self._closures if not closure.needs & ~known)
        return min(serving, key=lambda closure: closure.needs.bit_count(), default=None)

    def _live_parts(self, known: int) -> dict[int, list[int]]:
        """For each disjunction of which no part is known, the places of the parts that nothing closes yet."""
        table, excluded = self._table, self._table.false_bits
        for number in members(known & table.fact_bits):
            excluded |= table.clashes[number]
        lacking = {closure.needs & ~known for closure in self._closures}
        several = [bits for bits in lacking if bits.bit_count() > 1]
        excluded |= sum(bits for bits in lacking if bits.bit_count() == 1)

        def is_live(brought: int) -> bool:
            if brought & excluded:
                return False
            return brought.bit_count() == 1 or all(bits & ~brought for bits in several)

        live = {}
        for disjunction in members(known & ~table.fact_bits):
            brought = [table.brings[part] for part in table.parts[disjunction]]
            if all(bits & ~known for bits in brought):
                live[disjunction] = [place for place, bits in enumerate(brought) if is_live(bits)]
        return live

    def _forced(self, known: int, live: dict[int, list[int]]) -> int | None:
        """A disjunction with one part left; or that of an operation which a fact mentions.

        Until it is known whether the operation is defined, its variable is free, and search would be vain.
        """
        fewest = min(live, key=lambda number: len(live[number]), default=None)
        if fewest is None or len(live[fewest]) <= 1:
            return fewest
        undecided = {place: number for place, number in self._alternatives.items() if number in live}
        for number in members(known & self._table.fact_bits if undecided else 0):
            for place in sorted(variables_of(self._table.facts[number].polynomial) & undecided.keys()):
                return undecided[place]
        return None

    def _searched(self, case: _Case, effort: float) -> Leaf | CasePoint | None:
        facts = case.known & self._table.fact_bits
        if not facts:
            return CasePoint([ZERO] * self._translation.ring.context.nvars(), True, self._table)
        if facts in self._solutions:
            return self._solutions[facts]
        if facts not in self._conjunctions:
            self._conjunctions[facts] = self._conjunction(facts, case.latest)
        conjunction, names = self._conjunctions[facts]
        if (point := conjunction.solution(effort)) is not None:
            return self._solutions.setdefault(facts, CasePoint(point, True, self._table))
        if conjunction.irrational:
            return CasePoint(conjunction.irrational, False, self._table)
        if (found := conjunction.refutation(effort)) is None:
            return None
        refutation, used = pruned(found)
        leaf = Leaf(as_bits(names[name] for name in used), refutation, {name: names[name] for name in used})
        self._closures.append(leaf)
        return leaf

    def _conjunction(self, facts: int, latest: int) -> tuple[Conjunction, dict[str, int]]:
        definitions = [
            definition
            for definition in self._translation.definitions
            if not as_bits(self._own_facts[definition.name]) & ~facts
        ]
        names = {f"{d.name}.{k}": n for d in definitions for k, n in enumerate(self._own_facts[d.name], 1)}
        others = facts & ~as_bits(names.values())
        choices = (facts & latest & self._undefined_bits, facts & self.focal & ~self._undefined_bits, others)
        focus = (next(filter(None, choices), facts)).bit_length() - 1
        names = {f"fact {number}": number for number in members(others | 1 << focus)} | names
        given = {name: self._table.facts[number] for name, number in names.items()}
        return Conjunction(given, f"fact {focus}", definitions, self._translation, self._budget), names
