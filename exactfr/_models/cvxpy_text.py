"""CVXPY's expressions and constraints, about as they were typed.

CVXPY's own text shows what it has made of them, with every constant in full: one line of that may not even
reach a variable's name. Its classes are known here by their names, so that it need not be imported.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

_MOST_NODES, _MOST_ITEMS = 60, 4
_SUM, _PRODUCT, _ATOM = range(3)  # how tightly a text binds
_UNSEEN = ("Promote", "broadcast_to", "reshape")
_PRODUCTS = {"multiply": "*", "MulExpression": "@", "DivExpression": "/"}
_SUFFIXES = {"transpose": ".T", "conj": ".conj()"}
_WITH_ZERO = {"PSD": ">>", "NonNeg": ">=", "NonPos": "<=", "Zero": "=="}
_NAMES = {
    "Pnorm": "norm", "GeoMean": "geo_mean", "QuadForm": "quad_form", "MatrixFrac": "matrix_frac",
    "diag_vec": "diag", "diag_mat": "diag", "Sum": "sum", "Trace": "trace", "Power": "power",
    "Hstack": "hstack", "Vstack": "vstack",
}  # fmt: skip


def as_typed(source: Any) -> str:
    return _Typist().text(source)


def _kind(node: Any) -> str:
    return type(node).__name__.removesuffix("Approx")


def _bare(node: Any) -> Any:
    while _kind(node) in _UNSEEN or _kind(node).endswith("_wrap"):
        node = node.args[0]
    return node


def _is_zero(node: Any) -> bool:
    while _kind(node := _bare(node)) == "NegExpression":
        node = node.args[0]
    return _kind(node) == "Constant" and node.size == 1 and bool(node.is_zero())


def _constant(node: Any) -> str:
    if node.size > _MOST_ITEMS or node.ndim > 1 or not hasattr(node.value, "flat"):
        return f"<{'x'.join(map(str, node.shape))} {'matrix' if node.ndim > 1 else 'numbers'}>"
    entries = ", ".join(f"{entry + 0:.12g}" for entry in node.value.flat)
    return f"[{entries}]" if node.ndim else entries


class _Typist:
    def __init__(self) -> None:
        self._nodes = 0

    def text(self, node: Any, at_least: int = _SUM) -> str:
        self._nodes += 1
        text, binding = ("...", _ATOM) if self._nodes > _MOST_NODES else self._bound(node)
        return text if binding >= at_least else f"({text})"

    def _several(self, nodes: Sequence[Any]) -> list[str]:
        return [*map(self.text, nodes[:_MOST_ITEMS]), *["..."] * (len(nodes) > _MOST_ITEMS)]

    def _bound(self, written: Any) -> tuple[str, int]:
        node = _bare(written)
        kind, args = _kind(node), node.args
        if label := getattr(written, "label", None) or getattr(node, "label", None):
            return label, _ATOM
        if not args:
            return _constant(node) if kind == "Constant" else node.name(), _ATOM
        if kind == "Inequality" and not _bare(args[0]).args and _kind(_bare(args[0])) != "Variable":
            return f"{self.text(args[1])} >= {self.text(args[0])}", _SUM
        if kind in ("Inequality", "Equality"):
            return (" <= " if kind == "Inequality" else " == ").join(self._several(args)), _SUM
        if kind in _WITH_ZERO:
            return f"{self.text(args[0])} {_WITH_ZERO[kind]} 0", _SUM
        if kind == "AddExpression":
            terms = self._several([term for term in args if not _is_zero(term)])
            return " + ".join(terms).replace("+ -", "- ") or "0", _SUM
        if kind == "NegExpression":
            return f"-{self.text(args[0], _PRODUCT)}", _PRODUCT
        if kind in _PRODUCTS:
            return f"{self.text(args[0], _PRODUCT)} {_PRODUCTS[kind]} {self.text(args[1], _ATOM)}", _PRODUCT
        if kind in _SUFFIXES:
            return self.text(args[0], _ATOM) + _SUFFIXES[kind], _ATOM
        if kind in ("index", "special_index"):
            return f"{self.text(args[0], _ATOM)}[...]" if args[0].args else _indexed(node), _ATOM
        return self._call(kind, node), _ATOM

    def _call(self, kind: str, node: Any) -> str:
        args = node.args
        if kind == "Vstack" and all(_kind(row) == "Hstack" for row in args):
            rows = [f"[{', '.join(self._several(row.args))}]" for row in args[:_MOST_ITEMS]]
            return f"bmat([{', '.join(rows + ['...'] * (len(args) > _MOST_ITEMS))}])"
        shown = self._several(args)
        if kind == "quad_over_lin" and shown[1] == "1":
            return f"sum_squares({shown[0]})"
        for setting in ("p", "M") if kind in ("Power", "Pnorm", "huber") else ("k",):
            if value := getattr(node, setting, None):
                shown.append(self.text(value) if hasattr(value, "args") else str(value))
        if getattr(node, "axis", None) is not None and kind != "SOC":
            shown.append(f"axis={node.axis}")
        return f"{_NAMES.get(kind, kind)}({', '.join(shown)})"


def _indexed(node: Any) -> str:
    return f"{_constant(node.args[0])}[...]" if _kind(node.args[0]) == "Constant" else str(node)
