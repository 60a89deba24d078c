"""Each rule accepts what it should. Each refused proof is of a false statement, and has just one fault."""

import copy
import json
from pathlib import Path

import jsonschema
import pytest
from flint import fmpq
from plain_proof_checker import accepts
from shell import DATA, document

import exactfr
from exactfr import InputError, InvalidCertificateError, LimitError, Limits
from exactfr._kernel.statements.counterexample import is_counterexample
from exactfr._kernel.statements.reading import read_statement
from exactfr._kernel.statements.work import WorkBudget

# A released version wrote these. Add to them, but never rewrite one.
FROZEN = sorted((DATA / "frozen" / "version-1" / "proofs").glob("*.json"))
SCHEMA = json.loads((Path(exactfr.__file__).parent / "schemas" / "proof.schema.json").read_text())


def by(positive="", squares=(), multiples=(), cases=()):
    return {
        "cases": [dict(zip(("name", "polynomial", "sign", "refutation"), case)) for case in cases],
        "positive": positive.split(),
        "squares": [{"weight": w, "base": base, "factors": names.split()} for w, base, names in squares],
        "multiples": [{"multiplier": q, "equation": name} for q, name in multiples],
    }


def let(operation, *operands, name="t", **condition):
    return {"name": name, "operation": operation, "operands": list(operands), **condition}


def proof(hypotheses, goal, *refutations, definitions=()):
    statement = {"format": "exactfr-proof", "version": 1, "hypotheses": hypotheses, "goal": goal}
    return statement | {"definitions": list(definitions), "refutations": list(refutations)}


def times(*names):
    return [("1", "1", name) for name in names]


NONZERO = by("H1", multiples=[("-1", "denial")])  # x > 0 against x = 0
NONNEGATIVE = by("denial", times("H1"))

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
        ]
        yield from {f"-{value}", *(value.replace(old, new, 1) for old, new in swaps)} - {value}
    for key in range(len(value)) if isinstance(value, list) else value if isinstance(value, dict) else ():
        if isinstance(value, list):
            yield value[:key] + value[key + 1 :]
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
