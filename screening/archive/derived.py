"""The rows that follow from the stored facts, worked out by today's code after a migration or a salvage."""

from screening.archive import filing, journal, screenings
from screening.archive.database import Connection
from screening.support.ids import plain_id


def fill_missing(db: Connection) -> None:
    """No stored result or PDF changes. A result that is not true to the other records is followed by one that is."""
    for key, person_id in db.execute("SELECT key, id FROM people WHERE plain_id IS NULL").fetchall():
        db.execute("UPDATE people SET plain_id = ? WHERE key = ?", (plain_id(person_id), key))
    query = """SELECT key FROM screenings WHERE key NOT IN (SELECT screening FROM journal)
        AND key IN (SELECT screening FROM results) AND person IN (SELECT key FROM people)"""
    keys = [key for (key,) in db.execute(query)]
    for screening in keys:
        current = screenings.current(db, screening)
        journal.note(db, screening, current.key, current.summary)
    filing.refresh(db, keys, "archive.log_brought_up")
