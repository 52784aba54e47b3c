"""How sure a class is: an interval around each factor, and the factors whose interval reaches over the cut."""

import math
from dataclasses import replace

import numpy as np

from norms.sets import CLASS_LENGTHS, NormSet
from norms.states import Factor, State, neighbour
from screening.assess.measurement import Measurement, duration_s, measure
from screening.beats.cleaning.sliding_statistics import bridged, running_median
from screening.beats.series import CleanedBeats
from screening.hrv.resolution import b1_loss
from screening.protocol import STAGE_SECONDS
from screening.results import Doubt, FactorEstimate

# Between neighbouring 10-minute stretches of one resting person, on the scale where the error does not depend on the
# value: the logarithm of SDNN and of mean NN, and Fisher's z of b1 (0.06 in b1 itself at the usual cut).
STANDARD_ERRORS: dict[Factor, float] = {"sdnn": 0.13, "b1": 0.13, "mean_nn": 0.021}
# A heart rhythm has a long memory, so its errors grow more slowly than with the root of the missing time.
_WIDENING_POWER = 1 / 3
_SPIKE_STEPS = 4  # times the median step from beat to beat
_LEAST_SPIKE = 0.05  # of the interval
_LARGEST_B1 = 0.995  # Fisher's z has no value at 1


def widening(seconds: float) -> float:
    """How many times the standard errors of a whole stage grow when only this much of it was measured."""
    return float(max(1.0, STAGE_SECONDS / seconds) ** _WIDENING_POWER)


def estimate_factors(
    factors: dict[Factor, float], beats: CleanedBeats, measured: Measurement, norms: NormSet
) -> dict[Factor, FactorEstimate]:
    """One standard error to each side, from the factors and from what they would be without spikes."""
    others = (other for other in (beats.if_corrected, _without_spikes(beats)) if other)
    readings = [factors, *filter(None, (_factors_of(other, measured.length) for other in others))]
    estimates = {}
    for factor, value in factors.items():
        error = STANDARD_ERRORS[factor] * widening(measured.coverage * duration_s(beats))
        low = min(_moved(factor, reading[factor], -error) for reading in readings)
        high = max(_moved(factor, reading[factor], error) for reading in readings)
        if factor == "b1":
            high = min(high + b1_loss(measured.step_ms, sdnn=factors["sdnn"], b1=value), 1.0)
        scale = norms.windows[measured.length][factor]
        estimates[factor] = FactorEstimate(
            placed=scale.place(value),
            low=scale.place(min(low, value)),
            high=scale.place(max(high, value)),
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


def _moved(factor: Factor, value: float, by: float) -> float:
    if factor == "b1":
        return math.tanh(math.atanh(min(max(value, -_LARGEST_B1), _LARGEST_B1)) + by)
    return value * math.exp(by)


def _without_spikes(beats: CleanedBeats) -> CleanedBeats | None:
    """The series without the lone intervals that stand out from both neighbours, if it has any.

    Correction leaves those that are too mild or too many to be sure of, yet a class must not rest on them and be firm.
    """
    rr = beats.nn.rr_ms
    middle = running_median(rr, 1)
    spikes = np.abs(rr - middle) > np.maximum(_SPIKE_STEPS * np.median(np.abs(np.diff(rr))), _LEAST_SPIKE * middle)
    return replace(beats, nn=replace(beats.nn, rr_ms=bridged(rr, spikes))) if spikes.any() else None


def _factors_of(beats: CleanedBeats, length: int) -> dict[Factor, float] | None:
    lengths = (shorter for shorter in CLASS_LENGTHS if shorter <= length)
    measured = next(filter(None, (measure(beats, shorter) for shorter in lengths)), None)
    return measured.factors() if measured else None
