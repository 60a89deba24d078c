"""Permenter, Friberg and Andersen, on facial reduction through the self-dual embedding."""
