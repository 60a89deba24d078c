"""Proofs by the ranges of variables, in exact arithmetic: expansions between bounds, and bisection."""
