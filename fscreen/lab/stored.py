"""Taking stored results out: one, its PDF, or many for a table. Damage that is met is noted in the journal."""

from collections.abc import Sequence
from contextlib import suppress

from norms.messages import UserError
from reports.wording import Language
from screening.archive import journal, people, screenings
from screening.archive.database import Archive
from screening.results import Person, Screening

_READ_AT_ONCE = 50  # so that a long export never holds the archive for long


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


def summaries(archive: Archive, keys: Sequence[int] | None) -> list[Screening]:
    with archive.reading() as db:
        keys = screenings.keys_of(db) if keys is None else keys
    found: dict[int, Screening] = {}
    damaged = []
    for start in range(0, len(keys), _READ_AT_ONCE):
        with archive.reading() as db:
            for record in screenings.latest_results(db, keys=keys[start : start + _READ_AT_ONCE]):
                person = _as_of(people.get(db, record.person).person, record.summary)
                found[record.screening] = record.summary.model_copy(update={"person": person})
                damaged += [record] * record.damaged
    for record in damaged:
        _note_damage(archive, record.key)
    return [found[key] for key in keys if key in found]


def _note_damage(archive: Archive, key: int) -> None:
    with suppress(UserError), archive.writing() as db:
        journal.note_damage(db, key)


def _as_of(person: Person, screening: Screening) -> Person:
    """The person's present details, with their age on the day of that screening."""
    return person.model_copy(update={"age": screening.person.age}).on(screening.date)
