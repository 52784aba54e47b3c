"""Taking a person or a screening out of the archive, with whatever of theirs a slip has left under others."""

import json
from contextlib import suppress
from dataclasses import dataclass

from norms.messages import UserError, say
from screening.archive import conclusions, filing, journal, log, originals, screenings
from screening.archive.database import Connection

_THEIRS = "IN (SELECT value FROM json_each(:keys))"


@dataclass(frozen=True)
class Removed:
    screenings: int
    files: int
    results: int
    reports: int
    entry: int  # in the log


def erase_person(db: Connection, person: int) -> Removed:
    keys = screenings.keys_of(db, person)
    counts = _counts(db, keys)
    _erase_replaced_copies(db, keys)
    _erase_from_moved(db, person)
    entry = log.record(db, say("archive.log_person_erased"))  # first, or it could get the number of an erased entry
    db.execute("DELETE FROM people WHERE key = ?", (person,))
    originals.drop_unused(db)
    return Removed(*counts, entry)


def erase_screening(db: Connection, screening: int) -> Removed:
    """Results that show it as an earlier one, or warn of its recordings, are followed by ones that do not."""
    person = screenings.current(db, screening).person
    related, counts = filing.related(db, screening), _counts(db, [screening])
    db.execute("DELETE FROM screenings WHERE key = ?", (screening,))
    originals.drop_unused(db)
    entry = log.record(db, say("archive.log_screening_erased", key=screening), person=person)
    filing.refresh(db, related, "archive.log_refreshed", erased=screening)
    return Removed(*counts, entry)


def shared_with(db: Connection, person: int, keys: list[int]) -> list[int]:
    """Other people's screenings that use files of these. They are not ours to change, so the record names them."""
    query = f"""SELECT DISTINCT screening FROM originals JOIN screenings ON screenings.key = screening
        WHERE person != :person AND part NOT LIKE :replaced
        AND sha256 IN (SELECT sha256 FROM originals WHERE screening {_THEIRS} AND part NOT LIKE :replaced) ORDER BY 1"""
    values = {"person": person, "keys": json.dumps(keys), "replaced": f"{originals.REPLACED}%"}
    return [key for (key,) in db.execute(query, values)]


def _counts(db: Connection, keys: list[int]) -> tuple[int, int, int, int]:
    query = f"""SELECT (SELECT count(DISTINCT sha256) FROM originals WHERE screening {_THEIRS}),
        (SELECT count(*) FROM results WHERE screening {_THEIRS}),
        (SELECT count(*) FROM reports WHERE result IN (SELECT key FROM results WHERE screening {_THEIRS}))"""
    files, results, reports = db.execute(query, {"keys": json.dumps(keys)}).fetchone()
    return len(keys), files, results, reports


def _erase_from_moved(db: Connection, person: int) -> None:
    """Of screenings that were once theirs: the versions in their name, and a conclusion not confirmed for another."""
    theirs = "key IN (SELECT result FROM former_results WHERE person = ?)"
    moved = db.execute(f"SELECT DISTINCT screening FROM results WHERE {theirs}", (person,)).fetchall()
    db.execute(f"DELETE FROM results WHERE {theirs}", (person,))
    for (screening,) in moved:
        if conclusions.written_for(db, screening) is None:
            with suppress(UserError):  # a damaged visit must not stand in the way of an erasure
                filing.change_visit(db, screening, {"conclusion": None})
                current = screenings.current(db, screening)
                journal.note(db, screening, current.key, current.summary)


def _erase_replaced_copies(db: Connection, keys: list[int]) -> None:
    """Their recording was once filed under another by mistake. That copy goes, with the versions made from it.

    A file's name is often the person's, so it leaves the log too.
    """
    values = {"keys": json.dumps(keys), "replaced": f"{originals.REPLACED}%"}
    query = f"""SELECT screening, name, sha256 FROM originals WHERE part LIKE :replaced AND screening NOT {_THEIRS}
        AND sha256 IN (SELECT sha256 FROM originals WHERE screening {_THEIRS} AND part NOT LIKE :replaced)"""
    for screening, name, checksum in db.execute(query, values).fetchall():
        *older, current = screenings.results_of(db, screening)
        for result in older:
            if any(part.source and part.source.sha256 == checksum for part in result.summary.parts.values()):
                db.execute("DELETE FROM results WHERE key = ?", (result.key,))
        db.execute("DELETE FROM originals WHERE screening = ? AND sha256 = ?", (screening, checksum))
        quoted = json.dumps(name, ensure_ascii=False)
        db.execute("""UPDATE log SET message = replace(message, ?, '"…"') WHERE person = ?""", (quoted, current.person))
