"""The model of one person's sinus rhythm: each interval as a weighted sum of those before it.

Breathing and slow waves make a sinus rhythm predictable. The checks ask this model how much it explains, and whether
it explains more once something foreign, such as early beats or a device's smoothing, is taken out of the series.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from screening.support.arrays import Floats

ORDER = 6  # a breath at rest takes up to about this many beats
_FLOOR = 1e-9  # keeps a constant or strictly periodic series solvable


@dataclass(frozen=True, eq=False)
class SinusModel:
    whitening: Floats  # the filter that turns the series into its errors of prediction
    error: float  # their variance
    explained: float  # the share of the series' variance

    @classmethod
    def of(cls, series: Floats) -> Self:
        """For more than `ORDER` values."""
        centred = series - series.mean()
        return cls.of_covariances(np.correlate(np.append(centred, np.zeros(ORDER)), centred) / len(series))

    @classmethod
    def of_covariances(cls, by_lag: Floats) -> Self:
        """From the covariances at lags 0 to `ORDER`."""
        lags = np.arange(ORDER)
        weights = np.linalg.solve(by_lag[np.abs(lags - lags[:, None])] + _FLOOR * np.eye(ORDER), by_lag[1:])
        predicted = float(weights @ by_lag[1:])
        return cls(np.append(1, -weights), by_lag[0] - predicted + _FLOOR, predicted / (by_lag[0] + _FLOOR))

    def gain_over(self, other: "SinusModel") -> float:
        """How much likelier its series is than the other's: the logarithm of the ratio, per interval."""
        return float(np.log(other.error / self.error) / 2)

    def sizes(self, series: Floats, pattern: Floats) -> tuple[Floats, float]:
        """At every interval, the size of a pattern of two that best fits there; and that size's variance by chance.

        The intervals on both sides have a say, so a swing of breathing is not taken for the pattern.
        """
        whitened = np.convolve(self.whitening, pattern)
        energy, reach = float(whitened @ whitened), len(self.whitening)
        centred = series - series.mean()
        mirrored = np.concatenate([centred[reach - 1 : 0 : -1], centred, centred[-2 : -reach - 2 : -1]])
        return np.convolve(mirrored, np.convolve(whitened[::-1], self.whitening) / energy, "valid"), self.error / energy
