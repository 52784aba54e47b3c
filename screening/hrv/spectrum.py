"""The spectrum of the beat series itself, with its axis corrected by mean NN (Mashin 2002)."""

from functools import cache

import numpy as np

from screening.support.arrays import Floats

BANDS_HZ = {"vlf": (0.0, 0.04), "lf": (0.04, 0.15), "hf": (0.15, 0.4)}
LONGEST_NN_WITH_WHOLE_HF = 1000 * 0.5 / BANDS_HZ["hf"][1]


def periodogram(windows: Floats) -> Floats:
    """One-sided power per bin in ms², under a periodic Hamming window."""
    length = windows.shape[-1]
    tapered = windows - windows.mean(axis=-1, keepdims=True)
    tapered *= _taper(length)
    parts = np.fft.rfft(tapered).view(np.float64)
    parts *= parts
    power: Floats = parts[..., ::2] + parts[..., 1::2]
    power[..., 1 : (length + 1) // 2] *= 2
    return power


@cache
def _taper(length: int) -> Floats:
    """Scaled so that the bins' powers add up to the variance."""
    taper = np.hamming(length + 1)[:-1]
    return taper / np.sqrt(length * (taper @ taper))


def frequencies_hz(length: int, mean_nn: Floats | float) -> Floats:
    """Cycles per beat become Hz when divided by the mean NN in seconds. A row per mean."""
    return np.asarray(np.fft.rfftfreq(length) * (1000 / np.asarray(mean_nn))[..., None], dtype=np.float64)


def band_powers(power: Floats, frequency_hz: Floats) -> dict[str, Floats]:
    return {
        band: np.sum(power, axis=-1, where=(frequency_hz > low) & (frequency_hz <= high))
        for band, (low, high) in BANDS_HZ.items()
    }
