"""The log of changes, a page at a time."""

from fscreen.lab import Lab
from screening.archive import log


def latest_changes(lab: Lab, *, limit: int, skip: int = 0) -> list[log.Change]:
    """Newest first."""
    with lab.archive.reading() as db:
        return log.changes(db, newest_first=True, limit=limit, skip=skip)
