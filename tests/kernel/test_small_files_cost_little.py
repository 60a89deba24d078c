"""A few hundred bytes must not ask for minutes."""

import gzip
import json

import pytest
from check_cases import certificate, problem, sparse

import exactfr


def feasible(cone, point, **witnesses):
    return certificate(problem(cone), "primal", {"status": "feasible"}, point=point, **witnesses)


def with_field(coefficients, interval=("0", "1")):
    field = {"polynomial": ["-1", *coefficients, "1"], "interval": list(interval)}
    return feasible([("nonneg", 1)], [["1"]]) | {"field": field}


@pytest.mark.parametrize(
    ("limit", "document"),
    [
        ("expanded_digits", with_field(["7e99999"] * 15)),
        ("expanded_digits", feasible([("psd", 20)], sparse(*([0, i, i, "3e-99999"] for i in range(20))))),
        ("field_bits", with_field(["7" + "0" * 99999] * 15)),
        ("field_bits", with_field(["7e300", "3e-300"] * 31)),
        ("field_bits", with_field(["3"] * 62, ["1/1" + "0" * 99999, "1"])),
        ("nonzeros", feasible([("soc", 10**6)], sparse(), samples=[{"epsilon": 1, "point": sparse()}] * 6)),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_costly_certificate_is_refused_by_name(limit, document, tmp_path):
    (path := tmp_path / "costly.json").write_text(json.dumps(document))
    with pytest.raises(exactfr.LimitError, match=rf"costly\.json: .* past the limit {limit}="):
        exactfr.verify(path)


@pytest.mark.parametrize(("size", "place"), [(150, r"\$\.primal\.witness\.point"), (1000, r"\$")])
def test_nonzeros_are_counted_after_decompression(size, place, tmp_path):
    text = json.dumps(feasible([("nonneg", size)], [[1] * size]))
    (path := tmp_path / "ones.json.gz").write_bytes(gzip.compress(text.encode()))
    assert exactfr.verify(path).primal.status == "feasible"
    with pytest.raises(exactfr.LimitError, match=f"{place}: the number of .* nonzeros=100$"):
        exactfr.verify(path, limits=exactfr.Limits(nonzeros=100))


def test_long_numbers_within_the_limits_are_checked():
    """Exact elimination would reach two million digits here."""
    large = "3" + "0" * 50_000
    diagonal = [[0, i, i, large if i % 2 else f"3/{large}"] for i in range(20)]
    document = feasible([("psd", 20)], sparse(*diagonal, *([0, i - 1, i, "1/3"] for i in range(1, 20))))
    assert exactfr.verify(exactfr.Certificate(json.dumps(document))).primal.status == "feasible"
