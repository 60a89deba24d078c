"""Comments, numbers and lists, written so that Coq reads them safely and fast."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Sequence
from typing import cast

from flint import fmpq, fmpz

from exactfr._kernel.arithmetic.elements import Element
from exactfr._kernel.arithmetic.field import Scalar
from exactfr._kernel.cones import Block

_LONGEST_LIST = 500  # Coq's stack overflows on long literals
_LINE = 100
_LARGEST_UNARY = 5000  # from here on, Coq warns of a literal of type nat


def comment(text: str) -> str:
    """Stars and double quotes could end a comment or keep it open, so they are escaped with all but ASCII."""
    safe = re.sub(r'[^ -~]|[*"\\]', lambda match: f"\\u{{{ord(match[0]):x}}}", text)
    return f"(* {safe} *)\n"


def list_literal(items: Iterable[str]) -> str:
    lines, count = ["["], 0
    for item in items:
        if count:
            lines[-1] += ";" if count % _LONGEST_LIST else "] ++ ["
            if len(lines[-1]) + len(item) > _LINE:
                lines.append("   ")
            lines[-1] += " "
        lines[-1] += item
        count += 1
    text = "\n".join(lines) + "]"
    return f"({text})" if count > _LONGEST_LIST else text


def natural(n: int) -> str:
    return str(n) if n < _LARGEST_UNARY else f"(N.to_nat {n})"


def fraction(number: Scalar) -> str:
    q = cast(fmpq, number)
    return str(q) if q.q == 1 and q >= 0 else f"({q.p} # {q.q})"


def _integer(n: fmpz) -> str:
    """Coq reads a long number much faster in hexadecimal."""
    return hex(int(n)) if n.bit_length() > 32 else str(n)


def over_one_denominator(numbers: Iterable[Scalar]) -> Callable[[Scalar], str]:
    """A writer for numbers that will be added up: over one denominator, Coq needs no divisors for that."""
    denominators = {cast(fmpq, number).q for number in numbers}
    common = fmpz(1)
    for denominator in denominators:
        common = common.lcm(denominator)
    is_short = common.bit_length() <= 512 + 4 * max((d.bit_length() for d in denominators), default=0)

    def write(number: Scalar) -> str:
        q = cast(fmpq, number)
        denominator = common if is_short and q else q.q
        numerator = q.p * (denominator // q.q)
        if denominator == 1 and 0 <= numerator < 2**32:
            return str(numerator)
        return f"({_integer(numerator)} # {_integer(denominator)})"

    return write


def data_literal(element: Element, blocks: Sequence[Block], write: Callable[[Scalar], str]) -> str:
    return list_literal(
        f"M {k} {i} {j} {write(q)}" if blocks[k].type == "psd" else f"V {k} {i} {write(q)}"
        for (k, i, j), q in sorted(element.items())
    )
