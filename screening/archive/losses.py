"""What a salvaged archive lacks of an earlier backup, and taking it from there.

Numbers of people, screenings and results are never given out again, so in one lab they mean the same in both.
"""

import json
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from typing import Literal

from norms.messages import UserError, say
from screening.archive import filing, journal, log, originals, people, salvage, screenings
from screening.archive.database import Connection
from screening.archive.soundness import tables

_COPIED_APART = ("journal", "results", "originals", "conclusions")


@dataclass(frozen=True)
class Loss:
    """A screening of the backup.

    Attributes:
        screening: Its number.
        person: The name and id, as the backup has them.
        day: The day of the screening.
        kind: It is "missing"; or is here but "older", without the backup's result, PDF or files; or is missing
            "with_person", who may have been erased on purpose: an erasure leaves no trace of whose it was.
    """

    screening: int
    person: str
    day: date
    kind: Literal["missing", "older", "with_person"]


def find(db: Connection, backup: Connection) -> list[Loss]:
    """Screenings that the log knows to be erased are no loss."""
    erased = {line["values"].get("key") for line in _log_lines(db, "archive.log_screening_erased")}
    found = []
    for key, person, day in backup.execute("SELECT key, person, date FROM screenings ORDER BY key").fetchall():
        here = db.execute("SELECT person FROM screenings WHERE key = ?", (key,)).fetchone()
        kind: Literal["missing", "older", "with_person"]
        if here is None and key not in erased:
            kind = "missing" if _has(db, "people", person) else "with_person"
        elif (
            here
            and here[0] == person
            and any(lost(db, backup, key) for lost in (_lost_result, _lost_files, _lost_reports))
        ):
            kind = "older"
        else:
            continue
        found.append(Loss(key, people.get(backup, person).label, date.fromisoformat(day), kind))
    return found


def erasures_since(db: Connection, backup: Connection) -> int:
    """Of people, as far as the log survived."""
    here, there = (len(_log_lines(one, "archive.log_person_erased")) for one in (db, backup))
    return max(0, here - there)


def take(db: Connection, backup: Connection, losses: Iterable[Loss]) -> None:
    """Nothing that the archive holds is replaced."""
    _copy(db, backup, "norm_sets", "1")
    # An erasure also reaches earlier versions and replaced files of other people's screenings.
    with_history = not erasures_since(db, backup)
    for loss in losses:
        key, why = loss.screening, say("recovery.log_taken", key=loss.screening)
        if loss.kind == "older":
            lost_result = _lost_result(db, backup, key)
            if _lost_files(db, backup, key):
                _copy_files(db, backup, key, with_history=False)
            for result in _lost_reports(db, backup, key):
                _copy(db, backup, "reports", "result = ?", result)
            if lost_result:
                _copy_results(db, backup, key, with_history=False)
                if _same_visit(db, backup, key):  # salvage may have put a result of its own on top
                    filing.add_result(db, key, screenings.load_result(db, lost_result), None, why)
        else:
            _copy_screening(db, backup, key)
            _copy_files(db, backup, key, with_history=with_history)
            _copy_results(db, backup, key, with_history=with_history)
        current = screenings.current(db, key)
        journal.note(db, key, current.key, current.summary)
        log.record(db, why, person=current.person)


def _lost_result(db: Connection, backup: Connection, screening: int) -> int | None:
    """The backup's current result, unless the archive has it, or a later one that outlived the damage."""
    (latest,) = backup.execute("SELECT max(key) FROM results WHERE screening = ?", (screening,)).fetchone()
    query = "SELECT 1 FROM results WHERE screening = :screening AND key BETWEEN :latest AND max(:latest, :salvaged)"
    values = {"screening": screening, "latest": latest, "salvaged": salvage.last_salvaged_result(db)}
    return None if db.execute(query, values).fetchone() else latest


def _lost_reports(db: Connection, backup: Connection, screening: int) -> set[int]:
    """The surviving results whose first print is gone: it may be the one that was signed."""
    query = "SELECT result, lang FROM reports JOIN results ON results.key = result WHERE screening = ?"
    here, there = (set(map(tuple, one.execute(query, (screening,)))) for one in (db, backup))
    return {result for result, _ in there - here if _has(db, "results", result)}


def _lost_files(db: Connection, backup: Connection, screening: int) -> bool:
    lacking = originals.checksums(backup, screening).keys() - originals.checksums(db, screening).keys()
    in_use = any(not part.startswith(originals.REPLACED) for part, _ in lacking)
    return in_use and _same_visit(db, backup, screening, only={"inputs"})


def _same_visit(db: Connection, backup: Connection, screening: int, *, only: set[str] | None = None) -> bool:
    try:
        here, there = (screenings.get_visit(one, screening).visit.model_dump(include=only) for one in (db, backup))
    except UserError:
        return False
    return here == there


def _copy_screening(db: Connection, backup: Connection, screening: int) -> None:
    row = dict(backup.execute("SELECT * FROM screenings WHERE key = ?", (screening,)).fetchone())
    _insert(db, "screenings", row | {"person": _person_here(db, backup, row["person"])})
    for table in tables(backup):
        named = backup.execute("SELECT 1 FROM pragma_table_info(?) WHERE name = 'screening'", (table,)).fetchone()
        if named and table not in _COPIED_APART:
            _copy(db, backup, table, "screening = ?", screening)


def _person_here(db: Connection, backup: Connection, key: int) -> int:
    if _has(db, "people", key):
        return key
    lost = people.get(backup, key)
    if entered_again := people.find(db, lost.id):
        if (entered_again.name, entered_again.birth_date) != (lost.name, lost.birth_date):
            raise UserError("recovery.id_taken", lost=lost.label, other=entered_again.label)
        return entered_again.key
    _copy(db, backup, "people", "key = ?", key)
    _copy(db, backup, "log", "person = ? AND other IS NULL", key)
    return key


def _copy_files(db: Connection, backup: Connection, screening: int, *, with_history: bool) -> None:
    which = "screening = ?" if with_history else f"screening = ? AND part NOT LIKE '{originals.REPLACED}%'"
    _copy(db, backup, "originals", which, screening)
    _copy(db, backup, "contents", f"sha256 IN (SELECT sha256 FROM originals WHERE {which})", screening)


def _copy_results(db: Connection, backup: Connection, screening: int, *, with_history: bool) -> None:
    keys = [key for (key,) in backup.execute("SELECT key FROM results WHERE screening = ? ORDER BY key", (screening,))]
    concluded = backup.execute("SELECT result FROM conclusions WHERE screening = ?", (screening,)).fetchone()
    for key in keys:
        former = backup.execute("SELECT person FROM former_results WHERE result = ?", (key,)).fetchone()
        if former and not _has(db, "people", former[0]):  # it bears the name of someone who may be erased
            continue
        is_concluded = bool(concluded) and key == concluded[0]
        if with_history or key == keys[-1] or is_concluded:
            _copy(db, backup, "results", "key = ?", key)
            for table in ("reports", "former_results"):
                _copy(db, backup, table, "result = ?", key)
            if is_concluded and _same_visit(db, backup, screening, only={"conclusion", "specialist"}):
                _copy(db, backup, "conclusions", "result = ?", key)


def _copy(db: Connection, backup: Connection, table: str, condition: str, *values: object) -> None:
    for row in backup.execute(f"SELECT * FROM [{table}] WHERE {condition}", values):
        _insert(db, table, dict(row))


def _insert(db: Connection, table: str, row: dict[str, object]) -> None:
    db.execute(f"INSERT OR IGNORE INTO [{table}] ({', '.join(row)}) VALUES (:{', :'.join(row)})", row)


def _has(db: Connection, table: str, key: int) -> bool:
    return db.execute(f"SELECT 1 FROM [{table}] WHERE key = ?", (key,)).fetchone() is not None


def _log_lines(db: Connection, message_key: str) -> list[dict[str, dict[str, object]]]:
    query = "SELECT message FROM log WHERE instr(message, ?) AND json_valid(message)"
    return [json.loads(message) for (message,) in db.execute(query, (f'"{message_key}"',))]
