"""`exactfr serve`, driven as a child process: each request waits for its reply."""

import json
import random
import subprocess
from collections import Counter
from contextlib import contextmanager
from fractions import Fraction

import pytest
from shell import (
    COMMAND,
    ENDLESS,
    INVALID,
    LET_IT_BE_SLOW,
    MALFORMED,
    TEXTBOOK,
    VALID,
    document,
    slow_certificate,
)

import exactfr

LONGEST = 2_000_000
VALID_FILES, INVALID_FILES = sorted(VALID.glob("*.json")), sorted(INVALID.glob("*.json"))
WEAK = document(VALID / "weak-2x2.json")


@contextmanager
def served(*flags):
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    with subprocess.Popen([*COMMAND, "serve", *flags], **pipes) as process:

        def ask(request):
            process.stdin.write(
                (request if isinstance(request, bytes) else json.dumps(request).encode()) + b"\n"
            )
            process.stdin.flush()
            return json.loads(process.stdout.readline())

        try:
            yield ask
            assert (*process.communicate(timeout=120), process.returncode) == (b"", b"", 0)
        finally:
            process.kill()


@pytest.fixture(scope="module")
def ask():
    with served("--limit", f"file_bytes={LONGEST}", *LET_IT_BE_SLOW) as ask:
        yield ask


def valid(ask, rng):
    certificate = document(rng.choice(VALID_FILES))
    reply = ask({"op": "verify", "certificate": certificate, "problem": certificate["problem"]})
    assert reply["ok"] is reply["valid"] is True
    for side in {"primal", "dual"} & set(certificate):
        assert reply[side].get("status") == certificate[side]["claim"].get("status")


def invalid(ask, rng):
    reply = ask({"op": "verify", "certificate": document(rng.choice(INVALID_FILES))})
    assert (reply["valid"], reply["error"]["code"]) == (False, "invalid")


def solve(ask, rng):
    """The least trace of a semidefinite matrix with 2·x01 = b is |b|."""
    b = Fraction(rng.randint(-50, 50), rng.randint(1, 9))
    problem = exactfr.Problem([("psd", 2)], [[1, 0], [0, 1]], [[[0, 1], [1, 0]]], [b])
    reply = ask({"op": "solve", "problem": problem.to_json(), "time_limit": rng.choice([None, 200])})
    assert Fraction(reply["primal"]["value"]) == abs(b)
    assert exactfr.verify(reply["certificate"], problem=problem).dual.value == abs(b)


def definiteness(ask, rng):
    n, shift = rng.randint(1, 4), rng.randint(0, 1)
    rows = [[rng.randint(-3, 3) for _ in range(n)] for _ in range(rng.randint(0, n))]
    m = [[sum(r[i] * r[j] for r in rows) - shift * (i == j) for j in range(n)] for i in range(n)]
    reply = ask({"op": "definiteness", "matrix": m})
    if not reply["semidefinite"]:
        v = list(map(Fraction, reply["refutation"]))
        assert sum(v[i] * m[i][j] * v[j] for i in range(n) for j in range(n)) < 0
        return
    terms = [(Fraction(term["weight"]), list(map(Fraction, term["vector"]))) for term in reply["squares"]]
    assert all(weight > 0 for weight, _ in terms)
    assert [[sum(w * v[i] * v[j] for w, v in terms) for j in range(n)] for i in range(n)] == m
    assert (reply["rank"], reply["definite"]) == (len(terms), len(terms) == n)


def approach(ask, rng):
    epsilon = Fraction(1, 10 ** rng.randint(0, 60))
    (sample,) = ask({"op": "approach", "certificate": WEAK, "epsilon": str(epsilon)})["samples"]
    (y,) = map(Fraction, sample["point"])
    assert (y + epsilon) * epsilon >= 1  # [[y, 1], [1, 0]] + ε·I is semidefinite


def sos(ask, rng):
    b, c = rng.randint(-4, 4), rng.randint(-1, 4)
    assert ask({"op": "sos", "polynomial": f"x^2 + ({b})*x + ({c})"})["exists"] == (b * b <= 4 * c)


BAD_REQUESTS = [
    ({}, "usage"),
    ({"op": "guess"}, "usage"),
    ({"op": ["verify"]}, "usage"),
    ({"op": "verify"}, "usage"),
    ({"op": "verify", "certificate": WEAK, "colour": 1}, "usage"),
    ({"op": "verify", "certificate": WEAK, "snap": True}, "usage"),
    ({"op": "verify", "certificate": WEAK, "time_limit": -1}, "usage"),
    ({"op": "verify", "certificate": WEAK, "time_limit": [1]}, "usage"),
    ({"op": "verify", "certificate": str(VALID / "weak-2x2.json")}, "malformed"),
    ({"op": "verify", "certificate": document(MALFORMED / "short-vector.json")}, "malformed"),
    ({"op": "verify", "certificate": WEAK, "problem": document(TEXTBOOK / "gap-3x3.json")}, "invalid"),
    ({"op": "solve", "problem": WEAK["problem"], "digits": "many"}, "usage"),
    ({"op": "solve", "problem": WEAK["problem"], "side": {}}, "usage"),
    ({"op": "solve", "problem": WEAK["problem"], "oracle": 3}, "usage"),
    ({"op": "solve", "problem": WEAK["problem"], "method": []}, "usage"),
    ({"op": "solve", "problem": WEAK["problem"] | {"b": ["1e999999999"]}}, "size_limit"),
    ({"op": "solve", "problem": WEAK["problem"] | {"version": 3}}, "unsupported"),
    ({"op": "definiteness", "matrix": [[1, 2], [3, 4]]}, "malformed"),
    ({"op": "definiteness", "matrix": [[float("nan")]]}, "malformed"),
    ({"op": "definiteness", "matrix": 5}, "malformed"),
    ({"op": "approach", "certificate": WEAK, "epsilon": 0}, "malformed"),
    ({"op": "approach", "certificate": WEAK, "epsilon": 1, "side": "left"}, "usage"),
    ({"op": "sos", "polynomial": "x +* y"}, "malformed"),
    ({"op": "sos", "polynomial": ["x"]}, "usage"),
]
BAD_LINES = [
    (b"hello", "malformed"),
    (b"\xff\xfe", "malformed"),
    (b"[1, 2]", "usage"),
    (b'{"id": [1]}', "usage"),
    (b'{"op": "verify", "cert', "malformed"),
    (b"[" * 100_000, "size_limit"),
    (b" " * (LONGEST + 1), "size_limit"),
]


def bad_request(ask, rng):
    request, code = rng.choice(BAD_REQUESTS)
    reply = ask(request)
    assert (reply["ok"], reply["error"]["code"]) == (False, code), request


def bad_line(ask, rng):
    line, code = rng.choice(BAD_LINES)
    reply = ask(line)
    assert (reply["id"], reply["ok"], reply["error"]["code"]) == (None, False, code)


def test_a_thousand_mixed_requests(ask):
    rng, done = random.Random(5), Counter()
    kinds = {
        valid: 5,
        invalid: 5,
        solve: 1,
        definiteness: 6,
        approach: 3,
        sos: 1,
        bad_request: 6,
        bad_line: 2,
    }

    def ask_with_id(request):
        if isinstance(request, bytes):
            return ask(request)
        identity = rng.choice([done.total(), f"request {done.total()}\n\ud800"])
        reply = ask({"id": identity} | request)
        assert reply["id"] == identity
        return reply

    for kind in rng.choices(list(kinds), list(kinds.values()), k=1000):
        kind(ask_with_id, rng)
        done[kind] += 1
    assert min(done[kind] for kind in kinds) >= 20


def test_a_request_past_its_time_is_stopped_and_the_next_is_answered(ask):
    reply = ask({"id": 1, "op": "verify", "certificate": slow_certificate(), "time_limit": 0.2})
    assert (reply["id"], reply["error"]["code"], "valid" in reply) == (1, "time_limit", False)
    assert ask({"op": "verify", "certificate": WEAK})["valid"]


def test_a_solve_past_the_default_time_gives_what_it_proved():
    with served("--time-limit", "2") as ask:
        reply = ask({"op": "solve", "problem": document(ENDLESS[0]), "max_degree": 1, "digits": 1_000_000})
    assert (reply["ok"], reply["error"]["code"]) == (False, "time_limit")
    assert exactfr.verify(reply["certificate"]).primal.status == "strongly_feasible"


@pytest.mark.parametrize(
    "rest", [b'"op": "verify", "op": 1}', b'"matrix": [[', b'"a": "' + b"x" * LONGEST], ids=len
)
def test_a_request_that_cannot_be_read_keeps_its_id(ask, rest):
    reply = ask(b'{"id": "a\\"b", ' + rest)
    assert (reply["id"], reply["ok"]) == ('a"b', False)


def test_numbers_are_read_from_their_text_and_blank_lines_are_passed_over(ask):
    reply = ask(b'\r\n\n{"op": "definiteness", "matrix": [[1, 0.1], [0.1, 0.01]]}\r')
    assert (reply["semidefinite"], reply["rank"]) == (True, 1)
    long = "7" * 5000
    assert ask(f'{{"op": "definiteness", "matrix": [[{long}]]}}'.encode())["squares"][0]["weight"] == long
