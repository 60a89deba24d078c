"""Proofs from a numerical solver's answer."""
