"""The answer about a statement."""

from __future__ import annotations

import copy
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, Literal, final

from exactfr._api.algebraic import Number, from_scalar
from exactfr._api.problem import Frozen, Path
from exactfr._errors import UsageError
from exactfr._formats.json_layout import format_json
from exactfr._formats.saving import write_atomically
from exactfr._kernel.arithmetic.field import Scalar
from exactfr._kernel.limits import Limits
from exactfr._run.sealing import crosses_as_it_is

if TYPE_CHECKING:
    from exactfr._kernel.statements.checked import CheckedStatement


@final
@crosses_as_it_is
class Verdict(Frozen):
    """What `prove` found. It is true only if the statement is proved; `str` spells it out."""

    __slots__ = ("_data", "_limits", "_lines", "_point")
    _data: dict[str, Any]
    _limits: Limits
    _lines: list[str]
    _point: Mapping[str, Scalar] | None

    def __init__(self, *_: object, **__: object) -> None:
        raise TypeError("only prove and verify make a Verdict")

    @property
    def verdict(self) -> Literal["proved", "refuted", "undecided"]:
        return self._data["verdict"]  # type: ignore[no-any-return]

    @property
    def hypotheses(self) -> list[str]:
        return list(self._data["hypotheses"])

    @property
    def goal(self) -> str:
        return str(self._data["goal"])

    @property
    def proof(self) -> dict[str, Any] | None:
        """The checked proof, as the JSON values that `save` writes."""
        return copy.deepcopy(self._data.get("proof"))

    @property
    def counterexample(self) -> dict[str, Number] | None:
        """By name, exact values at which the hypotheses hold and the goal fails."""
        return None if self._point is None else {name: from_scalar(x) for name, x in self._point.items()}

    def to_json(self) -> dict[str, Any]:
        """What `exactfr prove --json` prints."""
        return copy.deepcopy(self._data)

    def to_coq(self) -> str:
        """A Coq file that ends in the statement as a theorem, called `statement`."""
        from exactfr._kernel.statements.checked import check_statement
        from exactfr._present.statements.coq import to_coq

        return to_coq(check_statement(self._document(), self._limits))

    def save(self, path: Path) -> None:
        write_atomically(path, format_json(self._document()))

    def __reduce__(self) -> tuple[object, ...]:
        """A proof is checked again as it is unpickled."""
        if self:
            return verdict_of, (self._document(), self._limits)
        return verdict_from, (self._data, self._lines, self._point, self._limits)

    def __bool__(self) -> bool:
        return self.verdict == "proved"

    def __repr__(self) -> str:
        return f"<Verdict: {self.verdict}>"

    def __str__(self) -> str:
        return "\n".join(self._lines)

    def _repr_markdown_(self) -> str:
        return "".join(f"    {line}\n" for line in self._lines)

    def _document(self) -> Any:
        if not self:
            raise UsageError(f"there is no proof, since the statement is {self.verdict}")
        return self._data["proof"]


def verdict_from(
    data: dict[str, Any], lines: list[str], point: Mapping[str, Scalar] | None, limits: Limits
) -> Verdict:
    return object.__new__(Verdict)._fill(_data=data, _lines=lines, _point=point, _limits=limits)


def verdict_of(document: Any, limits: Limits) -> Verdict:
    """Check a statement's proof."""
    from exactfr._kernel.statements.checked import check_statement

    return proved(check_statement(document, limits), document, limits)


def proved(checked: CheckedStatement, document: Any, limits: Limits) -> Verdict:
    from exactfr._present.statements.report import claim_lines, claim_to_json, proof_lines

    lines = [*claim_lines(checked.proof.statement, "proved"), *proof_lines(checked)]
    return verdict_from(claim_to_json(checked) | {"proof": copy.deepcopy(document)}, lines, None, limits)
