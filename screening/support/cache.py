"""The lab folder's cache: whatever is in it can be worked out again, so every erasure empties it."""

from pathlib import Path

from screening.support.removing import remove_folder


def cache_folder(lab_folder: Path) -> Path:
    return lab_folder / "cache"


def forget_cached(lab_folder: Path) -> None:
    remove_folder(cache_folder(lab_folder))
