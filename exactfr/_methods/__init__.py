"""The papers' algorithms, each with its own auxiliary problems, over any oracle."""
