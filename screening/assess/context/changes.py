"""Which factors changed between two stages by more than they do in people who only rest."""

import math
from collections.abc import Mapping

import numpy as np

from norms.percentiles import straighten
from norms.states import FACTORS, Factor
from screening.context_results import Changes, Direction, Directions
from screening.protocol import STAGE_SECONDS, STAGES, Stage
from screening.results import StageResult

# From one 10 minutes of lying still to the next, on the straightened scales: the mean change, and its spread.
SETTLING: dict[Factor, float] = {"sdnn": 0.07, "b1": 0.0, "mean_nn": 0.016}
SPREAD: dict[Factor, float] = {"sdnn": 0.18, "b1": 0.18, "mean_nn": 0.03}
_BEYOND = 2.4  # spreads
_WIDENING_POWER = 1 / 3


def changes_of(stages: Mapping[Stage, StageResult]) -> Changes:
    """Needs only what every stored result has, so it serves those that were saved without their changes too."""
    rest, waiting, after = (stages[stage] for stage in STAGES)
    return Changes(
        reaction=directions(rest, waiting), recovery=directions(waiting, after), from_rest=directions(rest, after)
    )


def directions(before: StageResult, after: StageResult) -> Directions | None:
    if not (before.state and after.state):
        return None
    return {factor: _direction(factor, before, after) for factor in FACTORS}


def _direction(factor: Factor, before: StageResult, after: StageResult) -> Direction | None:
    first, second = (straighten(factor, np.array(r.factors[factor].placed.value)) for r in (before, after))
    limit = _BEYOND * SPREAD[factor] * math.sqrt((_widening(before) ** 2 + _widening(after) ** 2) / 2)
    moved = second - first - SETTLING[factor]
    return "up" if moved > limit else "down" if moved < -limit else None


def _widening(result: StageResult) -> float:
    used_s = result.quality.coverage * result.quality.duration_s if result.quality else STAGE_SECONDS
    return max(1.0, STAGE_SECONDS / used_s) ** _WIDENING_POWER
