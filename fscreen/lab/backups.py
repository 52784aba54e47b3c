"""A lab's backups: the daily ones, finding them all, restoring one, and salvage."""

import os
import re
from contextlib import suppress
from datetime import date, datetime
from os import PathLike
from pathlib import Path

from fscreen.lab.salvage import Salvaged, salvage_archive
from norms.messages import Message, UserError, say
from screening.archive import backup, known_labs, log, people, restoring
from screening.archive.backup import Backup
from screening.archive.database import LOST, Archive
from screening.archive.lab_card import LabCard, change_card, read_card
from screening.support.files import drop_drafts, write_file

KEPT = 7
_REFRESH_S = 3600  # today's backup follows the day's work this closely
_ABANDONED_S = 24 * 3600


class Backups:
    """A lab's backups, as `Lab.backups` gives them. They hold personal data and are not encrypted."""

    def __init__(self, archive: Archive) -> None:
        self._archive = archive

    @property
    def folder(self) -> Path | None:
        """Where the daily backups go, if a folder has been chosen."""
        return Path(chosen) if (chosen := self._card().backup_folder) else None

    @property
    def failure(self) -> Message | None:
        """Why the last daily backup was not made."""
        return self._card().failure

    @property
    def has_archive(self) -> bool:
        """Whether there is anything to back up. Raises UserError if the archive is lost."""
        return self._archive.exists()

    @property
    def can_salvage(self) -> bool:
        """Whether there is a file for `salvage` to try."""
        with suppress(OSError):
            return self._archive.file.is_file() and self._archive.file.stat().st_size > 0
        return False

    def damage(self) -> Message | None:
        """What the last daily backup found wrong with an archive that still opens.

        Raises:
            UserError: The archive does not open.
        """
        with self._archive.reading():
            failure = self.failure
        return failure if failure and failure.key in LOST else None

    def choose_folder(self, folder: str | PathLike[str]) -> None:
        """Send the daily backups to a folder. Those in an earlier folder stay there, and are still listed.

        Args:
            folder: Best on another disk. It is made if need be.

        Raises:
            UserError: The folder is inside the lab folder, or cannot be written.
        """
        folder = Path(folder).absolute()
        backup.refuse_inside(self._archive, folder)
        trial = folder / f"fscreen-{os.getpid()}.trial"
        write_file(trial, b"")
        trial.unlink()
        with self._archive.writing() as db:
            log.record(db, say("backups.log_folder_chosen"))
        copies = tuple(map(str, self.files()))
        card = change_card(self._archive.folder, backup_folder=str(folder), copies=copies, failure=None)
        known_labs.note(self._archive.folder, card)

    def make(self) -> Path:
        """Make today's backup. Once it is verified, all but the last seven daily ones are deleted.

        Returns:
            Its file.

        Raises:
            UserError: No folder is chosen, it is away or full, or the archive is damaged. `failure` keeps the reason.
        """
        if (folder := self.folder) is None:
            raise UserError("backups.no_folder")
        file = folder / f"fscreen-{self._card().lab}-{date.today()}.sqlite"
        try:
            if not folder.is_dir():  # making it would put the backups on another disk than the chosen one
                raise UserError("backups.folder_away", folder=folder)
            drop_drafts(folder, older_than=datetime.now().timestamp() - _ABANDONED_S)
            backup.back_up(self._archive, file, remember=False)
        except UserError as error:
            if read_card(self._archive.folder):
                change_card(self._archive.folder, failure=error.message)
            raise
        change_card(self._archive.folder, failure=None)
        for old in [other for other in self._daily() if other != file][: 1 - KEPT]:
            with suppress(OSError):
                old.unlink()
        return file

    def make_if_behind(self) -> None:
        """`make`, if the archive has changed since the last backup."""
        if self.behind:
            self.make()

    def write_download(self, file: Path) -> None:
        """Write a verified copy that a browser is to take away, and log that. It is not listed among `files`.

        Args:
            file: A new file in a scratch folder.

        Raises:
            UserError: There is no archive yet, it is damaged, or the disk is full.
        """
        backup.write_copy(self._archive, file)
        with self._archive.writing() as db:
            log.record(db, say("backups.log_downloaded"))

    @property
    def behind(self) -> bool:
        """Whether the archive has changed since the last backup. Idle days must push no older backup out."""
        return self._changed_since(self.last_made)

    @property
    def due(self) -> bool:
        """Whether the archive has changed since the last backup, and that is from another day or over an hour old."""
        last = self.last_made
        fresh = last and last.date() == date.today() and abs(datetime.now().timestamp() - last.timestamp()) < _REFRESH_S
        return not fresh and self._changed_since(last)

    def _changed_since(self, last: datetime | None) -> bool:
        if self.folder is None or not self._archive.file.exists():
            return False
        return last is None or self._archive.file.stat().st_mtime >= last.timestamp() - 1

    @property
    def last_made(self) -> datetime | None:
        """The time of the newest daily backup that can be opened."""
        for file in reversed(self._daily()):
            with suppress(UserError):
                return backup.describe(file).made
        return None

    def all(self) -> list[Backup]:
        """The backups that can be opened now, newest first."""
        found = []
        for file in self.files():
            with suppress(UserError):
                found.append(backup.describe(file))
        return sorted(found, key=lambda one: one.made, reverse=True)

    def files(self) -> list[Path]:
        """Every copy that the lab has made and that may still exist, as one on a drive that is not plugged in may."""
        copies = [file for file in map(Path, self._card().copies) if file.exists() or not file.parent.exists()]
        return list(dict.fromkeys([*self._daily(), *copies]))

    def holding(self, person: int | str) -> list[Path]:
        """The copies that hold the person, and the places that cannot be looked into now.

        Args:
            person: The lab's id (text) or the key (a number).

        Raises:
            UserError: The archive has no such person.
        """
        with self._archive.reading() as db:
            known = people.get(db, person)
        away = [self.folder] if self.folder and not self.folder.is_dir() else []
        return [file for file in self.files() if backup.may_hold(file, known)] + away

    def place_to_keep_current(self) -> Path:
        """A new name outside the lab folder for an archive that is about to be replaced."""
        lab = self._archive.folder.absolute()
        folder = self.folder if self.folder and self.folder.is_dir() else lab.with_name(f"{lab.name}-replaced")
        stem = f"fscreen-replaced-{datetime.now():%Y-%m-%d-%H%M%S}"
        names = (folder / f"{stem}{f'-{number}' if number else ''}.sqlite" for number in range(1000))
        return next(name for name in names if not name.exists())

    def restore(self, file: str | PathLike[str], *, keep_current_as: str | PathLike[str] | None = None) -> None:
        """Verify a backup and put it in the archive's place. Anyone who was erased after it was made is back.

        Args:
            file: A backup of any released version. It is not changed.
            keep_current_as: A new file outside the lab folder for the present archive. Needed unless that is empty.

        Raises:
            UserError: The backup is missing, damaged or from a later release, or the present archive cannot be kept.
        """
        remembered = self._card()
        restoring.restore(self._archive, Path(file), keep_current_as=Path(keep_current_as) if keep_current_as else None)
        if remembered.backup_folder and self.folder is None:  # the whole lab folder was lost
            change_card(self._archive.folder, **remembered.model_dump(include={"lab", "backup_folder", "copies"}))

    def salvage(self, *, keep_current_as: str | PathLike[str]) -> Salvaged:
        """Replace a damaged archive with the rows that SQLite can still read of it. Prefer a recent backup.

        Args:
            keep_current_as: A new file outside the lab folder for the damaged archive.

        Raises:
            UserError: No person can be read, or the damaged archive cannot be kept. It then stays in place.
        """
        return salvage_archive(self._archive, Path(keep_current_as))

    def start_empty(self, *, keep_current_as: Path) -> None:
        """For a lab whose archive is lost for good. It counts as another lab, and leaves the old backups alone.

        Args:
            keep_current_as: A new file outside the lab folder for what is left of the archive.

        Raises:
            UserError: That cannot be kept, or the lab folder's drive is not connected.
        """
        folder = self._card().backup_folder
        copies = tuple(map(str, self.files()))
        restoring.replace_archive(self._archive, lambda _: say("backups.log_started_empty"), keep_current_as)
        copies = tuple(dict.fromkeys([*copies, *self._card().copies]))
        change_card(self._archive.folder, lab=LabCard().lab, backup_folder=folder, copies=copies)

    def _daily(self) -> list[Path]:
        """Oldest first. Only these are ever deleted."""
        name = re.compile(rf"fscreen-{re.escape(self._card().lab)}-\d{{4}}-\d\d-\d\d\.sqlite")
        try:
            return sorted(file for file in self.folder.iterdir() if name.fullmatch(file.name)) if self.folder else []
        except OSError:
            return []

    def _card(self) -> LabCard:
        return read_card(self._archive.folder) or known_labs.last_card(self._archive.folder) or LabCard()
