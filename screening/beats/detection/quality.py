"""Turning doubts about single beats into gaps."""

import numpy as np

from screening.beats.detection.beats import Beats
from screening.support.arrays import Flags, Floats

SHORTEST_RUN = 4  # beats; noise gives shorter runs by chance


def share_nearby(flags: Flags, times_s: Floats, reach_s: float, *, after_s: float | None = None) -> Floats:
    """The share of flagged beats from `reach_s` before each beat to as long after it, or to `after_s` after it."""
    first = np.searchsorted(times_s, times_s - reach_s)
    last = np.searchsorted(times_s, times_s + (reach_s if after_s is None else after_s), "right")
    totals = np.concatenate([[0], np.cumsum(flags)])
    return np.asarray((totals[last] - totals[first]) / (last - first))


def readable(beats: Beats, *, noisy: Flags, sure: Flags) -> Beats:
    """Leave out the noisy beats, and the runs between gaps that have too few sure ones. A run ends on sure beats."""
    # Timing by shape moves a beat, and in noise could move it past its neighbour.
    noisy = noisy | (beats.times_s < np.maximum.accumulate(beats.times_s))
    beats, sure = beats[~noisy], sure[~noisy]
    if not len(beats):
        return beats
    runs = np.cumsum(~beats.joined) - 1
    counts = np.bincount(runs, weights=sure).astype(np.intp)
    so_far = np.cumsum(sure) - (np.cumsum(counts) - counts)[runs]
    inside = (so_far > 0) & (sure | (so_far < counts[runs]))
    return beats[inside & (counts[runs] >= SHORTEST_RUN)]
