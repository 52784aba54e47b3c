"""Running statistics and prediction of a beat series, in linear time."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from screening.support.arrays import Flags, Floats

_HOPS_PER_BLOCK = 4
_LEAST_PENALTY = 1e-3  # keeps a constant series solvable
_PENALTY_ROWS = 4  # ours: the penalty weighs as much as this many intervals


def blocks(values: Floats, width: int) -> Floats:
    """Overlapping rows from the first value to the last; a single shorter one if there are too few."""
    return values[np.add.outer(block_starts(len(values), width), np.arange(min(width, len(values))))]


def block_starts(count: int, width: int) -> list[int]:
    last = max(count - width, 0)
    return [*range(0, last, width // _HOPS_PER_BLOCK), last]


def row_quantile(rows: Floats, share: float = 0.5) -> Floats:
    """The nearest order statistic, which is several times quicker than an interpolated one."""
    rank = round(share * (rows.shape[1] - 1))
    return np.sort(rows, axis=1)[:, rank]


def running_median(values: Floats, reach: int) -> Floats:
    return row_quantile(sliding_window_view(np.pad(values, reach, mode="reflect"), 2 * reach + 1))


def slow_quantile(values: Floats, width: int, share: float = 0.5, *, among: Flags | None = None) -> Floats:
    """At every place, a quantile of the `width` chosen values around it."""
    everywhere = np.arange(len(values))
    places = np.flatnonzero(among) if among is not None and among.any() else everywhere
    middles = np.array(block_starts(len(places), width)) + min(width, len(places)) // 2
    return np.interp(everywhere, places[middles], row_quantile(blocks(values[places], width), share))


def bridged(values: Floats, holes: Flags) -> Floats:
    """With straight lines across the holes."""
    if holes.all():
        return values
    sound = np.flatnonzero(~holes)
    filled = values.copy()
    filled[holes] = np.interp(np.flatnonzero(holes), sound, values[sound])
    return filled


def ridge(known: Floats, wanted: Floats) -> Floats:
    """Regression weights for relative deviations, shrunk so that a short stage cannot explain its own faults away.

    This is ridge regression (Hoerl and Kennard 1970).
    """
    gram = known.T @ known
    penalty = _LEAST_PENALTY + _PENALTY_ROWS * np.trace(gram) / max(known.size, 1)
    return np.linalg.solve(gram + penalty * np.eye(len(gram)), known.T @ wanted).astype(np.float64)


def shifted(values: Floats, by: int) -> Floats:
    """At every place, the value `by` places later; the ends are mirrored."""
    places = np.abs(np.arange(by, len(values) + by))
    return values[np.minimum(places, 2 * (len(values) - 1) - places)]
