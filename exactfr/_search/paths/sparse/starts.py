"""Where the path to the optimum begins."""

from __future__ import annotations

from contextlib import suppress
from math import sqrt

import numpy as np
from scipy import sparse

from exactfr._search.paths.sparse.flat_program import FlatProgram
from exactfr._search.paths.sparse.stepper import Stepper
from exactfr._search.paths.sparse.wide import Wide


def started(data: FlatProgram) -> Stepper:
    if data.suits_sparse_factors:
        with suppress(np.linalg.LinAlgError, FloatingPointError):
            if path := _from_clarabel(data):
                return path
    # Multiples of e that are likely to dominate an optimal pair.
    unit, matrix = data.layout.unit_scaling(), data.A.near
    lengths = np.sqrt((matrix * matrix).sum(axis=1))
    sizes = lengths / data.row_scales
    x = 10 * sqrt(unit.identity.sum()) * (np.abs(data.b(0).near) / lengths).max(initial=0) or 1.0
    s = 10 * sizes.max(initial=np.linalg.norm(data.c(0).near)) or 1.0
    return Stepper(data, unit.at(x * unit.identity, s * unit.identity))


def _from_clarabel(data: FlatProgram) -> Stepper | None:
    """An iterate that is still well inside the cones. Clarabel's primal is our dual."""
    import clarabel

    layout, count = data.layout, data.A.shape[0]
    cones = [
        clarabel.NonnegativeConeT(len(layout.scalars)),
        *map(clarabel.SecondOrderConeT, layout.curved_sizes.tolist()),
        clarabel.ZeroConeT(len(layout.free)),
    ]
    settings = clarabel.DefaultSettings()
    settings.verbose, settings.max_threads, settings.presolve_enable = False, 1, False
    settings.tol_gap_abs, settings.tol_gap_rel, settings.tol_feas = 1e-5, 1e-5, 1e-6
    arrays = -data.b(0).near, sparse.csc_matrix(data.A.near.T), data.c(0).near
    found = clarabel.DefaultSolver(sparse.csc_matrix((count, count)), *arrays, cones, settings).solve()
    if str(found.status) != "Solved":
        return None
    x, slack = np.array(found.z), np.array(found.s)
    path = Stepper(data, layout.unit_scaling().at(x[: layout.size], slack[: layout.size]))
    path.y, path.free = Wide([np.array(found.x)], 0), Wide([x[layout.size :]], 0)
    return path
