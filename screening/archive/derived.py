"""The rows that follow from the stored facts, worked out by today's code after a migration or a salvage."""

from contextlib import suppress

from norms.messages import UserError, say
from screening.archive import conclusions, filing, journal, screenings
from screening.archive.database import Connection
from screening.support.ids import plain_id


def fill_missing(db: Connection) -> None:
    """No stored result or PDF changes. A result whose conclusion was for other classes is followed by one without."""
    for key, person_id in db.execute("SELECT key, id FROM people WHERE plain_id IS NULL").fetchall():
        db.execute("UPDATE people SET plain_id = ? WHERE key = ?", (plain_id(person_id), key))
    query = """SELECT key FROM screenings WHERE key NOT IN (SELECT screening FROM journal)
        AND key IN (SELECT screening FROM results) AND person IN (SELECT key FROM people)"""
    for (screening,) in db.execute(query).fetchall():
        current = screenings.current(db, screening)
        journal.note(db, screening, current.key, current.summary)
        if current.summary.conclusion and not conclusions.holds_for(db, screening, current.summary):
            with suppress(UserError):  # a damaged result prints nothing in any case
                whole = screenings.load_result(db, current.key)
                filing.add_result(db, screening, whole, None, say("archive.log_withheld", key=screening))
