"""A backup is a copy of the archive's one file, taken while nobody writes to it."""

import shutil
from contextlib import closing
from pathlib import Path

from norms.messages import UserError, say
from screening.archive import log
from screening.archive.database import Archive, checked_version, connect, explained
from screening.files import replacing


def back_up(archive: Archive, target: Path) -> None:
    """Not into the lab folder: a copy there would share the archive's disk, and outlive an erased person."""
    if target.resolve().is_relative_to(archive.folder.resolve()):
        raise UserError("archive.backup_inside", file=target)
    if not archive.file.exists():
        raise UserError("archive.none_yet", folder=archive.folder)
    with archive.reading() as db, replacing(target) as draft, explained(target), closing(connect(draft)) as copy:
        db.backup(copy)


def restore(archive: Archive, backup: Path, *, keep_current_as: Path | None = None) -> None:
    """Replace the archive with a backup. One that holds anything is first saved as `keep_current_as`."""
    if not backup.is_file():
        raise UserError("archive.no_backup", file=backup)
    if keep_current_as and keep_current_as.exists():
        raise UserError("archive.would_overwrite", file=keep_current_as)
    with explained(backup), closing(connect(backup)) as source:
        if checked_version(source, backup) == 0:
            raise UserError("archive.foreign", file=backup)
        if source.execute("PRAGMA integrity_check").fetchone()[0] != "ok":
            raise UserError("archive.damaged", file=backup)
        _set_aside(archive, keep_current_as)
        with archive.connected(create=True) as db:
            source.backup(db)  # one transaction: a crash leaves the archive as it was
    with archive.writing() as db:
        log.record(db, say("archive.log_restored"))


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
