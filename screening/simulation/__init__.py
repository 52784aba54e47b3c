"""Seeded intervals, signals, breathing and cohorts, for the demo, practice and tests."""
