"""An autoregressive (AR) model of the intervals, fitted by the Yule-Walker equations on the biased autocovariance.

Breathing and slow waves make a sinus rhythm predictable. The checks ask how much this model explains, and whether it
explains more once early beats are taken out of the series. The fit is standard (Yule 1927, Walker 1931); those uses
of it are ours.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from screening.support.arrays import Floats

ORDER = 6  # ours: a breath at rest takes up to about this many beats
_FLOOR = 1e-9  # no threshold: it keeps a constant or strictly periodic series solvable


@dataclass(frozen=True, eq=False)
class AutoregressiveModel:
    whitening: Floats  # the filter that turns the series into its residuals
    residual_variance: float
    explained: float  # the share of the series' variance

    @classmethod
    def fit(cls, series: Floats) -> Self:
        """For more than `ORDER` values."""
        centred, lags = series - series.mean(), np.arange(ORDER)
        by_lag = np.correlate(np.append(centred, np.zeros(ORDER)), centred) / len(series)
        weights = np.linalg.solve(by_lag[np.abs(lags - lags[:, None])] + _FLOOR * np.eye(ORDER), by_lag[1:])
        predicted = float(weights @ by_lag[1:])
        return cls(np.append(1, -weights), by_lag[0] - predicted + _FLOOR, predicted / (by_lag[0] + _FLOOR))

    def gain_over(self, other: "AutoregressiveModel") -> float:
        """The log-likelihood ratio of its series to the other's, per interval."""
        return float(np.log(other.residual_variance / self.residual_variance) / 2)

    def matched_filter(self, series: Floats, pattern: Floats) -> tuple[Floats, float]:
        """At every interval, the size of a pattern of two that best fits there; and that size's variance by chance.

        The intervals on both sides count, so a swing of breathing is not taken for the pattern.
        """
        whitened = np.convolve(self.whitening, pattern)
        energy, reach = float(whitened @ whitened), len(self.whitening)
        centred = series - series.mean()
        mirrored = np.concatenate([centred[reach - 1 : 0 : -1], centred, centred[-2 : -reach - 2 : -1]])
        sizes = np.convolve(mirrored, np.convolve(whitened[::-1], self.whitening) / energy, "valid")
        return sizes, self.residual_variance / energy
