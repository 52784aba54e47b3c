"""What is kept of each screening in a cohort: a few hundred numbers, and no beats."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date

import numpy as np

from norms.building import Sample
from norms.messages import Message, UserError, say
from norms.model import Model
from norms.sets import WINDOW_LENGTHS
from norms.states import FACTORS, Factor
from screening.hrv.indices import INDICES
from screening.protocol import STAGES, Stage
from screening.results import Person
from screening.support.arrays import Floats

FACTOR_COLUMNS = [INDICES.index(factor) for factor in FACTORS]


@dataclass(frozen=True, eq=False)
class StageIndices:
    """Arrays follow INDICES, with NaN for a ratio that has nothing to divide by."""

    fingerprint: bytes  # of the intervals themselves, so that a copy in another format has the same
    by_length: dict[int, Floats]  # the lengths that pass the quality gate
    stationary: Floats | None = None  # over the stationary windows of the base length, if it has any
    stationary_share: float | None = None

    @property
    def factors(self) -> dict[int, dict[Factor, float]]:
        return {length: factors_of(indices) for length, indices in self.by_length.items()}


@dataclass(frozen=True, eq=False)
class Member:
    """One screening, with its usable stages."""

    id: str
    person: Person
    date: date
    stages: dict[Stage, StageIndices]
    simulated: bool = False
    dated: bool = True  # False where nothing told the date, and today's stands in


class LeftOut(Model):
    """A screening, or one stage of it, that is not in the cohort. `expected` marks what the user asked for."""

    id: str
    stage: Stage | None = None
    reason: Message
    expected: bool = False


@dataclass(frozen=True, eq=False)
class Cohort:
    members: list[Member]
    left_out: list[LeftOut] = field(default_factory=list)
    warnings: list[Message] = field(default_factory=list)

    @property
    def simulated(self) -> bool:
        return any(member.simulated for member in self.members)

    def indices(self, length: int) -> Floats:
        """Members by STAGES by INDICES; NaN for a stage that is not usable at this length."""
        table = np.full((len(self.members), len(STAGES), len(INDICES)), np.nan)
        for row, member in enumerate(self.members):
            for stage, found in member.stages.items():
                table[row, STAGES.index(stage)] = found.by_length.get(length, np.nan)
        return table

    @property
    def period(self) -> tuple[date, date] | None:
        days = [member.date for member in self.members]
        return (min(days), max(days)) if days and all(member.dated for member in self.members) else None

    def sample(self) -> Sample:
        return Sample(STAGES, {length: self.indices(length)[:, :, FACTOR_COLUMNS] for length in WINDOW_LENGTHS})


class TooFewPeople(UserError):
    """Carries who was left out, which is usually the reason."""

    def __init__(self, message: Message, left_out: Sequence[LeftOut] = ()) -> None:
        self.left_out = list(left_out)
        summary = left_out_summary(left_out)
        super().__init__(say("cohort.with_left_out", cause=message, reasons=summary) if summary else message)


def factors_of(indices: Floats) -> dict[Factor, float]:
    return dict(zip(FACTORS, indices[FACTOR_COLUMNS].tolist(), strict=True))


def left_out_summary(left_out: Sequence[LeftOut]) -> list[Message]:
    """A count for each reason that the user chose, and one for all the faults."""
    counts = Counter(entry.reason.key if entry.expected else "cohort.unusable" for entry in left_out)
    return [say("cohort.counted", what=Message(key), count=count) for key, count in counts.items()]
