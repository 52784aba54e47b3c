"""The log of changes and exports, with who was working. An entry about a person goes when the person is erased."""

import getpass
import sqlite3
from dataclasses import dataclass
from datetime import date, datetime
from functools import cache

from pydantic import TypeAdapter

from norms.messages import Message, printable, say
from screening.archive.database import Connection


@dataclass(frozen=True)
class Change:
    """A line of the log.

    Attributes:
        at: When, with the time zone.
        person_id: The present id of the person that it is about, if any.
        message: What was done; `render` puts it into words.
        worker: Who had said that they were working.
        account: The system's account.
        key: The line's number.
    """

    at: datetime
    person_id: str | None
    message: Message
    worker: str | None = None
    account: str | None = None
    key: int = 0


def now() -> str:
    return datetime.now().astimezone().isoformat(timespec="seconds")


def record(db: Connection, message: Message, *, person: int | None = None, other: int | None = None) -> int:
    """`other` is a second person, whose present id fills the message's `{other}` when the entry is read."""
    row = db.execute(
        "INSERT INTO log (at, person, message, worker, account, other) VALUES (?, ?, ?, ?, ?, ?)",
        (now(), person, _messages().dump_json(message).decode(), worker(db), account(), other),
    )
    return row.lastrowid or 0


def difference(what: Message, old: object, new: object) -> Message:
    return say("archive.from_to", what=what, old=_shown(old), new=_shown(new))


def day(value: date) -> Message:
    return say("archive.day", year=value.year, month=value.month, day=value.day)


def changes(
    db: Connection, *, person: int | None = None, newest_first: bool = False, limit: int = -1, skip: int = 0
) -> list[Change]:
    rows = db.execute(
        f"""SELECT log.*, people.id, others.id AS other_id FROM log
        LEFT JOIN people ON people.key = log.person LEFT JOIN people AS others ON others.key = log.other
        {"" if person is None else "WHERE log.person = :person"}
        ORDER BY log.key {"DESC" if newest_first else ""} LIMIT :limit OFFSET :skip""",
        {"person": person, "limit": limit, "skip": skip},
    )
    return [
        Change(datetime.fromisoformat(row["at"]), row["id"], _message(row), row["worker"], row["account"], row["key"])
        for row in rows
    ]


def account() -> str | None:
    try:
        return printable(getpass.getuser())
    except (OSError, KeyError, ImportError):  # an account with no name
        return None


def worker(db: Connection) -> str | None:
    """Who is working under this system account, as they last said."""
    row = db.execute("SELECT value FROM settings WHERE name = ?", (f"worker {account()}",)).fetchone()
    return row[0] or None if row else None


def set_worker(db: Connection, name: str) -> None:
    name = " ".join(printable(name).split())
    if name != (worker(db) or ""):
        db.execute("INSERT OR REPLACE INTO settings VALUES (?, ?)", (f"worker {account()}", name))
        record(db, say("archive.log_worker"))


def _shown(value: object) -> object:
    if value is None:
        return say("archive.blank")
    return day(value) if isinstance(value, date) else value


def _message(row: sqlite3.Row) -> Message:
    try:
        message = _messages().validate_json(row["message"])
    except ValueError:
        return say("archive.log_damaged")
    if "other" not in message.values:
        return message
    return Message(message.key, message.values | {"other": row["other_id"] or say("archive.someone_erased")})


@cache
def _messages() -> TypeAdapter[Message]:
    return TypeAdapter(Message)
