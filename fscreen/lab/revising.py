"""A new version of a stored screening: under other norms, with edited beats, or with the person's new details."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Self

from norms.messages import Message, UserError, say
from norms.sets import NormSet
from screening.archive import filing, norm_sets, originals, people, screenings
from screening.archive.database import Archive, Connection
from screening.archive.filing import Filed
from screening.archive.screenings import VisitRecord
from screening.assess.loading import load_stages
from screening.assess.stage import refuse_new_edits_outside
from screening.assess.whole_visit import assess_visit, for_person
from screening.beats.edits import Edit
from screening.norm_choice import pick_norms
from screening.protocol import Part
from screening.results import Person, Screening


@dataclass(frozen=True)
class Facts:
    """What an assessment of a stored screening starts from.

    Assessing takes a while and holds no lock, so another tab or program may change them meanwhile.
    """

    record: VisitRecord
    details: Person
    checksums: originals.Checksums

    @classmethod
    def of(cls, db: Connection, screening: int) -> Self:
        record = screenings.get_visit(db, screening)
        return cls(record, people.get(db, record.person).person, originals.checksums(db, screening))

    @property
    def person(self) -> Person:
        """With the age that was typed for this screening, which counts where the birth date is not known."""
        return self.details.model_copy(update={"age": self.record.visit.person.age})

    def refuse_if_changed(self, db: Connection) -> None:
        if Facts.of(db, self.record.screening)._assessed_from() != self._assessed_from():
            raise UserError("archive.result_changed")

    def _assessed_from(self) -> tuple[object, ...]:
        visit = self.record.visit.model_dump(exclude={"conclusion", "specialist"})
        return self.record.person, self.details, self.checksums, visit


@dataclass(frozen=True)
class NewDetails:
    """A person's details on their way into stored results, each under its own norms.

    Only a pacemaker mark moves a class, so only that needs the beats assessed again, which `prepare` does.
    """

    reassessed: dict[int, tuple[Facts, Screening]]

    @classmethod
    def prepare(cls, archive: Archive, keys: Sequence[int], details: Person) -> Self:
        if not keys:
            return cls({})
        with archive.reading() as db:
            due = [
                (Facts.of(db, current.screening), norm_sets.resolve(db, current.summary.norms.name))
                for current in screenings.latest_results(db, keys=keys)
                if not current.damaged and bool(current.summary.person.pacemaker) != bool(details.pacemaker)
            ]
        reassessed = {}
        for facts, norms in due:
            with filing.stored_visit(archive, facts.record.screening) as visit:
                marked = visit.person.model_copy(update={"pacemaker": details.pacemaker})
                assessed = assess_visit(visit.model_copy(update={"person": marked}), norms)
            reassessed[facts.record.screening] = facts, assessed
        return cls(reassessed)

    def refuse_if_changed(self, db: Connection) -> None:
        """Before the transaction's first write."""
        for facts, _ in self.reassessed.values():
            facts.refuse_if_changed(db)

    def apply(self, db: Connection, keys: Iterable[int]) -> None:
        """After the details are stored. A damaged screening prints nothing, and must not stand in the way."""
        for key in keys:
            try:
                person, shown = Facts.of(db, key).person, filing.current_result(db, key)
            except UserError:
                continue
            if same_details(shown.person, person.on(shown.date)):
                continue
            assessed = self.reassessed[key][1] if key in self.reassessed else shown
            if bool(assessed.person.pacemaker) != bool(person.pacemaker) or assessed.norms.name != shown.norms.name:
                raise UserError("archive.result_changed")
            assessed = for_person(assessed, person, norm_sets.resolve(db, shown.norms.name))
            filing.add_result(db, key, assessed, None, say("archive.log_details_applied", key=key))


def outdated_details(archive: Archive, screening: int) -> NewDetails | None:
    """None if the result shows the person's present details. In an archive from an earlier release it may not."""
    with archive.reading() as db:
        current, person = screenings.current(db, screening), Facts.of(db, screening).person
    if current.damaged or same_details(current.summary.person, person.on(current.summary.date)):
        return None
    return NewDetails.prepare(archive, [screening], person)


def bring_up_to_date(archive: Archive, screening: int) -> None:
    if details := outdated_details(archive, screening):
        with archive.writing() as db:
            details.refuse_if_changed(db)
            filing.current_result(db, screening)  # refuses a damaged one, whose stored PDF has the old details
            details.apply(db, [screening])


def reassess(archive: Archive, screening: int, norms: NormSet | None) -> Filed:
    with archive.reading() as db:
        facts, day = Facts.of(db, screening), screenings.current(db, screening).summary.date
        norms = norms or pick_norms(norm_sets.in_use(db), facts.person.on(day))
    return _revise(archive, facts, {}, norms, say("archive.log_reassessed", key=screening, name=norms.name))


def edit_beats(
    archive: Archive, screening: int, part: Part, edits: Sequence[Edit], *, seen: Sequence[Edit] | None = None
) -> Filed:
    """`seen` are the edits that the user started from, so that a second tab cannot undo the first one's work."""
    with archive.reading() as db:
        facts = Facts.of(db, screening)
        norms = norm_sets.resolve(db, screenings.current(db, screening).summary.norms.name)
    inputs = facts.record.visit.inputs
    if part not in inputs:
        raise UserError("assess.not_recorded")
    if seen is not None and tuple(seen) != inputs[part].edits:
        raise UserError("web_review.edited_elsewhere")
    changes = {"inputs": inputs | {part: inputs[part].model_copy(update={"edits": tuple(edits)})}}
    why = say("archive.log_edited", key=screening, stage=say(f"terms.{part}"), count=len(edits))
    return _revise(archive, facts, changes, norms, why)


def revise(archive: Archive, screening: int, changes: Mapping[str, object], norms: NormSet, why: Message) -> Filed:
    """Change fields of a stored visit, assess it from its originals, and add the result if it is another."""
    with archive.reading() as db:
        facts = Facts.of(db, screening)
    return _revise(archive, facts, changes, norms, why)


def same_details(one: Person, other: Person) -> bool:
    first, second = (person.model_copy(update={"pacemaker": bool(person.pacemaker)}) for person in (one, other))
    return first == second


def _revise(archive: Archive, facts: Facts, changes: Mapping[str, object], norms: NormSet, why: Message) -> Filed:
    screening = facts.record.screening
    with filing.stored_visit(archive, screening, changes) as visit:
        loaded = load_stages(visit.inputs)
        refuse_new_edits_outside(loaded, facts.record.visit.inputs)
        assessed = assess_visit(visit, norms, loaded)
    with archive.writing() as db:
        facts.refuse_if_changed(db)
        filing.change_visit(db, screening, changes)
        return Filed(screening, *filing.add_result(db, screening, assessed, norms, why), new=False)
