"""Putting a screening and its results into the archive, and taking its files out again."""

import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from norms.messages import Message, say
from norms.sets import NormSet
from screening.archive import log, norm_sets, originals, people, screenings, settings
from screening.archive.database import Archive, Connection
from screening.protocol import Part
from screening.recording import Reading
from screening.results import Screening
from screening.visit import Visit

_LARGEST_UNREAD_FILE = 50_000_000  # a file that could not be read is kept too, unless its size was the trouble


@dataclass(frozen=True)
class Filed:
    screening: int
    result: int
    assessed: Screening
    new: bool  # False when the archive held these recordings for this person already


def add_screening(db: Connection, person: int, visit: Visit, assessed: Screening, norms: NormSet) -> Filed:
    key = screenings.put_visit(db, person, visit)
    _store_parts(db, key, visit, fingerprints(assessed))
    return Filed(key, *add_result(db, key, assessed, norms, say("archive.log_screening_added", key=key)), new=True)


def conclude(archive: Archive, screening: int, *, conclusion: str | None, specialist: str | None) -> Filed:
    """Add the specialist's words to the current result, without assessing anew."""
    changes = {"conclusion": conclusion, "specialist": specialist}
    with archive.writing() as db:
        current = _current(db, screening)
        change_visit(db, screening, changes)
        why = say("archive.log_concluded", key=screening)
        return Filed(screening, *add_result(db, screening, current.model_copy(update=changes), None, why), new=False)


def erase_screening(db: Connection, screening: int) -> None:
    """Results that show it as an earlier one, or warn of its recordings, are followed by ones that do not."""
    person = screenings.get_visit(db, screening).person
    query = """SELECT key FROM screenings WHERE person = ? UNION
        SELECT other.screening FROM parts AS own JOIN parts AS other USING (fingerprint) WHERE own.screening = ?"""
    related = {key for (key,) in db.execute(query, (person, screening))} - {screening}
    db.execute("DELETE FROM screenings WHERE key = ?", (screening,))
    originals.drop_unused(db)
    log.record(db, say("archive.log_screening_erased", key=screening), person=person)
    for key in sorted(related):
        add_result(db, key, _current(db, key), None, say("archive.log_refreshed", key=key, erased=screening))


@contextmanager
def stored_visit(archive: Archive, screening: int, changes: Mapping[str, object] | None = None) -> Iterator[Visit]:
    """The visit with the person's present details, its files in a temporary folder for the length of the block."""
    with tempfile.TemporaryDirectory(prefix="fscreen-") as folder:
        with archive.reading() as db:
            record = screenings.get_visit(db, screening)
            visit = record.visit.model_copy(update=changes)
            person = people.get(db, record.person).person.model_copy(update={"age": visit.person.age})
            inputs = {
                part: originals.extract(db, screening, part, given, Path(folder))
                for part, given in visit.inputs.items()
            }
        yield visit.model_copy(update={"inputs": inputs, "person": person})


def _current(db: Connection, screening: int) -> Screening:
    return screenings.load_result(db, screenings.results_of(db, screening)[-1].key)


def change_visit(db: Connection, screening: int, changes: Mapping[str, object]) -> None:
    record = screenings.get_visit(db, screening)
    screenings.put_visit(db, record.person, record.visit.model_copy(update=changes), screening=screening)


def add_result(
    db: Connection, screening: int, assessed: Screening, norms: NormSet | None, why: Message
) -> tuple[int, Screening]:
    if norms:
        norm_sets.add(db, norms)
    person = screenings.get_visit(db, screening).person
    warnings = [warning for warning in assessed.warnings if warning.key != "archive.filed_elsewhere"]
    if _filed_for_another(db, screening, person):
        warnings.append(say("archive.filed_elsewhere"))
    earlier = screenings.earlier_than(db, person, screening, assessed)
    assessed = assessed.model_copy(update={"lab": settings.lab_name(db), "earlier": earlier, "warnings": warnings})
    result, new = screenings.add_result(db, screening, assessed)
    if new:
        log.record(db, why, person=person)
    return result, assessed


def fingerprints(assessed: Screening) -> dict[Part, str]:
    """What makes each readable part the beats that it is."""
    return {
        part: f"{found.source.sha256} {found.source.channel} {found.from_s or 0.0} {found.to_s}"
        for part, found in assessed.parts.items()
        if found.source
    }


def _stored_fingerprints(db: Connection, screening: int) -> dict[Part, str]:
    return dict(map(tuple, db.execute("SELECT part, fingerprint FROM parts WHERE screening = ?", (screening,))))


def same_screening(db: Connection, person: int, prints: Mapping[Part, str]) -> int | None:
    """One that shares a part with these and differs in none."""
    for (key,) in db.execute("SELECT key FROM screenings WHERE person = ?", (person,)).fetchall():
        stored = _stored_fingerprints(db, key)
        if (shared := stored.keys() & prints.keys()) and all(stored[part] == prints[part] for part in shared):
            return int(key)
    return None


def _filed_for_another(db: Connection, screening: int, person: int) -> bool:
    query = """SELECT 1 FROM parts AS own JOIN parts AS other USING (fingerprint)
        JOIN screenings ON key = other.screening WHERE own.screening = ? AND person != ?"""
    return db.execute(query, (screening, person)).fetchone() is not None


def _store_parts(db: Connection, screening: int, visit: Visit, prints: Mapping[Part, str]) -> None:
    for part, given in visit.inputs.items():
        if part in prints:
            db.execute("INSERT INTO parts VALUES (?, ?, ?)", (screening, part, prints[part]))
        if part in prints or (given.file.is_file() and given.file.stat().st_size <= _LARGEST_UNREAD_FILE):
            originals.store(db, screening, part, given)


def merge(db: Connection, screening: int, visit: Visit, prints: Mapping[Part, str]) -> dict[str, object]:
    """Store the parts that the screening lacked, and return what else changes. Manual edits and the conclusion stay."""
    stored, had = screenings.get_visit(db, screening).visit, _stored_fingerprints(db, screening)
    added = {part: given for part, given in visit.inputs.items() if part not in had}
    _store_parts(db, screening, visit.model_copy(update={"inputs": added}), prints)
    inputs = stored.inputs | added
    for part in had.keys() & prints.keys():
        given = visit.inputs[part]
        if given.reading != inputs[part].reading:  # such as a respiration file given this time
            originals.store(db, screening, part, given)
            reading = _with_respiration(given.reading, inputs[part].reading)
            inputs[part] = given.model_copy(update={"edits": inputs[part].edits, "reading": reading})
        if given.edits:
            inputs[part] = inputs[part].model_copy(update={"edits": given.edits})
    change_visit(db, screening, {"inputs": inputs, "simulated": stored.simulated or visit.simulated})
    words = {name: value for name in ("conclusion", "specialist") if (value := getattr(visit, name))}
    person = stored.person if visit.person.age is None else visit.person
    return {"settings": visit.settings, "person": person, **words}


def _with_respiration(given: Reading, stored: Reading) -> Reading:
    if given.resp_file or not stored.resp_file:
        return given
    return given.model_copy(update=stored.model_dump(include={"resp_file", "resp", "resp_rate"}))
