"""What an import would do with each screening. The preview shows these entries, and the batch acts on them."""

import hashlib
from collections import Counter, defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Literal, get_args

from fscreen.errors import explanation
from fscreen.lab import Lab, identity, reimport
from fscreen.lab.filing import FilingCheck, check_filing
from fscreen.lab.former_values import former_details, former_facts
from fscreen.lab.person_details import detail_changes
from norms.messages import Message, UserError, say
from norms.sets import NormSet
from screening.archive import log, people, recordings, screenings
from screening.archive.database import Connection
from screening.archive.people import PersonRecord
from screening.archive.recordings import Fingerprints, Holder
from screening.results import Person, Screening
from screening.roster import Failure, Roster, read_roster
from screening.support.folding import fold
from screening.support.workers import Progress, core_count, map_in_order
from screening.visit import Day, Visit

Status = Literal["new", "unchanged", "different", "failed"]
Assessment = tuple[Screening, NormSet]

_PEOPLE_WORTH_A_WORKER = 4
_JOB = ("position", "department")


@dataclass(frozen=True)
class Entry:
    """One screening of a folder or a roster, beside what the archive holds."""

    label: str
    status: Status
    visit: Visit  # as it would be filed
    key: int | None = None  # the stored screening that has these recordings
    differences: list[Message] = field(default_factory=list)  # from what is stored; applied only when told to
    additions: list[Message] = field(default_factory=list)  # details that a new screening fills in for a known person
    notes: list[Message] = field(default_factory=list)
    failures: list[Message] = field(default_factory=list)
    undated: bool = False  # new, and nothing tells its day: it would be dated today
    elsewhere: bool = False  # new, but another person has some of its recordings
    fingerprints: Fingerprints = field(default_factory=dict)
    held_back: tuple[str, ...] = ()  # of a new one: the person's details that `differences` would replace

    @property
    def token(self) -> str:
        """Names this entry with these differences, so that a tick never applies a difference that nobody saw."""
        facts = (self.label, self.status, self.key, self.fingerprints, self.differences, self.additions)
        return hashlib.sha256(ascii(facts).encode()).hexdigest()[:16]


@dataclass(frozen=True)
class ImportPlan:
    entries: list[Entry]
    roster: Roster  # with the rows and files that gave no entry

    @property
    def counts(self) -> dict[str, int]:
        found = Counter[str](entry.status for entry in self.entries) + Counter(failed=len(self.roster.failures))
        return {status: found[status] for status in get_args(Status)}

    @property
    def token(self) -> str:
        """The same for the same forecast."""
        return hashlib.sha256(" ".join(sorted(entry.token for entry in self.entries)).encode()).hexdigest()[:16]

    @property
    def undated(self) -> int:
        return sum(entry.undated for entry in self.entries)

    @property
    def only_adds(self) -> bool:
        """All that can be imported is new, and touches nothing that is stored: there is nothing to ask."""
        return all(
            entry.status == "failed"
            or (entry.status == "new" and not (entry.differences or entry.additions or entry.elsewhere))
            for entry in self.entries
        )

    @property
    def failures(self) -> list[Failure]:
        own = (Failure(entry.label, cause) for entry in self.entries for cause in entry.failures)
        return [*self.roster.failures, *own]


def plan_import(
    lab: Lab,
    folder_or_roster: Path,
    *,
    norms: NormSet | None = None,
    adjust: Callable[[Visit], Visit] = lambda visit: visit,
    group: str | None = None,
    date: Day | None = None,
    columns: Mapping[str, str] | None = None,
    jobs: int | None = None,
    progress: Progress = lambda done, total: None,
) -> ImportPlan:
    """What `run_batch` would do with the same arguments. Stores nothing."""
    roster = read_roster(folder_or_roster, columns)
    tasks = visits_by_person(roster, adjust, group)
    entries: list[Entry] = []
    for found in map_in_order(partial(_entries, lab, norms, date), tasks, jobs=worker_count(jobs, len(tasks))):
        entries += found
        progress(len(entries), len(roster.visits))
    return ImportPlan(entries, roster)


def visits_by_person(roster: Roster, adjust: Callable[[Visit], Visit], group: str | None) -> list[list[Visit]]:
    """Each person's by date. `group` is for those to which the roster gives none."""
    group, by_person = " ".join((group or "").split()) or None, defaultdict(list)
    for visit in roster.visits:
        by_person[fold(visit.person.id or "")].append(adjust(visit.model_copy(update={"group": visit.group or group})))
    return [sorted(visits, key=lambda visit: str(visit.date)) for visits in by_person.values()]


def worker_count(jobs: int | None, persons: int) -> int:
    return min(jobs, persons) if jobs else min(core_count(), persons // _PEOPLE_WORTH_A_WORKER)


def plan_person(
    lab: Lab, visits: Sequence[Visit], norms: NormSet | None, date: Day | None
) -> list[tuple[Entry, Assessment | None]]:
    """One person's entries, each with the assessment that it took, to spare the batch a second."""
    planned: list[tuple[Entry, Assessment | None]] = []
    for visit in visits:
        try:
            entry, assessment = _plan_visit(lab, visit, norms, date)
            for earlier, _ in planned:
                _refuse_clash(earlier, entry)
            planned.append((entry, assessment))
        except Exception as error:  # whatever goes wrong with one must not cost the others their reports
            planned.append((Entry(visit.person.id or "", "failed", visit, failures=[explanation(error)]), None))
    return planned


def stage_failures(screening: Screening) -> list[Message]:
    return [
        say("roster.stage_failed", stage=say(f"terms.{stage}"), cause=result.reason)
        for stage, result in screening.stages.items()
        if result.reason
    ]


def is_undated(visit: Visit, assessed: Screening) -> bool:
    """Neither the roster, nor a name, nor a recording's clock gave the day."""
    starts = (part.source.started_at for part in assessed.parts.values() if part.source)
    return not visit.date and not any(start and start.date() == assessed.date for start in starts)


def without_details(visit: Visit, fields: Sequence[str]) -> Visit:
    return visit.model_copy(update={"person": visit.person.model_copy(update=dict.fromkeys(fields))})


def _entries(lab: Lab, norms: NormSet | None, date: Day | None, visits: list[Visit]) -> list[Entry]:
    return [entry for entry, _ in plan_person(lab, visits, norms, date)]


def _plan_visit(lab: Lab, given: Visit, norms: NormSet | None, date: Day | None) -> tuple[Entry, Assessment]:
    label = given.person.id or ""
    with lab.archive.reading() as db:
        known = people.find(db, label)
        former = former_details(db, known, given.person) if known else []
    visit = without_details(given, former)
    assessment = lab.assess(visit, norms=norms)
    assessed = assessment[0]
    if not assessed.readable:
        return Entry(label, "failed", visit, failures=stage_failures(assessed)), assessment
    fingerprints = recordings.fingerprints(assessed)
    check = check_filing(lab.archive, assessed.person, visit.date, fingerprints)
    if other := check.like_id:  # filing would refuse it too; these words say what to do in a roster
        raise UserError("roster.alike_in_archive", id=label, person=other.label, other=other.id)
    if check.refusal and not check.joins:
        raise UserError(check.refusal)
    if not check.joins:  # at a new screening, a person may be back in an old job
        former = [name for name in former if name not in (*_JOB, "pacemaker")]
    notes = [*check.questions, *map(_kept, former)]
    entry = Entry(label, "new", without_details(given, former), notes=notes, fingerprints=fingerprints)
    with lab.archive.reading() as db:
        if known and check.joins:
            entry = _known_entry(db, entry, known, check.joins, norms)
        else:
            entry = _new_entry(db, entry, known, check, assessed, date)
        details = identity.completed(db, entry.visit.person)
        days = screenings.dates_of(db, known.key) if known else []
    for day in filter(None, (*days, entry.visit.date)):
        details.model_copy(update={"age": None}).on(day)  # refuses a birth date that a screening contradicts
    return entry, assessment


def _new_entry(
    db: Connection, entry: Entry, known: PersonRecord | None, check: FilingCheck, assessed: Screening, date: Day | None
) -> Entry:
    """It fills in details that the archive lacks, since its own classes may depend on them, and replaces none."""
    dated = not is_undated(entry.visit, assessed)
    visit = entry.visit if dated else entry.visit.model_copy(update={"date": date})
    entry = replace(entry, visit=visit, undated=not (dated or date), elsewhere=bool(check.elsewhere))
    if known is None:
        return entry
    changes = _detail_changes(db, known, visit.person)
    held_back = tuple(name for name in changes if getattr(known, name))
    additions = [change for name, change in changes.items() if name not in held_back]
    return replace(entry, differences=[changes[name] for name in held_back], additions=additions, held_back=held_back)


def _known_entry(db: Connection, entry: Entry, known: PersonRecord, holder: Holder, norms: NormSet | None) -> Entry:
    key = holder.screening
    former = former_facts(db, known.key, key, screenings.get_visit(db, key).visit, entry.visit)
    visit = entry.visit.model_copy(update=dict.fromkeys(former))
    differences = [
        *_detail_changes(db, known, visit.person).values(),
        *reimport.differences(db, key, visit, entry.fingerprints, norms),
    ]
    notes = [*entry.notes, *map(_kept, former)]
    if differences and not entry.visit.date:  # an old folder taken for the new one has no date to contradict it
        notes.append(say("roster.filed_earlier", key=key, day=log.day(holder.date)))
    status: Status = "different" if differences else "unchanged"
    return replace(entry, status=status, visit=visit, key=key, differences=differences, notes=notes)


def _detail_changes(db: Connection, known: PersonRecord, given: Person) -> dict[str, Message]:
    return detail_changes(known.person, identity.completed(db, given))


def _kept(name: str) -> Message:
    return say("batch.kept", what=say(f"archive.field_{name}"))


def _refuse_clash(earlier: Entry, entry: Entry) -> None:
    """Each is planned against the archive as it stands, so two of one person must not depend on each other."""
    if "failed" in (earlier.status, entry.status):
        return
    shared = set(earlier.fingerprints.values()) & set(entry.fingerprints.values())
    if shared or (entry.key and entry.key == earlier.key):
        raise UserError("batch.twice", file=next(iter(entry.visit.inputs.values())).shown)
    identity.refuse_contradiction(earlier.visit.person, entry.visit.person, "batch.rows_disagree")
