"""Pataki, "Strong duality in conic linear programming: facial reduction and extended duals"."""
