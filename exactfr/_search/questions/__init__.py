"""The two questions that search puts to a path, and facial reduction by the first of them."""
