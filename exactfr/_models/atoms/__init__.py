"""Convex and concave functions with a rational conic form. Each returns a stand-in for its value."""
