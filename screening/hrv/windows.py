"""Cutting a series into sliding windows, and preparing them as Mashin 2007 does."""

import numpy as np

from screening.support.arrays import Flags, Floats, Integers

BASE_LENGTH = 256
STEP = 10
MOST_CORRECTED = 0.05


def usable_starts(after_gap: Flags, corrected: Flags, length: int) -> Integers:
    """Where the windows begin that span no gap and hold few corrections. The steps count anew after each gap."""
    positions = np.arange(max(len(after_gap) - length + 1, 0))
    run_start = np.maximum.accumulate(np.where(after_gap, np.arange(len(after_gap)), 0))
    on_step = (positions - run_start[positions]) % STEP == 0
    starts = positions[on_step & (run_start[positions + length - 1] <= positions)]
    corrected_before = np.concatenate(([0], np.cumsum(corrected)))
    return starts[corrected_before[starts + length] - corrected_before[starts] <= MOST_CORRECTED * length]


def covered(starts: Integers, length: int, count: int) -> Flags:
    """Which of `count` intervals lie in at least one window."""
    opened = np.bincount(starts, minlength=count + 1) - np.bincount(starts + length, minlength=count + 1)
    return np.cumsum(opened)[:count] > 0


def cut(series: Floats, starts: Integers, length: int) -> Floats:
    """A row per window."""
    whole = np.ascontiguousarray(series)  # sliding_window_view's checks would take as long as the copying
    return np.ndarray((len(whole) - length + 1, length), whole.dtype, whole, strides=2 * whole.strides)[starts]


def detrend(windows: Floats) -> Floats:
    """Take out each row's least-squares line against the beat number, and keep its mean."""
    beat = np.arange(windows.shape[1]) - (windows.shape[1] - 1) / 2
    slope = np.einsum("ij,j->i", windows, beat) / (beat @ beat)
    line = np.multiply.outer(slope, beat)
    return np.subtract(windows, line, out=line)


def clone(windows: Floats) -> Floats:
    """Repeat short rows end to end up to the base length."""
    return windows if windows.shape[1] == BASE_LENGTH else np.tile(windows, BASE_LENGTH // windows.shape[1])
