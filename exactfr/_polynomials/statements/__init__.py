"""`prove`: whole statements, with their new variables, lemmas and case splits."""
