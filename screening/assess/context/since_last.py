"""Whether a person differs from their last screening by more than people do from day to day."""

import math
from dataclasses import dataclass
from datetime import date

import numpy as np

from norms.percentiles import straighten
from norms.states import FACTORS, Factor
from screening.context_results import Direction
from screening.protocol import STAGES, Stage
from screening.results import EarlierStage, Screening, StageResult

# On the straightened scales: the spread between Mashin's candidates within a stage (0.36, 0.28, 0.14), times the root
# of one minus a day-to-day reliability in the published range of 0.5 to 0.7 (0.6, 0.5, 0.7).
DAY_TO_DAY_ERRORS: dict[Factor, float] = {"sdnn": 0.23, "b1": 0.20, "mean_nn": 0.077}
_LARGE = 2.39  # errors of a difference: chance passes it in one stage of twenty, over the three factors together


@dataclass(frozen=True)
class LargeChange:
    stage: Stage
    factor: Factor
    direction: Direction
    before: float
    after: float


@dataclass(frozen=True)
class SinceLast:
    date: date
    large: list[LargeChange]


def since_last(screening: Screening) -> SinceLast | None:
    """Against the latest earlier screening that shares a classed stage with this one; None if there is none."""
    for earlier in sorted(screening.earlier, key=lambda found: found.date)[::-1]:
        pairs = [
            (stage, factor, *values)
            for stage in STAGES
            if stage in earlier.stages
            for factor in FACTORS
            if (values := _comparable(factor, earlier.stages[stage], screening.stages[stage]))
        ]
        if pairs:
            large = [
                LargeChange(stage, factor, "up" if after > before else "down", before, after)
                for stage, factor, before, after in pairs
                if is_large(factor, before, after)
            ]
            return SinceLast(earlier.date, large)
    return None


def is_large(factor: Factor, before: float, after: float) -> bool:
    first, second = straighten(factor, np.array([before, after]))
    return bool(abs(second - first) > _LARGE * math.sqrt(2) * DAY_TO_DAY_ERRORS[factor])


def _comparable(factor: Factor, before: EarlierStage, after: StageResult) -> tuple[float, float] | None:
    """SDNN and b1 grow with the window's length, so they compare only at one length."""
    if not (before.state and after.state) or (factor != "mean_nn" and before.window != after.window):
        return None
    return before.factors[factor], after.factors[factor].placed.value
