"""Moves that leave a goal with fewer roots."""
