"""The work that a command and `serve` share: from one input to an `Outcome`, in words and as JSON."""
