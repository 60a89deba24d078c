"""A modelling tool shows only part of a solver's answer. This guesses the rest, in doubles.

What is missing from y are the unknowns that stand in for atoms, and from x the multipliers of the cones that
define those. Each side is finished with what is known held fixed. No claim rests on the guess.
"""

from __future__ import annotations

from collections import defaultdict, deque
from collections.abc import Hashable, Iterable, Mapping, Sequence
from math import sqrt
from typing import Any, NamedTuple, TypeAlias

import clarabel
import numpy as np
import scipy.sparse

from exactfr._algebra.congruence import keys_of
from exactfr._kernel.arithmetic.elements import Element, Key
from exactfr._kernel.cones import Block
from exactfr._kernel.program import Program

# An affine form in doubles. Its constant has the key _ONE, and _SLACK is by how much any constraint may fail.
_Form: TypeAlias = dict[Hashable, float]
_ONE, _SLACK = "one", "slack"
# Tighter than the default of any solver whose answer is completed, so that the guess adds little error.
_TOLERANCE = 1e-10
# Multiples of the least slack. With too little room, an interior-point method stalls outside it.
_ROOM_FACTORS = (2, 20, 200, 2000)
# A point that misses the cones by more is worth less than one that meets them at any cost.
_STALLED = 1e-4


class _Membership(NamedTuple):
    """The forms lie in one of Clarabel's cones, of which `centre` is an inner point."""

    cone: Any
    forms: list[_Form]
    centre: list[float]


def completed_y(program: Program, known: Mapping[int, float]) -> list[float]:
    slack: dict[Key, _Form] = defaultdict(dict, {key: {_ONE: _double(q)} for key, q in program.c.items()})
    for index, member in enumerate(program.A):
        for key, q in member.items():
            slack[key][index] = -_double(q)
    cost: _Form = {index: -_double(b) for index, b in enumerate(program.b)}
    values = _completed(program.side("dual").blocks, slack, [], cost, dict(known.items()))
    return [values.get(index, 0.0) for index in range(len(program.b))]


def completed_x(program: Program, known: Iterable[tuple[Element, float]]) -> dict[Key, float]:
    """`known` has elements, each with its inner product with x."""
    keys = [key for k, block in enumerate(program.cone) for key in keys_of(k, block)]
    products = [*known, *zip(program.A, map(_double, program.b))]
    equations = [_product_with(element) | {_ONE: -value} for element, value in products]
    values = _completed(
        program.cone, {key: {key: 1.0} for key in keys}, equations, _product_with(program.c), {}
    )
    return {key: values.get(key, 0.0) for key in keys}


def _double(number: Any) -> float:
    return float(number)


def _product_with(element: Element) -> _Form:
    return {key: _double(q) * (1 if key[1] == key[2] else 2) for key, q in element.items()}


def _completed(
    cone: Sequence[Block], image: Mapping[Key, _Form], equations: list[_Form], cost: _Form, values: _Form
) -> _Form:
    """The known values, with others that bring the image into the cone as nearly as can be, at least cost."""
    memberships: list[_Membership] = []
    for k, block in enumerate(cone):
        forms = {key[1:]: image.get(key, {}) for key in keys_of(k, block)}
        if block.type == "zero":
            equations = [*equations, *forms.values()]
        elif block.type == "nonneg":
            memberships += map(_nonnegative, forms.values())
        elif block.type != "free":
            memberships.append(_curved(block, forms))
    values = _propagated(equations, values | {_ONE: 1.0})
    memberships += (_nonnegative(_combined((sign, form))) for form in equations for sign in (1, -1))
    still_open = [m for m in memberships if any(form.keys() - values.keys() for form in m.forms)]
    return values | _cheapest(still_open, cost, values) if still_open else values


def _propagated(equations: Sequence[_Form], values: _Form) -> _Form:
    """An equation with one unknown gives it, earlier ones first. That often leaves nothing to solve for."""
    users: dict[Hashable, list[int]] = defaultdict(list)
    unknowns = [form.keys() - values.keys() for form in equations]
    for index, keys in enumerate(unknowns):
        for key in keys:
            users[key].append(index)
    waiting = deque(index for index, keys in enumerate(unknowns) if len(keys) == 1)
    while waiting:
        if not unknowns[index := waiting.popleft()]:
            continue
        (key,), form = unknowns[index], equations[index]
        values[key] = -sum(q * values[k] for k, q in form.items() if k != key) / form[key] if form[key] else 0
        for user in users[key]:
            unknowns[user].remove(key)
            if len(unknowns[user]) == 1:
                waiting.append(user)
    return values


def _nonnegative(form: _Form) -> _Membership:
    return _Membership(clarabel.NonnegativeConeT(1), [form], [1.0])


def _curved(block: Block, forms: Mapping[tuple[int, int], _Form]) -> _Membership:
    if block.type == "psd":
        places = [(i, j) for j in range(block.size) for i in range(j + 1)]
        scaled = [_combined((1 if i == j else sqrt(2), forms[i, j])) for i, j in places]
        return _Membership(clarabel.PSDTriangleConeT(block.size), scaled, [float(i == j) for i, j in places])
    entries = list(forms.values())
    if block.type == "rsoc":
        entries[:2] = (_combined((sqrt(0.5), entries[0]), (sign * sqrt(0.5), entries[1])) for sign in (1, -1))
    return _Membership(clarabel.SecondOrderConeT(block.size), entries, [1.0] + [0.0] * (block.size - 1))


def _combined(*terms: tuple[float, _Form]) -> _Form:
    total: _Form = {}
    for factor, form in terms:
        for key, q in form.items():
            total[key] = total.get(key, 0.0) + factor * q
    return total


def _cheapest(memberships: list[_Membership], cost: _Form, known: _Form) -> _Form:
    """The known values have errors. So first the least slack is found, and then the least cost with it."""
    memberships = [*memberships, _nonnegative({})]  # the slack's own sign
    forms = [form | {_SLACK: e} for each in memberships for form, e in zip(each.forms, each.centre)]
    names = list(dict.fromkeys([_SLACK, *(key for form in forms for key in form if key not in known)]))
    columns = {name: column for column, name in enumerate(names)}
    entries = [
        (-q, row, columns[k]) for row, form in enumerate(forms) for k, q in form.items() if k in columns
    ]
    numbers, *places = zip(*entries)
    matrix: Any = scipy.sparse.csc_matrix(
        (np.array(numbers, float), (places[0], places[1])), shape=(len(forms), len(names))
    )
    constants = np.array([sum(q * known[k] for k, q in form.items() if k in known) for form in forms], float)
    cones = [each.cone for each in memberships]

    nearest, _ = _minimiser([float(name == _SLACK) for name in names], matrix, constants, cones)
    if not np.isfinite(nearest).all():
        return {}
    costs, centres = [cost.get(name, 0.0) for name in names[1:]], -matrix[:, 0].toarray().ravel()
    best, least_error = nearest[1:], _ROOM_FACTORS[0] * nearest[0] + _STALLED
    for factor in _ROOM_FACTORS:
        if (room := factor * max(nearest[0], _TOLERANCE)) >= least_error:
            break
        point, error = _minimiser(costs, matrix[:, 1:], constants + room * centres, cones)
        if error + room < least_error:
            best, least_error = point, error + room
    return dict(zip(names[1:], best))


def _minimiser(cost: list[float], matrix: Any, constants: Any, cones: list[Any]) -> tuple[list[float], float]:
    """Of cost·u, with constants - matrix·u in the cones; and its error, over their size or 1."""
    settings = clarabel.DefaultSettings()
    settings.verbose, settings.max_threads = False, 1
    settings.tol_feas = settings.tol_gap_abs = settings.tol_gap_rel = _TOLERANCE
    no_squares = scipy.sparse.csc_matrix((len(cost), len(cost)))
    found = clarabel.DefaultSolver(no_squares, np.array(cost), matrix, constants, cones, settings).solve()
    error = np.abs(constants - matrix @ found.x - found.s).max() / np.abs(found.s).max(initial=1)
    return list(found.x), float(error)
