"""A lab's backups: the daily ones, finding them all, restoring one, and salvage."""

import os
import re
import shutil
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, datetime
from os import PathLike
from pathlib import Path

from fscreen.errors import worded
from fscreen.lab.filing import revise
from norms.messages import Message, UserError, say
from screening.archive import backup, known_labs, log, norm_sets, people, restoring, screenings
from screening.archive.backup import Backup
from screening.archive.database import Archive, Connection, migrate
from screening.archive.lab_card import LabCard, change_card, read_card
from screening.archive.people import PersonRecord
from screening.archive.upkeep import catch_up
from screening.support.files import drop_drafts, write_error, write_file
from screening.support.ids import plain_id
from screening.support.scratch import Scratch

KEPT = 7
_REFRESH_S = 3600  # today's backup follows the day's work this closely
_ABANDONED_S = 24 * 3600


@dataclass(frozen=True)
class Salvaged:
    people: int
    screenings: int
    assessed_again: int  # of those, the ones whose results were lost but whose recordings were not
    dropped: int  # those of which too little was left


class Backups:
    def __init__(self, archive: Archive) -> None:
        self._archive = archive

    @property
    def folder(self) -> Path | None:
        """Where the daily backups go."""
        return Path(chosen) if (chosen := self._card().backup_folder) else None

    @property
    def failure(self) -> Message | None:
        """Why the last daily backup was not made."""
        return self._card().failure

    @worded()
    def choose_folder(self, folder: str | PathLike[str]) -> None:
        """The folder is made if need be, and tried. Backups in an earlier folder stay there, and are still listed."""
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

    @worded()
    def make(self) -> Path:
        """Today's backup, now. Older daily ones go only after it has been verified."""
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

    @property
    def behind(self) -> bool:
        """Whether the archive has changed since the last backup. Idle days must push no older backup out."""
        return self._changed_since(self.last_made)

    @property
    def due(self) -> bool:
        last = self.last_made
        fresh = last and last.date() == date.today() and abs(datetime.now().timestamp() - last.timestamp()) < _REFRESH_S
        return not fresh and self._changed_since(last)

    def _changed_since(self, last: datetime | None) -> bool:
        if self.folder is None or not self._archive.file.exists():
            return False
        return last is None or self._archive.file.stat().st_mtime >= last.timestamp() - 1

    @property
    def last_made(self) -> datetime | None:
        """Of the newest daily backup that can be opened."""
        for file in reversed(self._daily()):
            with suppress(UserError):
                return backup.describe(file).made
        return None

    def all(self) -> list[Backup]:
        """Those that can be opened now, newest first."""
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
        """The copies that hold the person, and the places that cannot be looked into now."""
        with self._archive.reading() as db:
            known = people.get(db, person)
        away = [self.folder] if self.folder and not self.folder.is_dir() else []
        return [file for file in self.files() if _may_hold(file, known)] + away

    def place_to_keep_current(self) -> Path:
        """A new name outside the lab folder for an archive that is about to be replaced."""
        lab = self._archive.folder.absolute()
        folder = self.folder if self.folder and self.folder.is_dir() else lab.with_name(f"{lab.name}-replaced")
        stem = f"fscreen-replaced-{datetime.now():%Y-%m-%d-%H%M%S}"
        names = (folder / f"{stem}{f'-{number}' if number else ''}.sqlite" for number in range(1000))
        return next(name for name in names if not name.exists())

    @worded()
    def restore(self, file: str | PathLike[str], *, keep_current_as: str | PathLike[str] | None = None) -> None:
        remembered = self._card()
        restoring.restore(self._archive, Path(file), keep_current_as=Path(keep_current_as) if keep_current_as else None)
        if remembered.backup_folder and self.folder is None:  # the whole lab folder was lost
            change_card(self._archive.folder, **remembered.model_dump(include={"lab", "backup_folder", "copies"}))

    @worded()
    def salvage(self, *, keep_current_as: str | PathLike[str]) -> Salvaged:
        """Replace a damaged archive with all that can be read of it. The damaged file is kept."""
        from screening.archive.salvage import copy_readable

        if not self._archive.file.is_file():
            raise UserError("backups.nothing_to_salvage")

        def fill(draft: Connection) -> Message:
            with Scratch(self._archive.folder) as scratch:
                try:
                    damaged = shutil.copyfile(self._archive.file, scratch / "damaged")
                except OSError as error:
                    raise write_error(self._archive.file, error) from error
                copy_readable(damaged, draft)
            migrate(draft, self._archive.file)
            draft.execute("BEGIN")
            draft.execute("DELETE FROM journal")  # it may name results that were lost
            catch_up(draft)
            draft.execute("COMMIT")
            return say("backups.log_salvaged")

        restoring.replace_archive(self._archive, fill, Path(keep_current_as))
        return self._assess_those_without_results()

    def start_empty(self, *, keep_current_as: Path) -> None:
        """For a lab whose archive is lost for good. It counts as another lab, and leaves the old backups alone."""
        folder = self._card().backup_folder
        copies = tuple(map(str, self.files()))
        restoring.replace_archive(self._archive, lambda _: say("backups.log_started_empty"), keep_current_as)
        copies = tuple(dict.fromkeys([*copies, *self._card().copies]))
        change_card(self._archive.folder, lab=LabCard().lab, backup_folder=folder, copies=copies)

    def _assess_those_without_results(self) -> Salvaged:
        with self._archive.reading() as db:
            bare = db.execute("SELECT key FROM screenings WHERE key NOT IN (SELECT screening FROM results)").fetchall()
        dropped = sum(not self._assess_again(key) for (key,) in bare)
        with self._archive.reading() as db:
            counts = db.execute("SELECT (SELECT count(*) FROM people), count(*) FROM screenings").fetchone()
        return Salvaged(counts[0], counts[1], len(bare) - dropped, dropped)

    def _assess_again(self, screening: int) -> bool:
        with suppress(UserError, ValueError):
            with self._archive.reading() as db:
                visit = screenings.get_visit(db, screening).visit
                norms = norm_sets.pick(norm_sets.in_use(db), visit.person.on(visit.date or date.today()))
            why = say("archive.log_reassessed", key=screening, name=norms.name)
            if revise(self._archive, screening, {}, norms, why).assessed.readable:
                return True
        with self._archive.writing() as db:
            db.execute("DELETE FROM screenings WHERE key = ?", (screening,))
        return False

    def _daily(self) -> list[Path]:
        """Oldest first. Only these are ever deleted."""
        name = re.compile(rf"fscreen-{re.escape(self._card().lab)}-\d{{4}}-\d\d-\d\d\.sqlite")
        try:
            return sorted(file for file in self.folder.iterdir() if name.fullmatch(file.name)) if self.folder else []
        except OSError:
            return []

    def _card(self) -> LabCard:
        return read_card(self._archive.folder) or known_labs.last_card(self._archive.folder) or LabCard()


def _may_hold(file: Path, person: PersonRecord) -> bool:
    """By key and by name too, since the id may have been corrected, or merged with another, since."""
    try:
        with backup.opened(file) as db:
            rows = db.execute("SELECT key, id, name, birth_date FROM people").fetchall()
    except UserError:
        return True
    born = person.birth_date and person.birth_date.isoformat()
    return any(
        key == person.key or plain_id(lab_id) == plain_id(person.id) or (name and (name, birth) == (person.name, born))
        for key, lab_id, name, birth in rows
    )
