"""What goes into a screening: where each stage comes from, how to assess it, and whose it is."""

from datetime import date
from math import inf
from pathlib import Path

from pydantic import Field, field_serializer

from norms.messages import UsageError, printable
from norms.model import Model
from norms.sets import WINDOW_LENGTHS
from screening.beats.edits import Edit
from screening.coupling.results import CouplingOptions
from screening.protocol import Part
from screening.recording import Reading
from screening.results import Person, StationarityTest

Day = date


class StageInput(Model):
    """Where one stage's beats come from.

    Attributes:
        file: The recording.
        name: What to call the file in results and errors, where `file` is a temporary copy.
        reading: How to read it, where the file does not settle that.
        from_s: Where the stage starts, in seconds from the start of the recording; by default at its start.
        to_s: Where the stage ends, likewise; by default at its end. In a screening, a file that holds several
            stages is cut by its event marks when neither end is given.
        edits: Manual edits of the beats, applied in order.

    Raises:
        UserError: The range starts before 0 s, or does not end after its start.

    Example:
        >>> first_half = fscreen.StageInput(file="supine.txt", to_s=300)
        >>> round(fscreen.analyze(first_half).quality.duration_s / 60)
        5
    """

    file: Path
    name: str | None = None
    reading: Reading = Field(default_factory=Reading)
    from_s: float | None = None
    to_s: float | None = None
    edits: tuple[Edit, ...] = ()

    def model_post_init(self, _context: object, /) -> None:
        start, end = self.span
        if start < 0 or end <= start:
            raise UsageError("assess.bad_range", file=self.shown)

    # An undecodable name, as a zip from Windows leaves on another system, opens well but cannot be written as JSON.
    @field_serializer("file", when_used="json")
    def _file_as_text(self, file: Path) -> str:
        return printable(str(file))

    @field_serializer("reading", when_used="json")
    def _reading_as_text(self, reading: Reading) -> Reading:
        return reading.model_copy(update={"resp_file": reading.resp_file and printable(reading.resp_file)})

    @property
    def shown(self) -> str:
        """The file as results and errors name it."""
        return printable(self.name or str(self.file))

    @property
    def span(self) -> tuple[float, float]:
        """The start and the end in seconds; an open end is infinity."""
        return self.from_s or 0.0, inf if self.to_s is None else self.to_s


class Settings(Model):
    """How to assess.

    Attributes:
        window: The window's length in intervals: 256, 128, 64, 32 or 16, which gives indices but no class.
            By default the longest that the data support.
        clean: Whether to correct faulty beats automatically.
        stationarity: The test of each window: "runs" (Wald-Wolfowitz) or "spearman".
        coupling: For heart and breath, as a dict: `flip_respiration` for a sensor whose signal falls on breathing
            in, and `pr_ms`, the time in ms from the start of the P wave to the R peak.
        detrend_lambda: The λ of smoothness-priors detrending, 1 to 100,000; by default none. It bears on the
            standard values alone, never on the class.

    Raises:
        UserError: There is no such window length, or `pr_ms` is impossible.
        ValueError: Another value is of the wrong kind or out of range.

    Example:
        >>> fscreen.analyze("supine.txt", settings=fscreen.Settings(window=128)).window
        128
    """

    window: int | None = None
    clean: bool = True
    stationarity: StationarityTest = "runs"
    coupling: CouplingOptions = Field(default_factory=CouplingOptions)
    detrend_lambda: float | None = Field(default=None, ge=1, le=100_000)

    def model_post_init(self, _context: object, /) -> None:
        if self.window not in (None, *WINDOW_LENGTHS):
            raise UsageError("assess.bad_window", window=self.window, lengths=WINDOW_LENGTHS)


class Visit(Model):
    """All that goes into a screening, except the norms. `Lab.screen` assesses and files it.

    Attributes:
        inputs: The recordings by stage: any of "supine", "pre", "post", and "paced" for paced breathing.
        person: Whose screening it is.
        date: Its day; by default that of the recordings, else today.
        group: A name that several screenings share, such as an intake.
        settings: How to assess.
        specialist: Who signs the report.
        conclusion: The specialist's conclusion.
        simulated: Marks the screening, and every page of its report, as simulated.
        takes: Where a stage was recorded more than once, the files of all its attempts by number. They are kept
            with the screening; `inputs` says which is assessed.

    Example:
        >>> inputs = {"supine": fscreen.StageInput(file="supine.txt")}
        >>> visit = fscreen.Visit(inputs=inputs, person=fscreen.Person(id="17"), simulated=True)
        >>> lab = fscreen.Lab("lab")
        >>> lab.result(lab.screen(visit).result).stages["supine"].state
        'FS1'
    """

    inputs: dict[Part, StageInput]
    person: Person = Field(default_factory=Person)
    date: Day | None = None
    group: str | None = None
    settings: Settings = Field(default_factory=Settings)
    specialist: str | None = None
    conclusion: str | None = None
    simulated: bool = False
    takes: dict[Part, dict[int, Path]] = Field(default_factory=dict, exclude=True)  # stored as originals

    def with_options(
        self,
        *,
        reading: Reading | None = None,
        from_s: float | None = None,
        to_s: float | None = None,
        settings: Settings | None = None,
    ) -> "Visit":
        """A copy with options that were given for a whole cohort.

        Args:
            reading: Replaces every stage's, if given.
            from_s: The start in seconds, for each stage that has no range of its own.
            to_s: The end in seconds, likewise.
            settings: Replaces the visit's, if given.
        """
        inputs = {}
        for part, given in self.inputs.items():
            span = {"from_s": from_s, "to_s": to_s} if given.from_s is None and given.to_s is None else {}
            inputs[part] = given.model_copy(update={"reading": reading or given.reading, **span})
        return self.model_copy(update={"inputs": inputs, "settings": settings or self.settings})
