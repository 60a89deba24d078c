"""Problems derived from one side of a pair: its extended duals, and its strictly feasible reduction."""
