import pickle
from fractions import Fraction

import cvxpy as cp
import numpy as np
import pytest
import sympy

import exactfr
from exactfr._models.diagnosis import conflict
from exactfr._models.model_record import brief

x, y, v = cp.Variable(name="x"), cp.Variable(name="y"), cp.Variable(3, name="v")
X, n = cp.Variable((2, 2), PSD=True, name="X"), cp.Variable(nonneg=True, name="n")
SIZE = cp.norm(v)


def solved(constraints, objective=0, **options):
    return exactfr.from_cvxpy(cp.Problem(cp.Minimize(objective), constraints)).solve(**options)


def positions(found, constraints):
    return [next(k for k, c in enumerate(constraints) if c is member) for member in found]


@pytest.mark.parametrize(
    ("constraints", "objective", "expected"),
    [
        ([x <= 9, x >= 2, y >= 0, x + y <= 1], 0, [1, 2, 3]),
        ([x >= 0, x == 1, y <= 3, 2 * x == 3], cp.square(y), [1, 3]),
        ([x <= 5, n <= -1], 0, [1]),
        ([x == 1, X[0, 0] == 0, X[1, 1] >= 1, X[0, 1] == x], 0, [0, 1, 3]),  # weakly infeasible
        ([SIZE <= 9, v[0] >= 2, SIZE <= 1], SIZE, [1, 2]),  # one atom serves three
        ([cp.sqrt(x) >= -1, y >= 0, x <= -1], 0, [0, 2]),  # by its domain alone
        ([y >= 0, x <= -1], -cp.sqrt(x), [1]),
        ([x <= -1, y >= 1, y <= 0], -cp.sqrt(x), [1, 2]),  # the objective is blamed last
    ],
)
def test_a_conflict_is_least(constraints, objective, expected):
    assert positions(solved(constraints, objective).conflict, constraints) == expected


@pytest.mark.parametrize("seed", range(6))
def test_highs_agrees_with_the_conflict_of_a_random_linear_program(seed):
    rng = np.random.default_rng(seed)
    found = solved([rng.integers(-5, 6, 3) @ v <= rng.integers(-5, 2) for _ in range(25)]).conflict

    def is_feasible(constraints):
        return cp.Problem(cp.Minimize(0), constraints).solve("HIGHS") == 0

    assert not is_feasible(found) and all(is_feasible(found[:k] + found[k + 1 :]) for k in range(len(found)))


def test_the_printed_answer_names_the_conflict_and_what_it_takes_as_given():
    lines = str(solved([y <= 5, x + n <= -1], -cp.sqrt(x))).splitlines()
    assert lines[1:4] == ["this cannot hold:", "  constraint 1: x + n <= -1", "given:"]
    assert lines[4].startswith("  the variable n") and lines[5:] == ["  the objective must be defined"]


def test_a_conflict_under_a_time_limit_and_from_a_copy():
    constraints = [x <= 9, x >= 2, x <= 1]
    answer = solved(constraints, time_limit=100)
    assert positions(answer.conflict, constraints) == [1, 2]
    assert str(pickle.loads(pickle.dumps(answer))) == str(answer)


def test_a_conflict_that_is_not_proved_least_is_not_given(monkeypatch):
    def undecided(*_):
        raise exactfr.UndecidedError("search stopped short")

    monkeypatch.setattr(conflict, "_refuted", undecided)
    answer = solved([x >= 2, x <= 1])
    assert answer.conflict is None and "whether fewer can is undecided" in str(answer)


def test_printing_gives_up_where_asking_for_the_conflict_does_not(monkeypatch):
    efforts, refuted = [], conflict._refuted

    def only_without_a_bound(*words):
        efforts.append(effort := words[-1].options.effort)
        if effort is not None:
            raise exactfr.UndecidedError("the iterations are used up")
        return refuted(*words)

    monkeypatch.setattr(conflict, "_refuted", only_without_a_bound)
    answer = solved([x >= 2, y >= 0, v[0] >= 0, v[1] >= 0, x + y + v[0] + v[1] <= 1])
    assert "may not be least" in str(answer) and str(answer) == str(answer)
    assert len(efforts) == 2 and None not in efforts
    assert len(answer.conflict) == 5 and "though any fewer can" in str(answer)


def test_printing_makes_fewer_solves_on_a_larger_model(monkeypatch):
    monkeypatch.setattr(conflict, "_BOUNDED_ENTRIES", 20)
    answer = solved([x >= 2, y >= 0, x + y <= 1])
    assert "may not be least" in str(answer)
    assert len(answer.conflict) == 3


def test_a_hard_subset_does_not_stall_printing():
    """Search finds no verdict on some of the subsets."""
    rng, unit = np.random.default_rng(0), np.eye(10)
    centre = rng.standard_normal((10, 10))
    centre -= (np.linalg.eigvals(centre).real.max() + 0.5) * unit
    corners = [centre + 0.9 * rng.standard_normal((10, 10)) / 10**0.5 for _ in range(4)]
    P = cp.Variable((10, 10), symmetric=True)
    assert "cannot hold" in str(solved([P >> unit] + [A.T @ P + P @ A << -unit for A in corners]))


@pytest.mark.parametrize(
    ("constraints", "expected"),
    [
        ([x >= 0, x <= 1], []),
        ([x >= 0, y <= 1, x <= 0, y == 0], [0, 2]),
        ([v >= 0, v <= 1, v[0] == 0], [0]),  # one entry is enough
        ([SIZE <= 2, SIZE <= 1, v[0] >= 1], [1, 2]),
        ([SIZE <= 1, v == 0], []),  # only the atom's own cone need not be strict
        ([cp.SOC(x, v), x <= 1, v[0] == 1], [0, 1]),
        ([X[0, 0] <= 0, X[1, 1] <= 1, X + np.eye(2) >> 0, 2 * X >> 0], [0, 3]),
    ],
)
def test_the_constraints_that_never_hold_strictly(constraints, expected):
    answer = solved(constraints)
    assert (positions(answer.never_strict, constraints), answer.conflict) == (expected, None)
    assert all(f"constraint {k}:" in str(answer) for k in expected)


def test_a_declaration_is_printed_but_is_no_constraint():
    answer = solved([X[0, 0] == 0])
    assert answer.never_strict == [] and "the variable X" in str(answer)
    assert solved([n <= -1]).never_strict is None


def test_the_entries_of_an_array_are_named():
    W = cp.Variable((2, 3), name="W")
    assert "constraint 0: W >= 0, at [0, 2] and [1, 0]" in str(solved([W >= 0, W[0, 2] + W[1, 0] == 0]))
    assert "constraint 0: W >= 1, at [0, 1]\n" in str(solved([W >= 1, W[0, 1] == 0]))


def test_an_unbounded_model_shows_the_way():
    assert str(solved([x >= 0, x <= 4, y >= 1], x - y)).endswith("in the direction:\n  y = 1")


@pytest.mark.parametrize(
    "typed",
    [
        "X >> 0",
        "sum(v) == 1",
        "sum(X, axis=0) <= [1, 2.5]",
        "2 * (x - y) / 3 >= -1",
        "norm(v - 1, 2) <= x",
        "sum_squares(v) + power(x, 4) - power(y, 0.5) <= trace(X.T)",
        "bmat([[x, 1], [1, v[0]]]) >> 0",
    ],
)
def test_a_constraint_is_quoted_as_it_was_typed(typed):
    assert brief(eval(typed, vars(cp) | {"x": x, "y": y, "v": v, "X": X})) == typed


def test_a_large_constant_does_not_hide_the_names():
    assert brief(np.ones((40, 3)) @ v <= np.ones(40)) == "<40x3 matrix> @ v <= <40 numbers>"


def test_sympy_models_have_both():
    s, t = sympy.symbols("s t")
    matrix = sympy.Matrix([[s, t], [t, 1]])
    assert exactfr.from_sympy([s <= 3, t >= 2, s >= 0], psd=matrix).solve().conflict == [
        s <= 3,
        t >= 2,
        matrix,
    ]
    assert exactfr.from_sympy([s <= 4, t >= 2, s >= 0], psd=matrix).solve().never_strict == [
        s <= 4,
        t >= 2,
        matrix,
    ]


@pytest.mark.parametrize("format", ["text", "markdown", "latex"])
def test_explain_uses_the_models_names(format):
    stock = cp.Variable(name="stock")
    answer = solved([x <= 7, stock >= 2, stock <= 1])
    text = exactfr.explain(answer, format)
    assert text == exactfr.explain(answer.result, format) and text.count("stock") == 5
    assert "stock" not in exactfr.explain(answer.result.certificate, format)


def test_explain_gives_the_key_to_the_unknowns_and_the_blocks():
    text = exactfr.explain(solved([X[0, 0] == 0, X[1, 1] == 4]))
    for line in ("y(0) to y(2): X[0, 0], X[0, 1], X[1, 1]", "s[1](1): constraint 1", "X = [[0, 0], [0, 4]]"):
        assert line in text


def test_long_numbers_and_long_lists_are_shortened_in_print():
    s, W = sympy.Symbol("s"), cp.Variable((12, 12), name="W")
    third = Fraction(10**5000 + 1, 3 * 10**5000)
    answer = exactfr.from_sympy([s >= sympy.Rational(third)], minimize=s).solve()
    assert answer.value == third and str(answer).endswith("s = about 0.333333") and len(str(answer)) < 200
    assert str(solved([W == 1])).endswith("[1, 1, 1, 1, 1, ... 7 more],\n       ... 7 more]")
