"""Many people at once: a folder of files paired by name, a table that lists them, or both."""

from screening.roster.entries import Failure, Roster
from screening.roster.headings import FIELDS, NoIdColumn
from screening.roster.reading import read_roster

__all__ = ["FIELDS", "Failure", "NoIdColumn", "Roster", "read_roster"]
