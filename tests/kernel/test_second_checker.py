"""exactfr agrees with a checker that knows only the format's rules."""

import json
import random
from collections import Counter
from fractions import Fraction

import pytest
from certificate_edits import edited, numbers
from check_cases import CERTIFICATES, verdict
from plain_checker import classify

import exactfr
from exactfr._formats.json_faults import parse_json

PROBLEMS = [path for path in sorted(CERTIFICATES.parent.glob("textbook/*.json")) if path.stem != "answers"]
VERSION_2 = [p for p in sorted(CERTIFICATES.glob("valid/*")) if json.loads(p.read_text())["version"] == 2]


def our_class(text):
    found = verdict(parse_json(text, exactfr.Limits()))
    return found if isinstance(found, str) else "invalid"


def test_the_second_checker_classes_the_stored_certificates():
    paths = sorted(CERTIFICATES.glob("*/*.json"))
    assert paths
    assert {p.name: classify(p.read_text())[0] for p in paths} == {p.name: p.parent.name for p in paths}


@pytest.mark.parametrize("path", VERSION_2, ids=lambda path: path.stem)
def test_both_checkers_agree_on_edits_of_version_2(path):
    rng, seen = random.Random(path.stem), Counter()
    for _ in range(80):
        expected, reason = classify(changed := edited(rng, path.read_text()))
        assert our_class(changed) == expected, (reason, changed)
        seen[expected] += 1
    assert len(seen) == 3


@pytest.mark.parametrize("path", PROBLEMS, ids=lambda path: path.stem)
def test_both_checkers_agree_on_what_the_solver_writes_and_on_edits_of_it(path, tmp_path):
    exactfr.solve(path, degree=True).save(tmp_path / "certificate.json")
    text = (tmp_path / "certificate.json").read_text()
    assert classify(text) == ("valid", "")
    assert all(holder[key] == str(Fraction(holder[key])) for holder, key in numbers(json.loads(text)))
    witnesses = [side["witness"] for name in ("primal", "dual") if (side := json.loads(text).get(name))]
    assert all("basis" in w[key] for w in witnesses for key in w.keys() & {"reduction", "recession"})
    rng, seen = random.Random(path.stem), Counter()
    for _ in range(16):
        changed = edited(rng, text)
        expected, reason = classify(changed)
        assert our_class(changed) == expected, (reason, changed)
        seen[expected] += 1
    assert seen["invalid"]
