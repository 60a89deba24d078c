"""Small problems, and certificates built from plain values."""

import copy
import json
from pathlib import Path

from exactfr._kernel.errors import InputError, InvalidCertificateError
from exactfr._kernel.limits import DEFAULT_LIMITS
from exactfr._kernel.reading.documents import proof_from_json
from exactfr._kernel.rules import check

CERTIFICATES = Path(__file__).parent.parent / "data" / "certificates"
SQRT2 = {"polynomial": [-2, 0, 1], "interval": [1, 2]}


def problem(cone, c=None, A=(), b=()):
    return {
        "format": "exactfr-problem",
        "version": 1,
        "cone": [{"type": kind, "size": size} for kind, size in cone],
        "c": sparse() if c is None else c,
        "A": list(A),
        "b": list(b),
    }


def certificate(data, side, claim, field=None, **witness):
    document = {"format": "exactfr-certificate", "version": 1, "problem": data}
    return document | {side: {"claim": claim, "witness": witness}} | ({"field": field} if field else {})


def sparse(*entries):
    return {"sparse": list(entries)}


def chain(*steps):
    return {"steps": list(steps)}


def weighted(weight, vector):
    return {"weight": weight, "vector": vector}


def stored(name):
    return json.loads((CERTIFICATES / f"{name}.json").read_text())


def changed(document, side, part, **items):
    """A copy with some keys of a claim or a witness replaced. None removes a key."""
    document = copy.deepcopy(document)
    document[side][part] = {k: v for k, v in (document[side][part] | items).items() if v is not None}
    return document


def checked(document, limits=DEFAULT_LIMITS):
    return check(proof_from_json(document, limits), limits)


def verdict(document, limits=DEFAULT_LIMITS):
    """Valid, the code of an input error, or the place and the reason of a rejection."""
    try:
        checked(document, limits)
    except InvalidCertificateError as error:
        return error.side, error.witness, error.step, error.block, error.reason
    except InputError as error:
        return error.code
    return "valid"
