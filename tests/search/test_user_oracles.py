"""A user's oracle may be right, wrong or broken. No claim is ever wrong for it."""

import pickle
import sys
from fractions import Fraction
from random import Random

import numpy
import pytest
import sympy
from oracle_cases import answers, assert_answers, combined, textbook

import exactfr
from exactfr import Problem, UndecidedError
from exactfr.oracles import Guided, Simplex, Symbolic

ANSWERS = answers("textbook")
LP = Problem([("nonneg", 2)], c=[1, 2], A=[[1, 1]], b=[1])


class Calling:
    def __init__(self, function):
        self.solve = function


def converted(item, convert):
    return [converted(entry, convert) for entry in item] if isinstance(item, list | tuple) else convert(item)


@pytest.mark.parametrize(
    "name", ["gap-3x3", "weak-2x2", "free-and-zero", "soc-gap", "irrational-sqrt2", "only-point-is-sqrt2"]
)
def test_answers_may_be_sympy_numbers(name):
    oracle = Calling(lambda problem: converted(Symbolic().solve(problem), sympy.sympify))
    assert_answers(exactfr.solve(textbook(name), oracle=oracle), ANSWERS[f"{name}.json"])


@pytest.mark.parametrize("method", [None, "complete"])
def test_it_is_only_asked_about_strictly_feasible_problems(method):
    def solve(problem):
        result = exactfr.solve(problem, status_only=True)
        statuses.extend([result.primal.status, result.dual.status])
        return converted(Guided().solve(problem), str)

    statuses = []
    result = exactfr.solve(textbook("gap-3x3"), oracle=Calling(solve), method=method)
    assert (result.gap, set(statuses)) == (1, {"strongly_feasible"})


def test_a_cone_that_is_cut_to_nothing_is_not_its_concern():
    def solve(problem):
        assert problem.cone
        return Simplex().solve(problem)

    result = exactfr.solve(Problem([("nonneg", 1)], c=[1], A=[[1]], b=[0]), oracle=Calling(solve))
    assert (result.stopped, result.primal.value) == (None, 0)


def refuse(problem):
    raise UndecidedError("too large for me")


def zeros(problem):
    return None, [0] * len(problem.b)


@pytest.mark.parametrize(
    ("function", "reason"),
    [
        (refuse, "too large for me"),
        (lambda problem: 1 / 0, "raised ZeroDivisionError"),
        (lambda problem: sys.exit(0), "raised SystemExit"),
        (lambda: None, "raised TypeError"),
        (lambda problem: None, "expected a pair"),
        (lambda problem: (None, []), "y: expected a vector of length"),
        (lambda problem: ("x", []), "x: expected"),
        (lambda problem: (1 / 0 for _ in "xy"), "cannot be read"),
        (lambda problem: (None, numpy.full(len(problem.b), numpy.nan)), "not a finite number"),
        (zeros, "breaks equation"),
        (lambda problem: converted(Simplex().solve(problem), lambda q: float(q) + 1e-12), "not optimal"),
    ],
)
def test_a_failure_is_undecided_and_is_named(function, reason):
    with pytest.raises(UndecidedError, match=reason):
        exactfr.solve(LP, oracle=Calling(function))


@pytest.mark.parametrize(
    ("pair", "flaw"),
    [
        (([1, 1], [1]), "x breaks equation 0"),
        (([2, -1], [0]), "x is outside its cone"),
        (([0, 1], [2]), "c - A*y is outside its cone"),
        (([0, 1], [1]), "is 1, not 0"),
    ],
)
def test_what_was_proved_before_a_wrong_answer_is_kept(pair, flaw):
    oracle = Calling(lambda problem: pair if problem == LP else Simplex().solve(problem))
    result = exactfr.solve(LP, oracle=oracle)
    assert (result.primal.status, result.primal.value) == ("strongly_feasible", None)
    assert flaw in str(result.stopped)


@pytest.mark.parametrize("method", [None, "complete"])
@pytest.mark.parametrize("name", ["gap-3x3", "weak-2x2", "lp-implicit-equalities", "soc-gap"])
def test_an_oracle_that_sometimes_lies_proves_nothing_false(name, method):
    truth, proved = exactfr.solve(textbook(name)), 0
    for seed in range(4):

        def solve(problem, random=Random(seed)):  # noqa: B008
            pair = list(Symbolic().solve(problem))
            if random.random() < 0.25:
                k = random.randrange(2)
                pair[k] = combined([random.choice([0, -1, Fraction(1001, 1000)])], [pair[k]])
            return pair

        try:
            result = exactfr.solve(textbook(name), oracle=Calling(solve), method=method)
        except UndecidedError:
            continue
        for ours, true in ((result.primal, truth.primal), (result.dual, truth.dual)):
            assert ours.status in (None, true.status, true.status.partition("_")[2])
            assert all(getattr(ours, key) in (None, getattr(true, key)) for key in ("value", "attained"))
            proved += ours.status is not None
    assert proved


def test_ctrl_c_is_not_swallowed():
    def solve(problem):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        exactfr.solve(LP, oracle=Calling(solve))


def test_a_subclass_of_a_built_in_oracle_is_called():
    class Refusing(Guided):
        solve = staticmethod(refuse)

    with pytest.raises(UndecidedError, match="too large for me"):
        exactfr.solve(LP, oracle=Refusing())


@pytest.mark.parametrize("oracle", [Simplex(strictly_complementary=True), Symbolic(), Guided()])
def test_built_in_oracles_are_values_that_solve_takes(oracle):
    assert pickle.loads(pickle.dumps(oracle)) == oracle
    assert exactfr.solve(LP, oracle=oracle).primal.solution == [[1, 0]]


def test_it_is_sent_to_the_child_process_that_a_time_limit_needs():
    class Local:
        def solve(self, problem):
            return Simplex().solve(problem)

    assert exactfr.solve(LP, oracle=Local(), time_limit=300).primal.value == 1


@pytest.mark.parametrize("oracle", ["newton", object(), None])
def test_what_is_no_oracle_is_refused(oracle):
    with pytest.raises(exactfr.InputError, match="oracle"):
        exactfr.solve(LP, oracle=oracle)
