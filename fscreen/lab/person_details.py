"""Storing a person's details with their checks and their line in the log, as a step of some use case."""

from fscreen.lab import identity
from fscreen.lab.identity import Separate
from norms.messages import Message, say
from screening.archive import log, people, screenings
from screening.archive.database import Connection
from screening.archive.people import PersonRecord
from screening.results import Person


def store_new_person(db: Connection, person: Person, separate: Separate) -> PersonRecord:
    identity.refuse_second_entry(db, person, separate)
    added = people.add(db, person)
    log.record(db, say("archive.log_person_added"), person=added.key)
    return added


def store_details(db: Connection, known: PersonRecord, details: Person) -> PersonRecord:
    """The caller brings them into the results, with `NewDetails`."""
    for day in screenings.dates_of(db, known.key):
        details.on(day)  # refuses a birth date that a screening contradicts
    changes = list(detail_changes(known.person, details).values())
    if not changes:
        return known
    changed = people.update(db, known.key, details)
    log.record(db, say("archive.log_details_changed", changes=changes), person=known.key)
    return changed


def detail_changes(old: Person, new: Person) -> dict[str, Message]:
    """In words, by field."""
    return {
        field: log.difference(say(f"archive.field_{field}"), logged_value(old, field), logged_value(new, field))
        for field in people.DETAILS
        if logged_value(old, field) != logged_value(new, field)
    }


def logged_value(person: Person, field: str) -> object:
    value = getattr(person, field)
    if field == "pacemaker":
        return say("archive.marked" if value else "archive.unmarked")
    return say(f"terms.{value}") if field == "sex" and value else value
