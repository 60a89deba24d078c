"""`register_cvxpy`. The name can be imported where CVXPY is not installed."""


def register_cvxpy() -> None:
    """Let `problem.solve(method="exactfr", **options)` solve a CVXPY problem exactly.

    The options are those of `from_cvxpy` and of `Model.solve`. CVXPY's own attributes get doubles;
    `problem.solver_stats.extra_stats` is the exact `Answer`.
    """
    from cvxpy import Problem

    from exactfr._models.cvxpy.solver import solve_as_cvxpy

    Problem.register_solve("exactfr", solve_as_cvxpy)
