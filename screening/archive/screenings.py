"""Screenings and their results. A result never changes: an edit, a conclusion or newer norms add another."""

import sqlite3
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime

from norms.messages import UserError
from screening.archive import log
from screening.archive.database import Connection
from screening.results import EarlierScreening, Screening
from screening.visit import Visit

_SELECT_RESULT = """SELECT results.key, screening, person, created, summary
    FROM results JOIN screenings ON screenings.key = screening"""
_IS_LATEST = "results.key = (SELECT max(key) FROM results AS later WHERE later.screening = screenings.key)"


@dataclass(frozen=True)
class ResultRecord:
    """`summary` is the result without its curves."""

    key: int
    screening: int
    person: int
    created: datetime
    summary: Screening


@dataclass(frozen=True)
class VisitRecord:
    """The inputs name the files as they were given; `originals.extract` brings them back."""

    screening: int
    person: int
    visit: Visit


def get_visit(db: Connection, screening: int) -> VisitRecord:
    row = db.execute("SELECT person, visit FROM screenings WHERE key = ?", (screening,)).fetchone()
    if row is None:
        raise UserError("archive.no_screening", key=screening)
    return VisitRecord(screening, row["person"], Visit.model_validate_json(row["visit"]))


def put_visit(db: Connection, person: int, visit: Visit, *, screening: int | None = None) -> int:
    row = db.execute(
        """INSERT INTO screenings VALUES (?, ?, ?, ?, ?) ON CONFLICT (key) DO UPDATE
        SET date = excluded.date, simulated = excluded.simulated, visit = excluded.visit""",
        (screening, person, str(visit.date), visit.simulated, visit.model_dump_json()),
    )
    return screening or row.lastrowid or 0


def add_result(db: Connection, screening: int, result: Screening) -> tuple[int, bool]:
    """The result's key, and whether it is new: one that equals the latest is not stored twice."""
    content = result.model_dump_json().encode()
    query = "SELECT key, zipped FROM results WHERE screening = ? ORDER BY key DESC LIMIT 1"
    if (last := db.execute(query, (screening,)).fetchone()) and zlib.decompress(last["zipped"]) == content:
        return last["key"], False
    summary = result.without_curves().model_dump_json()
    row = db.execute(
        "INSERT INTO results (screening, created, summary, zipped) VALUES (?, ?, ?, ?)",
        (screening, log.now(), summary, zlib.compress(content, 1)),
    )
    return row.lastrowid or 0, True


def load_result(db: Connection, result: int) -> Screening:
    row = db.execute("SELECT zipped FROM results WHERE key = ?", (result,)).fetchone()
    if row is None:
        raise UserError("archive.no_result", key=result)
    try:
        return Screening.model_validate_json(zlib.decompress(row["zipped"]))
    except zlib.error as error:
        raise UserError("archive.result_damaged", key=result) from error


def results_of(db: Connection, screening: int) -> list[ResultRecord]:
    """Oldest first."""
    rows = db.execute(f"{_SELECT_RESULT} WHERE screening = ? ORDER BY results.key", (screening,)).fetchall()
    if not rows:
        raise UserError("archive.no_screening", key=screening)
    return [_record(row) for row in rows]


def latest_results(db: Connection, *, person: int | None = None) -> Iterator[ResultRecord]:
    """The current result of each screening, of one person or of all, by date."""
    whose, values = ("", ()) if person is None else ("AND person = ?", (person,))
    return map(_record, db.execute(f"{_SELECT_RESULT} WHERE {_IS_LATEST} {whose} ORDER BY date, screening", values))


def earlier_than(db: Connection, person: int, screening: int, result: Screening) -> list[EarlierScreening]:
    """The person's screenings before this one. Practice never shows in a real report."""
    return [
        record.summary.as_earlier()
        for record in latest_results(db, person=person)
        if (record.summary.date, record.screening) < (result.date, screening)
        and (result.simulated or not record.summary.simulated)
    ]


def stored_report(db: Connection, result: int, lang: str) -> bytes | None:
    row = db.execute("SELECT pdf FROM reports WHERE result = ? AND lang = ?", (result, lang)).fetchone()
    return row["pdf"] if row else None


def store_report(db: Connection, result: int, lang: str, pdf: bytes) -> None:
    """The first print is kept, so that a later version of the product can repeat it exactly."""
    db.execute("INSERT OR IGNORE INTO reports SELECT key, ?, ? FROM results WHERE key = ?", (lang, pdf, result))


def _record(row: sqlite3.Row) -> ResultRecord:
    summary = Screening.model_validate_json(row["summary"])
    return ResultRecord(row["key"], row["screening"], row["person"], datetime.fromisoformat(row["created"]), summary)
