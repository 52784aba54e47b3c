"""Screening a folder or a roster: a PDF per person, a summary table and a group report."""

import hashlib
import time
from collections import Counter
from collections.abc import Callable, Collection, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import takewhile
from pathlib import Path
from typing import Literal, get_args

from fscreen.errors import explanation
from fscreen.lab import Lab, identity
from fscreen.lab.filing import file_screening
from fscreen.lab.import_plan import (
    Assessment,
    Entry,
    is_undated,
    plan_person,
    stage_failures,
    visits_by_person,
    without_details,
    worker_count,
)
from norms.messages import Message, UserError, say
from norms.model import Model
from norms.sets import NormSet
from reports.wording import Language
from screening.archive import log, norm_sets, originals, people, screenings, settings
from screening.archive.journal import JournalEntry, JournalFilter
from screening.results import Screening
from screening.roster import Failure, read_roster
from screening.support.files import drop_drafts, refuse_inputs, safe_name, write_file
from screening.support.folding import fold
from screening.support.workers import Progress, map_in_order
from screening.version import VERSION
from screening.visit import Day, Visit

Done = Literal["new", "unchanged", "changed", "left", "failed"]

GROUP_REPORT, SUMMARY = "group", "summary"
_RECEIPTS = ".fscreen-progress"


@dataclass(frozen=True)
class Outcome:
    """`screening` has no curves, and is as the archive holds it. It is None where there is none."""

    label: str
    status: Done
    screening: Screening | None = None
    key: int | None = None  # in the archive
    pdf: Path | None = None
    failures: list[Failure] = field(default_factory=list)
    resumed: bool = False
    notes: list[Message] = field(default_factory=list)


@dataclass(frozen=True)
class BatchSummary:
    outcomes: list[Outcome]
    failures: list[Failure]  # of rows, people and single stages
    skipped: list[Failure]
    notes: list[Failure] = field(default_factory=list)  # on what was done, and should be checked
    faulty_rows: int = 0  # they have no outcome
    not_reached: int = 0  # screenings that a stop left undone

    @property
    def screenings(self) -> list[Screening]:
        return [outcome.screening for outcome in self.outcomes if outcome.screening]

    @property
    def counts(self) -> dict[str, int]:
        found = Counter[str](outcome.status for outcome in self.outcomes) + Counter(failed=self.faulty_rows)
        return {status: found[status] for status in get_args(Done)}


class _Receipt(Model):
    """Written after a person's PDF, so that a second run can pass over them. One that does not parse is redone."""

    stamp: str
    key: int | None
    screening: Screening
    notes: tuple[Message, ...] = ()


@dataclass(frozen=True)
class _Run:
    lab: Lab
    out: Path
    lang: Language
    norms: NormSet | None
    save: bool
    date: Day | None
    update: bool | Collection[str]
    leave: Collection[str]


def run_batch(
    lab: Lab,
    folder_or_roster: Path,
    out: Path,
    *,
    lang: Language = "en",
    norms: NormSet | None = None,
    adjust: Callable[[Visit], Visit] = lambda visit: visit,
    tidy: Callable[[list[Failure]], list[Failure]] = lambda found: found,
    group: str | None = None,
    date: Day | None = None,
    columns: Mapping[str, str] | None = None,
    update: bool | Collection[str] = False,
    leave: Collection[str] = (),
    save: bool = True,
    exported: bool = True,
    jobs: int | None = None,
    progress: Progress = lambda done, total: None,
) -> BatchSummary:
    """Files what `plan_import` calls new, and goes on after a bad file. What is stored changes only with `update`.

    Run again on the same `out`, it does only what is missing or has changed.

    Args:
        tidy: May reword what is reported.
        group: For the screenings to which the roster gives none.
        date: For the new screenings whose day nothing tells; without it they are dated today, with a note.
        columns: The fields of the roster's columns, by heading, where they are not known.
        update: Apply the differences: all, or those of the entries with these tokens.
        leave: The tokens of new entries that are not to be filed.
        exported: False where `out` is a scratch folder, so that the log has no export.
        progress: Stops the batch by raising UserError. Those under way are then finished, and counted.
    """
    started = time.time()
    roster = read_roster(folder_or_roster, columns)
    refuse_inputs([folder_or_roster], out / f"{SUMMARY}.csv", out / f"{SUMMARY}.xlsx")
    write_file(out / _RECEIPTS / "version", VERSION.encode())  # an unwritable folder stops the batch before any work
    run, tasks = _Run(lab, out, lang, norms, save, date, update, leave), _named(visits_by_person(roster, adjust, group))
    outcomes = _work_through(run, tasks, worker_count(jobs, len(tasks)), progress)
    failures = [*roster.failures, *(failure for outcome in outcomes for failure in outcome.failures)]
    notes = [*roster.notes, *(Failure(outcome.label, note) for outcome in outcomes for note in outcome.notes)]
    undone = len(roster.visits) - len(outcomes)
    summary = BatchSummary(outcomes, tidy(failures), tidy(roster.skipped), tidy(notes), len(roster.failures), undone)
    summary = write_reports(lab, summary, out, lang, exported=exported)
    for folder in (out, out / _RECEIPTS):
        drop_drafts(folder, older_than=started)
    return summary


def write_reports(lab: Lab, summary: BatchSummary, out: Path, lang: Language, *, exported: bool = True) -> BatchSummary:
    """The tables, and each PDF that `out` lacks or has outdated: filing one screening may renew another's report."""
    summary = replace(summary, outcomes=[_brought_up(lab, outcome, out, lang) for outcome in summary.outcomes])
    _write_summaries(summary, out, lang)
    if exported and summary.screenings:
        lab.log_export(say("selection.log_batch", count=len(summary.screenings)))
    return summary


def journal_entries(lab: Lab, outcomes: Sequence[Outcome]) -> list[JournalEntry]:
    """The screenings that a batch saved, as they stand at present, by name."""
    return lab.journal(JournalFilter(keys=tuple(done.key for done in outcomes if done.key), order="name"))


def _brought_up(lab: Lab, outcome: Outcome, out: Path, lang: Language) -> Outcome:
    if not (outcome.key and outcome.pdf):
        return outcome
    current, pdf = lab.current(outcome.key), out / outcome.pdf.name
    if current.summary != outcome.screening or not pdf.is_file():
        write_file(pdf, lab.report(current.key, lang=lang))
    return replace(outcome, screening=current.summary, pdf=pdf)


def _named(by_person: list[list[Visit]]) -> list[list[tuple[Visit, str]]]:
    """With a file name each."""
    taken = {GROUP_REPORT}

    def name_for(visit: Visit) -> str:
        name = stem = safe_name(visit.person.id or "")
        copies = 1
        while fold(name) in taken:  # Windows does not tell letter cases apart
            copies += 1
            name = f"{stem} ({copies})"
        taken.add(fold(name))
        return name

    return [[(visit, name_for(visit)) for visit in visits] for visits in by_person]


def _work_through(run: _Run, tasks: list[list[tuple[Visit, str]]], jobs: int, progress: Progress) -> list[Outcome]:
    """A stop hands out no more people, but waits for those that the workers have, since they get stored."""
    outcomes: list[Outcome] = []
    total, stopped = sum(map(len, tasks)), False
    progress(0, total)
    handed_out = takewhile(lambda _: not stopped, tasks)
    for done in map_in_order(partial(_screen_person, run), handed_out, jobs=jobs):
        outcomes += done
        try:
            progress(len(outcomes), total)
        except UserError:
            stopped = True
    return outcomes


def _screen_person(run: _Run, task: list[tuple[Visit, str]]) -> list[Outcome]:
    resumed = [_resumed(run, visit, name) for visit, name in task]
    if all(resumed):
        return list(filter(None, resumed))
    if not run.save:
        return [done or _unsaved(run, *named) for named, done in zip(task, resumed, strict=True)]
    planned = plan_person(run.lab, [visit for visit, _ in task], run.norms, run.date)
    return [_follow(run, *named, *plan) for named, plan in zip(task, planned, strict=True)]


def _resumed(run: _Run, visit: Visit, name: str) -> Outcome | None:
    pdf, label = run.out / f"{name}.pdf", visit.person.id or name
    with suppress(OSError, ValueError, UserError):
        receipt = _Receipt.model_validate_json((run.out / _RECEIPTS / f"{name}.json").read_bytes())
        if receipt.stamp == _stamp(run, visit) and pdf.is_file() and _is_current(run, receipt):
            failures = _failures(label, receipt.screening)
            return Outcome(label, "unchanged", receipt.screening, receipt.key, pdf, failures, True, [*receipt.notes])
    return None


def _unsaved(run: _Run, visit: Visit, name: str) -> Outcome:
    from reports.pdf.person import person_report

    label, pdf = visit.person.id or name, run.out / f"{name}.pdf"
    try:
        screening = run.lab.assess(visit, norms=run.norms)[0]
        undated = screening.readable and is_undated(visit, screening)
        if undated and run.date:
            screening = run.lab.assess(visit.model_copy(update={"date": run.date}), norms=run.norms)[0]
        if not screening.readable:
            return Outcome(label, "failed", failures=_failures(label, screening))
        write_file(pdf, person_report(screening, run.lang))
        notes = [_dated_today(screening)] if undated and not run.date else []
        outcome = Outcome(label, "new", screening.without_curves(), None, pdf, _failures(label, screening), notes=notes)
        _write_receipt(run, visit, name, outcome)
    except Exception as error:  # whatever goes wrong with one person must not cost the others their reports
        return Outcome(label, "failed", failures=[Failure(label, explanation(error))])
    return outcome


def _follow(run: _Run, given: Visit, name: str, entry: Entry, assessment: Assessment | None) -> Outcome:
    """The status is set as soon as the archive is written, so a PDF that fails afterwards does not falsify it."""
    label = entry.label
    if entry.status == "failed" or assessment is None:
        return Outcome(label, "failed", failures=[Failure(label, cause) for cause in entry.failures])
    if entry.status == "new" and entry.token in run.leave:
        return Outcome(label, "left", notes=[say("batch.not_filed")])
    applies = run.update if isinstance(run.update, bool) else entry.token in run.update
    outcome = Outcome(label, "failed")
    try:
        outcome = _store(run, entry, assessment, applies=applies)
        current, pdf = run.lab.current(outcome.key or 0), run.out / f"{name}.pdf"
        outcome = replace(outcome, screening=current.summary, failures=_failures(label, current.summary))
        write_file(pdf, run.lab.report(current.key, lang=run.lang))
        outcome = replace(outcome, pdf=pdf)
        if applies or not entry.differences:  # else the next run must say so again
            _write_receipt(run, given, name, replace(outcome, notes=entry.notes))
    except Exception as error:  # whatever goes wrong with one person must not cost the others their reports
        return replace(outcome, failures=[*outcome.failures, Failure(label, explanation(error))])
    return outcome


def _store(run: _Run, entry: Entry, assessment: Assessment, *, applies: bool) -> Outcome:
    notes = list(entry.notes)
    if entry.differences:
        notes.append(say("batch.applied" if applies else "batch.left", changes=entry.differences))
    if entry.additions:
        notes.append(say("batch.applied", changes=entry.additions))
    if entry.key and not (entry.differences and applies):
        return Outcome(entry.label, "left" if entry.differences else "unchanged", key=entry.key, notes=notes)
    visit = entry.visit if applies else without_details(entry.visit, entry.held_back)
    assessed, norms = assessment
    with run.lab.archive.reading() as db:
        person = identity.completed(db, visit.person).on(assessed.date)
    if person != assessed.person or visit.date not in (None, assessed.date):
        assessed, norms = run.lab.assess(visit, norms=run.norms)
    redate = bool(entry.key and visit.date)
    filed = file_screening(run.lab.archive, visit, assessed, norms, redate=redate, norms_named=bool(run.norms))
    if entry.undated:
        notes.append(_dated_today(assessed))
    return Outcome(entry.label, "new" if filed.new else "changed", key=filed.screening, notes=notes)


def _dated_today(screening: Screening) -> Message:
    return say("batch.dated_today", day=log.day(screening.date))


def _write_receipt(run: _Run, visit: Visit, name: str, outcome: Outcome) -> None:
    assert outcome.screening
    receipt = _Receipt(stamp=_stamp(run, visit), key=outcome.key, screening=outcome.screening, notes=(*outcome.notes,))
    write_file(run.out / _RECEIPTS / f"{name}.json", receipt.model_dump_json().encode())


def _is_current(run: _Run, receipt: _Receipt) -> bool:
    """Not after a beat edit or a conclusion, nor once the screening was erased or an older backup restored."""
    if receipt.key is None:
        return True
    with suppress(UserError), run.lab.archive.reading() as db:
        return screenings.results_of(db, receipt.key)[-1].summary == receipt.screening
    return False


def _stamp(run: _Run, visit: Visit) -> str:
    """Changes with anything that would change the report, and when the person has left the archive."""
    with run.lab.archive.reading() as db:
        sets = [run.norms] if run.norms else norm_sets.in_use(db)
        known, lab_name = people.find(db, visit.person.id or ""), settings.lab_name(db)
    paths = [path for given in visit.inputs.values() for _, path in originals.files_of(given)]
    files = [(found.st_size, found.st_mtime_ns) for found in map(Path.stat, paths)]
    person = (known.key, known.person) if known else None
    facts = (
        VERSION,
        run.lang,
        run.save,
        run.date,
        run.lab.archive.folder.resolve(),
        lab_name,
        sets,
        person,
        visit,
        files,
    )
    return hashlib.sha256(ascii(facts).encode()).hexdigest()


def _failures(label: str, screening: Screening) -> list[Failure]:
    return [Failure(label, cause) for cause in stage_failures(screening)]


def _write_summaries(summary: BatchSummary, out: Path, lang: Language) -> None:
    from reports.pdf.group import group_report
    from reports.screening_table import failure_rows, screening_rows
    from reports.tables import csv_bytes, xlsx_bytes
    from reports.wording import text

    rows = screening_rows(summary.screenings, lang)
    failures = failure_rows([*summary.failures, *summary.skipped, *summary.notes], lang)
    write_file(out / f"{SUMMARY}.csv", csv_bytes(rows, lang=lang))
    sheets = {text("tables.screenings", lang): rows, text("tables.failures", lang): failures}
    write_file(out / f"{SUMMARY}.xlsx", xlsx_bytes(sheets))
    write_file(out / f"{GROUP_REPORT}.pdf", group_report(summary.screenings, summary.failures, lang))
