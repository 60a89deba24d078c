"""Comments, numbers and lists, written so that Coq reads them safely and fast."""

from __future__ import annotations

import re
from collections.abc import Iterable
from typing import cast

from flint import fmpq, fmpz

from exactfr._kernel.arithmetic.field import Scalar
from exactfr._present.export.balls import Ball

COMPUTE = "vm_cast_no_check (eq_refl true)"  # the kernel does the computation, once, at Qed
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


def integer(n: fmpz) -> str:
    """Coq reads a long number much faster in hexadecimal."""
    return hex(int(n)) if n.bit_length() > 32 else str(n)


def ball_literal(ball: Ball) -> str:
    return f"(Ball ({integer(ball.middle)}) {integer(ball.radius)})"


class CoqConstants:
    """Coq reads a name several times as fast as a numeral, so a literal gets one when it comes again."""

    def __init__(self) -> None:
        self.definitions: list[str] = []
        self._seen: set[tuple[str, str]] = set()
        self._names: dict[tuple[str, str], str] = {}

    def __call__(self, kind: str, literal: str) -> str:
        key = kind, literal
        if key in self._seen and key not in self._names:
            self._names[key] = f"k{len(self._names)}"
            self.definitions.append(f"Definition {self._names[key]} : {kind} := {literal}.")
        self._seen.add(key)
        return self._names.get(key, literal)

    def index(self, i: int) -> str:
        return self("N", str(i))

    def denominator(self, n: fmpz) -> str:
        return self("positive", integer(n))


def check_lemma(name: str, test: str) -> str:
    return f"Lemma {name}_ok : {test} = true.\nProof. {COMPUTE}. Qed.\n"
