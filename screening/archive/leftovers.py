"""The folders that go with an erased or merged person.

No rollback brings a file back, so the transaction only notes that they are due, and they are removed after its commit.
"""

from pathlib import Path

from norms.messages import UserError
from screening.archive.database import Archive, Connection
from screening.support.cache import forget_cached
from screening.support.removing import remove_folder

# Rows of `settings`, each named by one of these and the person's key. They hold no path, since a backup carries them.
_PERSON, _CORRECTION = "leftovers of person ", "leftovers of correction "


def mark_due(db: Connection, person: int, *, only_correction: bool = False) -> None:
    name = f"{_CORRECTION if only_correction else _PERSON}{person}"
    db.execute("INSERT OR REPLACE INTO settings VALUES (?, hex(randomblob(8)))", (name,))


def remove_if_due(archive: Archive) -> None:
    """Empties the cache too. What cannot be removed stays due and raises UserError, once the rest is gone."""
    with archive.reading() as db:
        marks = db.execute("SELECT name, value FROM settings WHERE name LIKE 'leftovers of %'").fetchall()
    if not marks:
        return
    removed, failures = [], []
    for name, value in marks:
        try:
            remove_folder(_folder(archive, name))
            removed.append((name, value))
        except UserError as error:
            failures.append(error)
    forget_cached(archive.folder)
    if removed:
        with archive.writing() as db:  # by value, so that the mark of an erasure that came in between stays
            db.executemany("DELETE FROM settings WHERE name = ? AND value = ?", removed)
    if failures:
        raise failures[0]


def _folder(archive: Archive, mark: str) -> Path:
    unfiled = archive.unfiled(int(mark.split()[-1]))
    return unfiled if mark.startswith(_PERSON) else unfiled / "correction"
