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
    file: Path
    name: str | None = None  # what to call the file, where `file` is a temporary copy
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
        return printable(self.name or str(self.file))

    @property
    def span(self) -> tuple[float, float]:
        return self.from_s or 0.0, inf if self.to_s is None else self.to_s


class Settings(Model):
    """How to assess. Without `window`, the longest length that the data support is taken."""

    window: int | None = None
    clean: bool = True
    stationarity: StationarityTest = "runs"
    coupling: CouplingOptions = Field(default_factory=CouplingOptions)
    detrend_lambda: float | None = Field(default=None, ge=1, le=100_000)  # smoothness priors, for the standard values

    def model_post_init(self, _context: object, /) -> None:
        if self.window not in (None, *WINDOW_LENGTHS):
            raise UsageError("assess.bad_window", window=self.window, lengths=WINDOW_LENGTHS)


class Visit(Model):
    """All that goes into a screening, except the norms. Without `date`, that of the recordings is taken, else today."""

    inputs: dict[Part, StageInput]
    person: Person = Field(default_factory=Person)
    date: Day | None = None
    group: str | None = None
    settings: Settings = Field(default_factory=Settings)
    specialist: str | None = None
    conclusion: str | None = None
    simulated: bool = False

    def with_options(
        self,
        *,
        reading: Reading | None = None,
        from_s: float | None = None,
        to_s: float | None = None,
        settings: Settings | None = None,
    ) -> "Visit":
        """With options that were given for a whole cohort. A stage that has its own range keeps it."""
        inputs = {}
        for part, given in self.inputs.items():
            span = {"from_s": from_s, "to_s": to_s} if given.from_s is None and given.to_s is None else {}
            inputs[part] = given.model_copy(update={"reading": reading or given.reading, **span})
        return self.model_copy(update={"inputs": inputs, "settings": settings or self.settings})
