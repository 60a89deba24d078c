"""The answers of numerical solvers. They are guesses: no claim rests on how they are read."""
