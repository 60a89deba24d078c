"""Whether "infeasible" or "unbounded" rests on the rounding of the data."""
