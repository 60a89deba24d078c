"""What a checked proof says, for people and for programs."""
