"""Whether a cohort's indices fall into Mashin's three factors."""

import warnings

import numpy as np

from norms.building import LEAST_PEOPLE
from norms.model import Model
from norms.states import FACTORS, Factor
from screening.cohort.members import Cohort
from screening.hrv.indices import INDICES, PAPER_INDICES
from screening.support.arrays import Floats

LEAST_LOADING = 0.7  # the factor then carries half of the index's variance


class Structure(Model):
    """A varimax-rotated analysis. Each of its three factors is named after the index that marks it best."""

    length: int
    recordings: int
    loadings: dict[str, dict[Factor, float]]  # by index
    explained: dict[Factor, float]  # shares of all the indices' variance
    eigenvalues_over_one: int
    weak: list[Factor]  # those of SDNN, b1 and mean NN that mark no factor of their own
    holds: bool


def factor_structure(cohort: Cohort, length: int) -> Structure | None:
    """Over the stages pooled. None when there are too few recordings, or one of the three indices does not vary."""
    from scipy.optimize import linear_sum_assignment

    table = cohort.indices(length).reshape(-1, len(INDICES))[:, : len(PAPER_INDICES)]
    table = table[np.isfinite(table).all(axis=1)]
    if len(table) < LEAST_PEOPLE:
        return None
    varying = np.ptp(table, axis=0) > 0
    keys = [key for key, varies in zip(PAPER_INDICES, varying, strict=True) if varies]
    if not set(FACTORS) <= set(keys):
        return None
    scores = _normal_scores(table[:, varying])
    loadings = _rotated_loadings(scores)
    markers = [keys.index(factor) for factor in FACTORS]
    loadings = loadings[:, linear_sum_assignment(loadings[markers] ** 2, maximize=True)[1]]
    loadings *= np.where(loadings[markers].diagonal() < 0, -1, 1)
    weak = [factor for factor, own in zip(FACTORS, loadings[markers].diagonal(), strict=True) if own < LEAST_LOADING]
    return Structure(
        length=length,
        recordings=len(table),
        loadings={key: dict(zip(FACTORS, row, strict=True)) for key, row in zip(keys, loadings.tolist(), strict=True)},
        explained=dict(zip(FACTORS, (loadings**2).mean(axis=0).tolist(), strict=True)),
        eigenvalues_over_one=int((np.linalg.eigvalsh(np.corrcoef(scores.T)) > 1).sum()),
        weak=weak,
        holds=not weak,
    )


def _normal_scores(table: Floats) -> Floats:
    """Ranks on a normal scale: the powers are far too skewed, and an outlier would make its own factor."""
    from scipy import stats

    scores: Floats = stats.zscore(stats.norm.ppf((stats.rankdata(table, axis=0) - 0.5) / len(table)))
    return scores


def _rotated_loadings(scores: Floats) -> Floats:
    """A row per index."""
    from sklearn.decomposition import FactorAnalysis
    from sklearn.exceptions import ConvergenceWarning

    with warnings.catch_warnings():
        # Some indices nearly determine others, so the likelihood creeps up long after the loadings have settled.
        warnings.simplefilter("ignore", ConvergenceWarning)
        analysis = FactorAnalysis(len(FACTORS), rotation="varimax", svd_method="lapack", max_iter=200).fit(scores)
    loadings: Floats = analysis.components_.T
    return loadings
