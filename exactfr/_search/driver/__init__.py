"""The order of work, and the record of what it has proved."""
