"""Oracles: exact optimal pairs of problems that are strictly feasible on both sides.

`exactfr.solve(problem, oracle=...)` takes one of the three here, or any object with such a `solve`.

>>> from exactfr import Problem
>>> x, y = Symbolic().solve(Problem([("psd", 2)], c=[[1, 1], [1, -1]], A=[[[1, 0], [0, 1]]], b=[1]))
>>> print(y[0])
-sqrt(2)
"""

from exactfr._api.oracles import Guided, Oracle, Pair, Simplex, Symbolic

__all__ = ["Guided", "Oracle", "Pair", "Simplex", "Symbolic"]
