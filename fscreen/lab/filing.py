"""Filing a screening: what to ask first, saving it, and assessing a stored one again."""

from collections.abc import Mapping
from dataclasses import dataclass

from norms.messages import Message, UserError, say
from norms.sets import NormSet
from screening.archive import conclusions, filing, log, norm_sets, people, recordings, screenings
from screening.archive.database import Archive, Connection
from screening.archive.filing import Filed
from screening.archive.people import PersonRecord
from screening.archive.recordings import Holder, Prints
from screening.assess.whole_visit import assess_visit, for_person
from screening.results import Person, Screening
from screening.visit import Day, Visit


@dataclass(frozen=True)
class FilingCheck:
    """What the archive already holds of a screening that is about to be saved."""

    joins: Holder | None  # the person's own screening with these recordings, which saving would add to
    other_date: bool  # `joins` has another date than the one given; saving is refused
    overlaps: list[Holder]  # their own with some of these beats in other stages or ranges; saving is refused
    elsewhere: list[Holder]  # other people's with some of these beats
    look_alikes: list[PersonRecord]  # where the id is new, those who may be the same person

    @property
    def refusal(self) -> Message | None:
        if self.joins and self.other_date:
            return say("archive.other_date", key=self.joins.screening, day=log.day(self.joins.date))
        for own in self.overlaps:
            return say("archive.filed_differently", key=own.screening, day=log.day(own.date))
        return None

    @property
    def questions(self) -> list[Message]:
        return [
            *(other.filed_under for other in self.elsewhere),
            *(say("archive.look_alike", person=other.label) for other in self.look_alikes),
        ]


def check_filing(db: Connection, visit: Visit, assessed: Screening, *, besides: int | None = None) -> FilingCheck:
    """`besides` is the screening that is being corrected, if any."""
    return check_prints(db, assessed.person, visit.date, recordings.fingerprints(assessed), besides=besides)


def check_prints(
    db: Connection, who: Person, day: Day | None, prints: Prints, *, besides: int | None = None
) -> FilingCheck:
    person = people.find(db, who.id or "")
    holders = recordings.holders(db, prints, besides=besides)
    own = [holder for holder in holders if person and holder.person.key == person.key]
    agreeing = [holder for holder in own if holder.agrees and besides is None]
    joins = min(agreeing, key=lambda holder: holder.date != day, default=None)
    return FilingCheck(
        joins=joins,
        other_date=bool(joins and day and day != joins.date),
        overlaps=[] if joins else own,
        elsewhere=[holder for holder in holders if holder not in own],
        look_alikes=[] if person else people.look_alikes(db, who),
    )


def file_screening(
    archive: Archive, visit: Visit, assessed: Screening, norms: NormSet, *, separate: bool = False
) -> Filed:
    """Store a visit with its result. Recordings that the person's history holds already join that screening.

    They never change its date, and make a second screening only if `separate` says that it is one.
    """
    prints = recordings.fingerprints(assessed)
    if not prints:
        raise UserError("archive.nothing_to_save")
    with archive.writing() as db:
        check = check_filing(db, visit, assessed)
        if check.refusal and not separate:
            raise UserError(check.refusal)
        visit = visit.model_copy(update={"date": assessed.date, "simulated": assessed.simulated})
        before, person = people.find(db, assessed.person.id or ""), people.enrol(db, assessed.person)
        if check.joins and not check.refusal:
            key, filed = check.joins.screening, None
            changes = filing.merge(db, key, visit, prints)
        else:
            filed = filing.add_screening(db, person.key, visit, assessed, norms)
    filed = filed or revise(archive, key, changes, norms, say("archive.log_imported_again", key=key))
    if before and before.person != person.person:
        bring_all_up_to_date(archive, person.key)
    return filed


def revise(archive: Archive, screening: int, changes: Mapping[str, object], norms: NormSet, why: Message) -> Filed:
    """Change fields of a stored visit, assess it from its originals, and add the result if it is another."""
    with archive.reading() as db:
        started_from = screenings.get_visit(db, screening)
    with filing.stored_visit(archive, screening, changes) as visit:
        assessed = assess_visit(visit, norms)
    with archive.writing() as db:
        filing.refuse_if_changed(db, started_from)
        if (group := changes.get("group")) and group != started_from.visit.group:
            regrouped = [log.difference(say("archive.field_group"), started_from.visit.group, group)]
            log.record(db, say("archive.log_corrected", key=screening, changes=regrouped), person=started_from.person)
        filing.change_visit(db, screening, changes)
        if changes.get("conclusion"):
            conclusions.bind(db, screening, assessed)
        return Filed(screening, *filing.add_result(db, screening, assessed, norms, why), new=False)


def bring_up_to_date(archive: Archive, screening: int) -> None:
    """Put the person's present details into the result, under its own norms. Only a pacemaker mark moves a class."""
    with archive.reading() as db:
        current = screenings.current(db, screening)
        shown, person = current.summary.person, present_person(db, screening)
        if current.damaged or same_details(shown, person.on(current.summary.date)):
            return
        norms = norm_sets.resolve(db, current.summary.norms.name)
    why = say("archive.log_details_applied", key=screening)
    if bool(shown.pacemaker) != bool(person.pacemaker):
        revise(archive, screening, {}, norms, why)
        return
    with archive.writing() as db:
        if screenings.current(db, screening).key == current.key:
            filing.add_result(db, screening, for_person(filing.current_result(db, screening), person, norms), None, why)
            return
    bring_up_to_date(archive, screening)  # another tab was quicker


def bring_all_up_to_date(archive: Archive, person: int) -> None:
    """One that cannot be read does not stop the others; its error comes last."""
    with archive.reading() as db:
        keys = screenings.keys_of(db, person)
    failures = []
    for key in keys:
        try:
            bring_up_to_date(archive, key)
        except UserError as error:
            failures.append(error)
    if failures:
        raise UserError("archive.details_not_applied", cause=failures[0].message)


def present_person(db: Connection, screening: int) -> Person:
    """With the age that was typed for this screening, which counts where the birth date is not known."""
    record = screenings.get_visit(db, screening)
    return people.get(db, record.person).person.model_copy(update={"age": record.visit.person.age})


def same_details(one: Person, other: Person) -> bool:
    first, second = (person.model_copy(update={"pacemaker": bool(person.pacemaker)}) for person in (one, other))
    return first == second
