import json
import random
from fractions import Fraction

import pytest
from export_cases import DATA, VALID, checked, interior, planted, stored, with_model
from flint import fmpq, fmpq_mat
from irrational_cases import irrational
from squares_consumer import verify

from exactfr._kernel.errors import InputError, UnsupportedError
from exactfr._present.export import exported as export
from exactfr._present.export.gram import gram_squares


def squares(document):
    return json.loads(export(checked(document), "squares").text)


def statements(claim):
    """What a claim says, under the names of the definitions."""
    low, high = claim.get("bounds", (None, None))
    wanted = [
        (claim.get("status"), None, "status" in claim),
        ("value_at_least", low, low is not None),
        ("value_at_most", high, high is not None),
        ("value_is", claim.get("value"), "value" in claim),
        ("unbounded", None, "unbounded" in claim),
        ("attained" if claim.get("attained") else "not_attained", None, "attained" in claim),
        *((key, claim.get(key), key in claim) for key in ("no_point_below", "no_optimum_below")),
    ]
    return [(name, value) for name, value, is_claimed in wanted if is_claimed]


def assert_all_proved(document):
    claims = {side: statements(document[side]["claim"]) for side in ("primal", "dual") if side in document}
    assert verify(squares(document)) == claims


@pytest.mark.parametrize("name", VALID)
def test_every_claim_is_proved(name):
    assert_all_proved(stored(name))


def test_every_claim_is_proved_in_a_field():
    for document in irrational().values():
        assert_all_proved(document)


def test_version_2_is_written_only_where_it_is_needed():
    versions = {name: squares(stored(name))["version"] for name in VALID}
    assert [versions[name] for name in ("gap-3x3", "irrational-sqrt2-enclosed")] == [1, 1]
    assert [versions[name] for name in ("irrational-sqrt2", "data-in-a-field", "no-small-point")] == [2, 2, 2]
    unused_field = stored("gap-3x3") | {"field": stored("irrational-sqrt2")["field"]}
    assert squares(unused_field) == squares(stored("gap-3x3"))


@pytest.mark.parametrize(
    "path", sorted((DATA / "frozen").glob("*/squares/*.json")), ids=lambda path: path.stem
)
def test_a_frozen_file_keeps_its_meaning(path):
    document = json.loads(path.read_text())
    assert f"version-{document['version']}" == path.parents[1].name
    claims = stored(path.stem)
    assert verify(document) == {
        side: statements(claims[side]["claim"]) for side in claims.keys() & {"primal", "dual"}
    }


def test_the_consumer_refuses_the_other_root_and_a_larger_size():
    conjugate, larger = squares(stored("irrational-sqrt2")), squares(stored("no-small-point"))
    conjugate["field"]["interval"] = [f"-{end}" for end in reversed(conjugate["field"]["interval"])]
    (theorem,) = larger["dual"]["theorems"]
    theorem["size"] = theorem["by"][0]["size"] = "101"
    for document in (conjugate, larger):
        with pytest.raises(AssertionError):
            verify(document)


def test_the_model_keeps_sizes_and_shifts_values():
    assert squares(with_model(stored("no-small-optimum"), "dual", -1, "3"))["model"] == [
        {"statement": "no_optimum_below", "size": "190"}
    ]
    assert squares(with_model(stored("algebraic-bound"), "dual", -1, "3"))["model"] == [
        {"statement": "value_at_least", "value": {"alpha": ["3", "-1"]}}
    ]


@pytest.mark.parametrize("seed", range(60))
def test_chains_through_every_cone(seed):
    assert_all_proved(planted(seed, order=2 + seed % 5, top=3 if seed % 2 else 10**5))


def test_attainment_by_compactness_has_margins():
    document = squares(interior(0, order=7, digits=12))
    assert ("attained", None) in verify(document)["primal"]
    assert Fraction(document["primal"]["witness"]["bound"]["margin"]) > 0


def test_the_consumer_refuses_a_changed_weight():
    document = squares(stored("weak-two-directions"))
    document["dual"]["witness"]["recession"][1]["exposing"][0]["weight"] = "2"
    with pytest.raises(AssertionError):
        verify(document)


def test_faces_are_given_by_bases():
    steps = squares(stored("degree-two"))["dual"]["witness"]["reduction"]
    assert [step["face"] for step in steps] == [[[[[0, "1"]], [[1, "1"]]]], [[[[0, "1"]]]]]


def test_claims_left_out_are_named():
    assert export(checked(stored("degree-two")), "squares").omitted == (
        "dual face",
        "dual singularity_degree",
    )


def test_the_model_is_restated_with_its_sign_and_offset():
    assert "model" not in squares(stored("gap-both-unattained"))
    assert squares(with_model(stored("gap-both-unattained"), "dual", -1, "1/2"))["model"] == [
        {"statement": "weakly_feasible"},
        {"statement": "value_is", "value": "3/2"},
        {"statement": "not_attained"},
    ]


def test_nothing_to_export_is_an_error():
    document = stored("gap-3x3")
    del document["dual"]
    document["primal"]["claim"] = {"face": [2]}
    with pytest.raises(UnsupportedError, match="primal face"):
        export(checked(document), "coq")


def test_squares_have_no_library():
    with pytest.raises(InputError, match="only the format coq has a library"):
        export(checked(stored("weak-2x2")), "squares", library=True)


def test_an_unknown_target_is_an_error():
    with pytest.raises(InputError, match="one of coq, squares"):
        export(checked(stored("weak-2x2")), "lean")


@pytest.mark.parametrize("gap", [1, 10**30])
def test_rounded_squares_are_exact_and_short(gap):
    rng, order = random.Random(gap), 12
    frame = fmpq_mat(order, order - 1, [rng.randrange(-(10**20), 10**20) for _ in range(order * (order - 1))])
    m = frame * frame.transpose()
    for i in range(order):
        m[i, i] += fmpq(10**40, 7 * gap)
    terms = gram_squares(m)
    rows = [fmpq_mat(1, order, [term.vector.get(i, 0) for i in range(order)]) for term in terms]
    assert sum((t.weight * row.transpose() * row for t, row in zip(terms, rows)), fmpq_mat(order, order)) == m
    assert all(term.weight > 0 and term.weight.height_bits() < 400 for term in terms)
    assert fmpq_mat([row.entries() for t, row in zip(terms, rows) if t.in_basis]).rank() == order
