"""Screening a folder or a roster: a PDF per person, a summary table and a group report."""

import hashlib
import time
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

from fscreen.errors import explanation
from fscreen.lab import Lab
from fscreen.lab.filing import file_screening
from norms.messages import Message, UserError, say
from norms.model import Model
from norms.sets import NormSet
from reports.wording import Language
from screening.archive import log, norm_sets, originals, people, screenings, settings
from screening.archive.journal import JournalEntry, JournalFilter
from screening.archive.recordings import Holder
from screening.results import Screening
from screening.roster import Failure, read_roster
from screening.support.files import drop_drafts, refuse_inputs, safe_name, write_file
from screening.support.folding import fold
from screening.support.workers import Progress, core_count, map_in_order
from screening.version import VERSION
from screening.visit import Visit

GROUP_REPORT, SUMMARY = "group", "summary"
_RECEIPTS = ".fscreen-progress"
_PEOPLE_WORTH_A_WORKER = 4


@dataclass(frozen=True)
class Outcome:
    """`screening` has no curves. It is None where nothing could be read or saved."""

    label: str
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

    @property
    def screenings(self) -> list[Screening]:
        return [outcome.screening for outcome in self.outcomes if outcome.screening]


class _Receipt(Model):
    """Written after a person's PDF, so that a second run can pass over them. One that does not parse is redone."""

    stamp: str
    key: int | None
    screening: Screening
    notes: tuple[Message, ...] = ()


@dataclass(frozen=True)
class _Plan:
    lab: Lab
    out: Path
    lang: Language
    norms: NormSet | None
    save: bool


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
    save: bool = True,
    jobs: int | None = None,
    progress: Progress = lambda done, total: None,
) -> BatchSummary:
    """Goes on after a bad file. Run again on the same `out`, it does only what is missing or has changed.

    `tidy` may reword what is reported. `group` is for the screenings to which the roster gives none.
    """
    started = time.time()
    roster = read_roster(folder_or_roster)
    refuse_inputs([folder_or_roster], out / f"{SUMMARY}.csv", out / f"{SUMMARY}.xlsx")
    write_file(out / _RECEIPTS / "version", VERSION.encode())  # an unwritable folder stops the batch before any work
    group = " ".join((group or "").split()) or None
    visits = [adjust(visit.model_copy(update={"group": visit.group or group})) for visit in roster.visits]
    plan, tasks = _Plan(lab, out, lang, norms, save), _tasks(visits)
    jobs = min(jobs, len(tasks)) if jobs else min(core_count(), len(tasks) // _PEOPLE_WORTH_A_WORKER)
    outcomes: list[Outcome] = []
    progress(0, len(roster.visits))
    for done in map_in_order(partial(_screen_person, plan), tasks, jobs=jobs):
        outcomes += done
        progress(len(outcomes), len(roster.visits))
    failures = [*roster.failures, *(failure for outcome in outcomes for failure in outcome.failures)]
    notes = [*roster.notes, *(Failure(outcome.label, note) for outcome in outcomes for note in outcome.notes)]
    summary = BatchSummary(outcomes, tidy(failures), tidy(roster.skipped), tidy(notes))
    _write_summaries(summary, out, lang)
    if save and summary.screenings:
        lab.log_export(say("selection.log_batch", count=len(summary.screenings)))
    for folder in (out, out / _RECEIPTS):
        drop_drafts(folder, older_than=started)
    return summary


def journal_entries(lab: Lab, outcomes: Sequence[Outcome]) -> list[JournalEntry]:
    """The screenings that a batch saved, as they stand at present, by name."""
    return lab.journal(JournalFilter(keys=tuple(done.key for done in outcomes if done.key), order="name"))


def _tasks(visits: Sequence[Visit]) -> list[list[tuple[Visit, str]]]:
    """A task per person: their visits by date, so that each report shows the earlier ones, with a file name each."""
    taken, by_person = {GROUP_REPORT}, defaultdict(list)
    for visit in visits:
        name = stem = safe_name(visit.person.id or "")
        copies = 1
        while fold(name) in taken:  # Windows does not tell letter cases apart
            copies += 1
            name = f"{stem} ({copies})"
        taken.add(fold(name))
        by_person[fold(visit.person.id or "")].append((visit, name))
    return [sorted(task, key=lambda entry: str(entry[0].date)) for task in by_person.values()]


def _screen_person(plan: _Plan, task: list[tuple[Visit, str]]) -> list[Outcome]:
    outcomes = []
    for visit, name in task:
        label = visit.person.id or name
        try:
            outcomes.append(_screen_visit(plan, visit, label, name))
        except Exception as error:  # whatever goes wrong with one person must not cost the others their reports
            outcomes.append(Outcome(label, failures=[Failure(label, explanation(error))]))
    return outcomes


def _screen_visit(plan: _Plan, visit: Visit, label: str, name: str) -> Outcome:
    from reports.pdf.person import person_report

    pdf, receipt_file = plan.out / f"{name}.pdf", plan.out / _RECEIPTS / f"{name}.json"
    with suppress(OSError, ValueError):
        receipt = _Receipt.model_validate_json(receipt_file.read_bytes())
        if receipt.stamp == _stamp(plan, visit) and pdf.is_file() and _is_current(plan, receipt):
            return _outcome(label, receipt, pdf, resumed=True)
    screening, norms = plan.lab.assess(visit, norms=plan.norms)
    if not screening.readable:
        return Outcome(label, failures=_failures(label, screening))
    notes = _questions(plan.lab, visit, screening) if plan.save else []
    filed = file_screening(plan.lab.archive, visit, screening, norms) if plan.save else None
    write_file(pdf, plan.lab.report(filed.result, lang=plan.lang) if filed else person_report(screening, plan.lang))
    key, brief = filed.screening if filed else None, (filed.assessed if filed else screening).without_curves()
    receipt = _Receipt(stamp=_stamp(plan, visit), key=key, screening=brief, notes=tuple(notes))
    write_file(receipt_file, receipt.model_dump_json().encode())
    return _outcome(label, receipt, pdf, resumed=False)


def _outcome(label: str, receipt: _Receipt, pdf: Path, *, resumed: bool) -> Outcome:
    failures = _failures(label, receipt.screening)
    return Outcome(label, receipt.screening, receipt.key, pdf, failures, resumed, list(receipt.notes))


def _questions(lab: Lab, visit: Visit, assessed: Screening) -> list[Message]:
    """Nobody is there to answer, so a new id that may be an old one misspelt is refused, and the rest is noted."""
    check = lab.check(visit, assessed)
    if other := check.like_id:  # filing would refuse it too; these words say what to do in a roster
        raise UserError("roster.alike_in_archive", id=assessed.person.id, person=other.label, other=other.id)
    return [*check.questions, *(_about_joining(lab, check.joins, visit, assessed) if check.joins else ())]


def _about_joining(lab: Lab, stored: Holder, visit: Visit, assessed: Screening) -> Iterator[Message]:
    """An old folder that is taken for the new one carries no date to contradict it."""
    if assessed.date != stored.date:
        yield say("roster.filed_earlier", key=stored.screening, day=log.day(stored.date))
    with lab.archive.reading() as db:
        old = screenings.get_visit(db, stored.screening).visit.group
    if old and visit.group and people.folded(old) != people.folded(visit.group):
        yield say("roster.regrouped", key=stored.screening, old=old, new=visit.group)


def _is_current(plan: _Plan, receipt: _Receipt) -> bool:
    """Not after a beat edit or a conclusion, nor once the screening was erased or an older backup restored."""
    if receipt.key is None:
        return True
    with suppress(UserError), plan.lab.archive.reading() as db:
        return screenings.results_of(db, receipt.key)[-1].summary == receipt.screening
    return False


def _stamp(plan: _Plan, visit: Visit) -> str:
    """Changes with anything that would change the report, and when the person has left the archive."""
    with plan.lab.archive.reading() as db:
        sets = [plan.norms] if plan.norms else norm_sets.in_use(db)
        known, lab_name = people.find(db, visit.person.id or ""), settings.lab_name(db)
    paths = [path for given in visit.inputs.values() for _, path in originals.files_of(given)]
    files = [(found.st_size, found.st_mtime_ns) for found in map(Path.stat, paths)]
    person = (known.key, known.person) if known else None
    facts = (VERSION, plan.lang, plan.save, plan.lab.archive.folder.resolve(), lab_name, sets, person, visit, files)
    return hashlib.sha256(ascii(facts).encode()).hexdigest()


def _failures(label: str, screening: Screening) -> list[Failure]:
    return [
        Failure(label, say("roster.stage_failed", stage=say(f"terms.{stage}"), cause=result.reason))
        for stage, result in screening.stages.items()
        if result.reason
    ]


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
