"""People. The lab's id names a person to staff; `key` is a number that is safe in an address or a log."""

import json
import sqlite3
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date

from norms.messages import UserError
from norms.sets import Sex
from screening.archive.database import Connection
from screening.results import Person
from screening.support.folding import fold
from screening.support.ids import plain_id

DETAILS = ("id", "name", "sex", "birth_date", "position", "department", "pacemaker")
_SELECT = """SELECT people.*, count(screenings.key) AS screenings, max(date) AS last_date,
    coalesce(min(simulated), 0) AS simulated FROM people LEFT JOIN screenings ON person = people.key"""


class PersonKey(int):
    """A person's key as the archive gave it out. Unlike a bare number, it cannot have been meant as the lab's id."""

    __slots__ = ()


@dataclass(frozen=True)
class PersonRecord:
    """A person in the archive.

    Attributes:
        key: The archive's own number for them, which no edit changes.
        id: The lab's id, as staff typed it.
        name, sex, birth_date, position, department, pacemaker: As in `Person`; None where not known.
        screenings: How many they have.
        last_date: The day of the latest.
        simulated: All their screenings are simulated.
    """

    key: PersonKey
    id: str
    name: str | None
    sex: Sex | None
    birth_date: date | None
    screenings: int
    last_date: date | None
    simulated: bool
    position: str | None = None
    department: str | None = None
    pacemaker: bool | None = None

    @property
    def person(self) -> Person:
        """The details, for a `Visit` or `Lab.edit_person`."""
        return Person(**{field: getattr(self, field) for field in DETAILS})

    @property
    def label(self) -> str:
        """The name with the id, for a sentence."""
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


def among(db: Connection, keys: Iterable[int], words: str) -> list[PersonRecord]:
    """Those with these keys whom a search for the words would find."""
    condition, values = matching(words)
    query = f"{_SELECT} WHERE people.key IN (SELECT value FROM json_each(?)) AND {condition} GROUP BY people.key"
    return [_record(row) for row in db.execute(query, (json.dumps(list(keys)), *values))]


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


def add(db: Connection, person: Person) -> PersonRecord:
    values = _columns(person)
    refuse_taken_id(db, person)
    names, places = ", ".join(values), ", ".join(f":{name}" for name in values)
    key = db.execute(f"INSERT INTO people ({names}) VALUES ({places})", values).lastrowid
    return get(db, key or 0)


def update(db: Connection, key: int, person: Person) -> PersonRecord:
    values = _columns(person)
    refuse_taken_id(db, person, own=key)
    assignments = ", ".join(f"{name} = :{name}" for name in values)
    db.execute(f"UPDATE people SET {assignments} WHERE key = :key", {**values, "key": key})
    return get(db, key)


def refuse_taken_id(db: Connection, person: Person, *, own: int | None = None) -> None:
    if (holder := find(db, person.id or "")) and holder.key != own:
        if holder.name:
            raise UserError("archive.id_taken_by", id=holder.id, name=holder.name)
        raise UserError("archive.id_taken", id=holder.id)


def folded(text: str) -> str:
    return " ".join(fold(text).split())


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
        PersonKey(row["key"]), row["id"], row["name"], row["sex"], born, *counted, *job, bool(row["pacemaker"]) or None
    )
