"""Whether samples hold heartbeats, and whether as an ECG or as a pulse wave. No rate is needed for the first.

The detector in `beats` cannot answer this: it needs the sampling rate, which a bare column lacks, and scipy, which a
file of intervals must not wait for. No beat's time leaves this module. The rules are ours, set on the validation's
recordings.
"""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from screening.support.arrays import Floats, Integers

_FEWEST = 400
_SHORTEST_CYCLE = 18  # samples: a pulse of 83 at 25 Hz. A breath takes fewer beats than this
_LONGEST_CYCLE = 128  # in steps of the smoothing; a longer one is found at the next
_FEWEST_CYCLES = 6
_QUICK_CYCLE, _QUICK_CLARITY, _QUICK_FEWEST = 13, 0.7, 1400  # a shorter cycle must outlast any paced breathing
_LOWEST_HUM = 0.045  # cycles a sample: 50 Hz sampled at 1100 Hz. Smoothing takes care of it at higher rates
_QRS_BAND_HZ = (9, 26)


@dataclass(frozen=True)
class Cycles:
    clarity: float = 0.0  # how evenly one shape repeats, up to 1; 0 where chance explains it
    samples: float = 0.0  # in a cycle

    @property
    def are_clear(self) -> bool:
        return self.clarity > 0


def heart_cycles(values: Floats) -> Cycles:
    """A signal repeats one shape, steep and slow by turns, every few dozen samples or more.

    Intervals do not: their waves are shorter or come unevenly, and an artefact in them lasts a single value.
    """
    best = Cycles()
    if len(values) < _FEWEST:
        return best
    whole = smoothed = without_hum(values)
    step, by_chance = 1, float(np.clip(15 / np.sqrt(len(values)), 0.18, 0.62))  # what real intervals can reach
    while len(smoothed) >= _FEWEST // 2:
        slopes = smoothed[2:] - smoothed[:-2]
        for direction in (slopes, -slopes):
            found = _repeats(whole, direction, step, max(best.clarity, by_chance))
            best = found or best
        smoothed = (smoothed[:-2:2] + 2 * smoothed[1:-1:2] + smoothed[2::2]) / 4
        step *= 2
    return best


def is_pulse_wave(samples: Floats, rate_hz: float) -> bool:
    """A pulse wave's slopes have next to no power in the band of the QRS complex, either way up."""
    first, length = samples[: 2**18], round(4 * rate_hz)
    first = first[np.isfinite(first)]
    if rate_hz < _QRS_BAND_HZ[1] - 2 or len(first) <= length:
        return False
    stretches = first[: len(first) // length * length].reshape(-1, length)
    stretches = stretches - stretches.mean(axis=1, keepdims=True)
    hertz = np.fft.rfftfreq(length, 1 / rate_hz)
    power = np.abs(np.fft.rfft(stretches * np.hanning(length))) ** 2
    floor = np.median(power[:, hertz > min(40, 0.4 * rate_hz)], axis=1, keepdims=True) / np.log(2)
    power = (power - floor) * hertz**2
    quick, middle, whole = (power[:, (hertz > low) & (hertz < _QRS_BAND_HZ[1])].sum(axis=1) for low in (9, 5, 0.5))
    if not (alive := whole > 0).any():
        return False
    quick_share, middle_share = (np.median(part[alive] / whole[alive]) for part in (quick, middle))
    reach = max(1, round(0.04 * rate_hz))
    slopes = stretches[alive, reach:] - stretches[alive, :-reach]
    lopsided = abs(np.median((slopes**3).mean(axis=1) / (slopes.std(axis=1) ** 3 + 1e-300))) > 0.3
    # A broad ventricular complex is nearly as slow, but falls as fast as it rises.
    return bool(quick_share < 0.25 and middle_share < (0.5 if lopsided else 0.15))


def without_hum(values: Floats) -> Floats:
    spectrum = np.fft.rfft(values - values.mean())
    frequency = np.linspace(0, 0.5, len(spectrum))
    power = np.abs(spectrum * frequency) ** 2 * (frequency > _LOWEST_HUM)
    line = np.abs(frequency - frequency[power.argmax()]) < 0.004
    if power[line].sum() < 0.15 * power.sum():
        return values
    return np.fft.irfft(np.where(line, 0, spectrum), len(values))


def _repeats(values: Floats, slopes: Floats, step: int, to_beat: float) -> Cycles | None:
    """`slopes` are of `values` smoothed and thinned by `step`."""
    places = _steepest(slopes)
    if len(places) <= _FEWEST_CYCLES:
        return None
    cycles = np.diff(places)
    even = np.abs(np.diff(cycles)) <= 0.2 * cycles[1:]
    evenness = float(cycles[1:][even].sum() / max(cycles[1:].sum(), len(slopes) - 3 * cycles.mean()))
    if evenness <= to_beat or (cycle := int(np.median(cycles))) < _QUICK_CYCLE:
        return None
    if cycle < _SHORTEST_CYCLE:
        to_beat = max(to_beat, _QUICK_CLARITY) if step == 1 and len(values) >= _QUICK_FEWEST else 1
    shapes = _around(slopes, places, cycle)
    shape = shapes.mean(axis=0)
    likeness = np.median(shapes @ shape / (np.linalg.norm(shapes, axis=1) * np.linalg.norm(shape) + 1e-300))
    harmonics = np.abs(np.fft.rfft(shape)[1:]) ** 2
    fine = np.diff(_around(values, places * step, cycle * step).mean(axis=0))
    is_sine, is_jump = harmonics[0] > 0.9 * harmonics.sum(), fine[1:] @ fine[:-1] < -0.1 * (fine @ fine)
    clarity = evenness * max(0.0, float(likeness)) ** 2
    if is_sine or is_jump or clarity <= max(to_beat, 1 / np.sqrt(len(cycles))):  # a few come evenly by chance
        return None
    return Cycles(clarity, float(np.median(cycles[1:][even])) * step)


def _steepest(slopes: Floats) -> Integers:
    """The peaks that come near the usual height of the highest."""
    tops = slopes[: len(slopes) // _LONGEST_CYCLE * _LONGEST_CYCLE].reshape(-1, _LONGEST_CYCLE).max(axis=1)
    reach = _SHORTEST_CYCLE // 4
    high = np.flatnonzero(slopes[reach:-reach] > 0.55 * np.sort(tops)[len(tops) // 2])
    return high[slopes[high[:, None] + np.arange(2 * reach + 1)].argmax(axis=1) == reach] + reach


def _around(values: Floats, places: Integers, length: int) -> Floats:
    starts = places - length // 3
    return sliding_window_view(values, length)[starts[(starts >= 0) & (starts + length <= len(values))]]
