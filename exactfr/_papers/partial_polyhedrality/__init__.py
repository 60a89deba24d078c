"""Lourenço, Muramatsu and Tsuchiya, "Facial reduction and partial polyhedrality"."""
