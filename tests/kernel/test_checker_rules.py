"""Each rule has a certificate that breaks it and, where that is possible, nothing else."""

import pytest
from check_cases import SQRT2, certificate, chain, changed, problem, sparse, stored, verdict, weighted

from exactfr._kernel.limits import Limits

# Minimise x2 with x0 + x1 = 0 and x2 - x3 = 1. The minimal face is x0 = x1 = 0, and the value is 1.
FLAT = problem([("nonneg", 4)], [[0, 0, 1, 0]], [[[1, 1, 0, 0]], [[0, 0, 1, -1]]], [0, 1])
STEP, INSIDE, BEST = chain([-1, 0]), [[0, 0, 2, 1]], [[0, 0, 1, 0]]
# Minimise -x0 with x1 = 0 and x2 = 1.
OPEN = problem([("nonneg", 3)], [[-1, 0, 0]], [[[0, 1, 0]], [[0, 0, 1]]], [0, 1])
# Minimise -x0 with no equation.
LOOSE = problem([("nonneg", 2), ("zero", 1)], [[-1, 0], [0]])
EMPTY = problem([("nonneg", 2)], [[0, 0]], [[[1, 0]], [[0, 1]]], [-1, 0])
# X00 = 0 and X01 = 1.
WEAK = problem([("psd", 2)], None, [[[[1, 0], [0, 0]]], [[[0, 1], [1, 0]]]], [0, 2])
CORNER, OFF = [[[0, 0], [0, 1]]], [[[0, 1], [1, 0]]]
# Maximise y with 1 - y ≥ 0.
CAPPED = problem([("nonneg", 1)], [[1]], [[[1]]], [1])
DEGREE = stored("valid/degree-two")
FEASIBLE, INFEASIBLE = {"status": "feasible"}, {"status": "infeasible"}


def primal(data, claim, **witness):
    return certificate(data, "primal", claim, **witness)


def flat(claim=FEASIBLE, **witness):
    return primal(FLAT, claim, **{"point": INSIDE} | witness)


def loose(claim=FEASIBLE, **witness):
    return primal(LOOSE, claim, **{"point": [[1, 1], [0]]} | witness)


def weak(claim=INFEASIBLE, **witness):
    return primal(WEAK, claim, reduction=chain([-1, 0]), farkas=[0, 1], **witness)


def capped(claim, **witness):
    return certificate(CAPPED, "dual", claim, **{"point": [0], "bound": [[1]]} | witness)


def sample(epsilon, point):
    return [{"epsilon": epsilon, "point": point}]


def unattained(step=None, farkas=None):
    given = chain(step or weighted(1, [0, 0])) | {"farkas": farkas or weighted(0, [1, 0])}
    return changed(DEGREE, "primal", "witness", unattained=given)


def maximal(*chains):
    return changed(DEGREE, "dual", "witness", maximal=list(chains))


def three_steps(length):
    """X00 = 0, X11 = -2·X03 and X22 = -2·X13, with so many steps in the second chain of `maximal`."""
    equations = [sparse([0, 0, 0, 1]), *(sparse([0, k, k, 1], [0, k - 1, 3, 1]) for k in (1, 2))]
    rays = [sparse([0, 3, 3, 1]), *(sparse([0, k, k, 2], [0, k - 1, 3, -1]) for k in (2, 1))]
    steps = [weighted(0, ray) for ray in rays]
    return primal(
        problem([("psd", 4)], None, equations, [0, 0, 0]),
        {"singularity_degree": 3},
        reduction=chain([-1, 0, 0], [0, -1, 0], [0, 0, -1]),
        point=rays[0],
        maximal=[chain(*steps), chain(*steps[:length])],
    )


# The certificate; then the witness, the step and the block at fault, and a part of the reason.
BROKEN = {
    "reduction costs": (flat(reduction=chain([-1, -1])), "reduction", 0, None, "cost is not 0"),
    "reduction gains": (
        primal(EMPTY, INFEASIBLE, reduction=chain([-1, 0]), farkas=[-1, 0]),
        *("reduction", 0, None, "cost is not 0"),
    ),
    "reduction outside": (flat(reduction=chain([1, 0])), "reduction", 0, 0, "negative"),
    "reduction idle": (flat(reduction=chain([-1, 0], [-1, 0])), "reduction", 1, None, "smaller"),
    "reduction zero": (flat(reduction=chain([0, 0])), "reduction", 0, None, "smaller"),
    "reduction no ray": (
        certificate(problem([("nonneg", 1)], [[0]], [[[1]]], [0]), "dual", FEASIBLE, reduction=chain([[1]])),
        *("reduction", 0, None, "equation 0"),
    ),
    "farkas costs 0": (primal(FLAT, INFEASIBLE, farkas=[-1, 0]), "farkas", None, None, "not negative"),
    "farkas outside": (primal(FLAT, INFEASIBLE, farkas=[0, 1]), "farkas", None, 0, "negative"),
    "farkas no ray": (
        certificate(problem([("nonneg", 1)], [[-1]], [[[1]]], [1]), "dual", INFEASIBLE, farkas=[[1]]),
        *("farkas", None, None, "equation 0"),
    ),
    "bound outside": (flat(bound=[0, 2]), "bound", None, 0, "negative"),
    "bound needs its face": (flat(bound=[1, 1]), "bound", None, 0, "negative"),
    "bound no point": (capped(FEASIBLE, bound=[[0]]), "bound", None, None, "equation 0"),
    "point outside": (flat(point=[[1, -1, 2, 1]]), "point", None, 0, "negative"),
    "point off": (flat(point=[[0, 0, 1, 1]]), "point", None, None, "equation 1"),
    "point in zero": (loose(point=[[1, 1], [1]]), "point", None, 1, "must be zero"),
    "solution alone": (primal(FLAT, {"bounds": [None, 1]}, solution=BEST), "solution", None, None, "needs"),
    "solution outside": (flat(solution=[[0, 0, 0, -1]]), "solution", None, 0, "negative"),
    "solution off": (flat(solution=[[0, 0, 0, 0]]), "solution", None, None, "equation 1"),
    "recession costs": (flat(recession=chain([[0, 0, 1, 1]])), "recession", 0, None, "cost is not 0"),
    "recession gains": (loose(recession=chain([[1, 0], [0]])), "recession", 0, None, "cost is not 0"),
    "recession leaves G": (
        loose(point=[[1, 0], [0]], recession=chain([[0, 1], [0]])),
        *("recession", 0, 0, "span"),
    ),
    "recession outside": (loose(recession=chain([[0, -1], [0]])), "recession", 0, 0, "negative"),
    "recession no ray": (weak(recession=chain([[[1, 0], [0, 0]]])), "recession", 0, None, "equation 0"),
    "recession idle": (weak(recession=chain(CORNER, CORNER)), "recession", 1, None, "smaller"),
    "limit outside": (weak(limit=OFF), "limit", None, 0, "semidefinite"),
    "limit off": (weak(limit=CORNER), "limit", None, None, "equation 1"),
    "limit leaves G": (flat(point=BEST, limit=INSIDE), "limit", None, 0, "span"),
    "ray costs 0": (loose(ray=[[0, 1], [0]]), "ray", None, None, "not negative"),
    "ray outside": (loose(ray=[[1, -1], [0]]), "ray", None, 0, "negative"),
    "ray leaves G": (loose(point=[[0, 1], [0]], ray=[[1, 0], [0]]), "ray", None, 0, "span"),
    "ray is a point": (
        primal(OPEN, FEASIBLE, point=[[1, 0, 1]], ray=[[1, 0, 1]]),
        *("ray", None, None, "equation 1"),
    ),
    "unattained no value": (
        changed(DEGREE, "primal", "claim", value=None),
        "unattained",
        None,
        None,
        "value",
    ),
    "unattained level": (unattained(step=weighted(1, [1, 0])), "unattained", 0, None, "level is not 0"),
    "unattained level above": (
        unattained(step=weighted(1, [-1, 0])),
        "unattained",
        0,
        None,
        "level is not 0",
    ),
    "unattained outside": (unattained(step=weighted(-1, [0, 0])), "unattained", 0, 0, "semidefinite"),
    "unattained idle": (unattained(step=weighted(0, [0, 0])), "unattained", 0, None, "smaller"),
    "unattained ends level": (
        unattained(farkas=weighted(0, [0, 0])),
        *("unattained.farkas", None, None, "not negative"),
    ),
    "unattained ends outside": (
        unattained(farkas=weighted(0, [1, 1])),
        *("unattained.farkas", None, 0, "semidefinite"),
    ),
    "unattained counts the value": (
        flat({"value": 1}, solution=BEST, bound=[0, 1], unattained=chain() | {"farkas": weighted(1, [0, 1])}),
        *("unattained.farkas", None, None, "not negative"),
    ),
    "unattained counts it as a cost": (
        capped({"value": 1}, point=[1], unattained=chain() | {"farkas": weighted(-1, [[-1]])}),
        *("unattained.farkas", None, None, "not negative"),
    ),
    "maximal too few": (maximal(), "maximal", None, None, "one chain for each"),
    "maximal too many": (
        flat(reduction=STEP, maximal=[chain()]),
        "maximal",
        None,
        None,
        "one chain for each",
    ),
    "maximal short": (maximal(chain(weighted(1, [0, 0]))), "maximal[0]", None, 0, "not orthogonal"),
    "maximal outside": (maximal(chain(weighted(-1, [0, 0]))), "maximal[0]", 0, 0, "semidefinite"),
    "maximal leaves F'": (
        primal(
            problem([("nonneg", 1), ("zero", 1)] * 2, None, [sparse([0, 0, 1]), sparse([2, 0, 1])], [0, 0]),
            FEASIBLE,
            reduction=chain([-1, 0], [0, -1]),
            maximal=[chain(weighted(0, sparse([3, 0, 1])))],
        ),
        *("maximal[0]", 0, 3, "span"),
    ),
    "maximal leaves a later F'": (three_steps(3), "maximal[1]", 2, 0, "span"),
    "sample epsilon": (flat(bound=[0, 1], samples=sample(0, BEST)), "samples", 0, None, "not positive"),
    "sample no bound": (flat(samples=sample(1, BEST)), "samples", 0, None, "needs the witness bound"),
    "sample far": (flat(bound=[0, 1], samples=sample("0.9", INSIDE)), "samples", 0, None, "within epsilon"),
    "sample outside": (flat(bound=[0, 1], samples=sample(9, [[0, 0, 0, -1]])), "samples", 0, 0, "negative"),
    "sample off": (flat(bound=[0, 1], samples=sample(9, [[0, 0, 1, 1]])), "samples", 0, None, "equation 1"),
    "sample shallow": (
        loose(ray=[[1, 0], [0]], samples=sample("1/3", [[2, 0], [0]])),
        *("samples", 0, None, "-1/epsilon"),
    ),
    "sample not near": (weak(samples=sample("1/3", [[[0, 1], [1, 2]]])), "samples", 0, 0, "semidefinite"),
}

# The certificate, and what its claim is said to need.
UNPROVED = {
    "feasible": (primal(FLAT, FEASIBLE), "a point"),
    "weakly feasible, no point": (primal(FLAT, {"status": "weakly_feasible"}, reduction=STEP), "a point"),
    "strongly feasible, no point": (primal(FLAT, {"status": "strongly_feasible"}), "a point"),
    "strongly feasible": (flat({"status": "strongly_feasible"}, reduction=STEP), "interior of the cone"),
    "weakly feasible": (flat({"status": "weakly_feasible"}), "a reduction step"),
    "infeasible": (primal(FLAT, INFEASIBLE), "farkas"),
    "strongly infeasible, no farkas": (primal(FLAT, {"status": "strongly_infeasible"}), "farkas"),
    "weakly infeasible, no farkas": (primal(FLAT, {"status": "weakly_infeasible"}, limit=BEST), "farkas"),
    "strongly infeasible": (weak({"status": "strongly_infeasible"}), "no reduction step"),
    "weakly infeasible": (weak({"status": "weakly_infeasible"}), "a limit"),
    "lower end, no bound": (flat({"bounds": [-9, None]}), "a bound"),
    "lower end": (flat({"bounds": ["1.001", None]}, bound=[0, 1]), "a bound"),
    "upper end": (flat({"bounds": [None, "1.999"]}), "does as well"),
    "upper end, limit alone": (primal(FLAT, {"bounds": [None, 9]}, limit=BEST), "does as well"),
    "dual lower end": (capped({"bounds": ["0.001", 1]}), "does as well"),
    "dual upper end": (capped({"bounds": [0, "0.999"]}), "a bound"),
    "value too high": (flat({"value": 2}, bound=[0, 1]), "a bound"),
    "value too low": (flat({"value": 1}, bound=[0, 1]), "does as well"),
    "unbounded, no point": (primal(LOOSE, {"unbounded": True}, ray=[[1, 0], [0]]), "a point"),
    "unbounded, no ray": (loose({"unbounded": True}), "a ray"),
    "attained, no bound": (flat({"attained": True}), "meets the bound"),
    "attained, bound on the boundary": (flat({"attained": True}, reduction=STEP, bound=[0, 1]), "interior"),
    "attained, no point": (primal(FLAT, {"attained": True}, bound=[-1, "1/2"]), "meets the bound"),
    "attained by a limit": (flat({"attained": True}, bound=[0, 1], limit=BEST), "meets the bound"),
    "not attained": (flat({"attained": False}), "unattained"),
    "face, no point": (primal(FLAT, {"face": [4]}), "relative interior"),
    "face, not reduced": (flat({"face": [2]}), "relative interior"),
    "face, point on its edge": (flat({"face": [1]}, reduction=STEP, point=BEST), "relative interior"),
    "face, wrong ranks": (flat({"face": [3]}, reduction=STEP), "the rank 2 in block 0, not 3"),
    "degree, not reduced": (flat({"singularity_degree": 0}), "relative interior"),
    "degree, wrong count": (flat({"singularity_degree": 0}, reduction=STEP), "steps, 1"),
    "degree, no maximal": (changed(DEGREE, "dual", "witness", maximal=None), "maximal"),
}

ROOT, ONE_MORE = {"alpha": [0, 1]}, {"alpha": [1, 1]}
VALID = {
    "everything at once": flat(
        {"status": "weakly_feasible", "value": 1, "attained": True, "face": [2], "singularity_degree": 1},
        reduction=STEP,
        bound=[1, 1],
        solution=BEST,
        maximal=[],
        samples=sample(1, INSIDE),
    ),
    "degree three": three_steps(2),
    "unattained starts from the reduced face": primal(
        problem(
            [("psd", 2), ("nonneg", 1)], [[[1, 0], [0, 0]], [-1]], [[*OFF, [0]], sparse([1, 0, 1])], [2, 0]
        ),
        {"value": 0, "attained": False},
        reduction=chain([0, -1]),
        bound=[0, 0],
        point=[[[1, 1], [1, 2]], [0]],
        recession=chain([*CORNER, [0]]),
        limit=[*OFF, [0]],
        unattained=chain(weighted(1, [0, 0])) | {"farkas": weighted(0, [1, 0])},
    ),
    "tight ends": flat({"bounds": [1, 2]}, bound=[0, 1]),
    "loose ends": flat({"bounds": [-5, 7]}, bound=[0, 1]),
    "dual ends": capped({"bounds": [0, 1]}),
    "dual value": capped({"value": 1, "attained": True}, point=[1]),
    "a bound says nothing of feasibility": primal(EMPTY, {"bounds": [5, None]}, bound=[-5, 0]),
    "a value by a limit": flat({"value": 1}, bound=[0, 1], limit=BEST),
    "a bound inside the dual face": flat({"attained": True}, reduction=STEP, bound=[1, "1/2"]),
    "a bound with a free block": primal(
        problem([("free", 1), ("zero", 1), ("soc", 1)], [[0], [3], [1]]),
        {"attained": True},
        point=[[5], [0], [1]],
        bound=[],
    ),
    "a ray after recession": loose(
        {"unbounded": True},
        recession=chain([[0, 1], [0]]),
        ray=[[1, -1], [0]],
        samples=sample("1/3", [[3, 0], [0]]),
    ),
    "recession may cost without a point": primal(
        WEAK | {"c": CORNER},
        {"status": "weakly_infeasible"},
        **weak(recession=chain(CORNER), limit=OFF)["primal"]["witness"],
    ),
    "a sample on the edge": weak(samples=sample("1/2", [[[0, 1], [1, "3/2"]]])),
    "empty chains": primal(EMPTY, {"status": "strongly_infeasible"}, reduction=chain(), farkas=[-1, 0]),
    "equations with no solution": primal(
        problem([("free", 1)], None, [[[0]]], [1]), {"status": "strongly_infeasible"}, farkas=[1]
    ),
    "a subspace is its own interior": primal(
        problem([("free", 2), ("zero", 3)]),
        {"status": "strongly_feasible", "face": [2, 0], "singularity_degree": 0, "value": 0},
        point=sparse(),
        bound=[],
    ),
    "the origin takes a step": certificate(
        problem([("soc", 1), ("soc", 2), ("rsoc", 2), ("psd", 1)]),
        "dual",
        {"status": "weakly_feasible", "face": [0, 0, 0, 0], "singularity_degree": 1},
        point=[],
        reduction=chain([[1], [1, 0], [1, 1], [[1]]]),
    ),
    "irrational witnesses of a rational value": flat(
        {"value": 1, "face": [2]},
        field=SQRT2,
        reduction=chain([{"alpha": [0, -1]}, 0]),
        point=[[0, 0, ONE_MORE, ROOT]],
        bound=[ROOT, 1],
        solution=[[0, 0, {"alpha": [-1, 0, 1]}, {"alpha": []}]],
        samples=sample(ROOT, INSIDE),
    ),
}


@pytest.mark.parametrize("name", BROKEN)
def test_a_witness_that_fails_its_test_is_named(name):
    document, *place, reason = BROKEN[name]
    side, *found, said = verdict(document)
    assert found == place
    assert side in document
    assert reason in said


@pytest.mark.parametrize("name", UNPROVED)
def test_a_claim_that_does_not_follow_is_rejected(name):
    document, ground = UNPROVED[name]
    _, witness, _, _, said = verdict(document)
    assert witness == "claim"
    assert ground in said.partition("it needs")[2]


@pytest.mark.parametrize("name", VALID)
def test_a_claim_that_follows_is_accepted(name):
    assert verdict(VALID[name]) == "valid"


def test_a_side_that_claims_nothing_is_still_tested():
    document = flat() | {"dual": {"claim": {}, "witness": {"point": [0, 2]}}}
    assert verdict(document)[:2] == ("dual", "point")


def test_shape_comes_first_for_the_whole_file():
    document = flat(point=[[0, 0, 0, 0]]) | {"dual": {"claim": {}, "witness": {"point": [0]}}}
    assert verdict(document) == "malformed"


@pytest.mark.parametrize(
    ("kind", "edge", "beyond"),
    [
        ("psd", [[-1, 0], [0, -1]], [[-1, 1], [1, 0]]),
        ("nonneg", [-1, -1], [-1, -2]),
        ("soc", [-1, 0], [0, 2]),
        ("rsoc", [-1, -1], [-1, -2]),
        ("free", [-9, 9], None),
        ("zero", [0, 0], [-1, 0]),
    ],
)
def test_a_sample_without_a_point_is_moved_by_e(kind, edge, beyond):
    def moved(point):
        return verdict(
            primal(problem([(kind, 2)]), {"bounds": [0, None]}, bound=[], samples=sample(1, [point]))
        )

    assert moved(edge) == "valid"
    assert beyond is None or moved(beyond)[1:4] == ("samples", 0, 0)


def test_a_derived_face_is_held_to_its_limit():
    big = 2**40
    step = chain([[[1, big], [big, big**2]]])
    document = certificate(problem([("psd", 2)]), "dual", FEASIBLE, point=[], reduction=step)
    assert verdict(document, Limits(face_bits=41)) == "valid"
    assert verdict(document, Limits(face_bits=40)) == "size_limit"
