"""Plumbing that knows nothing of hearts: safe writing, workers, array types, optional imports, typed values."""
