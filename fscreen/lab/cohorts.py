"""Building, comparing and importing norms, and the study: the one way for the command line and the pages."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path

from fscreen.lab import Lab
from fscreen.lab.cohort_measuring import measure_archive, measure_visits
from fscreen.lab.forecast import forecast_use, is_outdated
from fscreen.lab.norm_sets import add_set, is_name_taken, present_choice, ways_to_use
from norms.building import checked_cuts, checked_name
from norms.messages import UsageError, UserError, say
from norms.sets import CLASS_LENGTHS, Group, NormSet, Origin
from norms.states import Factor
from norms.storage import read_norms
from norms.typed_table import parse_table
from reports.wording import Language
from screening.assess.norm_choice import NormChoice
from screening.cohort.comparison import Comparison, compare_sets
from screening.cohort.members import Cohort, LeftOut, TooFewPeople
from screening.cohort.reference import Build, build_reference
from screening.cohort.selection import Selection, select
from screening.cohort.study import Study, study_cohort
from screening.recording import Reading
from screening.support.workers import Progress
from screening.version import VERSION
from screening.visit import Settings

__all__ = [
    "Build",
    "CohortSource",
    "Comparison",
    "Selection",
    "Study",
    "build_norms",
    "compare_norms",
    "import_norms",
    "norms_pdf",
    "run_study",
    "still_true",
    "study_pdf",
    "study_xlsx",
]


@dataclass(frozen=True)
class CohortSource:
    """A folder or a roster and how to read its files; without `path`, the lab's archive. All cores work by default."""

    path: Path | None = None
    selection: Selection = field(default_factory=Selection)
    reading: Reading | None = None
    from_s: float | None = None
    to_s: float | None = None
    settings: Settings = field(default_factory=Settings)
    jobs: int | None = None


def build_norms(
    lab: Lab,
    name: str,
    source: CohortSource | None = None,
    *,
    cut_percentiles: Mapping[Factor, float] | None = None,
    store: bool = True,
    progress: Progress | None = None,
) -> Build:
    """Build a set and keep it in the archive. It is not put in use."""
    source, name, cuts = source or CohortSource(), checked_name(name), checked_cuts(cut_percentiles)
    if store and is_name_taken(lab, name):  # said before the long wait, not after it
        raise UserError("normsets.name_taken", name=name)
    in_use = present_choice(lab)
    cohort = select(_measure(lab, source, progress), source.selection)
    build = build_reference(cohort, source.selection, name=name, in_use=in_use, cut_percentiles=cuts)
    build = build.model_copy(update={"comparison": _with_forecasts(lab, build.comparison, source, progress)})
    if store:
        add_set(lab, build.norms)
    return build


def compare_norms(
    lab: Lab,
    new: str,
    *,
    old: str | None = None,
    source: CohortSource | None = None,
    window: int | None = None,
    progress: Progress | None = None,
) -> Comparison:
    """Sets go by name or file; without `old`, those in use. Every screening counts, not only one a person."""
    if window not in (None, *CLASS_LENGTHS):
        raise UsageError("assess.bad_window", window=window, lengths=CLASS_LENGTHS)
    old_sets, new_set = _sets(lab, old).only(window), lab.norms(new).only(window)
    source = source or CohortSource()
    cohort = select(_measure(lab, source, progress), source.selection, every_screening=True)
    comparison = compare_sets(cohort, old_sets, new_set)
    if source.path and not comparison.people:  # an empty archive still leaves the cuts to compare
        raise TooFewPeople(say("cohort.nobody", file=source.path), comparison.left_out)
    whole_archive = CohortSource(selection=Selection(simulated=source.selection.simulated), jobs=source.jobs)
    if old is None and window is None and source == whole_archive:
        return _with_forecasts(lab, comparison, source, progress)
    return comparison


def still_true(lab: Lab, found: Build | Comparison) -> Build | Comparison:
    """Findings that were kept for a while lose their forecasts once the sets in use or the screenings change."""
    if isinstance(found, Build):
        return found.model_copy(update={"comparison": still_true(lab, found.comparison)})
    outdated = any(is_outdated(lab, forecast) for forecast in found.forecasts[:1])
    return found.model_copy(update={"forecasts": []}) if outdated else found


def run_study(
    lab: Lab, source: CohortSource | None = None, *, norms: str | None = None, progress: Progress | None = None
) -> Study:
    sets, source = _sets(lab, norms), source or CohortSource()
    measured = _measure(lab, source, progress)
    with_repeats = select(measured, source.selection, every_screening=True)
    return study_cohort(select(measured, source.selection), sets, with_repeats)


def import_norms(
    lab: Lab,
    file: Path,
    *,
    name: str | None = None,
    group: Group | None = None,
    cut_percentiles: Mapping[Factor, float] | None = None,
) -> NormSet:
    """Keep an exported set (.json), or a typed table of band edges (CSV or xlsx). It is not put in use."""
    if norms := _exported_set(file):
        if cut_percentiles or group not in (None, Group()):
            raise UsageError("cohort.only_for_tables", file=file)
        norms = norms.model_copy(update={"name": checked_name(norms.name if name is None else name)})
    else:
        norms = parse_table(
            _table_rows(file),
            file=str(file),
            name=file.stem if name is None else name,
            origin=Origin(kind="table", created=date.today(), product_version=VERSION),
            group=group,
            cut_percentiles=cut_percentiles,
        )
    add_set(lab, norms)
    return norms


def norms_pdf(result: Build | Comparison | NormSet, lang: Language = "en", *, lab: Lab | None = None) -> bytes:
    """Distributions, cuts with their intervals, and who would change class; for a build, its checks too.

    Findings name people, so with `lab` they are logged as an export.
    """
    from reports.pdf.norms_report import norms_report

    pdf = norms_report(result, lang, lab=lab.name() if lab else None)
    if lab and not isinstance(result, NormSet):
        name = result.norms.name if isinstance(result, Build) else result.new.name
        lab.log_export(say("forecast.export_findings", name=name))
    return pdf


def study_pdf(study: Study, lang: Language = "en", *, lab: Lab | None = None) -> bytes:
    from reports.pdf.study import study_report

    pdf = study_report(study, lang, lab=lab.name() if lab else None)
    if lab:
        lab.log_export(say("forecast.export_study", kind="PDF"))
    return pdf


def study_xlsx(study: Study, lang: Language = "en", *, lab: Lab) -> bytes:
    from reports.cohort_workbook import study_workbook

    workbook = study_workbook(study, lang)
    lab.log_export(say("forecast.export_study", kind="xlsx"))
    return workbook


def _with_forecasts(lab: Lab, comparison: Comparison, source: CohortSource, progress: Progress | None) -> Comparison:
    new, simulated = comparison.new, source.selection.simulated
    forecasts = [
        forecast_use(lab, [new], alongside=alongside, simulated=simulated, jobs=source.jobs, progress=progress)
        for alongside in ways_to_use(present_choice(lab), new)
    ]
    return comparison.model_copy(update={"forecasts": forecasts})


def _exported_set(file: Path) -> NormSet | None:
    """None for a file that may be a table."""
    try:
        return read_norms(file)
    except UserError as error:
        if error.message.key == "normsets.not_a_set" and file.suffix.lower() != ".json":
            return None
        raise


def _table_rows(file: Path) -> list[list[str]]:
    from screening.formats.rows import read_rows

    try:
        return read_rows(file)
    except UserError as error:
        if error.message.key in ("formats.unknown", "formats.foreign"):  # their advice is about recordings
            raise UserError("cohort.neither_set_nor_table", file=file) from error
        raise


def _measure(lab: Lab, source: CohortSource, progress: Progress | None) -> Cohort:
    if source.path is not None:
        return _measure_files(lab, source.path, source, progress)
    if source.reading not in (None, Reading()) or (source.from_s, source.to_s) != (None, None):
        raise UsageError("cohort.reading_needs_files")
    return measure_archive(lab.archive, source.selection, settings=source.settings, jobs=source.jobs, progress=progress)


def _measure_files(lab: Lab, path: Path, source: CohortSource, progress: Progress | None) -> Cohort:
    from screening.roster import read_roster

    roster = read_roster(path)
    visits = [
        visit.with_options(reading=source.reading, from_s=source.from_s, to_s=source.to_s, settings=source.settings)
        for visit in roster.visits
    ]
    measured = measure_visits(
        visits, source.selection, lab_folder=lab.archive.folder, jobs=source.jobs, progress=progress
    )
    failures = [LeftOut(id=failure.label, reason=failure.message) for failure in (*roster.failures, *roster.skipped)]
    return Cohort(measured.members, [*failures, *measured.left_out])


def _sets(lab: Lab, name_or_file: str | None) -> NormChoice:
    return NormChoice((lab.norms(name_or_file),)) if name_or_file else present_choice(lab)
