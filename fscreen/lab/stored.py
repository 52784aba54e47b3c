"""Taking stored results and files out, and logging what leaves. Damage that is met is noted in the journal."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Literal

from norms.messages import Message, UserError, say
from reports.wording import Language
from screening.archive import filing, journal, log, originals, people, recordings, screenings
from screening.archive.database import Archive
from screening.archive.log import Change
from screening.archive.recordings import Holder
from screening.results import Person, Screening
from screening.support.workers import LARGE_DOCUMENT, call_apart
from screening.visit import Visit

if TYPE_CHECKING:
    from reports.tables import Rows

_READ_AT_ONCE = 50  # so that a long export never holds the archive for long


@dataclass(frozen=True)
class Surroundings:
    """What the archive knows about a screening beside its results."""

    same_recordings: list[Holder]  # other screenings that have some of its beats
    changes: list[Change]  # its lines of the log, the newest first


def surroundings(archive: Archive, screening: int, person: int) -> Surroundings:
    with archive.reading() as db:
        holders = recordings.holders(db, recordings.stored(db, screening), besides=screening)
        changes = log.changes(db, person=person, newest_first=True)
    return Surroundings(holders, [change for change in changes if change.message.values.get("key") == screening])


def visit(archive: Archive, screening: int) -> Visit:
    """As it was filed: its inputs name files that may be long gone."""
    with archive.reading() as db:
        return screenings.get_visit(db, screening).visit


@contextmanager
def visit_with_files(archive: Archive, screening: int) -> Iterator[Visit]:
    """Under the person's present details, with copies of its files that last as long as the block."""
    with filing.stored_visit(archive, screening) as found:
        yield found


def save_originals(archive: Archive, screening: int, folder: Path) -> list[Path]:
    with archive.reading() as db:
        person = screenings.current(db, screening).person
        files = originals.extract_all(db, screening, folder)
    log_export(archive, say("archive.export_originals", key=screening), person=person)
    return files


def log_export(archive: Archive, what: Message, *, person: int | None = None) -> None:
    if archive.exists():
        with archive.writing() as db:
            log.record(db, say("archive.log_exported", what=what), person=person)


def result(archive: Archive, key: int) -> Screening:
    try:
        with archive.reading() as db:
            return screenings.load_result(db, key)
    except UserError as error:
        if error.message.key == "archive.result_damaged":
            _note_damage(archive, key)
        raise


def report(archive: Archive, key: int, lang: Language, *, standard: bool, mark_superseded: bool = False) -> bytes:
    """Only a current version's print is stored, so an older one that was never printed always bears the mark."""
    with archive.reading() as db:
        printed = None if standard else screenings.stored_report(db, key, lang)
        if printed and not mark_superseded:
            return printed
        later = screenings.superseding(db, key)
    pdf = printed or _drawn(result(archive, key), lang, standard=standard)
    if later:
        from reports.pdf import superseded

        return superseded.mark_superseded(pdf, lang, version=later[0], since=later[1])
    if not (printed or standard):
        with archive.writing() as db:
            screenings.store_report(db, key, lang, pdf)
    return pdf


def _drawn(screening: Screening, lang: Language, *, standard: bool) -> bytes:
    from reports.pdf.person import person_report

    return person_report(screening, lang, standard=standard)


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
        large = len(screenings.keys_of(db)) >= LARGE_DOCUMENT
    work = partial(_full_table, lang=lang, kind=kind, names=names)
    return call_apart(work, archive) if large else work(archive)


def save_full_table(archive: Archive, file: Path, lang: Language, *, names: bool) -> int:
    """Returns how many of the rows stand for a damaged result."""
    from reports.tables import write_table

    rows, damaged = _full_rows(archive, lang, names=names)
    write_table(file, rows, lang=lang)
    log_export(archive, say("archive.export_table" if names else "archive.export_table_nameless"))
    return damaged


def _full_table(archive: Archive, *, lang: Language, kind: str, names: bool) -> bytes:
    from reports.tables import screenings_bytes

    return screenings_bytes(_full_rows(archive, lang, names=names)[0], kind, lang)


def _full_rows(archive: Archive, lang: Language, *, names: bool) -> tuple["Rows", int]:
    """With the number of damaged results among them."""
    from reports.screening_table import screening_rows

    damaged = 0

    def counted() -> Iterator[Screening]:
        nonlocal damaged
        for found in summaries(archive):
            reason = found.stages["supine"].reason
            damaged += bool(reason and reason.key == "archive.result_damaged")
            yield found

    rows = screening_rows(counted(), lang, names=names)
    return rows, damaged


def _note_damage(archive: Archive, key: int) -> None:
    with suppress(UserError), archive.writing() as db:
        journal.note_damage(db, key)


def _as_of(person: Person, screening: Screening) -> Person:
    """The person's present details, with their age on the day of that screening."""
    return person.model_copy(update={"age": screening.person.age}).on(screening.date)
