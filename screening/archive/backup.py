"""Making a backup: a copy of the archive's one file, verified before it replaces anything."""

import os
import re
import secrets
import sqlite3
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from norms.messages import UserError
from screening.archive import generation, log
from screening.archive.database import ARCHIVE_NAME, Archive, Connection, checked_version, connect, explained
from screening.archive.lab_card import CARD_NAME, change_card, forget_copies, note_copies
from screening.archive.people import PersonRecord
from screening.archive.soundness import is_sound, tables
from screening.support.files import may_exist, replacing, write_error
from screening.support.ids import plain_id

_PAGES_A_STEP = 512
_MOST_RESTARTS = 3
_ROUNDS = 3
_LONGEST_HOLD_S = 2  # of others' saves: a pause that staff take for an ordinary one
_DRAFT = re.compile(r"\.(?:(.+)\.)?[0-9a-f]{12}\.part")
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


@dataclass(frozen=True)
class Contents:
    """What would be lost with a backup."""

    screenings: frozenset[int]
    replaced: str  # as in `Generation`

    def covers(self, earlier: "Contents") -> bool:
        """After a restore or a salvage, a screening of the same number may be an older version or another lab's."""
        return self.replaced == earlier.replaced and self.screenings >= earlier.screenings


def back_up(archive: Archive, target: Path, *, remember: bool = True) -> None:
    """Not into the lab folder: a copy there would share the archive's disk, and outlive an erased person.

    The copy and its draft are noted on the card first, and no copy is made if that fails.
    """
    refuse_inside(archive, target)
    with archive.connected(create=False) as db:
        _refuse_to_replace(target, db, _lab_of(archive))
    draft = target.parent / f".{target.name}.{secrets.token_hex(6)}.part"
    if remember:
        note_copies(archive.folder, [draft, target])
    try:
        write_copy(archive, target, draft=draft)
    finally:
        with suppress(UserError):  # a note of a file that is not there misleads nobody
            forget_copies(archive.folder, [] if may_exist(draft) else [draft])


def write_copy(archive: Archive, target: Path, *, draft: Path | None = None) -> None:
    marks = zip(_MARKS, (_lab_of(archive), log.now()), strict=True)
    with replacing(target, draft=draft) as file, explained(target, read=archive.file), closing(connect(file)) as copy:
        copy.execute("PRAGMA journal_mode = MEMORY")  # a kill leaves the draft and nothing else
        copy.execute("PRAGMA synchronous = OFF")  # `replacing` flushes it, when no save is waiting
        with archive.connected(create=False) as db, explained(target, read=archive.file):
            try:
                copy_database(db, copy)
            except _BusyError as error:
                raise UserError("archive.busy", file=archive.file) from error
        if not is_sound(copy):
            raise UserError("archive.damaged", file=archive.file)
        copy.executemany("INSERT OR REPLACE INTO settings VALUES (?, ?)", marks)


def remember_copy(archive: Archive, file: Path) -> None:
    """Call it before the copy is begun."""
    note_copies(archive.folder, [file])


def is_draft(file: Path) -> bool:
    return bool(_DRAFT.fullmatch(file.name))


def finished_name(file: Path) -> Path:
    """What a draft is called once it is done, if its name tells. Any other file keeps its name."""
    found = _DRAFT.fullmatch(file.name)
    return file.parent / found[1] if found and found[1] else file


def refuse_inside(archive: Archive, place: Path) -> None:
    try:
        inside = place.resolve().is_relative_to(archive.folder.resolve())
    except OSError as error:
        raise write_error(place, error) from error
    if inside:
        raise UserError("archive.backup_inside", file=place)


def describe(file: Path) -> Backup:
    with _looking_into(file) as db:
        marks = dict(map(tuple, db.execute("SELECT name, value FROM settings WHERE name IN (?, ?)", _MARKS)))
        lab, made = map(marks.get, _MARKS)
        when = datetime.fromisoformat(made) if made else datetime.fromtimestamp(file.stat().st_mtime)
        return Backup(file, when if when.tzinfo else when.astimezone(), lab, *counts(db))


def contents_of(file: Path) -> Contents:
    with _looking_into(file) as db:
        return _contents(db)


def state(db: Connection) -> list[object]:
    """Equal for an archive and its backup until the archive changes: a change is logged, adds rows or is a setting."""
    sizes = {table: db.execute(f'SELECT count(*) FROM "{table}"').fetchone()[0] for table in tables(db)}
    del sizes["settings"]
    settings = db.execute("SELECT * FROM settings WHERE name NOT IN (?, ?) ORDER BY name", _MARKS).fetchall()
    last_line = db.execute("SELECT * FROM log ORDER BY key DESC LIMIT 1").fetchall()
    return [sizes, *map(tuple, settings + last_line)]


def has_state(file: Path, wanted: list[object]) -> bool:
    with suppress(UserError), _looking_into(file) as db:
        return state(db) == wanted
    return False


def counts(db: Connection) -> tuple[int, int]:
    """Of people and of screenings."""
    people, screenings = db.execute("SELECT (SELECT count(*) FROM people), count(*) FROM screenings").fetchone()
    return people, screenings


def may_hold(file: Path, person: PersonRecord) -> bool:
    """By key and by name too, since the id may have been corrected, or merged with another, since."""
    if is_draft(file):  # it may be half-written, or get the person's pages yet
        return True
    try:
        with _looking_into(file) as db:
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
    if not os.path.isfile(file):  # noqa: PTH113  # Path.is_file raises on a denied share
        raise UserError("archive.no_backup", file=file)
    with explained(file), closing(connect(file)) as db:
        if checked_version(db, file) == 0:
            raise UserError("archive.foreign", file=file)
        yield db


@contextmanager
def _looking_into(file: Path) -> Iterator[Connection]:
    """Damage can leave anything in a file, so whatever goes wrong in reading it is a UserError."""
    try:
        with opened(file) as db:
            yield db
    except (sqlite3.Error, OSError, ValueError, TypeError, KeyError) as error:
        raise UserError("backup_keeping.unreadable", file=file) from error


def _contents(db: Connection) -> Contents:
    keys = frozenset(key for (key,) in db.execute("SELECT key FROM screenings"))
    return Contents(keys, generation.read(db).replaced)


class _BusyError(sqlite3.OperationalError):
    sqlite_errorcode = sqlite3.SQLITE_BUSY


def copy_database(source: Connection, target: Connection) -> None:
    """In steps, between which others may write. Each write starts it anew, so after a few they are held off briefly.

    Fails as a busy database does if either stays locked, or the source is too large to copy between writes.
    """
    for _ in range(_ROUNDS):
        if _copy_in_steps(source, target):
            return
        source.execute("BEGIN")
        try:
            source.execute("SELECT count(*) FROM sqlite_master").fetchall()  # takes the lock
            if _copy_in_steps(source, target, deadline=time.monotonic() + _LONGEST_HOLD_S):
                return
        finally:
            source.rollback()
    raise _BusyError("database is locked")


def _copy_in_steps(source: Connection, target: Connection, *, deadline: float = float("inf")) -> bool:
    """False if it was given up."""
    before, restarts = float("inf"), 0

    def watch(status: int, remaining: int, _total: int) -> None:
        nonlocal before, restarts
        if status in (sqlite3.SQLITE_BUSY, sqlite3.SQLITE_LOCKED):  # the connection's patience has run out
            raise _BusyError("database is locked")
        restarts += remaining >= before
        before = remaining
        if status != sqlite3.SQLITE_DONE and (restarts > _MOST_RESTARTS or time.monotonic() > deadline):
            raise InterruptedError

    try:
        source.backup(target, pages=_PAGES_A_STEP, progress=watch)
    except InterruptedError:
        return False
    return True


def _lab_of(archive: Archive) -> str:
    if not archive.exists():
        raise UserError("archive.none_yet", folder=archive.folder)
    return change_card(archive.folder).lab


def _refuse_to_replace(target: Path, db: Connection, lab: str) -> None:
    try:
        if not target.is_file() or target.stat().st_size == 0:
            return
        if not _is_own_backup(target, db, lab):
            raise UserError("archive.would_overwrite", file=target)
    except OSError as error:
        raise write_error(target, error) from error
    if not _contents(db).covers(contents_of(target)):
        raise UserError("backup_keeping.holds_more", file=target)


def _is_own_backup(target: Path, db: Connection, lab: str) -> bool:
    """An earlier backup of this lab, and never an archive that is in use."""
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
