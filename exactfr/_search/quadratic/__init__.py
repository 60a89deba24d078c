"""Linear and convex quadratic programs, and the least norm under linear constraints, solved exactly.

Once it is known which inequalities are tight, the optimality conditions of these are linear equations.

    rows       affine functions, and exact solutions of equations near a guess
    view       a side as such functions of its unknowns
    shapes     the second-order blocks that only state an objective, and the way back to them
    problem    a quadratic program, and its optimality equations
    guess      Clarabel's answer to it
    optimum    the exact answer: the guess confirmed, or else mended by pivots
    faces      a polyhedron's relative interior, or the proof that it is empty
    route      statuses, faces and values, for the checker
"""
