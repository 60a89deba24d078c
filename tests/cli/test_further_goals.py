"""--exact, --at-most, --at-least and --attainment, and their keywords."""

import json
import pickle
from fractions import Fraction

import pytest
import sympy
from shell import TEXTBOOK, document, run, run_here

import exactfr
from exactfr._algebra.constant_text import constant_from
from exactfr._api.algebraic import from_scalar
from exactfr._errors import TimeLimitError
from exactfr._kernel.limits import DEFAULT_LIMITS
from exactfr._pipeline import searching

ROOT_TWO = TEXTBOOK / "irrational-sqrt2.json"
HAIR = Fraction(1, 10**40)


def least_x(rows, sign=1, offset=0):
    """The model is sign·min x + offset, with a·x ≥ b for each row (a, b)."""
    c, a = [-b for _, b in rows], [-a for a, _ in rows]
    return exactfr.Problem([("nonneg", len(rows))], c, [a], [-1], model=("dual", -sign, offset))


@pytest.mark.parametrize(
    "text",
    [
        "-3/4",
        "10*cos(pi/10)",
        "2*sqrt(2)",
        "-(1 + sqrt(5))/4",
        "sqrt(2 + sqrt(2)) - sin(3*pi/8)",
        "tan(pi/12)",
        "cbrt(2) * 2**(-2/3)",
        "CRootOf(x**3 - 3*x + 1, 1)",
        "sqrt(2)*sqrt(8) + cos(0)",
    ],
)
def test_a_bound_is_read_as_sympy_reads_it(text):
    ours = sympy.sympify(from_scalar(constant_from(text, DEFAULT_LIMITS)))
    assert abs((ours - sympy.sympify(text)).evalf(60)) < 1e-50


def test_decimals_in_a_bound_are_exact():
    assert from_scalar(constant_from("0.1 + 2^-1 + 1e-400", DEFAULT_LIMITS)) == Fraction(3, 5) + HAIR**10


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("pi", "not algebraic"),
        ("cos(1)", "rational times pi"),
        ("1/(1 - 1)", "divides by zero"),
        ("tan(pi/2)", "divides by zero"),
        ("sqrt(-2)", "negative"),
        ("2^sqrt(2)", "not a number"),
        ("print(1)", "not a number"),
        ("inf", "not a number"),
        ("True", "not a number"),
        ("", "not a number"),
        ("(" * 5000 + "1" + ")" * 5000, "not a number"),
        ("9^9^9", "limit digits"),
        ("2^(1/1000)", "limit field_degree"),
        ("cos(pi/10^90)", "limit field_degree"),
        ("CRootOf(x^2 + 1, 0)", "no real root"),
    ],
    ids=lambda text: text[:20],
)
def test_what_is_no_algebraic_number_is_refused(text, cause):
    done = run_here("solve", ROOT_TWO, "--at-most", text)
    assert done.code == 2 and "at_most: " in done.err and cause in done.err


@pytest.mark.parametrize(
    ("flags", "code", "first_line"),
    [
        (["--at-most", "3/2"], 0, "proved: the value is at most 3/2"),
        (["--at-least", "2*cos(pi/4)", "--at-most", "2^(1/2)"], 0, "proved: the value is at least sqrt(2)"),
        (["--at-least", "sqrt(2) + 1e-30"], 1, "refuted: the value is below"),
        (["--at-least", "-2", "--at-most", "-sqrt(3)"], 1, "refuted: the value is above -sqrt(3)"),
        (["--at-most", "2", "--exact"], 0, "proved"),
        (["--exact", "--attainment"], 0, "solved"),
        (["--max-degree", "1"], 0, "enclosed: only an interval is proved; --exact searches on"),
    ],
)
def test_the_exit_code_and_the_first_line(flags, code, first_line, tmp_path):
    done = run_here("solve", ROOT_TWO, *flags, "-o", tmp_path / "c.json")
    assert done.code == code and done.out.startswith(f"{ROOT_TWO}: {first_line}")
    assert run_here("verify", tmp_path / "c.json", "--problem", ROOT_TWO).code == 0


@pytest.mark.parametrize("sign", [1, -1])
def test_a_bound_is_on_the_models_own_value(sign):
    problem, value = least_x([(3, 1)], sign, offset=5), 5 + Fraction(sign, 3)
    assert exactfr.solve(problem, at_least=value, at_most=value).verdict == "proved"
    assert exactfr.solve(problem, at_most=value - HAIR).verdict == "refuted"
    assert exactfr.solve(problem, at_least=value + HAIR).verdict == "refuted"


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(("rows", "infinity"), [([(1, 1), (-1, 0)], 1), ([(-1, 0)], -1)])
def test_an_infinite_value_decides_every_bound(rows, infinity, sign):
    verdicts = [exactfr.solve(least_x(rows, sign), **{key: 7}).verdict for key in ("at_least", "at_most")]
    assert verdicts == ["proved", "refuted"][:: infinity * sign]


def test_a_result_keeps_its_question():
    result = exactfr.solve(ROOT_TWO, at_most=sympy.sqrt(2) - sympy.Rational(1, 100))
    assert (pickle.loads(pickle.dumps(result)).verdict, result.stopped) == ("refuted", None)
    assert exactfr.verify(result).verdict is None
    assert "exact=True" in repr(exactfr.solve(ROOT_TWO, max_degree=1)).splitlines()[0]


@pytest.mark.parametrize(
    ("goal", "stopped"),
    [
        ({"at_most": 2}, False),
        ({"at_most": 1}, False),
        ({"at_most": "sqrt(2)"}, True),
        ({"exact": True}, True),
    ],
)
@pytest.mark.parametrize("ending", [None, TimeLimitError("too late"), exactfr.UndecidedError("too hard")])
def test_the_claims_alone_say_whether_a_goal_is_met(goal, stopped, ending, monkeypatch):
    enclosed = exactfr.solve(ROOT_TWO, max_degree=1)._checked

    def searched(program, question):
        yield enclosed
        if ending:
            raise ending

    monkeypatch.setattr(searching, "searched", searched)
    assert (exactfr.solve(ROOT_TWO, **goal).stopped is not None) == stopped


@pytest.mark.parametrize(
    "flags",
    [
        ["--exact", "--status-only"],
        ["--attainment", "--method", "generic"],
        ["--at-most", "2", "--degree"],
        ["--at-most", "2", "--side", "dual"],
        ["--at-most", "sqrt(2)", "--at-least", "1.5"],
    ],
)
def test_options_that_clash_are_refused(flags):
    done = run_here("solve", ROOT_TWO, *flags, "--json")
    assert (done.code, done.records[0]["error"]["code"]) == (2, "usage")


def test_an_earlier_certificate_spares_the_work_only_if_it_meets_the_goal(tmp_path):
    def solved(*flags):
        done = run_here("solve", ROOT_TWO, "--out-dir", tmp_path, "--json", *flags)
        return done.code, done.records[0].get("skipped", False), done.records[0].get("verdict")

    assert solved("--max-degree", "1") == (0, False, None)
    assert solved("--at-most", "1.42") == (0, True, "proved")
    assert solved("--at-most", "1.41") == (1, True, "refuted")
    assert solved("--exact") == (0, False, None)
    assert solved("--at-most", "sqrt(2)") == (0, True, "proved")


def test_serve_takes_the_same_keys():
    goals = [{"at_most": 1.5}, {"at_most": "2*sin(pi/5)"}, {"exact": True}, {"at_least": [1]}]
    requests = [json.dumps({"op": "solve", "problem": document(ROOT_TWO), **goal}) for goal in goals]
    replies = run("serve", stdin="\n".join(requests)).records
    assert [reply["ok"] for reply in replies] == [True, True, True, False]
    assert [reply.get("verdict") for reply in replies] == ["proved", "refuted", None, None]
