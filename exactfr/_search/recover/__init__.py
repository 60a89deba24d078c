"""From an iterate, or any other approximation, to exact numbers, faces and points."""
