"""Erasing a person or one screening, and the record of it that the lab files."""

import shutil
from datetime import datetime
from pathlib import Path

from fscreen.lab.backups import Backups
from fscreen.lab.seen import SeenPerson
from norms.messages import Message, UserError
from reports.erasure_record import Erasure
from screening.archive import erasing, log, people, screenings, settings, vacuum
from screening.archive.database import Archive
from screening.support.cache import forget_cached
from screening.support.files import write_error
from screening.support.scratch import sweep


def erase(archive: Archive, person: int, *, screening: int | None = None, seen: SeenPerson | None = None) -> Erasure:
    """Erase the person with this key, or only that screening of theirs, and rewrite the archive's file."""
    backups = Backups(archive).holding(person)
    sweep(archive.folder)
    forget_cached(archive.folder)
    with archive.writing() as db:
        if seen:
            seen.refuse_if_changed(db)
        whose = people.get(db, person).person
        found = list(screenings.latest_results(db, person=person, keys=[screening] if screening else None))
        dates = [record.summary.date for record in found]
        shared = [] if screening else erasing.shared_with(db, person, [record.screening for record in found])
        drop_folder(archive.unfiled(person) / ("correction" if screening else ""))
        removed = erasing.erase_screening(db, screening) if screening else erasing.erase_person(db, person)
        by = settings.lab_name(db), log.worker(db), log.account()
        vacuum.mark_due(db)
    counts = removed.files, removed.results, removed.reports
    at = datetime.fromisoformat(log.now())
    return Erasure(removed.entry, at, *by, whose, screening, dates, *counts, backups, shared, _vacuum(archive))


def _vacuum(archive: Archive) -> Message | None:
    """Gives the reason if it fails. The rows are gone by then, so the record must still be made, and say so."""
    try:
        vacuum.run_if_due(archive)
    except UserError as error:
        return error.message
    return None


def drop_folder(folder: Path) -> None:
    if folder.exists():
        try:
            shutil.rmtree(folder)
        except OSError as error:
            raise write_error(folder, error) from error
