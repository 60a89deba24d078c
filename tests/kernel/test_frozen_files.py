"""Files that a released version wrote. Add to them, but never rewrite one: they must open for ever."""

import json
from dataclasses import fields
from pathlib import Path

import pytest

import exactfr
from exactfr._kernel.proof import Claim, Witness

FROZEN = sorted((Path(__file__).parent.parent / "data" / "frozen").glob("*/*.json"))
DOCUMENTS = {path: json.loads(path.read_text(encoding="utf-8")) for path in FROZEN}
SIDES = [document[side] for document in DOCUMENTS.values() for side in ("primal", "dual") if side in document]


@pytest.mark.parametrize("path", FROZEN, ids=lambda path: f"{path.parent.name}/{path.stem}")
def test_a_frozen_file_opens_whole(path):
    loaded = exactfr.load(path)
    if isinstance(loaded, exactfr.Certificate):
        loaded = exactfr.verify(loaded)
    assert loaded.to_json() == DOCUMENTS[path]


def test_the_frozen_files_use_all_of_the_format():
    for part, keys in (("claim", Claim), ("witness", Witness)):
        assert {key for side in SIDES for key in side[part]} == {key.name for key in fields(keys)}
    problems = [document.get("problem", document) for document in DOCUMENTS.values()]
    assert len({block["type"] for problem in problems for block in problem["cone"]}) == 6
    assert len({side["claim"].get("status") for side in SIDES} - {None}) == 4
    assert any("field" in document for document in DOCUMENTS.values())
    assert any("embedding" in document for document in DOCUMENTS.values())
