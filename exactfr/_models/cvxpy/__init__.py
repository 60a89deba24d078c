"""CVXPY's expression trees, walked in exact arithmetic. Atoms are known by the name of their class."""
