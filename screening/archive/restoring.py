"""Replacing the archive with a backup, or with what can be salvaged of it. What was there is kept."""

import shutil
import sqlite3
from collections.abc import Callable
from contextlib import closing, suppress
from dataclasses import dataclass, field
from pathlib import Path

from norms.messages import Message, UserError, say
from screening.archive import backup, log
from screening.archive.database import LOST, Archive, Connection, connect, explained
from screening.archive.lab_card import change_card, read_card
from screening.archive.soundness import is_sound
from screening.support.drives import drive_is_away
from screening.support.files import rename_over, replacing, write_error
from screening.support.scratch import Scratch

_UNKNOWN_KEYS = 1000  # skipped where the last ones given out cannot be read, since reports carry them as numbers


@dataclass(frozen=True)
class _Replaced:
    """What can still be learned from the archive that is being replaced."""

    last_keys: dict[str, int] | None = None
    ids: dict[int, str] = field(default_factory=dict)


def restore(archive: Archive, file: Path, *, keep_current_as: Path | None = None) -> None:
    """An archive that holds anything is first saved as `keep_current_as`."""
    if file.is_file() and archive.file.exists() and file.samefile(archive.file):
        raise UserError("archive.restore_itself", file=file)

    def fill(draft: Connection) -> Message:
        with backup.opened(file) as source, explained(archive.file, read=file):
            source.backup(draft)
            if not is_sound(draft):
                raise UserError("backups.damaged_backup", file=file)
        return say("archive.log_restored")

    made_by, card = backup.describe(file).lab, read_card(archive.folder)
    same_lab = card is None or made_by in (None, card.lab)
    replace_archive(archive, fill, keep_current_as, same_lab=same_lab)
    if card is None and made_by:
        change_card(archive.folder, lab=made_by)


def replace_archive(
    archive: Archive, fill: Callable[[Connection], Message], keep_current_as: Path | None, *, same_lab: bool = True
) -> None:
    """`fill` writes the new content into an empty database, and returns the entry for the log."""
    if keep_current_as:
        backup.refuse_inside(archive, keep_current_as)
        if keep_current_as.exists():
            raise UserError("archive.would_overwrite", file=keep_current_as)
    if drive_is_away(archive.folder):
        raise UserError("backups.drive_away", folder=archive.folder)
    archive.make_folder()
    replaced = _read_replaced(archive)
    with Scratch(archive.folder) as scratch, explained(archive.file):
        draft_file = scratch / archive.file.name
        with closing(connect(draft_file)) as draft:
            entry = fill(draft)
            archive.migrate(draft)
            draft.execute("BEGIN")
            archive.fill_derived(draft)
            backup.unmark(draft)
            _never_reuse_keys(draft, archive, replaced)
            log.record(draft, entry)
            draft.execute("COMMIT")
            readable = _set_aside(archive, keep_current_as)
            _set_aside_unfiled(archive, draft, replaced, keep_current_as, same_lab=same_lab)
            if readable:
                with archive.connected(create=True) as db:
                    draft.backup(db)  # one transaction, and other programs may have the file open
        if not readable:
            _put_in_place(draft_file, archive.file)
    change_card(archive.folder, failure=None)


def _read_replaced(archive: Archive) -> _Replaced:
    last_keys, ids = None, {}
    with suppress(UserError, sqlite3.Error), archive.reading() as db:
        last_keys = dict(map(tuple, db.execute("SELECT name, seq FROM sqlite_sequence")))
        ids = _ids(db)
    return _Replaced(last_keys, ids)


def _ids(db: Connection) -> dict[int, str]:
    return dict(map(tuple, db.execute("SELECT key, folded_id FROM people")))


def _unfiled(archive: Archive) -> dict[int, Path]:
    return {int(folder.name): folder for folder in archive.unfiled(0).parent.glob("*") if folder.name.isdecimal()}


def _never_reuse_keys(draft: Connection, archive: Archive, replaced: _Replaced) -> None:
    """Or a newcomer would get the key, and with it the unfiled recordings, of someone else."""
    restored = dict(map(tuple, draft.execute("SELECT name, seq FROM sqlite_sequence")))
    numbered = "SELECT name FROM sqlite_master WHERE type = 'table' AND sql LIKE '%AUTOINCREMENT%'"
    for (table,) in draft.execute(numbered).fetchall():
        last = restored.get(table, 0)
        last = last + _UNKNOWN_KEYS if replaced.last_keys is None else max(last, replaced.last_keys.get(table, 0))
        if table == "people":
            last = max([last, *_unfiled(archive)])
        draft.execute("DELETE FROM sqlite_sequence WHERE name = ?", (table,))
        draft.execute("INSERT INTO sqlite_sequence VALUES (?, ?)", (table, last))


def _set_aside(archive: Archive, target: Path | None) -> bool:
    """Whether the archive is one that SQLite can write over."""
    if not archive.file.exists():
        return False
    try:
        with archive.reading() as db:
            if db.execute("PRAGMA quick_check").fetchone()[0] != "ok":
                raise UserError("archive.damaged", file=archive.file)
            if db.execute("SELECT 1 FROM log").fetchone() is None:
                return True
        if target is None:
            raise UserError("archive.not_empty", folder=archive.folder)
        backup.back_up(archive, target)
        return True
    except UserError as error:
        if error.message.key not in LOST:
            raise
    if archive.file.stat().st_size:
        if target is None:
            raise UserError("archive.not_empty", folder=archive.folder)
        with replacing(target) as draft:  # SQLite cannot copy what it cannot read
            shutil.copyfile(archive.file, draft)
        backup.remember_copy(archive, target)
    return False


def _set_aside_unfiled(
    archive: Archive, draft: Connection, replaced: _Replaced, kept: Path | None, *, same_lab: bool
) -> None:
    """Unfiled recordings whose person the new archive lacks, or knows as someone else, go beside the kept archive."""
    restored = _ids(draft)
    for key, folder in _unfiled(archive).items():
        if key in restored and replaced.ids.get(key, restored[key] if same_lab else None) == restored[key]:
            continue
        if kept is None:
            if key in restored:
                raise UserError("archive.not_empty", folder=archive.folder)
            continue
        place = kept.with_name(f"{kept.stem} unfiled")
        try:
            place.mkdir(parents=True, exist_ok=True)
            shutil.move(folder, place / folder.name)
        except OSError as error:
            raise write_error(place, error) from error


def _put_in_place(draft: Path, file: Path) -> None:
    try:
        file.with_name(f"{file.name}-journal").unlink(missing_ok=True)  # SQLite would play it into the new file
        rename_over(draft, file)
    except OSError as error:
        raise write_error(file, error) from error
