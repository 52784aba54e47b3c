"""Making a backup: a copy of the archive's one file, verified before it replaces anything."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from norms.messages import UserError
from screening.archive import log
from screening.archive.database import ARCHIVE_NAME, Archive, Connection, checked_version, connect, explained
from screening.archive.lab_card import CARD_NAME, change_card
from screening.archive.people import PersonRecord
from screening.archive.soundness import is_sound
from screening.support.files import replacing
from screening.support.ids import plain_id

_PAGES_A_STEP = 512
_MOST_RESTARTS = 3
_MARKS = ("backup of", "backup at")  # rows of `settings` that only a backup has


@dataclass(frozen=True)
class Backup:
    """A copy of the archive.

    Attributes:
        file: Where it is.
        made: When it was made, in local time.
        lab: The random mark of the lab that made it. A copy of an archive of version 1 may have none.
        people: How many people it holds.
        screenings: How many screenings it holds.
    """

    file: Path
    made: datetime
    lab: str | None
    people: int
    screenings: int


def back_up(archive: Archive, target: Path, *, remember: bool = True) -> None:
    """Not into the lab folder: a copy there would share the archive's disk, and outlive an erased person."""
    refuse_inside(archive, target)
    with archive.connected(create=False) as db:
        if not _may_replace(target, db, _lab_of(archive)):
            raise UserError("archive.would_overwrite", file=target)
    write_copy(archive, target)
    if remember:
        remember_copy(archive, target)


def write_copy(archive: Archive, target: Path) -> None:
    marks = zip(_MARKS, (_lab_of(archive), log.now()), strict=True)
    with replacing(target) as draft, explained(target, read=archive.file), closing(connect(draft)) as copy:
        with archive.connected(create=False) as db, explained(target, read=archive.file):
            copy_database(db, copy)
        if not is_sound(copy):
            raise UserError("archive.damaged", file=archive.file)
        copy.executemany("INSERT OR REPLACE INTO settings VALUES (?, ?)", marks)


def remember_copy(archive: Archive, file: Path) -> None:
    copies = change_card(archive.folder).copies
    change_card(archive.folder, copies=tuple(dict.fromkeys([*copies, str(file.absolute())])))


def refuse_inside(archive: Archive, place: Path) -> None:
    if place.resolve().is_relative_to(archive.folder.resolve()):
        raise UserError("archive.backup_inside", file=place)


def describe(file: Path) -> Backup:
    with opened(file) as db:
        marks = dict(map(tuple, db.execute("SELECT name, value FROM settings WHERE name IN (?, ?)", _MARKS)))
        people, screenings = counts(db)
    lab, made = map(marks.get, _MARKS)
    when = datetime.fromisoformat(made) if made else datetime.fromtimestamp(file.stat().st_mtime).astimezone()
    return Backup(file, when, lab, people, screenings)


def counts(db: Connection) -> tuple[int, int]:
    """Of people and of screenings."""
    people, screenings = db.execute("SELECT (SELECT count(*) FROM people), count(*) FROM screenings").fetchone()
    return people, screenings


def may_hold(file: Path, person: PersonRecord) -> bool:
    """By key and by name too, since the id may have been corrected, or merged with another, since."""
    try:
        with opened(file) as db:
            rows = db.execute("SELECT key, id, name, birth_date FROM people").fetchall()
    except UserError:
        return True
    born = person.birth_date and person.birth_date.isoformat()
    return any(
        key == person.key or plain_id(lab_id) == plain_id(person.id) or (name and (name, birth) == (person.name, born))
        for key, lab_id, name, birth in rows
    )


def unmark(db: Connection) -> None:
    db.execute("DELETE FROM settings WHERE name IN (?, ?)", _MARKS)


@contextmanager
def opened(file: Path) -> Iterator[Connection]:
    """A backup as it is, of any version that this release knows."""
    if not file.is_file():
        raise UserError("archive.no_backup", file=file)
    with explained(file), closing(connect(file)) as db:
        if checked_version(db, file) == 0:
            raise UserError("archive.foreign", file=file)
        yield db


def copy_database(source: Connection, target: Connection) -> None:
    """In steps, between which others may write. Each write starts it anew, so after a few it is done in one step."""
    fewest, restarts = float("inf"), 0

    def count_restarts(status: int, remaining: int, _total: int) -> None:
        nonlocal fewest, restarts
        restarts += remaining >= fewest
        fewest = remaining
        if restarts > _MOST_RESTARTS:
            raise InterruptedError

    try:
        source.backup(target, pages=_PAGES_A_STEP, progress=count_restarts)
    except InterruptedError:
        source.backup(target)


def _lab_of(archive: Archive) -> str:
    if not archive.exists():
        raise UserError("archive.none_yet", folder=archive.folder)
    return change_card(archive.folder).lab


def _may_replace(target: Path, db: Connection, lab: str) -> bool:
    """Only an earlier backup of this lab, and never an archive that is in use."""
    if not target.is_file() or target.stat().st_size == 0:
        return True
    if target.name.lower() == ARCHIVE_NAME and target.with_name(CARD_NAME).exists():
        return False
    try:
        if marked := describe(target).lab:
            return marked == lab
        if target.name.lower() == ARCHIVE_NAME:
            return False
        with opened(target) as other:
            history = {tuple(row) for row in other.execute("SELECT key, at, message FROM log")}
        return any(tuple(row) in history for row in db.execute("SELECT key, at, message FROM log"))
    except (UserError, sqlite3.Error):
        return False
