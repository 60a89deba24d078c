"""Two ways to follow a central path, behind one interface."""
