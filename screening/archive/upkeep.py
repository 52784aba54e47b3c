"""Filling in what an archive of version 1, or a salvaged one, lacks. No stored result or PDF changes."""

from contextlib import suppress
from itertools import takewhile

from norms.messages import UserError, say
from screening.archive import conclusions, filing, journal, screenings
from screening.archive.database import Connection
from screening.archive.screenings import ResultRecord
from screening.results import Screening
from screening.support.ids import plain_id


def catch_up(db: Connection) -> None:
    for key, person_id in db.execute("SELECT key, id FROM people WHERE plain_id IS NULL").fetchall():
        db.execute("UPDATE people SET plain_id = ? WHERE key = ?", (plain_id(person_id), key))
    query = """SELECT key, concluded_for FROM screenings WHERE key NOT IN (SELECT screening FROM journal)
        AND key IN (SELECT screening FROM results) AND person IN (SELECT key FROM people)"""
    for screening, concluded_for in db.execute(query).fetchall():
        current = screenings.current(db, screening)
        words = current.summary.conclusion
        if words and concluded_for is None:
            conclusions.bind(db, screening, _written_for(screenings.results_of(db, screening)))
        journal.note(db, screening, current.key, current.summary)
        if words and not conclusions.holds_for(db, screening, current.summary):
            with suppress(UserError):  # a damaged result prints nothing in any case
                whole = screenings.load_result(db, current.key)
                filing.add_result(db, screening, whole, None, say("archive.log_withheld", key=screening))


def _written_for(results: list[ResultRecord]) -> Screening:
    """Version 1 carried a conclusion from result to result, whatever became of the classes."""
    words = results[-1].summary.conclusion
    *_, first = takewhile(lambda found: found.summary.conclusion == words, reversed(results))
    return first.summary
