"""The two tests of Mashin 2007: Pearson's chi-squared on class counts, and Wilcoxon's on paired indices."""

from collections.abc import Sequence

import numpy as np

from norms.model import Model
from norms.states import STATES, State
from screening.support.arrays import Floats

RARE = 5
_SMALLEST_MERGED = 4  # the paper accepts a merged cell of this size
_ROUNDING = 1e-9


class ChiSquared(Model):
    statistic: float
    degrees: int
    p: float
    merged: list[State]


def chi_squared(observed: Sequence[int], expected: Sequence[int]) -> ChiSquared | None:
    """Goodness of fit of two sets of counts of FS1 to FS8 with one total. None when merging leaves a single cell.

    Classes that are rare in either set become one cell, which takes in the next smallest class while it is too small.
    """
    from scipy import stats

    counts = np.array([observed, expected])
    order = np.argsort(counts.min(axis=0), kind="stable")
    order = order[counts[:, order].any(axis=0)]
    taken = int((counts[:, order].min(axis=0) < RARE).sum())
    while 0 < taken < len(order) and (taken == 1 or counts[1, order[:taken]].sum() < _SMALLEST_MERGED):
        taken += 1
    merged, cells = order[:taken], counts[:, order[taken:]]
    if taken:
        cells = np.column_stack([cells, counts[:, merged].sum(axis=1)])
    if cells.shape[1] < 2:
        return None
    statistic, p = stats.chisquare(*cells)
    return ChiSquared(statistic=statistic, degrees=cells.shape[1] - 1, p=p, merged=[STATES[n] for n in sorted(merged)])


def wilcoxon_p(first: Floats, second: Floats) -> float:
    """Two-sided signed-rank test. Pairs that differ by rounding alone count as equal, and equal pairs are dropped."""
    from scipy import stats

    differences = (first - second)[~np.isclose(first, second, rtol=_ROUNDING, atol=_ROUNDING)]
    return float(stats.wilcoxon(differences).pvalue) if len(differences) > 1 else 1.0
