"""The tactics that replay a proof, step for step. The goal is False wherever something is being refuted."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import count
from typing import NamedTuple, TypeAlias

from flint import fmpq_mpoly

from exactfr._algebra.polynomials import natural_order, primitive
from exactfr._kernel.statements.formulas import denial, negation
from exactfr._kernel.statements.proof import Case, Elimination, Fact, Formula, Junction, Proof, Refutation
from exactfr._kernel.statements.syntax import Compound, Proposition, Relation, Term
from exactfr._present.statements.coq import coq_terms
from exactfr._present.statements.coq.coq_identities import Contradiction, LabelledFact
from exactfr._present.statements.coq.coq_polynomials import LONGEST_POWER, as_expression
from exactfr._present.statements.coq.tables import Tables
from exactfr._present.statements.replay import Replay, names_in

_CASES = {">=": "if_nonnegative", ">": "if_positive", "=": "if_zero", "!=": "if_nonzero"}
_FORMS = {">=": "0 <= {}", ">": "0 < {}", "=": "{} = 0", "!=": "{} <> 0"}
# For a connective that is true or false: the lemma that makes it a pair or a choice, if it needs one;
# and whether its first part and the rest are then true.
_OPENINGS = {
    ("and", True): ("", True, True),
    ("and", False): ("not_and_or", False, False),
    ("or", True): ("", True, True),
    ("or", False): ("not_or_and", False, False),
    ("->", True): ("imply_to_or", False, True),
    ("->", False): ("imply_to_and", True, False),
}
_SOME_RELATION = Relation(Term("number"), "=", Term("number"))  # where only the connectives around it matter


class _Held(NamedTuple):
    """A term of Coq that proves a proposition of this shape, or its negation; and what the checker knows."""

    proof: str
    shape: Proposition
    is_true: bool
    formula: Formula


_Context: TypeAlias = dict[str, LabelledFact | _Held]


class Script:
    def __init__(self, proof: Proof) -> None:
        self.tables = Tables()
        self.is_classical = False  # whether the lines so far need the lemmas of Classical_Prop
        self._proof, self._replay = proof, Replay(proof)
        self._ring = self._replay.ring
        self._statement = coq_terms.in_coq_terms(proof.statement, self._ring)
        self._variables = sorted(proof.statement.variables, key=natural_order)
        self._names = {name: coq_terms.name_in_the_script(name, k) for name, k in self._ring.names.items()}
        self._numbers = count(1)

    def theorem(self) -> str:
        names = {
            name: coq_terms.name_in_the_theorem(name, self._ring.names[name]) for name in self._variables
        }
        binder = f"forall {' '.join(names.values())} : R,\n  " if names else ""
        return binder + coq_terms.CoqNotation(names).implication(self._statement, " ->\n  ")

    def lines(self) -> Iterator[str]:
        if self._variables:
            yield f"intros {' '.join(self._names[name] for name in self._variables)}."
        yield from self._naming()
        yield from self._replacing()
        context: _Context = {}
        yield from self._hypotheses(context)
        for name in self._replay.meanings:
            yield from self._definition(context, name)
        claims = zip(self._replay.denials, self._proof.refutations)
        yield from self._goal(context, self._statement.goal, claims)

    # From the statement as it was typed, to polynomials

    def _naming(self) -> Iterator[str]:
        """For each defined variable, is_k says what it stands for, and about_k what is known of it."""
        for name, operation, operands in self._proof.definitions:
            k = self._ring.names[name]
            arguments = [f"({self._polynomial(operand)})" for operand in operands]
            if operation == "root":
                index = int(operands[1].leading_coefficient().p)
                arguments = [_split_exponent(index), arguments[0], "eq_refl eq_refl"]
            lemma = f"name_{operation} {' '.join(arguments)}"
            yield f"pose proof ({lemma}) as ({self._names[name]} & is_{k} & about_{k})."

    def _replacing(self) -> Iterator[str]:
        """Each term that is not plain arithmetic becomes a variable, and that variable gets its value."""
        skeleton = coq_terms.Skeleton(self._names, self._ring)
        plain = skeleton.implication(self._statement, " -> ")
        if not skeleton.replaced:
            return
        yield "refine ((_ :"
        for text, (variable, _) in skeleton.replaced.items():
            yield f"  forall {variable}, {variable} = {text} ->"
        yield f"  {plain}){' _ eq_refl' * len(skeleton.replaced)})."
        for _, term in skeleton.replaced.values():
            yield self._replacement(term)

    def _replacement(self, term: Term) -> str:
        if coq_terms.multiplies_many_fractions(term, self._ring):
            unit, whole = primitive(self._ring.expand(term))
            expanded = f"{unit.p} * ({self._polynomial(whole)}) / {unit.q}"
            return f"refine (replaced ({expanded}) _ _); [clear; field; lra |]."
        if term.head == "power" and (exponent := term.operands[1].text).isdigit():
            return f"refine (replaced _ (power_is _ {_split_exponent(int(exponent))} eq_refl) _)."
        value = self._ring.expand(term)
        if term.head == "number":
            return f"refine (replaced ({self._polynomial(value)}) _ _); [clear; lra |]."
        if value.is_constant():
            return f"refine (replaced _ (inverse_is _ ({self._polynomial(value)}) _) _); [clear; lra |]."
        operands = 2 if term.head in ("min", "max") else 1
        equation = f"is_{value.degrees().index(1)}{' _ _' * operands}"
        return f"refine (replaced _ ({equation}) _); [{'clear; lra | ' * operands}]."

    # What is known at the start

    def _hypotheses(self, context: _Context) -> Iterator[str]:
        given: list[tuple[str, Proposition]] = []

        def pattern(hypothesis: Proposition) -> str:
            if isinstance(hypothesis, Compound) and hypothesis.connective == "and":
                return f"({' & '.join(map(pattern, hypothesis.parts))})"
            given.append((f"given_{len(given) + 1}", hypothesis))
            return given[-1][0]

        if patterns := " ".join(map(pattern, self._statement.hypotheses)):
            yield f"intros {patterns}."
        for (label, shape), (name, formula) in zip(given, self._replay.hypotheses.items()):
            yield from self._learn(context, name, _Held(label, shape, True, formula))

    def _definition(self, context: _Context, name: str) -> Iterator[str]:
        about = f"about_{self._ring.names[name]}"
        condition, facts = self._replay.meanings[name]
        shape = Compound("and", (_SOME_RELATION,) * len(facts))
        if name in self._replay.undefined:
            shape = Compound("->", (_SOME_RELATION, Compound("and", (_SOME_RELATION, *shape.parts))))
            about = f"(fun defined => conj defined ({about} defined))"
        elif condition is not None:
            yield f"lapply {about}; [clear {about}; intro {about} |]. 2: {{"
            yield from _indented(self._relation(context, denial(condition), self._proof.conditions[name]))
            yield "}"
        yield from self._learn(context, name, _Held(about, shape, True, self._replay.known_of(name)))

    def _goal(
        self, context: _Context, goal: Proposition, claims: Iterator[tuple[Formula, Refutation]]
    ) -> Iterator[str]:
        if isinstance(goal, Compound) and goal.connective == "and":
            for part in goal.parts[:-1]:
                yield from ["split. {", *_indented(self._goal(context, part, claims)), "}"]
            yield from self._goal(context, goal.parts[-1], claims)
            return
        supposed, refutation = next(claims)
        if isinstance(goal, Relation) and isinstance(supposed, Fact):
            yield from self._relation(context, supposed, refutation)
        else:
            yield f"apply {self._classical('NNPP')}; intro denial."
            yield from self._refuted(context, "denial", _Held("denial", goal, False, supposed), refutation)

    def _relation(self, context: _Context, its_denial: Fact, refutation: Refutation) -> Iterator[str]:
        """Proves a relation, which needs no axiom of logic."""
        yield f"{self._split('denial', its_denial)}; [exfalso | clear - denial; lra]."
        yield from self._refutation(context | {"denial": LabelledFact("denial", its_denial)}, refutation)

    # Refutations

    def _refuted(self, context: _Context, name: str, held: _Held, refutation: Refutation) -> Iterator[str]:
        context = dict(context)
        yield from self._learn(context, name, held)
        yield from self._refutation(context, refutation)

    def _refutation(self, context: _Context, refutation: Refutation) -> Iterator[str]:
        for step in refutation.cases:
            if not isinstance(step, Elimination):
                yield from self._case(context, step)
                continue
            disjunction = context[step.disjunction]
            assert isinstance(disjunction, _Held) and isinstance(disjunction.formula, Junction)
            if isinstance(disjunction.shape, Compound):
                yield from self._elimination(context, step, disjunction)
                continue
            # The other parts say that an operation is undefined. In Coq, the relation holds even then.
            relation = disjunction._replace(formula=disjunction.formula.parts[0])
            yield from self._learn(context, f"{step.disjunction}.1", relation)
            if step.refutations[0] is not None:
                yield from self._refutation(context, step.refutations[0])
                return
        facts = {k: x for k in names_in(refutation.identity) if isinstance(x := context[k], LabelledFact)}
        contradiction = Contradiction(refutation.identity, facts, self._ring.context.constant(1))
        yield from contradiction.lines(list(self._names.values()), self.tables)

    def _case(self, context: _Context, case: Case) -> Iterator[str]:
        name, supposed, inner = case
        label = self._label("case")
        if isinstance(supposed, Fact):
            yield f"{self._split(label, supposed)}. {{"
            yield from _indented(self._refutation(context | {name: LabelledFact(label, supposed)}, inner))
            yield "}"
            context[name] = LabelledFact(label, denial(supposed), ">" in supposed.sign)
            return
        forms = [self._form(fact) for fact in supposed.parts if isinstance(fact, Fact)]
        shape = Compound("and", (_SOME_RELATION,) * len(forms))
        conjunction = " /\\ ".join(forms)
        yield f"assert ({label} : ~ ({conjunction})). {{"
        yield f"  intro {label}."
        yield from _indented(self._refuted(context, name, _Held(label, shape, True, supposed), inner))
        yield "}"
        yield from self._learn(context, name, _Held(label, shape, False, negation(supposed)))

    def _elimination(self, context: _Context, step: Elimination, disjunction: _Held) -> Iterator[str]:
        """The part that is left waits, as the first of two goals, while those after it are refuted."""
        closing = []
        for k, ((opening, part), inner) in enumerate(zip(self._parts(disjunction), step.refutations), 1):
            name = f"{step.disjunction}.{k}"
            if inner is None:
                left = name, part
                if opening:
                    yield f"{opening} 2: {{"
                    closing = ["}"]
            elif opening:
                yield from [f"{opening} {{", *_indented(self._refuted(context, name, part, inner)), "}"]
            else:
                yield from self._refuted(context, name, part, inner)
        yield from closing
        yield from self._learn(context, *left)

    def _learn(self, context: _Context, name: str, held: _Held) -> Iterator[str]:
        """A conjunction is taken apart, and a fact is restated if an identity uses it."""
        while isinstance(held.shape, Compound) and held.shape.connective == "not":
            proof = held.proof if held.is_true else f"({self._classical('NNPP')} _ {held.proof})"
            held = _Held(proof, held.shape.parts[0], not held.is_true, held.formula)
        if isinstance(held.formula, Fact):
            if name in self._replay.mentioned:
                context[name] = LabelledFact(label := self._label("fact"), held.formula)
                form = self._form(held.formula)
                yield f"assert ({label} : {form}) by (generalize {held.proof}; clear; lra)."
        elif held.formula.kind == "or":
            context[name] = held
        else:
            for k, (opening, part) in enumerate(self._parts(held), 1):
                yield from [opening] if opening else []
                yield from self._learn(context, f"{name}.{k}", part)

    def _parts(self, held: _Held) -> Iterator[tuple[str, _Held]]:
        """Each part, after the tactic that takes it from the rest. The last is the rest, and needs none."""
        proof, shape, is_true, formula = held
        assert isinstance(shape, Compound) and isinstance(formula, Junction)
        if shape.connective == "<->":  # which Coq defines as two implications
            shape = Compound("and", (Compound("->", shape.parts), Compound("->", shape.parts[::-1])))
        lemma, first_is_true, rest_is_true = _OPENINGS[shape.connective, is_true]
        for its_shape, its_formula in zip(shape.parts[:-1], formula.parts):
            source = f"({self._classical(lemma)} _ _ {proof})" if lemma else proof
            first, proof = self._label("part"), self._label("rest")
            pattern = f"{first} | {proof}" if formula.kind == "or" else f"{first} {proof}"
            yield f"pose proof {source} as [{pattern}].", _Held(first, its_shape, first_is_true, its_formula)
        yield "", _Held(proof, shape.parts[-1], rest_is_true, formula.parts[-1])

    # Words

    def _classical(self, lemma: str) -> str:
        self.is_classical = True
        return lemma

    def _label(self, word: str) -> str:
        return f"{word}_{next(self._numbers)}"

    def _split(self, label: str, fact: Fact) -> str:
        polynomial = self._polynomial(primitive(fact.polynomial)[1])
        return f"refine ({_CASES[fact.sign]} ({polynomial}) _ _); intro {label}"

    def _form(self, fact: Fact) -> str:
        return _FORMS[fact.sign].format(self._polynomial(primitive(fact.polynomial)[1]))

    def _polynomial(self, polynomial: fmpq_mpoly) -> str:
        return as_expression(polynomial, list(self._names.values()))


def _split_exponent(exponent: int) -> str:
    """n, k, q and r, for n = k·q + r."""
    times, rest = divmod(exponent, LONGEST_POWER)
    return f"{exponent} {LONGEST_POWER if times else 0} {times} {rest}"


def _indented(lines: Iterable[str]) -> list[str]:
    return [f"  {line}" for line in lines]
