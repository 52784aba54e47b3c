"""Recordings whose three factors, taken together, lie far from the rest of the cohort's."""

import warnings

import numpy as np

from norms.building import LEAST_PEOPLE
from norms.model import Model
from norms.percentiles import straighten
from norms.states import FACTORS, Factor
from screening.cohort.members import FACTOR_COLUMNS, Cohort
from screening.protocol import STAGES, Stage
from screening.support.arrays import Floats

FALSE_ALARMS = 0.001  # the share of a normal cohort's recordings that would be listed
_SUPPORT = 0.9  # the fit rests on this share of the recordings; on half, a small cohort gives many false alarms
_LEAST_FOR_OWN_CENTRE = LEAST_PEOPLE // 3
_SINGULAR = 1e-10


class Suspect(Model):
    id: str
    stage: Stage
    distance: float  # robust Mahalanobis
    factors: dict[Factor, float]


def find_suspects(cohort: Cohort, length: int) -> list[Suspect] | None:
    """The farthest first, by the minimum covariance determinant. None when the cohort has too little spread for it."""
    from scipy import stats

    values = cohort.indices(length)[:, :, FACTOR_COLUMNS]
    usable = np.isfinite(values).all(axis=2)
    distances = _distances(_centred(values)[usable])
    if distances is None:
        return None
    limit = np.sqrt(stats.chi2.isf(FALSE_ALARMS, len(FACTORS)))
    suspects = [
        Suspect(
            id=cohort.members[row].id,
            stage=STAGES[column],
            distance=distance,
            factors=dict(zip(FACTORS, values[row, column].tolist(), strict=True)),
        )
        for (row, column), distance in zip(np.argwhere(usable), distances.tolist(), strict=True)
        if distance > limit
    ]
    return sorted(suspects, key=lambda suspect: -suspect.distance)


def _centred(values: Floats) -> Floats:
    """Each stage about its own median, since the stages differ by design."""
    straight = np.stack([straighten(factor, values[:, :, place]) for place, factor in enumerate(FACTORS)], axis=2)
    overall = np.nanmedian(straight, axis=(0, 1))
    for stage in np.moveaxis(straight, 1, 0):
        enough = np.isfinite(stage[:, 0]).sum() >= _LEAST_FOR_OWN_CENTRE
        stage -= np.nanmedian(stage, axis=0) if enough else overall
    return straight


def _distances(points: Floats) -> Floats | None:
    from sklearn.covariance import MinCovDet

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # it warns of a singular covariance, which is checked below
        try:
            fit = MinCovDet(support_fraction=_SUPPORT, random_state=0).fit(points)
        except ValueError:
            return None
    if np.linalg.eigvalsh(fit.covariance_)[0] < _SINGULAR:
        return None
    distances: Floats = np.sqrt(fit.mahalanobis(points))
    return distances
