"""People. The lab's id names a person to staff; `key` is a number that is safe in an address or a log."""

import sqlite3
from dataclasses import dataclass
from datetime import date

from norms.messages import UserError, say
from norms.sets import Sex
from screening.archive import log
from screening.archive.database import Connection
from screening.results import Person
from screening.support.folding import fold
from screening.support.ids import plain_id

DETAILS = ("id", "name", "sex", "birth_date", "position", "department", "pacemaker")
_SELECT = """SELECT people.*, count(screenings.key) AS screenings, max(date) AS last_date,
    coalesce(min(simulated), 0) AS simulated FROM people LEFT JOIN screenings ON person = people.key"""


@dataclass(frozen=True)
class PersonRecord:
    key: int
    id: str
    name: str | None
    sex: Sex | None
    birth_date: date | None
    screenings: int
    last_date: date | None
    simulated: bool  # all their screenings are
    position: str | None = None
    department: str | None = None
    pacemaker: bool | None = None

    @property
    def person(self) -> Person:
        return Person(**{field: getattr(self, field) for field in DETAILS})

    @property
    def label(self) -> str:
        return f"{self.name} ({self.id})" if self.name else self.id


def search(db: Connection, words: str = "", *, limit: int = -1, offset: int = 0) -> list[PersonRecord]:
    """Those whose id or name holds each of the words, in any letter case, or whose id looks like them."""
    condition, values = matching(words)
    query = f"{_SELECT} WHERE {condition} GROUP BY people.key ORDER BY folded_name, folded_id LIMIT ? OFFSET ?"
    return [_record(row) for row in db.execute(query, (*values, limit, offset))]


def count(db: Connection, words: str = "") -> int:
    condition, values = matching(words)
    return int(db.execute(f"SELECT count(*) FROM people WHERE {condition}", values).fetchone()[0])


def matching(words: str) -> tuple[str, list[str]]:
    """A search as an SQL condition on the table of people, and its values."""
    wanted = folded(words).split()
    condition = " AND ".join(["instr(folded_id || ' ' || folded_name, ?)"] * len(wanted)) or "1"
    return f"({condition} OR plain_id = ?)", [*wanted, plain_id(words)]


def find(db: Connection, person_id: str) -> PersonRecord | None:
    row = db.execute(f"{_SELECT} WHERE folded_id = ? GROUP BY people.key", (folded(person_id),)).fetchone()
    return _record(row) if row else None


def get(db: Connection, person: int | str) -> PersonRecord:
    """By key or by the lab's id."""
    if isinstance(person, str):
        found = find(db, person)
    else:
        row = db.execute(f"{_SELECT} WHERE people.key = ? GROUP BY people.key", (person,)).fetchone()
        found = _record(row) if row else None
    if found is None:
        raise UserError("archive.no_person", id=person)
    return found


def look_alikes(db: Connection, person: Person) -> list[PersonRecord]:
    """Those under another id who may be this person: the id looks the same, or the name is and no detail differs."""
    query = f"""{_SELECT} WHERE people.key IN (
        SELECT key FROM people WHERE plain_id = :plain_id UNION SELECT key FROM people
        WHERE folded_name = :folded_name AND folded_name != '' AND coalesce(birth_date = :birth_date, 1)
            AND coalesce(sex = :sex, 1)
    ) AND folded_id != :folded_id GROUP BY people.key ORDER BY plain_id != :plain_id, people.key"""
    return [_record(row) for row in db.execute(query, _columns(person))] if person.id else []


def jobs(db: Connection) -> dict[str, list[str]]:
    """The positions and departments in use, the commonest first, for a form to offer."""
    query = "SELECT {0} FROM people WHERE {0} IS NOT NULL GROUP BY 1 ORDER BY count(*) DESC LIMIT 200"
    return {field: [value for (value,) in db.execute(query.format(field))] for field in ("position", "department")}


def completed(db: Connection, person: Person) -> Person:
    """With what the archive knows under this id filled in. A contradiction suggests a mistyped id, so it is refused.

    People change jobs, so a position or department that is given wins. Only an edit takes a pacemaker mark away.
    """
    known = find(db, person.id) if person.id else None
    if known is None:
        return person
    for field in ("name", "sex", "birth_date"):
        old, new = getattr(known, field), getattr(person, field)
        if old and new and folded(str(old)) != folded(str(new)):
            raise UserError("archive.other_person", id=known.id, known=old, given=new)
    newer = person.model_dump(include={"position", "department"}, exclude_none=True)
    return person.model_copy(update=known.person.model_dump(exclude_none=True) | newer)


def add(db: Connection, person: Person) -> PersonRecord:
    values = _columns(person)
    refuse_taken_id(db, person)
    names, places = ", ".join(values), ", ".join(f":{name}" for name in values)
    key = db.execute(f"INSERT INTO people ({names}) VALUES ({places})", values).lastrowid
    log.record(db, say("archive.log_person_added"), person=key)
    return get(db, key or 0)


def update(db: Connection, key: int, person: Person) -> PersonRecord:
    """Replace the person's details. `Lab.edit_person` also brings them into the results."""
    values, before = _columns(person), get(db, key)
    old = _columns(before.person)
    if values == old:
        return before
    refuse_taken_id(db, person, own=key)
    for (day,) in db.execute("SELECT date FROM screenings WHERE person = ?", (key,)).fetchall():
        person.on(date.fromisoformat(day))  # refuses a birth date that the screening contradicts
    assignments = ", ".join(f"{name} = :{name}" for name in values)
    db.execute(f"UPDATE people SET {assignments} WHERE key = :key", {**values, "key": key})
    changes = [
        log.difference(say(f"archive.field_{field}"), _logged(before.person, field), _logged(person, field))
        for field in DETAILS
        if old[field] != values[field]
    ]
    log.record(db, say("archive.log_details_changed", changes=changes), person=key)
    return get(db, key)


def enrol(db: Connection, person: Person) -> PersonRecord:
    """Add the person, or fill in the details that the archive lacks."""
    known = find(db, person.id or "")
    return update(db, known.key, completed(db, person)) if known else add(db, person)


def refuse_taken_id(db: Connection, person: Person, *, own: int | None = None) -> None:
    if (holder := find(db, person.id or "")) and holder.key != own:
        if holder.name:
            raise UserError("archive.id_taken_by", id=holder.id, name=holder.name)
        raise UserError("archive.id_taken", id=holder.id)


def folded(text: str) -> str:
    return " ".join(fold(text).split())


def _logged(person: Person, field: str) -> object:
    value = getattr(person, field)
    if field == "pacemaker":
        return say("archive.marked" if value else "archive.unmarked")
    return say(f"terms.{value}") if field == "sex" and value else value


def _columns(person: Person) -> dict[str, str | bool | None]:
    if not person.id:
        raise UserError("archive.no_id")
    return {
        "id": person.id,
        "folded_id": folded(person.id),
        "plain_id": plain_id(person.id),
        "name": person.name,
        "folded_name": folded(person.name or ""),
        "sex": person.sex,
        "birth_date": person.birth_date.isoformat() if person.birth_date else None,
        "position": person.position,
        "department": person.department,
        "pacemaker": person.pacemaker or None,
    }


def _record(row: sqlite3.Row) -> PersonRecord:
    born, last = (date.fromisoformat(row[day]) if row[day] else None for day in ("birth_date", "last_date"))
    counted = row["screenings"], last, bool(row["simulated"])
    job = row["position"], row["department"]
    return PersonRecord(
        row["key"], row["id"], row["name"], row["sex"], born, *counted, *job, bool(row["pacemaker"]) or None
    )
