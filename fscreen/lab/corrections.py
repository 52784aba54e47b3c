"""Putting a slip in a screening right in place: its date, files, ranges, group or person."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from pathlib import PureWindowsPath

from fscreen.lab import identity
from fscreen.lab.identity import Who
from fscreen.lab.revising import Facts
from norms.messages import Message, UserError, say
from norms.sets import NormSet
from screening.archive import filing, log, moving, norm_sets, originals, people, recordings, screenings
from screening.archive.database import Archive, Connection
from screening.archive.filing import Filed
from screening.archive.people import PersonRecord
from screening.archive.screenings import VisitRecord
from screening.assess.whole_visit import assess_visit, for_person, on_day
from screening.protocol import PARTS, STAGES, Part
from screening.recording import Reading
from screening.results import Screening
from screening.visit import Day, StageInput, Visit


@dataclass(frozen=True)
class Correction:
    """None leaves a thing as it is."""

    inputs: Mapping[Part, StageInput] | None = None  # all the parts that the screening is to have
    date: Day | None = None
    group: str | None = None  # "" takes it out of its group
    person: Who | None = None


def correct(archive: Archive, screening: int, correction: Correction, *, seen: int | None = None) -> Filed:
    """Add a version under the screening's own norms. The beats are assessed again only if they are other beats."""
    with archive.reading() as db:
        facts, current = Facts.of(db, screening), screenings.current(db, screening)
        stored = facts.record
        if seen not in (None, current.key):
            raise UserError("archive.result_changed")
        owner = people.get(db, stored.person) if correction.person is None else identity.named(db, correction.person)
        old = filing.current_result(db, screening)
        norms = norm_sets.resolve(db, old.norms.name)
        new_files = correction.inputs is not None and not _are_stored(facts, correction.inputs)
    visit = _corrected_visit(stored, owner, correction if new_files else replace(correction, inputs=None))
    assessed = _assessed(archive, screening, visit, old, norms, new_files=new_files)
    visit = visit.model_copy(update={"simulated": assessed.simulated})
    with archive.writing() as db:
        facts.refuse_if_changed(db)
        if people.get(db, owner.key).person != owner.person:
            raise UserError("archive.result_changed")
        if owner.key != stored.person:
            _move(db, screening, stored.person, owner.key)
        if new_files:
            filing.replace_parts(db, screening, visit, recordings.fingerprints(assessed), replaced_result=current.key)
        words = screenings.get_visit(db, screening).visit.model_dump(include={"conclusion", "specialist"})
        screenings.put_visit(db, owner.key, visit.model_copy(update=words), screening=screening)
        changes = list(_differences(stored.visit, visit, facts.checksums, originals.checksums(db, screening)))
        if not changes and owner.key == stored.person:
            return Filed(screening, current.key, old, new=False)
        why = say("archive.log_corrected" if changes else "archive.log_details_applied", key=screening, changes=changes)
        return Filed(screening, *filing.add_result(db, screening, assessed, None, why, always_log=True), new=False)


def _move(db: Connection, screening: int, former: int, to: int) -> None:
    moving.move_screening(db, screening, former, to)
    log.record(db, say("archive.log_moved_to", key=screening, other=""), person=former, other=to)
    log.record(db, say("archive.log_moved_from", key=screening, other=""), person=to, other=former)


def _corrected_visit(stored: VisitRecord, owner: PersonRecord, correction: Correction) -> Visit:
    age = stored.visit.person.age if owner.key == stored.person else None
    changes: dict[str, object] = {"person": owner.person.model_copy(update={"age": age})}
    if correction.date:
        changes["date"] = correction.date
    if correction.group is not None:
        changes["group"] = " ".join(correction.group.split()) or None
    if correction.inputs is not None:
        if not correction.inputs.keys() & STAGES:
            raise UserError("archive.no_stage_left")
        changes["inputs"] = {part: correction.inputs[part] for part in PARTS if part in correction.inputs}
    return stored.visit.model_copy(update=changes)


def _assessed(
    archive: Archive, screening: int, visit: Visit, old: Screening, norms: NormSet, *, new_files: bool
) -> Screening:
    if new_files:
        assessed = assess_visit(visit, norms)
        for part in visit.inputs:  # a file that cannot be read may stay only where the stage had one like it
            found, before = assessed.parts[part], old.parts.get(part)
            was_unreadable = before and before.file and not before.source
            if found.reason and not found.source and not (was_unreadable and assessed.readable):
                raise UserError(found.reason)
        return assessed
    if bool(visit.person.pacemaker) != bool(old.person.pacemaker):
        with filing.stored_visit(archive, screening) as kept:
            return assess_visit(visit.model_copy(update={"inputs": kept.inputs}), norms)
    return for_person(old if visit.date in (None, old.date) else on_day(old, visit.date), visit.person, norms)


def _are_stored(facts: Facts, inputs: Mapping[Part, StageInput]) -> bool:
    """A form sends all the files back when only the date was changed, and the beats must then be left alone."""
    stored, has = facts.record, facts.checksums
    return inputs.keys() == stored.visit.inputs.keys() and all(
        (_described(given), given.edits) == (_described(stored.visit.inputs[part]), stored.visit.inputs[part].edits)
        and all(
            has.get((part, role)) == originals.checksum_of(path)
            for role, path in originals.files_of(given)
            if " " not in role
        )
        for part, given in inputs.items()
    )


def _differences(old: Visit, new: Visit, had: originals.Checksums, has: originals.Checksums) -> Iterator[Message]:
    for field in ("date", "group"):
        if getattr(old, field) != getattr(new, field):
            yield log.difference(say(f"archive.field_{field}"), getattr(old, field), getattr(new, field))
    for part in PARTS:
        before, after = _described(old.inputs.get(part)), _described(new.inputs.get(part))
        for aspect, role in (("file", "heart"), ("resp", "resp"), ("range", ""), ("reading", ""), ("edits", "")):
            was, now = before.get(aspect), after.get(aspect)
            if was == now and had.get((part, role)) != has.get((part, role)):
                now = say("archive.same_name", name=now)
            if was != now:
                yield log.difference(say(f"archive.field_{aspect}", stage=say(f"terms.{part}")), was, now)


def _described(given: StageInput | None) -> dict[str, object]:
    if given is None:
        return {}
    reading: Reading = given.reading
    options = reading.model_dump(exclude_defaults=True, exclude={"resp_file"})
    start, end = given.span
    whole = given.from_s is None and given.to_s is None
    return {
        "file": PureWindowsPath(given.shown).name,  # which takes either slash
        "resp": reading.resp_file and PureWindowsPath(reading.resp_file).name,
        "range": None if whole else say("archive.range", start=start, end="…" if given.to_s is None else end),
        "reading": [f"{name} = {value}" for name, value in options.items()] or None,
        "edits": len(given.edits) or None,
    }
