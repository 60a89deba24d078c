"""The library's face, and the bridges between its public types and the inner ones."""
