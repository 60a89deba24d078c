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
from exactfr._search import tuning
from exactfr._search.paths.protocol import in_doubles
from exactfr._search.paths.sparse.projection import Approximate
from exactfr._search.presolve.entries import doubles


def as_ray(program: Program, near: Approximate, roughly: bool = False) -> Approximate | None:
    """The vector scaled to cost -1, if it is then nearly a ray."""
    far = tuning.ROUGH_RAY_REACH if roughly else tuning.RAY_REACH
    with suppress(UndecidedError), in_doubles():
        c, *members = map(_doubles, (program.c, *program.A))
        b = doubles(program.b).tolist()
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
            return error < tuning.POINT_ERROR * (1 + _length(c))
        b = doubles(program.b).tolist()
        errors = [_inner(member, near) - value for member, value in zip(members, b)]
        return hypot(*errors, _outside(program.cone, near)) < tuning.POINT_ERROR * (1 + hypot(*b))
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
    return dict(zip(element, doubles(element.values()).tolist()))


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
