"""Assessing files from Python, without an archive."""

from os import PathLike
from pathlib import Path

from fscreen.errors import worded
from norms.sets import NormSet
from norms.storage import BUILTIN_NAME, EARLIER_BUILTIN_NAMES, builtin_norms, read_norms
from reports.wording import Language
from screening.assess.caveats import person_caveats
from screening.assess.loading import load_recording
from screening.assess.stage import assess_stage
from screening.assess.whole_visit import assess_visit, refusal_for
from screening.protocol import STAGES, Part
from screening.results import Person, Screening, StageResult
from screening.support.files import write_file
from screening.visit import Settings, StageInput, Visit

File = str | PathLike[str]


@worded()
def analyze(
    stage: File | StageInput,
    *,
    norms: NormSet | None = None,
    settings: Settings | None = None,
    person: Person | None = None,
) -> StageResult:
    """Assess one recording, by default on the built-in norms. A file that cannot be read raises UserError."""
    given, norms = _as_input(stage), norms or builtin_norms()
    recording = load_recording(given.file, given.reading)
    person = person or Person()
    result = assess_stage(
        recording, norms, settings, from_s=given.from_s, to_s=given.to_s, edits=given.edits, refusal=refusal_for(person)
    )
    return result.model_copy(update={"warnings": [*result.warnings, *person_caveats(person, norms)]})


@worded()
def screen(
    supine: File | StageInput | None = None,
    pre: File | StageInput | None = None,
    post: File | StageInput | None = None,
    *,
    norms: NormSet | None = None,
    settings: Settings | None = None,
    person: Person | None = None,
) -> Screening:
    """Assess the three stages. One that is absent or cannot be read gets a reason in place of a class."""
    inputs: dict[Part, StageInput] = {
        stage: _as_input(given) for stage, given in zip(STAGES, (supine, pre, post), strict=True) if given is not None
    }
    visit = Visit(inputs=inputs, person=person or Person(), settings=settings or Settings())
    return assess_visit(visit, norms or builtin_norms())


@worded()
def write_report(screening: Screening, file: File, *, lang: Language = "en", standard: bool = False) -> None:
    """`standard` adds the page of whole-stage values that compare with other programs."""
    from reports.pdf.person import person_report

    write_file(Path(file), person_report(screening, lang, standard=standard))


@worded()
def write_corrected(result: StageResult, file: File) -> None:
    """The corrected intervals: .csv with times and marks, or .txt with one interval a line, which shows no gaps."""
    from reports.corrected_series import series_bytes, series_ending

    write_file(Path(file), series_bytes(result, series_ending(Path(file))))


@worded()
def load_norms(file: File | None = None) -> NormSet:
    """A norm set from its JSON file, a provisional built-in one by its name, or the current built-in one."""
    if file in (BUILTIN_NAME, *EARLIER_BUILTIN_NAMES):
        return builtin_norms(str(file))
    return builtin_norms() if file is None else read_norms(Path(file))


def _as_input(stage: File | StageInput) -> StageInput:
    return stage if isinstance(stage, StageInput) else StageInput(file=Path(stage))
