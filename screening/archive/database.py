"""Opening the archive, migrating it, and transactions that survive a crash, a full disk and a second process."""

import os
import sqlite3
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, closing, contextmanager, nullcontext, suppress
from dataclasses import dataclass
from pathlib import Path

from norms.messages import UserError
from screening.archive import layout, schema
from screening.archive.lab_card import CARD_NAME, change_card
from screening.support.drafts import create_once
from screening.support.drives import drive_is_away
from screening.support.files import write_error

Connection = sqlite3.Connection
_PATIENCE_S = 60
# On Windows, 0o700 would lock out the same user once not elevated; there the folder inherits its parent's rights.
_FOLDER_MODE = 0o777 if os.name == "nt" else 0o700
# How SQLite, or Python's module for it, begins the errors about garbled content that have no code of their own.
_GARBLED = ("malformed database schema", "unsupported file format", "Could not decode to UTF-8")
_WRITE_VERSION_AT, _LAST_WRITE_VERSION = 18, 2  # in the file's header; SQLite only reads a file with a later one
ARCHIVE_NAME = "archive.sqlite"
LOST = ("archive.damaged", "backups.archive_missing", "backups.drive_away")


@dataclass(frozen=True)
class Archive:
    """Each transaction has a connection of its own, so threads and processes may share an archive.

    `fill_derived` adds the rows that follow from the others, in the transaction of a migration. `around_write` keeps
    them true, inside each writing transaction. Both are passed in because they stand on modules that stand on this one.
    """

    folder: Path
    fill_derived: Callable[[Connection], None]
    around_write: Callable[[Connection], AbstractContextManager[object]] = nullcontext

    @property
    def file(self) -> Path:
        return self.folder / ARCHIVE_NAME

    def unfiled(self, person: int) -> Path:
        """The folder for a person's live recordings and uploads until they are filed. It is erased with the person."""
        return self.folder / "unfiled" / str(person)

    @contextmanager
    def reading(self) -> Iterator[Connection]:
        """A consistent view. Reading creates nothing: where there never was an archive, it sees an empty one."""
        if os.path.isfile(self.folder):  # noqa: PTH113  # Path.is_file raises where access is denied
            raise UserError("archive.not_a_folder", folder=self.folder)
        with self.connected(create=False) as db:
            db.execute("BEGIN")
            yield db

    @contextmanager
    def writing(self) -> Iterator[Connection]:
        """All or nothing, and on the disk once the block ends."""
        with self.connected(create=True) as db:
            db.execute("BEGIN IMMEDIATE")
            with self.around_write(db):
                yield db
            db.execute("COMMIT")

    @contextmanager
    def connected(self, *, create: bool) -> Iterator[Connection]:
        """Outside any transaction. Closing the connection rolls back one that was left open."""
        exists = self.exists()
        if create and not exists:
            self._create()
        with explained(self.file), closing(connect(self.file if create or exists else ":memory:")) as db:
            self.migrate(db)
            if create and not os.path.exists(self.folder / CARD_NAME):  # noqa: PTH110
                change_card(self.folder)
            yield db

    def exists(self) -> bool:
        """False only for a new lab. An archive that should be here and is not must never pass for an empty one."""
        carded = os.path.exists(self.folder / CARD_NAME)  # noqa: PTH110  # before the archive: it is made after it
        try:
            size = self.file.stat().st_size
        except OSError:
            if drive_is_away(self.folder):
                raise UserError("backups.drive_away", folder=self.folder) from None
            if carded:
                raise UserError("backups.archive_missing", folder=self.folder) from None
            return False
        if size == 0:
            raise UserError("archive.damaged", file=self.file)
        return True

    def make_folder(self) -> None:
        try:
            self.folder.mkdir(mode=_FOLDER_MODE, parents=True, exist_ok=True)
        except OSError as error:
            raise write_error(self.folder, error) from error

    def migrate(self, db: Connection) -> None:
        """The steps, the derived rows and the new version number are committed together, so a kill leaves no half."""
        if checked_version(db, self.file) == len(schema.MIGRATIONS):
            return
        db.execute("BEGIN IMMEDIATE")
        checked_version(db, self.file)  # another program may have been quicker
        apply_migrations(db)
        self.fill_derived(db)
        db.execute("COMMIT")

    def _create(self) -> None:
        """Whole or not at all, so that an empty file is always a damaged archive."""
        self.make_folder()
        with create_once(self.file) as draft, explained(self.file), closing(connect(draft)) as db:
            self.migrate(db)


def connect(file: Path | str) -> Connection:
    db = sqlite3.connect(file, timeout=_PATIENCE_S, isolation_level=None)
    db.row_factory = sqlite3.Row
    try:
        # The rollback journal, unlike a write-ahead log, leaves no old pages behind and works on a shared drive.
        for pragma in ("foreign_keys = ON", "secure_delete = ON", "synchronous = EXTRA"):
            db.execute(f"PRAGMA {pragma}")
    except (sqlite3.Error, UnicodeDecodeError):
        db.close()
        raise
    return db


def apply_migrations(db: Connection, *, up_to: int | None = None) -> None:
    """Take the database from its version to this one, or to the latest."""
    (version,) = db.execute("PRAGMA user_version").fetchone()
    for number, migration in enumerate(schema.MIGRATIONS[version:up_to], version + 1):
        for step in migration:
            if isinstance(step, str):
                db.execute(step)
            else:
                step(db)
        db.execute(f"PRAGMA user_version = {number}")
    db.execute(f"PRAGMA application_id = {schema.APPLICATION_ID}")


def checked_version(db: Connection, file: Path) -> int:
    """0 for an empty database."""
    db.execute("SAVEPOINT version")  # one view, since another program may be migrating
    application, version, tables = db.execute(
        "SELECT *, (SELECT count(*) FROM sqlite_master) FROM pragma_application_id, pragma_user_version"
    ).fetchone()
    found = layout.read(db)
    db.execute("RELEASE version")
    if application != schema.APPLICATION_ID and (tables or version):
        raise UserError("archive.damaged" if _is_a_labs(file) else "archive.foreign", file=file)
    if version > len(schema.MIGRATIONS):
        if _is_a_labs(file) and layout.is_known(found):
            raise UserError("archive.damaged", file=file)
        raise UserError("archive.too_new", file=file, version=version, known=len(schema.MIGRATIONS))
    if version < 0 or not layout.fits(found, version):
        raise UserError("archive.damaged", file=file)
    return int(version)


@contextmanager
def explained(file: Path, *, read: Path | None = None) -> Iterator[None]:
    """Turn the failures that come from the machine, not from our SQL, into advice. In a copy, damage is in `read`."""
    try:
        yield
    except UnicodeDecodeError as error:  # SQLite's message quotes the garbled text
        if error.object.decode(errors="replace").startswith(_GARBLED):
            raise UserError("archive.damaged", file=read or file) from error
        raise
    except sqlite3.DatabaseError as error:
        if str(error).startswith(_GARBLED):
            raise UserError("archive.damaged", file=read or file) from error
        match getattr(error, "sqlite_errorcode", 0) & 0xFF:
            case sqlite3.SQLITE_FULL:
                raise UserError("files.disk_full", file=file) from error
            case sqlite3.SQLITE_BUSY | sqlite3.SQLITE_LOCKED:
                raise UserError("archive.busy", file=file) from error
            case sqlite3.SQLITE_CORRUPT | sqlite3.SQLITE_NOTADB:
                raise UserError("archive.damaged", file=read or file) from error
            case sqlite3.SQLITE_READONLY if _header_forbids_writing(read or file):
                raise UserError("archive.damaged", file=read or file) from error
            case sqlite3.SQLITE_IOERR | sqlite3.SQLITE_CANTOPEN | sqlite3.SQLITE_READONLY | sqlite3.SQLITE_PERM:
                raise UserError("archive.unusable", file=file, cause=error) from error
        raise


def _is_a_labs(file: Path) -> bool:
    return file.name == ARCHIVE_NAME and os.path.exists(file.with_name(CARD_NAME))  # noqa: PTH110


def _header_forbids_writing(file: Path) -> bool:
    """Only once a write was refused: on POSIX, closing the file drops this program's locks on it."""
    with suppress(OSError, IndexError), file.open("rb") as stream:
        return stream.read(_WRITE_VERSION_AT + 1)[_WRITE_VERSION_AT] > _LAST_WRITE_VERSION
    return False
