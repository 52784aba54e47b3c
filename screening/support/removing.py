"""Removing a folder whose content must not stay."""

import shutil
from pathlib import Path

from screening.support.files import write_error


def remove_folder(folder: Path) -> None:
    """One file that is held open keeps no other. Raises UserError unless the folder is known to be gone."""
    shutil.rmtree(folder, ignore_errors=True)
    try:
        shutil.rmtree(folder)
    except FileNotFoundError:
        return
    except OSError as error:
        raise write_error(folder, error) from error
