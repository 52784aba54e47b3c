"""Where a lab's data is kept."""

import os
from pathlib import Path


def lab_folder(chosen: str | os.PathLike[str] | None = None) -> Path:
    """The chosen folder, else FSCREEN_LAB, else the user's data folder."""
    if chosen is not None:
        return Path(chosen)
    if named := os.environ.get("FSCREEN_LAB"):
        return Path(named)
    from platformdirs import user_data_path

    return user_data_path("fscreen", appauthor=False)
