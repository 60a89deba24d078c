"""Statements of each kind that search knows. sympy confirms counterexamples, and Coq the proofs."""

import random
import re
import time
from itertools import combinations, count, product
from math import prod

import pytest
import sympy
from coq_runs import compile_statements
from flint import fmpq
from plain_proof_checker import accepts

from exactfr import prove
from exactfr._kernel.statements.expansion import context
from exactfr._kernel.statements.proof import Fact
from exactfr._polynomials.agenda import Budget
from exactfr._polynomials.identities.attempts import Attempt, Attempts
from exactfr._polynomials.identities.fact_system import FactSystem
from exactfr._polynomials.identities.identity_search import refute
from exactfr._polynomials.identities.symmetries import symmetries_of
from exactfr._polynomials.identities.templates import Reach, Templates

POSITIVE = "a > 0; b > 0; c > 0"
TRUE = {
    "linear": "2*x + y < 1; x > 3 |- y < -5",
    "linear_by_a_hair": "x >= 1 + 1/10^30; y >= x |- y > 1",
    "product": "1 <= x <= 2; 1 <= y <= 3 |- 2*y + x <= x*y + 5",
    "tight_squares": "|- (a^2 + b^2 + c^2)^2 >= 3*(a^3*b + b^3*c + c^3*a)",
    "tiny_margin": "|- x^4 - 4*x^2 + 4 + 1/10^30 > 0",
    "tiny_cross_term": "|- x^2 - 2*x*y*(1 - 1/10^20) + y^2 >= 0",
    "irrational_zeros": "|- (x^2 - 2)^2*(x^2 + y^2 + 1) + (y - x)^2 >= 0",
    "only_irrational_squares": "|- x^4 + x*y^3 + y^4 - 3*x^2*y - 4*x*y^2 + 2*x^2 + x + y + 1 >= 0",
    "vanishing_multiplier": "|- x^4*y^2 + y^4*z^2 + z^4*x^2 >= 3*x^2*y^2*z^2",
    "far_box": "100 <= x <= 101; 50 <= y <= 51 |- (x - 100)^3*(y - 50) <= 101/100",
    "schur": "a >= 0; b >= 0; c >= 0 |- a^3 + b^3 + c^3 + 3*a*b*c >= a*b*(a + b) + b*c*(b + c) + c*a*(c + a)",
    "triangle": "a + b > c; b + c > a; c + a > b |- a/(b + c) + b/(c + a) + c/(a + b) < 2",
    "product_one": f"{POSITIVE}; a*b*c = 1 |- 1/(1 + a + b) + 1/(1 + b + c) + 1/(1 + c + a) <= 1",
    "roots": "a >= 0; b >= 0; c >= 0; a + b + c = 1 |- sqrt(a) + sqrt(b) + sqrt(c) <= sqrt(3)",
    "nested_roots": "|- sqrt(3 + 2*sqrt(2)) = 1 + sqrt(2)",
    "nested_fractions": "2 <= a |- 1 < 1/(1 - 1/a) <= 2",
    "unknown_sign": "b != 0; d != 0 |- a/b + c/d = (a*d + b*c)/(d*b)",
    "unknown_sign_squared": "x != 0 |- (x + 1/x)^2 >= 4",
    "negative_denominator": "a < 0; b < a |- 1/a < 1/b",
    "later_definition_first": "1/x < 5; x >= sqrt(2) |- x > 1",
    "pieces": "|- abs(max(a, b) - max(c, d)) <= max(abs(a - c), abs(b - d))",
    "pieces_of_products": "|- abs(a*b) = abs(a)*abs(b)",
    "equations": "a*x + b*y = 3; a*x^2 + b*y^2 = 7; a*x^3 + b*y^3 = 16; a*x^4 + b*y^4 = 42"
    "|- a*x^5 + b*y^5 = 20",
    "real_equation": "a^3 = b^3 |- a = b",
    "cancelling": "a != 0; b != 0; a != b; a + 2/a = b + 2/b |- a*b = 2",
    "nonzero_goal": "x > 0 |- x^3 + x + 1 != 0",
    "high_power": "x > -1 |- (1 + x)^15 >= 1 + 15*x",
    "telescoping": "0 <= a <= 1; 0 <= b <= 1; 0 <= c <= 1; 0 <= d <= 1; 0 <= e <= 1 |- a*b*c*d*e <= 1",
    "bounded_pieces": "abs(x - 1) < 1/2; max(x, y) <= 3 |- min(x, 4 - y) > 1/2",
    "holder": f"{POSITIVE}; a + b + c = 1 |- a/sqrt(a + 2*b) + b/sqrt(b + 2*c) + c/sqrt(c + 2*a) >= 1",
    "holder_strictly": f"{POSITIVE} |- sqrt((a + b)/c) + sqrt((b + c)/a) + sqrt((c + a)/b) > 3*sqrt(3/2)",
    "cauchy": f"{POSITIVE}"
    "|- a/sqrt((a + b)*(a + c)) + b/sqrt((b + c)*(b + a)) + c/sqrt((c + a)*(c + b)) <= 3/2",
    "tangents": "|- sqrt(a^2 + b^2) + sqrt(b^2 + c^2) + sqrt(c^2 + a^2) >= sqrt(2)*(a + b + c)",
    "monotone_powers": "0 <= a <= b; b < 1 |- a^641 < b^641 + 1 - b^64",
    "falling_powers": "0 < x < 1 |- x^700 < x^300",
    "signs_of_powers": "a < 0 |- a^641 < b^1000",
    "taylor": "0 < x < 314/100 |- x - x^3/6 + x^5/120 - x^7/5040 + x^9/362880 > 0",
    "derived_ranges": "s^2 + c^2 = 1; 100 <= x <= 120 |- (10^15 + x^2)*x^2*(3 + s*c^3 + s) > 10^19",
    "many_variables": " + ".join(f"x{k}^2" for k in range(9))
    + " < 1 |- "
    + "*".join(f"x{k}" for k in range(9))
    + " < 1",
    "one_value": "(x - 2)*(2 - x) >= 0; y >= 0 |- sqrt(y^2 + x*y + 1) = y + x/2",
    "homogeneous": f"{POSITIVE}; a*b*c = 1"
    "|- a*b/(a^5 + b^5 + a*b) + b*c/(b^5 + c^5 + b*c) + c*a/(c^5 + a^5 + c*a) <= 1",
    "roots_as_variables": "x > 1; y > 1; 1/x + 1/y = 1 |- sqrt(x - 1) + sqrt(y - 1) <= sqrt(x + y)",
    "roots_of_products": "a >= 0; b >= 0; c >= 0; d >= 0 |- sqrt(a*b) + sqrt(c*d) <= sqrt((a + c)*(b + d))",
    "raised": f"{POSITIVE} |- ((a + b)*(b + c)*(c + a)/8)^(1/3) >= sqrt((a*b + b*c + c*a)/3)",
    "cube_roots": f"{POSITIVE}; a + b + c = 3 |- (a*b + 7)^(1/3) + (b*c + 7)^(1/3) + (c*a + 7)^(1/3) <= 6",
    "weights": f"{POSITIVE} |- sqrt(2*a/(a + b)) + sqrt(2*b/(b + c)) + sqrt(2*c/(c + a)) <= 3",
    "no_variables": "|- 1 < 2",
}
ONLY_OURS = {
    "contradiction": "x^2 + y^2 <= 1; x + y > 3/2 |- false",
    "names": "R > 0; S > 0; at > 0; fun > 0; H1 > 0; t1 > 0; α > 0; д > 0; sqrt >= 0; _ > 0;"
    "nil > 0; weak > 0; lra > 0 |- R*S*at*fun/H1 + t1 + α + д + sqrt(sqrt) + _ + nil + weak + lra > 0",
    "notation": "x > 0 |- x^-2 + x^(1 + 1)/(y - y + 1) + 0.5 + 1e-3 + .25 + ¼"
    ">= -(-2)*1.5 - 2^3 + min(x, 0, y)",
}
FALSE = {
    "by_a_hair": "|- (x^2 - 2)^2 + (y^2 - 3)^2 >= 1/10^20",
    "on_a_curve": "|- (y - x^3 - 1/7)^2 + (z - x*y)^2 > 0",
    "far_out": "|- (x*y - 3)^2 + x^2 > 1/10^10",
    "on_a_short_arc": "x^2 + y^2 = 1 |- x + 2*y <= 2236067977/10^9",
    "at_equality": f"{POSITIVE} |- a/(b + c) + b/(a + c) + c/(a + b) > 3/2",
    "only_on_the_diagonal": f"{POSITIVE}; a + b + c = 1 |- sqrt(a) + sqrt(b) + sqrt(c) < sqrt(3)",
    "with_a_root": "x >= 0 |- sqrt(x) <= x",
    "with_pieces": "|- abs(a - b) <= abs(a) - abs(b) + 5",
    "second_sign": "0 <= x <= 2 |- 0 <= x^2 <= 2*x - 1/1000*x",
    "where_defined": "|- 1/x > 0",
    "points_on_a_sphere": "; ".join(
        [f"{v}x^2 + {v}y^2 + {v}z^2 = 1" for v in "abcdefg"]
        + [f"{u}x*{v}x + {u}y*{v}y + {u}z*{v}z <= 1/2" for u, v in combinations("abcdefg", 2)]
    )
    + "|- 0 > 1",
    "a_matrix_and_its_inverse": "; ".join(
        f"{u}a*a{v} + {u}b*b{v} + {u}c*c{v} = {int(u == v.lower())}; {u}a + {u}b > 2*{u}c > 0; a{v} != b{v}"
        for u, v in product("pqr", "PQR")
    )
    + "|- aP*bQ <= cR",
}


def split(statement):
    hypotheses, goal = statement.split("|-")
    return goal.strip(), [text.strip() for text in hypotheses.split(";") if text.strip()]


@pytest.fixture(scope="module")
def verdicts():
    return {name: prove(*split(statement)) for name, statement in (TRUE | ONLY_OURS).items()}


@pytest.mark.parametrize("name", TRUE)
def test_a_true_statement_gets_a_proof_that_a_second_checker_accepts(verdicts, name):
    assert verdicts[name].verdict == "proved" and accepts(verdicts[name].proof)


def test_coq_accepts_the_proofs(verdicts, tmp_path):
    place = list(verdicts).index("negative_denominator")
    use = f"Check (Case{place}.statement : forall a b, a < 0 -> b < a -> 1/a < 1/b)%R."
    compile_statements(tmp_path, verdicts.values(), use)


def holds(text, point):
    for old, new in (("^", "**"), (" = ", " == ")):
        text = text.replace(old, new)
    names = {name: sympy.sympify(value) for name, value in point.items()}
    exact = "".join(f"S({part})" if part.isdigit() else part for part in re.split(r"(\d+)", text))
    return bool(eval(exact, {"S": sympy.S, "sqrt": sympy.sqrt}, names))


@pytest.mark.parametrize("name", FALSE)
def test_a_false_statement_gets_a_rational_counterexample(name):
    goal, hypotheses = split(FALSE[name])
    verdict = prove(goal, hypotheses)
    point = verdict.to_json()["counterexample"]
    assert not verdict and all(isinstance(value, str) for value in point.values())
    assert all(holds(text, point) for text in hypotheses) and not holds(goal, point)


def test_a_counterexample_may_have_to_be_irrational():
    verdict = prove("x > y", ["x + y = 3", "x*y = 1"])
    x, y = verdict.counterexample.values()
    assert x + y == 3 and x * y == 1 and x < y
    assert "x = 3/2 - 1/2*sqrt(5)" in str(verdict) and "field" in verdict.to_json()


@pytest.mark.parametrize("seed", range(12))
def test_the_least_value_of_a_planted_polynomial_is_a_bound_and_nothing_more(seed):
    rng = random.Random(seed)
    u, v = (f"({name} - {rng.randint(-6, 6)}/{rng.randint(1, 3)})" for name in "xy")
    forms = [
        " + ".join(f"{rng.randint(-3, 3)}*{term}" for term in (u, v, f"{u}*y", f"{v}*x")) for _ in range(3)
    ]
    text = str(sympy.expand(" + ".join(f"({form})**2" for form in forms) + f" + (x - y)**2*{u}"))
    assert prove(f"{text} >= 0", f"{u} >= 0").verdict == "proved"
    assert prove(f"{text} >= 1e-20", f"{u} >= 0").verdict == "refuted"


@pytest.mark.parametrize(
    ("statement", "obstacle"),
    [
        ("|- 0*(1/(x - y)) = 0", "the denominator x - y nonzero"),
        ("sqrt(x) = 2 |- x = 4", "the radicand x nonnegative"),
    ],
)
def test_an_undefined_term_is_named(statement, obstacle):
    verdict = prove(*split(statement))
    assert verdict.verdict == "undecided" and obstacle in verdict.to_json()["obstacle"] in str(verdict)


def test_a_proof_has_short_numbers_and_only_the_hypotheses_that_it_needs():
    goal = "x^6 + y^6 + 7/3*x^3*y - 11/7*x*y^2 + x*y + z*x + 5 >= 0"
    reply = prove(goal, ["x >= -50", "z^2 <= 1", "w >= y^2"]).to_json()
    (refutation,) = reply["proof"]["refutations"]
    assert reply["used"] == [1] and max(len(square["weight"]) for square in refutation["squares"]) < 30


def test_a_single_identity_or_none():
    x, y, z = context(3).gens()
    form = x**4 * y**2 + y**4 * z**2 + z**4 * x**2 - 3 * (x * y * z) ** 2
    assert set(refute({"goal": Fact(-form, ">")}, Budget()).positive) == {"goal"}
    assert refute({"goal": Fact(-form, ">=")}, Budget()) is None


def test_an_identity_up_to_symmetry_is_completed():
    x, y, z = context(3).gens()
    facts = {name: Fact(p, ">=") for name, p in zip("xyz", (x, y, z))} | {"sum": Fact(x + y + z - 1, "=")}
    facts["goal"] = Fact(x * x * y + y * y * z + z * z * x - fmpq(4, 27), ">")
    system = FactSystem(facts, "goal", Budget(), None, symmetries_of(facts))
    assert len(system.symmetries) == 3
    pending = list(Attempts(system, [], False, Budget()).first())
    while isinstance(found := pending.pop(0), Attempt):
        pending = sorted(
            [*pending, *found.run()],
            key=lambda item: item.cost + item.delay if isinstance(item, Attempt) else -1,
        )
    squares, multiples = system.unscaled(found)
    terms = [prod([w * b * b, *(facts[name].polynomial for name in names)]) for w, b, names in squares]
    assert sum(terms) + sum(q * facts[name].polynomial for q, name in multiples) == 0
    assert {name for _, _, names in squares for name in names} == {"goal", "x", "y", "z"}


def test_a_counterexample_is_given_in_its_own_field_whatever_the_roots_need():
    assert "x = sqrt(2)" in str(prove("sqrt(x + 1) < 1", ["x^2 = 2", "x > 0"]))


def test_a_scaling_that_keeps_the_facts_leaves_only_balanced_monomials():
    a, b, x = context(3).gens()
    facts = {"sum": Fact((a + b) * x - 2, ">="), "goal": Fact(2 - (a * a + b * b) * x * x, ">")}
    templates = Templates(FactSystem(facts, "goal", Budget()))
    blocks = templates.balanced(templates.blocks(4, Reach(0, -1), False))
    assert {m for block in blocks for m in block.monomials} == {(0, 0, 0), (1, 0, 1), (0, 1, 1)}


def test_an_answer_does_not_depend_on_the_clock(verdicts, monkeypatch):
    hours = count(step=3600)
    for clock in ("monotonic", "perf_counter", "process_time", "time"):
        monkeypatch.setattr(time, clock, lambda: next(hours))
    assert prove(*split(TRUE["product_one"])).proof == verdicts["product_one"].proof


def test_search_stops_once_its_work_is_done():
    x, y, z = context(3).gens()
    facts = {"goal": Fact(3 * (x * y * z) ** 2 - x**4 * y**2 - y**4 * z**2 - z**4 * x**2, ">")}
    assert refute(facts, budget := Budget(0.005)) is None and 0.005 <= budget.spent < 0.05
