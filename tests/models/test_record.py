import cvxpy as cp
import sympy

import exactfr


def test_each_constraint_knows_its_own_rows_and_those_of_its_atoms():
    x = cp.Variable(2, nonneg=True, name="x")
    length = cp.norm(x)
    constraints = [(length <= 2).set_label("short"), x[0] == 1, length + x[1] <= 3]
    model = exactfr.from_cvxpy(cp.Problem(cp.Maximize(cp.sqrt(x[1])), constraints))
    assert model.cone == [("soc", 3), ("rsoc", 3), ("nonneg", 4), ("free", 1)]
    written = model._record.constraints
    assert [(c.label, c.kind, c.is_declaration, c.own, c.auxiliary) for c in written] == [
        ("x >= 0", "inequality", True, ((2, 0), (2, 1)), ()),
        ("short", "inequality", False, ((2, 2),), ((0, None),)),
        ("x[0] == 1", "equation", False, ((3, 0),), ()),
        ("norm(x, 2) + x[1] <= 3", "inequality", False, ((2, 3),), ((0, None),)),
    ]
    assert all(c.source is source for c, source in zip(written, [x, *constraints]))
    assert model._record.objective == ((1, None),)


def test_a_doubly_nonnegative_matrix_is_one_constraint():
    x = sympy.Symbol("x")
    (written,) = exactfr.from_sympy(dnn=[sympy.Matrix([[1, x], [x, 1]])])._record.constraints
    assert (written.position, written.kind) == ("dnn[0]", "cone")
    assert written.own == ((0, None), (1, 0), (1, 1), (1, 2))
