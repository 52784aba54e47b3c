"""Finding, adding, editing and merging people. New details reach their results in the same transaction."""

import os
from collections.abc import Iterable
from contextlib import suppress

from fscreen.lab import identity
from fscreen.lab.identity import Separate, Who
from fscreen.lab.journal import unfiled_work
from fscreen.lab.person_details import detail_changes, store_details, store_new_person
from fscreen.lab.revising import NewDetails
from fscreen.lab.seen import SeenPerson
from norms.messages import UserError, say
from screening.archive import filing, leftovers, log, moving, people, screenings
from screening.archive.database import Archive, Connection
from screening.archive.people import PersonRecord
from screening.results import Person


def find(archive: Archive, person_id: str) -> PersonRecord | None:
    with archive.reading() as db:
        return people.find(db, person_id)


def search(archive: Archive, words: str = "", *, limit: int = -1) -> list[PersonRecord]:
    with archive.reading() as db:
        return people.search(db, words, limit=limit)


def count(archive: Archive, words: str = "") -> int:
    with archive.reading() as db:
        return people.count(db, words)


def jobs(archive: Archive) -> dict[str, list[str]]:
    """The positions and departments in use, the commonest first."""
    with archive.reading() as db:
        return people.jobs(db)


def look_alikes(archive: Archive, details: Person, own: PersonRecord | None = None) -> list[PersonRecord]:
    """What to ask about before adding this person, or giving `own` these details."""
    with archive.reading() as db:
        return identity.new_look_alikes(db, details, own)


def add(archive: Archive, person: Person, *, separate: Separate = False) -> PersonRecord:
    with archive.writing() as db:
        return store_new_person(db, person, separate)


def edit(
    archive: Archive, who: Who, details: Person, *, separate: Separate = False, seen: Person | None = None
) -> PersonRecord:
    """`seen` are the details that the user started from, so that an old form cannot undo a later change."""
    with archive.reading() as db:
        known = identity.named(db, who)
        keys = screenings.keys_of(db, known.key)
    if seen and (
        changes := list(detail_changes(seen, known.person).values())
    ):  # the transaction checks that `known` still stands
        raise UserError("stale.details", changes=changes)
    new_details = NewDetails.prepare(archive, keys, details)
    with archive.writing() as db:
        if people.get(db, known.key).person != known.person:
            raise UserError("archive.person_changed")
        new_details.refuse_if_changed(db)
        identity.refuse_second_entry(db, details, separate, own=known)
        changed = store_details(db, known, details)
        new_details.apply(db, screenings.keys_of(db, known.key))
        return changed


def enrol(archive: Archive, person: Person, *, separate: Separate = False) -> PersonRecord:
    """Add the person, or fill in the details that the archive lacks."""
    with archive.reading() as db:
        known, details = people.find(db, person.id or ""), identity.completed(db, person)
    return edit(archive, known, details, separate=True) if known else add(archive, person, separate=separate)


def merge(archive: Archive, duplicate: Who, into: Who, *, seen: Iterable[SeenPerson] = ()) -> PersonRecord:
    """The screenings and the log of `duplicate` pass to `into`, who keeps their own id and details."""
    with archive.reading() as db:
        leaving, staying, details = _merging(archive, db, duplicate, into)
        keys = [*screenings.keys_of(db, leaving.key), *screenings.keys_of(db, staying.key)]
    new_details = NewDetails.prepare(archive, keys, details)
    with archive.writing() as db:
        for entry in seen:
            entry.refuse_if_changed(db)
        leaving, staying, details = _merging(archive, db, leaving, staying)
        new_details.refuse_if_changed(db)
        moving.merge(db, leaving.key, staying.key)
        born = log.day(leaving.birth_date) if leaving.birth_date else say("archive.blank")
        merged = say("archive.log_merged", person=leaving.label, born=born, count=leaving.screenings)
        log.record(db, merged, person=staying.key)
        store_details(db, staying, details)
        keys = screenings.keys_of(db, staying.key)
        new_details.apply(db, keys)
        filing.refresh(db, keys, "archive.log_brought_up")
        if os.path.exists(archive.unfiled(leaving.key)):  # noqa: PTH110  # Path.exists raises where access is denied
            leftovers.mark_due(db, leaving.key)
        kept = people.get(db, staying.key)
    with suppress(UserError):  # the merge stands, and they stay due
        leftovers.remove_if_due(archive)
    return kept


def _merging(archive: Archive, db: Connection, duplicate: Who, into: Who) -> tuple[PersonRecord, PersonRecord, Person]:
    """Who leaves, who stays, and the details that they will have: their own, and the other's where they lack one."""
    leaving, staying = identity.named(db, duplicate), identity.named(db, into)
    if leaving.key == staying.key:
        raise UserError("archive.merge_itself")
    if identity.surely_two(leaving.person, staying.person):
        raise UserError("archive.merge_strangers", first=leaving.label, second=staying.label)
    if unfiled_work(archive, leaving.key):
        raise UserError("archive.merge_unfinished", person=leaving.label)
    return leaving, staying, leaving.person.model_copy(update=staying.person.model_dump(exclude_none=True))
