"""Putting a screening and its results into the archive, and taking its files out again."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass

from norms.messages import Message, UserError, say
from norms.sets import NormSet
from screening.archive import conclusions, journal, log, norm_sets, originals, people, recordings, screenings, settings
from screening.archive.database import Archive, Connection
from screening.archive.recordings import Fingerprints
from screening.results import Screening
from screening.support.scratch import Scratch
from screening.visit import Visit

_LARGEST_UNREAD_FILE = 50_000_000  # a file that could not be read is kept too, unless its size was the trouble


@dataclass(frozen=True)
class Filed:
    """What saving or changing a screening stored.

    Attributes:
        screening: The screening's number in the archive.
        result: The key of its current result, for `Lab.result` and `Lab.report`.
        assessed: That result, whole.
        new: False when the archive held this screening already.
    """

    screening: int
    result: int
    assessed: Screening
    new: bool


@contextmanager
def stored_visit(archive: Archive, screening: int, changes: Mapping[str, object] | None = None) -> Iterator[Visit]:
    """The visit with the person's present details, its files in a scratch folder for the length of the block."""
    with Scratch(archive.folder) as folder:
        with archive.reading() as db:
            record = screenings.get_visit(db, screening)
            visit = record.visit.model_copy(update=changes)
            person = people.get(db, record.person).person.model_copy(update={"age": visit.person.age})
            inputs = {
                part: originals.extract(db, screening, part, given, folder) for part, given in visit.inputs.items()
            }
        yield visit.model_copy(update={"inputs": inputs, "person": person})


def current_result(db: Connection, screening: int) -> Screening:
    return screenings.load_result(db, screenings.current(db, screening).key)


def change_visit(db: Connection, screening: int, changes: Mapping[str, object]) -> None:
    record = screenings.get_visit(db, screening)
    screenings.put_visit(db, record.person, record.visit.model_copy(update=changes), screening=screening)


def add_result(
    db: Connection,
    screening: int,
    assessed: Screening,
    norms: NormSet | None,
    why: Message,
    *,
    always_log: bool = False,
) -> tuple[int, Screening]:
    """The one way in for a result. What the archive knows beside the beats is put into it here, as it now stands."""
    if norms:
        norm_sets.add(db, norms)
    record = screenings.get_visit(db, screening)
    person, visit = record.person, record.visit
    warnings = [warning for warning in assessed.warnings if warning.key not in recordings.WARNINGS]
    known = {
        "lab": settings.lab_name(db),
        "earlier": screenings.earlier_than(db, person, screening, assessed),
        "warnings": warnings + recordings.warnings(db, screening, person),
        "group": visit.group,
        "specialist": visit.specialist,
        "conclusion": visit.conclusion if conclusions.holds_for(db, screening, assessed) else None,
    }
    before = next(screenings.latest_results(db, keys=[screening]), None)
    result, assessed, new = screenings.add_result(db, screening, assessed.model_copy(update=known))
    journal.note(db, screening, result, assessed)
    if new or always_log:
        log.record(db, why, person=person)
    if before and not before.damaged and conclusions.classes(before.summary) != conclusions.classes(assessed):
        change = say("archive.log_classes", key=screening, old=_classes(before.summary), new=_classes(assessed))
        log.record(db, change, person=person)
    return result, assessed


def _classes(result: Screening) -> list[Message]:
    states = (stage.state for stage in result.stages.values())
    return [say("terms.state_code", number=state[-1]) if state else say("archive.blank") for state in states]


def related(db: Connection, screening: int) -> set[int]:
    """Those whose results may show this screening as an earlier one, or warn of its recordings."""
    (person,) = db.execute("SELECT person FROM screenings WHERE key = ?", (screening,)).fetchone()
    sharing = recordings.holders(db, recordings.stored(db, screening))
    return {*screenings.keys_of(db, person), *(holder.screening for holder in sharing)} - {screening}


def refresh(db: Connection, keys: Iterable[int], why: str, /, **values: object) -> None:
    """Give a new result to each of these screenings that speaks of others in a way that is no longer true."""
    for key in sorted(keys):
        with suppress(UserError):  # a damaged one must not stand in the way of the others
            add_result(db, key, current_result(db, key), None, say(why, key=key, **values))


def store_parts(db: Connection, screening: int, visit: Visit, fingerprints: Fingerprints) -> None:
    for part, given in visit.inputs.items():
        if part in fingerprints:
            db.execute("INSERT INTO parts VALUES (?, ?, ?)", (screening, part, fingerprints[part]))
        if part in fingerprints or (given.file.is_file() and given.file.stat().st_size <= _LARGEST_UNREAD_FILE):
            originals.store(db, screening, part, given)


def replace_parts(
    db: Connection, screening: int, visit: Visit, fingerprints: Fingerprints, *, replaced_result: int
) -> None:
    originals.set_aside(db, screening, replaced_result)
    db.execute("DELETE FROM parts WHERE screening = ?", (screening,))
    store_parts(db, screening, visit, fingerprints)
    originals.drop_still_used(db, screening)
