"""How sure a class is: an interval around each factor, and the factors whose interval reaches over the cut."""

import math

from norms.sets import CLASS_LENGTHS, NormSet
from norms.states import Factor, State, neighbour
from screening.beats.series import CleanedBeats
from screening.hrv.resolution import b1_loss
from screening.measurement import Measurement, duration_s, measure
from screening.protocol import STAGE_SECONDS
from screening.results import Doubt, FactorEstimate

# Between neighbouring 10-minute stretches of one resting person, on the scale where the error does not depend on the
# value: the logarithm of SDNN and of mean NN, and Fisher's z of b1 (0.06 in b1 itself at the usual cut).
_STANDARD_ERRORS: dict[Factor, float] = {"sdnn": 0.13, "b1": 0.13, "mean_nn": 0.017}
# A heart rhythm has a long memory, so its errors grow more slowly than with the root of the missing time.
_WIDENING_POWER = 1 / 3
_LARGEST_B1 = 0.995  # Fisher's z has no value at 1


def estimate_factors(
    factors: dict[Factor, float], beats: CleanedBeats, measured: Measurement, norms: NormSet
) -> dict[Factor, FactorEstimate]:
    """One standard error to each side, and further where the recording is known to lean one way."""
    widening = max(1.0, STAGE_SECONDS / (measured.coverage * duration_s(beats))) ** _WIDENING_POWER
    readings = [factors, *_if_corrected(beats, measured.length)]
    estimates = {}
    for factor, value in factors.items():
        error = _STANDARD_ERRORS[factor] * widening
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


def _if_corrected(beats: CleanedBeats, length: int) -> list[dict[Factor, float]]:
    """With faults left in, the factors without them: a class that rests on a spike must not pass as firm."""
    if beats.if_corrected is None:
        return []
    lengths = (shorter for shorter in CLASS_LENGTHS if shorter <= length)
    measured = next(filter(None, (measure(beats.if_corrected, shorter) for shorter in lengths)), None)
    factors = measured.factors() if measured else None
    return [factors] if factors else []
