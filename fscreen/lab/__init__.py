"""The use cases behind every door: screening, revising, batches and norms."""

from fscreen.lab.lab import Lab

__all__ = ["Lab"]
