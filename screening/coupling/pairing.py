"""The heart and the breath side by side, one value a beat."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from screening.coupling.respiration_grid import Trace
from screening.recording import Intervals
from screening.support.arrays import Flags, Floats

_LONGEST_HOLE = 400  # beats; no lag or smoothing reaches further


@dataclass(frozen=True, eq=False)
class Paired:
    """A gap holds a NaN for each beat lost in it, so that nothing is differenced, smoothed or shifted across it.

    Beats with no respiration beside them count as lost. `sound_rr_ms` lacks the corrected intervals too.
    """

    rr_ms: Floats
    sound_rr_ms: Floats
    breath_mean: Floats  # over the interval
    breath_at_beat: Floats  # at the R peak that opens it

    @classmethod
    def of(cls, nn: Intervals, corrected: Flags, trace: Trace) -> Self:
        mean, at_beat = trace.mean_between(nn.start_s, nn.end_s), trace.at(nn.start_s)
        columns = np.array([nn.rr_ms, np.where(corrected, np.nan, nn.rr_ms), mean, at_beat])
        columns[:, ~np.isfinite(mean + at_beat)] = np.nan
        return cls(*(with_holes(nn, column) for column in columns))

    @property
    def beat_s(self) -> float:
        return float(np.nanmean(self.rr_ms)) / 1000

    @property
    def duration_s(self) -> float:
        return float(np.nansum(self.rr_ms)) / 1000


def with_holes(nn: Intervals, values: Floats) -> Floats:
    """A value per interval, with NaN put in for the beats that each gap hides."""
    after = np.flatnonzero(nn.after_gap)
    lost = np.round(1000 * (nn.start_s[after] - nn.end_s[after - 1]) / np.median(nn.rr_ms))
    return np.insert(values, np.repeat(after, lost.clip(1, _LONGEST_HOLE).astype(np.intp)), np.nan)
