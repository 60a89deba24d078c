"""Running work: child processes, time limits, batches, clusters and `serve`."""
