"""A pacemaker's stimulus, where the recorder was quick enough to keep it: a click that leads every beat.

The rule is ours, set on simulated ECGs. Without it, atrial pacing would get a class.
"""

import numpy as np
from scipy.ndimage import maximum_filter1d, minimum_filter1d

from screening.beats.detection.prepared_signal import Trace
from screening.support.arrays import Floats

SEARCHED_S = (-0.35, 0.03)  # from the beat's time; an atrial stimulus leads by a PR interval
NEAR_S = 0.012
JITTER_S = 0.008
CLICK = 1.3  # the bend over the height: 2 for a lone sample, and under 1 for the sharpest R wave
ABOVE_NOISE = 5.0  # times the median bend


def has_stimulus(trace: Trace, times_s: Floats) -> bool:
    offsets = np.arange(*(round(seconds * trace.rate_hz) for seconds in SEARCHED_S))
    places = np.rint((times_s - trace.start_s) * trace.rate_hz).astype(np.intp)
    rows = trace.samples.take(places[:, None] + offsets, mode="clip")
    # The stimulus falls on another sample in each beat, so a plain average would lose it.
    bends = maximum_filter1d(np.abs(np.diff(rows, 2)), 2 * trace.count(JITTER_S) + 1)
    bend = np.sort(bends, axis=0)[len(rows) // 2]
    clear = bend > ABOVE_NOISE * np.median(bend)
    near = 2 * trace.count(NEAR_S + JITTER_S) + 1
    heights = (maximum_filter1d(rows, near) - minimum_filter1d(rows, near))[:, 1:-1]
    return bool((clear & (np.mean(bends > CLICK * heights, axis=0) > 0.5)).any())
