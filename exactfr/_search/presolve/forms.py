"""The one presolve: a program in the form that its path takes, and the choice of that path."""

from __future__ import annotations

from dataclasses import dataclass, replace

from exactfr._kernel.program import Program, SideName
from exactfr._search.presolve.arrows import as_matrices
from exactfr._search.presolve.balance import balance
from exactfr._search.presolve.conditioning import Conditioning
from exactfr._search.presolve.constraints import Constraints
from exactfr._search.presolve.eliminate import Inconsistent, eliminate
from exactfr._search.presolve.levels import homogeneous
from exactfr._search.presolve.path_choice import is_large
from exactfr._search.presolve.pieces import split
from exactfr._search.presolve.reduced import Reduced
from exactfr._search.presolve.substitute import substitute
from exactfr._search.presolve.symmetry import merge_symmetric


@dataclass(frozen=True)
class Form:
    """For the sparse path, or else for the rescaled one, which takes `psd` and `nonneg` blocks only."""

    reduced: Reduced
    constraints: Constraints
    is_sparse: bool

    @property
    def program(self) -> Program:
        return self.reduced.program


class Presolver:
    """It remembers the last few analyses of equations, which the questions about one program share."""

    def __init__(self, may_be_sparse: bool = True) -> None:
        self._may_be_sparse = may_be_sparse
        self._known: list[Conditioning] = []

    def form(self, program: Program, may_be_sparse: bool = True, merges: bool = False) -> Form:
        """With `merges`, symmetry is sought in a small program too. Raises Inconsistent."""
        if not (self._may_be_sparse and may_be_sparse and is_large(program)):
            reduced = eliminate(program).then(split)
            return _rescaled_form((reduced.then(merge_symmetric) if merges else reduced).then(balance))
        reduced = substitute(program).then(split).then(merge_symmetric).then(balance)
        if is_large(reduced.program):
            return self.sparse_form(reduced)
        try:
            return _rescaled_form(reduced.then(eliminate))
        except Inconsistent:  # its ray would be in other coordinates
            return self.sparse_form(reduced)

    def homogeneous(self, form: Form, side: SideName) -> Form:
        """Of the form's program made homogeneous. The side's equations must be consistent."""
        rays = homogeneous(form.program, side)
        if (balanced := balance(rays)).program is rays:  # unless the weight needs a scale of its own
            return replace(form, reduced=balanced)
        return self.sparse_form(balanced) if form.is_sparse else _rescaled_form(balanced)

    def sparse_form(self, reduced: Reduced) -> Form:
        """Of a program that is split already."""
        conditioning = next((found for found in self._known if found.serves(reduced.program)), None)
        if conditioning is None:
            conditioning = Conditioning(reduced.program)
            self._known = [conditioning, *self._known[:2]]  # those of two statuses and a value
        return Form(reduced.then(conditioning.rewritten), conditioning.constraints, is_sparse=True)


def dense_form(sparse: Form) -> Form:
    """Where the rescaled path goes on from the sparse one."""
    return _rescaled_form(sparse.reduced.then(eliminate))


def _rescaled_form(pointed: Reduced) -> Form:
    reduced = pointed.then(as_matrices)
    constraints = Constraints(reduced.program.cone, reduced.program.A, large_pivots=False)
    return Form(reduced, constraints, is_sparse=False)
