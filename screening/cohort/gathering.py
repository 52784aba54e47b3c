"""A cohort from a roster's visits or from the archive: what is not remembered is measured, on all cores."""

import hashlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import partial
from operator import call
from pathlib import Path

from norms.messages import Message, UserError, say
from screening.archive import originals, people, screenings
from screening.archive.database import Archive, Connection
from screening.archive.filing import stored_visit
from screening.cohort.measuring import Measured, measure_files
from screening.cohort.members import Cohort, LeftOut, Member
from screening.cohort.remembered import Remembered, checksum_of, inputs_checksum
from screening.cohort.selection import Selection
from screening.results import Person
from screening.support.workers import Progress, core_count, map_in_order
from screening.visit import Settings, Visit

# Any other fault, such as a full disk or a busy archive, must not thin out a set that can never change.
_FAULTS_OF_ONE_SCREENING = ("archive.original_damaged", "archive.no_screening", "archive.screening_damaged")
_READ_AT_ONCE = 200  # screenings; a longer read would keep others from saving
_SCREENINGS_PER_WORKER = 8  # fewer are done sooner than a process starts


@dataclass(frozen=True)
class _Task:
    visit: Visit
    slot: str
    checksum: Callable[[], str | None]  # of its inputs as they are now; None where a file cannot be read
    measure: Callable[[], Measured]


def measure_visits(
    visits: Sequence[Visit],
    selection: Selection,
    *,
    lab_folder: Path | None = None,
    jobs: int | None = None,
    progress: Progress | None = None,
) -> Cohort:
    """The measurements are remembered in `lab_folder`, if there is one."""
    tasks = [
        _Task(
            visit,
            checksum_of([given.file.parts[-2:] for given in visit.inputs.values()], visit.person.id),
            partial(_files_checksum, visit),
            partial(measure_files, visit),
        )
        for visit in visits
    ]
    return _gather(tasks, selection, Remembered(lab_folder, "files") if lab_folder else None, jobs, progress)


def measure_archive(
    archive: Archive,
    selection: Selection,
    *,
    settings: Settings,
    jobs: int | None = None,
    progress: Progress | None = None,
) -> Cohort:
    """From the originals and their manual edits. No stored result is read: it holds one window length only.

    A screening that was saved without automatic correction is measured without it here too.
    """
    with archive.reading() as db:
        known = {record.key: record.person for record in people.search(db)}
        stored = db.execute("SELECT key, person FROM screenings ORDER BY date, key").fetchall()
    tasks, damaged = [], []
    for start in range(0, len(stored), _READ_AT_ONCE):
        with archive.reading() as db:
            for screening, person in stored[start : start + _READ_AT_ONCE]:
                try:
                    tasks.append(_stored_task(archive, db, screening, known[person], settings))
                except UserError as error:
                    damaged.append(LeftOut(id=known[person].id or "", reason=error.message))
    cohort = _gather(tasks, selection, Remembered(archive.folder, "archive") if tasks else None, jobs, progress)
    return Cohort(cohort.members, [*damaged, *cohort.left_out])


def _gather(
    tasks: Sequence[_Task], selection: Selection, kept: Remembered | None, jobs: int | None, progress: Progress | None
) -> Cohort:
    refusals = [selection.refusal(t.visit.person, t.visit.date, simulated=t.visit.simulated) for t in tasks]
    wanted = [place for place, refusal in enumerate(refusals) if refusal is None]
    checksums = {place: tasks[place].checksum() for place in wanted} if kept else {}
    measured = {place: found for place in wanted if kept and (found := kept.get(tasks[place].slot, checksums[place]))}
    missing = [place for place in wanted if place not in measured]
    jobs = min(jobs or len(missing) // _SCREENINGS_PER_WORKER, core_count(), len(missing))
    try:
        outcomes = map_in_order(call, [tasks[place].measure for place in missing], jobs=jobs)
        for count, (place, found) in enumerate(zip(missing, outcomes, strict=True), 1):
            measured[place], task = found, tasks[place]
            # A file that changed while it was measured is not the one that the checksum stands for.
            if kept and found.lasting and (checksum := checksums[place]) and checksum == task.checksum():
                kept.put(task.slot, checksum, found)
            if progress:
                progress(len(tasks) - len(missing) + count, len(tasks))
    finally:
        if kept:
            kept.save()
    if progress and tasks and not missing:
        progress(len(tasks), len(tasks))
    cohorts = [
        _refused(task.visit, refusal) if refusal else _admitted(task.visit, measured[place], selection)
        for place, (task, refusal) in enumerate(zip(tasks, refusals, strict=True))
    ]
    return Cohort([m for one in cohorts for m in one.members], [entry for one in cohorts for entry in one.left_out])


def _admitted(visit: Visit, measured: Measured, selection: Selection) -> Cohort:
    """A cohort of this one screening, or of nobody and the reason."""
    label, known_day = _label(visit), visit.date or measured.recorded_on
    day, simulated = known_day or date.today(), visit.simulated or measured.simulated
    try:
        if measured.failure:
            raise UserError(measured.failure)
        person = visit.person.on(day)
    except UserError as error:
        return Cohort([], [LeftOut(id=label, reason=error.message)])
    if refusal := selection.refusal(person, day, simulated=simulated):
        return _refused(visit, refusal)
    left_out = [LeftOut(id=label, stage=stage, reason=reason) for stage, reason in measured.faults.items()]
    if not measured.stages:
        return Cohort([], left_out or [LeftOut(id=label, reason=say("assess.not_recorded"))])
    return Cohort([Member(label, person, day, measured.stages, simulated, dated=known_day is not None)], left_out)


def _refused(visit: Visit, reason: Message) -> Cohort:
    return Cohort([], [LeftOut(id=_label(visit), reason=reason, expected=True)])


def _label(visit: Visit) -> str:
    return visit.person.id or visit.person.name or next((given.shown for given in visit.inputs.values()), "")


def _files_checksum(visit: Visit) -> str | None:
    files = []
    try:
        for part, given in visit.inputs.items():
            for role, path in originals.files_of(given):
                with path.open("rb") as file:
                    files.append((part, role, path.name, hashlib.file_digest(file, "sha256").hexdigest()))
    except (OSError, UserError):
        return None
    return inputs_checksum(visit, files)


def _stored_task(archive: Archive, db: Connection, screening: int, person: Person, settings: Settings) -> _Task:
    visit = _with_settings(screenings.get_visit(db, screening).visit, settings)
    visit = visit.model_copy(update={"person": person.model_copy(update={"age": visit.person.age})})
    checksum = _stored_checksum(db, screening, visit)
    return _Task(
        visit, str(screening), lambda: checksum, partial(_measure_stored, archive, screening, settings, checksum)
    )


def _stored_checksum(db: Connection, screening: int, visit: Visit) -> str:
    rows = db.execute("SELECT part, role, name, sha256 FROM originals WHERE screening = ?", (screening,))
    return inputs_checksum(visit, map(tuple, rows))


def _with_settings(visit: Visit, settings: Settings) -> Visit:
    own = settings.model_copy(update={"clean": settings.clean and visit.settings.clean})
    return visit.model_copy(update={"settings": own})


def _measure_stored(archive: Archive, screening: int, settings: Settings, checksum: str) -> Measured:
    try:
        with stored_visit(archive, screening) as stored:
            visit = _with_settings(stored, settings)
            measured = measure_files(visit)
        with archive.reading() as db:
            unchanged = _stored_checksum(db, screening, visit) == checksum
    except UserError as error:
        if error.message.key not in _FAULTS_OF_ONE_SCREENING:
            raise
        return Measured(failure=error.message)
    return measured if unchanged else replace(measured, lasting=False)
