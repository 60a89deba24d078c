"""Each rule accepts what it should. Each refused proof is of a false statement, and has just one fault."""

import copy
import json
from pathlib import Path

import jsonschema
import pytest
from coq_runs import compile_statements
from flint import fmpq
from plain_proof_checker import accepts
from shell import DATA, document

import exactfr
from exactfr import InputError, InvalidCertificateError, LimitError, Limits
from exactfr._kernel.statements.checked import CheckedStatement
from exactfr._kernel.statements.counterexample import is_counterexample
from exactfr._kernel.statements.reading import read_statement
from exactfr._kernel.statements.work import WorkBudget
from exactfr._kernel.verdict import check_document

# A released version wrote these. Add to them, but never rewrite one.
FROZEN = sorted((DATA / "frozen").glob("*/proofs/*.json"))
SCHEMA = json.loads((Path(exactfr.__file__).parent / "schemas" / "proof.schema.json").read_text())
CASE = ("name", "polynomial", "sign", "refutation")


def by(positive="", squares=(), multiples=(), cases=()):
    return {
        "cases": [case if isinstance(case, dict) else dict(zip(CASE, case)) for case in cases],
        "positive": positive.split(),
        "squares": [{"weight": w, "base": base, "factors": names.split()} for w, base, names in squares],
        "multiples": [{"multiplier": q, "equation": name} for q, name in multiples],
    }


def let(operation, *operands, name="t", **condition):
    return {"name": name, "operation": operation, "operands": list(operands), **condition}


def proof(hypotheses, goal, *refutations, definitions=()):
    statement = {"format": "exactfr-proof", "version": 1, "hypotheses": hypotheses, "goal": goal}
    return statement | {"definitions": list(definitions), "refutations": list(refutations)}


def newer(*arguments, **definitions):
    return proof(*arguments, **definitions) | {"version": 2}


def either(name, *refutations):
    return {"disjunction": name, "refutations": list(refutations)}


def lemma(name, facts, refutation):
    return {"name": name, "facts": [dict(zip(CASE[1:], fact)) for fact in facts], "refutation": refutation}


def times(*names):
    return [("1", "1", name) for name in names]


NONZERO = by("H1", multiples=[("-1", "denial")])  # x > 0 against x = 0
NONNEGATIVE = by("denial", times("H1"))
EITHER_SIGN = either("H1", by("H1.1 H1.1", times("denial")), None)
BOTH_POSITIVE = lemma("L", [("x", ">"), ("y", ">")], by("L.1 L.2", times("denial")))
IN_RANGE = either("t", by("t.1", times("denial.1")), None)

VALID = {
    "square": proof([], "x^2 + 1 >= 2*x", by("denial", [("1", "x - 1", "")])),
    "product": proof(["x >= 0", "0 <= y"], "x*y >= 0", by("denial", times("H1 H2"))),
    "empty product": proof([], "x^2 + 1 > 0", by("", [*times("denial"), ("1", "x", "")])),
    "strict": proof(["x < 0", "y < 0"], "x*y > 0", by("H1 H2", times("denial"))),
    "nonzero is squared": proof(["x != 0"], "x^2 > 0", by("H1", times("denial"))),
    "equation": proof(["x = 1"], "x^2 = 1", by("denial", multiples=[("-(x^2 - 1)*(x + 1)", "H1")])),
    "false": proof(["x^2 < 0"], "false", by("H1", [("1", "x", "")])),
    "chains": proof(["0 <= x < y"], "0 <= x <= y", NONNEGATIVE, by("denial", times("H2"))),
    "case": proof(
        ["x > 0"],
        "x != 0",
        by("H1", times("C"), cases=[("C", "x", ">", by("C", multiples=[("-1", "denial")]))]),
    ),
    "inverse": proof(
        ["x > 0"],
        "1/x > 0",
        by("", times("denial H1"), [("1", "t.1")]),
        definitions=[let("inverse", "x", condition=NONZERO)],
    ),
    "sqrt": proof(
        ["x >= 0"],
        "0 <= sqrt(x)^2 - x <= sqrt(x)",
        by("denial", multiples=[("1", "t.2")]),
        by("denial", times("t.1"), [("-1", "t.2")]),
        definitions=[let("sqrt", "x", condition=NONNEGATIVE)],
    ),
    "abs": proof(
        [],
        "abs(x) >= 0",
        by("denial", [("1/2", "1", "t.1"), ("1/2", "1", "t.2")]),
        definitions=[let("abs", "x")],
    ),
    "min": proof([], "min(x, y + 0) <= y", by("denial", times("t.2")), definitions=[let("min", "x", "y")]),
    "max": proof([], "max(x, y) >= x", by("denial", times("t.1")), definitions=[let("max", "x", "y")]),
    "a decimal weight": proof([], "x^2 >= 0", by("denial", [("0.25e0", "2*x", "")])),
    "a case hides a fact": proof(
        ["x > 1"],
        "x^2 >= 0",
        by("denial", times("H1"), cases=[("H1", "-x^2", ">", by("H1", [("1", "x", "")]))]),
    ),
    "words of logic as variables": proof(["not - or > 0"], "not >= or", by("H1", times("denial"))),
    "a blank letter": proof([], "\u3164^2 >= 0", by("denial", [("1", "\u3164", "")])),
    "or": newer(["x > 0 or x < 0"], "x^2 > 0", by("H1.2 H1.2", times("denial"), cases=[EITHER_SIGN])),
    "and": newer(
        ["x > 0 and (y > 0 and true)"],
        "x > 0 and y > 0",
        by("H1", times("denial")),
        by("H2", times("denial")),
    ),
    "not": newer(["not (x <= 0 or y <= 0)"], "not x*y <= 0", by("H1.1 H1.2", times("denial"))),
    "implies": newer([], "x > 0 -> y > 0 -> x*y > 0", by("denial.1 denial.2", times("denial.3"))),
    "iff": newer(
        ["x > 0 <-> false"],
        "x <= 0",
        by("H1.1.2", cases=[either("H1.1", by("denial", times("H1.1.1")), None)]),
    ),
    "several facts": newer(
        ["x > 0", "y > 0"],
        "x*y > 0",
        by("H2", times("L.2"), cases=[BOTH_POSITIVE, either("L", by("H1", times("L.1")), None)]),
    ),
    "root": newer(
        ["x >= 0"],
        "x^(4/3) = x*x^(1/3)",
        by("denial", multiples=[("-t*(t^4 - x*t)", "t.2")]),
        definitions=[let("root", "x", "3", condition=NONNEGATIVE)],
    ),
    "defined where it matters": newer(
        [],
        "x >= 0 -> sqrt(x) >= 0",
        by(
            "denial.2.1",
            times("t.2.2"),
            cases=[IN_RANGE, either("denial.2", None, by("denial.2.2", times("denial.1")))],
        ),
        definitions=[let("sqrt", "x")],
    ),
}

INVALID = {
    "do not add up": proof([], "x^2 >= 2*x", by("denial", [("1", "x - 1", "")])),
    "not positive": proof([], "x^2 <= 0", by("denial", [("-1", "x", "")])),
    "'denial' names no fact with > or !=": proof([], "x^2 > 0", by("denial", [("1", "x", "")])),
    "'H1' names no fact with > or !=": proof(["x = 0"], "x > 0", by("H1", times("denial"))),
    "'H1' names no fact with =": proof(["x >= 0"], "x <= 0", by("denial", multiples=[("-1", "H1")])),
    "'H2' names no fact": proof(["x != 0"], "x >= 0", by("denial", times("H2"))),
    "add up to 0": proof(["x != 0"], "x >= 0", by("denial", times("H1"))),
    "case C: ": proof([], "x >= 0", by("denial", times("C"), cases=[("C", "-x", ">", by("C"))])),
    "'D' names no fact": proof(
        [],
        "x >= 0",
        by(
            "denial",
            times("D"),
            cases=[
                (
                    "C",
                    "-x",
                    "=",
                    by("denial", [], [("-1", "C")], [("D", "-x", ">", by("D", [], [("-1", "C")]))]),
                )
            ],
        ),
    ),
    "definition t: 't.1' names no": proof(
        [],
        "x*(1/x) = 1",
        by("denial", multiples=[("1 - x*t", "t.1")]),
        definitions=[let("inverse", "x", condition=by("", multiples=[("1", "t.1"), ("-t", "denial")]))],
    ),
    "definition t: the terms": proof(
        [], "sqrt(x) >= 0", by("denial", times("t.1")), definitions=[let("sqrt", "x", condition=by("denial"))]
    ),
    "'H1' names no fact with >": newer(["x > 0 or x < 0"], "x > 0", by("H1", times("denial"))),
    "'H1.1' names no fact": newer(["x > 0 or x < 0"], "x > 0", by("H1.1", times("denial"))),
    "'H1' names no disjunction": newer(
        ["x < 0"], "x > 0", by("H1.1", times("denial"), cases=[either("H1", None)])
    ),
    "'H1' has 2 parts": newer(
        ["x > 0 or x < 0"], "x > 0", by("H1.1", times("denial"), cases=[either("H1", None)])
    ),
    "exactly one part of 'H1'": newer(
        ["x > 0 or x < 0"], "x > 0", by("H1.1", times("denial"), cases=[either("H1", None, None)])
    ),
    "case H1.2: the terms": newer(
        ["x > 0 or x < 0"],
        "x > 0",
        by("H1.1", times("denial"), cases=[either("H1", None, by("H1.2", times("denial")))]),
    ),
    "the goal: 'H1.1' names no": newer(
        ["x > 0 or x < 0"],
        "x > 0",
        by("H1.1", times("denial"), cases=[either("H1", by("H1.1", times("denial")), None)]),
    ),
    "'L.1' names no fact": newer(["y > 0"], "x*y >= 0", by("denial", times("L.1"), cases=[BOTH_POSITIVE])),
    "'t.2.2' names no fact": newer([], "sqrt(x) >= 0", by("t.2.2"), definitions=[let("sqrt", "x")]),
    "'denial' names no fact with > or !=$": newer(
        [], "1/x = 1/x", by("denial"), definitions=[let("inverse", "x")]
    ),
}

CONTRADICTION = by("", times("t.1"))
MALFORMED = {
    "variable 't' is unknown": proof([], "false", CONTRADICTION, definitions=[let("max", "t + 1", "0")]),
    "name 't' is taken": proof([], "t >= 1", by("denial", times("t.1")), definitions=[let("abs", "1")]),
    "divides by a variable": proof([], "0*(1/x) >= 0", by("denial")),
    "condition: expected an object": proof(
        [], "sqrt(x) >= 0", by("denial", times("t.1")), definitions=[let("sqrt", "x")]
    ),
    "expected 2 items": proof(["x >= 0"], "0 <= x <= 1", NONNEGATIVE),
    "operands: expected 1 item": proof([], "abs(x) >= 0", by(), definitions=[let("abs", "x", "x")]),
    "sign: expected one of": proof([], "x >= 0", by(cases=[("C", "x", "<", by())])),
    "weight: expected a string": proof([], "x^2 >= 0", by("denial", [(1, "x", "")])),
    "version 3 is newer": VALID["square"] | {"version": 3},
    "takes no condition": proof([], "abs(x) >= 0", by(), definitions=[let("abs", "x", condition=by())]),
    "'x - 1' cannot be a variable's name": proof(
        [], "1 > 0", by(), definitions=[let("abs", "1", name="x - 1")]
    ),
    "index of a root": newer([], "1 > 0", by(), definitions=[let("root", "1", "0")]),
    "at least one fact": newer([], "1 > 0", by(cases=[lemma("L", [], by())])),
    "found 'or'": VALID["or"] | {"version": 1},
    "a variable or \\(, found 'or'": VALID["words of logic as variables"] | {"version": 2},
    "operation: expected one of": VALID["root"] | {"version": 1},
    "must be an integer": proof([], "x^0.5 >= 0", by(), definitions=[let("sqrt", "x", condition=by())]),
    "key 'polynomial' is missing": VALID["several facts"] | {"version": 1},
    "hypothesis 1: character 2": proof(["x"], "false", by()),
}


@pytest.mark.parametrize("rule", VALID)
def test_a_rule_accepts_its_use(rule):
    assert exactfr.verify(VALID[rule]).verdict == "proved"
    jsonschema.validate(VALID[rule], SCHEMA)


@pytest.mark.parametrize("cause", INVALID)
def test_a_rule_refuses_its_misuse(cause):
    with pytest.raises(InvalidCertificateError, match=cause):
        exactfr.verify(INVALID[cause])
    assert not accepts(INVALID[cause])


@pytest.mark.parametrize("cause", MALFORMED)
def test_a_malformed_proof_is_refused_with_its_cause(cause):
    with pytest.raises(InputError, match=cause):
        exactfr.verify(MALFORMED[cause])


@pytest.mark.parametrize(
    "cause",
    [
        "takes no condition",
        "'x - 1' cannot be a variable's name",
        "condition: expected an object",
        "at least one fact",
        "operation: expected one of",
        "key 'polynomial' is missing",
        "version 3 is newer",
    ],
)
def test_the_schema_refuses_the_shapes_that_the_checker_does(cause):
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate(MALFORMED[cause], SCHEMA)


def test_a_blank_letter_in_a_saved_proof_is_spelled_out():
    assert "proved: \\u3164^2 >= 0" in str(exactfr.verify(VALID["a blank letter"]))


def test_every_valid_proof_compiles(tmp_path):
    compile_statements(tmp_path, map(exactfr.verify, VALID.values()))


def test_only_the_checker_makes_a_proved_statement():
    checked = check_document(VALID["square"], Limits())
    for forge in (
        CheckedStatement,
        lambda: copy.copy(checked),
        lambda: type("Mine", (CheckedStatement,), {}),
    ):
        with pytest.raises(TypeError):
            forge()
    with pytest.raises(AttributeError):
        checked._proof = None


def test_a_file_gets_its_checker_by_its_format_however_that_is_spelt(tmp_path):
    (path := tmp_path / "proof.json").write_text(
        json.dumps(VALID["square"]).replace("-proof", "\\u002dproof")
    )
    assert exactfr.verify(path).verdict == "proved"


@pytest.mark.parametrize(
    "costly",
    [
        proof(["(a+b+c+1)^12*(d+e+f+1)^12 + 1e-99999 > 0"], "1 > 0", by()),
        proof(["a > 0"], "1 > 0", by(), definitions=[let("abs", "(a + 1)^60*(a + 2)^60"), *[0] * 2800]),
        proof(["+".join(["1e99999"] * 40000) + " > 0"], "1 > 0", by()),
        proof([], "x > 0", by("denial", [("1e99999", "1", "")] * 40000)),
        newer([], "x > 0", by(cases=[lemma("L" * 100_000, [("x", ">")] * 10_000, by())])),
    ],
    ids=["one tiny constant", "variables yet to be defined", "long constants", "long weights", "long names"],
)
def test_a_cost_is_charged_before_it_is_spent(costly):
    with pytest.raises(LimitError):
        exactfr.verify(costly, limits=Limits(nonzeros=300_000))


def test_long_fractions_are_charged_at_each_use_of_a_fact():
    fact = "3^2400*(a + b + c + d + e + 1)^5/7^2600 >= 0"
    with pytest.raises(LimitError):
        exactfr.verify(
            proof([fact], "false", by("", [("1", "0", "H1 " * 60)])), limits=Limits(nonzeros=300_000)
        )


@pytest.mark.parametrize(
    ("squares", "limit"),
    [
        ([("1", "(x + y + z + 1)^400", "")], "total_size"),
        ([("1", "(9^9999)^9999", "")], "digits"),
        ([("1", "x^60000", "")], "exponent"),
        ([("1", "(7^9999/3^9999)^60", "")] * 5000, "nonzeros"),
    ],
)
def test_a_small_proof_cannot_ask_for_much_work(squares, limit):
    with pytest.raises(LimitError, match=limit):
        exactfr.verify(proof([], "x + y + z >= 0", by("denial", squares)), limits=Limits(nonzeros=500_000))


@pytest.mark.parametrize("path", FROZEN, ids=lambda path: path.stem)
def test_a_frozen_proof_is_valid(path):
    assert exactfr.verify(path).proof == document(path)
    jsonschema.validate(document(path), SCHEMA)
    assert accepts(document(path))


def mutants(value):
    """Copies with one change."""
    if isinstance(value, str):
        swaps = [
            (">=", ">"),
            ("<=", "<"),
            (">", ">="),
            ("!=", "="),
            ("1", "2"),
            ("min", "max"),
            ("sqrt", "abs"),
            (" or ", " and "),
            (" and ", " or "),
            ("<->", "->"),
            ("not ", ""),
            ("3", "4"),
        ]
        yield from {f"-{value}", *(value.replace(old, new, 1) for old, new in swaps)} - {value}
    for key in range(len(value)) if isinstance(value, list) else value if isinstance(value, dict) else ():
        if isinstance(value, list):
            yield value[:key] + value[key + 1 :]
        elif key == "refutations" and "disjunction" in value:
            yield value | {key: [None] * len(value[key])}
            yield value | {key: value[key][::-1]}
        for inner in mutants(value[key]) if key != "format" else ():
            (changed := copy.copy(value))[key] = inner
            yield changed


@pytest.mark.parametrize("path", FROZEN, ids=lambda path: path.stem)
def test_a_second_checker_agrees_on_every_mutant(path):
    verdicts = []
    for mutant in mutants(document(path)):
        try:
            verdicts.append(bool(exactfr.verify(mutant)))
        except (InputError, InvalidCertificateError):
            verdicts.append(False)
        assert verdicts[-1] == accepts(mutant), mutant
    assert verdicts.count(False) > 0.7 * len(verdicts) > 10


@pytest.mark.parametrize(
    ("x", "root", "is_false"),
    [("1/4", "1/2", True), ("4", "2", False), ("1/4", "1", False), ("0", "0", False)],
)
def test_a_counterexample_meets_the_hypotheses_and_the_definitions(x, root, is_false):
    statement = read_statement(["x > 0"], "sqrt(x) < x", WorkBudget(Limits()), 1)
    assert is_counterexample(statement, {"x": fmpq(x)}, [fmpq(root)], Limits()) == is_false


@pytest.mark.parametrize(
    ("hypothesis", "goal", "is_false"),
    [
        ("x != 0 -> 1/x > 0", "x > 0", True),
        ("1/x > 0 or x = 0", "not (x = 0 or 0*(1/x) = 0)", True),
        ("1/x > 0 or 1/x <= 0", "false", False),
        ("true", "1/x != 1/x", False),
        ("true", "x = 0 <-> (x - 1)^(1/3) > 5", False),
        ("true", "x = 0 <-> (x + 8)^(-2/3) != 1/4", True),
    ],
)
def test_a_counterexample_may_leave_undefined_only_what_does_not_matter(hypothesis, goal, is_false):
    statement = read_statement([hypothesis], goal, WorkBudget(Limits()), 2)
    assert is_counterexample(statement, {"x": fmpq(0)}, [fmpq(-1), fmpq(2)], Limits()) == is_false


def test_an_integer_variable_has_an_integer_in_a_counterexample():
    statement = read_statement([], "n^2 >= n", WorkBudget(Limits()), 1)
    verdicts = [is_counterexample(statement, {"n": fmpq(1, 2)}, [], Limits(), names) for names in ([], ["n"])]
    assert verdicts == [True, False]
