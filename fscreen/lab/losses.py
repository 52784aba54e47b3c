"""After a salvage: what is missing, by the newest sound backup from before it, and taking that from there."""

from collections.abc import Collection, Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass

from fscreen.lab.backups import Backups
from norms.messages import UserError
from screening.archive import backup, generation, losses, salvage
from screening.archive.backup import Backup
from screening.archive.database import Archive, Connection, connect, explained
from screening.archive.lab_card import read_card
from screening.archive.losses import Loss
from screening.archive.soundness import is_sound
from screening.support.scratch import Scratch


@dataclass(frozen=True)
class Comparison:
    backup: Backup
    losses: list[Loss]
    erasures: int  # of people, since the backup


def was_salvaged(archive: Archive) -> bool:
    """And not restored or started anew since."""
    with archive.reading() as db:
        return salvage.made_at(db) is not None


def compare_with_backup(archive: Archive) -> Comparison | None:
    """None if there is no backup to compare with."""
    with _backup_before_salvage(archive) as found:
        if found is None:
            return None
        described, copy = found
        with archive.reading() as db:
            return Comparison(described, losses.find(db, copy), losses.erasures_since(db, copy))


def take_from_backup(archive: Archive, screenings: Collection[int]) -> int:
    """Only those named, all or none. Returns how many of them were still lacking."""
    if not screenings:
        raise UserError("recovery.choose_some")
    with _backup_before_salvage(archive) as found:
        if found is None:
            raise UserError("recovery.no_backup")
        _, copy = found
        with archive.writing() as db:
            chosen = [loss for loss in losses.find(db, copy) if loss.screening in screenings]
            losses.take(db, copy, chosen)
    return len(chosen)


@contextmanager
def _backup_before_salvage(archive: Archive) -> Iterator[tuple[Backup, Connection] | None]:
    """As a copy in the latest version. A backup made after the salvage lacks what the archive lacks."""
    with archive.reading() as db:
        salvaged_at, replaced = salvage.made_at(db), generation.read(db).replaced
    card = read_card(archive.folder)
    for one in Backups(archive).all():
        if card and salvaged_at and one.lab == card.lab and one.made <= salvaged_at:
            with Scratch(archive.folder) as scratch, closing(connect(scratch / "backup")) as copy:
                if _copy_if_sound(archive, one, copy) and generation.read(copy).replaced != replaced:
                    yield one, copy
                    return
    yield None


def _copy_if_sound(archive: Archive, one: Backup, copy: Connection) -> bool:
    try:
        with backup.opened(one.file) as source, explained(archive.file, read=one.file):
            source.backup(copy)
            if not is_sound(copy):
                return False
            archive.migrate(copy)
    except UserError as error:
        if error.message.key != "archive.damaged":
            raise
        return False
    return True
