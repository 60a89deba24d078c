import random
from fractions import Fraction

import pytest
from planted import DATA, SIDES, answers, disguised, mixture

import exactfr

CASES = {
    f"{folder}/{name}": answer
    for folder in ("textbook", "planted")
    for name, answer in answers(folder).items()
    if (DATA / folder / name).exists()
}


def assert_answers(result, answer, shift=0):
    assert result.stopped is None
    for side in SIDES:
        for key, wanted in answer.get(side, {}).items():
            proved = getattr(getattr(result, side), key)
            if key != "value":
                assert proved == wanted, (side, key)
            elif isinstance(wanted, str):
                assert proved == Fraction(wanted) + shift, side
            else:
                root, near = proved - shift, Fraction(str(wanted["near"]))
                assert sum(q * root**k for k, q in enumerate(wanted["minimal_polynomial"])) == 0
                assert abs(root - near) < Fraction(1, 10**4)


@pytest.mark.parametrize("name", CASES)
def test_a_stored_case_gets_its_answer(name):
    result = exactfr.solve(DATA / name, degree="--degree" in CASES[name].get("flags", []))
    assert_answers(result, CASES[name])
    document = result.to_json()
    assert_answers(exactfr.verify(document, problem=DATA / name), CASES[name])
    # With no room for derived faces, a check passes only if every `basis` fits. A lone step needs none.
    for side in SIDES:
        witness = document[side]["witness"]
        if "reduction" in witness or "unattained" not in witness:
            alone = {key: item for key, item in document.items() if key == side or key not in SIDES}
            assert exactfr.verify(alone, limits=exactfr.Limits(face_bits=0)).to_json() == alone


@pytest.mark.parametrize("seed", range(60))
def test_a_planted_answer_survives_congruences_and_row_operations(seed):
    problem, answer = mixture(random.Random(seed))
    assert_answers(exactfr.solve(problem), answer)


@pytest.mark.parametrize(
    "name",
    [
        "irrational-sqrt2",
        "only-point-is-sqrt2",
        "theta-of-pentagon",
        "quintic-eigenvalue",
        "repeated-squaring",
    ],
)
def test_an_irrational_or_huge_value_survives_them_too(name):
    answer = CASES[f"textbook/{name}.json"]
    problem, shift = disguised([exactfr.load(DATA / "textbook" / f"{name}.json")], random.Random(name), 1)
    without_faces = {side: {key: answer[side][key] for key in ("status", "value")} for side in SIDES}
    assert_answers(exactfr.solve(problem), without_faces, shift)
