"""Assessing files from Python, without an archive."""

from datetime import date
from os import PathLike
from pathlib import Path

from norms.sets import NormSet
from norms.storage import BUILTIN_NAME, EARLIER_BUILTIN_NAMES, builtin_norms, read_norms
from reports.wording import Language
from screening.assess.caveats import person_caveats
from screening.assess.loading import load_recording
from screening.assess.stage import assess_stage
from screening.assess.whole_visit import assess_visit, recorded_on, refusal_for
from screening.protocol import STAGES, Part
from screening.results import Person, Screening, StageResult
from screening.support.files import write_file
from screening.visit import Settings, StageInput, Visit

File = str | PathLike[str]


def analyze(
    stage: File | StageInput,
    *,
    norms: NormSet | None = None,
    settings: Settings | None = None,
    person: Person | None = None,
) -> StageResult:
    """Assess one recording. Nothing is stored.

    Args:
        stage: A file of RR intervals, an ECG or a pulse wave; or a `StageInput`, to add a time range, a way to
            read the file, or manual edits.
        norms: The norms to classify on; by default the built-in, provisional ones.
        settings: How to assess; by default `Settings()`.
        person: A sex or an age outside the norms' group adds a warning, and a pacemaker withholds the class.
            A birth date gives the age on the day of the recording, or today where the file has no date.

    Returns:
        The result. A recording that cannot be classified is no error: `state` is None and `reason` says why.

    Raises:
        UserError: The file cannot be read, an edit does not fit its beats, or the birth date does not fit the day.

    Example:
        >>> rr_ms = fscreen.simulate_rr(mean_nn=900, sdnn=55, b1=0.5)
        >>> _ = Path("rest.txt").write_text("\\n".join(map(str, rr_ms)))
        >>> result = fscreen.analyze("rest.txt")
        >>> result.state, result.firm, round(result.indices["mean_nn"])
        ('FS1', True, 900)
    """
    given, norms = _as_input(stage), norms or builtin_norms()
    recording = load_recording(given.file, given.reading)
    day = recorded_on({"supine": (given, recording)}) or date.today()
    person = (person or Person()).on(day)
    result = assess_stage(
        recording, norms, settings, from_s=given.from_s, to_s=given.to_s, edits=given.edits, refusal=refusal_for(person)
    )
    return result.model_copy(update={"warnings": [*result.warnings, *person_caveats(person, norms)]})


def screen(
    supine: File | StageInput | None = None,
    pre: File | StageInput | None = None,
    post: File | StageInput | None = None,
    *,
    norms: NormSet | None = None,
    settings: Settings | None = None,
    person: Person | None = None,
) -> Screening:
    """Assess one person's three stages. Nothing is stored; `Lab.screen` files a screening in the archive.

    Args:
        supine: The recording at rest, lying down: a file or a `StageInput`.
        pre: The recording before the test.
        post: The recording after the test.
        norms: The norms to classify on; by default the built-in, provisional ones.
        settings: How to assess; by default `Settings()`.
        person: Whose screening it is. It is dated by the recordings, or today where they have no date.

    Returns:
        The screening. A stage that is absent or cannot be read has a `reason` in place of a class.

    Raises:
        UserError: Two stages are the same beats, or the birth date does not fit the day.

    Example:
        >>> screening = fscreen.screen("supine.txt", "pre.txt", person=fscreen.Person(sex="m", age=29))
        >>> [stage.state for stage in screening.stages.values()]
        ['FS1', 'FS4', None]
    """
    inputs: dict[Part, StageInput] = {
        stage: _as_input(given) for stage, given in zip(STAGES, (supine, pre, post), strict=True) if given is not None
    }
    visit = Visit(inputs=inputs, person=person or Person(), settings=settings or Settings())
    return assess_visit(visit, norms or builtin_norms())


def write_report(screening: Screening, file: File, *, lang: Language = "en", standard: bool = False) -> None:
    """Write a screening's report as a PDF.

    Args:
        screening: A whole result, from `screen` or `Lab.result`.
        file: Where to write. A file that is there is replaced, and missing folders are made.
        lang: "en" or "ru".
        standard: Add the page of whole-stage values that compare with other programs.

    Raises:
        UserError: The file cannot be written.

    Example:
        >>> fscreen.write_report(fscreen.screen("supine.txt", "pre.txt", "post.txt"), "report.pdf", lang="ru")
        >>> Path("report.pdf").read_bytes()[:4]
        b'%PDF'
    """
    from reports.pdf.person import person_report

    write_file(Path(file), person_report(screening, lang, standard=standard))


def write_corrected(result: StageResult, file: File) -> None:
    """Write a stage's corrected intervals, for other programs.

    Args:
        result: From `analyze`, or a stage of a whole screening.
        file: A name that ends in .csv, for times in seconds, intervals in ms, and marks of corrections and gaps;
            or in .txt, for one interval in ms a line, which cannot show a gap. A file that is there is replaced.

    Raises:
        UserError: The name has another ending, the result holds no intervals, or the file cannot be written.

    Example:
        >>> fscreen.write_corrected(fscreen.analyze("supine.txt"), "nn.csv")
        >>> "time_s,nn_ms,corrected,after_gap" in Path("nn.csv").read_text()
        True
    """
    from reports.corrected_series import series_bytes, series_ending

    write_file(Path(file), series_bytes(result, series_ending(Path(file))))


def load_norms(file: File | None = None) -> NormSet:
    """Load a norm set. Those that a lab keeps come from `Lab.norms`.

    Args:
        file: A set's JSON file, or the name of a built-in set; by default the current built-in one.

    Raises:
        UserError: The file cannot be read, is no norm set, or comes from a later version of fscreen.

    Example:
        >>> fscreen.load_norms().summary.provisional
        True
    """
    if file in (BUILTIN_NAME, *EARLIER_BUILTIN_NAMES):
        return builtin_norms(str(file))
    return builtin_norms() if file is None else read_norms(Path(file))


def _as_input(stage: File | StageInput) -> StageInput:
    return stage if isinstance(stage, StageInput) else StageInput(file=Path(stage))
