"""A backup is a copy of the archive's one file, taken while nobody writes to it."""

import shutil
from contextlib import closing, suppress
from pathlib import Path

from norms.messages import UserError, say
from screening.archive import log
from screening.archive.database import Archive, checked_version, connect, explained
from screening.support.files import replacing

_SQLITE_HEADER = b"SQLite format 3\0"


def back_up(archive: Archive, target: Path) -> None:
    """Not into the lab folder: a copy there would share the archive's disk, and outlive an erased person."""
    if target.resolve().is_relative_to(archive.folder.resolve()):
        raise UserError("archive.backup_inside", file=target)
    if not archive.file.exists():
        raise UserError("archive.none_yet", folder=archive.folder)
    if _is_other_file(target):
        raise UserError("archive.would_overwrite", file=target)
    with archive.reading() as db, replacing(target) as draft, explained(target), closing(connect(draft)) as copy:
        db.backup(copy)


def restore(archive: Archive, backup: Path, *, keep_current_as: Path | None = None) -> None:
    """Replace the archive with a backup. One that holds anything is first saved as `keep_current_as`."""
    if not backup.is_file():
        raise UserError("archive.no_backup", file=backup)
    if archive.file.exists() and backup.samefile(archive.file):  # SQLite would wait for its own lock for ever
        raise UserError("archive.restore_itself", file=backup)
    if keep_current_as and keep_current_as.exists():
        raise UserError("archive.would_overwrite", file=keep_current_as)
    with explained(backup), closing(connect(backup)) as source:
        if checked_version(source, backup) == 0:
            raise UserError("archive.foreign", file=backup)
        if source.execute("PRAGMA integrity_check").fetchone()[0] != "ok":
            raise UserError("archive.damaged", file=backup)
        _set_aside(archive, keep_current_as)
        with archive.connected(create=True) as db:
            used = db.execute("SELECT name, seq FROM sqlite_sequence").fetchall()
            source.backup(db)  # one transaction: a crash leaves the archive as it was
    with archive.writing() as db:
        for table, last in used:  # or a newcomer would get the key, and the unfinished recordings, of someone else
            db.execute("DELETE FROM sqlite_sequence WHERE name = ? AND seq <= ?", (table, last))
            if not db.execute("SELECT 1 FROM sqlite_sequence WHERE name = ?", (table,)).fetchone():
                db.execute("INSERT INTO sqlite_sequence VALUES (?, ?)", (table, last))
        log.record(db, say("archive.log_restored"))


def _is_other_file(target: Path) -> bool:
    """Only an earlier backup may be replaced."""
    with suppress(OSError):
        if target.is_file():
            with target.open("rb") as file:
                return file.read(len(_SQLITE_HEADER)) not in (b"", _SQLITE_HEADER)
    return False


def _set_aside(archive: Archive, target: Path | None) -> None:
    try:
        with archive.reading() as db:
            if db.execute("PRAGMA quick_check").fetchone()[0] != "ok":
                raise UserError("archive.damaged", file=archive.file)
            holds_anything = db.execute("SELECT 1 FROM log").fetchone() is not None
    except UserError as error:
        if error.message.key != "archive.damaged":
            raise
        if target is None:
            raise UserError("archive.not_empty", folder=archive.folder) from error
        with replacing(target) as draft:  # SQLite cannot copy what it cannot read
            shutil.copyfile(archive.file, draft)
        archive.file.unlink()
        return
    if holds_anything:
        if target is None:
            raise UserError("archive.not_empty", folder=archive.folder)
        back_up(archive, target)
