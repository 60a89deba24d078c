"""Writing CBF. The side that the model names becomes CBF's own problem, with no extra variable."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import cast

from flint import fmpq

from exactfr._formats.cbf_model import CONES
from exactfr._formats.decimals import decimal_text, has_finite_decimal
from exactfr._kernel.arithmetic.elements import Element
from exactfr._kernel.arithmetic.field import Scalar
from exactfr._kernel.arithmetic.numbers import ZERO
from exactfr._kernel.cones import Block
from exactfr._kernel.errors import UnsupportedError
from exactfr._kernel.program import ModelSide, Program

_NAMES = {kind: name for name, kind in CONES.items() if name != "L-"}
_HINT_WIDTH = 80

_Coordinate = tuple[tuple[int, ...], Scalar]


def cbf_lines(program: Program) -> list[str]:
    side, sign, offset = program.model or ModelSide("primal", 1, ZERO)
    if not isinstance(offset, fmpq) or not has_finite_decimal(offset):
        raise UnsupportedError(f"the offset {str(offset)[:40]} has no finite decimal: write JSON, or round")
    layout = _CbfLayout(program.cone)
    c_vector, c_matrices = layout.split(program.c)
    members = [layout.split(member) for member in program.A]
    sections: dict[str, list[str]] = {"VER": ["1"]}
    if side == "primal":
        sections |= {
            "OBJSENSE": ["MIN" if sign > 0 else "MAX"],
            "PSDVAR": layout.orders(),
            "VAR": _scalars(program.cone),
            "CON": _scalars([Block("zero", len(program.b))]),
            "OBJFCOORD": _coordinates(c_matrices, sign),
            "OBJACOORD": _coordinates(c_vector, sign),
            "OBJBCOORD": [decimal_text(offset)] if offset else [],
            "FCOORD": _coordinates(((k, *at), q) for k, (_, part) in enumerate(members) for at, q in part),
            "ACOORD": _coordinates(((k, *at), q) for k, (part, _) in enumerate(members) for at, q in part),
            "BCOORD": _coordinates((((k,), q) for k, q in enumerate(program.b)), -1),
        }
    else:
        sections |= {
            "OBJSENSE": ["MAX" if sign > 0 else "MIN"],
            "VAR": _scalars([Block("free", len(program.b))]),
            "PSDCON": layout.orders(),
            "CON": _scalars([block.dual() for block in program.cone]),
            "OBJACOORD": _coordinates((((k,), q) for k, q in enumerate(program.b)), sign),
            "OBJBCOORD": [decimal_text(offset)] if offset else [],
            "ACOORD": _coordinates(
                (((*at, k), q) for k, (part, _) in enumerate(members) for at, q in part), -1
            ),
            "BCOORD": _coordinates(c_vector),
            "HCOORD": _coordinates(
                (((at[0], k, *at[1:]), q) for k, (_, part) in enumerate(members) for at, q in part), -1
            ),
            "DCOORD": _coordinates(c_matrices),
        }
    if not any(sections.get(keyword) for keyword in ("VAR", "CON", "PSDVAR", "PSDCON")):
        sections["VAR"] = ["0 0"]
    lines = [f"# exactfr side {side}", *layout.hints()]
    for keyword, body in sections.items():
        lines += [keyword, *body, ""] if body else []
    return lines[:-1]


def _scalars(cone: Sequence[Block]) -> list[str]:
    blocks = [block for block in cone if block.type != "psd" and block.size]
    head = f"{sum(size for _, size in blocks)} {len(blocks)}"
    return [head, *(f"{_NAMES[kind]} {size}" for kind, size in blocks)] if blocks else []


def _coordinates(entries: Iterable[_Coordinate], sign: int = 1) -> list[str]:
    lines = [f"{' '.join(map(str, at))} {decimal_text(cast(fmpq, sign * q))}" for at, q in entries if q]
    return [str(len(lines)), *lines] if lines else []


class _CbfLayout:
    """CBF numbers the entries of all vector blocks in one run, and the matrices in another."""

    def __init__(self, cone: Sequence[Block]) -> None:
        self._cone = cone
        self._places: list[int] = []
        scalars = matrices = 0
        for kind, size in cone:
            self._places.append(matrices if kind == "psd" else scalars)
            scalars, matrices = (scalars, matrices + 1) if kind == "psd" else (scalars + size, matrices)

    def orders(self) -> list[str]:
        orders = [str(size) for kind, size in self._cone if kind == "psd"]
        return [str(len(orders)), *orders] if orders else []

    def hints(self) -> list[str]:
        """Comments from which our reader restores the order of the blocks."""
        order = "".join("m" if kind == "psd" else "v" for kind, _ in self._cone)
        starts = range(0, len(order) if "mv" in order else 0, _HINT_WIDTH)
        return [f"# exactfr blocks {order[k : k + _HINT_WIDTH]}" for k in starts]

    def split(self, element: Element) -> tuple[list[_Coordinate], list[_Coordinate]]:
        """The entries of the vector blocks, and those of the matrices' lower triangles."""
        vector: list[_Coordinate] = []
        matrices: list[_Coordinate] = []
        for (block, i, j), value in sorted(element.items()):
            if self._cone[block].type == "psd":
                matrices.append(((self._places[block], j, i), value))
            else:
                vector.append(((self._places[block] + i,), value))
        return vector, matrices
