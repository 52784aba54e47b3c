"""Recordings that a person has already, imported again: they join the screening that holds them."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Self

from fscreen.lab.revising import Facts
from norms.messages import Message, say
from norms.sets import NormSet
from screening.archive import conclusions, filing, log, originals, people, recordings, screenings
from screening.archive.database import Archive, Connection
from screening.archive.filing import Filed
from screening.archive.recordings import Fingerprints
from screening.assess.whole_visit import assess_visit
from screening.protocol import PARTS, Part
from screening.recording import Reading
from screening.results import Person, Screening
from screening.visit import Settings, StageInput, Visit


@dataclass(frozen=True)
class Reimport:
    """The stored screening as it will be, assessed and ready to write. Manual edits and the conclusion stay."""

    facts: Facts
    given: Visit
    fingerprints: Fingerprints
    added: set[Part]  # the parts that the screening lacked
    read_anew: set[Part]  # those that it has, with other reading options, such as a respiration file
    changes: dict[str, object]  # to the stored visit
    assessed: Screening
    norms: NormSet

    @classmethod
    def prepare(
        cls, archive: Archive, screening: int, given: Visit, fingerprints: Fingerprints, details: Person, norms: NormSet
    ) -> Self:
        """`given.date` is None unless it is to replace the stored one."""
        with archive.reading() as db:
            facts, had = Facts.of(db, screening), set(recordings.stored(db, screening))
        stored = facts.record.visit
        added = given.inputs.keys() - had
        same = had & fingerprints.keys()
        read_anew = {part for part in same if _is_read_anew(given.inputs[part], stored.inputs[part])}
        person = stored.person if given.person.age is None else given.person
        changes: dict[str, object] = {
            "inputs": _joined(stored, given, added, same, read_anew),
            "simulated": stored.simulated or given.simulated,
            "settings": given.settings,
            "person": person,
            **{
                name: value for name in ("conclusion", "specialist", "group", "date") if (value := getattr(given, name))
            },
        }
        with filing.stored_visit(archive, screening) as kept:
            files, who = _joined(kept, given, added, same, read_anew), details.model_copy(update={"age": person.age})
            assessed = assess_visit(kept.model_copy(update=changes | {"inputs": files, "person": who}), norms)
        return cls(facts, given, fingerprints, added, read_anew, changes, assessed, norms)

    def store_visit(self, db: Connection) -> None:
        key, stored = self.facts.record.screening, self.facts.record.visit
        added = {part: given for part, given in self.given.inputs.items() if part in self.added}
        filing.store_parts(db, key, self.given.model_copy(update={"inputs": added}), self.fingerprints)
        for part in self.read_anew:
            originals.store(db, key, part, self.given.inputs[part])
        if corrected := [
            log.difference(say(f"archive.field_{field}"), getattr(stored, field), self.changes[field])
            for field in ("date", "group")
            if self.changes.get(field) not in (None, getattr(stored, field))
        ]:
            log.record(db, say("batch.log_updated", key=key, changes=corrected), person=self.facts.record.person)
        filing.change_visit(db, key, self.changes)

    def store_result(self, db: Connection) -> Filed:
        key = self.facts.record.screening
        if self.given.conclusion:
            conclusions.bind(db, key, self.assessed)
        why = say("archive.log_imported_again", key=key)
        return Filed(key, *filing.add_result(db, key, self.assessed, self.norms, why), new=False)


def differences(
    db: Connection, screening: int, given: Visit, fingerprints: Fingerprints, norms: NormSet | None
) -> Iterator[Message]:
    """What joining would change in the screening, the person's details apart. `norms` are those that were named."""
    stored, had = screenings.get_visit(db, screening).visit, recordings.stored(db, screening)
    if given.date and given.date != stored.date:
        yield log.difference(say("archive.field_date"), stored.date, given.date)
    if given.group and people.folded(given.group) != people.folded(stored.group or ""):
        yield log.difference(say("archive.field_group"), stored.group, given.group)
    shown = screenings.current(db, screening).summary
    if given.person.age not in (None, stored.person.age) and not shown.person.birth_date:
        yield log.difference(say("batch.field_age"), stored.person.age, given.person.age)
    for part in (part for part in PARTS if part in given.inputs):
        new, stage = given.inputs[part], say(f"terms.{part}")
        if part not in had and (part in fingerprints or part not in stored.inputs):
            yield say("batch.stage_added", stage=stage)
        elif part in had and part in fingerprints:
            old = stored.inputs[part]
            if _is_read_anew(new, old):
                readings = old.reading, _with_respiration(new.reading, old.reading)
                yield log.difference(say("archive.field_reading", stage=stage), *map(_options, readings))
            if new.edits and new.edits != old.edits:
                yield log.difference(say("archive.field_edits", stage=stage), len(old.edits), len(new.edits))
    if given.settings != stored.settings:
        yield log.difference(say("batch.field_settings"), _options(stored.settings), _options(given.settings))
    if given.simulated and not stored.simulated:
        yield say("batch.marked_simulated")
    if norms and norms.name != shown.norms.name:
        yield log.difference(say("batch.field_norms"), shown.norms.name, norms.name)


def _options(options: Reading | Settings) -> list[str] | None:
    return [f"{name} = {value}" for name, value in options.model_dump(exclude_defaults=True).items()] or None


def _is_read_anew(given: StageInput, stored: StageInput) -> bool:
    return _with_respiration(given.reading, stored.reading) != stored.reading


def _joined(
    stored: Visit, visit: Visit, added: set[Part], same: set[Part], read_anew: set[Part]
) -> dict[Part, StageInput]:
    """The parts that the screening lacked are added; those that it has take a new way of reading and new edits."""
    inputs = stored.inputs | {part: given for part, given in visit.inputs.items() if part in added}
    for part in same:
        given = visit.inputs[part]
        if part in read_anew:
            reading = _with_respiration(given.reading, inputs[part].reading)
            inputs[part] = given.model_copy(update={"edits": inputs[part].edits, "reading": reading})
        if given.edits:
            inputs[part] = inputs[part].model_copy(update={"edits": given.edits})
    return inputs


def _with_respiration(given: Reading, stored: Reading) -> Reading:
    if given.resp_file or not stored.resp_file:
        return given
    return given.model_copy(update=stored.model_dump(include={"resp_file", "resp", "resp_rate"}))
