"""The default route: double facial reduction over an oracle."""
