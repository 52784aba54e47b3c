"""The indices of a whole series as the Task Force of 1996 and Kubios define them.

`joined` has a flag per pair of neighbours, False across a gap: nothing here compares two beats over one.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from screening.support.arrays import Flags, Floats

TRIANGULAR_BIN_MS = 1000 / 128
DFA_BOXES = range(4, 13)
_TOLERANCE = 0.2  # of sample entropy, in standard deviations
_LEAST_FOR_NONLINEAR = 100  # intervals; with fewer, both estimates are mostly chance
_ENTROPY_PIECE = 2000  # matches are sought within pieces of a longer series, since their cost grows with the square
_ROUNDING_NOISE = 1e-6


def runs(values: Floats, joined: Flags) -> list[Floats]:
    """The stretches between gaps."""
    return np.split(values, np.flatnonzero(~joined) + 1)


def successive(values: Floats, joined: Flags) -> dict[str, float]:
    """RMSSD, pNN50 and the axes of the Poincaré plot. Empty for fewer than two pairs."""
    earlier, later = values[:-1][joined], values[1:][joined]
    steps = later - earlier
    if len(steps) < 2:
        return {}
    return {
        "rmssd": float(np.sqrt(np.mean(steps**2))),
        "pnn50": float(100 * np.mean(np.abs(steps) > 50 + _ROUNDING_NOISE)),
        "sd1": float(np.std(steps, ddof=1) / np.sqrt(2)),
        "sd2": float(np.std(earlier + later, ddof=1) / np.sqrt(2)),
    }


def histogram(values: Floats, bin_ms: float) -> tuple[float, list[int]]:
    """The first bin's lower edge and the counts, with edges at multiples of the bin."""
    bins = np.floor((values + _ROUNDING_NOISE) / bin_ms).astype(np.intp)
    return float(bins.min() * bin_ms), np.bincount(bins - bins.min()).tolist()


def triangular_index(values: Floats) -> float:
    return len(values) / max(histogram(values, TRIANGULAR_BIN_MS)[1])


def dfa_alpha1(values: Floats, joined: Flags) -> float | None:
    """Detrended fluctuation analysis (Peng et al. 1995) over boxes of 4 to 12 beats that do not overlap."""
    profile = np.cumsum(values - values.mean())
    place = np.arange(len(values))
    in_run = place - np.maximum.accumulate(np.where(np.append(False, ~joined), place, 0))
    if np.count_nonzero((in_run + 1) % DFA_BOXES[-1] == 0) * DFA_BOXES[-1] < _LEAST_FOR_NONLINEAR:
        return None
    squares = []
    for size in DFA_BOXES:
        boxes = profile[np.flatnonzero((in_run + 1) % size == 0)[:, None] - np.arange(size)]
        boxes -= boxes.sum(axis=1, keepdims=True) / size
        beat = np.arange(size) - (size - 1) / 2
        tilts = boxes @ beat
        squares.append((np.vdot(boxes, boxes) - tilts @ tilts / (beat @ beat)) / boxes.size)
    if min(squares) < _ROUNDING_NOISE:
        return None
    sizes = np.log(DFA_BOXES) - np.log(DFA_BOXES).mean()
    return float(sizes @ np.log(squares) / (sizes @ sizes) / 2)


def sample_entropy(values: Floats, joined: Flags) -> float | None:
    """Richman and Moorman 2000, with m = 2 and r = 0.2 SD."""
    if len(values) < _LEAST_FOR_NONLINEAR or (tolerance := _TOLERANCE * values.std(ddof=1)) < _ROUNDING_NOISE:
        return None
    triples = sliding_window_view(values, 3)[joined[:-1] & joined[1:]]
    pieces = np.array_split(triples, len(triples) // _ENTROPY_PIECE + 1)
    of_two, of_three = np.sum([_matches(piece, float(tolerance)) for piece in pieces], axis=0)
    return float(np.log(of_two / of_three)) if of_three else None


def _matches(triples: Floats, tolerance: float) -> tuple[int, int]:
    """Pairs that match in two beats, and in three. Sorted by the first beat, only near rows need comparing."""
    first, second, third = np.ascontiguousarray(triples[np.argsort(triples[:, 0])].T)
    place = np.arange(len(first))
    near = np.searchsorted(first, first + tolerance, side="right") - place - 1
    one = np.repeat(place, near)
    other = np.arange(len(one)) + np.repeat(place + 1 - (np.cumsum(near) - near), near)
    alike = np.flatnonzero(np.abs(second[one] - second[other]) <= tolerance)
    return len(alike), int(np.count_nonzero(np.abs(third[one[alike]] - third[other[alike]]) <= tolerance))
