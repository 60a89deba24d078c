"""Damage gives a result or our own error, and never a false claim."""

import copy
import gzip
import json
import random
import re
from fractions import Fraction
from importlib.resources import files
from math import inf

import jsonschema
import pytest
import scipy.sparse
from format_samples import DATA, SEDUMI, TEXTS, mat_file, read

from exactfr._formats.json_write import program_to_json, proof_to_json
from exactfr._formats.snap import DEFAULT_TOLERANCE
from exactfr._kernel.arithmetic.field import approximate
from exactfr._kernel.errors import InputError, InvalidCertificateError
from exactfr._kernel.rules import check

VALID = sorted((DATA / "certificates" / "valid").iterdir())
ANSWERS = json.loads((DATA / "textbook" / "answers.json").read_text())
# Of the problems of the certificates in version 2: what is true of the side that they are about. `sizes` are
# the least of any feasible point, and of any optimal one.
INSIDE = {"status": "strongly_feasible", "face": [2], "singularity_degree": 0}
UNATTAINED = INSIDE | {"value": "0", "attained": False, "sizes": [2, inf]}
ANSWERS_2 = {
    "algebraic-bound": INSIDE | {"value": {"near": "1.41421"}, "attained": True, "sizes": [3, 3]},
    "answer-in-a-larger-field": INSIDE
    | {"value": {"near": "1.18921"}, "attained": True, "sizes": [2.42] * 2},
    "data-in-a-field": INSIDE | {"value": {"near": "1.41421"}, "attained": True, "sizes": [2.83] * 2},
    "no-small-point": INSIDE | {"value": "0", "attained": True, "sizes": [100.01] * 2},
    "no-small-optimum": UNATTAINED,
    "no-small-primal-optimum": UNATTAINED,
}
FILES = {
    **{name: text.encode() for name, (text, _) in TEXTS.items()},
    "mat": mat_file(A=scipy.sparse.csc_array(SEDUMI["A"])),
    "compressed mat": mat_file(compress=True),
    "gzip": gzip.compress(TEXTS["cbf"][0].encode(), mtime=0),
    "certificate": (DATA / "certificates" / "valid" / "irrational-sqrt2.json").read_bytes(),
}
WORDS = b'0 1 -1 5 1e9 1e-30 99999999999999999999 nan , { } [] " * # = PSDCON HCOORD Q null \xff \0 \n'.split(
    b" "
)
STATUSES = [f"{how}{what}" for how in ("", "strongly_", "weakly_") for what in ("feasible", "infeasible")]
JUNK = [
    None,
    True,
    0,
    1,
    -1,
    2,
    1.5,
    "0",
    "1",
    "-1",
    "1/2",
    "1/0",
    "x",
    [],
    {},
    ["1"],
    {"sparse": []},
    {"alpha": [0, 1]},
]


def damaged(data, rng):
    for _ in range(rng.randint(1, 3)):
        k = rng.randrange(len(data) + 1)
        pieces = re.split(rb"([\s,]+)", data)
        pieces[rng.randrange(len(pieces))] = rng.choice(WORDS)
        data = rng.choice(
            [
                data[:k],
                data[:k] + data[k + rng.randint(1, 12) :],
                data[:k] + data[max(0, k - rng.randint(1, 24)) :],
                *[data[:k] + bytes([rng.choice([rng.randrange(20), rng.randrange(256)])]) + data[k + 1 :]]
                * 3,
                *[b"".join(pieces)] * 2,
            ]
        )
    return data


@pytest.mark.parametrize("name", FILES)
def test_a_damaged_file_gives_a_sound_result_or_our_own_error(name):
    rng, refused = random.Random(name), 0
    for _ in range(600):
        try:
            content = read(damaged(FILES[name], rng), snap=rng.choice([None, DEFAULT_TOLERANCE]))
        except InputError as error:
            assert "\n" not in str(error)
            refused += 1
        else:
            program = getattr(content, "program", content)
            assert read(json.dumps(program_to_json(program))) == program
    assert refused > 100


def places(value):
    for key in value if isinstance(value, dict) else range(len(value)) if isinstance(value, list) else ():
        yield value, key
        yield from places(value[key])


def mutate(value, rng, replacements):
    if spots := list(places(value)):
        parent, key = rng.choice(spots)
        if rng.random() < 0.25:
            del parent[key]
        else:
            parent[key] = copy.deepcopy(rng.choice(replacements))


def random_claim(rng, blocks):
    number = str(Fraction(rng.randint(-4, 4), 2))
    options = {
        "status": rng.choice(STATUSES),
        "value": number,
        "bounds": rng.choice([[number, None], [None, number]]),
        "attained": rng.random() < 0.5,
        "unbounded": True,
        "face": [rng.randint(0, 4) for _ in range(blocks)],
        "singularity_degree": rng.randint(0, 3),
    }
    return dict([rng.choice(list(options.items()))])


def change_what_version_2_adds(rng, document, part):
    """The problem stays as it is, so what is true of it does too."""
    claim, witness = part["claim"], part["witness"]
    if "field" in document.keys() | document["problem"].keys() and rng.random() < 0.4:
        end = {"alpha": [rng.choice(["0", "-1/100", "1/100"]), rng.choice(["1", "-1", "2"])]}
        claim["bounds"] = rng.choice([[end, None], [None, end]])
    if "embedding" in document and rng.random() < 0.3:
        document["embedding"] = {"alpha": [rng.choice([0, 0, 1, -1]) for _ in range(3)]}
    if "bound" in witness and rng.random() < 0.3:
        witness["far"] = {"weight": "1", "vector": witness["bound"]}
    if "far" in witness:
        part["claim"] = claim = {key: item for key, item in claim.items() if not key.startswith("no_")}
        claim[rng.choice(["no_point_below", "no_optimum_below"])] = rng.choice(
            [1, 2, 3, 100, 101, 190, 10**9]
        )


def assert_agrees(claim, answer, side):
    assert claim.status in (None, answer["status"], answer["status"].partition("_")[2])
    for key in ("attained", "face", "singularity_degree"):
        assert getattr(claim, key) in (None, answer.get(key, getattr(claim, key)))
    for claimed, least in zip((claim.no_point_below, claim.no_optimum_below), answer.get("sizes", ())):
        assert claimed is None or Fraction(str(claimed)) <= least
    worst = float("inf") if side == "primal" else float("-inf")
    if "infeasible" in answer["status"] or answer.get("unbounded"):
        value, slack = -worst if answer.get("unbounded") else worst, 0
        assert not claim.attained
    elif isinstance(answer["value"], dict):
        value, slack = Fraction(answer["value"]["near"]), Fraction(1, 10**4)
    else:
        value, slack = Fraction(answer["value"]), 0
    assert claim.unbounded is None or answer.get("unbounded")
    for low, high in [(claim.value, claim.value), claim.bounds or (None, None)]:
        assert low is None or Fraction(str(approximate(low, 60))) <= value + slack
        assert high is None or Fraction(str(approximate(high, 60))) >= value - slack


@pytest.mark.parametrize("path", VALID, ids=lambda path: path.stem)
def test_an_accepted_mutant_claims_nothing_false(path):
    rng, original, accepted = random.Random(path.name), json.loads(path.read_text()), 0
    name = original["problem"]["name"] + ".json"
    if original["version"] == 1:
        assert read((DATA / "textbook" / name).read_bytes()) == read(path.read_bytes()).program
    for _ in range(300):
        side = rng.choice([side for side in ("primal", "dual") if side in original])
        document = {key: value for key, value in original.items() if key not in ("primal", "dual")}
        document[side] = part = copy.deepcopy(original[side])
        for _ in range(rng.randint(0, 2)):
            own = [parent[key] for parent, key in places(part["witness"])]
            mutate(part["witness"], rng, rng.choice([["0", "1", "-1", "2", "1/2"], own]))
        if rng.random() < 0.8:
            part["claim"] = random_claim(rng, len(original["problem"]["cone"]))
        if original["version"] == 2:
            change_what_version_2_adds(rng, document, part)
        try:
            checked = check(read(json.dumps(document)))
        except (InputError, InvalidCertificateError):
            continue
        accepted += 1
        answer = ANSWERS[name][side] if original["version"] == 1 else ANSWERS_2[path.stem]
        assert_agrees(checked.proof.sides[side].claim, answer, side)
    assert accepted


def schema(kind):
    document = json.loads((files("exactfr") / "schemas" / f"{kind}.schema.json").read_text())
    jsonschema.Draft202012Validator.check_schema(document)
    return jsonschema.Draft202012Validator(document)


def test_the_certificate_schema_holds_the_problem_schema():
    assert schema("problem").schema["$defs"].items() <= schema("certificate").schema["$defs"].items()


def test_the_schemas_accept_what_is_read_and_written():
    problems, certificates = schema("problem"), schema("certificate")
    for path in VALID:
        proof = read(path.read_bytes())
        certificates.validate(json.loads(path.read_text()))
        certificates.validate(proof_to_json(proof))
        problems.validate(program_to_json(proof.program))
    problems.validate(json.loads(TEXTS["json"][0]))


def test_the_schema_and_the_reader_differ_only_where_a_schema_cannot_see():
    unseen = r"items, not|not between|symmetric|given twice|field|embedding|expected a (list|rational)"
    rng, certificates, verdicts = random.Random(0), schema("certificate"), set()
    small = [json.loads(path.read_text()) for path in VALID if path.stat().st_size < 1500]
    for _ in range(250):
        mutate(document := copy.deepcopy(rng.choice(small)), rng, JUNK)
        verdicts.add(fits := certificates.is_valid(document))
        try:
            read(json.dumps(document))
        except InputError as error:
            assert not fits or re.search(unseen, str(error)), error
        else:
            assert fits, document
    assert verdicts == {True, False}


def test_the_schema_refuses_the_malformed_shapes():
    certificates = schema("certificate")
    folder = DATA / "certificates" / "malformed"
    passed = {path.stem for path in folder.iterdir() if certificates.is_valid(json.loads(path.read_text()))}
    unseen = (
        "not-symmetric reducible-polynomial repeated-entry repeated-key short-vector two-roots-in-interval "
        "embedding-of-the-other-root embedding-that-is-no-root"
    )
    assert passed == set(unseen.split())
