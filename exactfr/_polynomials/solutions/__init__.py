"""The search for an exact solution of polynomial facts, which is what a counterexample is."""
