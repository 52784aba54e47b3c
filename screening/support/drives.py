"""Telling a folder that was never made from one whose drive is not there."""

import os
from pathlib import Path

_MOUNTED_UNDER = ("/media", "/run/media", "/mnt", "/Volumes")


def drive_is_away(folder: Path) -> bool:
    """A drive letter or a share that does not answer, or a place for removable drives with nothing mounted."""
    folder = folder.absolute()
    nearest = next((place for place in (folder, *folder.parents) if os.path.exists(place)), None)  # noqa: PTH110
    if nearest is None:
        return True
    if nearest in (folder, folder.parent) or not any(nearest.is_relative_to(root) for root in _MOUNTED_UNDER):
        return False
    return not any(os.path.ismount(place) for place in (nearest, *nearest.parents) if place != place.parent)
