"""Proofs of statements, written out: as JSON, for people, and for Coq."""
