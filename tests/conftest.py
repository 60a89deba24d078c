import os

from hypothesis import settings

# Small matrices gain nothing from threads, and test workers would fight over the cores.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

settings.register_profile("exactfr", derandomize=True, deadline=None, database=None)
settings.load_profile("exactfr")
