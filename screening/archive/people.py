"""People. The lab's id names a person to staff; `key` is a number that is safe in an address or a log."""

import sqlite3
from dataclasses import dataclass
from datetime import date

from norms.messages import UserError, say
from norms.sets import Sex
from screening.archive import log, originals
from screening.archive.database import Connection
from screening.results import Person
from screening.support.folding import fold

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

    @property
    def person(self) -> Person:
        return Person(id=self.id, name=self.name, sex=self.sex, birth_date=self.birth_date)


def search(db: Connection, words: str = "", *, limit: int = -1, offset: int = 0) -> list[PersonRecord]:
    """Those whose id or name holds each of the words, in any letter case."""
    wanted = _folded(words).split()
    condition = " AND ".join(["instr(folded_id || ' ' || folded_name, ?)"] * len(wanted)) or "1"
    query = f"{_SELECT} WHERE {condition} GROUP BY people.key ORDER BY folded_name, folded_id LIMIT ? OFFSET ?"
    return [_record(row) for row in db.execute(query, (*wanted, limit, offset))]


def find(db: Connection, person_id: str) -> PersonRecord | None:
    row = db.execute(f"{_SELECT} WHERE folded_id = ? GROUP BY people.key", (_folded(person_id),)).fetchone()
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


def completed(db: Connection, person: Person) -> Person:
    """With what the archive knows under this id filled in. A contradiction suggests a mistyped id, so it is refused."""
    known = find(db, person.id) if person.id else None
    if known is None:
        return person
    for field in ("name", "sex", "birth_date"):
        old, new = getattr(known, field), getattr(person, field)
        if old and new and _folded(str(old)) != _folded(str(new)):
            raise UserError("archive.other_person", id=known.id, known=old, given=new)
    return person.model_copy(update=known.person.model_dump(exclude_none=True))


def add(db: Connection, person: Person) -> PersonRecord:
    values = _columns(person)
    if find(db, values["id"] or ""):
        raise UserError("archive.id_taken", id=person.id)
    key = db.execute(
        """INSERT INTO people (id, folded_id, name, folded_name, sex, birth_date)
        VALUES (:id, :folded_id, :name, :folded_name, :sex, :birth_date)""",
        values,
    ).lastrowid
    log.record(db, say("archive.log_person_added"), person=key)
    return get(db, key or 0)


def update(db: Connection, key: int, person: Person) -> PersonRecord:
    """Replace the person's details. Results that are already made keep the old ones."""
    values, before = _columns(person), get(db, key)
    if values == _columns(before.person):
        return before
    if (other := find(db, values["id"] or "")) and other.key != key:
        raise UserError("archive.id_taken", id=person.id)
    for (day,) in db.execute("SELECT date FROM screenings WHERE person = ?", (key,)).fetchall():
        person.on(date.fromisoformat(day))  # refuses a birth date that the screening contradicts
    db.execute(
        """UPDATE people SET id = :id, folded_id = :folded_id, name = :name, folded_name = :folded_name, sex = :sex,
        birth_date = :birth_date WHERE key = :key""",
        {**values, "key": key},
    )
    log.record(db, say("archive.log_person_changed"), person=key)
    return get(db, key)


def enrol(db: Connection, person: Person) -> PersonRecord:
    """Add the person, or fill in the details that the archive lacks."""
    known = find(db, person.id or "")
    return update(db, known.key, completed(db, person)) if known else add(db, person)


def erase(db: Connection, key: int) -> None:
    """With their screenings, files, results, reports and log entries."""
    db.execute("DELETE FROM people WHERE key = ?", (key,))
    originals.drop_unused(db)
    log.record(db, say("archive.log_person_erased"))


def _folded(text: str) -> str:
    return " ".join(fold(text).split())


def _columns(person: Person) -> dict[str, str | None]:
    if not person.id:
        raise UserError("archive.no_id")
    return {
        "id": person.id,
        "folded_id": _folded(person.id),
        "name": person.name,
        "folded_name": _folded(person.name or ""),
        "sex": person.sex,
        "birth_date": person.birth_date.isoformat() if person.birth_date else None,
    }


def _record(row: sqlite3.Row) -> PersonRecord:
    born, last = (date.fromisoformat(row[day]) if row[day] else None for day in ("birth_date", "last_date"))
    return PersonRecord(
        row["key"], row["id"], row["name"], row["sex"], born, row["screenings"], last, bool(row["simulated"])
    )
