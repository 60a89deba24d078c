"""Every lemma that a move makes must pass the checker, even on a route that is given up."""

import random
from math import prod

import pytest
from flint import fmpq

from exactfr._kernel.limits import DEFAULT_LIMITS
from exactfr._kernel.statements.expansion import context
from exactfr._kernel.statements.proof import Fact
from exactfr._polynomials.agenda import Budget
from exactfr._polynomials.lemmas import Lemmas
from exactfr._polynomials.solutions.cells import quick_point
from exactfr._polynomials.statements.bisection import Bisection
from exactfr._polynomials.statements.derivation import Derivation
from exactfr._polynomials.statements.findings import findings
from exactfr._polynomials.statements.relevance import with_fewer_facts
from exactfr._polynomials.tuning import costs


def check(facts, refutation):
    """The checker's two rules, written again."""
    facts, opposite = dict(facts), {">=": ">", ">": ">=", "=": "!=", "!=": "="}
    for name, (p, sign), inner in refutation.cases:
        check(facts | {name: (p, sign)}, inner)
        facts[name] = (-p if ">" in sign else p, opposite[sign])

    def product(names, *signs):
        assert all(facts[name][1] in signs for name in names)
        return prod(facts[name][0] ** (1 + (facts[name][1] == "!=")) for name in names)

    positive, squares, multiples = refutation.identity
    assert all(weight > 0 for weight, _, _ in squares)
    terms = [weight * base**2 * product(names, ">", ">=", "!=") for weight, base, names in squares]
    assert product(positive, ">", "!=") + sum(terms) + sum(q * product([k], "=") for q, k in multiples) == 0


def derivation(facts):
    named = {f"H{k}": fact for k, fact in enumerate(facts)}
    return Derivation({k: k for k in named}, list(named)[-1], {}, {}, [], facts=named, budget=Budget())


def random_statement(rng):
    """A cyclic sum of roots and fractions against a constant or a polynomial. It may well be false."""

    def form():
        return "(" + " + ".join(rng.sample(["A", "2*B", "C", "A*B", "1", "3*C^2"], rng.randint(1, 2))) + ")"

    root = rng.choice(["sqrt({})", "sqrt({})", "({})^(1/3)", "({})^(2/3)"])
    shape = rng.choice(["{0}", "{1}*{0}", "{1}/{0}", "{0}/{1}"])
    term = shape.format(root.format(rng.choice([form(), f"{form()}/{form()}"])), form())
    turns = ["abc", "bca", "cab"][: rng.randint(1, 3)]
    total = " + ".join(term.translate(str.maketrans("ABC", turn)) for turn in turns)
    other = rng.choice(["1", "(a + b + c)", "sqrt(a*b + c)", "sqrt(2)"])
    goal = rng.choice([f"{total} >= {other}/9", f"{total} < 9*{other}", f"{total} <= 30*{other}"])
    sign = ">" if "/(" in term or "/s" in term else rng.choice([">", ">="])
    extra = rng.choice(
        ["a + b + c = 3", "a*b*c = 1", "a*b + b*c + c*a = a + b + c", "a >= b", "(c - 2)^2 <= 0"]
    )
    return goal, [f"{v} {sign} 0" for v in "abc"] + [extra]


@pytest.mark.parametrize("seed", range(6))
def test_all_lemmas_about_roots_and_equations_hold(seed, monkeypatch):
    conclude, count = Lemmas.conclude, []

    def checked(self, name, claim, proof):
        conclude(self, name, claim, proof)
        _, case, refutation = self.lemmas[-1]
        if name not in getattr(self, "left_open", ()):
            check(self.facts | {name: case}, refutation)
            count.append(name)
        return name

    monkeypatch.setattr(Lemmas, "conclude", checked)
    monkeypatch.setattr(costs, "DEFAULT_LIMIT", 0.4)
    monkeypatch.setattr(costs, "LEAST_FOR_MOVE", 0)
    monkeypatch.setattr(
        "exactfr._polynomials.solutions.solution_search.SolutionSearch.advance", lambda *_: None
    )
    assert list(findings(*random_statement(random.Random(seed)), None, DEFAULT_LIMITS)) and count


@pytest.mark.parametrize("seed", range(40))
def test_one_variable_is_decided(seed):
    """The facts share factors, so they touch at rational and irrational points."""
    rng, (x,) = random.Random(seed), context(1).gens()
    factors = rng.sample(
        [x - 1, 3 * x + 2, x**2 - 2, x**3 - 3 * x + 1, x**2 + x + 1, x**2 - 2 - fmpq(1, 10**6)], 4
    )
    signs = [">", ">=", ">", ">=", "=", "!="]
    facts = [
        Fact(prod(rng.choices(factors, k=rng.randint(1, 3)), start=rng.choice([1, -1])), rng.choice(signs))
        for _ in range(4)
    ]
    known = derivation(facts)
    refutation = Bisection(known).advance(100)
    assert (refutation is None) == (quick_point(facts, Budget()) is not None)
    if refutation:
        check(known.facts, refutation)


def test_hypotheses_that_do_not_matter_are_set_aside():
    a, b, c, d, e = context(5).gens()
    idle = [c - a * b - d**3, d * e - c**2 - 1, e + c * a - 3, c**3 - e * b, d - b]
    needed = [Fact(1 - a**2 - b**2, ">="), Fact(a**3 * b - fmpq(1, 2), ">")]
    known = derivation([*(Fact(p, ">") for p in idle), *needed])
    assert list(with_fewer_facts(known).rest.working_facts().values()) == needed
