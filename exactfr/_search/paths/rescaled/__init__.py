"""The rescaled path: dense rows in coordinates that move with it, and no limit on precision."""
