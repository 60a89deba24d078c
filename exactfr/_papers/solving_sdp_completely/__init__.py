"""Lourenço, Muramatsu and Tsuchiya, "Solving SDP completely with an interior point oracle"."""
