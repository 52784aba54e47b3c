"""Each beat's waveform in every ECG lead, and the measures of a median beat: QRS onset, width and P wave.

The measures are ours, and their thresholds were set on MIT-BIH Arrhythmia. Places and lengths are in steps of STEP_S.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from screening.beats.detection.prepared_signal import Trace
from screening.beats.detection.templates import unit_rows
from screening.support.arrays import Floats

BAND_HZ = (1.0, 30.0)  # keeps the P wave, and drops wander and hum
STEP_S = 0.008
DELAYS_S = STEP_S * np.arange(-55, 29)  # from the beat's time
QRS = slice(43, 74)  # from 96 ms before the beat's time to 144 ms after it
AROUND_QRS = slice(35, 76)  # 160 ms to each side
CLEAR_CORRELATION = 0.85  # from beat to beat, in a lead that is worth reading

ONSET_SLOPE = 0.22  # of the steepest slope
TURN_STEPS = 5  # a complex may be this slow at a turning point and still go on
QRS_SEARCH = slice(37, 68)  # where the steepest slope may lie
P_WAVE_STEPS = (-34, -5)  # from the complex's start
EARLIEST_START = 35  # leaves room for P_WAVE_STEPS
LONGEST_COMPLEX_STEPS = 20  # 160 ms
LARGE_WAVE = 0.25  # of the complex's height
P_WAVE_LENGTH = 15  # 120 ms, the longest normal P wave
SAME_P_WAVE = 0.7  # the largest misfit, as a share of the P wave's size
TINY = 1e-12


def beat_waveforms(traces: Sequence[Trace], times_s: Floats) -> Floats:
    """By beat, lead and delay. Each lead is in units of its usual complex, and has no level of its own.

    The first lead is always there; another only if it shows the beats clearly.
    """
    rows = np.stack([trace.sampled(trace.band(*BAND_HZ), times_s[:, None] + DELAYS_S) for trace in traces], axis=1)
    rows -= rows[:, :, QRS].mean(axis=2, keepdims=True)
    sizes = np.median(np.linalg.norm(rows[:, :, QRS], axis=2), axis=0)
    rows /= np.maximum(sizes, TINY)[:, None]
    # A loose electrode's lead would make every beat unlike the rest. Two beats back, so that bigeminy is no noise.
    shapes = unit_rows(rows[:, :, QRS])
    correlation = np.maximum(
        *(np.einsum("blt,blt->bl", shapes[2:], earlier) for earlier in (shapes[1:-1], shapes[:-2]))
    )
    clear = np.median(correlation, axis=0) > CLEAR_CORRELATION
    clear[0] = True
    return rows[:, clear]


@dataclass(frozen=True, eq=False)
class MedianBeat:
    """The median of like beats, by lead and delay: noise, and P waves that keep no step with the beats, are gone."""

    waves: Floats

    @cached_property
    def _slopes(self) -> Floats:
        return np.asarray(np.linalg.norm(np.diff(self.waves), axis=0))

    @cached_property
    def _heights(self) -> Floats:
        return np.asarray(np.maximum(np.ptp(self.waves[:, QRS], axis=1, keepdims=True), TINY))

    @cached_property
    def start(self) -> int:
        """The place where the QRS complex begins."""
        steepest = QRS_SEARCH.start + int(self._slopes[QRS_SEARCH].argmax())
        moving = np.flatnonzero(self._slopes[: steepest + 1] >= ONSET_SLOPE * self._slopes[steepest])
        return max(int(np.split(moving, 1 + np.flatnonzero(np.diff(moving) > TURN_STEPS))[-1][0]), EARLIEST_START)

    @property
    def width(self) -> float:
        """The complex's size against its slopes. It grows with the width, and needs no end to be found."""
        complex_ = self.waves[:, QRS]
        return float(np.linalg.norm(complex_) / max(float(np.linalg.norm(np.diff(complex_))), TINY))

    @property
    def last_peak_s(self) -> float:
        """From the complex's start to its last large wave in any lead."""
        waves = self.waves[:, self.start - 1 : self.start + LONGEST_COMPLEX_STEPS]
        sizes = np.abs(waves - waves[:, :1]) / self._heights
        inner = sizes[:, 1:-1]
        peaks = (inner > LARGE_WAVE) & (inner >= sizes[:, :-2]) & (inner > sizes[:, 2:])
        return STEP_S * int(np.flatnonzero(peaks.any(axis=0)).max(initial=0))

    @property
    def onset_slope(self) -> float:
        """The steepest slope of the first 24 ms, as a share of the steepest of all."""
        return float(self._slopes[self.start : self.start + 3].max() / max(self._slopes[QRS_SEARCH].max(), TINY))

    @cached_property
    def _atrial(self) -> Floats:
        """What precedes the complex, without the slow tail of the last T wave."""
        return _without_trend(self.waves[:, self.start + P_WAVE_STEPS[0] : self.start + P_WAVE_STEPS[1]], degree=3)

    @property
    def p_wave(self) -> float:
        """The P wave's size as a share of the complex's, in the lead that shows it best."""
        return float(np.ptp(self._atrial / self._heights, axis=1).max())

    def shares_p_wave(self, other: "MedianBeat") -> bool:
        """Whether the other's P wave leads this complex too, at any delay: an accessory pathway shortens it."""
        peak = other.start + P_WAVE_STEPS[0] + int(np.linalg.norm(other._atrial, axis=0).argmax())
        first = min(max(peak - P_WAVE_LENGTH // 2, 0), other.start - P_WAVE_LENGTH)
        theirs = _without_trend(other.waves[:, first : first + P_WAVE_LENGTH], degree=1)
        own = sliding_window_view(self.waves[:, self.start + P_WAVE_STEPS[0] : self.start], P_WAVE_LENGTH, axis=1)
        misfits = np.linalg.norm(_without_trend(own, degree=1) - theirs[:, None], axis=(0, 2))
        return bool(misfits.min() < SAME_P_WAVE * np.linalg.norm(theirs))


def _without_trend(waves: Floats, *, degree: int) -> Floats:
    trend = np.linalg.qr(np.vander(np.linspace(-1, 1, waves.shape[-1]), degree + 1))[0]
    return np.asarray(waves - waves @ trend @ trend.T)
