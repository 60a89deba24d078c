"""Exact, checkable answers to conic programs, by facial reduction."""
