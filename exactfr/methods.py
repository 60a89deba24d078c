"""The algorithms of four papers on facial reduction, each under its own name, over any oracle.

Each works on one side of a problem, and returns a `Run`: a verified result, and every step on the way.
All take the keywords of `Options`.

>>> from exactfr import Problem
>>> run = complete_algorithm_1(Problem([("psd", 2)], c=[[0, 0], [0, 1]], A=[[[0, 1], [1, 0]]], b=[1]))
>>> run.answer.status, run.answer.face, run.oracle_calls
('weakly_feasible', [1], 2)
"""

from exactfr._api.methods.auxiliary_problems import (
    StepBounds,
    auxiliary_pair,
    distance_to_polyhedrality,
    doubly_nonnegative,
    extended_embedding,
    homogeneous_model,
    proposition_24_problem,
    step_bounds,
)
from exactfr._api.methods.entry_points import (
    backward_procedure,
    complete_algorithm_1,
    complete_algorithm_2,
    complete_algorithm_3,
    complete_algorithm_4,
    forward_procedure,
    fra_poly,
    fra_poly_phase_1,
    fra_poly_phase_2,
    generic_facial_reduction,
    relative_interior_point,
    self_dual_algorithm_1,
    self_dual_algorithm_2,
    solve,
    theorem_17_subspace,
)
from exactfr._api.methods.job import Options
from exactfr._api.methods.runs import (
    AffineSpace,
    HomogeneousPoint,
    HomogeneousRun,
    Partition,
    PartitionRun,
    Run,
    Step,
)
from exactfr._papers import METHODS as NAMES

__all__ = [
    "NAMES",
    "AffineSpace",
    "HomogeneousPoint",
    "HomogeneousRun",
    "Options",
    "Partition",
    "PartitionRun",
    "Run",
    "Step",
    "StepBounds",
    "auxiliary_pair",
    "backward_procedure",
    "complete_algorithm_1",
    "complete_algorithm_2",
    "complete_algorithm_3",
    "complete_algorithm_4",
    "distance_to_polyhedrality",
    "doubly_nonnegative",
    "extended_embedding",
    "forward_procedure",
    "fra_poly",
    "fra_poly_phase_1",
    "fra_poly_phase_2",
    "generic_facial_reduction",
    "homogeneous_model",
    "proposition_24_problem",
    "relative_interior_point",
    "self_dual_algorithm_1",
    "self_dual_algorithm_2",
    "solve",
    "step_bounds",
    "theorem_17_subspace",
]
