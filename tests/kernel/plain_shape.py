"""The shape of a certificate, read as strictly as the contract allows, for the plain checker.

An element becomes a dict from (block, i) or (block, i, j), in both orders, to its entry.
"""

import json
import re
from decimal import Decimal
from fractions import Fraction
from types import SimpleNamespace

import sympy
from plain_numbers import Alpha, Field, evaluate

NUMBER = re.compile(r"[+-]?([0-9]+/0*[1-9][0-9]*|([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?)")
LEAST_SIZE = {"psd": 1, "nonneg": 1, "soc": 1, "rsoc": 2, "free": 1, "zero": 1}
STATUSES = [how + what for how in ("", "strongly_", "weakly_") for what in ("feasible", "infeasible")]
SIZES = ["no_point_below", "no_optimum_below"]


class Malformed(Exception):
    pass


def shaped(condition, what):
    if not condition:
        raise Malformed(what)


def unique(pairs):
    shaped(len(dict(pairs)) == len(pairs), "repeated key")
    return dict(pairs)


def typed(value, kind):
    shaped(type(value) is kind, f"not {kind.__name__}")
    return value


def one_of(value, *allowed):
    shaped(any(type(value) is type(a) and value == a for a in allowed), f"not one of {allowed}")
    return value


def items(value, read, length=None):
    shaped(type(value) is list and length in (None, len(value)), "not a list of the right length")
    return [read(item) for item in value]


def having(value, *keys):
    shaped(type(value) is dict and all(key in value for key in keys), f"needs {keys}")
    return [value[key] for key in keys]


def record(value, /, *required, **readers):
    having(value, *required)
    shaped(value.keys() <= readers.keys(), "unknown key")
    return {key: readers[key](item) for key, item in value.items()}


def rational(value):
    if type(value) in (int, Decimal):
        return Fraction(value)
    shaped(type(value) is str and NUMBER.fullmatch(value), "not a number")
    top, _, bottom = value.partition("/")
    return Fraction(Decimal(top)) / Fraction(Decimal(bottom or 1))


def element(value, cone, number):
    if type(value) is dict:
        return record(value, "sparse", sparse=lambda entries: sparse(entries, cone, number))["sparse"]
    result = {}
    for k, (block, (kind, size)) in enumerate(zip(items(value, lambda b: b, len(cone)), cone)):
        if kind == "psd":
            rows = items(block, lambda row, size=size: items(row, number, size), size)
            shaped(rows == [list(column) for column in zip(*rows)], "not symmetric")
            result |= {(k, i, j): a for i, row in enumerate(rows) for j, a in enumerate(row) if a}
        else:
            result |= {(k, i): a for i, a in enumerate(items(block, number, size)) if a}
    return result


def sparse(entries, cone, number):
    result = {}
    for entry in items(entries, lambda entry: typed(entry, list)):
        shaped(len(entry) >= 3 and 0 <= typed(entry[0], int) < len(cone), "no such block")
        k, *index, value = entry
        kind, size = cone[k]
        shaped(len(index) == (2 if kind == "psd" else 1), "wrong number of indices")
        shaped(all(0 <= typed(i, int) < size for i in index), "index out of range")
        shaped((k, *index) not in result, "entry named twice")
        result[k, *index] = result[k, *index[::-1]] = number(value)
    return result


def header(value, name):
    written, version = having(value, "format", "version")
    one_of(written, name)
    return one_of(version, 1, 2)


def numbers_of(field, meaning=lambda q: q):
    """A reader of numbers. `meaning` may move one to another field."""

    def number(value):
        if type(value) is dict and field:
            return meaning(Alpha(field, record(value, "alpha", alpha=lambda q: items(q, rational))["alpha"]))
        return rational(value)

    return number


def read_fields(certificate):
    """A reader of the problem's numbers, and one of the rest. Both give numbers of one field."""
    own, field = (
        read_field(v["field"]) if "field" in v else None for v in (certificate["problem"], certificate)
    )
    number = numbers_of(field or own)
    if "embedding" not in certificate:
        shaped(not (own and field), "no embedding")
        return numbers_of(own), number
    shaped(own, "nothing to embed")
    low, high, image = own.low, own.high, number(certificate["embedding"])
    shaped(not evaluate(own.polynomial, image) and low < image < high, "not the problem's root")
    return numbers_of(own, lambda q: evaluate(q.q, image)), number


def read_problem(value, number):
    cone, c, A, b = having(value, "cone", "c", "A", "b")
    cone = items(cone, lambda block: having(block, "type", "size"))
    for kind, size in cone:
        shaped(LEAST_SIZE[one_of(kind, *LEAST_SIZE)] <= typed(size, int), "block too small")
    typed(value.get("name", ""), str)
    if "model" in value:
        side, sign, offset = having(value["model"], "side", "sign", "offset")
        one_of(side, "primal", "dual"), one_of(sign, 1, -1), number(offset)
    c, A = element(c, cone, number), items(A, lambda a: element(a, cone, number))
    return SimpleNamespace(cone=cone, c=c, A=A, b=items(b, number, len(A)))


def read_field(value):
    polynomial, interval = having(value, "polynomial", "interval")
    polynomial, (low, high) = items(polynomial, rational), items(interval, rational, 2)
    shaped(len(polynomial) > 2 and polynomial[-1] and low < high, "no field")
    symbolic = sympy.Poly(polynomial[::-1], sympy.Symbol("x"), domain="QQ")
    shaped(symbolic.is_irreducible and symbolic.count_roots(low, high) == 1, "no field")
    return Field(polynomial, low, high)


def read_side(value, name, problem, number, version):
    def bounds(value):
        shaped(value != [None, None], "no bounds")
        return items(
            value, lambda end: None if end is None else (rational if version == 1 else number)(end), 2
        )

    def weighted(read):
        return lambda value: record(value, "weight", "vector", weight=number, vector=read)

    def listed(read):
        return lambda value: items(value, read)

    def chain(read):
        return lambda value: record(value, "steps", steps=listed(read), basis=id)["steps"]

    vectors = [lambda x: element(x, problem.cone, number), lambda y: items(y, number, len(problem.b))]
    own, other = vectors if name == "primal" else vectors[::-1]
    claim, witness = having(value, "claim", "witness")
    sizes = [key for key in SIZES if key in typed(claim, dict)]
    shaped(len(sizes) == ("far" in typed(witness, dict)) < version, "far and its claim")
    return record(
        claim,
        status=lambda value: one_of(value, *STATUSES),
        bounds=bounds,
        value=number,
        unbounded=lambda value: one_of(value, True),
        attained=lambda value: typed(value, bool),
        face=lambda value: items(value, lambda rank: typed(rank, int), len(problem.cone)),
        singularity_degree=lambda value: typed(value, int),
        **dict.fromkeys(SIZES, rational),
    ), record(
        witness,
        **dict.fromkeys(["point", "solution", "limit", "ray"], own),
        **dict.fromkeys(["farkas", "bound"], other),
        far=weighted(other),
        reduction=chain(other),
        recession=chain(own),
        unattained=lambda value: record(
            value, "steps", "farkas", steps=listed(weighted(other)), farkas=weighted(other)
        ),
        maximal=listed(chain(weighted(own))),
        samples=listed(lambda value: record(value, "epsilon", "point", epsilon=number, point=own)),
    )


def read_certificate(text):
    """The problem, and each side's claim and witness."""
    try:
        value = json.loads(
            text, object_pairs_hook=unique, parse_float=Decimal, parse_constant=lambda c: shaped(False, c)
        )
    except ValueError as error:
        raise Malformed("not JSON") from error
    version, (problem,) = header(value, "exactfr-certificate"), having(value, "problem")
    shaped(1 + ("field" in typed(problem, dict)) <= header(problem, "exactfr-problem") <= version, "version")
    datum, number = read_fields(value)
    problem = read_problem(problem, datum)
    names = [name for name in ("primal", "dual") if name in value]
    sides = {name: read_side(value[name], name, problem, number, version) for name in names}
    shaped(any(claim for claim, _ in sides.values()), "nothing claimed")
    return problem, sides
