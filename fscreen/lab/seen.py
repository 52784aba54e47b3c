"""What a user saw before acting, held against what the archive has. A refusal says what has changed."""

from collections.abc import Mapping

from fscreen.lab.person_details import detail_changes
from norms.messages import Message, UserError, say
from norms.model import Model
from screening.archive import generation, journal, log, people, screenings, settings
from screening.archive.database import Archive, Connection
from screening.archive.generation import Generation as Generation
from screening.archive.journal import JournalFilter
from screening.archive.people import PersonRecord
from screening.results import Person


class SeenPerson(Model):
    """For a merge or an erasure, which take the screenings along."""

    key: int
    details: Person
    screenings: tuple[int, ...]

    def refuse_if_changed(self, db: Connection) -> None:
        now = people.get(db, self.key)
        changes = list(detail_changes(self.details, now.person).values())
        keys = tuple(sorted(screenings.keys_of(db, self.key)))
        if keys != self.screenings:
            changes.append(log.difference(say("stale.screenings"), _numbers(self.screenings), _numbers(keys)))
        if changes:
            raise UserError("stale.person", person=now.label, changes=changes)


def as_shown(archive: Archive, person: PersonRecord) -> SeenPerson:
    with archive.reading() as db:
        keys = tuple(sorted(screenings.keys_of(db, person.key)))
    return SeenPerson(key=person.key, details=person.person, screenings=keys)


def refuse_changed_person(archive: Archive, seen: SeenPerson) -> None:
    with archive.reading() as db:
        seen.refuse_if_changed(db)


def refuse_changed_rows(archive: Archive, whose: Mapping[int, int]) -> None:
    """`whose` gives the person that each screening was listed under. A newer result is theirs still, and passes."""
    with archive.reading() as db:
        now = {entry.screening: entry.person for entry in journal.entries(db, JournalFilter(keys=tuple(whose)))}
    if changed := tuple(key for key, person in whose.items() if now.get(key) != person):
        raise UserError("stale.rows", numbers=_numbers(changed))


def rename_lab(archive: Archive, name: str, *, seen: str | None) -> None:
    """`seen` is the name that the user started from: "" for none, None if that is not known."""
    with archive.writing() as db:
        refuse_changed_setting(seen, settings.lab_name(db) or "")
        settings.set_lab_name(db, name)


def refuse_changed_setting(seen: str | None, now: str) -> None:
    if seen not in (None, now):
        raise UserError("stale.setting", now=now or say("archive.blank"))


def generation_of(archive: Archive) -> Generation:
    with archive.reading() as db:
        return generation.read(db)


def _numbers(keys: tuple[int, ...]) -> Message | str:
    return ", ".join(map(str, keys)) or say("archive.blank")
