"""Accuracy on real recordings. Each module with a `run(data)` is one check."""
