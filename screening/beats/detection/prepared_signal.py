"""A piece of a signal, brought to one range of rates and cleared of missing samples."""

import math
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Self

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray
from scipy.fft import irfft, rfft, rfftfreq
from scipy.signal import resample_poly

from screening.recording import Signal
from screening.support.arrays import Flags, Floats, Integers, true_runs

LOWEST_WORKING_HZ = 200  # as in Pan and Tompkins (1985)
BRIDGED_S = 0.02  # missing samples up to this long cannot hide a beat
FLAT_S = 1.5  # a living signal never stays at one value for so long
EDGE_S = 0.06  # a complex this near to missing samples is cut short
FILTER_BLOCK = 8192
FILTER_MARGIN_S = 3.0  # the slowest filter has settled by then
LONGEST_INTERVAL_S = 3.0  # a pulse of 20: more likely beats were lost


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

    def band(self, low_hz: float, high_hz: float, *, step: int = 1) -> Floats:
        """Filtered with no change of phase, so that no wave moves. With a `step` of 2, every second sample."""
        margin, bins = self._margin // step, FILTER_BLOCK // step // 2 + 1
        gains = _band_gains(low_hz, high_hz, self.rate_hz)[:bins] / step
        blocks: NDArray[np.float32] = irfft(self._spectra[:, :bins] * gains, overwrite_x=True)
        return blocks[:, margin:-margin].astype(np.float64).ravel()[: -(-len(self.samples) // step)]

    def thinned(self, step: int) -> Self:
        """The clock of a band that has every so many samples."""
        return replace(self, samples=self.samples[::step], rate_hz=self.rate_hz / step)

    @property
    def _margin(self) -> int:
        return 2 * self.count(FILTER_MARGIN_S / 2)

    @cached_property
    def _spectra(self) -> NDArray[np.complex64]:
        """Of overlapping blocks. All bands share them, which makes filtering several times quicker than sosfiltfilt."""
        margin = self._margin
        hop = FILTER_BLOCK - 2 * margin
        # Single precision is twice as quick, and enough once the offset is gone.
        centred = np.subtract(
            self.samples, np.median(self.samples[::margin]), out=np.empty(len(self.samples), np.float32)
        )
        padded = np.pad(centred, (margin, margin + -len(self.samples) % hop), mode="reflect")
        return np.asarray(rfft(sliding_window_view(padded, FILTER_BLOCK)[::hop]))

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
    last, width = len(values) - 1, 2 * reach + 1
    near_end = (places < reach) | (places > last - reach)
    mirrored = last - np.abs(last - np.abs(places[near_end, None] + np.arange(-reach, reach + 1, step)))
    if near_end.all():
        return values.take(mirrored, mode="clip")
    rows = sliding_window_view(values, width)[:, ::step][np.where(near_end, 0, places - reach)]
    rows[near_end] = values.take(mirrored, mode="clip")
    return rows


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
def _band_gains(low_hz: float, high_hz: float, rate_hz: float) -> NDArray[np.float32]:
    """Of a Butterworth filter run both ways: gentle below, so that it hardly rings; steep above, against mains hum."""
    warped = np.tan(np.pi * rfftfreq(FILTER_BLOCK))
    above, below = (warped / np.tan(np.pi * hertz / rate_hz) for hertz in (low_hz, high_hz))
    return np.asarray(np.round(above**4 / (1 + above**4) / (1 + below**8), 12), dtype=np.float32)
