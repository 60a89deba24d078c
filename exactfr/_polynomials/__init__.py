"""Polynomials, sums of squares and statements about real numbers."""
