"""A second checker, written from the certificate format's rules alone.

It shares no code with exactfr and ignores `basis`, as a checker written by someone else would.
"""

from fractions import Fraction
from types import SimpleNamespace

from plain_numbers import dot, echelon, is_psd, kernel
from plain_shape import Malformed, read_certificate

DUAL_KIND = {"free": "zero", "zero": "free"}


class Invalid(Exception):
    pass


def need(condition, what):
    if not condition:
        raise Invalid(what)


class BlockFace:
    """The face of one block that `basis` spans; for `psd`, the matrices with their range in that span."""

    def __init__(self, kind, size, basis=None):
        if basis is None:
            basis = [[Fraction(i == j) for i in range(size)] for j in range(size) if kind != "zero"]
        self.kind, self.size, self.basis = kind, size, list(echelon(basis).values())
        if kind in ("soc", "rsoc") and len(basis) < size:
            self.kind, self.basis = "nonneg", basis  # A half-line or {0}: the generator keeps its sign.

    def reflected(self, s):
        return [s[0], *(-a for a in s[1:])] if self.kind == "soc" else [s[1], s[0], *(-a for a in s[2:])]

    def restricted(self, s):
        products = [[dot(row, v) for row in s] for v in self.basis]
        return [[dot(u, product) for u in self.basis] for product in products]

    def in_dual(self, s):
        if self.kind == "psd":
            return is_psd(self.restricted(s))
        if self.kind in ("soc", "rsoc"):
            return s[0] >= 0 and (self.kind == "soc" or s[1] >= 0) and dot(s, self.reflected(s)) >= 0
        return not any(s) if self.kind == "free" else all(dot(s, v) >= 0 for v in self.basis)

    def cut(self, s):
        """The members orthogonal to s, which is in the dual."""
        if self.kind == "psd":
            columns = list(zip(*self.basis))
            basis = [[dot(w, column) for column in columns] for w in kernel(self.restricted(s))]
        elif self.kind in ("soc", "rsoc") and any(s):
            basis = [] if dot(s, self.reflected(s)) else [self.reflected(s)]
        else:
            basis = [v for v in self.basis if not dot(s, v)]
        return BlockFace(self.kind, self.size, basis)

    def spans(self, x):
        return len(echelon(self.basis + (x if self.kind == "psd" else [x]))) == len(self.basis)


class Face:
    def __init__(self, blocks):
        self.blocks = blocks
        self.ranks = [len(block.basis) for block in blocks]

    def paired(self, element):
        for k, block in enumerate(self.blocks):
            indices = range(block.size)
            if block.kind == "psd":
                yield block, [[element.get((k, i, j), 0) for j in indices] for i in indices]
            else:
                yield block, [element.get((k, i), 0) for i in indices]

    def in_dual(self, s):
        return all(block.in_dual(part) for block, part in self.paired(s))

    def spans(self, x):
        return all(block.spans(part) for block, part in self.paired(x))

    def cut(self, s):
        return Face([block.cut(part) for block, part in self.paired(s)])

    def after(self, steps, what):
        face = self
        for step in steps:
            need(face.in_dual(step.image), f"{what}: a step is outside the dual of the face")
            face, before = face.cut(step.image), face
            need(face.ranks != before.ranks, f"{what}: a step cuts nothing")
        return face

    def is_orthogonal_to(self, other):
        pairs = zip(self.blocks, other.blocks)
        return not any(dot(u, v) for a, b in pairs for u in a.basis for v in b.basis)

    def smallest_holding(self, x):
        """The smallest face of this whole cone that holds its member x."""
        blocks = []
        for block, part in self.paired(x):
            if block.kind == "psd":
                basis = part
            elif block.kind == "free":
                basis = block.basis
            elif block.kind in ("soc", "rsoc") and not dot(part, block.reflected(part)):
                basis = [part] if any(part) else []
            else:
                basis = [v for v in block.basis if block.kind != "nonneg" or dot(v, part)]
            blocks.append(BlockFace(block.kind, block.size, basis))
        return Face(blocks)


def inner(u, v):
    return sum((a * v[key] for key, a in u.items() if key in v), Fraction(0))


def combination(terms):
    total = {}
    for factor, element in terms:
        for key, a in element.items() if factor else ():
            total[key] = total.get(key, 0) + factor * a
    return total


def vector_of(problem, side, vector, weight):
    if side == "primal":
        need(all(inner(a, vector) == weight * b for a, b in zip(problem.A, problem.b)), "A x is not λ b")
        return SimpleNamespace(image=vector, cost=inner(problem.c, vector), weight=weight)
    image = combination([(weight, problem.c), *((-y, a) for y, a in zip(vector, problem.A))])
    return SimpleNamespace(image=image, cost=-dot(problem.b, vector), weight=weight)


def unit(cone):
    leading = {"soc": 1, "rsoc": 2, "free": 0, "zero": 0}
    return {
        (k, i, i) if kind == "psd" else (k, i): 1
        for k, (kind, size) in enumerate(cone)
        for i in range(leading.get(kind, size))
    }


def check_side(problem, side, claim, witness):
    def own(vector, weight):
        return vector_of(problem, side, vector, weight)

    def other(vector, weight):
        return vector_of(problem, "dual" if side == "primal" else "primal", vector, weight)

    def given(key, read, weight):
        return read(witness[key], weight) if key in witness else None

    K = Face([BlockFace(kind, size) for kind, size in problem.cone])
    K_dual = Face([BlockFace(DUAL_KIND.get(kind, kind), size) for kind, size in problem.cone])
    C, C_dual, sign = (K, K_dual, 1) if side == "primal" else (K_dual, K, -1)
    in_cone = C_dual.in_dual
    point, solution, limit = (given(key, own, 1) for key in ("point", "solution", "limit"))
    ray, farkas, bound = given("ray", own, 0), given("farkas", other, 0), given("bound", other, 1)

    faces = [C]
    for step in (other(step, 0) for step in witness.get("reduction", [])):
        need(step.cost == 0, "reduction: cost")
        faces.append(faces[-1].after([step], "reduction"))
    F, depth = faces[-1], len(faces) - 1
    need(not farkas or (farkas.cost < 0 and F.in_dual(farkas.image)), "farkas")
    need(not bound or F.in_dual(bound.image), "bound")
    need(not point or in_cone(point.image), "point")
    need(not solution or (point and in_cone(solution.image)), "solution")
    G = C.smallest_holding(point.image) if point else C

    recession = [own(step, 0) for step in witness.get("recession", [])]
    need(all(G.spans(step.image) and (not point or step.cost == 0) for step in recession), "recession")
    H = C_dual.after(recession, "recession")
    need(not limit or (H.in_dual(limit.image) and G.spans(limit.image)), "limit")
    need(not ray or (ray.cost < 0 and H.in_dual(ray.image) and G.spans(ray.image)), "ray")

    if "unattained" in witness:
        need("value" in claim, "unattained: no value")
        *steps, last = [
            other(**v) for v in [*witness["unattained"]["steps"], witness["unattained"]["farkas"]]
        ]
        *levels, last_level = [v.cost + v.weight * sign * claim["value"] for v in [*steps, last]]
        need(not any(levels) and last_level < 0, "unattained: level")
        need(F.after(steps, "unattained").in_dual(last.image), "unattained: farkas")

    need("maximal" not in witness or len(witness["maximal"]) == max(depth - 1, 0), "maximal: count")
    for chain, before, after in zip(witness.get("maximal", []), faces, faces[1:]):
        steps = [own(**step) for step in chain]
        need(all(before.spans(step.image) for step in steps), "maximal: span")
        need(C_dual.after(steps, "maximal").is_orthogonal_to(after), "maximal: not orthogonal")

    for sample in witness.get("samples", []):
        epsilon, near = sample["epsilon"], own(sample["point"], 1)
        need(epsilon > 0, "samples: epsilon")
        shift = 0 if point else epsilon
        need(in_cone(combination([(1, near.image), (shift, unit(problem.cone))])), "samples: cone")
        if point and ray:
            need(near.cost * epsilon <= -1, "samples: cost")
        elif point:
            need(bound and near.cost + bound.cost <= epsilon, "samples: cost")

    def is_far(size, costs):
        far = other(**witness["far"])
        level = far.cost + far.weight * min(costs)
        if not (size > 0 and far.weight >= 0 and level < 0):
            return False
        return F.in_dual(combination([(1, far.image), (-level * (1 / size), unit(problem.cone))]))

    def encloses(low, high):
        reached = [v.cost for v in (point, solution, limit) if v and point]
        below = low is None or (bound and low <= -bound.cost)
        return below and (high is None or any(cost <= high for cost in reached))

    def is_attained():
        meets = any(v and v.cost == -bound.cost for v in (point, solution))
        lines = [len(block.basis) if block.kind == "free" else 0 for block in C.blocks]
        return meets or (point and F.cut(bound.image).ranks == lines)

    minimal = point and G.ranks == F.ranks
    statuses = {
        "feasible": point,
        "strongly_feasible": point and G.ranks == C.ranks,
        "weakly_feasible": point and depth,
        "infeasible": farkas,
        "strongly_infeasible": farkas and not depth,
        "weakly_infeasible": farkas and limit,
    }
    follows = {
        "status": statuses.get,
        "bounds": lambda ends: encloses(*[None if end is None else sign * end for end in ends][::sign]),
        "value": lambda value: encloses(sign * value, sign * value),
        "unbounded": lambda _: point and ray,
        "attained": lambda attained: bound and is_attained() if attained else "unattained" in witness,
        "face": lambda ranks: minimal and ranks == F.ranks,
        "singularity_degree": lambda d: minimal and d == depth and (d < 2 or "maximal" in witness),
        "no_point_below": lambda size: witness["far"]["weight"] == 0 and is_far(size, [0]),
        "no_optimum_below": lambda size: (
            point and is_far(size, [v.cost for v in (point, solution, limit) if v])
        ),
    }
    for key, value in claim.items():
        need(follows[key](value), f"claim: {key}")


def classify(text):
    """'valid', 'invalid' or 'malformed', and the reason."""
    try:
        problem, sides = read_certificate(text)
        for side, (claim, witness) in sides.items():
            check_side(problem, side, claim, witness)
    except Malformed as error:
        return "malformed", str(error)
    except Invalid as error:
        return "invalid", f"{side} {error}"
    return "valid", ""
