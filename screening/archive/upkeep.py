"""Keeping each report true to the other records, at the end of every write.

SQLite's triggers note whose screenings and which recordings a transaction touches, before and after the change, so no
use case has to say. They are temporary: they belong to the connection, and are no part of the stored format.
"""

from collections.abc import Iterator
from contextlib import contextmanager

from screening.archive import filing, recordings, screenings
from screening.archive.database import Connection

_OWNER = "INSERT INTO touched (person) SELECT person FROM screenings WHERE key = {}.screening"
_TRIGGERS = {
    "INSERT ON results": _OWNER.format("new"),
    "DELETE ON results": _OWNER.format("old"),
    "UPDATE ON screenings": "INSERT INTO touched (person) VALUES (old.person), (new.person)",
    "DELETE ON screenings": "INSERT INTO touched (person) VALUES (old.person)",
    "INSERT ON parts": "INSERT INTO touched (fingerprint) VALUES (new.fingerprint)",
    "UPDATE ON parts": "INSERT INTO touched (fingerprint) VALUES (old.fingerprint), (new.fingerprint)",
    "DELETE ON parts": "INSERT INTO touched (fingerprint) VALUES (old.fingerprint)",
}


@contextmanager
def keeping_reports_true(db: Connection) -> Iterator[None]:
    """One pass is enough: what a report says of another never depends on what that one says of a third."""
    db.execute("CREATE TEMP TABLE touched (person INTEGER, fingerprint TEXT)")
    for number, (event, action) in enumerate(_TRIGGERS.items()):
        db.execute(f"CREATE TEMP TRIGGER touch_{number} AFTER {event} BEGIN {action}; END")
    yield
    filing.refresh(db, _affected(db), "archive.log_brought_up")


def _affected(db: Connection) -> set[int]:
    touched = db.execute("SELECT DISTINCT person, fingerprint FROM touched").fetchall()
    keys = {key for person, _ in touched if person for key in screenings.keys_of(db, person)}
    fingerprints = {fingerprint for _, fingerprint in touched if fingerprint}
    fingerprints.update(fingerprint for key in keys for fingerprint in recordings.stored(db, key).values())
    return keys.union(*(recordings.sharing(db, fingerprint) for fingerprint in fingerprints))
