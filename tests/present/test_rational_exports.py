"""Certificates over a number field, exported with rational numbers alone."""

import json
from fractions import Fraction

import pytest
from export_cases import checked, frozen, stored, with_model
from squares_consumer import verify

import exactfr
from exactfr._kernel.errors import UnsupportedError
from exactfr._pipeline.exporting import exported as export


def proved(document):
    """By side, the statements that an independent reader accepts, with their values; and the omissions."""
    exported = json.loads(export(checked(document), "squares").text)
    sides = verify(exported)
    return {side: {s: v and Fraction(v) for s, v in sides[side]} for side in sides}, exported["omitted"]


def assert_encloses_root(theorems, polynomial):
    low, high = theorems["value_at_least"], theorems["value_at_most"]
    assert polynomial(low) * polynomial(high) < 0
    assert 0 < high - low <= abs(low) / 10**10


def test_an_irrational_value_becomes_two_bounds():
    sides, omitted = proved(stored("irrational-sqrt2"))
    assert list(sides["dual"]) == ["strongly_feasible", "value_at_least", "value_at_most", "attained"]
    assert_encloses_root(sides["dual"], lambda v: v * v - 2)
    assert omitted == ["dual value (it rests on irrational numbers; see its lower_bound and upper_bound)"]


def test_both_sides_of_a_quintic_are_enclosed():
    problem = exactfr.Problem.from_json(frozen("irrational-value")["problem"])
    sides, _ = proved(exactfr.solve(problem).certificate.to_json())
    for side in ("primal", "dual"):
        assert_encloses_root(sides[side], lambda v: v**5 - v**4 - 4 * v**3 + 3 * v**2 + 3 * v - 1)


def test_a_side_without_interior_is_enclosed_on_its_face():
    """Maximise y0 + y1 with y0² ≤ 2 and [[0, y1], [y1, 0]] ⪰ 0."""
    document = stored("irrational-sqrt2")["problem"]
    zero, cross = [["0", "0"], ["0", "0"]], [["0", "-1"], ["-1", "0"]]
    document["cone"].append({"type": "psd", "size": 2})
    document["c"].append([["0", "0"], ["0", "1"]])
    document |= {"A": [[*document["A"][0], zero], [zero, cross]], "b": ["1", "1"]}
    sides, _ = proved(exactfr.solve(exactfr.Problem.from_json(document)).certificate.to_json())
    assert "weakly_feasible" in sides["dual"]
    for side in ("primal", "dual"):
        assert_encloses_root(sides[side], lambda v: v * v - 2)


def test_the_digits_are_those_of_the_model():
    document = with_model(stored("irrational-sqrt2"), "dual", -1, "1.41421356")
    ends = json.loads(export(checked(document), "squares").text)["model"][1:3]
    assert [(end["statement"], Fraction(end["value"])) for end in ends] == [
        ("value_at_most", Fraction("-2.37309504879e-9")),
        ("value_at_least", Fraction("-2.37309504881e-9")),
    ]


def test_claimed_bounds_keep_their_ends():
    document = stored("irrational-sqrt2")
    document["dual"]["claim"] = {"bounds": ["1", "3/2"], "attained": True}
    assert proved(document) == ({"dual": {"value_at_least": 1, "value_at_most": 1.5, "attained": None}}, [])


def test_an_irrational_point_is_replaced():
    document = stored("irrational-sqrt2")
    document["dual"]["witness"] = {"point": [{"alpha": ["0", "1/2"]}]}
    document["dual"]["claim"] = {"status": "strongly_feasible"}
    assert proved(document) == ({"dual": {"strongly_feasible": None}}, [])


def test_a_rational_solution_is_kept_beside_the_new_point():
    document = stored("free-and-zero") | {"field": stored("irrational-sqrt2")["field"]}
    document["problem"] |= {"cone": [{"type": "nonneg", "size": 1}], "c": [["1"]], "A": [], "b": []}
    del document["dual"]
    document["primal"] = {
        "claim": {"status": "strongly_feasible", "value": "0"},
        "witness": {"point": [[{"alpha": ["0", "1"]}]], "solution": [["0"]], "bound": []},
    }
    assert proved(document) == ({"primal": {"strongly_feasible": None, "value_is": 0}}, [])


@pytest.mark.parametrize("name", ["gap-both-unattained", "weak-2x2", "rsoc-unbounded-without-ray"])
def test_rational_witnesses_survive_beside_a_field(name):
    with_field = stored(name) | {"field": stored("irrational-sqrt2")["field"]}
    assert export(checked(with_field), "squares") == export(checked(stored(name)), "squares")


def test_an_end_that_no_rational_witness_proves_is_left_out():
    """The only feasible y is √2, so only an x can be rational."""
    sides, omitted = proved(frozen("irrational-face"))
    assert list(sides["primal"]) == ["strongly_feasible", "value_at_most"]
    assert list(sides["dual"]) == ["value_at_most"]
    assert 0 < sides["dual"]["value_at_most"] ** 2 - 2 < Fraction(1, 10**10)
    assert "dual value (it rests on irrational numbers; see its upper_bound)" in omitted


def test_nothing_rational_is_an_error():
    document = frozen("irrational-face")
    del document["primal"]
    document["dual"]["claim"] = {"status": "weakly_feasible"}
    with pytest.raises(UnsupportedError, match=r"dual status \(it rests on irrational numbers\)"):
        export(checked(document), "coq")
