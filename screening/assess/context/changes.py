"""Which factors changed between two stages by more than they do in people who only rest."""

import math
from collections.abc import Mapping

import numpy as np

from norms.percentiles import straighten
from norms.states import FACTORS, Factor
from screening.context_results import Changes, Direction, Directions
from screening.protocol import STAGE_SECONDS, STAGES, Stage
from screening.results import StageResult

# From one stretch of lying still to the next in healthy people, on the straightened scales: the mean change, its
# standard deviation, and the power by which that grows as the stages get shorter.
_SETTLING: dict[Factor, float] = {"sdnn": 0.07, "b1": 0.01, "mean_nn": 0.014}
_SPREAD: dict[Factor, float] = {"sdnn": 0.20, "b1": 0.155, "mean_nn": 0.030}
_SHORTNESS_POWER: dict[Factor, float] = {"sdnn": 0.2, "b1": 0.25, "mean_nn": 0.1}
# A more variable heart's mean wanders further. The spread above is that at the usual SDNN over mean NN.
_USUAL_VARIATION, _LEAST_VARIATION, _VARIATION_POWER = 0.055, 0.035, 0.6
_LINK_ERROR = 0.05  # what each halving of the window adds when two lengths are compared
# In spreads. The pulse's move that the protocol looks for gets the largest part of the false alarms.
_BEYOND, _BEYOND_IF_EXPECTED = 2.5, 1.8


def changes_of(stages: Mapping[Stage, StageResult]) -> Changes:
    """Needs only what every stored result has, so it serves those that were saved without their changes too."""
    rest, waiting, after = (stages[stage] for stage in STAGES)
    return Changes(
        reaction=directions(rest, waiting),
        recovery=directions(waiting, after, expected_mean_nn="up"),
        from_rest=directions(rest, after),
    )


def directions(before: StageResult, after: StageResult, *, expected_mean_nn: Direction = "down") -> Directions | None:
    if not (before.state and after.state):
        return None
    return {factor: _direction(factor, before, after, expected_mean_nn) for factor in FACTORS}


def _direction(
    factor: Factor, before: StageResult, after: StageResult, expected_mean_nn: Direction
) -> Direction | None:
    linked = factor != "mean_nn" and before.window != after.window
    (first_low, first, first_high), (low, second, high) = (_low_value_high(factor, r, linked) for r in (before, after))
    moved = second - first - _SETTLING[factor]
    direction: Direction = "up" if moved > 0 else "down"
    # Noise and doubtful beats widen the intervals of SDNN and b1, and could pass for a change.
    if factor != "mean_nn" and low <= first_high and first_low <= high:
        return None
    spread = _spread(factor, before, after)
    if linked and before.window and after.window:
        spread = math.hypot(spread, _LINK_ERROR * math.log2(before.window / after.window))
    beyond = _BEYOND_IF_EXPECTED if (factor, direction) == ("mean_nn", expected_mean_nn) else _BEYOND
    return direction if abs(moved) > beyond * spread else None


def _low_value_high(factor: Factor, result: StageResult, linked: bool) -> list[float]:
    """The interval's ends and the value. SDNN and b1 grow with the window, so two lengths compare by their cuts."""
    found = result.factors[factor]
    straight = straighten(factor, np.array([found.low.value, found.placed.value, found.high.value, found.cut]))
    return (straight[:-1] - (straight[-1] if linked else 0)).tolist()


def _spread(factor: Factor, *results: StageResult) -> float:
    widenings = [max(1.0, STAGE_SECONDS / _measured_s(result)) ** _SHORTNESS_POWER[factor] for result in results]
    spread = _SPREAD[factor] * math.sqrt(np.mean(np.square(widenings)))
    if factor != "mean_nn":
        return spread
    variation = np.mean([r.factors["sdnn"].placed.value / r.factors["mean_nn"].placed.value for r in results])
    return float(spread * (max(float(variation), _LEAST_VARIATION) / _USUAL_VARIATION) ** _VARIATION_POWER)


def _measured_s(result: StageResult) -> float:
    return result.quality.coverage * result.quality.duration_s if result.quality else STAGE_SECONDS
