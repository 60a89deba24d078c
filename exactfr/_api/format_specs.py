"""Python's format specifications, for exact numbers: as for a float, but every digit is right."""

from __future__ import annotations

import re
from decimal import Decimal

from flint import fmpq, fmpz

from exactfr._kernel.arithmetic.field import Scalar, approximate
from exactfr._present.report.number_text import exponent

_SPEC = re.compile(
    r"(?:(?P<fill>.)?(?P<align>[<>=^]))?(?P<sign>[-+ ]?)(?P<no_minus_zero>z?)(?P<point>#?)(?P<zeros>0?)"
    r"(?P<width>[0-9]*)(?P<group>[,_]?)(?:\.(?P<precision>[0-9]+))?(?P<kind>[eEfFgG%d]?)",
    re.DOTALL,
)
_TEN = fmpq(10)


def formatted(number: Scalar, spec: str, exact: object) -> str:
    """With neither a type nor a precision, the text of `exact` is only signed and padded."""
    is_integer = isinstance(number, fmpq) and number.q == 1
    if (asked := _SPEC.fullmatch(spec)) is None or (asked["kind"] == "d" and not is_integer):
        raise ValueError(f"{spec!r} is not a format for this number")
    fill = asked["fill"] or asked["zeros"] or " "
    align, width = asked["align"] or ("=" if asked["zeros"] else ">"), int(asked["width"] or 0)
    plus = asked["sign"].strip("-")
    if asked["precision"] is None and not asked["kind"] and not is_integer:
        text = str(exact)
        sign, body = ("-", text[1:]) if text.startswith("-") else (plus if number > 0 else "", text)
    else:
        figures, suffix = _figures(
            max(number, -number), asked["kind"], asked["precision"], bool(asked["point"])
        )
        is_negative = number < 0 and bool(figures.strip("0.") or not asked["no_minus_zero"])
        sign, (whole, point, rest) = "-" if is_negative else plus, figures.partition(".")
        rest = point + rest + suffix
        room = max(width - len(sign + rest), 1) if (fill, align) == ("0", "=") else 1
        body = format(Decimal(whole), f"0{room}{',' * bool(asked['group'])}f").replace(",", asked["group"])
        body += rest
    if align == "=":
        return sign + body.rjust(width - len(sign), fill)
    return format(sign + body, f"{fill}{align}{width or ''}")


def _figures(size: Scalar, kind: str, precision: str | None, keep_point: bool) -> tuple[str, str]:
    """The digits with their point, and what follows them."""
    places = int(precision or 6)
    if kind == "d" or (not kind and precision is None):
        return _fixed(size, 0, False), ""
    if kind in ("f", "F", "%"):
        return _fixed(size * 100 if kind == "%" else size, places, keep_point), "%" * (kind == "%")
    is_general = kind not in ("e", "E")
    places = max(places - is_general, 0)
    power = exponent(size) if size else 0
    power += _nearest(size * _TEN ** (places - power)) == 10 ** fmpz(places + 1)
    if is_general and -4 <= power < places + bool(kind):
        figures, suffix = _fixed(size, places - power, keep_point), ""
    else:
        figures, suffix = _fixed(size / _TEN**power, places, keep_point), f"e{power:+03}"
    if is_general and not keep_point and "." in figures:
        figures = figures.rstrip("0").rstrip(".")
        figures += ".0" * (not kind and not suffix and "." not in figures)
    return figures, suffix.upper() if kind.isupper() else suffix


def _fixed(size: Scalar, places: int, keep_point: bool) -> str:
    digits = str(_nearest(size * _TEN**places)).rjust(places + 1, "0")
    return f"{digits[:-places]}.{digits[-places:]}" if places else digits + "." * keep_point


def _nearest(size: Scalar) -> fmpz:
    """A tie goes to the even integer."""
    whole = approximate(size, approximate(size, 8).floor().bit_length() + 8).floor()
    half = whole + fmpq(1, 2)
    return whole + int(size > half or (size == half and whole % 2 == 1))
