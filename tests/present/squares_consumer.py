"""A reader of the squares format, written from the manual with only ring arithmetic and signs."""

import numpy as np
from squares_numbers import with_numbers

OWN = ("point", "solution", "recession", "limit", "ray")
AFTER = {
    "farkas": ["reduction"],
    "bound": ["reduction"],
    "unattained_steps": ["reduction"],
    "unattained_farkas": ["reduction", "unattained_steps"],
    "far": ["reduction"],
    "limit": ["recession"],
    "ray": ["recession"],
}


def dense(size, entries):
    vector = np.zeros(size, dtype=object)
    for i, q in entries:
        vector[i] = q
    return vector


def product(kind, left, right):
    if kind == "psd":
        return np.outer(left, right)
    if kind == "nonneg":
        return left * right
    if kind == "soc":
        return np.array([left @ right, *(2 * left[0] * right[1:])], dtype=object)
    assert kind == "rsoc"
    heads = 2 * left[:2] * right[:2] + left[2:] @ right[2:]
    return np.array([*heads, *(2 * (left[0] + left[1]) * right[2:])], dtype=object)


def centre(kind, size):
    ones = {"nonneg": size, "soc": 1, "rsoc": 2}.get(kind, 0)
    return np.eye(size, dtype=int) if kind == "psd" else dense(size, [(i, 1) for i in range(ones)])


def inner(left, right):
    return sum((a * b).sum() for a, b in zip(left, right, strict=True))


def same(left, right):
    return all(np.array_equal(a, b) for a, b in zip(left, right, strict=True))


class Consumer:
    def __init__(self, document, side):
        problem = document["problem"]
        self.cone = [(block["type"], block["size"]) for block in problem["cone"]]
        self.c, self.A = self.element(problem["c"]), list(map(self.element, problem["A"]))
        self.b = problem["b"]
        self.side, self.theorems, self.witness = side, document[side]["theorems"], document[side]["witness"]

    def element(self, item):
        if isinstance(item, list):
            return [np.array(block, dtype=object) for block in item]
        blocks = [0 * centre(kind, size).astype(object) for kind, size in self.cone]
        for k, *place, q in item["sparse"]:
            blocks[k][tuple(place)] = blocks[k][tuple(place[::-1])] = q
        return blocks

    def steps(self, key):
        found = self.witness.get(key, [])
        return found if isinstance(found, list) else [found]

    def verify(self):
        for key in self.witness:
            is_primal = (self.side == "primal") == (key in (*OWN, "centre"))
            exposed = [
                term
                for chain in AFTER.get(key, [])
                for step in self.steps(chain)
                for term in step["exposing"]
            ]
            for step in self.steps(key):
                self.vector(step, key, is_primal)
                assert key == "far" or step["margin"] >= 0
                self.identity(step, exposed, "free" if is_primal else "zero")
                if key in ("recession", "limit", "ray"):
                    self.combinations(step)
                exposed += step["exposing"]
                if key not in ("point", "solution", "centre"):
                    self.face(step, exposed)
        for theorem in self.theorems:
            if "size" in theorem:
                *approached, far = theorem["by"]
                assert (far["rule"], far["size"]) == (f"{theorem['statement']}_by_far", theorem["size"])
                assert [each["value"] for each in approached] == ([far["value"]] if "value" in far else [])
            for inference in theorem["by"]:
                assert self.follows(**inference), inference

    def vector(self, step, key, is_primal):
        image = self.element(step["image"])
        if key == "centre":
            assert same(image, [centre(*block) for block in self.cone])
            return
        weight, cost = step["weight"], step["cost"]
        if not key.startswith(("unattained", "far")):
            assert weight == (key in ("point", "solution", "bound", "limit"))
        if is_primal:
            assert same(image, self.element(step["vector"]))
            assert [inner(member, image) for member in self.A] == [weight * q for q in self.b]
            assert cost == inner(self.c, image)
        else:
            y = step["vector"]
            slack = [weight * c - sum(q * a[k] for q, a in zip(y, self.A)) for k, c in enumerate(self.c)]
            assert same(image, slack)
            assert cost == -sum(q * b for q, b in zip(y, self.b, strict=True))

    def factor(self, term):
        return dense(self.cone[term["block"]][1], term["factor"])

    def identity(self, step, exposed, unconstrained):
        total = [step["margin"] * centre(*block).astype(object) for block in self.cone]
        for term in step["exposing"] + step["remaining"]:
            k, factor = term["block"], self.factor(term)
            assert term["weight"] > 0
            total[k] += term["weight"] * product(self.cone[k][0], factor, factor)
        for term in step["crossing"]:
            k, u, m = term["block"], self.factor(exposed[term["exposed"]]), self.factor(term)
            assert exposed[term["exposed"]]["block"] == k
            total[k] += product(self.cone[k][0], u, m) + product(self.cone[k][0], m, u)
        for (kind, _), left, right in zip(self.cone, self.element(step["image"]), total):
            assert kind == unconstrained or np.array_equal(left, right)

    def combinations(self, step):
        generators = (self.witness.get("point") or self.witness["centre"])["exposing"]
        for term in step["crossing"]:
            assert all(generators[i]["block"] == term["block"] for i, _ in term["combination"])
            mixture = sum(q * self.factor(generators[i]) for i, q in term["combination"])
            assert np.array_equal(mixture, self.factor(term))

    def face(self, step, exposed):
        for term in exposed:
            (kind, size), u = self.cone[term["block"]], self.factor(term)
            for column in step["face"][term["block"]]:
                assert dense(size, column) @ (u if kind == "psd" else product(kind, u, u)) == 0

    def follows(self, rule, value=0, at=None, size=None):
        def cost(key):
            return self.witness[key]["cost"]

        def costless(chain):
            return all(step["cost"] == 0 for step in self.witness[chain])

        def level(step):
            return step["cost"] + step["weight"] * t

        def cuts():
            image = self.element(self.witness["reduction"][0]["image"])
            return inner(image, [centre(*block) for block in self.cone]) > 0

        def is_far():
            far = self.witness["far"]
            return costless("reduction") and far["margin"] < 0 and level(far) <= far["margin"] * size

        t, has = value * (1 if self.side == "primal" else -1), self.witness.keys()
        return {
            "feasible_by_point": lambda: "point" in has,
            "strongly_feasible_by_margin": lambda: self.witness["point"]["margin"] > 0,
            "weakly_feasible_by_step": lambda: "point" in has and costless("reduction") and cuts(),
            "infeasible_by_farkas": lambda: costless("reduction") and cost("farkas") < 0,
            "strongly_infeasible_by_farkas": lambda: (
                not self.witness["farkas"]["crossing"] and cost("farkas") < 0
            ),
            "weakly_infeasible_by_limit": lambda: {"centre", "limit"} <= has,
            "never_beats_by_bound": lambda: costless("reduction") and t <= -cost("bound"),
            "approaches_by_point": lambda: cost(at) <= t,
            "approaches_by_limit": lambda: "point" in has and costless("recession") and cost("limit") <= t,
            "unbounded_by_ray": lambda: "point" in has and costless("recession") and cost("ray") < 0,
            "attained_by_meeting": lambda: costless("reduction") and cost(at) == -cost("bound"),
            "attained_by_compactness": lambda: (
                "point" in has and costless("reduction") and self.witness["bound"]["margin"] > 0
            ),
            "unattained_by_farkas": lambda: (
                costless("reduction")
                and not any(map(level, self.witness["unattained_steps"]))
                and level(self.witness["unattained_farkas"]) < 0
            ),
            "no_point_below_by_far": lambda: self.witness["far"]["weight"] == 0 and is_far(),
            "no_optimum_below_by_far": lambda: self.witness["far"]["weight"] >= 0 and is_far(),
        }[rule]()


def verify(document):
    """The statements that a squares document proves, by side."""
    sides = [side for side in ("primal", "dual") if side in document]
    numeric = with_numbers(document)
    for side in sides:
        Consumer(numeric, side).verify()
    return {
        side: [
            (each["statement"], each.get("value", each.get("size"))) for each in document[side]["theorems"]
        ]
        for side in sides
    }
