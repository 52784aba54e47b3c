"""How sure a class is: an interval around each factor, and the factors whose interval reaches over the cut."""

import math

from norms.sets import NormSet
from norms.states import Factor, State, neighbour
from screening.beats.series import CleanedBeats
from screening.hrv.resolution import b1_loss
from screening.measurement import Measurement, duration_s
from screening.protocol import STAGE_SECONDS
from screening.results import Doubt, FactorEstimate

# Between neighbouring 10-minute stretches of one resting person; for SDNN and mean NN, of the logarithm.
_STANDARD_ERRORS: dict[Factor, float] = {"sdnn": 0.13, "b1": 0.06, "mean_nn": 0.017}


def estimate_factors(
    factors: dict[Factor, float], beats: CleanedBeats, measured: Measurement, norms: NormSet
) -> dict[Factor, FactorEstimate]:
    widening = math.sqrt(max(1.0, STAGE_SECONDS / (measured.coverage * duration_s(beats))))
    estimates = {}
    for factor, value in factors.items():
        error = _STANDARD_ERRORS[factor] * widening
        if factor == "b1":
            low, high = value - error, value + error + b1_loss(measured.step_ms, sdnn=factors["sdnn"], b1=value)
        else:
            low, high = value * math.exp(-error), value * math.exp(error)
        scale = norms.windows[measured.length][factor]
        estimates[factor] = FactorEstimate(
            placed=scale.place(value),
            low=scale.place(low),
            high=scale.place(high),
            cut=scale.cut,
            cut_percentile=norms.cut_percentiles[factor],
        )
    return estimates


def find_doubts(state: State, estimates: dict[Factor, FactorEstimate]) -> list[Doubt]:
    """A class with none is firm."""
    return [
        Doubt(factor=factor, neighbour=neighbour(state, factor))
        for factor, estimate in estimates.items()
        if estimate.low.value <= estimate.cut <= estimate.high.value
    ]
