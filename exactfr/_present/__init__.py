"""Checked results, written out for people, programs and proof assistants."""
