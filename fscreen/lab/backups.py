"""A lab's backups: the daily ones, finding them all, restoring one, and salvage."""

import os
import secrets
from contextlib import suppress
from datetime import datetime
from os import PathLike
from pathlib import Path

from fscreen.lab.salvage import Salvaged, salvage_archive
from norms.messages import Message, UserError, say
from screening.archive import backup, known_labs, log, people, restoring
from screening.archive.backup import Backup
from screening.archive.backup_folder import KEPT, BackupFolder
from screening.archive.database import LOST, Archive
from screening.archive.lab_card import LabCard, change_card, forget_copies, note_copies, read_card
from screening.archive.people import PersonRecord
from screening.support.files import may_exist, write_file

__all__ = ["KEPT", "Backups"]

_REFRESH_S = 3600  # the backups follow the day's work this closely
_unwritten_failures: dict[Path, Message] = {}  # by lab folder, where the card could not take them, as on a full disk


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
        return _unwritten_failures.get(self._archive.folder) or self._card().failure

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
        with suppress(OSError):
            trial.unlink()
        with self._archive.writing() as db:
            log.record(db, say("backups.log_folder_chosen"))
        note_copies(self._archive.folder, self.files())
        card = change_card(self._archive.folder, backup_folder=str(folder), failure=None)
        _unwritten_failures.pop(self._archive.folder, None)
        known_labs.note(self._archive.folder, card)

    def make(self) -> Path:
        """Make a backup as a new file. Once it is verified, older ones are thinned.

        The newest three stay, the last of each of seven days, and any with a screening that the next kept one lacks.

        Returns:
            Its file.

        Raises:
            UserError: No folder is chosen, it is away or full, or the archive is damaged. `failure` keeps the reason.
        """
        if (folder := self._chosen()) is None:
            raise UserError("backups.no_folder")
        file = folder.new_file()
        try:
            if not folder.can_be_listed():  # making it would put the backups on another disk than the chosen one
                raise UserError("backups.folder_away", folder=folder.path)
            backup.back_up(self._archive, file)
        except UserError as error:
            self._note_outcome(error.message, gone=[] if may_exist(file) else [file])
            raise
        self._note_outcome(None, gone=folder.thin(file))
        return file

    def _note_outcome(self, failure: Message | None, *, gone: list[Path]) -> None:
        lab_folder = self._archive.folder
        _unwritten_failures.pop(lab_folder, None)
        try:
            if read_card(lab_folder):
                change_card(lab_folder, failure=failure)
                forget_copies(lab_folder, gone)
        except UserError:
            if failure:
                _unwritten_failures[lab_folder] = failure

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
        """Whether no backup holds the archive as it is. Idle days must push no older backup out."""
        if (folder := self._chosen()) is None:
            return False
        try:
            if not self._archive.exists():
                return False
            with self._archive.reading() as db:
                state = backup.state(db)
        except UserError as error:  # `make` reports it, unless there is no file to back up
            return error.message.key not in ("backups.archive_missing", "backups.drive_away")
        return not any(backup.has_state(file, state) for file in reversed(folder.own()))

    @property
    def due(self) -> bool:
        """Whether the archive has changed since the last backup, and that is from another day or over an hour old."""
        now, folder = datetime.now(), self._chosen()
        times = folder.own().values() if folder else ()
        fresh = any(made.date() == now.date() and abs((now - made).total_seconds()) < _REFRESH_S for made in times)
        return not fresh and self.behind

    @property
    def last_made(self) -> datetime | None:
        """The time of the newest daily backup that can be opened."""
        folder = self._chosen()
        for file in reversed(folder.daily() if folder else []):
            with suppress(UserError):
                return backup.describe(file).made
        return None

    def all(self) -> list[Backup]:
        """The backups that can be opened now, newest first."""
        found = []
        for file in self.files():
            with suppress(UserError):
                if not backup.is_draft(file):
                    found.append(backup.describe(file))
        return sorted(found, key=lambda one: (one.made, one.file.name), reverse=True)

    def files(self) -> list[Path]:
        """Every copy that the lab has begun and that may still exist, as one on an unplugged drive may. Drafts too."""
        noted = sorted(map(Path, self._card().copies), key=backup.is_draft, reverse=True)
        copies = list(filter(may_exist, noted))  # drafts first, so that one renamed meanwhile is found by either name
        folder = self._chosen()
        return list(dict.fromkeys([*folder.daily(), *copies, *folder.drafts()] if folder else copies))

    def holding(self, person: int | str | PersonRecord) -> list[Path]:
        """The copies that hold the person, and the places that cannot be looked into now.

        An unfinished copy is given both as its draft and by the name that it is to get.

        Args:
            person: The lab's id (text), the key (a number), or the record of someone who may be erased already.

        Raises:
            UserError: The archive has no such person.
        """
        if not isinstance(person, PersonRecord):
            with self._archive.reading() as db:
                person = people.get(db, person)
        found = [file for file in self.files() if backup.may_hold(file, person)]
        folder = self._chosen()
        away = [folder.path] if folder and not folder.can_be_listed() else []
        return list(dict.fromkeys([*found, *map(backup.finished_name, found), *away]))

    def place_to_keep_current(self) -> Path:
        """A new name outside the lab folder for an archive that is about to be replaced."""
        lab, chosen = self._archive.folder.absolute(), self._chosen()
        folder = chosen.path if chosen and chosen.can_be_listed() else lab.with_name(f"{lab.name}-replaced")
        return folder / f"fscreen-replaced-{datetime.now():%Y-%m-%d-%H%M%S}-{secrets.token_hex(3)}.sqlite"

    def restore(self, file: str | PathLike[str], *, keep_current_as: str | PathLike[str] | None = None) -> None:
        """Verify a backup and put it in the archive's place. Anyone who was erased after it was made is back.

        Args:
            file: A backup of any released version. It is not changed.
            keep_current_as: A new file outside the lab folder for the present archive. Needed unless that is empty.

        Raises:
            UserError: The backup is missing, damaged or from a later release, or the present archive cannot be kept.
        """
        remembered, lost = self._card(), read_card(self._archive.folder) is None
        restoring.restore(self._archive, Path(file), keep_current_as=Path(keep_current_as) if keep_current_as else None)
        if remembered.backup_folder and lost:  # the whole lab folder was lost
            change_card(self._archive.folder, lab=remembered.lab, backup_folder=remembered.backup_folder)
            note_copies(self._archive.folder, map(Path, remembered.copies))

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
        copies = self.files()
        restoring.replace_archive(self._archive, lambda _: say("backups.log_started_empty"), keep_current_as)
        note_copies(self._archive.folder, copies)
        change_card(self._archive.folder, lab=LabCard().lab, backup_folder=folder)

    def _chosen(self) -> BackupFolder | None:
        card = self._card()
        return BackupFolder(Path(card.backup_folder), card.lab, self._archive) if card.backup_folder else None

    def _card(self) -> LabCard:
        return read_card(self._archive.folder) or known_labs.last_card(self._archive.folder) or LabCard()
