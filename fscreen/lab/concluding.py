"""The specialist's conclusion: writing, confirming and withdrawing it."""

from fscreen.lab.revising import outdated_details
from norms.messages import UserError, printable, say
from screening.archive import conclusions, filing, log, moving, screenings, settings
from screening.archive.database import Archive, Connection
from screening.archive.filing import Filed
from screening.results import Screening


def conclude(archive: Archive, screening: int, words: str, *, specialist: str | None, seen: int | None) -> Filed:
    """Add the words to the current result, without assessing anew. `seen` is the result that the specialist read."""
    conclusion, specialist = printable(words.strip()) or None, specialist and printable(specialist)
    details = outdated_details(archive, screening)
    with archive.writing() as db:
        if details:
            details.refuse_if_changed(db)
            details.apply(db, [screening])
        current = filing.current_result(db, screening)
        if seen is not None:
            _refuse_unseen(db, screening, seen, current, conclusion)
        before = screenings.get_visit(db, screening).visit.conclusion
        confirmed = conclusion and conclusion == conclusions.withheld(db, screening, current)
        filing.change_visit(db, screening, {"conclusion": conclusion, "specialist": specialist})
        conclusions.bind(db, screening, current)
        if specialist:
            settings.remember(db, "specialist", specialist)
        what = "confirmed" if confirmed else "withdrawn" if before and not conclusion else "concluded"
        why = say(f"archive.log_{what}", key=screening)
        added = filing.add_result(db, screening, current, None, why, always_log=before != conclusion)
        return Filed(screening, *added, new=False)


def withheld(archive: Archive, screening: int) -> str | None:
    with archive.reading() as db:
        return conclusions.withheld(db, screening, screenings.current(db, screening).summary)


def usual_specialist(archive: Archive) -> str | None:
    """Who signed last, or else who is working."""
    with archive.reading() as db:
        return settings.remembered(db, "specialist") or log.worker(db)


def _refuse_unseen(db: Connection, screening: int, seen: int, current: Screening, words: str | None) -> None:
    read = next((found.summary for found in screenings.results_of(db, screening) if found.key == seen), None)
    if read is None or moving.bears_former_name(db, seen) or conclusions.classes(read) != conclusions.classes(current):
        raise UserError("archive.result_changed")
    if current.conclusion not in (read.conclusion, words, None):
        raise UserError("archive.conclusion_changed", words=current.conclusion)
