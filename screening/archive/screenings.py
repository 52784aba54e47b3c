"""Screenings and their results. A result never changes: an edit, a conclusion or newer norms add another."""

import json
import sqlite3
import zlib
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, datetime, time

from norms.messages import UserError, printable, say
from norms.sets import NormsSummary
from screening.archive import log, people
from screening.archive.database import Connection
from screening.protocol import STAGES
from screening.results import RESULT_VERSION, EarlierScreening, Screening, StageResult
from screening.version import VERSION
from screening.visit import Visit

_SELECT_RESULT = """SELECT results.key, screening, person, date, simulated, created, CAST(summary AS BLOB) AS summary
    FROM results JOIN screenings ON screenings.key = screening"""
_IN_ORDER = "ORDER BY date, (SELECT time FROM journal WHERE journal.screening = screenings.key), screenings.key"
_IS_LATEST = "results.key = (SELECT max(key) FROM results AS later WHERE later.screening = screenings.key)"


@dataclass(frozen=True)
class ResultRecord:
    """One stored version of a screening's result.

    Attributes:
        key: For `Lab.result` and `Lab.report`.
        screening: The screening's number.
        person: The key of the person whose screening it is.
        created: When it was stored, with the time zone.
        summary: The result without its curves.
        damaged: It cannot be read. `summary` then gives the person, the date and that reason.
    """

    key: int
    screening: int
    person: int
    created: datetime
    summary: Screening
    damaged: bool = False


@dataclass(frozen=True)
class VisitRecord:
    """The inputs name the files as they were given; `originals.extract` brings them back."""

    screening: int
    person: int
    visit: Visit


def get_visit(db: Connection, screening: int) -> VisitRecord:
    row = db.execute(
        "SELECT person, CAST(visit AS BLOB) AS visit FROM screenings WHERE key = ?", (screening,)
    ).fetchone()
    if row is None:
        raise UserError("archive.no_screening", key=screening)
    try:
        return VisitRecord(screening, row["person"], Visit.model_validate_json(row["visit"]))
    except ValueError as error:
        raise UserError("archive.screening_damaged", key=screening) from error


def put_visit(db: Connection, person: int, visit: Visit, *, screening: int | None = None) -> int:
    visit = visit.model_copy(update={"group": " ".join(printable(visit.group or "").split()) or None})
    row = db.execute(
        """INSERT INTO screenings (key, person, date, simulated, visit) VALUES (?, ?, ?, ?, ?) ON CONFLICT (key)
        DO UPDATE SET person = excluded.person, date = excluded.date, simulated = excluded.simulated,
        visit = excluded.visit""",
        (screening, person, str(visit.date), visit.simulated, visit.model_dump_json()),
    )
    return screening or row.lastrowid or 0


def add_result(db: Connection, screening: int, result: Screening) -> tuple[int, Screening, bool]:
    """The result's key, the result with its numbers, and whether it is new: the latest is not stored twice."""
    last, count = db.execute("SELECT max(key), count(*) FROM results WHERE screening = ?", (screening,)).fetchone()
    if last:
        with suppress(UserError):
            latest = load_result(db, last)
            if _content(latest) == _content(result):
                return last, latest, False
            count = max(count, latest.revision or 0)  # an erasure may have taken versions away
    result = result.model_copy(update={"version": RESULT_VERSION, "number": screening, "revision": count + 1})
    summary, content = result.without_curves().model_dump_json(), result.model_dump_json().encode()
    row = db.execute(
        "INSERT INTO results (screening, created, summary, zipped) VALUES (?, ?, ?, ?)",
        (screening, log.now(), summary, zlib.compress(content, 1)),
    )
    return row.lastrowid or 0, result, True


def load_result(db: Connection, result: int) -> Screening:
    row = db.execute("SELECT screening, CAST(zipped AS BLOB) FROM results WHERE key = ?", (result,)).fetchone()
    if row is None:
        raise UserError("archive.no_result", key=result)
    try:
        found = Screening.model_validate_json(zlib.decompress(row[1]))
    except (zlib.error, ValueError) as error:
        raise UserError("archive.result_damaged", key=result) from error
    if found.number:
        return found
    query = "SELECT count(*) FROM results WHERE screening = ? AND key <= ?"  # version 1 kept no numbers
    return found.model_copy(update={"number": row[0], "revision": db.execute(query, (row[0], result)).fetchone()[0]})


def whose(db: Connection, result: int) -> tuple[int, int]:
    """The screening and the person."""
    query = "SELECT screening, person FROM results JOIN screenings ON screenings.key = screening WHERE results.key = ?"
    if row := db.execute(query, (result,)).fetchone():
        return row[0], row[1]
    raise UserError("archive.no_result", key=result)


def results_of(db: Connection, screening: int) -> list[ResultRecord]:
    """Oldest first."""
    rows = db.execute(f"{_SELECT_RESULT} WHERE screening = ? ORDER BY results.key", (screening,)).fetchall()
    if not rows:
        raise UserError("archive.no_screening", key=screening)
    return [_record(db, row) for row in rows]


def current(db: Connection, screening: int) -> ResultRecord:
    for record in latest_results(db, keys=[screening]):
        return record
    raise UserError("archive.no_screening", key=screening)


def latest_results(
    db: Connection, *, person: int | None = None, keys: Sequence[int] | None = None
) -> Iterator[ResultRecord]:
    """The current result of each screening, of one person, of these screenings or of all, by date."""
    whose = "" if person is None else "AND person = :person"
    which = "" if keys is None else "AND screenings.key IN (SELECT value FROM json_each(:keys))"
    query = f"{_SELECT_RESULT} WHERE {_IS_LATEST} {whose} {which} {_IN_ORDER}"
    return (_record(db, row) for row in db.execute(query, {"person": person, "keys": json.dumps(keys)}))


def keys_of(db: Connection, person: int | None = None) -> list[int]:
    """The screenings of one person or of all, by date."""
    whose, values = ("", ()) if person is None else ("WHERE person = ?", (person,))
    return [key for (key,) in db.execute(f"SELECT key FROM screenings {whose} {_IN_ORDER}", values)]


def dates_of(db: Connection, person: int) -> list[date]:
    return [date.fromisoformat(day) for (day,) in db.execute("SELECT date FROM screenings WHERE person = ?", (person,))]


def earlier_than(db: Connection, person: int, screening: int, result: Screening) -> list[EarlierScreening]:
    """The person's other screenings before this one, oldest first. Practice never shows in a real report."""
    others = [record for record in latest_results(db, person=person) if record.screening != screening]
    return [
        record.summary.as_earlier()
        for record in sorted(others, key=lambda record: _place(record.summary, record.screening))
        if _place(record.summary, record.screening) < _place(result, screening)
        and (result.simulated or not record.summary.simulated)
        and not record.damaged
    ]


def superseding(db: Connection, result: int) -> tuple[int, date] | None:
    """The number and the day of the screening's current version, unless this is it."""
    versions = results_of(db, whose(db, result)[0])
    latest = versions[-1]
    return None if latest.key == result else (latest.summary.revision or len(versions), latest.created.date())


def stored_report(db: Connection, result: int, lang: str) -> bytes | None:
    row = db.execute("SELECT pdf FROM reports WHERE result = ? AND lang = ?", (result, lang)).fetchone()
    return row["pdf"] if row else None


def store_report(db: Connection, result: int, lang: str, pdf: bytes) -> None:
    """The first print is kept, so that a later version of the product can repeat it exactly."""
    db.execute("INSERT OR IGNORE INTO reports SELECT key, ?, ? FROM results WHERE key = ?", (lang, pdf, result))


def _place(result: Screening, screening: int) -> tuple[date, time, int]:
    """Within a day by the time, an unknown one first, and then by the number."""
    return result.date, result.time or time.min, screening


def _content(result: Screening) -> str:
    return result.model_dump_json(exclude={"version", "number", "revision"})


def _record(db: Connection, row: sqlite3.Row) -> ResultRecord:
    known = row["key"], row["screening"], people.PersonKey(row["person"]), datetime.fromisoformat(row["created"])
    with suppress(ValueError):
        summary = Screening.model_validate_json(row["summary"])
        return ResultRecord(*known, summary if summary.number else summary.model_copy(update={"number": known[1]}))
    with suppress(UserError):
        return ResultRecord(*known, load_result(db, row["key"]).without_curves())
    return ResultRecord(*known, _in_place_of_damaged(db, row), damaged=True)


def _in_place_of_damaged(db: Connection, row: sqlite3.Row) -> Screening:
    """So that every list and table has the screening, and says what is wrong with it."""
    norms = NormsSummary(name="?", provisional=False)
    stage = StageResult(reason=say("archive.result_damaged", key=row["key"]), norms=norms)
    return Screening(
        product_version=VERSION,
        person=people.get(db, row["person"]).person,
        date=row["date"],
        number=row["screening"],
        simulated=row["simulated"],
        norms=norms,
        stages=dict.fromkeys(STAGES, stage),
    )
