"""The specialist's conclusion: writing, confirming and withdrawing it."""

from fscreen.lab.revising import outdated_details
from norms.messages import Message, UserError, printable, say
from screening.archive import conclusions, filing, log, report_content, screenings, settings
from screening.archive.database import Archive, Connection
from screening.archive.filing import Filed
from screening.results import Screening


def conclude(
    archive: Archive, screening: int, words: str, *, specialist: str | None, seen: int | None, confirming: bool = True
) -> Filed:
    """Add the words to the current result, without assessing anew. `seen` is the result that the specialist read.

    Without `confirming`, words that wait to be confirmed are refused, however they are spaced.
    """
    conclusion, specialist = printable(words.strip()) or None, specialist and printable(specialist)
    details = outdated_details(archive, screening)
    with archive.writing() as db:
        if details:
            details.refuse_if_changed(db)
            details.apply(db, [screening])
        key = screenings.current(db, screening).key
        current = screenings.load_result(db, key)
        if seen is not None:
            _refuse_unseen(db, screening, seen, current, conclusion)
        before = screenings.get_visit(db, screening).visit.conclusion
        waiting = conclusions.withheld(db, screening, current)
        confirmed = conclusion and waiting and "".join(conclusion.split()) == "".join(waiting.split())
        if confirmed and not confirming:
            raise UserError("versions.press_confirm")
        filing.change_visit(db, screening, {"conclusion": conclusion, "specialist": specialist})
        conclusions.bind_to(db, screening, key)
        if specialist:
            settings.remember(db, "specialist", specialist)
        what = "confirmed" if confirmed else "withdrawn" if before and not conclusion else "concluded"
        why = say(f"archive.log_{what}", key=screening)
        added = filing.add_result(db, screening, current, None, why, always_log=before != conclusion)
        return Filed(screening, *added, new=False)


def withheld(archive: Archive, screening: int) -> str | None:
    with archive.reading() as db:
        return conclusions.withheld(db, screening, screenings.current(db, screening).summary)


def changes_since(archive: Archive, screening: int) -> list[Message]:
    """How the report differs from the one that its conclusion was written for, where that one is still there."""
    with archive.reading() as db:
        read = conclusions.written_for(db, screening)
        return report_content.differences(read, filing.current_result(db, screening)) if read else []


def usual_specialist(archive: Archive) -> str | None:
    """Who signed last, or else who is working."""
    with archive.reading() as db:
        return settings.remembered(db, "specialist") or log.worker(db)


def _refuse_unseen(db: Connection, screening: int, seen: int, current: Screening, words: str | None) -> None:
    own = any(found.key == seen for found in screenings.results_of(db, screening))
    read = screenings.load_result(db, seen) if own else None
    if read is None or not report_content.same(read, current):
        raise UserError("archive.result_changed")
    if current.conclusion not in (read.conclusion, words, None):
        raise UserError("archive.conclusion_changed", words=current.conclusion)
