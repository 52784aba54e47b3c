"""Opening a lab's archive, and what the workbench checks and clears up as it does."""

from contextlib import suppress
from os import PathLike

from norms.messages import Message, UserError
from screening.archive import derived, known_labs, leftovers, upkeep, vacuum
from screening.archive.database import LOST, Archive
from screening.archive.lab_card import read_card
from screening.support.lab_folder import lab_folder
from screening.support.scratch import sweep


def open_archive(folder: str | PathLike[str] | None = None) -> Archive:
    """Touches no file. An older archive is migrated, and its derived rows are filled in, on first use."""
    return Archive(lab_folder(folder), derived.fill_missing, upkeep.keeping_reports_true)


def means_archive_lost(failure: Message) -> bool:
    """Whether the archive is damaged, missing, or on a drive that is not connected."""
    return failure.key in LOST


def remember_lab(archive: Archive) -> None:
    """Note in the user's profile that this folder holds a lab, and where its backups are."""
    if card := read_card(archive.folder):
        known_labs.note(archive.folder, card)


def refuse_missing_lab(archive: Archive) -> None:
    """A remembered lab whose folder is gone must not pass for a new one."""
    if not read_card(archive.folder) and not archive.exists() and known_labs.last_card(archive.folder):
        raise UserError("backups.archive_missing", folder=archive.folder)


def finish_interrupted_work(archive: Archive) -> None:
    """Remove the working copies that a killed program left, and finish an erasure. What fails waits for next time."""
    with suppress(UserError):
        sweep(archive.folder)
    with suppress(UserError):
        leftovers.remove_if_due(archive)
    with suppress(UserError):
        vacuum.run_if_due(archive)
