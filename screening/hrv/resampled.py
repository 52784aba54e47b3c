"""The series on an even grid of 4 Hz: its spline, its trend and its Welch spectrum.

These few lines stand in for scipy's, whose import alone takes longer than a whole screening.
"""

from collections.abc import Sequence

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from screening.support.arrays import Floats

RATE_HZ = 4
SEGMENT_S = 256
_SEGMENT = SEGMENT_S * RATE_HZ
_SPLINE_SWEEPS = 24  # each at least halves the error


def resample(time_s: Floats, values: Floats) -> tuple[Floats, Floats]:
    """The grid's times, and a natural cubic spline's values at them."""
    grid = time_s[0] + np.arange(int((time_s[-1] - time_s[0]) * RATE_HZ) + 1) / RATE_HZ
    width = np.diff(time_s)
    slope = np.diff(values) / width
    span = 2 * (width[:-1] + width[1:])
    target, left, right = 6 * np.diff(slope) / span, width[:-1] / span, width[1:] / span
    bend = np.zeros(len(values))
    for _ in range(_SPLINE_SWEEPS):
        bend[1:-1] = target - left * bend[:-2] - right * bend[2:]
    piece = np.minimum(np.searchsorted(time_s, grid, side="right") - 1, len(width) - 1)
    since, start, end, length = grid - time_s[piece], bend[piece], bend[piece + 1], width[piece]
    rise = slope[piece] - length * (2 * start + end) / 6 + since * (start / 2 + since * (end - start) / (6 * length))
    return grid, values[piece] + since * rise


def smooth_trend(values: Floats, smoothing: float) -> Floats:
    """Smoothness priors (Tarvainen et al. 2002): the z that minimizes |values - z|² + λ² |second differences of z|²."""
    from scipy.linalg import solveh_banded

    if len(values) < 3:
        return values
    rows = np.full(len(values) - 2, smoothing**2)
    bands = np.zeros((3, len(values)))
    bands[0] = 1 + np.convolve(rows, [1, 4, 1])
    bands[1, :-1] = np.convolve(rows, [-2, -2])
    bands[2, :-2] = rows
    return values.mean() + solveh_banded(bands, values - values.mean(), lower=True)


def welch(stretches: Sequence[Floats]) -> tuple[Floats, Floats]:
    """Frequencies and the density in ms²/Hz, from Hann segments of 256 s that overlap by half.

    As in other programs, a stretch's tail that fills no segment is left out. A shorter stretch is one segment.
    """
    total, weight = np.zeros(_SEGMENT // 2 + 1), 0
    for values in stretches:
        length = min(len(values), _SEGMENT)
        segments = sliding_window_view(values, length)[:: length // 2]
        taper = np.hanning(length + 1)[:-1]
        transform = np.fft.rfft((segments - segments.mean(axis=1, keepdims=True)) * taper, _SEGMENT)
        total += len(values) * np.mean(np.abs(transform) ** 2, axis=0) / (RATE_HZ * (taper @ taper))
        weight += len(values)
    total[1:-1] *= 2
    return np.asarray(np.fft.rfftfreq(_SEGMENT, 1 / RATE_HZ), dtype=np.float64), total / weight
