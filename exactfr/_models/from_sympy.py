"""`from_sympy`."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import partial
from typing import Any, NamedTuple

import sympy

from exactfr._algebra.polynomials import natural_order
from exactfr._api.constants import Constants, with_constants
from exactfr._api.problem import warn_about_data
from exactfr._kernel.arithmetic.numbers import ONE
from exactfr._kernel.errors import InputError, UnsupportedError, located
from exactfr._kernel.limits import DEFAULT_LIMITS, Limits
from exactfr._models.affine import HALF_FORM, ZERO_FORM, Affine, ComplexForm, embedded
from exactfr._models.atoms.logarithms import Logarithms
from exactfr._models.builder import Builder
from exactfr._models.model import Model, model_from
from exactfr._models.model_record import Kind, Recorder, Shaped, brief
from exactfr._models.sympy_forms import FormReader, Range
from exactfr._models.sympy_squares import is_one_pair, require_squares, unknowns_beside
from exactfr._polynomials.sympy_polynomials import sides_of, symbols_by_name

# The assumptions that a symbol may carry.
_ASSUMPTIONS = {
    key: sympy.Symbol("x", **{key: True}).assumptions0
    for key in ("commutative", "real", "complex", "nonnegative", "nonpositive", "positive", "negative")
}
_SIGNS = {"nonnegative": ONE, "nonpositive": -ONE, "positive": ONE, "negative": -ONE}
_STRICT = sympy.Gt | sympy.Lt


def from_sympy(
    constraints: Iterable[Any] = (),
    *,
    psd: Iterable[Any] = (),
    pd: Iterable[Any] = (),
    dnn: Iterable[Any] = (),
    soc: Iterable[Any] = (),
    rsoc: Iterable[Any] = (),
    sos: Iterable[Any] = (),
    minimize: Any = None,
    maximize: Any = None,
    complex: Iterable[Any] = (),
    hermitian: Iterable[Any] = (),
    name: str | None = None,
    snap: bool | Fraction | float | str = False,
    limits: Limits = DEFAULT_LIMITS,
) -> Model:
    """A model in sympy symbols. Every expression must be affine, with real or complex algebraic data.

    `constraints` lists relations: a >= b, a > b and so on, and Eq(a, b) of scalars or of matrices. `psd`
    lists Hermitian matrices that must be positive semidefinite, `pd` ones that must be positive definite,
    and `dnn` real ones that must be semidefinite and entrywise nonnegative. `soc` lists vectors (t, x…)
    with t ≥ ‖x‖, and `rsoc` vectors (s, t, x…) with 2·s·t ≥ ‖x‖² and s, t ≥ 0. `sos` lists pairs
    (polynomial, variables): it must be a sum of squares in those, and its other symbols are unknowns.
    An unknown is a Symbol or a MatrixSymbol. It is real, unless it is listed in `complex` or `hermitian`,
    or is assumed complex. The objective may also be a weighted sum of logarithms of affine expressions.

    >>> x = sympy.Symbol("x")
    >>> from_sympy(psd=[sympy.Matrix([[x, 2], [2, 1]])], minimize=x).solve().solution
    {'x': Fraction(4, 1)}
    """
    if minimize is not None and maximize is not None:
        raise InputError("give minimize or maximize, not both")
    given = {"constraints": constraints, "psd": psd, "pd": pd, "dnn": dnn, "soc": soc, "rsoc": rsoc}
    kinds = {kind: _several(items) for kind, items in given.items()}
    goal = next(goal for goal in (minimize, maximize, 0) if goal is not None)
    elsewhere = _symbols_in([*kinds.values(), goal])
    kinds["sos"] = _several([sos] if is_one_pair(sos) else sos)
    symbols = symbols_by_name(unknowns_beside(kinds["sos"], elsewhere), matrices=True)
    ranges = _ranges(list(symbols.values()), _several(complex), _several(hermitian))
    unknowns = {symbols[key]: ranges.get(symbols[key], "real") for key in sorted(symbols, key=natural_order)}
    title = None if name is None else str(name)
    return with_constants(
        snap, partial(_translated, unknowns, kinds, _Goal(goal, maximize is not None), title, limits)
    )


class _Goal(NamedTuple):
    expression: Any
    maximise: bool


def _translated(
    unknowns: dict[Any, Range],
    kinds: dict[str, list[Any]],
    goal: _Goal,
    name: str | None,
    limits: Limits,
    constants: Constants,
) -> Model:
    reader = FormReader(builder := Builder(limits), constants)
    recorder = Recorder(builder)
    for symbol, values in unknowns.items():
        _declare(reader, recorder, symbol, values)
    for kind, items in kinds.items():
        for index, item in enumerate(items):
            start = builder.count
            with located(position := f"{kind}[{index}]"):
                nature, multiplier = _add(reader, kind, item)
            own, is_strict = range(start, builder.count), kind == "pd" or isinstance(item, _STRICT)
            recorder.constraint(item, position, nature, own, multiplier=multiplier, is_strict=is_strict)
    start = builder.count
    with located("the objective"):
        logarithms = Logarithms(builder)
        objective = logarithms.goal(_objective(reader, logarithms, goal.expression), goal.maximise)
    if set(unknowns.values()) <= {"real"}:
        _warn_of_real_matrices([*kinds["constraints"], *kinds["psd"], *kinds["pd"], goal.expression])
    program, record = recorder.conclude(objective, range(start, builder.count), name)
    return model_from(program, record, reader.constants.conclude(), reader.constants.rounding)


def _objective(reader: FormReader, logarithms: Logarithms, goal: Any) -> Affine:
    if not (isinstance(goal, sympy.Expr) and goal.has(sympy.log)):
        return reader.real_form(goal)
    terms = []
    for term in sympy.Add.make_args(sympy.expand_mul(reader.scalar(goal), deep=False)):
        weight, factor = term.as_coeff_Mul()
        if isinstance(factor, sympy.log) and factor.free_symbols:
            terms.append(reader.real_form(weight) * logarithms.of_number(reader.real_form(factor.args[0])))
        else:
            terms.append(reader.real_form(term))
    return Affine.total(terms)


def _several(items: Any) -> list[Any]:
    is_one = isinstance(items, sympy.MatrixBase | sympy.MatrixExpr) or not isinstance(items, Iterable)
    return [items] if is_one else list(items)


def _symbols_in(value: Any) -> set[Any]:
    if hasattr(value, "free_symbols"):
        return set(value.free_symbols)
    if hasattr(value, "tolist"):
        value = value.tolist()
    return set().union(*map(_symbols_in, value)) if isinstance(value, list | tuple) else set()


def _ranges(symbols: Sequence[Any], complex: Sequence[Any], hermitian: Sequence[Any]) -> dict[Any, Range]:
    """Of the symbols that are not real."""
    for symbol in (*complex, *hermitian):
        if symbol not in symbols:
            raise InputError(f"{brief(symbol)} is listed as complex or hermitian, but is no unknown here")
        if not symbol.is_Matrix and symbol.is_real:
            raise InputError(f"{symbol} is listed as complex or hermitian, but is assumed real")
    assumed = [s for s in symbols if not s.is_Matrix and s.assumptions0 == _ASSUMPTIONS["complex"]]
    ranges: dict[Any, Range] = dict.fromkeys([*assumed, *complex], "complex")
    return ranges | dict.fromkeys(hermitian, "hermitian")


def _warn_of_real_matrices(items: Sequence[Any]) -> None:
    for item in items:
        if (
            isinstance(item, sympy.Basic)
            and (matrices := item.atoms(sympy.MatrixSymbol))
            and item.has(sympy.I)
        ):
            name = min(map(str, matrices))
            warn_about_data(
                f"the data are complex, but {name} is real: it is not in `hermitian` or `complex`"
            )
            return


def _declare(reader: FormReader, recorder: Recorder, symbol: Any, values: Range) -> None:
    recorder.variable(symbol, symbol.name, forms := reader.declare(symbol, values))
    if symbol.is_Matrix:
        return
    # sympy has simplified under the symbol's assumptions, so they must hold in the model too.
    assumption = next((key for key, facts in _ASSUMPTIONS.items() if facts == symbol.assumptions0), None)
    if assumption is None:
        raise UnsupportedError(
            f"the symbol {symbol} may be assumed real, complex, positive, negative, nonnegative or "
            "nonpositive, and nothing else"
        )
    if assumption in _SIGNS:
        own, label = [reader.builder.count], f"{symbol} is {assumption}"
        reader.builder.nonneg([forms.scaled(_SIGNS[assumption])])
        position, is_strict = f"the symbol {symbol}", bool(symbol.is_nonzero)
        recorder.constraint(symbol, position, "inequality", own, declaration=label, is_strict=is_strict)


def _add(reader: FormReader, kind: str, item: Any) -> tuple[Kind, Shaped]:
    """Returns the constraint's kind and its multiplier."""
    if kind == "constraints":
        return _relation(reader, item)
    if kind == "sos":
        return "cone", require_squares(reader, item)
    rows = [list(map(reader.form, row)) for row in reader.rows(item)]
    if kind in ("psd", "pd", "dnn"):
        return "cone", _semidefinite(reader, rows, is_nonnegative=kind == "dnn")
    if len(rows) > 1 and any(len(row) != 1 for row in rows):
        raise InputError("expected a vector, not a matrix")
    forms = [form for row in rows for form in row]
    if any(form.imag.terms for form in forms[: 1 if kind == "soc" else 2]):
        raise InputError("the entries that bound the norm must be real")
    nudges = [_nudge(reader.builder, form) for form in forms]
    entries = [form.real + nudge.real for form, nudge in zip(forms, nudges)]
    entries += [form.imag + nudge.imag for form, nudge in zip(forms, nudges) if form.imag.terms]
    reader.builder.second_order("soc" if kind == "soc" else "rsoc", entries)
    return "cone", nudges


def _nudge(builder: Builder, form: ComplexForm) -> ComplexForm:
    return ComplexForm(builder.nudge(), builder.nudge() if form.imag.terms else ZERO_FORM)


def _semidefinite(reader: FormReader, rows: list[list[ComplexForm]], is_nonnegative: bool) -> Shaped:
    builder, is_complex = reader.builder, any(form.imag.terms for row in rows for form in row)
    if any(len(row) != len(rows) for row in rows):
        raise InputError("expected a square matrix")
    if is_complex and is_nonnegative:
        raise InputError("a complex matrix cannot be entrywise nonnegative")
    for i, row in enumerate(rows):
        for j in range(i + 1):
            # sympy has no symmetric MatrixSymbol, so its symmetry is part of the constraint.
            for skew in row[j].real - rows[j][i].real, row[j].imag + rows[j][i].imag:
                if not skew.terms.keys() <= reader.in_matrices:
                    quality = "Hermitian" if is_complex else "symmetric"
                    raise InputError(f"the matrix is not {quality}: see ({j}, {i}) and ({i}, {j})")
                builder.zero([skew] if skew.terms else [])
    nudges = [[ComplexForm(builder.nudge(), builder.nudge()) for _ in row] for row in rows]
    real, imag = (
        [[form[part] + nudge[part] for form, nudge in zip(*pair)] for pair in zip(rows, nudges)]
        for part in (0, 1)
    )
    builder.psd(embedded(real, imag) if is_complex else real)
    if is_nonnegative:
        order = len(rows)
        builder.nonneg([(real[i][j] + real[j][i]) * HALF_FORM for i in range(order) for j in range(i, order)])
    return nudges


def _relation(reader: FormReader, relation: Any) -> tuple[Kind, Shaped]:
    builder = reader.builder
    if relation is sympy.true:  # such as Eq(0, 0), from matching coefficients
        return "equation", ZERO_FORM
    if isinstance(relation, sympy.Ne):
        raise UnsupportedError(f"{brief(relation)} is not convex: try a > b and a < b in turn")
    if isinstance(relation, _STRICT):
        relation = sympy.Ge(relation.gts, relation.lts, evaluate=False)
    greater, lesser, is_equation = sides_of(relation)
    if not is_equation:
        builder.nonneg([reader.real_form(greater) - reader.real_form(lesser) + (nudge := builder.nudge())])
        return "inequality", nudge

    def equate(left: Any, right: Any) -> ComplexForm:
        """CVXPY's Lagrangian adds ν·(left - right), where ours subtracts."""
        gap = ComplexForm(*(a - b for a, b in zip(reader.form(left), reader.form(right))))
        nudge = _nudge(builder, gap)
        builder.zero([part - shift for part, shift in zip(gap, nudge) if shift.terms])
        return nudge

    if greater.is_Matrix and lesser.is_Matrix and greater.shape == lesser.shape:
        return "equation", [
            list(map(equate, *rows)) for rows in zip(reader.rows(greater), reader.rows(lesser))
        ]
    return "equation", equate(greater, lesser)
