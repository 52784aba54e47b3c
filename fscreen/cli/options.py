"""The groups of options that several commands share."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

from fscreen.cli.framework import option
from fscreen.cli.output import warn
from norms.messages import UsageError, say
from reports.wording import Language, default_language, text

if TYPE_CHECKING:
    from fscreen.lab import Lab
    from norms.sets import NormSet
    from screening.protocol import Part
    from screening.recording import Reading
    from screening.visit import Settings, StageInput

AsJson = Annotated[bool, option("cli.json", "--json")]
NormsName = Annotated[str | None, option("cli.norms", "--norms", metavar="NAME_OR_FILE")]
SexOption = Annotated[Literal["m", "f"] | None, option("cli.sex", "--sex", case_sensitive=False)]
AgeOption = Annotated[int | None, option("cli.age", "--age", min=0, max=120, metavar="N")]
NameOption = Annotated[str | None, option("cli.name", "--name")]
BirthDateOption = Annotated[str | None, option("cli.birth_date", "--birth-date", metavar="DATE")]
JobsOption = Annotated[int | None, option("cli.jobs", "--jobs", metavar="N", min=1, max=32)]
OnlyWindow = Annotated[int | None, option("cli.only_window", "--window", metavar="N")]
PdfOption = Annotated[Path | None, option("cli.pdf", "--pdf", metavar="OUT")]


@dataclass(frozen=True)
class Common:
    language: Annotated[Language | None, option("cli.lang", "--lang", case_sensitive=False)] = None
    folder: Annotated[Path | None, option("cli.lab", "--lab", metavar="DIR")] = None

    @property
    def lang(self) -> Language:
        return self.language or default_language()

    @property
    def lab(self) -> "Lab":
        from fscreen.lab import Lab

        return Lab(self.folder)

    def named_norms(self, name_or_file: str | None) -> "NormSet | None":
        """None leaves the choice to the lab's sets in use."""
        return self.lab.norms(name_or_file) if name_or_file else None


@dataclass(frozen=True)
class ReadingOptions:
    from_s: Annotated[float | None, option("cli.from", "--from", metavar="SECONDS")] = None
    to_s: Annotated[float | None, option("cli.to", "--to", metavar="SECONDS")] = None
    channel: Annotated[str | None, option("cli.channel", "--channel", metavar="NAME")] = None
    signal: Annotated[Literal["ecg", "ppg"] | None, option("cli.signal", "--signal", case_sensitive=False)] = None
    rate: Annotated[float | None, option("cli.rate", "--rate", metavar="HZ")] = None
    unit: Annotated[Literal["ms", "s"] | None, option("cli.unit", "--unit", case_sensitive=False)] = None
    optical: Annotated[bool, option("cli.optical", "--optical")] = False
    resp: Annotated[str | None, option("cli.resp", "--resp", metavar="NAME")] = None
    resp_file: Annotated[str | None, option("cli.resp_file", "--resp-file", metavar="FILE")] = None
    resp_rate: Annotated[float | None, option("cli.resp_rate", "--resp-rate", metavar="HZ")] = None

    def __post_init__(self) -> None:
        _check_positive({"--rate": self.rate, "--resp-rate": self.resp_rate, "--to": self.to_s})
        if self.from_s is not None and not 0 <= self.from_s < (self.to_s or math.inf):
            raise UsageError("cli.bad_from")

    @property
    def reading(self) -> "Reading":
        from screening.recording import Reading

        return Reading(**{name: getattr(self, name) for name in Reading.model_fields})

    def of(self, file: Path) -> "StageInput":
        from screening.visit import StageInput

        return StageInput(file=file, reading=self.reading, from_s=self.from_s, to_s=self.to_s)


@dataclass(frozen=True)
class AnalysisOptions:
    window: Annotated[int | None, option("cli.window", "--window", metavar="N")] = None
    no_clean: Annotated[bool, option("cli.no_clean", "--no-clean")] = False
    stationarity: Annotated[Literal["runs", "spearman"], option("cli.stationarity", "--stationarity")] = "runs"
    flip_resp: Annotated[bool, option("cli.flip_resp", "--flip-resp")] = False
    pr_ms: Annotated[float | None, option("cli.pr_ms", "--pr-ms", metavar="MS", min=50, max=400)] = None
    detrend: Annotated[
        float | None, option("context.detrend_option", "--detrend", metavar="LAMBDA", min=1, max=100_000)
    ] = None

    def __post_init__(self) -> None:
        _check_positive({"--pr-ms": self.pr_ms, "--detrend": self.detrend})

    @property
    def settings(self) -> "Settings":
        from screening.coupling.results import CouplingOptions
        from screening.visit import Settings

        coupling = CouplingOptions(flip_respiration=self.flip_resp, pr_ms=self.pr_ms)
        return Settings(
            window=self.window,
            clean=not self.no_clean,
            stationarity=self.stationarity,
            coupling=coupling,
            detrend_lambda=self.detrend,
        )


def warn_of_short_ranges(inputs: "Mapping[Part, StageInput]", lang: Language) -> None:
    from screening.support.typed_values import short_range

    for part, given in inputs.items():
        if doubt := short_range(given.from_s, given.to_s):
            warn(text("drafts.of_stage", lang, stage=say(f"terms.{part}"), said=doubt))


def _check_positive(values: dict[str, float | None]) -> None:
    for flag, value in values.items():
        if value is not None and not 0 < value < math.inf:
            raise UsageError("cli.not_positive", flag=flag, value=value)
