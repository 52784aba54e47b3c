"""Array types, and the few array helpers that several steps share."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Integers = NDArray[np.intp]
Flags = NDArray[np.bool_]


def true_runs(flags: Flags) -> tuple[Integers, Integers]:
    """The start and the end (exclusive) of each run of true values."""
    padded = np.zeros(len(flags) + 2, dtype=bool)
    padded[1:-1] = flags
    (edges,) = (padded[1:] != padded[:-1]).nonzero()
    return edges[::2], edges[1::2]
