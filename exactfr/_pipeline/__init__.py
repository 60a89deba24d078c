"""From a problem to ever stronger checked results. The library, the command and `serve` share it."""
