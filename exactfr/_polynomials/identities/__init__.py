"""The search for one identity that refutes polynomial facts. It guesses in floats, and ends exactly."""
