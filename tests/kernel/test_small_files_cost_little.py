"""A few hundred bytes must not ask for minutes."""

import gzip
import json
import random

import pytest
from check_cases import certificate, chain, checked, problem, sparse, verdict

import exactfr
from exactfr._kernel import check_budget
from exactfr._kernel.arithmetic import definite, echelon, equality
from exactfr._kernel.reading.documents import program_from_json
from exactfr._kernel.rules import check_same_problem


def feasible(cone, point, **witnesses):
    return certificate(problem(cone), "primal", {"status": "feasible"}, point=point, **witnesses)


def with_field(coefficients, interval=("0", "1")):
    field = {"polynomial": ["-1", *coefficients, "1"], "interval": list(interval)}
    return feasible([("nonneg", 1)], [["1"]]) | {"field": field}


def with_point(document, point):
    document["primal"]["witness"]["point"] = point
    return document


def past_the_degree(coefficient, factor, copies):
    """Each multiple of α^63 stands for 63 coefficients, which would count towards the file's size."""
    number = {"alpha": [0] * 63 + [factor]}
    field = with_field([coefficient] * 62)["field"]
    return feasible([("nonneg", copies)], [[number] * copies]) | {"field": field}


def nearly_feasible(size):
    samples = [{"epsilon": "1e-300", "point": sparse()}]
    return certificate(
        problem([("nonneg", size)]), "primal", {"bounds": [0, None]}, bound=[], samples=samples
    )


def matrix_point(order, entries):
    return feasible([("psd", order)], sparse(*([0, i, j, str(q)] for (i, j), q in entries.items())))


def product_with_transpose(order, width, factor, last_pivot):
    """L D Lᵀ for a unit band L with this factor below its diagonal. D is I, but for its last entry."""
    entries = {}
    for k in range(order):
        column = {i: factor if i > k else 1 for i in range(k, min(k + width + 1, order))}
        for i, j in ((i, j) for i in column for j in column if i <= j):
            weight = last_pivot if k == order - 1 else 1
            entries[i, j] = entries.get((i, j), 0) + weight * column[i] * column[j]
    return entries


def steps_of(document, monkeypatch):
    """The verdict, and the work that it was charged."""
    budgets, make = [], check_budget._Budget
    with monkeypatch.context() as patch:
        patch.setattr(check_budget, "_Budget", lambda *words: budgets.append(make(*words)) or budgets[-1])
        return verdict(document), budgets[0].spent


@pytest.mark.parametrize(
    ("limit", "document"),
    [
        ("expanded_digits", with_field(["7e99999"] * 15)),
        ("expanded_digits", feasible([("psd", 20)], sparse(*([0, i, i, "3e-99999"] for i in range(20))))),
        ("field_bits", with_field(["7" + "0" * 99999] * 15)),
        ("field_bits", with_field(["7e300", "3e-300"] * 31)),
        ("field_bits", with_field(["3"] * 62, ["1/1" + "0" * 99999, "1"])),
        ("nonzeros", feasible([("soc", 10**6)], sparse(), samples=[{"epsilon": 1, "point": sparse()}] * 6)),
        ("expanded_digits", with_point(with_field(["7" * 9000]), [[{"alpha": [0] * 64 + [1]}]])),
        ("expanded_digits", past_the_degree("3" * 100, "1", 10)),
        ("expanded_digits", past_the_degree("3", "7" * 5000, 1)),
        ("work", nearly_feasible(10**6)),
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


@pytest.mark.parametrize("last_pivot", [1, 0, -1])
@pytest.mark.parametrize(
    ("order", "width", "digits"), [(60, 1, 150), (150, 2, 20), (30, 29, 60), (50, 12, 30)]
)
def test_shortcuts_cost_a_bounded_multiple_of_elimination(order, width, digits, last_pivot, monkeypatch):
    """Each pivot is 1 but the last, and the condition number is about 10 to the power 2·order·digits."""
    document = matrix_point(order, product_with_transpose(order, width, 10**digits, last_pivot))
    raced, raced_steps = steps_of(document, monkeypatch)

    def give_up(_):
        raise definite._ShortcutsEndedError

    monkeypatch.setattr(definite._Race, "_by_shortcuts", give_up)
    plain, plain_steps = steps_of(document, monkeypatch)
    assert raced == plain
    assert (raced == "valid") == (last_pivot >= 0)
    assert raced_steps <= 20 * plain_steps


def test_a_singular_arrow_is_eliminated_from_its_tips(monkeypatch):
    order = 2000
    entries = {(0, 0): order - 1} | {key: 1 for i in range(1, order) for key in ((0, i), (i, i))}
    outcome, steps = steps_of(matrix_point(order, entries), monkeypatch)
    assert outcome == "valid"
    assert steps < order**2 * check_budget.ENTRY / 4


def test_distinct_denominators_are_never_brought_over_a_common_one(monkeypatch):
    order, rng = 50, random.Random(0)
    entries = {(i, j): f"1/{rng.getrandbits(200) | 1}" for j in range(order) for i in range(j)}
    outcome, steps = steps_of(matrix_point(order, entries | {(i, i): 1 for i in range(order)}), monkeypatch)
    assert outcome == "valid"
    assert steps < 10**8


@pytest.mark.parametrize("kind", ["dense factor", "field", "faces", "hint"])
def test_work_is_refused_before_it_is_done(kind):
    order, rng = 60, random.Random(0)
    if kind == "dense factor":
        entries = {tuple(sorted(rng.sample(range(200), 2))): 1 for _ in range(2000)}
        document = matrix_point(200, entries | {(i, i): 99 for i in range(200)})
    elif kind == "field":
        point = sparse([0, 0, 0, {"alpha": [9] * 30}], [0, 0, 1, {"alpha": [0, 1]}], [0, 1, 1, 9])
        document = feasible([("psd", 2)], point) | {"field": with_field(["7" * 99] * 29)["field"]}
    else:
        steps = [sparse([0, i, i, 1], [0, i, i + 1, 3], [0, i + 1, i + 1, 9]) for i in range(order - 1)]
        reduction = chain(*steps) if kind == "faces" else chain(steps[0])
        if kind == "hint":
            columns = [[[0, "1e30"], [i, 1], [(i + 1) % order, 7]] for i in range(order)]
            reduction["basis"] = [{"block": 0, "ranks": [1], "columns": columns}]
        data = problem([("psd", order)])
        document = certificate(data, "dual", {"status": "feasible"}, point=[], reduction=reduction)
    assert verdict(document) == "valid"
    assert verdict(document, exactfr.Limits(work=10**6)) == "size_limit"


def test_an_echelon_form_whose_worst_case_is_too_dear_is_paid_for_by_the_pivot(monkeypatch):
    rng = random.Random(0)
    vectors = [[rng.randint(-9, 9) for _ in range(12)] for _ in range(7)]
    entries = {(i, j): sum(v[i] * v[j] for v in vectors) for j in range(12) for i in range(j + 1)}
    document = matrix_point(12, entries)
    document["primal"]["witness"]["limit"] = document["primal"]["witness"]["point"]
    by_flint = checked(document).facts["primal"].held.blocks[0].columns
    monkeypatch.setattr(echelon, "is_affordable", lambda cost: False)
    assert checked(document).facts["primal"].held.blocks[0].columns == by_flint
    assert len(by_flint) == 7


def test_a_larger_file_may_take_more_work():
    """The limit is for a small file. This one has 40,000 numbers."""
    document = feasible([("nonneg", 40_000)], [[1] * 40_000])
    assert verdict(document, exactfr.Limits(work=10**6)) == "valid"
    assert verdict(document, exactfr.Limits(work=10**4)) == "size_limit"


def test_brackets_are_counted_before_they_are_parsed(tmp_path):
    (path := tmp_path / "brackets.json").write_text("[" + ",".join(["[" * 50 + "]" * 50] * 50) + "]")
    with pytest.raises(exactfr.LimitError, match="brackets is past the limit nonzeros=100"):
        exactfr.verify(path, limits=exactfr.Limits(nonzeros=100))


def test_long_products_may_be_left_unreduced():
    product = {"alpha": ["7" * 2000] * 3}
    field = {"polynomial": ["-2", "0", "1"], "interval": ["1", "2"]}
    assert verdict(feasible([("nonneg", 50)], [[product] * 50]) | {"field": field}) == "valid"


def test_comparing_problems_finds_no_minimal_polynomial_in_the_certificates_field(monkeypatch):
    """Of degree 63, one can take minutes."""

    def posed(coefficients, interval):
        field = {"polynomial": coefficients, "interval": interval}
        return problem([("nonneg", 1)], c=[[{"alpha": [0, 1]}]]) | {"version": 2, "field": field}

    degrees, find = [], equality.minimal_polynomial
    monkeypatch.setattr(equality, "minimal_polynomial", lambda q: degrees.append(q.field.degree) or find(q))
    certified = program_from_json(posed([-2, 0, 0, 0, 0, 1], [1, 2]))
    with pytest.raises(exactfr.InvalidCertificateError, match="differs in c"):
        check_same_problem(certified, program_from_json(posed([-2, 0, 1], [1, 2])))
    assert degrees == [2]
