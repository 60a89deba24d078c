"""Statements as Lean, Coq and papers write them: each keeps its meaning, or is refused for its real cause."""

import random
from fractions import Fraction
from math import isqrt

import pytest
import sympy
from coq_runs import run_coqc
from shell import run, run_here, written

import exactfr
from exactfr import prove
from exactfr._polynomials.statements.pasted import question_of

LEAN_FILE = """import Mathlib
open Real  -- for sqrt
/-- A /- nested -/ comment: theorem no : False -/
theorem means (a b : ℝ) (ha : 0 < a) {hb : 0 < b} :
    sqrt (a * b) ≤ (a + b) / 2 := by
  nlinarith [sq_nonneg (a - b)]
"""
COQ_FILE = """From Coq Require Import Reals. (* a (* nested *) comment *)
Local Open Scope R_scope.
Lemma bound x y (H : 0 < x) : x <= y -> / y <= / x.
Proof. intros. apply Rinv_le_contravar; assumption. Qed.
"""
READINGS = {
    LEAN_FILE: "0 < a; 0 < b |- sqrt(a*b) <= (a + b)/2",
    COQ_FILE: "0 < x; x <= y |- 1/y <= 1/x",
    "x y : ℝ\nh : 0 < x ∧\n  x < y\n⊢ 0 < y": "0 < x and x < y |- 0 < y",
    "1 goal\n  x, y : R\n  H : x < y\n  ============\n  x <= y": "x < y |- x <= y",
    "∀ x y : ℝ, x > 0 → y > 0 ↔ x * y > 0": "|- (x > 0 -> y > 0) <-> x*y > 0",
    "forall x y : R, x > 0 -> y > 0 <-> x * y > 0": "x > 0 |- y > 0 <-> x*y > 0",
    r"forall x : R, ~ x < 0 /\ True \/ Rabs x² <> 1": "|- not (x < 0) and true or abs(x^2) != 1",
    "∀ x : ℝ, -x ^ 2 * x⁻¹ ≤ √x ^ 2 + ||x| - 1|": "|- -x^2/x <= sqrt(x)^2 + abs(abs(x) - 1)",
    "∀ x y > (0 : ℝ), x * y > 0": "x > 0; y > 0 |- x*y > 0",
    "example (a : ℝ) : ∀ x ∈ Set.Ico 0 a, x < a": "0 <= x and x < a |- x < a",
    "example (a : ℝ) (h : ∃ x : ℝ, a = x ^ 2) : ∀ x : ℝ, -x ^ 2 ≤ a": "a = x^2 |- -x_1^2 <= a",
    "¬ ∃ x' : ℝ, x' ^ 2 < 0": "|- not (x_1^2 < 0)",
    "∀ n : ℕ, n - 1 + 1 ≥ n": "n >= 0 |- max(n - 1, 0) + 1 >= n",
    "∀ (n : ℕ) (x : ℝ), n - 1 < x + n / 2": "n >= 0 |- n - 1 < x + n/2",
    "∀ (n : ℕ) (x : ℝ), ((n - 1 : ℕ) : ℝ) < x - ↑(n - 2)": "n >= 0 |- max(n - 1, 0) < x - max(n - 2, 0)",
    "forall n : nat, (INR (n - 1) - 1 < 1 / 2)%R": "n >= 0 |- max(n - 1, 0) - 1 < 1/2",
    "∀ x : ℝ, x ^ (1 / 3) = x ^ (2 - 3) ∧ 1 / 2 = 0": "|- x^0 = x^0 and 0 = 0",
    "∀ x : ℝ, x ^ (1 / 3 : ℝ) = x ^ ((2 : ℝ) / 3) * x ^ (-1 : ℤ)": "|- x^(1/3) = x^(2/3)*x^(-1)",
    "∀ x : ℝ, x / 0 = 0": "|- 0 = 0",
    "x^2 – 2⋅x + 1 ⩾ 0": "|- x^2 - 2*x + 1 >= 0",
    "||a| - |b|| ≤ |a - b| ∨ ¬ - a > 0": "|- abs(abs(a) - abs(b)) ≤ abs(a - b) or not -a > 0",
    "√2·∛(x + 1) ÷ [x + 1] ⇒ x": "|- sqrt(2)·((x + 1)^(1/3)) / (x + 1) -> x",
    r"$\frac{a+b}{2} \geq 1/\sqrt[3]{\alpha_{1}^{2}}$": "|- ((a+b)/2) >= 1/(( α_1^(2))^(1/3))",
    r"\phi - \varphi = \epsilon - \varepsilon_{1}": "|- φ - varphi = ε - varepsilon_1",
    r"\gamma = \varGamma": "|- γ = varGamma",
    "x : ℝ\nh : 2 - 1 < 4 / 2\n⊢ x ^ (4 / 2) ≤ x ^ (1 / 2 : ℝ)": "1 < 2 |- x^2 <= x^(1/2)",
    "⊢ " + "1 ^ " * 30 + "1 = 1": "|- 1^1 = 1",
    "∀ x : ℝ, 1/2 ∈ Set.Ioo 0 x → 0 < 1/2 < x": "0 < 1/2 and 1/2 < x |- 0 < 1/2 and 1/2 < x",
    "∀ n m : ℕ, n ∈ Set.Icc (0:ℝ) (m - 1)": "n >= 0; m >= 0 |- 0 <= n and n <= m - 1",
    "Goal 1 + 1 > -1.": "|- 1 + 1 > -1",
    "Goal Z.abs (1 - 2) = Z.abs 0.": "|- abs(1 - 2) = abs(0)",
    "Open Scope R_scope. Goal Z.abs (1/2) <> Z.max 0 (1/2).": "|- abs(0) != max(0, 0)",
    "Goal Rsqr (1 - 2) = Rsqr 0.": "|- (1 - 2)^2 = 0^2",
    r"Goal (1 - 2)² = 0 /\ pow (1 - 2) 1 = 0.": "|- (1 - 2)^2 = 0 and (1 - 2)^1 = 0",
    r"Open Scope Z_scope. Goal Ropp (1/2) = Rinv 2.": "|- -(1/2) = 1/2",
    "open Real Nat\nexample (x : ℝ) : sqrt x ≥ 0": "|- sqrt(x) >= 0",
    "/-- A bound.\nFrom the 1995 olympiad. (* -/\ntheorem t (x : ℝ) : x ≤ x": "|- x <= x",
    "(* over ℝ -- or so *) forall x : R, Rabs x >= 0": "|- abs(x) >= 0",
    "∀ x : ℝ," + "\n" * 60_000 + "x ≤ x": "|- x <= x",
    "α ≥  x²": "|- α ≥  x²",
}


@pytest.mark.parametrize("text", READINGS, ids=range(len(READINGS)))
def test_a_text_is_read_as_its_own_language_means_it(text):
    question = question_of(text, [], [], exactfr.Limits())
    assert f"{'; '.join(question.hypotheses)} |- {question.goal}".strip() == READINGS[text]


@pytest.mark.parametrize(
    ("text", "counterexample"),
    [
        ("∀ x y : ℝ, 0 < x → 0 < y → Real.sqrt (x * y) ≤ (x + y) / 2", None),
        ("theorem sizes (a b : ℝ) (h : a ^ 2 ≤ b ^ 2) : |a| ≤ |b| ∧ (b = 0 → a = 0)", None),
        (r"forall x y : R, x <> 0 /\ y * x = 0 -> Rabs y <= sqrt 0 \/ x > x", None),
        ("∀ x : ℝ, x ^ 2 < 1 ↔ -1 < x ∧ x < 1", None),
        ("∀ n : ℕ, n - 1 < n", {"n": 0}),
        ("theorem t (x : ℝ) (h : x = 8) : x ^ (1 / 3) = 2", {"x": 8}),
        ("theorem t (x : ℝ) (h : x = 8) : x ^ (1 / 3 : ℝ) = 2", None),
        ("∀ x : ℝ, x / x = 1", {"x": 0}),
        ("∀ x : ℝ, x * (1 / (1 / x)) ≥ 0", None),
        ("∀ a b : ℝ, 0 ≤ a → 0 ≤ b → 0 ≤ 2 / (1 / a + 1 / b)", None),
        ("∀ x : ℝ, Real.sqrt x = 2 → x = 4", None),
        ("∀ x : ℝ, x = -1 → Real.sqrt x ^ 2 = x", {"x": -1}),
        ("∀ x : ℝ, 1/(x - x) = 0 ∧ (|x| - |x|)⁻¹ = 0", None),
        ("∀ x : ℝ, (0:ℝ)^(-1:ℤ) = 0", None),
        ("∀ x : ℝ, 1/(1/x + 1 - 1) = x", None),
        ("forall x : R, 1 / x > 0 -> x > 0", None),
        ("∀ m n : ℤ, 0 < m → m < 3 → 2 * n = 3 * m → False", {"m": 2, "n": 3}),
    ],
)
def test_a_pasted_statement_gets_the_verdict_that_it_has_at_home(text, counterexample):
    verdict = prove(text)
    assert (verdict.verdict, verdict.counterexample) == (
        "refuted" if counterexample else "proved",
        counterexample,
    )


@pytest.mark.parametrize("seed", range(1, 5))
def test_a_term_has_the_value_that_it_has_where_a_division_by_0_gives_0(seed):
    rng = random.Random(seed)
    point = {"x": Fraction(rng.choice([0, 0, 1, -1])), "y": Fraction(rng.choice([0, -4, 4]))}

    def term(depth):
        if not depth:
            name = rng.choice("xy")
            return rng.choice(
                [(name, point[name]), (f"(√{name})", Fraction(isqrt(max(int(point[name]), 0))))]
            )
        (a, u), (b, v) = term(depth - 1), term(rng.randrange(depth))
        quotient = f"({a} / {b})", u / v if v else v
        inverse = f"({a}⁻¹)", 1 / u if u else u
        return rng.choice(
            [(f"({a} - {b})", u - v), (f"({a} * {b} + 1)", u * v + 1), quotient, quotient, inverse]
        )

    text, value = term(2)
    statement = f"∀ x y : ℝ, x = {point['x']} → y = {point['y']} → {text} ≠ {value}"
    assert prove(statement).verdict == "refuted"


def test_leans_power_of_a_negative_number_is_not_taken_for_a_square():
    verdict = prove("∀ x : ℝ, x ^ (2 / 3 : ℝ) < 0 → False")
    assert verdict.verdict == "undecided" and "the base x nonnegative" in str(verdict)


def test_coq_computes_what_we_make_of_its_natural_numbers_and_integers(tmp_path):
    rng, checks = random.Random(0), []

    def term(depth):
        if not depth:
            return str(rng.randrange(9))
        a, b = term(depth - 1), term(rng.randrange(depth))
        return rng.choice(
            [f"{a} + {b}", f"{a} - {b}", f"{a} * {b}", f"({a}) - ({b})", f"({b}) ^ 2", f"{b} / 2"]
        )

    for scope in ["nat", "Z"] * 30:
        text = term(3)
        try:
            ours = question_of(f"Goal (0 = {text})%{scope}.", [], [], exactfr.Limits()).goal
        except exactfr.UnsupportedError:  # a division of a negative number
            continue
        value = prove(ours.replace("0 =", "x !=", 1))
        checks.append(f"Check (eq_refl : ({text} = {value.counterexample['x']})%{scope}).\n")
    head = 'Local Set Warnings "-deprecated-from-Coq".\nFrom Coq Require Import ZArith.\n'
    assert len(checks) > 50 and run_coqc(tmp_path, "Values", head + "".join(checks)).returncode == 0


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("∀ n : ℕ, n / 2 ≤ n", "character 14: this is a division of integers"),
        ("∀ (x : ℝ) (n : ℕ), x ^ n ≥ 0", "an exponent must be a constant"),
        ("∀ x, x - 1 < x", "x has no type, and may be taken for a natural number"),
        ("∀ x > 0, x + 1 / x ≥ 2", "x has no type"),
        ("∀ x : ℝ, Real.sin x ≤ 1", "Real.sin is applied as a function"),
        ("∀ x : ℝ, x < π", "no named constants"),
        ("∀ x : ℝ, x < y", "y is not declared"),
        ("∀ x : ℂ, x = x", "nor one of the types"),
        ("theorem t (f : ℝ → ℝ) : f 0 = f 0", "nor one of the types"),
        ("∃ x : ℝ, x > 0", "'exists' is read only in a hypothesis"),
        ("example (a : ℝ) (h : ∀ x : ℝ, a ≤ x ^ 2) : a ≤ 0", "'for all' is read only in the goal"),
        ("∀ x : ℝ, ∀ (h : x > 0) (x : ℝ), x > 0", "after it is used"),
        ("∀ n : ℕ, n % 2 < 2", "no remainders"),
        ("∀ (n : ℕ) (x : ℝ), max (n - 1) 0 ≤ x", "unclear whether this is computed in natural numbers"),
        ("open Nat\nexample : sqrt 2 = 1", "line 2, column 11: this may be the square root of the natural"),
        ("def sqrt (x : ℝ) := x\ntheorem t : sqrt 4 = 4", "def may change what the theorem means"),
        (LEAN_FILE + "lemma other : 1 < 2 := by simp", "a second theorem"),
        ("forall x : R, Rpower x 2 >= 0", "Rpower: it is 1"),
        ("Open Scope R_scope. Goal forall n, INR n >= 0.", "n does not have the type"),
        ("Open Scope R_scope. Goal forall n, (n - 1 < n)%nat.", r"write \(n : nat\)"),
        ("Open Scope nat_scope. Goal forall x, (x >= 0)%R.", "x has no type"),
        ("Open Scope R_scope. Goal forall n, (n * n >= n)%Z.", "n has no type"),
        ("Open Scope R_scope. Require Import Arith. Goal forall n, n - 1 < n.", "n has no type"),
        ("x : ℝ\nhx : 0 < x\n⊢ x ^ (1 / 2) ≤ 1", "a type that is not shown"),
        ("x : ℝ\nhx : 0 < x\n⊢ (x ^ (1 / 3)) ^ 3 = x", "a type that is not shown"),
        ("x : ℝ\nh : 0 < 1 / 2\n⊢ x < 0", "a type that is not shown"),
        ("Require Import Reals. Goal forall x : R, 1 - 2 < 0.", "a type that is not shown"),
        ("⊢ max (1 / 2) 0 = 0", "a type that is not shown"),
        ("Require Import QArith. Goal 1 - 2 >= 0.", "a type that is not shown"),
        ("∀ (n : ℕ) (x : ℝ), n - 1 ∈ Set.Icc 0 x", "unclear whether this is computed in natural numbers"),
        ("Require Import Nat. Goal sqrt 2 > 1.", "may be the square root of the natural"),
        ("Require Import Nat. Goal pow (1 - 2) 1 < 0.", "may be the power of the natural"),
        ("Open Scope Z_scope. Goal sqrt 2 > 1.", "may be the square root of the natural"),
        ("open Int\ntheorem t (n : ℤ) (h : n = 2) : sqrt n > 1", "write Real.sqrt"),
        ("open NNReal\nexample : sqrt 2 - 2 < 0", "write Real.sqrt"),
        ("theorem Nat.t : sqrt 2 > 1", "write Real.sqrt"),
        (r"\pi > 3", "no named constants"),
        ("∀ x : ℝ, ∀ (h : x" + " ∈ Set.Icc 0 1" * 30 + "), x ≥ 0", "only numbers are compared"),
        ("∀ x : ℝ, 0 < x ∈ x", "only numbers are compared"),
        ("∀ x : ℝ, (x > 0", r"expected \), found the end"),
        ("sqrt x >= 0", r"sqrt needs brackets, as in sqrt\(x\)"),
        ("sin x <= 1", "no functions but"),
        ("2x ⩾ x", r"a product needs \*\); it was read as 2x >= x"),
        ("Real.sqrt x ≥ 0", "must come with its binders"),
        ("√x^2 ≥ 0", "unclear how far"),
        ("|x >= 0", "never closed"),
        (r"\sin x \le 1", r"LaTeX's \\sin is not read"),
        ("x > 0 => x >= 0", "the signs are"),
        ("n! >= 1", "no factorial"),
        ("or > 0 and x > 0", "or is a word of logic"),
        ("1 + \u3164 - \u3164 - 1 = 0", "invisible"),
    ],
)
def test_what_is_refused_gets_its_real_cause(text, cause):
    with pytest.raises(exactfr.InputError, match=cause):
        prove(text)


@pytest.mark.parametrize("opening", ["(", "-(", "√", "¬", "|", "2 ^ ", "∀ y : ℝ, "])
def test_deep_nesting_is_a_limit_and_no_crash(opening):
    with pytest.raises(exactfr.LimitError):
        prove(f"∀ x : ℝ, {opening * 2000}x > 0")


def test_a_statement_comes_from_a_file_or_from_standard_input(tmp_path):
    path = tmp_path / "Means.lean"
    path.write_text(LEAN_FILE, encoding="utf-8")
    (reply,) = run_here("prove", path, "--json").records
    assert (reply["source"], reply["goal"]) == ("Lean", "sqrt(a*b) <= (a + b)/2") and prove(path)
    assert run("prove", "-", "--time-limit", 60, stdin=COQ_FILE).code == 0
    assert run_here("prove", written(tmp_path / "goal", "x > 0"), "--given", "x > 1").code == 0
    assert "overwrite" in run_here("prove", path, "-o", path).err
    assert "No such file" in run_here("prove", tmp_path / "Missing.v").err


def test_integer_symbols_are_proved_as_reals_and_refuted_by_integers():
    m, n = sympy.symbols("m n", integer=True, nonnegative=True)
    assert prove(sympy.Max(1, n) <= sympy.Max(1, m) * sympy.Max(1, n))
    assert "over the reals, where it fails at n = 1/2" in str(prove(n**2 >= n))
    assert prove(sympy.Ne(3 * m, 2 * n + 1), [m < 3]).counterexample == {"m": Fraction(1), "n": Fraction(1)}


def test_sympys_connectives_and_roots_are_read():
    x, y = sympy.symbols("x y")
    goal = sympy.Implies(x * y > 0, sympy.Equivalent(x > 0, y > 0)) & ((x < 0) | (sympy.cbrt(x) >= 0))
    assert prove(goal) and prove(x**0.5 >= 0, [~((x < 0) & (y < 1)), y < 0])


@pytest.mark.parametrize(
    ("goal", "note"),
    [
        (
            "a^2 + b^2 + c^2 >= ab + bc + ca",
            "ab was read as one variable. For a product, write a*b. Likewise bc, ca.",
        ),
        ("xy + yz >= 0", "write x*y"),
        ("x1x2 <= x1^2 + x2^2", "write x1*x2"),
        ("pi > 3", "no named constants"),
        ("a = а", "look alike"),
        ("speed >= e1 + d", None),
    ],
)
def test_a_name_that_may_be_misread_gets_a_note(goal, note):
    verdict = prove(goal)
    assert note in str(verdict) if note else "notes" not in verdict.to_json()


def test_a_polynomial_that_is_no_sum_of_squares_gets_the_note_too():
    assert "write a*b" in str(exactfr.sum_of_squares("a^2 + b^2 - 2*ab"))


def test_redirected_text_is_utf_8_whatever_the_locale(monkeypatch):
    monkeypatch.setenv("PYTHONIOENCODING", "cp1252")
    assert "forall α : R" in run("prove", "α^2 >= 0", "--to", "coq").out
