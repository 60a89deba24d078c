"""Exact numbers and subspaces, guessed from approximations."""
