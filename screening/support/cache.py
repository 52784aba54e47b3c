"""The lab folder's cache: whatever is in it can be worked out again, so every erasure empties it."""

import shutil
from pathlib import Path

from screening.support.files import write_error


def cache_folder(lab_folder: Path) -> Path:
    return lab_folder / "cache"


def forget_cached(lab_folder: Path) -> None:
    if (folder := cache_folder(lab_folder)).exists():
        try:
            shutil.rmtree(folder)
        except OSError as error:
            raise write_error(folder, error) from error
