"""The log of changes. An entry about a person goes when the person is erased."""

from dataclasses import dataclass
from datetime import datetime
from functools import cache

from pydantic import TypeAdapter

from norms.messages import Message
from screening.archive.database import Connection


@dataclass(frozen=True)
class Change:
    at: datetime
    person_id: str | None
    message: Message


def now() -> str:
    return datetime.now().astimezone().isoformat(timespec="seconds")


def record(db: Connection, message: Message, *, person: int | None = None) -> None:
    stored = _messages().dump_json(message).decode()
    db.execute("INSERT INTO log (at, person, message) VALUES (?, ?, ?)", (now(), person, stored))


def changes(db: Connection, *, person: int | None = None) -> list[Change]:
    """Oldest first."""
    rows = db.execute(
        """SELECT at, id, message FROM log LEFT JOIN people ON people.key = log.person
        WHERE :person IS NULL OR log.person = :person ORDER BY log.key""",
        {"person": person},
    )
    return [Change(datetime.fromisoformat(at), id_, _messages().validate_json(message)) for at, id_, message in rows]


@cache
def _messages() -> TypeAdapter[Message]:
    return TypeAdapter(Message)
