"""Permenter, Friberg and Andersen, "Solving conic optimization problems via self-dual embedding and facial
reduction".
"""
