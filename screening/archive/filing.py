"""Putting a screening and its results into the archive, and taking its files out again."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass

from norms.messages import Message, UserError, say
from norms.sets import NormSet
from screening.archive import (
    conclusions,
    journal,
    log,
    norm_sets,
    originals,
    people,
    recordings,
    report_content,
    screenings,
    settings,
)
from screening.archive.database import Archive, Connection
from screening.archive.recordings import Fingerprints
from screening.protocol import Part
from screening.results import Attempt, Screening
from screening.stage_order import OUT_OF_ORDER, order_warnings, recorded_starts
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
    """A specialist's name stands under their own words only, so other words come without it."""
    record = screenings.get_visit(db, screening)
    if (words := record.visit.conclusion) and changes.get("conclusion", words) != words:
        changes = {"specialist": None, **changes}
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
    person = screenings.get_visit(db, screening).person
    before = next(screenings.latest_results(db, keys=[screening]), None)
    assessed = _as_it_stands(db, screening, assessed).model_copy(update={"lab": settings.lab_name(db)})
    result, assessed, new = screenings.add_result(db, screening, assessed)
    conclusions.finish_binding(db, screening, result)
    journal.note(db, screening, result, assessed)
    if new or always_log:
        log.record(db, why, person=person)
    if before and not before.damaged and _classes(before.summary) != _classes(assessed):
        change = say("archive.log_classes", key=screening, old=_classes(before.summary), new=_classes(assessed))
        log.record(db, change, person=person)
    return result, assessed


def _as_it_stands(db: Connection, screening: int, assessed: Screening) -> Screening:
    """With all that a report says of other records, and with the conclusion if it was written for just that."""
    record = screenings.get_visit(db, screening)
    person, visit = record.person, record.visit
    warnings = [warning for warning in assessed.warnings if warning.key not in (*recordings.WARNINGS, OUT_OF_ORDER)]
    warnings += order_warnings(recorded_starts(assessed))
    known = {
        "earlier": screenings.earlier_than(db, person, screening, assessed),
        "warnings": warnings + recordings.warnings(db, screening, person),
        "attempts": _attempts(db, screening, assessed),
        "group": visit.group,
        "specialist": visit.specialist,
        "conclusion": visit.conclusion,
    }
    result = assessed.model_copy(update=known)
    if visit.conclusion and not conclusions.holds_for(db, screening, result):
        return result.model_copy(update={"conclusion": None, "specialist": None})
    return result


def _attempts(db: Connection, screening: int, assessed: Screening) -> dict[Part, Attempt]:
    """Found by checksum, so that it stays true when a correction swaps stages or puts in another file."""
    known = {
        take.checksum: Attempt(number=take.number, of=takes[-1].number)
        for takes in originals.takes(db, screening).values()
        for take in takes
        if takes[-1].number > 1
    }
    sources = {part: found.source for part, found in assessed.parts.items() if found.source}
    return {part: known[source.sha256] for part, source in sources.items() if source.sha256 in known}


def _classes(result: Screening) -> list[Message]:
    return [report_content.class_code(stage) for stage in result.stages.values()]


def related(db: Connection, screening: int) -> set[int]:
    """Those whose results may show this screening as an earlier one, or warn of its recordings."""
    (person,) = db.execute("SELECT person FROM screenings WHERE key = ?", (screening,)).fetchone()
    sharing = recordings.holders(db, recordings.stored(db, screening))
    return {*screenings.keys_of(db, person), *(holder.screening for holder in sharing)} - {screening}


def refresh(db: Connection, keys: Iterable[int], why: str, /, **values: object) -> None:
    """Give a new result to each of these screenings whose report is not as the archive now stands.

    `upkeep` does so after every write. A use case calls it only to give the log a closer reason.
    """
    for key in sorted(keys):
        with suppress(UserError):  # a damaged one must not stand in the way of the others
            stored = current_result(db, key)
            due = _as_it_stands(db, key, stored)
            signed_alike = (stored.conclusion, stored.specialist) == (due.conclusion, due.specialist)
            if not report_content.same(stored, due):
                add_result(db, key, stored, None, say(why, key=key, **values))
            elif not signed_alike:
                add_result(db, key, stored, None, say("versions.log_signature", key=key))


def store_parts(db: Connection, screening: int, visit: Visit, fingerprints: Fingerprints) -> None:
    for part, given in visit.inputs.items():
        if part in fingerprints:
            db.execute("INSERT INTO parts VALUES (?, ?, ?)", (screening, part, fingerprints[part]))
        if part in fingerprints or (given.file.is_file() and given.file.stat().st_size <= _LARGEST_UNREAD_FILE):
            originals.store(db, screening, part, given)
    for part, files in visit.takes.items():
        originals.store_takes(db, screening, part, files)


def replace_parts(
    db: Connection, screening: int, visit: Visit, fingerprints: Fingerprints, *, replaced_result: int
) -> None:
    originals.set_aside(db, screening, replaced_result)
    db.execute("DELETE FROM parts WHERE screening = ?", (screening,))
    store_parts(db, screening, visit, fingerprints)
    originals.drop_still_used(db, screening)
