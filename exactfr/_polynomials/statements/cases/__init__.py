"""Statements with connectives: a search through cases, above the search for one conjunction of facts."""
