"""The worked examples of the five papers: their data as printed, and what an exact check makes of it."""
