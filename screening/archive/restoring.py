"""Replacing the archive with a backup, or with what can be salvaged of it. What was there is kept."""

import os
import shutil
import sqlite3
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path

from norms.messages import Message, UserError, say
from screening.archive import backup, log
from screening.archive.database import Archive, Connection, connect, explained
from screening.archive.held_archive import Held, hold
from screening.archive.lab_card import change_card, read_card
from screening.archive.soundness import is_sound
from screening.support.drives import drive_is_away
from screening.support.files import rename_over, write_error
from screening.support.scratch import Scratch

_UNKNOWN_KEYS = 1000  # skipped where the last ones given out cannot be read, since reports carry them as numbers
_KEPT_MARK = "backup of a replaced archive"  # a row of `settings`
_KEPT_PREFIX = "fscreen-replaced-"  # tells the copies that cannot be marked: damaged ones, and earlier releases'


@dataclass(frozen=True)
class _Replaced:
    """What can still be learned from the archive that is being replaced."""

    last_keys: dict[str, int] | None = None
    ids: dict[int, str] = field(default_factory=dict)


def restore(archive: Archive, file: Path, *, keep_current_as: Path | None = None) -> None:
    """An archive that holds anything is first saved as `keep_current_as`."""
    with suppress(OSError):
        if file.samefile(archive.file):
            raise UserError("archive.restore_itself", file=file)

    def fill(draft: Connection) -> Message:
        with backup.opened(file) as source, explained(archive.file, read=file):
            backup.copy_database(source, draft)
            if not is_sound(draft):
                raise UserError("backups.damaged_backup", file=file)
        return say("archive.log_restored")

    with _explaining_files(file):
        made_by, card = backup.describe(file).lab, read_card(archive.folder)
    same_lab = card is None or made_by in (None, card.lab)
    replace_archive(archive, fill, keep_current_as, same_lab=same_lab)
    if card is None and made_by:
        change_card(archive.folder, lab=made_by)


def replace_archive(
    archive: Archive, fill: Callable[[Connection], Message], keep_current_as: Path | None, *, same_lab: bool = True
) -> None:
    """`fill` writes the new content into an empty database, and returns the entry for the log.

    Keeping and replacing are one step under the archive's lock: whatever another program saves is in the kept copy or
    in the new archive.
    """
    if keep_current_as:
        with _explaining_files(keep_current_as):
            backup.refuse_inside(archive, keep_current_as)
            if keep_current_as.exists():
                raise UserError("archive.would_overwrite", file=keep_current_as)
    if drive_is_away(archive.folder):
        raise UserError("backups.drive_away", folder=archive.folder)
    archive.make_folder()
    with Scratch(archive.folder) as scratch, explained(archive.file), _explaining_files(archive.folder):
        draft_file = scratch / archive.file.name
        with closing(connect(draft_file)) as draft:
            entry = fill(draft)
            archive.migrate(draft)
            draft.execute("BEGIN")
            archive.fill_derived(draft)
            backup.unmark(draft)
            draft.execute("DELETE FROM settings WHERE name = ?", (_KEPT_MARK,))
            log.record(draft, entry)
            with hold(archive) as held:
                replaced, unfiled, restored = _read_replaced(held.db), _unfiled(archive), _ids(draft)
                _never_reuse_keys(draft, replaced, unfiled)
                draft.execute("COMMIT")
                draft.close()
                leaving = _leaving(unfiled, replaced, restored, same_lab=same_lab)
                taken = [folder for key, folder in leaving.items() if key in restored]
                if taken and keep_current_as is None:
                    raise UserError("archive.not_empty", folder=archive.folder)
                _keep(held, keep_current_as)
                with _moving_out(list(leaving.values()), taken, keep_current_as, scratch):
                    held.replace_with(draft_file)
    with suppress(UserError):  # the archive is replaced, and the next backup clears this too
        change_card(archive.folder, failure=None)


def was_replaced(file: Path) -> bool:
    """Whether the copy is an archive that a restore, a salvage or an empty start put aside."""
    if file.name.startswith(_KEPT_PREFIX):
        return True
    with suppress(UserError, OSError), backup.opened(file) as db:
        return db.execute("SELECT 1 FROM settings WHERE name = ?", (_KEPT_MARK,)).fetchone() is not None
    return False


@contextmanager
def _explaining_files(place: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise write_error(Path(error.filename or place), error) from error


def _read_replaced(db: Connection | None) -> _Replaced:
    last_keys, ids = None, {}
    if db:
        with suppress(sqlite3.Error):
            last_keys = dict(map(tuple, db.execute("SELECT name, seq FROM sqlite_sequence")))
            ids = _ids(db)
    return _Replaced(last_keys, ids)


def _ids(db: Connection) -> dict[int, str]:
    return dict(map(tuple, db.execute("SELECT key, folded_id FROM people")))


def _unfiled(archive: Archive) -> dict[int, Path]:
    """A folder that cannot be listed must not pass for an empty one, as it would with `glob`."""
    try:
        return {int(folder.name): folder for folder in archive.unfiled(0).parent.iterdir() if folder.name.isdecimal()}
    except FileNotFoundError:
        return {}


def _never_reuse_keys(draft: Connection, replaced: _Replaced, unfiled: Iterable[int]) -> None:
    """Or a newcomer would get the key, and with it the unfiled recordings, of someone else."""
    restored = dict(map(tuple, draft.execute("SELECT name, seq FROM sqlite_sequence")))
    numbered = "SELECT name FROM sqlite_master WHERE type = 'table' AND sql LIKE '%AUTOINCREMENT%'"
    for (table,) in draft.execute(numbered).fetchall():
        last = restored.get(table, 0)
        last = last + _UNKNOWN_KEYS if replaced.last_keys is None else max(last, replaced.last_keys.get(table, 0))
        if table == "people":
            last = max([last, *unfiled])
        draft.execute("DELETE FROM sqlite_sequence WHERE name = ?", (table,))
        draft.execute("INSERT INTO sqlite_sequence VALUES (?, ?)", (table, last))


def _keep(held: Held, target: Path | None) -> None:
    if not held.size:
        return
    if held.db:
        try:
            with explained(held.archive.file):
                if held.db.execute("PRAGMA quick_check").fetchone()[0] == "ok":
                    if held.db.execute("SELECT 1 FROM log").fetchone():
                        _keep_verified(held, _required(target, held.archive))
                    return
        except UserError as error:
            if error.message.key != "archive.damaged":
                raise
    target = _required(target, held.archive)
    backup.remember_copy(held.archive, target)
    held.copy_bytes(target)


def _keep_verified(held: Held, target: Path) -> None:
    backup.back_up(held.archive, target)
    with explained(target), closing(connect(target)) as kept:
        kept.execute("INSERT OR REPLACE INTO settings VALUES (?, ?)", (_KEPT_MARK, log.now()))


def _required(target: Path | None, archive: Archive) -> Path:
    if target is None:
        raise UserError("archive.not_empty", folder=archive.folder)
    return target


def _leaving(
    unfiled: dict[int, Path], replaced: _Replaced, restored: dict[int, str], *, same_lab: bool
) -> dict[int, Path]:
    """The unfiled recordings whose person the new archive lacks, or knows as someone else."""
    return {
        key: folder
        for key, folder in unfiled.items()
        if key not in restored or replaced.ids.get(key, restored[key] if same_lab else None) != restored[key]
    }


@contextmanager
def _moving_out(leaving: list[Path], taken: list[Path], kept: Path | None, scratch: Path) -> Iterator[None]:
    """Move unfiled recordings beside the kept archive, if the block, which replaces the archive, ends well.

    All are copied first, so that a kill loses none. Those whose key is `taken` by someone else are out of the lab
    before the block, so that a kill gives them to nobody; the others stay until after it.
    """
    if kept is None or not leaving:
        yield
        return
    place, withdrawn = kept.with_name(f"{kept.stem} unfiled"), []
    if place.exists():
        raise UserError("archive.would_overwrite", file=place)
    place.mkdir(parents=True)
    try:
        for folder in leaving:
            _copy_folder(folder, place / folder.name)
        for folder in taken:
            rename_over(folder, scratch / folder.name)
            withdrawn.append(folder)
        yield
    except Exception:  # not an interrupt, which may come when the archive is already replaced
        for folder in withdrawn:
            rename_over(scratch / folder.name, folder)
        shutil.rmtree(place, ignore_errors=True)
        raise
    for folder in set(leaving) - set(taken):
        with suppress(OSError):  # nobody will get its key
            rename_over(folder, scratch / folder.name)


def _copy_folder(folder: Path, target: Path) -> None:
    target.mkdir()
    for entry in folder.iterdir():
        if entry.is_dir():
            _copy_folder(entry, target / entry.name)
        else:
            with Path(shutil.copyfile(entry, target / entry.name)).open("r+b") as copy:
                os.fsync(copy.fileno())
