"""Erasing a person or one screening, and the record of it that the lab files."""

import shutil
from datetime import datetime
from pathlib import Path

from fscreen.lab.backups import Backups
from reports.erasure_record import Erasure
from screening.archive import erasing, log, people, screenings, settings
from screening.archive.database import Archive
from screening.archive.scrubbing import scrub
from screening.support.cache import forget_cached
from screening.support.files import write_error
from screening.support.scratch import sweep


def erase(archive: Archive, person: int, *, screening: int | None = None) -> Erasure:
    backups = Backups(archive).holding(person)
    sweep(archive.folder)
    forget_cached(archive.folder)
    with archive.writing() as db:
        whose = people.get(db, person).person
        found = list(screenings.latest_results(db, person=person, keys=[screening] if screening else None))
        dates = [record.summary.date for record in found]
        shared = [] if screening else erasing.shared_with(db, person, [record.screening for record in found])
        drop_folder(archive.unfiled(person) / ("correction" if screening else ""))
        removed = erasing.erase_screening(db, screening) if screening else erasing.erase_person(db, person)
        by = settings.lab_name(db), log.worker(db), log.account()
    scrub(archive)
    counts = removed.files, removed.results, removed.reports
    at = datetime.fromisoformat(log.now())
    return Erasure(removed.entry, at, *by, whose, screening, dates, *counts, backups, shared)


def drop_folder(folder: Path) -> None:
    if folder.exists():
        try:
            shutil.rmtree(folder)
        except OSError as error:
            raise write_error(folder, error) from error
