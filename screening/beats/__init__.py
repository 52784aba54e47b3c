"""From a signal to beats, and from beats to labels, corrections and gaps."""
