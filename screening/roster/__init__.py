"""Many people at once: a folder of files paired by name, or a table that lists them."""

from pathlib import Path

from norms.messages import UserError
from screening.roster.entries import Failure, Roster
from screening.roster.file_pairing import pair_files
from screening.roster.table import read_table

__all__ = ["Failure", "Roster", "read_roster"]


def read_roster(folder_or_table: Path) -> Roster:
    """A faulty row or pairing becomes a failure; the rest goes on."""
    if not folder_or_table.exists():
        raise UserError("roster.missing", file=folder_or_table)
    return pair_files(folder_or_table) if folder_or_table.is_dir() else read_table(folder_or_table)
