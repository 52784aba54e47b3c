"""Seeded, believable RR series with any wanted SDNN, b1 and mean NN."""

import numpy as np

from norms.messages import UsageError
from screening.hrv import windows
from screening.hrv.indices import factors
from screening.protocol import STAGE_SECONDS
from screening.support.arrays import Floats

_MAYER_WAVE_HZ = 0.095
_BREATH_HZ = 0.25
_SHORTEST_INTERVAL_MS = 250
_LIMITS = {"mean_nn": (300, 2000), "sdnn": (1, 400), "b1": (-0.8, 0.99)}


def simulate_rr(*, mean_nn: float, sdnn: float, b1: float, seconds: float = STAGE_SECONDS, seed: int = 0) -> Floats:
    """Simulate RR intervals: slow drift, Mayer waves and breathing, mixed so that full windows have these factors.

    Args:
        mean_nn: The mean interval in ms, 300 to 2000.
        sdnn: The standard deviation in ms, 1 to 400.
        b1: The slope of each interval on the one before it, -0.8 to 0.99.
        seconds: About how long the series lasts.
        seed: The same seed gives the same series.

    Returns:
        An array of intervals in whole ms.

    Raises:
        UserError: A factor is outside its range.

    Example:
        >>> len(fscreen.simulate_rr(mean_nn=800, sdnn=50, b1=0.7, seconds=120))
        150
    """
    for name, value in (("mean_nn", mean_nn), ("sdnn", sdnn), ("b1", b1)):
        low, high = _LIMITS[name]
        if not low <= value <= high:
            raise UsageError("assess.cannot_simulate", name=name, value=value, low=low, high=high)
    count = max(round(1000 * seconds / mean_nn), 4)
    drift, mayer, breathing = _rhythms(count, mean_nn, b1, np.random.default_rng(seed))

    def mix(slowness: float) -> Floats:
        series: Floats = np.exp(slowness) * drift + np.exp(0.6 * slowness) * mayer + breathing
        return series

    low, high = -8.0, 12.0
    for _ in range(16):
        middle = (low + high) / 2
        low, high = (middle, high) if _factors(mix(middle))["b1"] < b1 else (low, middle)
    series = mix(low)
    measured = _factors(series)
    scaled = mean_nn + (series - measured["mean_nn"]) * sdnn / measured["sdnn"]
    return np.maximum(np.round(scaled), _SHORTEST_INTERVAL_MS)


def _rhythms(count: int, mean_nn: float, b1: float, random: np.random.Generator) -> list[Floats]:
    """Three series of unit variance, from their spectra and random phases."""
    length = max(count, windows.BASE_LENGTH)
    per_beat = np.fft.rfftfreq(length)
    hz = per_beat * 1000 / mean_nn
    # A rhythm's own b1 is the cosine of its step in phase, so a low b1 calls for quicker breathing.
    needed = np.arccos(max(b1 - 0.15, -0.97)) / (2 * np.pi)
    breath = min(max(_BREATH_HZ * random.uniform(0.9, 1.15) * mean_nn / 1000, needed), 0.47)
    densities = (
        1 / (1 + (hz / 0.006) ** 2) / (1 + (hz / 0.04) ** 4),
        np.exp(-0.5 * ((hz - _MAYER_WAVE_HZ) / 0.02) ** 2),
        np.exp(-0.5 * ((per_beat - breath) / 0.018) ** 2) + 0.006,
    )
    waves = [np.fft.irfft(np.sqrt(d) * np.exp(2j * np.pi * random.random(len(d))), length) for d in densities]
    return [((wave - wave.mean()) / wave.std())[:count] for wave in waves]


def _factors(series: Floats) -> dict[str, float]:
    length = min(len(series), windows.BASE_LENGTH)
    step = max(windows.STEP, len(series) // 200)  # a sample of the windows is enough for a long series
    starts = np.arange(0, len(series) - length + 1, step)
    return {key: float(v.mean()) for key, v in factors(windows.detrend(windows.cut(series, starts, length))).items()}
