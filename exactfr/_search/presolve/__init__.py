"""Exact changes of a program, each with its way back."""
