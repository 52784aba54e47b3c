"""Erasing a person or one screening, and the record of it that the lab files."""

import shutil
from dataclasses import dataclass
from datetime import date, datetime
from pathlib import Path

from screening.archive import erasing, log, people, screenings, settings
from screening.archive.database import Archive, Connection
from screening.archive.people import PersonRecord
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


def erase(archive: Archive, person: int, *, screening: int | None = None, backups: list[Path]) -> Erasure:
    sweep(archive.folder)
    with archive.writing() as db:
        whose = people.get(db, person)
        found = screenings.latest_results(db, person=person, keys=[screening] if screening else None)
        dates = [record.summary.date for record in found]
        removed = erasing.erase_screening(db, screening) if screening else _erase_person(archive, db, person)
        by = settings.lab_name(db), log.worker(db), log.account()
    archive.rewrite()
    counts = removed.files, removed.results, removed.reports
    return Erasure(removed.entry, datetime.fromisoformat(log.now()), *by, whose, screening, dates, *counts, backups)


def _erase_person(archive: Archive, db: Connection, person: int) -> erasing.Removed:
    if (unfiled := archive.unfiled(person)).exists():
        try:
            shutil.rmtree(unfiled)
        except OSError as error:
            raise write_error(unfiled, error) from error
    return erasing.erase_person(db, person)
