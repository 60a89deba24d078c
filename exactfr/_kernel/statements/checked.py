"""From JSON values to a proved statement. `check_statement` alone makes a `CheckedStatement`."""

from __future__ import annotations

from typing import Any, NoReturn, final

from exactfr._kernel.errors import LimitError
from exactfr._kernel.limits import Limits
from exactfr._kernel.statements.proof import Proof
from exactfr._kernel.statements.reading import read_proof
from exactfr._kernel.statements.rules import check_proof


@final
class CheckedStatement:
    """A proof that the kernel has read, and whose every step it has checked. Its statement is true."""

    __slots__ = ("_proof",)
    _proof: Proof

    def __new__(cls, *_: object, **__: object) -> CheckedStatement:
        raise TypeError("only the checker makes a proved statement")

    def __init_subclass__(cls) -> None:
        raise TypeError("only the checker makes a proved statement")

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError("a proved statement cannot be changed")

    def __reduce__(self) -> NoReturn:
        raise TypeError("a proved statement cannot be copied: check its proof again")

    @property
    def proof(self) -> Proof:
        return self._proof


def check_statement(document: Any, limits: Limits) -> CheckedStatement:
    """Raises InputError if it is malformed or past a limit, and InvalidCertificateError if a step fails."""
    try:
        proof = read_proof(document, limits)
        check_proof(proof)
    except RecursionError:
        raise LimitError("the proof is nested more deeply than Python can follow") from None
    checked = object.__new__(CheckedStatement)
    object.__setattr__(checked, "_proof", proof)
    return checked
