"""Statements about real numbers, and the checker of their proofs: expansion and signs, nothing else."""

PROOF = "exactfr-proof"
