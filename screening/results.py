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

RESULT_VERSION = 3
TimeOfDay = time
StationarityTest = Literal["runs", "spearman"]


class Person(Model):
    """Who is screened. Every detail is optional; text is trimmed, and empty text is None.

    Attributes:
        id: The lab's own identifier, such as a personnel number. It is text: "0101" keeps its zero.
        name: The full name.
        sex: "m" or "f".
        age: Whole years on the day of the screening, 0 to 120.
        birth_date: Where it is given, the age is worked out from it, in place of `age`.
        position: The job held or applied for.
        department: Where that job is.
        pacemaker: True withholds every class. Intervals cannot show a pacemaker, so staff say it.

    Raises:
        ValueError: A value is of the wrong kind or out of range.

    Example:
        >>> from datetime import date
        >>> fscreen.Person(birth_date=date(1990, 6, 15)).on(date(2020, 6, 14)).age
        29
    """

    id: str | None = None
    name: str | None = None
    sex: Sex | None = None
    age: int | None = Field(default=None, ge=0, le=OLDEST)
    birth_date: date | None = None
    position: str | None = None
    department: str | None = None
    pacemaker: bool | None = None

    @field_validator("id", "name", "position", "department")
    @classmethod
    def _trimmed(cls, typed: str | None) -> str | None:
        return printable(typed or "").strip() or None

    def on(self, day: date) -> "Person":
        """The person with their age on `day`, where the birth date gives one.

        Raises:
            UserError: That age would be below 0 or above 120 years.
        """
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
    """One stage's assessment. With no class, whatever could still be measured is filled in.

    Attributes:
        file: The recording's name.
        source: How it was read: format, channel, unit, sampling rate, checksum. None if it was not.
        from_s: The start of the range assessed, in seconds from the start of the recording; None if open.
        to_s: Its end, likewise.
        state: The class, "FS1" to "FS8", or None.
        firm: False where the class is borderline, and None without a class.
        reason: Why there is no class; `render` puts it into words.
        window: The windows' length in intervals.
        indices: Each index, as the mean over the usable windows. The factors are "sdnn" and "mean_nn", in ms,
            and "b1", which has no unit; docs/method.md defines the rest.
        factors: For each factor, its value, percentile and band, its interval of uncertainty, and its cut.
        doubts: The factors that make the class borderline, each with the neighbouring class.
        stationarity: The share (0 to 1) of stationary windows, and the class from those alone.
        quality: Counts of intervals, corrections and gaps, and the duration in seconds.
        coupling: Heart and breath; None without respiration.
        norms: Which norms were used, and whether they are provisional.
        warnings: What a reader must know beside the class.
        tachogram: The corrected intervals in ms; `beats_frame` makes a table of them.
        windows: Each usable window's indices and class; `windows_frame` makes a table of them.
        spectrum: The windows' mean spectrum, in Hz and ms²/Hz.
        standard: Whole-stage values that compare with other programs.
        class_share: The share (0 to 1) of the reference group with this class at this stage. In a screening only.
        usual: For each factor, that group's percentiles 10, 50 and 90. In a screening only.
        for_age: The factors among healthy people of the same sex and age. At a screening's supine stage only.
    """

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
    class_share: float | None = None
    usual: dict[Factor, UsualRange] | None = None
    for_age: ForAge | None = None


class Attempt(Model):
    """Which of a stage's takes was assessed."""

    number: int
    of: int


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
    """One person's assessed visit.

    Attributes:
        version: The version of this stored format.
        product_version: The version of fscreen that assessed it.
        person: Who was screened, with their age on that day.
        date: The day of the screening.
        time: When the first recording began, where that is known.
        group: A name that several screenings share, such as an intake.
        number: The screening's key in the archive; None if it is not filed.
        revision: Which of that screening's results this is, from 1.
        lab: The lab's name.
        specialist: Who signs the report.
        conclusion: The specialist's conclusion.
        simulated: Whether the visit or any of its recordings is marked as simulated.
        norms: Which norms were used, and whether they are provisional.
        stages: The results of "supine", "pre" and "post". A missing stage is there too, with its reason.
        paced: The optional stage of paced breathing, which never has a class.
        warnings: Those that concern the person, not one stage.
        earlier: The person's earlier screenings, as the report shows them.
        changes: Which factors rose or fell between stages by more than in people who only rest.
        reference: The group that `class_share` and `usual` of each stage refer to.
        changes_in_group: The changes between stages, beside that group's.
        attempts: For each stage that was recorded more than once, which attempt this is (`number`) `of` how many.
    """

    version: int = RESULT_VERSION
    product_version: str
    person: Person
    date: date
    time: TimeOfDay | None = None
    group: str | None = None
    number: int | None = None
    revision: int | None = None
    lab: str | None = None
    specialist: str | None = None
    conclusion: str | None = None
    simulated: bool = False
    norms: NormsSummary
    stages: dict[Stage, StageResult]
    paced: StageResult | None = None
    warnings: list[Message] = Field(default_factory=list)
    earlier: list[EarlierScreening] = Field(default_factory=list)
    changes: Changes | None = None
    reference: ReferenceGroup | None = None
    changes_in_group: ChangesInGroup | None = None
    attempts: dict[Part, Attempt] = Field(default_factory=dict)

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
