"""Certificates to export: the stored ones, and planted chains through every kind of cone."""

import json
import random
from fractions import Fraction
from itertools import pairwise
from pathlib import Path

import numpy as np

from exactfr._kernel.errors import InvalidCertificateError
from exactfr._kernel.reading.documents import proof_from_json
from exactfr._kernel.rules import check

DATA = Path(__file__).parents[1] / "data"
VALID = sorted(path.stem for path in (DATA / "certificates" / "valid").glob("*.json"))


def stored(name):
    return json.loads((DATA / "certificates" / "valid" / f"{name}.json").read_text())


def frozen(name):
    return json.loads((DATA / "frozen" / "version-1" / f"{name}.json").read_text())


def with_model(document, side, sign, offset):
    return document | {
        "problem": document["problem"] | {"model": {"side": side, "sign": sign, "offset": offset}}
    }


def checked(document):
    return check(proof_from_json(document))


def _random(rng, *shape, top=3):
    entries = [
        Fraction(rng.randint(-top, top), rng.choice([1, 1, 2, 3])) for _ in range(np.prod(shape, dtype=int))
    ]
    return np.array(entries, dtype=object).reshape(shape)


def _psd(rng, size, count, top):
    """A staircase inside a random face, under a congruence."""
    rank = rng.randint(max(size - 2, 1), size)
    frame = np.tril(_random(rng, size, rank), -1) + np.eye(size, rank, dtype=int)
    frame = frame[rng.sample(range(size), size)]
    cuts = [0, *sorted(rng.randint(0, rank) for _ in range(count))]
    steps = []
    for start, end in pairwise(cuts):
        free, square = _random(rng, rank, rank), _random(rng, end - start, end - start, top=top)
        free[start:] = 0
        step = free + free.T
        step[start:end, start:end] = square @ square.T + np.eye(end - start, dtype=int)
        steps.append(frame @ step @ frame.T)
    return frame @ frame.T, steps


def _nonneg(rng, size, count, top):
    first = np.array([rng.randint(0, count + 1) for _ in range(size)])
    steps = [_random(rng, size, top=top) * (first < k) + (first == k) for k in range(count)]
    return 1 * (first <= count), steps


def _second_order(rng, size, count, rotated):
    """Nothing, then a boundary ray, then what is nonnegative on the opposite ray, then anything."""
    head = 2 if rotated else 1
    centre = np.array([1] * head + [0] * (size - head))
    if size == 1:
        return centre, [centre * (k == 0 or -k) for k in range(count)]
    tail = _random(rng, size - 2)
    ray = np.array(
        [1, Fraction(tail @ tail) / 2, *tail] if rotated else [1 + tail @ tail, 1 - tail @ tail, *2 * tail]
    )
    mirror = np.array([*ray[:head][::-1], *-ray[head:]])
    if rng.random() < 0.3:
        return ray, [ray * (k == 0 or rng.randint(-2, 2)) for k in range(count)]

    def level():
        v = _random(rng, size)
        return v - centre * (v @ mirror) / (centre @ mirror)

    stages = rng.choice([[ray, level(), level() + centre], [0 * ray, ray + centre], [0 * ray, ray, level()]])
    stages += [] if len(stages) == 3 and not any(stages[0]) else [_random(rng, size) for _ in range(count)]
    return centre, (stages + [level() for _ in range(count)])[:count]


def planted(seed, order=4, top=3):
    """Rays d_k that reduce the primal are a recession chain of the dual, whose limit c bounds the primal."""
    rng = random.Random(seed)
    count = rng.randint(2, 5)
    cone = [("psd", order), ("psd", rng.randint(1, 3)), ("nonneg", 3), ("soc", rng.randint(1, 4))]
    cone += [("rsoc", rng.randint(2, 4)), ("free", 2), ("zero", 2), ("nonneg", count)]
    blocks = [
        _psd(rng, order, count, top),
        _psd(rng, cone[1][1], count, top),
        _nonneg(rng, 3, count, top),
        _second_order(rng, cone[3][1], count, rotated=False),
        _second_order(rng, cone[4][1], count, rotated=True),
        (np.zeros(2, dtype=int), [np.zeros(2, dtype=int)] * count),
        (_random(rng, 2), [_random(rng, 2) for _ in range(count)]),
        (np.ones(count, dtype=int), list(np.eye(count, dtype=int))),  # so every step cuts something
    ]

    def text(arrays):
        return [np.vectorize(str, otypes=[object])(array).tolist() for array in arrays]

    *rays, c = ([steps[k] for _, steps in blocks] for k in range(count))
    members = [text(-block for block in element) for element in (*rays, [inside for inside, _ in blocks])]
    chain = {"steps": np.eye(count - 1, count, dtype=int).astype(str).tolist()}
    origin = ["0"] * count
    document = {
        "format": "exactfr-certificate",
        "version": 1,
        "problem": {
            "format": "exactfr-problem",
            "version": 1,
            "cone": [{"type": kind, "size": size} for kind, size in cone],
            "c": text(c),
            "A": members,
            "b": [*origin[1:], "-1"],
        },
        "primal": {"claim": {"bounds": ["0", None]}, "witness": {"reduction": chain, "bound": origin}},
        "dual": {
            "claim": {"status": "feasible", "bounds": ["0", None]},
            "witness": {"recession": chain, "limit": origin},
        },
    }
    for power in range(1, 40):
        document["dual"]["witness"]["point"] = [*origin[1:], str(4**power)]
        try:
            checked(document)
        except InvalidCertificateError:
            continue
        document["dual"]["witness"]["point"][-1] = str(2 * 4**power)
        return document
    raise AssertionError(f"seed {seed} gives no valid certificate")


def interior(seed, order, digits):
    """A dense problem with long numbers, whose optimum is attained only by compactness."""
    rng = random.Random(seed)

    def definite():
        m = np.array(
            [[rng.randrange(-(10**digits), 10**digits) for _ in range(order)] for _ in range(order)], object
        )
        return m @ m.T

    x, c = definite(), definite()
    return {
        "format": "exactfr-certificate",
        "version": 1,
        "problem": {
            "format": "exactfr-problem",
            "version": 1,
            "cone": [{"type": "psd", "size": order}, {"type": "free", "size": 1}],
            "c": [c.astype(str).tolist(), ["0"]],
            "A": [[np.eye(order, dtype=int).astype(str).tolist(), ["0"]]],
            "b": [str(x.trace())],
        },
        "primal": {
            "claim": {"status": "strongly_feasible", "bounds": ["0", str((x * c).sum())], "attained": True},
            "witness": {"point": [x.astype(str).tolist(), ["-7/3"]], "bound": ["0"]},
        },
    }


def generated():
    cases = {f"planted_{seed}": planted(seed) for seed in range(12)}
    return cases | {
        "planted_long": planted(1, order=8, top=10**6),
        "interior": interior(0, order=6, digits=9),
    }
