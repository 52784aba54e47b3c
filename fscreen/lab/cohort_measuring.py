"""A cohort from a roster's visits or from the archive."""

import hashlib
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from norms.messages import UserError
from screening.archive import cohort_inputs, originals, people, screenings
from screening.archive.database import Archive, Connection
from screening.archive.filing import stored_visit
from screening.cohort.gathering import Task, gather
from screening.cohort.measurement_cache import MeasurementCache, checksum_of, inputs_checksum
from screening.cohort.measuring import Measured, measure_files
from screening.cohort.members import Cohort, LeftOut
from screening.cohort.selection import Selection
from screening.results import Person
from screening.support.workers import Progress
from screening.visit import Settings, Visit

# Any other fault, such as a full disk or a busy archive, must not thin out a set that can never change.
_FAULTS_OF_ONE_SCREENING = ("archive.original_damaged", "archive.no_screening", "archive.screening_damaged")
_READ_AT_ONCE = 200  # screenings; a longer read would keep others from saving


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
        Task(
            visit,
            checksum_of([given.file.parts[-2:] for given in visit.inputs.values()], visit.person.id),
            partial(_files_checksum, visit),
            partial(measure_files, visit),
        )
        for visit in visits
    ]
    return gather(tasks, selection, MeasurementCache(lab_folder, "files") if lab_folder else None, jobs, progress)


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
        known = {int(record.key): record.person for record in people.search(db)}
        stored = cohort_inputs.screenings_by_date(db)
    tasks, damaged = [], []
    for start in range(0, len(stored), _READ_AT_ONCE):
        with archive.reading() as db:
            for screening, person in stored[start : start + _READ_AT_ONCE]:
                try:
                    tasks.append(_stored_task(archive, db, screening, known[person], settings))
                except UserError as error:
                    damaged.append(LeftOut(id=known[person].id or "", reason=error.message))
    cohort = gather(tasks, selection, MeasurementCache(archive.folder, "archive") if tasks else None, jobs, progress)
    return Cohort(cohort.members, [*damaged, *cohort.left_out])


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


def _stored_task(archive: Archive, db: Connection, screening: int, person: Person, settings: Settings) -> Task:
    visit = _with_settings(screenings.get_visit(db, screening).visit, settings)
    visit = visit.model_copy(update={"person": person.model_copy(update={"age": visit.person.age})})
    checksum = _stored_checksum(db, screening, visit)
    return Task(
        visit, str(screening), lambda: checksum, partial(_measure_stored, archive, screening, settings, checksum)
    )


def _stored_checksum(db: Connection, screening: int, visit: Visit) -> str:
    return inputs_checksum(visit, cohort_inputs.file_checksums(db, screening))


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
