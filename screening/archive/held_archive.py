"""Holding the archive against every other program while it is copied and then replaced."""

import os
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

from norms.messages import UserError
from screening.archive.database import LOST, Archive, Connection, connect, explained
from screening.support.files import rename_over, replacing

_BLOCK = 2**20
# SQLite's file format sets these bytes aside for locks. They hold no data, and Windows lets no other handle read them.
_LOCK_BYTES_AT, _LOCK_BYTES = 2**30, 512
_NOT_THERE = ("backups.archive_missing", "backups.drive_away")


@dataclass(frozen=True, kw_only=True)
class _OnOneConnection(Archive):
    """Any other connection would wait for the lock that this one has."""

    db: Connection

    @contextmanager
    def connected(self, *, create: bool) -> Iterator[Connection]:
        try:
            with explained(self.file):
                yield self.db
        finally:
            self.db.rollback()


@dataclass(frozen=True)
class Held:
    """`db` has the lock. It is None if the archive is missing or does not open, and then nobody can save to it."""

    archive: Archive
    db: Connection | None = None
    raw: BinaryIO | None = None

    @property
    def size(self) -> int:
        return os.fstat(self.raw.fileno()).st_size if self.raw else 0

    def copy_bytes(self, target: Path) -> None:
        """For a damaged archive: SQLite cannot copy what it cannot read."""
        with replacing(target) as draft, draft.open("wb") as copy:
            for start in range(0, self.size, _BLOCK):
                assert self.raw
                skipped = _LOCK_BYTES if start == _LOCK_BYTES_AT else 0
                self.raw.seek(start + skipped)
                copy.write(bytes(skipped) + self.raw.read(_BLOCK - skipped))

    def replace_with(self, draft: Path) -> None:
        """All or nothing. Raises OSError too."""
        file = self.archive.file
        if self.db:
            with closing(connect(draft)) as new:
                new.backup(self.db)  # in place, since the programs that wait for the lock have the file open
            return
        if self.raw:
            self.raw.close()
        elif file.exists():  # another program has just started an archive
            raise UserError("archive.busy", file=file)
        file.with_name(f"{file.name}-journal").unlink(missing_ok=True)  # SQLite would play it into the new file
        rename_over(draft, file)


@contextmanager
def hold(archive: Archive) -> Iterator[Held]:
    """Waits for the saves that are under way. Raises OSError too."""
    with ExitStack() as stack:
        try:
            # Closed last: on POSIX, closing any handle of a file ends the process's locks on it.
            raw = stack.enter_context(archive.file.open("rb", buffering=0))
        except FileNotFoundError:
            raw = None
        db = _locked(archive, stack) if raw else None
        if db:
            archive = _OnOneConnection(archive.folder, archive.fill_derived, archive.around_write, db=db)
        yield Held(archive, db, raw)


def _locked(archive: Archive, stack: ExitStack) -> Connection | None:
    try:
        with ExitStack() as opening:
            db = opening.enter_context(archive.connected(create=False))
            if not db.execute("PRAGMA database_list").fetchone()["file"]:  # taken for a new lab's, but it is there
                raise UserError("archive.busy", file=archive.file)
            db.execute("BEGIN EXCLUSIVE")
            db.execute("DELETE FROM settings WHERE 0")  # fails here if a damaged header forbids writing
            db.execute("PRAGMA locking_mode = EXCLUSIVE")  # the lock outlasts the transaction
            db.execute("COMMIT")
            stack.push(opening.pop_all())
    except UserError as error:
        if error.message.key not in LOST or error.message.key in _NOT_THERE:
            raise
        return None
    return db
