"""Lourenço, Muramatsu and Tsuchiya, "A structural geometrical analysis of weakly infeasible SDPs"."""
