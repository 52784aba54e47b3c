"""Short-lived copies of people's files. They stay inside the lab folder, where a later start or an erasure finds them.

Each folder in `scratch/` has a lock beside it, taken before the folder is made. A folder whose lock is free was left by
a program that was killed.
"""

import os
import re
import secrets
import shutil
import time
from contextlib import closing, suppress
from pathlib import Path

from norms.messages import UserError
from screening.support.drives import drive_is_away
from screening.support.files import write_error
from screening.support.locks import try_lock

_NAME = re.compile(
    r"([0-9a-f]{12})(\.lock)?"
)  # the lab folder is the user's choice, and may hold a "scratch" of theirs
_LONE_LOCK_S = 3600  # a younger lock with no folder may be about to get one
# On Windows, 0o700 would lock out the same user once not elevated; there a folder inherits its parent's rights.
_FOLDER_MODE = 0o777 if os.name == "nt" else 0o700


class Scratch:
    """An empty folder from construction until `remove`, or the end of a `with` block, which gets its path."""

    def __init__(self, lab_folder: Path) -> None:
        if drive_is_away(lab_folder):  # making the folder would start a lab on another disk
            raise UserError("backups.drive_away", folder=lab_folder)
        with suppress(UserError):
            sweep(lab_folder)
        self.path = _place(lab_folder) / secrets.token_hex(6)
        self._lock = None
        try:
            for folder in (lab_folder, self.path.parent):
                folder.mkdir(mode=_FOLDER_MODE, parents=True, exist_ok=True)
            self._lock = try_lock(_lock_file(self.path))
            self.path.mkdir()
        except OSError as error:
            self.remove()
            raise write_error(self.path.parent, error) from error

    def __enter__(self) -> Path:
        return self.path

    def __exit__(self, *_: object) -> None:
        self.remove()

    def remove(self) -> None:
        """What another program holds open stays for the next sweep."""
        shutil.rmtree(self.path, ignore_errors=True)
        if self._lock:
            self._lock.close()
        with suppress(OSError):
            _lock_file(self.path).unlink()


def sweep(lab_folder: Path) -> None:
    """Remove what no running program is using. Creates nothing; raises UserError if some copy cannot be removed."""
    place = _place(lab_folder)
    try:
        names = {found[1] for entry in place.iterdir() if (found := _NAME.fullmatch(entry.name))}
    except OSError:
        return
    failures = []
    for folder in (place / name for name in sorted(names)):
        try:
            _remove_if_abandoned(folder)
        except OSError as error:
            if not _is_gone(folder):
                failures.append(write_error(folder, error))
    if failures:
        raise failures[0]


def _remove_if_abandoned(folder: Path) -> None:
    lock_file = _lock_file(folder)
    if _is_gone(folder) and time.time() - lock_file.stat().st_mtime < _LONE_LOCK_S:
        return
    if lock := try_lock(lock_file):
        with closing(lock), suppress(FileNotFoundError):
            shutil.rmtree(folder)
        lock_file.unlink()


def _is_gone(folder: Path) -> bool:
    """One that cannot be looked at may still be there."""
    try:
        folder.stat()
    except OSError as error:
        return isinstance(error, FileNotFoundError)
    return False


def _place(lab_folder: Path) -> Path:
    return lab_folder.absolute() / "scratch"


def _lock_file(folder: Path) -> Path:
    return folder.with_suffix(".lock")
