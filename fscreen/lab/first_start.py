"""What a lab is asked once: its name and a folder for its backups."""

from pathlib import Path

from fscreen.lab import Lab
from screening.archive import settings

_ASKED = "welcome"


def is_set_up(lab: Lab) -> bool:
    """Whether the lab has been asked, or has given both answers unasked."""
    with lab.archive.reading() as db:
        return bool(settings.remembered(db, _ASKED) or (settings.lab_name(db) and lab.backups.folder))


def set_up(lab: Lab, name: str, backup_folder: Path | None) -> None:
    """Either may be left for later. A folder that cannot be used stops it before anything is stored."""
    if backup_folder:
        lab.backups.choose_folder(backup_folder)
    with lab.archive.writing() as db:
        if name.strip():
            settings.set_lab_name(db, name)
        settings.remember(db, _ASKED, "asked")
    if lab.backups.folder:
        lab.backups.make()
