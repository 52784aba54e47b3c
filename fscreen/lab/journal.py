"""The journal: filed screenings, and before them the work that is under way or was left unfinished."""

import time
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from norms.messages import Message, say
from screening.archive import journal, people
from screening.archive.database import Archive, Connection
from screening.archive.journal import STATUSES, JournalEntry, JournalFilter, Status
from screening.attention import Concern
from screening.protocol import PARTS

_STILL_WRITTEN_S = 10  # a live stage is written to at every beat


@dataclass(frozen=True)
class JournalPage:
    entries: list[JournalEntry]
    counts: dict[Status, int]  # of all that match, in each state


def read_journal(archive: Archive, chosen: JournalFilter, *, limit: int = -1, skip: int = 0) -> JournalPage:
    """`limit` and `skip` count filed screenings; work that is not filed heads the first page."""
    with archive.reading() as db:
        unfiled = [entry for entry in _unfiled_entries(archive, db, chosen) if _fits(entry, chosen)]
        filed, counts = journal.entries(db, chosen, limit=limit, skip=skip), journal.counts(db, chosen)
    shown = [entry for entry in unfiled if chosen.state in (None, entry.state) and not skip]
    counts = {state: counts.get(state, 0) + sum(entry.state == state for entry in unfiled) for state in STATUSES}
    return JournalPage(shown + filed, counts)


def next_to_work_on(archive: Archive, chosen: JournalFilter, after: int) -> int | None:
    """The next in this list that is in the state asked for, or else lacks a conclusion; from the end, the first.

    `after` keeps its place in the list although a conclusion has just changed its state.
    """
    with archive.reading() as db:
        listed = journal.keys(db, chosen.model_copy(update={"state": None}))
        if after not in listed:
            chosen = JournalFilter()
            listed = journal.keys(db, chosen)
        states = [chosen.state] if chosen.state else ["attention", "awaiting"]
        wanted = {key for state in states for key in journal.keys(db, chosen.model_copy(update={"state": state}))}
    place = listed.index(after) if after in listed else 0
    return next((key for key in listed[place + 1 :] + listed[:place] if key in wanted), None)


def unfiled_work(archive: Archive, person: int) -> list[tuple[Status, Message, float]]:
    """A live recording and an import that wait in the person's folder, each with when it was last written to."""
    folder, found = archive.unfiled(person), list[tuple[Status, Message, float]]()
    if takes := _written(folder / "recording", "[!.]*"):
        running = any("unfinished" in name and time.time() - at < _STILL_WRITTEN_S for name, at in takes.items())
        done = [say(f"terms.{part}") for part in PARTS if f"{part}.jsonl" in takes] or say("archive.blank")
        message = say("archive.recording_now" if running else "archive.recording_left", done=done)
        found.append(("recording" if running else "unfinished", message, max(takes.values())))
    if files := _written(folder / "import", "files*/[!.]*"):
        found.append(("unfinished", say("archive.import_left", count=len(files)), max(files.values())))
    return found


def _written(folder: Path, pattern: str) -> dict[str, float]:
    times = {}
    for file in folder.glob(pattern):
        with suppress(OSError):  # renamed a moment ago
            times[file.relative_to(folder).as_posix()] = file.stat().st_mtime
    return times


def _unfiled_entries(archive: Archive, db: Connection, chosen: JournalFilter) -> list[JournalEntry]:
    keys = [int(folder.name) for folder in archive.unfiled(0).parent.glob("*") if folder.name.isdecimal()]
    entries = []
    for person in people.among(db, keys, chosen.words):
        for state, message, written in unfiled_work(archive, person.key):
            at = datetime.fromtimestamp(written).replace(microsecond=0)
            entries.append(
                JournalEntry(
                    screening=None,
                    result=None,
                    person=person.key,
                    id=person.id,
                    name=person.name,
                    position=person.position,
                    department=person.department,
                    date=at.date(),
                    time=at.time(),
                    group=None,
                    state=state,
                    stages={},
                    concerns=[Concern((), message)],
                    simulated=False,
                )
            )
    return sorted(entries, key=lambda entry: (entry.date, entry.time), reverse=True)


def _fits(entry: JournalEntry, chosen: JournalFilter) -> bool:
    in_time = (chosen.since or entry.date) <= entry.date <= (chosen.until or entry.date)
    of_results = chosen.group or chosen.has_class or chosen.keys is not None
    return in_time and chosen.person in (None, entry.person) and not of_results
