"""The sparse path: the data as they stand, to about 25 digits."""
