"""The values of a model's variables at a point."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from exactfr._kernel.arithmetic.field import Scalar
from exactfr._models.affine import Affine, ComplexForm
from exactfr._models.complex_number import simplest
from exactfr._models.model_record import Shaped, Variable, key_of
from exactfr._models.readable import readable


def evaluated(forms: Shaped, at: Sequence[Scalar] | Mapping[int, Scalar]) -> Any:
    if isinstance(forms, Affine):
        return readable(forms.at(at))
    parts = [evaluated(part, at) for part in forms]
    return simplest(*parts) if isinstance(forms, ComplexForm) else parts


class Values(dict[str, Any]):
    """Values by name. A sympy symbol or a CVXPY variable serves as its name, even one that it shares."""

    def __init__(self, variables: Sequence[Variable], y: Sequence[Scalar]) -> None:
        super().__init__((variable.name, evaluated(variable.forms, y)) for variable in variables)
        self._names = {variable.key: variable.name for variable in variables if variable.key is not None}

    def __getitem__(self, variable: Any) -> Any:
        return super().__getitem__(self._name_of(variable))

    def __contains__(self, variable: object) -> bool:
        return super().__contains__(self._name_of(variable))

    def get(self, variable: Any, default: Any = None) -> Any:
        return super().get(self._name_of(variable), default)

    def _name_of(self, variable: Any) -> Any:
        name = getattr(variable, "name", variable)
        name = name() if callable(name) else name
        numbered = self._names.get(key_of(variable), "")
        return numbered if numbered.rpartition("#")[0] == name else name
