"""Exact changes of a program, and facial reduction over any source of directions."""
