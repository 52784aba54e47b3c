"""Labelling and correcting a stage's intervals."""

from collections.abc import Sequence

import numpy as np

from screening.beats.edits import Edit
from screening.beats.series import CleanedBeats
from screening.recording import Intervals


def clean_beats(intervals: Intervals, *, edits: Sequence[Edit] = (), automatic: bool = True) -> CleanedBeats:
    nn = intervals[~intervals.rejected]
    return CleanedBeats(intervals, np.where(intervals.rejected, "gap", "normal"), nn, np.zeros(len(nn), dtype=bool))
