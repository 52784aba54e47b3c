"""Taking stored results out: one, its PDF, or many for a table. Damage that is met is noted in the journal."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import partial
from typing import Literal

from norms.messages import UserError
from reports.wording import Language
from screening.archive import journal, people, screenings
from screening.archive.database import Archive
from screening.results import Person, Screening
from screening.support.workers import call_apart

_READ_AT_ONCE = 50  # so that a long export never holds the archive for long
_WORTH_A_PROCESS = 300  # screenings


def result(archive: Archive, key: int) -> Screening:
    try:
        with archive.reading() as db:
            return screenings.load_result(db, key)
    except UserError as error:
        if error.message.key == "archive.result_damaged":
            _note_damage(archive, key)
        raise


def report(archive: Archive, key: int, lang: Language, *, standard: bool) -> bytes:
    with archive.reading() as db:
        if not standard and (pdf := screenings.stored_report(db, key, lang)):
            return pdf
    from reports.pdf.person import person_report

    if standard:
        return person_report(result(archive, key), lang, standard=True)
    pdf = person_report(result(archive, key), lang)
    with archive.writing() as db:
        screenings.store_report(db, key, lang, pdf)
    return pdf


def summaries(archive: Archive, keys: Sequence[int] | None = None) -> Iterator[Screening]:
    """A few at a time: thousands in memory would stop every thread for seconds at each garbage collection."""
    with archive.reading() as db:
        keys = screenings.keys_of(db) if keys is None else keys
    for start in range(0, len(keys), _READ_AT_ONCE):
        some = keys[start : start + _READ_AT_ONCE]
        with archive.reading() as db:
            records = {record.screening: record for record in screenings.latest_results(db, keys=some)}
            found = [(records[key], people.get(db, records[key].person).person) for key in some if key in records]
        for record, person in found:
            if record.damaged:
                _note_damage(archive, record.key)
            yield record.summary.model_copy(update={"person": _as_of(person, record.summary)})


def full_table(archive: Archive, lang: Language, kind: Literal["xlsx", "csv"], *, names: bool) -> bytes:
    """For the workbench, whose other pages must answer meanwhile."""
    with archive.reading() as db:
        large = len(screenings.keys_of(db)) >= _WORTH_A_PROCESS
    work = partial(_full_table, lang=lang, kind=kind, names=names)
    return call_apart(work, archive) if large else work(archive)


def _full_table(archive: Archive, *, lang: Language, kind: str, names: bool) -> bytes:
    from reports.screening_table import screening_rows
    from reports.tables import screenings_bytes

    return screenings_bytes(screening_rows(summaries(archive), lang, names=names), kind, lang)


def _note_damage(archive: Archive, key: int) -> None:
    with suppress(UserError), archive.writing() as db:
        journal.note_damage(db, key)


def _as_of(person: Person, screening: Screening) -> Person:
    """The person's present details, with their age on the day of that screening."""
    return person.model_copy(update={"age": screening.person.age}).on(screening.date)
