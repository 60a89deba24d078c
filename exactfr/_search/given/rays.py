"""Whether a solver's vector is meant as a ray, which refutes the other side, or as a point."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import suppress
from math import hypot, sqrt

import numpy as np

from exactfr._errors import UndecidedError
from exactfr._kernel.arithmetic.elements import Element, Key
from exactfr._kernel.cones import Block
from exactfr._kernel.program import Program
from exactfr._search.oracles.guided.frame import in_doubles
from exactfr._search.sparse.data import rational
from exactfr._search.sparse.repair import Approximate

# A ray with a small error allows only points of the other side that are this many times as long as the data
# suggest.
_FAR = 300
# Once a side is known to be infeasible, a far rougher ray is plainly meant as one.
_ROUGHLY_FAR = 3
# A solver that claims an optimum misses its constraints by less than this share of the data.
_POINT_ERROR = 1e-3


def as_ray(program: Program, near: Approximate, roughly: bool = False) -> Approximate | None:
    """The vector scaled to cost -1, if it is then nearly a ray."""
    far = _ROUGHLY_FAR if roughly else _FAR
    with suppress(UndecidedError), in_doubles():
        c, *members = map(_doubles, (program.c, *program.A))
        b = [float(rational(q)) for q in program.b]
        lengths = [_length(member) or 1 for member in members]
        if isinstance(near, Mapping):
            cost = _inner(c, near)
            errors = [_inner(member, near) / length for member, length in zip(members, lengths)]
            if far * hypot(*errors, _outside(program.cone, near)) * _length(c) < -cost:
                return {key: value / -cost for key, value in near.items()}
        else:
            cost, image = -sum(p * q for p, q in zip(b, near)), _slack({}, members, near)
            size = hypot(*(value / length for value, length in zip(b, lengths)))
            if far * _outside(program.side("dual").blocks, image) * size < -cost:
                return [value / -cost for value in near]
    return None


def is_nearly_feasible(program: Program, near: Approximate) -> bool:
    with suppress(UndecidedError), in_doubles():
        c, *members = map(_doubles, (program.c, *program.A))
        if not isinstance(near, Mapping):
            error = _outside(program.side("dual").blocks, _slack(c, members, near))
            return error < _POINT_ERROR * (1 + _length(c))
        b = [float(rational(q)) for q in program.b]
        errors = [_inner(member, near) - value for member, value in zip(members, b)]
        return hypot(*errors, _outside(program.cone, near)) < _POINT_ERROR * (1 + hypot(*b))
    return False


def _slack(
    c: Mapping[Key, float], members: Sequence[Mapping[Key, float]], y: Sequence[float]
) -> dict[Key, float]:
    slack = dict(c)
    for member, factor in zip(members, y):
        for key, value in member.items():
            slack[key] = slack.get(key, 0) - factor * value
    return slack


def _doubles(element: Element) -> dict[Key, float]:
    return {key: float(rational(q)) for key, q in element.items()}


def _inner(sparse: Mapping[Key, float], x: Mapping[Key, float]) -> float:
    return sum(value * x.get(key, 0) * (1 if key[1] == key[2] else 2) for key, value in sparse.items())


def _length(element: Mapping[Key, float]) -> float:
    return sqrt(_inner(element, element))


def _outside(cone: Sequence[Block], image: Mapping[Key, float]) -> float:
    """About the distance to the cone."""
    blocks = [np.zeros((size, size) if kind == "psd" else size) for kind, size in cone]
    for (k, i, j), value in image.items():
        blocks[k][(j, i) if cone[k].type == "psd" else i] = value
    misses = []
    for (kind, _), z in zip(cone, blocks):
        if kind == "rsoc":
            z[:2] = (z[0] + z[1]) / sqrt(2), (z[0] - z[1]) / sqrt(2)
        if kind in ("soc", "rsoc"):
            z = z[:1] - np.linalg.norm(z[1:])
        elif kind == "psd":
            z = np.asarray(np.linalg.eigvalsh(z), float)
        if kind != "free":
            misses.append(float(np.linalg.norm(z if kind == "zero" else np.minimum(z, 0))))
    return hypot(*misses)
