"""A piece of a signal, brought to one range of rates and cleared of missing samples."""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import Self

import numpy as np
from scipy.signal import butter, resample_poly, sosfilt

from screening.recording import Signal
from screening.support.arrays import Flags, Floats, Integers, true_runs

LOWEST_WORKING_HZ = 200
BRIDGED_S = 0.02  # missing samples up to this long cannot hide a beat
FLAT_S = 1.5  # a living signal never stays at one value for so long
EDGE_S = 0.06  # a complex this near to missing samples is cut short
FILTER_PAD_S = 0.5
LONGEST_INTERVAL_S = 3.0


@dataclass(frozen=True, eq=False)
class Trace:
    """Finite samples at 200-400 Hz, scaled to at most 1, and the spans in which the original had none."""

    samples: Floats
    rate_hz: float
    start_s: float
    blank_from_s: Floats
    blank_to_s: Floats

    @classmethod
    def of(cls, signal: Signal) -> Self | None:
        """None if the signal is missing or flat throughout."""
        samples, rate_hz = np.asarray(signal.samples, dtype=np.float64), signal.rate_hz
        missing = ~np.isfinite(samples) | _flat(samples, rate_hz)
        if missing.all():
            return None
        # Spares a sound signal the search for runs.
        starts, ends = true_runs(missing if missing.any() else missing[:0])
        long = ends - starts > BRIDGED_S * rate_hz
        blank_from_s = signal.start_s + np.concatenate([[-np.inf], starts[long], [len(samples)]]) / rate_hz
        blank_to_s = signal.start_s + np.concatenate([[0], ends[long], [np.inf]]) / rate_hz
        if len(starts):
            present = np.flatnonzero(~missing)
            samples = np.interp(np.arange(len(samples)), present, samples[present])
        samples, working_hz, delay_s = _resample(samples, rate_hz)
        samples /= max(samples.max(), -samples.min(), np.finfo(float).tiny)
        return cls(samples, working_hz, signal.start_s + delay_s, blank_from_s, blank_to_s)

    def count(self, seconds: float) -> int:
        return max(1, round(seconds * self.rate_hz))

    def time_s(self, places: Floats | Integers) -> Floats:
        return np.asarray(self.start_s + places / self.rate_hz, dtype=np.float64)

    def sampled(self, values: Floats, times_s: Floats) -> Floats:
        """A filtered copy's values at any times, between samples too."""
        places = np.clip((times_s - self.start_s) * self.rate_hz, 0, len(values) - 1)
        before = np.minimum(places.astype(np.intp), len(values) - 2)
        left = values[before]
        return np.asarray(left + (places - before) * (values[before + 1] - left))

    def band(self, low_hz: float, high_hz: float) -> Floats:
        """Filtered both ways, so that no wave moves."""
        pad, sections = self.count(FILTER_PAD_S), _band_filter(low_hz, high_hz, self.rate_hz)
        values = np.pad(self.samples, pad, mode="reflect")
        # As sosfiltfilt, at half its cost: a band-pass filter is already settled on a signal that starts at zero.
        for _ in range(2):
            values = sosfilt(sections, values - values[0])[::-1]
        return np.ascontiguousarray(values[pad:-pad])

    def is_whole(self, places: Integers) -> Flags:
        """Whether each place lies clear of the blanks and of both ends."""
        times = self.time_s(places)
        blank = np.searchsorted(self.blank_from_s, times + EDGE_S) - 1
        return np.asarray(times - EDGE_S > self.blank_to_s[blank])

    def is_joined(self, times_s: Floats) -> Flags:
        """Whether each beat makes an interval with the one before: soon enough after it, with no blank between."""
        unbroken = np.diff(np.searchsorted(self.blank_from_s, times_s), prepend=0) == 0
        return unbroken & (np.diff(times_s, prepend=-np.inf) <= LONGEST_INTERVAL_S)


def around(values: Floats, places: Integers, reach: int, *, step: int = 1) -> Floats:
    """A row of values for each place, `reach` to either side of it, mirrored past the ends."""
    last, offsets = len(values) - 1, np.arange(-reach, reach + 1, step)
    indices = places[:, None] + offsets
    near_end = (places < reach) | (places > last - reach)
    indices[near_end] = last - np.abs(last - np.abs(indices[near_end]))
    return values.take(indices, mode="clip")


def _flat(samples: Floats, rate_hz: float) -> Flags:
    flat = np.zeros(len(samples), dtype=bool)
    repeats = samples[1:] == samples[:-1]
    if np.count_nonzero(repeats) < FLAT_S * rate_hz:
        return flat
    starts, ends = true_runs(repeats)
    long = ends - starts >= FLAT_S * rate_hz
    for start, end in zip(starts[long], ends[long], strict=True):
        flat[start : end + 1] = True
    return flat


def _resample(samples: Floats, rate_hz: float) -> tuple[Floats, float, float]:
    """The new samples, their rate, and the time of the first."""
    if rate_hz < LOWEST_WORKING_HZ:
        factor = math.ceil(LOWEST_WORKING_HZ / rate_hz)
        # The default window leaves images of the baseline, which would read as noise.
        raised = resample_poly(samples - np.median(samples), factor, 1, window=("kaiser", 10), padtype="edge")
        return raised, rate_hz * factor, 0.0
    factor = int(rate_hz // LOWEST_WORKING_HZ)
    groups = samples[: len(samples) // factor * factor].reshape(-1, factor)
    return groups @ np.full(factor, 1 / factor), rate_hz / factor, (factor - 1) / 2 / rate_hz


@lru_cache(maxsize=32)
def _band_filter(low_hz: float, high_hz: float, rate_hz: float) -> Floats:
    """Gentle below, so that it hardly rings; steep above, against mains hum."""
    high_pass = butter(2, low_hz, "highpass", fs=rate_hz, output="sos")
    return np.vstack([high_pass, butter(4, high_hz, fs=rate_hz, output="sos")])
