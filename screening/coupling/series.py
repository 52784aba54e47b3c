"""Helpers for evenly spaced series in which NaN marks what is missing."""

import numpy as np

from norms.messages import UserError
from screening.coupling.results import Curve
from screening.support.arrays import Flags, Floats, Integers, true_runs

_CURVE_DECIMALS = 4


class Unmeasurable(UserError):
    """The data do not support a number. The message becomes a result's `reason`."""


def moving_mean(values: Floats, width: int) -> Floats:
    """Centred, over the values that are there; what was missing stays so. An even width grows by one."""
    known = np.isfinite(values)
    places = np.arange(len(values))
    low, high = np.maximum(places - width // 2, 0), np.minimum(places + width // 2 + 1, len(values))
    sums, counts = (np.concatenate([[0], np.cumsum(part)]) for part in (np.where(known, values, 0), known))
    return np.where(known, (sums[high] - sums[low]) / np.maximum(counts[high] - counts[low], 1), np.nan)


def segments(known: Flags, *, longest: int, shortest: int) -> Integers:
    """Rows of indices for Welch's method: overlapping by half or more, and none across a gap.

    They are as long as they can be while they still cover half of what is known; with none, there are no rows.
    """
    starts, ends = true_runs(known)
    length = min(longest, int(np.median(np.repeat(ends - starts, ends - starts)))) if known.any() else 0
    if length < shortest:
        return np.zeros((0, shortest), dtype=np.intp)
    firsts = [
        np.linspace(start, end - length, 1 + int(np.ceil(2 * (end - start - length) / length))).astype(np.intp)
        for start, end in zip(starts, ends, strict=True)
        if end - start >= length
    ]
    return np.concatenate(firsts)[:, None] + np.arange(length)


def peak_extent(values: Floats, peak: int, share: float) -> slice:
    """The unbroken stretch around a peak that exceeds this share of its height."""
    under = np.flatnonzero(values < share * values[peak])
    return slice(int(under[under < peak].max(initial=-1)) + 1, int(under[under > peak].min(initial=len(values))))


def curve(x: Floats | Integers, y: Floats) -> Curve:
    heights = np.round(y, _CURVE_DECIMALS).tolist()
    return Curve(
        x=np.round(x, _CURVE_DECIMALS).tolist(), y=[value if np.isfinite(value) else None for value in heights]
    )
