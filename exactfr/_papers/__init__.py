"""One folder a paper, with its algorithms beside its examples. The files here serve them all."""

# The names that `solve --method` takes. The code is imported only when one runs.
METHODS = ("complete", "generic", "fra-poly", "backward", "self-dual")
