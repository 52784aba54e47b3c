"""Values that were put right since, as the log has them. An old roster must not bring them back."""

from collections.abc import Iterator

from fscreen.lab.person_details import logged_value
from norms.messages import Message, say
from screening.archive import log
from screening.archive.database import Connection
from screening.archive.people import DETAILS, PersonRecord
from screening.results import Person
from screening.visit import Visit


def former_details(db: Connection, known: PersonRecord, given: Person) -> list[str]:
    """The fields in which `given` has what this person had before a change."""
    changes = list(_changes(db, known.key, "archive.log_details_changed"))
    return [
        field
        for field in DETAILS
        if field != "id" and getattr(given, field) and getattr(given, field) != getattr(known, field)
        if _was(changes, field, logged_value(given, field))
    ]


def former_facts(db: Connection, person: int, screening: int, stored: Visit, given: Visit) -> list[str]:
    """Of the date and the group, those in which `given` has what was corrected by hand in this screening."""
    changes = list(_changes(db, person, "archive.log_corrected", screening))
    return [
        field
        for field in ("date", "group")
        if getattr(given, field) not in (None, getattr(stored, field)) and _was(changes, field, getattr(given, field))
    ]


def _changes(db: Connection, person: int, key: str, screening: int | None = None) -> Iterator[Message]:
    for line in log.changes(db, person=person):
        if line.message.key == key and line.message.values.get("key") == screening:
            listed = line.message.values.get("changes")
            yield from (one for one in listed if isinstance(one, Message)) if isinstance(listed, list | tuple) else ()


def _was(changes: list[Message], field: str, value: object) -> bool:
    wanted = log.difference(say(f"archive.field_{field}"), value, None).values
    return any(all(change.values.get(name) == wanted[name] for name in ("what", "old")) for change in changes)
