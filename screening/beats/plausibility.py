"""Whether intervals can be a human heart's at all."""

import numpy as np

from norms.messages import Message, say
from screening.beats.series import CleanedBeats

PLAUSIBLE_MEDIAN_MS = (300, 2000)  # ours: a pulse of 200 to 30 a minute


def implausibility(beats: CleanedBeats) -> Message | None:
    """Why these intervals cannot be a human heart's, if so."""
    if len(beats.original) == 0:
        return None
    median, (low, high) = float(np.median(beats.original.rr_ms)), PLAUSIBLE_MEDIAN_MS
    return None if low <= median <= high else say("assess.implausible", median=median, low=low, high=high)
