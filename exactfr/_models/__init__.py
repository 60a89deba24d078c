"""Models in symbols, turned exactly into conic programs, and their answers turned back."""
