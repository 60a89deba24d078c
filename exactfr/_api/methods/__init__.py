"""What `exactfr.methods` names: the way from a user's objects to `_papers`, and back."""
