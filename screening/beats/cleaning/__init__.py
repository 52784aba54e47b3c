"""From intervals to labels, corrections and a verdict on the rhythm."""

from screening.beats.cleaning.steps import clean_beats

__all__ = ["clean_beats"]
