"""The papers' algorithms, each with its own auxiliary problems, over any oracle."""

# The names that `solve --method` takes. The code is imported only when one runs.
METHODS = ("complete", "generic", "fra-poly", "backward", "self-dual")
