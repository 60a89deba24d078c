"""The cases of a whole statement, turn by turn: for a proof, or for a better counterexample."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence

from flint import fmpq

from exactfr._kernel.arithmetic.field import Scalar, approximate
from exactfr._kernel.statements.formulas import consequences, denial, denials_of, hypotheses_of
from exactfr._kernel.statements.proof import Fact, Formula, Junction, Proof, Refutation
from exactfr._kernel.statements.rules import known_of, meaning
from exactfr._polynomials.agenda import Budget
from exactfr._polynomials.statements.cases.closures import Assembly, Closure
from exactfr._polynomials.statements.cases.formula_table import FormulaTable, as_bits, members
from exactfr._polynomials.statements.cases.summaries import likely_summaries, variables_in
from exactfr._polynomials.statements.cases.tree import CasePoint, Tree
from exactfr._polynomials.statements.translation import Translation

# Cases that a pass may leave open before it ends. A false case may lie behind hard ones, so this grows.
_OPEN_AT_FIRST, _MORE_OPEN_A_TURN = 3, 2
# Conjunctions after which the cases look too many, and disjunctions are summed up. Most proofs need fewer.
_SEARCHES_BEFORE_SUMMARIES = 30
_EFFORT_FOR_A_SUMMARY = 0.004  # enough for linear reasoning, and for products of two facts
# The nominal seconds of a search for a better counterexample, once a point shows that no proof can come.
_LAST_WORK = 2
_BITS = 64  # of an irrational number, to find the integer nearest to it


class _Cases:
    def __init__(self, translation: Translation, budget: Budget) -> None:
        self._translation, self._budget = translation, budget
        self._table = FormulaTable()
        self._tree = Tree(self._table, translation, budget)
        meanings = {d.name: meaning(d, translation.ring) for d in translation.definitions}
        self._undefined = {name: denial(its.condition) for name, its in meanings.items() if its.condition}
        self._definitions = {name: known_of(its, is_defined=False) for name, its in meanings.items()}

    def _brought_by(self, formulas: Collection[Formula]) -> int:
        return self._table.brings[self._table.number(Junction("and", list(formulas)))]

    def _focus_on(self, formula: Formula) -> None:
        self._tree.focal = self._table.holds[self._table.number(formula)]


class CaseProver(_Cases):
    """No operation is known to be defined, so a point that it finds may be one where the statement is not."""

    def __init__(self, translation: Translation, budget: Budget) -> None:
        super().__init__(translation, budget)
        statement, ring = translation.statement, translation.ring
        self._given = hypotheses_of(statement, ring, self._undefined) | self._definitions
        self._denials = denials_of(statement, ring, self._undefined)
        self._refutations: dict[int, Refutation] = {}
        self._summaries: dict[tuple[int, int], dict[int, Closure]] = {}  # by a disjunction and its facts

    def rounds(self) -> Iterator[Proof | CasePoint | None]:
        """After each turn, a proof or a point, either of which ends the search, or else None."""
        solutions: list[CasePoint] = []

        def keep(solution: CasePoint) -> bool:
            solutions.append(solution)
            return True

        self._budget.note("cases")
        self._budget.note("a search for counterexamples")
        for turn, effort in enumerate(self._budget.efforts()):
            for k, supposed in enumerate(self._denials):
                if k in self._refutations or solutions:
                    continue
                given = self._given | {"denial": supposed}
                known = self._brought_by(given.values())
                summaries = self._summed_up(known)
                known |= as_bits(summaries)
                self._focus_on(supposed)
                if closure := self._tree.explore(
                    known, effort, _OPEN_AT_FIRST + _MORE_OPEN_A_TURN * turn, keep
                ):
                    self._refutations[k] = Assembly(self._table, given).refutation(summaries, closure)
            if solutions or len(self._refutations) == len(self._denials):
                yield solutions[0] if solutions else self._proof()
                return
            yield None

    def _proof(self) -> Proof:
        statement, ring, definitions, *_ = self._translation
        return Proof(
            statement, ring, definitions, {}, [found for _, found in sorted(self._refutations.items())]
        )

    def _summed_up(self, known: int) -> dict[int, Closure]:
        """Facts that follow from one known disjunction each, with the closures of their denials, in order."""
        found: dict[int, Closure] = {}
        if self._tree.searches < _SEARCHES_BEFORE_SUMMARIES:
            return found
        for disjunction in members(known & ~self._table.fact_bits):
            if (key := (disjunction, self._facts_about(disjunction, known))) not in self._summaries:
                self._summaries[key] = dict(self._summaries_of(*key))
            found |= {
                number: closure for number, closure in self._summaries[key].items() if number not in found
            }
            known |= as_bits(self._summaries[key])
        return found

    def _facts_about(self, disjunction: int, known: int) -> int:
        """The known facts that have no variable but the disjunction's."""
        table, own = self._table, variables_in(self._table, disjunction)
        return as_bits(
            number for number in members(known & table.fact_bits) if variables_in(table, number) <= own
        )

    def _summaries_of(self, disjunction: int, facts: int) -> Iterator[tuple[int, Closure]]:
        """A candidate that follows from the facts and the earlier summaries would add nothing."""
        table, budget = self._table, Budget(_LAST_WORK)  # whose turn does not end
        if table.formulas[disjunction] in self._definitions.values():
            return
        tree, tried, solutions = Tree(table, self._translation, budget), set[int](), list[CasePoint]()

        def keep(solution: CasePoint) -> bool:
            solutions.append(solution)
            return True

        for fact in likely_summaries(table, disjunction):
            number = table.number(fact)
            if number in tried or not all(solution.meets(number) for solution in solutions):
                continue
            tried.add(number)
            tree.focal = 1 << table.number(denial(fact))
            closure = tree.explore(facts | tree.focal | 1 << disjunction, _EFFORT_FOR_A_SUMMARY, 1, keep)
            if closure and closure.needs >> disjunction & 1:
                facts |= 1 << number
                yield number, closure
        self._budget.charge(budget.spent)


class CounterexampleSearch(_Cases):
    """It looks only where the statement is false for certain, and where some variables are integers."""

    def __init__(self, translation: Translation, budget: Budget, integers: Collection[str]) -> None:
        super().__init__(translation, budget)
        statement, ring = translation.statement, translation.ring
        self._places = sorted(ring.names[name] for name in integers)
        self._negations: dict[int, Formula] = {}
        # A proposition is true for certain where what would follow from its falsity fails.
        true = [self._negation(consequences(h, ring, self._undefined).if_false) for h in statement.hypotheses]
        false = self._negation(consequences(statement.goal, ring, self._undefined).if_true)
        self._known = self._brought_by([*true, *self._definitions.values(), false])
        self._focus_on(false)

    def _negation(self, formula: Formula) -> Formula:
        """Each part is negated once, since nested equivalences share theirs."""
        if (number := self._table.number(formula)) not in self._negations:
            if isinstance(formula, Fact):
                self._negations[number] = denial(formula)
            else:
                parts = list(map(self._negation, formula.parts))
                self._negations[number] = Junction("or" if formula.kind == "and" else "and", parts)
        return self._negations[number]

    def points(self) -> Iterator[list[Scalar]]:
        """Ever better ones: the last is rational, if any is."""
        until, solutions = self._budget.spent + _LAST_WORK, list[CasePoint]()

        def keep(solution: CasePoint) -> bool:
            solutions.append(solution)
            return solution.is_rational or self._cut(solution.point) is not None

        for turn, effort in enumerate(self._budget.efforts()):
            while self._budget.spent < until:
                solutions.clear()
                if self._tree.explore(self._known, effort, _OPEN_AT_FIRST + _MORE_OPEN_A_TURN * turn, keep):
                    return
                if not solutions:
                    break
                if (cut := self._cut(solutions[-1].point)) is not None:
                    self._known |= self._brought_by([cut])
                    continue
                yield solutions[-1].point
                if solutions[-1].is_rational:
                    return
                break
            else:
                return

    def _cut(self, point: Sequence[Scalar]) -> Formula | None:
        """A disjunction that holds at every integral point and fails at this one, unless it is integral."""
        for place in self._places:
            if not isinstance(value := point[place], fmpq) or value.q != 1:
                gap = (
                    self._translation.ring.context.gen(place)
                    - (approximate(value, _BITS) + fmpq(1, 2)).floor()
                )
                return Junction("or", [Fact(gap, "="), Fact(-gap - 1, ">="), Fact(gap - 1, ">=")])
        return None
