"""The peaks of a curve that rises at each beat, measured against the beats nearby.

The search back is that of Pan and Tompkins (1985). A running median replaces their adaptive thresholds.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.signal import find_peaks

from screening.beats.detection.prepared_signal import Trace
from screening.support.arrays import Flags, Floats, Integers

BLOCK_S = 2.0  # holds a beat at any plausible heart rate
LEVEL_BLOCKS = 9  # a burst of up to 8 s does not move the level
LEAST_HEIGHT = 0.1  # below any beat; spares work
ROUNDING_ERROR = 1e-12
FEWEST_BEATS = 3
RHYTHM_BEATS = 9
# In usual intervals; set on MIT-BIH Arrhythmia.
OVERDUE = 1.4  # Pan and Tompkins have 1.66
ONE_INTERVAL = 1.2


@dataclass(frozen=True, eq=False)
class Peaks:
    places: Integers
    times_s: Floats
    sizes: Floats
    heights: Floats  # sizes as shares of a nearby beat's

    @classmethod
    def of(cls, curve: Floats, trace: Trace, *, apart_s: float) -> Self:
        places = find_peaks(curve, height=ROUNDING_ERROR, distance=trace.count(apart_s))[0]
        block = trace.count(BLOCK_S)
        tops = np.maximum.reduceat(curve, np.arange(0, max(1, len(curve) - block // 2), block))
        # A median looks both ways and forgets a spike, where a running threshold would stay blind after it.
        levels = running_median(tops, LEVEL_BLOCKS)[np.minimum(places // block, len(tops) - 1)]
        heights = curve[places] / np.maximum(levels, ROUNDING_ERROR)
        found = cls(places, trace.time_s(places), curve[places], heights)
        return found[(heights > LEAST_HEIGHT) & trace.is_whole(places)]

    def __len__(self) -> int:
        return len(self.places)

    def __getitem__(self, chosen: Flags) -> Self:
        return type(self)(self.places[chosen], self.times_s[chosen], self.sizes[chosen], self.heights[chosen])

    def smaller_than_neighbour(self, *, before_s: float, after_s: float, share: float) -> Flags:
        """Whether each peak is under `share` of a neighbour that it shortly precedes or follows."""
        steps = np.diff(self.times_s)
        flags = np.zeros(len(self), dtype=bool)
        flags[1:] = (steps < after_s) & (self.sizes[1:] < share * self.sizes[:-1])
        flags[:-1] |= (steps < before_s) & (self.sizes[:-1] < share * self.sizes[1:])
        return flags


def running_median(values: Floats, count: int) -> Floats:
    """Of an odd `count` of values, mirrored past the ends."""
    period = max(2 * len(values) - 2, 1)
    places = np.arange(-(count // 2), len(values) + count // 2) % period
    padded = values[np.minimum(places, period - places)]
    return np.sort(padded[np.arange(len(values))[:, None] + np.arange(count)], axis=1)[:, count // 2]


def usual_steps(times_s: Floats) -> Floats:
    """The median interval around each interval."""
    return running_median(np.diff(times_s), RHYTHM_BEATS)


def search_back(peaks: Peaks, chosen: Flags, eligible: Flags, *, clear_s: float) -> Flags:
    """Add the largest eligible peak of each overdue interval, until none is left."""
    chosen = chosen.copy()
    while chosen.sum() >= FEWEST_BEATS:
        times = peaks.times_s[chosen]
        steps, usual = np.diff(times), usual_steps(times)
        spare = np.flatnonzero(eligible & ~chosen & (peaks.times_s > times[0]) & (peaks.times_s < times[-1]))
        spare_s = peaks.times_s[spare]
        slots = np.searchsorted(times, spare_s) - 1
        room = np.minimum(spare_s - times[slots], times[slots + 1] - spare_s)
        fits = (steps[slots] > OVERDUE * usual[slots]) & (room > np.maximum(clear_s, usual[slots] / 2))
        if not fits.any():
            break
        order = np.argsort(-peaks.sizes[spare[fits]])
        chosen[spare[fits][order][np.unique(slots[fits][order], return_index=True)[1]]] = True
    return chosen


def extra_detections(times_s: Floats, mismatch: Floats) -> Flags:
    """The atypical peaks that split one usual interval in two. Of two neighbours, only the less typical."""
    flags = np.zeros(len(times_s), dtype=bool)
    if len(times_s) > 3:
        splits = times_s[2:] - times_s[:-2] < ONE_INTERVAL * usual_steps(times_s)[1:]
        scores = np.pad(np.where(splits, mismatch[1:-1], 0), 1)
        flags[1:-1] = (scores[1:-1] > scores[:-2]) & (scores[1:-1] >= scores[2:]) & (scores[1:-1] > 0)
    return flags
