"""Exact linear algebra that the checker does not need. Nothing here guesses."""
