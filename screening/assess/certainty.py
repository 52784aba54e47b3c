"""How sure a class is: an interval around each factor, and the factors whose interval reaches over the cut."""

import math

from norms.messages import Message, say
from norms.sets import NormSet
from norms.states import Factor, State, neighbour
from screening.assess.alternatives import LARGEST_B1, LEFT_OUT, Alternatives, Factors
from screening.protocol import STAGE_SECONDS
from screening.results import Doubt, FactorEstimate

# Between neighbouring 10-minute stretches of one resting person, on the scale where the error does not depend on the
# value: the logarithm of SDNN and of mean NN, and Fisher's z of b1 (0.06 in b1 itself at the usual cut).
STANDARD_ERRORS: Factors = {"sdnn": 0.145, "b1": 0.13, "mean_nn": 0.021}
# A heart rhythm has a long memory, so its errors grow more slowly than with the root of the missing time.
_WIDENING_POWER = 1 / 3
_FEW_WINDOWS_S = 150  # a shorter stage has only a few short windows, whose own errors no longer average out


def widening(seconds: float) -> float:
    """How many times the standard errors of a whole stage grow when only this much of it was measured."""
    return float((max(1.0, STAGE_SECONDS / seconds) * max(1.0, _FEW_WINDOWS_S / seconds)) ** _WIDENING_POWER)


def standard_errors(seconds: float) -> Factors:
    return {factor: error * widening(seconds) for factor, error in STANDARD_ERRORS.items()}


def estimate_factors(
    factors: Factors, alternatives: Alternatives, errors: Factors, norms: NormSet, length: int
) -> dict[Factor, FactorEstimate]:
    """One standard error to each side of every alternative."""
    estimates = {}
    for factor, value in factors.items():
        values, scale = [value, *(other[factor] for _, other in alternatives)], norms.windows[length][factor]
        estimates[factor] = FactorEstimate(
            placed=scale.place(value),
            low=scale.place(min(_moved(factor, min(values), -errors[factor]), value)),
            high=scale.place(max(_moved(factor, max(values), errors[factor]), value)),
            cut=scale.cut,
            cut_percentile=norms.cut_percentiles[factor],
        )
    return estimates


def find_doubts(
    state: State, estimates: dict[Factor, FactorEstimate], alternatives: Alternatives, errors: Factors
) -> list[Doubt]:
    """A class with none is firm."""
    return [
        Doubt(factor=factor, neighbour=neighbour(state, factor), cause=_cause(factor, estimate, alternatives, errors))
        for factor, estimate in estimates.items()
        if estimate.low.value <= estimate.cut <= estimate.high.value
    ]


def unlike_windows(factors: Factors, alternatives: Alternatives, errors: Factors) -> list[Message]:
    """A warning if the windows that could be used are over a standard error from the stage as a whole."""
    whole = next((other for cause, other in alternatives if cause == LEFT_OUT), factors)
    if all(abs(_straight(key, whole[key]) - _straight(key, factors[key])) <= errors[key] for key in factors):
        return []
    return [say("assess.unlike_windows", sdnn=whole["sdnn"], b1=whole["b1"], mean_nn=whole["mean_nn"])]


def _cause(factor: Factor, estimate: FactorEstimate, alternatives: Alternatives, errors: Factors) -> Message | None:
    """What the alternative that goes furthest towards the cut supposes; None where the factor is simply near it."""
    value, cut = _straight(factor, estimate.placed.value), _straight(factor, estimate.cut)
    towards = math.copysign(1, cut - value)
    moves = [(towards * (_straight(factor, other[factor]) - value), cause) for cause, other in alternatives]
    furthest = max((move for move, _ in moves), default=0.0)
    # An alternative that hardly moves the factor only tips over one that was near its cut anyway.
    if abs(cut - value) <= errors[factor] or furthest < errors[factor] / 4:
        return None
    return next(cause for move, cause in moves if move >= min(furthest, abs(cut - value)))


def _straight(factor: Factor, value: float) -> float:
    return math.atanh(min(max(value, -LARGEST_B1), LARGEST_B1)) if factor == "b1" else math.log(max(value, 1e-9))


def _moved(factor: Factor, value: float, by: float) -> float:
    return (math.tanh if factor == "b1" else math.exp)(_straight(factor, value) + by)
