"""Simulated ECG and pulse waves with beats at given times."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from screening.recording import Signal
from screening.support.arrays import Floats


class Wave(NamedTuple):
    """A Gaussian bump, placed from the beat's time."""

    delay_s: float
    width_s: float
    height: float


# P, Q, R, S and T, in millivolts.
SINUS_BEAT = (
    Wave(-0.16, 0.022, 0.12),
    Wave(-0.028, 0.009, -0.12),
    Wave(0.0, 0.011, 1.1),
    Wave(0.03, 0.01, -0.25),
    Wave(0.24, 0.045, 0.3),
)
VENTRICULAR_BEAT = (Wave(0.0, 0.028, -1.5), Wave(0.07, 0.03, 0.3), Wave(0.27, 0.06, 0.55))
# The systolic wave, its shoulder and the reflected wave.
PULSE = (Wave(0.33, 0.055, 0.8), Wave(0.43, 0.08, 0.45), Wave(0.62, 0.11, 0.35))

TAIL_S = 1.0
BREATH_HZ = 0.25
WAVE_REACH = 5  # widths


def simulate_ecg(
    beat_times_s: ArrayLike,
    *,
    rate_hz: float,
    duration_s: float | None = None,
    noise: float = 0.01,
    wander: float = 0.1,
    ventricular: ArrayLike = (),
    waves: Sequence[Wave] = SINUS_BEAT,
    seed: int = 0,
) -> Signal:
    """An ECG from time zero, by default until a second after the last beat, with an R peak at each time.

    `noise` is the SD of white noise and `wander` the baseline's swing, both in millivolts. `ventricular` holds the
    indices of the beats that get a wide, inverted complex.
    """
    times = np.asarray(beat_times_s, dtype=np.float64)
    wide = np.isin(np.arange(len(times)), ventricular)
    samples = _background(times, rate_hz, duration_s, noise, wander, seed)
    _add_beats(samples, times[~wide], waves, rate_hz)
    _add_beats(samples, times[wide], VENTRICULAR_BEAT, rate_hz)
    return Signal("ECG", "ecg", samples, rate_hz, unit="mV")


def simulate_ppg(
    beat_times_s: ArrayLike,
    *,
    rate_hz: float,
    duration_s: float | None = None,
    noise: float = 0.005,
    wander: float = 0.2,
    seed: int = 0,
) -> Signal:
    """A finger's pulse wave of height near 1, which rises about a quarter of a second after each beat."""
    times = np.asarray(beat_times_s, dtype=np.float64)
    samples = _background(times, rate_hz, duration_s, noise, wander, seed)
    _add_beats(samples, times, PULSE, rate_hz)
    return Signal("PPG", "ppg", samples, rate_hz)


def _background(
    times: Floats, rate_hz: float, duration_s: float | None, noise: float, wander: float, seed: int
) -> Floats:
    length = round(rate_hz * (times.max(initial=0.0) + TAIL_S if duration_s is None else duration_s))
    samples = np.random.default_rng(seed).normal(0.0, noise, length)
    # A breath at a time, so that a day's signal needs no second array of its length.
    breath = wander * np.sin(np.linspace(0, 2 * np.pi, round(rate_hz / BREATH_HZ), endpoint=False))
    for start in range(0, length, len(breath)):
        samples[start : start + len(breath)] += breath[: length - start]
    return samples


def _add_beats(samples: Floats, times: Floats, waves: Sequence[Wave], rate_hz: float) -> None:
    delays, widths, heights = np.array(waves).T[:, :, None]
    first_s, last_s = (delays - WAVE_REACH * widths).min(), (delays + WAVE_REACH * widths).max()
    for time in times:
        places = np.arange(max(0, int((time + first_s) * rate_hz)), min(len(samples), int((time + last_s) * rate_hz)))
        samples[places] += (heights * np.exp(-0.5 * ((places / rate_hz - time - delays) / widths) ** 2)).sum(axis=0)
