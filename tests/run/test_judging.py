"""Whether a certificate has the digits that were asked for."""

import pytest

from exactfr._kernel.reading.documents import proof_from_json
from exactfr._kernel.rules import check
from exactfr._pipeline.judging import shortfall
from exactfr._search.driver.goals import Options


def near_its_offset(width):
    """The model's value is x - √2, where x = √2 + 1e-40 is forced. Its ends are 10^-width apart."""

    def above_root(excess):
        return {"alpha": [excess, "1"]}

    problem = {
        "format": "exactfr-problem",
        "version": 2,
        "field": {"polynomial": ["-2", "0", "1"], "interval": ["1", "2"]},
        "cone": [{"type": "nonneg", "size": 1}],
        "c": [["1"]],
        "A": [[["1"]]],
        "b": [above_root("1e-40")],
        "model": {"side": "primal", "sign": 1, "offset": {"alpha": ["0", "-1"]}},
    }
    bounds = [above_root("1e-40"), above_root(f"{10**60 + 10 ** (100 - width)}e-100")]
    primal = {
        "claim": {"status": "strongly_feasible", "face": [1], "bounds": bounds},
        "witness": {"point": [problem["b"]], "bound": ["1"]},
    }
    document = {"format": "exactfr-certificate", "version": 2, "problem": problem, "primal": primal}
    return check(proof_from_json(document))


@pytest.mark.parametrize(("width", "missing"), [(45, "primal value is undecided"), (53, None)])
def test_digits_are_those_of_the_value_once_its_offset_has_cancelled(width, missing):
    assert shortfall(near_its_offset(width), Options(sides=("primal",), digits=12)) == missing
