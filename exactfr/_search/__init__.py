"""Whatever may be wrong. What it finds becomes a result only by passing the kernel."""
