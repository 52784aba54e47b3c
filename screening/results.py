"""What an assessment finds. The archive stores these models, and every report is drawn from them alone."""

from datetime import date, time
from typing import Any, Literal

from pydantic import Field, field_validator

from norms.messages import Message, UserError, printable
from norms.model import Model
from norms.reference import ReferenceGroup
from norms.sets import NormsSummary, Placement, Sex
from norms.states import Factor, State
from screening.beats.series import Label
from screening.context_results import Changes, ChangesInGroup, ForAge, Standard, UsualRange
from screening.coupling.results import Coupling
from screening.protocol import Part, Stage
from screening.recording import Source
from screening.support.typed_values import OLDEST

RESULT_VERSION = 2
TimeOfDay = time
StationarityTest = Literal["runs", "spearman"]


class Person(Model):
    id: str | None = None
    name: str | None = None
    sex: Sex | None = None
    age: int | None = Field(default=None, ge=0, le=OLDEST)  # on the day of the screening
    birth_date: date | None = None
    position: str | None = None
    department: str | None = None
    pacemaker: bool | None = None  # intervals cannot show one, so staff say it

    @field_validator("id", "name", "position", "department")
    @classmethod
    def _trimmed(cls, typed: str | None) -> str | None:
        return printable(typed or "").strip() or None

    def on(self, day: date) -> "Person":
        """With the age on that day, where the birth date gives one."""
        born = self.birth_date
        if born is None:
            return self
        age = day.year - born.year - ((day.month, day.day) < (born.month, born.day))
        if not 0 <= age <= OLDEST:
            raise UserError("assess.bad_birth_date", born=born.isoformat(), day=day.isoformat())
        return self.model_copy(update={"age": age})


class FactorEstimate(Model):
    """One factor of a stage, with the interval within which a repeat recording would probably put it."""

    placed: Placement
    low: Placement
    high: Placement
    cut: float
    cut_percentile: float


class Doubt(Model):
    """A factor whose interval reaches over its cut, and the class on the other side."""

    factor: Factor
    neighbour: State
    cause: Message | None = None  # what, other than nearness to the cut, carries the interval over it; a clause


class Stationarity(Model):
    test: StationarityTest
    share: float
    state: State | None  # from the stationary windows alone


class Quality(Model):
    intervals: int  # as read or detected
    corrected: int = 0  # of those, how many a correction replaced
    counts: dict[Label, int] = Field(default_factory=dict)
    gaps: int = 0
    gap_s: float = 0.0
    duration_s: float = 0.0
    coverage: float = 0.0  # the share of the stage that usable windows cover
    windows: int = 0
    edits: int = 0  # made by hand
    cleaned: bool = True
    state_without_correction: State | None = None


class Fault(Model):
    """An original interval that was not taken as it stood."""

    end_s: float
    rr_ms: float
    label: Label


class Tachogram(Model):
    """The corrected series. Times count from the start of the recording."""

    end_s: list[float]
    nn_ms: list[float]
    faults: list[Fault]
    gaps: list[tuple[float, float]]


class WindowSeries(Model):
    """The usable windows, a list entry each."""

    start_s: list[float]
    end_s: list[float]
    state: list[State | None]
    stationary: list[bool]
    p_value: list[float]
    indices: dict[str, list[float | None]]


class Spectrum(Model):
    """The mean over the windows, with the axis corrected by mean NN."""

    frequency_hz: list[float]
    density: list[float]  # ms²/Hz


class StageResult(Model):
    """With no class, `reason` says why; whatever could still be measured is filled in."""

    file: str | None = None
    source: Source | None = None
    from_s: float | None = None
    to_s: float | None = None
    state: State | None = None
    firm: bool | None = None
    reason: Message | None = None
    window: int | None = None
    indices: dict[str, float | None] = Field(default_factory=dict)
    factors: dict[Factor, FactorEstimate] = Field(default_factory=dict)
    doubts: list[Doubt] = Field(default_factory=list)
    stationarity: Stationarity | None = None
    quality: Quality | None = None
    coupling: Coupling | None = None
    norms: NormsSummary
    warnings: list[Message] = Field(default_factory=list)
    tachogram: Tachogram | None = None
    windows: WindowSeries | None = None
    spectrum: Spectrum | None = None
    standard: Standard | None = None
    class_share: float | None = None  # of the reference group, with this class at this stage
    usual: dict[Factor, UsualRange] | None = None
    for_age: ForAge | None = None  # at the supine stage only


class EarlierStage(Model):
    state: State | None
    firm: bool | None
    factors: dict[Factor, float]
    window: int | None = None


class EarlierScreening(Model):
    date: date
    norms: str
    provisional: bool = False
    stages: dict[Stage, EarlierStage]


class Screening(Model):
    """One person's visit. `stages` always holds all three, a missing one with its reason."""

    version: int = RESULT_VERSION
    product_version: str
    person: Person
    date: date
    time: TimeOfDay | None = None  # when the first recording began, where that is known
    group: str | None = None  # such as an intake
    number: int | None = None  # the screening's key in the archive
    revision: int | None = None  # which of its results this is, from 1
    lab: str | None = None
    specialist: str | None = None
    conclusion: str | None = None
    simulated: bool = False
    norms: NormsSummary
    stages: dict[Stage, StageResult]
    paced: StageResult | None = None  # the optional paced-breathing stage: coupling only, never a class
    warnings: list[Message] = Field(default_factory=list)  # those that concern the person, not one stage
    earlier: list[EarlierScreening] = Field(default_factory=list)
    changes: Changes | None = None
    reference: ReferenceGroup | None = None
    changes_in_group: ChangesInGroup | None = None

    @property
    def readable(self) -> bool:
        """Whether any stage's file could be read."""
        return any(result.source for result in self.stages.values())

    def as_earlier(self) -> EarlierScreening:
        """What a later report shows of this screening."""
        stages = {
            stage: EarlierStage(
                state=result.state,
                firm=result.firm,
                factors={factor: estimate.placed.value for factor, estimate in result.factors.items()},
                window=result.window,
            )
            for stage, result in self.stages.items()
        }
        return EarlierScreening(
            date=self.date, norms=self.norms.name, provisional=self.norms.provisional, stages=stages
        )

    def without_curves(self) -> "Screening":
        """Small enough to hold thousands: all but what only the charts need."""
        curves: dict[str, Any] = dict.fromkeys(("tachogram", "windows", "spectrum", "usual"), True)
        curves |= {"coupling": {"curves"}, "standard": {"curves"}}
        dropped: dict[str, Any] = {"stages": {"__all__": curves}, "paced": curves, "earlier": True}
        return Screening.model_validate_json(self.model_dump_json(exclude=dropped))

    @property
    def parts(self) -> dict[Part, StageResult]:
        """The three stages, and the paced breathing where there is one."""
        parts: dict[Part, StageResult] = dict(self.stages.items())
        return parts | {"paced": self.paced} if self.paced else parts
