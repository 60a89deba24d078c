"""Maps that a released version wrote. They must open, and mean the same, for ever."""

import json
from pathlib import Path

import pytest

import exactfr

MAPS = Path(__file__).parents[1] / "data" / "frozen" / "version-1" / "maps"


@pytest.mark.parametrize(
    ("side", "point", "lifted"),
    [("primal", [[1, 2], [2, 5]], [[[58, 34, 21], [34, 20, 12], [21, 12, 9]]]), ("dual", [3], [0, 3])],
)
def test_a_frozen_map_opens_whole(side, point, lifted):
    found = exactfr.VariableMap.load(path := MAPS / f"{side}.json")
    assert found.to_json() == json.loads(path.read_text(encoding="utf-8"))
    assert found.lift(point) == lifted


def test_a_frozen_map_with_a_field_opens_whole():
    found = exactfr.VariableMap.load(path := MAPS.parents[1] / "version-2" / "maps" / "primal.json")
    assert found.to_json() == json.loads(path.read_text(encoding="utf-8"))
    root = exactfr.Algebraic([-2, 0, 1], (1, 2))
    assert found.lift([[1]]) == [[[1, root], [root, 2]]]
