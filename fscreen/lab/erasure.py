"""Erasing a person or one screening, and the record of it that the lab files."""

from collections.abc import Callable
from datetime import datetime
from pathlib import Path

from fscreen.lab.backups import Backups
from fscreen.lab.seen import SeenPerson
from norms.messages import Message, UserError
from reports.erasure_record import Erasure
from screening.archive import erasing, leftovers, log, people, screenings, settings, vacuum
from screening.archive.database import Archive
from screening.support.files import write_error
from screening.support.scratch import sweep


def erase(archive: Archive, person: int, *, screening: int | None = None, seen: SeenPerson | None = None) -> Erasure:
    """Erase the person with this key, or only that screening of theirs, and rewrite the archive's file.

    A failure before the commit changes nothing. One after it goes into the record, and what is left stays due.
    """
    try:
        backups = Backups(archive).holding(person)
    except OSError as error:
        raise write_error(Path(error.filename or archive.folder), error) from error
    with archive.writing() as db:
        if seen:
            seen.refuse_if_changed(db)
        known = people.get(db, person)
        found = list(screenings.latest_results(db, person=person, keys=[screening] if screening else None))
        dates = [record.summary.date for record in found]
        shared = [] if screening else erasing.shared_with(db, person, [record.screening for record in found])
        removed = erasing.erase_screening(db, screening) if screening else erasing.erase_person(db, person)
        by = settings.lab_name(db), log.worker(db), log.account()
        leftovers.mark_due(db, person, only_correction=bool(screening))
        vacuum.mark_due(db)
    at = datetime.fromisoformat(log.now())
    due = _failure(archive, lambda: leftovers.remove_if_due(archive))
    copies = _failure(archive, lambda: sweep(archive.folder))
    not_rewritten = _failure(archive, lambda: vacuum.run_if_due(archive))
    not_checked = _failure(archive, lambda: backups.extend(Backups(archive).holding(known)))
    counts = removed.files, removed.results, removed.reports
    elsewhere = list(dict.fromkeys(backups)), shared
    unfinished = not_rewritten, due or copies, not_checked
    return Erasure(removed.entry, at, *by, known.person, screening, dates, *counts, *elsewhere, *unfinished)


def _failure(archive: Archive, step: Callable[[], None]) -> Message | None:
    """Why a step after the commit failed. The rows are gone by then, so the record must still be made, and say so."""
    try:
        step()
    except UserError as error:
        return error.message
    except OSError as error:
        return write_error(Path(error.filename or archive.folder), error).message
    return None
