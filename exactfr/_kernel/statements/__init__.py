"""Statements about real numbers, and the checker of their proofs: expansion, signs and cases, nothing else.

Version 2 of the format adds connectives, fractional powers, and operations that may be undefined. A text is
always read in the version that its file names, so a word that version 2 reserves is a variable in version 1.
"""

PROOF = "exactfr-proof"
VERSIONS = (1, 2)
