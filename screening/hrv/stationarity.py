"""Whether a window stays the same along its length. Each test gives a p-value per row."""

from functools import cache
from math import comb

import numpy as np

from screening.hrv.windows import detrend
from screening.support.arrays import Floats

SIGNIFICANCE = 0.05
_JITTER_SEED = 2007
_MOST_BLOCKS, _SHORTEST_BLOCK = 16, 4


def break_ties(series: Floats, step_ms: float) -> Floats:
    """Spread values over their sampling step. Detrending would order equal values by time, and so merge their runs."""
    return series + np.random.default_rng(_JITTER_SEED).uniform(-step_ms / 2, step_ms / 2, len(series))


def runs_test(windows: Floats) -> Floats:
    """Wald and Wolfowitz's two-sample test between the halves of each detrended window: exact, one-sided."""
    half = windows.shape[1] // 2
    # Each value carries its half in its last binary digit, since sorting values is far quicker than sorting places.
    values = detrend(windows)
    digits = values.view(np.int64)
    digits[:, :half] &= ~1
    digits[:, half:] |= 1
    values.sort(axis=1)
    halves = digits.astype(np.uint8) & 1
    runs = 1 + (halves[:, 1:] ^ halves[:, :-1]).sum(axis=1, dtype=np.int16)
    p_values: Floats = _chance_of_at_most(half)[runs]
    return p_values


def spearman_test(windows: Floats) -> Floats:
    """Mashin 2002: rank correlation with time of the blocks' means and of their variances; the smaller p of the two.

    The windows keep their trend, since a drifting mean is what the test looks for.
    """
    from scipy import stats

    count = min(_MOST_BLOCKS, windows.shape[1] // _SHORTEST_BLOCK)
    blocks = windows.reshape(len(windows), count, -1)
    ranks = stats.rankdata(np.stack([blocks.mean(axis=2), blocks.var(axis=2)]), axis=2) - (count + 1) / 2
    time = np.arange(count) - (count - 1) / 2
    rho = np.abs(ranks @ time) / np.sqrt(np.maximum((ranks**2).sum(axis=2), 1e-12) * (time @ time))
    p_values: Floats = 2 * stats.beta.sf((1 + rho.max(axis=0)) / 2, count / 2 - 1, count / 2 - 1)
    return p_values


@cache
def _chance_of_at_most(half: int) -> Floats:
    """The distribution function of the number of runs in a random order of two samples of size `half`."""
    orders = [0, 0] + [
        2 * comb(half - 1, runs // 2 - 1) * comb(half - 1, (runs - 1) // 2) for runs in range(2, 2 * half + 1)
    ]
    return np.minimum(np.cumsum([count / comb(2 * half, half) for count in orders]), 1.0)
