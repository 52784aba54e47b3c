"""The journal: a short row for each screening, kept beside its current result, so that no list has to open results."""

import json
import sqlite3
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, time
from functools import cache
from typing import Literal, get_args

from pydantic import TypeAdapter

from norms.messages import UserError, say
from norms.model import Model
from norms.sets import NormsSummary
from norms.states import State
from screening.archive import conclusions, people
from screening.archive.database import Connection
from screening.attention import Concern, concerns
from screening.protocol import STAGES, Stage
from screening.results import Screening

# In the order of the work. The first two are not filed yet, and so have no row here.
Status = Literal["recording", "unfinished", "attention", "awaiting", "concluded"]
STATUSES: tuple[Status, ...] = get_args(Status)
Order = Literal["date", "name", "group", "state", "supine", "pre", "post"]
Day = date  # the fields below take the plain names
TimeOfDay = time

_FROM = "FROM journal JOIN people ON people.key = person"
_ORDERS: dict[Order, str] = {
    "date": "date {way}",
    "name": "folded_name {way}, folded_id {way}",
    "group": "folded_group IS NULL, folded_group {way}",
    "state": "state != 'attention' {way}, state {way}",
    "supine": "supine IS NULL, supine {way}",
    "pre": "pre IS NULL, pre {way}",
    "post": "post IS NULL, post {way}",
}


class JournalFilter(Model):
    """Which screenings of the journal, and in what order. With no argument: all, the newest first.

    Attributes:
        words: Each must stand in the person's name or id, in any letter case.
        since: The first day, included.
        until: The last day, included.
        group: The group's name, in any letter case.
        state: "recording", "unfinished", "attention", "awaiting" (a conclusion) or "concluded".
        has_class: "FS1" to "FS8", or "none" for a stage without a class.
        stage: Where to look for `has_class`; by default in any stage.
        person: A `PersonRecord.key`, not the lab's id.
        keys: Only the screenings with these numbers.
        order: "date", "name", "group", "state", or a stage's name for its class.
        reverse: Turns the order round.
    """

    words: str = ""
    since: Day | None = None
    until: Day | None = None
    group: str | None = None
    state: Status | None = None
    has_class: State | Literal["none"] | None = None
    stage: Stage | None = None
    person: int | None = None
    keys: tuple[int, ...] | None = None
    order: Order = "date"
    reverse: bool = False


@dataclass(frozen=True)
class StageClass:
    state: State | None
    firm: bool | None


@dataclass(frozen=True)
class JournalEntry:
    """A line of the journal. Work that is not filed yet has no screening, result, stages or norms.

    Attributes:
        screening: The screening's number.
        result: The key of its current result.
        person: The person's key. `id`, `name`, `position` and `department` are their present details.
        date, time: When the first stage began; `time` is None where the files do not say.
        group: The group that it was filed in.
        state: How far the work has come, as in `JournalFilter`.
        stages: Each stage's class, and whether it is firm.
        concerns: What needs attention.
        simulated: The recordings are not of a real person.
        norms: The set that it was assessed on.
    """

    screening: int | None
    result: int | None
    person: int
    id: str
    name: str | None
    position: str | None
    department: str | None
    date: Day
    time: TimeOfDay | None
    group: str | None
    state: Status
    stages: dict[Stage, StageClass]
    concerns: list[Concern]
    simulated: bool
    norms: NormsSummary | None = None


def note(db: Connection, screening: int, result: int, current: Screening) -> None:
    """A conclusion settles a screening: the specialist wrote it with the warnings in view."""
    found = concerns(current)
    with suppress(UserError):  # a damaged visit shows when someone works on it
        if conclusions.withheld(db, screening, current):
            found.insert(0, Concern((), say("archive.conclusion_withheld")))
    row: dict[str, object] = {
        "screening": screening,
        "result": result,
        "time": current.time and current.time.isoformat(),
        "group_name": current.group,
        "folded_group": current.group and people.folded(current.group),
        "state": "concluded" if current.conclusion else "attention" if found else "awaiting",
        **{str(stage): current.stages[stage].state for stage in STAGES},
        **{f"{stage}_firm": current.stages[stage].firm for stage in STAGES},
        "norms": current.norms.model_dump_json(),
        "concerns": _concerns().dump_json(found).decode(),
    }
    db.execute(
        f"""INSERT OR REPLACE INTO journal (person, date, simulated, {", ".join(row)})
        SELECT person, date, simulated, :{", :".join(row)} FROM screenings WHERE key = :screening""",
        row,
    )


def note_damage(db: Connection, result: int) -> None:
    found = _concerns().dump_json([Concern((), say("archive.result_damaged", key=result))]).decode()
    query = "UPDATE journal SET state = 'attention', concerns = ? WHERE result = ?"
    db.execute(query, (found, result))


def entries(db: Connection, chosen: JournalFilter, *, limit: int = -1, skip: int = 0) -> list[JournalEntry]:
    page = json.dumps(keys(db, chosen, limit=limit, skip=skip))  # sorting whole rows would take several times as long
    query = """SELECT journal.*, people.id, name, position, department FROM json_each(?) AS page
        JOIN journal ON screening = page.value JOIN people ON people.key = person ORDER BY page.key"""
    return [_entry(row) for row in db.execute(query, (page,))]


def keys(db: Connection, chosen: JournalFilter, *, limit: int = -1, skip: int = 0) -> list[int]:
    condition, values = _condition(chosen)
    way = "DESC" if (chosen.order == "date") != chosen.reverse else "ASC"
    within = way if chosen.order == "date" else "DESC"
    order = f"{_ORDERS[chosen.order].format(way=way)}, date {within}, time {within}, screening {within}"
    query = f"SELECT screening {_FROM} WHERE {condition} ORDER BY {order} LIMIT ? OFFSET ?"
    # As one row: fetching each row lets a busy thread, such as an export, take the interpreter for its whole turn.
    (listed,) = db.execute(f"SELECT json_group_array(screening) FROM ({query})", (*values, limit, skip)).fetchone()
    return list(json.loads(listed))


def counts(db: Connection, chosen: JournalFilter) -> dict[Status, int]:
    """By state, whichever state the filter asks for."""
    condition, values = _condition(chosen.model_copy(update={"state": None}))
    return dict(map(tuple, db.execute(f"SELECT state, count(*) {_FROM} WHERE {condition} GROUP BY state", values)))


def groups(db: Connection) -> list[str]:
    """The one that was last used comes first."""
    query = """SELECT group_name, max(date) AS last FROM journal WHERE folded_group IS NOT NULL
        GROUP BY folded_group ORDER BY last DESC, folded_group"""
    return [name for name, _ in db.execute(query)]


def _condition(chosen: JournalFilter) -> tuple[str, list[object]]:
    simple = {
        "date >= ?": chosen.since and chosen.since.isoformat(),
        "date <= ?": chosen.until and chosen.until.isoformat(),
        "folded_group = ?": people.folded(chosen.group or "") or None,
        "state = ?": chosen.state,
        "person = ?": chosen.person,
        "screening IN (SELECT value FROM json_each(?))": None if chosen.keys is None else json.dumps(chosen.keys),
    }
    stages = ", ".join(f"coalesce({stage}, 'none')" for stage in STAGES if chosen.stage in (None, stage))
    asked = {
        term: value for term, value in (simple | {f"? IN ({stages})": chosen.has_class}).items() if value is not None
    }
    whose, words = people.matching(chosen.words)
    return " AND ".join([*asked, whose]), [*asked.values(), *words]


def _entry(row: sqlite3.Row) -> JournalEntry:
    try:
        found = _concerns().validate_json(row["concerns"])
    except ValueError:
        found = [Concern((), say("archive.result_damaged", key=row["result"]))]
    return JournalEntry(
        **{name: row[name] for name in ("screening", "result", "id", "name", "position", "department")},
        person=people.PersonKey(row["person"]),
        date=date.fromisoformat(row["date"]),
        time=row["time"] and time.fromisoformat(row["time"]),
        group=row["group_name"],
        state=row["state"],
        stages={stage: StageClass(row[stage], row[stage] and bool(row[f"{stage}_firm"])) for stage in STAGES},
        concerns=found,
        simulated=bool(row["simulated"]),
        norms=NormsSummary.model_validate_json(row["norms"]),
    )


@cache
def _concerns() -> TypeAdapter[list[Concern]]:
    return TypeAdapter(list[Concern])
