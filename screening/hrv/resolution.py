"""The sampling step that a device left in its intervals."""

import numpy as np
from numpy.typing import NDArray

from screening.support.arrays import Floats

_BINS_A_MS = 8
_TRANSFORM_LENGTH = 2**14
_FINEST_STEP_MS, _COARSEST_STEP_MS = 0.45, 34  # a phone camera takes 30 frames a second
_PER_MS = np.fft.rfftfreq(_TRANSFORM_LENGTH, 1 / _BINS_A_MS)
_SOUGHT = np.flatnonzero((_PER_MS >= 1 / _COARSEST_STEP_MS) & (_PER_MS <= 1 / _FINEST_STEP_MS))
_ON_GRID = 0.7  # 1 when every value lies on the grid, near 0 when there is none


def sampling_step(rr_ms: Floats) -> float:
    """The coarsest grid on which the values lie, in ms, or 0 when there is none.

    A grid shows as a peak in the Fourier transform of the values' histogram. That survives rounding, which turns a
    128 Hz step into a mix of 7 and 8 ms, and it survives some values off the grid.
    """
    if len(rr_ms) == 0:
        return 0.0
    bins = np.round((rr_ms - rr_ms.min()) * _BINS_A_MS).astype(np.intp) % _TRANSFORM_LENGTH
    strength = _spectrum(np.bincount(bins).astype(np.float32))[_SOUGHT[0] - 1 : _SOUGHT[-1] + 2] / len(rr_ms)
    inner = strength[1:-1]
    peaks = _SOUGHT[(inner > _ON_GRID) & (inner > strength[:-2]) & (inner >= strength[2:])]
    return float(1 / _PER_MS[peaks[0]]) if len(peaks) and np.ptp(rr_ms) > 0 else 0.0


def _spectrum(counts: NDArray[np.float32]) -> NDArray[np.float32]:
    """Most devices give whole milliseconds. Their spectrum repeats itself, and one period is far quicker."""
    whole = counts[::_BINS_A_MS]
    if whole.sum() < counts.sum():
        return np.abs(np.fft.rfft(counts, _TRANSFORM_LENGTH))
    half = np.abs(np.fft.rfft(whole, _TRANSFORM_LENGTH // _BINS_A_MS))
    return np.concatenate([half, half[-2:0:-1]] * (_BINS_A_MS // 2))


def b1_loss(step_ms: float, *, sdnn: float, b1: float) -> float:
    """About how much the grid lowers b1.

    Rounding beat times adds noise of variance step² / 6 to the intervals, with a lag-1 correlation of -0.5.
    """
    return min(step_ms**2 / 6 / sdnn**2, 1.0) * max(b1 + 0.5, 0.0)
