"""From a file's bytes to a problem or a proof of the right shape."""
