"""The walk over an expression, and the atoms that hold a model of their own."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

from exactfr._kernel.errors import InputError, UnsupportedError
from exactfr._models.affine import ZERO_FORM, Affine
from exactfr._models.atoms.logarithms import Logarithms
from exactfr._models.atoms.piecewise import above
from exactfr._models.atoms.support import support
from exactfr._models.builder import Builder
from exactfr._models.cvxpy import imposing, leaves
from exactfr._models.cvxpy.affine_atoms import linear_value
from exactfr._models.cvxpy.arrays import Value, class_name, zeros
from exactfr._models.cvxpy.constant_atoms import constant_value
from exactfr._models.cvxpy.curved import (
    LOGARITHMS,
    POWERS,
    approximate_entropy,
    curved_value,
    logarithm_value,
    settings_of,
)
from exactfr._models.model_record import brief

_QUOTE = ", in "


class _Visited(NamedTuple):
    node: Any  # kept so that its id is not used again
    value: Value
    is_constant: bool  # to CVXPY, which goes by the tree: 0*x is not
    uses: list[int]  # the ids of other nodes
    made: range  # the builder's requirements that were added for this one


class Walker:
    def __init__(
        self, builder: Builder, data: leaves.LeafReader, variables: dict[int, Value] | None = None
    ) -> None:
        self.builder, self.data, self.variables = builder, data, variables or {}
        self._visited: dict[int, _Visited] = {}
        self._roots: list[int] = []
        self.logarithms: Logarithms | None = None  # set once the objective is being read

    def declare(self, variable: Any) -> Value:
        """The caller must impose the variable's `domain`."""
        self.variables[variable.id] = leaves.unknowns(self.builder, variable)
        return self.variables[variable.id]

    def impose(self, constraint: Any, is_declared: bool = False) -> imposing.Imposed:
        name = class_name(constraint)
        operands = list(map(self.value, imposing.operands_of(name, constraint)))
        with quoting(constraint):
            return imposing.impose(self.builder, name, constraint, operands, is_declared)

    @contextmanager
    def noting_needs(self) -> Iterator[set[int]]:
        """Afterwards, the set has each requirement that was made meanwhile, or earlier for a shared node."""
        first_root, start, needs = len(self._roots), self.builder.count, set[int]()
        yield needs
        needs.update(range(start, self.builder.count))
        waiting, met = self._roots[first_root:], set()
        while waiting:
            if (key := waiting.pop()) not in met:
                met.add(key)
                needs.update(self._visited[key].made)
                waiting += self._visited[key].uses

    def value(self, root: Any) -> Value:
        """Without recursion, since a sum built in a loop may be very deep."""
        waiting = [root]
        while waiting:
            node = waiting[-1]
            if id(node) in self._visited:
                waiting.pop()
                continue
            operands = _operands(node)
            if missing := [operand for operand in operands if id(operand) not in self._visited]:
                waiting += reversed(missing)
            else:
                self._visit(node, [self._visited[id(operand)] for operand in operands])
        self._roots.append(id(root))
        return self._visited[id(root)].value

    def _visit(self, node: Any, operands: list[_Visited]) -> None:
        name, first_root, start = class_name(node), len(self._roots), self.builder.count
        is_constant = all(operand.is_constant for operand in operands)
        with quoting(node):
            self.builder.limits.enforce("total_size", node.size, "the size of an expression")
            value = self._evaluate(name, node, [operand.value for operand in operands], is_constant)
        if name in POWERS and getattr(node, "p_used", None) == 0:
            is_constant = True
        elif node.size and name in ("Variable", "indicator", "PartialProblem", "SuppFuncAtom"):
            is_constant = False
        elif not operands and node.args and node.size:
            is_constant = self._visited[self._roots[-1]].is_constant
        uses = [id(operand.node) for operand in operands] + self._roots[first_root:]
        self._visited[id(node)] = _Visited(node, value, is_constant, uses, range(start, self.builder.count))

    def _evaluate(self, name: str, node: Any, arguments: list[Value], is_constant: bool) -> Value:
        if name == "Variable":
            if node.id not in self.variables:
                self.declare(node)
                self._impose_all(node.domain)
            return self.variables[node.id]
        if not node.size:
            return Value(zeros(node.shape))
        if name in ("Constant", "Parameter", "CallbackParam"):
            return self.data.of_leaf(self.builder, node)
        if (squared := _squared(node)) is not None:
            return Value.of(node.shape, *self.value(squared))
        if (found := linear_value(name, node, arguments)) is not None:
            return found
        if (form := self._inner_model(name, node, arguments)) is not None:
            return Value.of(node.shape, form)
        if is_constant:
            return constant_value(self.builder, self.data, name, node, arguments)
        if name in LOGARITHMS and self.logarithms is not None:
            return Value.of(node.shape, logarithm_value(self.logarithms, name, arguments[0]))
        if name in ("von_neumann_entr", "quantum_rel_entr") and node.quad_approx:
            return Value.of(node.shape, approximate_entropy(self.builder, name, node, arguments))
        return Value.of(node.shape, curved_value(self.builder, name, node, arguments))

    def _impose_all(self, written: Iterable[Any]) -> None:
        for constraint in written:
            self.impose(constraint)

    def _inner_model(self, name: str, node: Any, arguments: list[Value]) -> Affine | None:
        builder = self.builder
        match name:
            case "indicator":
                self._impose_all(node.args)
                return above(builder, [ZERO_FORM])
            case "PartialProblem":
                # CVXPY has given the variables that are optimised over to this problem alone.
                (problem,) = node.args
                self._impose_all(problem.constraints)
                form = self.value(problem.objective.args[0]).real.item()
                if problem.objective.NAME == "maximize":
                    return -above(builder, [-form], -builder.common_sign([form]))
                return above(builder, [form], builder.common_sign([form]))
            case "perspective":
                return self._perspective(node.f, arguments[0].real.item(), arguments[1:])
            case "SuppFuncAtom":
                return self._support(node._parent.x, node._parent.constraints, arguments[0])
        return None

    def _perspective(self, function: Any, scale: Affine, arguments: list[Value]) -> Affine:
        """s·f(x/s) and its closure: the conic form of f, with every constant multiplied by s."""
        variables, start = function.variables(), self.builder.count
        inner = Walker(self.builder, self.data, {v.id: value for v, value in zip(variables, arguments)})
        for variable in variables:
            if variable.attributes.get("bounds") is not None:  # the other attributes are cones
                inner._impose_all(variable.domain)
        form: Affine = inner.value(function).real.item()
        self.builder.homogenise(start, scale)
        return form.homogenised(scale)

    def _support(self, variable: Any, written: Iterable[Any], direction: Value) -> Affine:
        """The set has unknowns of its own, even where the model uses its variables too."""
        inner = Walker(Builder(self.builder.limits), self.data)
        x = inner.value(variable)
        if x.imag is not None or x.real.size != direction.real.size:
            raise UnsupportedError("a support function takes a real argument of its variable's size")
        inner._impose_all(written)
        self.builder.warnings += inner.builder.warnings
        region = inner.builder.build(ZERO_FORM, maximise=True).program
        terms: list[list[Affine]] = [[] for _ in region.A]
        for entry, form in zip(x.real.ravel(order="F"), direction.real.ravel(order="F")):
            for k, q in entry.terms.items():
                terms[k].append(form.scaled(q))
        return support(self.builder, region, list(map(Affine.total, terms)))


def _operands(node: Any) -> list[Any]:
    """The nodes whose values this one needs first."""
    name = class_name(node)
    if not node.size or name in ("indicator", "PartialProblem") or _squared(node) is not None:
        return []
    return [*node.args, *settings_of(name, node)]


def _squared(node: Any) -> Any:
    """sum(square(x)) and square(norm(x)) as sum_squares(x), which takes one cone and is plainly quadratic."""
    if class_name(node) == "Sum" and _is_square(node.args[0]):
        reduction, x = node, node.args[0].args[0]
    elif _is_square(node) and class_name(node.args[0]) in ("Pnorm", "PnormApprox") and node.args[0].p == 2:
        reduction, x = node.args[0], node.args[0].args[0]
    else:
        return None
    from cvxpy import sum_squares

    return sum_squares(x) if reduction.size == 1 else None


def _is_square(node: Any) -> bool:
    return class_name(node) in POWERS and getattr(node, "p_used", None) == 2


@contextmanager
def quoting(source: Any) -> Iterator[None]:
    """Add what the user wrote to a refusal, unless a part of it is quoted already."""
    try:
        yield
    except InputError as error:
        if _QUOTE in str(error):
            raise
        raise type(error)(f"{error}{_QUOTE}{brief(source)}") from None
