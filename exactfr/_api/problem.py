"""Problems and unverified certificates, as users hold them."""

from __future__ import annotations

import copy
import os
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from typing import Any, Literal, NoReturn, TypeAlias, TypeVar, final

from flint import fmpq

from exactfr._api.algebraic import Algebraic, Number, from_scalar, to_rational, to_scalar
from exactfr._api.convert import document_of, from_element, require_items, to_element, to_list
from exactfr._api.data_field import in_its_least_field
from exactfr._formats.json_faults import parse_json
from exactfr._formats.json_layout import format_json
from exactfr._formats.json_write import program_to_json, proof_to_json
from exactfr._formats.names import FileNames
from exactfr._formats.rounding import UNKNOWN, Kind, Rounding
from exactfr._formats.saving import write_atomically
from exactfr._formats.snap import DEFAULT_TOLERANCE, rounding_warning, snap_program
from exactfr._kernel.arithmetic.elements import Element
from exactfr._kernel.errors import InputError, located
from exactfr._kernel.limits import DEFAULT_LIMITS, Limits
from exactfr._kernel.program import Program
from exactfr._kernel.proof import Proof
from exactfr._kernel.reading.documents import VERSION, program_from_json, proof_from_json
from exactfr._kernel.rules.same_problem import differences
from exactfr._present.report.text import describe
from exactfr._run.news import tell

Path: TypeAlias = str | os.PathLike[str]
Snap: TypeAlias = bool | Fraction | float | str
_T = TypeVar("_T")


class Frozen:
    __slots__ = ()

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise AttributeError(f"a {type(self).__name__} cannot be changed")

    def __delattr__(self, name: str) -> NoReturn:
        raise AttributeError(f"a {type(self).__name__} cannot be changed")

    def _fill(self: _T, **slots: object) -> _T:
        for name, value in slots.items():
            object.__setattr__(self, name, value)
        return self


class Problem(Frozen):
    """The pair: minimise <c, x> with A x = b, x in K; maximise <b, y> with c - A*y in K*.

    `cone` lists K's blocks as (type, size), with the types psd, nonneg, soc, rsoc, free and zero. `c` and
    each member of `A` have one item a block: a symmetric matrix for psd, and a vector otherwise.
    `model` is (side, sign, offset): your own problem is that side, and its value is sign·value + offset.

    Numbers are taken exactly, floats too. With `snap` (True, or a tolerance), each is replaced by the
    simplest fraction near it, and `snap_report` says what moved. An irrational number is an `Algebraic`,
    or a real algebraic constant of sympy's, such as sqrt(2) or cos(pi/7).

    >>> Problem([("psd", 2)], c=[[0, 1], [1, 0]], A=[[[1, 0], [0, 0]]], b=["1/3"])
    <Problem psd 2; 1 constraint>
    """

    __slots__ = ("_names", "_program", "_rounding", "_snap_report")
    _program: Program
    _names: FileNames | None  # what the file's format calls the model and its dual
    _rounding: Rounding
    _snap_report: str | None

    def __init__(
        self,
        cone: Iterable[tuple[str, int]],
        c: Any = None,
        A: Iterable[Any] = (),
        b: Iterable[Any] = (),
        *,
        name: str | None = None,
        model: tuple[str, int, Any] | None = None,
        snap: Snap = False,
        limits: Limits = DEFAULT_LIMITS,
    ) -> None:
        if hasattr(self, "_program"):
            raise AttributeError("a Problem cannot be changed")
        program = _with_data(_without_data(cone, name, model, limits), c, A, b)
        report = None
        if (tolerance := snap_tolerance(snap)) is not None:
            program, moved = snap_program(program, tolerance)
            report = str(moved)
        elif warning := rounding_warning(program):
            warn_about_data(warning)
        rounding = Rounding(frozenset(_kinds_in([c, A, b])))
        self._fill(_program=program, _names=None, _rounding=rounding, _snap_report=report)

    @staticmethod
    def from_json(document: str | Mapping[str, Any], *, limits: Limits = DEFAULT_LIMITS) -> Problem:
        """From the text of a problem file, or the same thing as a dict."""
        return problem_from(_read(document, program_from_json, limits))

    def to_json(self) -> dict[str, Any]:
        return program_to_json(self._program)

    def save(self, path: Path, format: Literal["json", "sdpa", "cbf"] | None = None) -> None:
        """Write the problem exactly, by default in the format that the name asks for.

        A DataWarning says how the file differs, where its format forces that.
        """
        from exactfr._formats.writers import format_of, write_program

        self._warn_if_relaxed()
        written = write_program(self._program, format or format_of(path))
        write_atomically(path, written.text)
        for note in written.notes:
            warn_about_data(note)

    @property
    def name(self) -> str | None:
        return self._program.name

    @property
    def cone(self) -> list[tuple[str, int]]:
        return [(kind, size) for kind, size in self._program.cone]

    @property
    def c(self) -> list[Any]:
        return from_element(self._program.c, self._program.cone)

    @property
    def A(self) -> list[list[Any]]:
        return [from_element(member, self._program.cone) for member in self._program.A]

    @property
    def b(self) -> list[Number]:
        return list(map(from_scalar, self._program.b))

    @property
    def model(self) -> tuple[str, int, Number] | None:
        model = self._program.model
        return None if model is None else (model.side, model.sign, from_scalar(model.offset))

    @property
    def snap_report(self) -> str | None:
        return self._snap_report

    @property
    def _strict(self) -> Element:
        """What the face of a feasible point must span. Only a model can have strict constraints."""
        return {}

    @property
    def _legend(self) -> Any:
        """What tells a proof in the names that the problem was written in, if it has any."""
        return None

    def _warn_if_relaxed(self) -> None:
        """Called wherever this is taken for a plain conic problem."""

    def __eq__(self, other: object) -> bool:
        return (
            not differences(self._program, other._program) if isinstance(other, Problem) else NotImplemented
        )

    def __hash__(self) -> int:
        return hash((self._program.cone, len(self._program.c), len(self._program.b)))

    def __reduce__(self) -> tuple[object, ...]:
        return problem_from, (self._program, self._names, self._snap_report, self._rounding)

    def __repr__(self) -> str:
        return f"<Problem {describe(self._program)}>"


@final
class Certificate(Frozen):
    """A certificate of the right shape. Nothing in it is known to be true until `verify` accepts it.

    It is made from the text of a certificate file, or the same thing as a dict.
    """

    __slots__ = ("_proof",)
    _proof: Proof

    def __init__(self, document: str | Mapping[str, Any], *, limits: Limits = DEFAULT_LIMITS) -> None:
        if hasattr(self, "_proof"):
            raise AttributeError("a Certificate cannot be changed")
        self._fill(_proof=_read(document, proof_from_json, limits))

    @property
    def problem(self) -> Problem:
        return problem_from(self._proof.program)

    def to_json(self) -> dict[str, Any]:
        return certificate_document(self._proof)

    def save(self, path: Path) -> None:
        """Write the certificate. The file is replaced whole, or not at all."""
        write_atomically(path, format_json(self.to_json()))

    def __reduce__(self) -> tuple[object, ...]:
        return certificate_from, (self._proof,)

    def __repr__(self) -> str:
        return f"<Certificate, not verified, about {describe(self._proof.program)}>"


def problem_from(
    program: Program,
    names: FileNames | None = None,
    snap_report: str | None = None,
    rounding: Rounding = UNKNOWN,
) -> Problem:
    problem = object.__new__(Problem)
    return problem._fill(_program=program, _names=names, _rounding=rounding, _snap_report=snap_report)


def certificate_from(proof: Proof) -> Certificate:
    """Only for a proof that has come from the reader."""
    return object.__new__(Certificate)._fill(_proof=proof)


def certificate_document(proof: Proof) -> dict[str, Any]:
    return proof_to_json(replace(proof, notes=copy.deepcopy(proof.notes)))


def snap_tolerance(snap: Any) -> fmpq | None:
    if snap is None or isinstance(snap, bool):
        return DEFAULT_TOLERANCE if snap else None
    with located("snap"):
        return to_rational(str(snap) if isinstance(snap, float) else snap)


def warn_about_data(text: str) -> None:
    tell("warning", text)


def _read(document: Any, reader: Callable[[Any, Limits], _T], limits: Limits) -> _T:
    if isinstance(document, str):
        return reader(parse_json(document, limits), limits)
    if not isinstance(document, Mapping):
        raise InputError(f"expected JSON text or a dict, not {type(document).__name__}")
    plain = document_of({key: item for key, item in document.items() if key != "notes"}, limits)
    try:
        return reader(plain | {"notes": copy.deepcopy(document.get("notes"))}, limits)
    except InputError as error:
        if "expected a rational number" in str(error):
            raise InputError(
                f'{error}: give an int, a Fraction or text such as "0.1", but no float'
            ) from None
        raise


def _without_data(cone: Any, name: Any, model: Any, limits: Limits) -> Program:
    """The reader alone knows the rules for cones and models."""

    def keyed(value: Any, what: str, *keys: str) -> dict[str, Any]:
        return dict(value if isinstance(value, Mapping) else zip(keys, require_items(value, what, len(keys))))

    with located("cone"):
        blocks = [
            keyed(block, "a pair (type, size)", "type", "size") for block in require_items(cone, "a list")
        ]
    head = {
        "format": "exactfr-problem",
        "version": VERSION,
        "cone": blocks,
        "c": {"sparse": []},
        "A": [],
        "b": [],
    }
    if name is not None:
        head["name"] = name
    if model is not None:
        with located("model"):
            terms = keyed(model, "a triple (side, sign, offset)", "side", "sign", "offset")
            head["model"], offset = terms | {"offset": 0}, to_scalar(terms.get("offset", 0))
    try:
        program = program_from_json(document_of(head), limits)
    except InputError as error:
        raise type(error)(str(error).removeprefix("$.")) from None
    return replace(program, model=program.model and program.model._replace(offset=offset))


def _kinds_in(data: Any) -> set[Kind]:
    """What the numbers can have been rounded to, by their types. Integers and fractions are exact."""
    if isinstance(data, Mapping):
        data = list(data.values())
    if hasattr(data, "tolist") and getattr(data, "dtype", "object") == "object":
        data = data.tolist()
    if isinstance(data, list | tuple):
        return set().union(*(_kinds_in(item) for item in data if type(item) is not int))
    if data is None or hasattr(data, "denominator") or (isinstance(data, str) and "/" in data):
        return set()
    if isinstance(data, Algebraic) or getattr(data, "is_Float", True) is False:  # sympy's exact numbers
        return set()
    if isinstance(data, float) or hasattr(data, "dtype"):
        return {"double", "single"}
    return {"decimal"} if isinstance(data, str | Decimal) else set(UNKNOWN.kinds)


def _with_data(empty: Program, c: Any, A: Any, b: Any) -> Program:
    with located("c"):
        objective = to_element(c, empty.cone)
    with located("A"):
        rows = require_items(A, "a list")
    members = []
    for index, row in enumerate(rows):
        with located(f"A[{index}]"):
            members.append(to_element(row, empty.cone))
    with located("b"):
        right = to_list(b, len(members))
    return in_its_least_field(replace(empty, c=objective, A=members, b=right))
