"""A live device -> a stage's file, by a guided protocol."""
