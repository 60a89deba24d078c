"""`exactfr.reduce`: an equivalent problem that is strictly feasible, and the map back from it."""
