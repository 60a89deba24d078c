"""The route for large programs: the data stay sparse, and precision is paid for only where needed."""
