"""Erasing a person or one screening, and the record of it that the lab files."""

import shutil
from dataclasses import dataclass
from datetime import date, datetime
from pathlib import Path

from fscreen.lab.backups import Backups
from screening.archive import erasing, log, people, screenings, settings
from screening.archive.database import Archive
from screening.archive.people import PersonRecord
from screening.archive.scrubbing import scrub
from screening.support.cache import forget_cached
from screening.support.files import write_error
from screening.support.scratch import sweep


@dataclass(frozen=True)
class Erasure:
    """It names the person, so it is never kept in the lab folder."""

    number: int  # of its entry in the log
    at: datetime
    lab: str | None
    worker: str | None
    account: str | None
    person: PersonRecord
    screening: int | None  # where only this one was erased
    dates: list[date]  # of the screenings
    files: int
    results: int
    reports: int
    backups: list[Path]  # those known to the program that still hold the person


def erase(archive: Archive, person: int, *, screening: int | None = None) -> Erasure:
    backups = Backups(archive).holding(person)
    sweep(archive.folder)
    forget_cached(archive.folder)
    with archive.writing() as db:
        whose = people.get(db, person)
        found = screenings.latest_results(db, person=person, keys=[screening] if screening else None)
        dates = [record.summary.date for record in found]
        drop_folder(archive.unfiled(person) / ("correction" if screening else ""))
        removed = erasing.erase_screening(db, screening) if screening else erasing.erase_person(db, person)
        by = settings.lab_name(db), log.worker(db), log.account()
    scrub(archive)
    counts = removed.files, removed.results, removed.reports
    return Erasure(removed.entry, datetime.fromisoformat(log.now()), *by, whose, screening, dates, *counts, backups)


def drop_folder(folder: Path) -> None:
    if folder.exists():
        try:
            shutil.rmtree(folder)
        except OSError as error:
            raise write_error(folder, error) from error
