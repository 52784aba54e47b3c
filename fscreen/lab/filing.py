"""Filing a screening: assessing it, what to ask first, and saving it."""

from collections.abc import Collection
from contextlib import suppress
from dataclasses import dataclass

from fscreen.lab import identity, reimport
from fscreen.lab.former_values import former_details
from fscreen.lab.person_details import detail_changes, store_details, store_new_person
from fscreen.lab.reimport import Reimport
from fscreen.lab.revising import NewDetails, same_details
from norms.messages import Message, UserError, say
from norms.sets import NormSet
from screening.archive import conclusions, filing, log, norm_sets, people, recordings, screenings, settings
from screening.archive.database import Archive, Connection
from screening.archive.filing import Filed
from screening.archive.people import PersonRecord
from screening.archive.recordings import Fingerprints, Holder
from screening.archive.screenings import ResultRecord
from screening.assess.loading import load_stages
from screening.assess.whole_visit import assess_visit, visit_date
from screening.norm_choice import pick_norms
from screening.protocol import STAGES, Part
from screening.results import Person, Screening
from screening.visit import Day, Visit


@dataclass(frozen=True)
class FilingCheck:
    """What the archive already holds of a screening that is about to be saved.

    Attributes:
        joins: The person's own screening with these recordings, which saving would add to.
        other_date: `joins` has another date than the one given; saving is refused.
        overlaps: Their own with some of these beats in other stages or ranges; saving is refused.
        elsewhere: Other people's with some of these beats.
        look_alikes: Where the id is new, those who may be the same person.
        like_id: The one of them whose id this probably is, as 101 for 0101; saving is refused.
    """

    joins: Holder | None
    other_date: bool
    overlaps: list[Holder]
    elsewhere: list[Holder]
    look_alikes: list[PersonRecord]
    like_id: PersonRecord | None = None

    @property
    def refusal(self) -> Message | None:
        """Why these recordings can be saved for this person only as `separate`."""
        if self.joins and self.other_date:
            return say("archive.other_date", key=self.joins.screening, day=log.day(self.joins.date))
        for own in self.overlaps:
            return say("archive.filed_differently", key=own.screening, day=log.day(own.date))
        return None

    @property
    def questions(self) -> list[Message]:
        """What a user should see before saving."""
        return [
            *(other.filed_under for other in self.elsewhere),
            *(say("archive.look_alike", person=other.label) for other in self.look_alikes),
        ]


def assess(archive: Archive, visit: Visit, norms: NormSet | None) -> tuple[Screening, NormSet]:
    with archive.reading() as db:
        visit = visit.model_copy(update={"person": identity.completed(db, visit.person)})
        lab_name, in_use = settings.lab_name(db), () if norms else norm_sets.in_use(db)
    loaded = load_stages(visit.inputs)
    norms = norms or pick_norms(in_use, visit.person.on(visit_date(visit, loaded)))
    return assess_visit(visit, norms, loaded).model_copy(update={"lab": lab_name}), norms


def check_filing(
    archive: Archive, who: Person, day: Day | None, fingerprints: Fingerprints, *, besides: int | None = None
) -> FilingCheck:
    """`besides` is the screening that is being corrected, if any."""
    with archive.reading() as db:
        return _check(db, who, day, fingerprints, besides=besides)


def check_correction(archive: Archive, screening: int, owner: PersonRecord, fingerprints: Fingerprints) -> FilingCheck:
    """What the screening has already was asked about when it was filed, unless it now goes to another person."""
    with archive.reading() as db:
        moves = screenings.current(db, screening).person != owner.key
        had = set() if moves else set(recordings.stored(db, screening).values())
        new = {part: found for part, found in fingerprints.items() if found not in had}
        return _check(db, owner.person, None, new, besides=screening)


def screening_to_complete(
    archive: Archive, person: int, parts: Collection[Part], day: Day, *, day_was_typed: bool
) -> ResultRecord | None:
    """The screening to which a stage or two on their own probably belong: it is of that day, or lacks them."""
    if not parts or set(parts) >= set(STAGES):
        return None
    with archive.reading() as db:
        history = [found for found in screenings.latest_results(db, person=person) if not found.damaged]
    same_day = [found for found in history if found.summary.date == day]
    lacking = [
        found
        for found in ([] if day_was_typed else history[-1:])
        if not any(result.source for part, result in found.summary.parts.items() if part in parts)
    ]
    return next(reversed(same_day or lacking), None)


def file_screening(
    archive: Archive,
    visit: Visit,
    assessed: Screening,
    norms: NormSet,
    *,
    separate: bool = False,
    redate: bool = False,
    norms_named: bool = False,
) -> Filed:
    """Store a visit with its result. Recordings that the person's history holds already join that screening.

    They change its date only with `redate`, its norms only with `norms_named`, and nothing where nothing differs.
    `separate` says that this is a second screening, or another person.
    """
    fingerprints = recordings.fingerprints(assessed)
    if not fingerprints:
        raise UserError("archive.nothing_to_save")
    who, day = assessed.person, visit.date
    with archive.reading() as db:
        joins = _joined_screening(db, who, day, fingerprints, separate=separate, redate=redate)
        known = people.find(db, who.id or "")
        others = [key for key in screenings.keys_of(db, known.key) if key != joins] if known else []
        given = visit.model_copy(update={"date": visit.date if redate else None, "simulated": assessed.simulated})
        used = norms
        if joins and known:
            who = who.model_copy(update={field: getattr(known, field) for field in former_details(db, known, who)})
            current = screenings.current(db, joins)
            if not (norms_named or current.damaged):
                used = norm_sets.resolve(db, current.summary.norms.name)
            differs = any(reimport.differences(db, joins, given, fingerprints, used))
            brings_more = given.conclusion or given.specialist or given.takes
            if not (differs or brings_more or current.damaged or detail_changes(known.person, who)):
                with suppress(UserError):  # a damaged result is made anew from the files
                    return Filed(joins, current.key, screenings.load_result(db, current.key), new=False)
    adds_details = known is not None and not same_details(known.person, who.model_copy(update={"age": None}))
    new_details = NewDetails.prepare(archive, others if adds_details else [], who)
    again = Reimport.prepare(archive, joins, given, fingerprints, who, used) if joins else None
    with archive.writing() as db:
        if _joined_screening(db, who, day, fingerprints, separate=separate, redate=redate) == joins:
            new_details.refuse_if_changed(db)
            if again:
                again.facts.refuse_if_changed(db)
                return _join(db, again, who, new_details)
            return _add(db, given.model_copy(update={"date": assessed.date}), assessed, norms, new_details, separate)
    # Another program filed or erased these recordings meanwhile.
    return file_screening(archive, visit, assessed, norms, separate=separate, redate=redate, norms_named=norms_named)


def _add(db: Connection, visit: Visit, assessed: Screening, norms: NormSet, new: NewDetails, separate: bool) -> Filed:
    person, outdated = _enrol(db, assessed.person, separate=separate)
    new.apply(db, outdated)
    key = screenings.put_visit(db, person.key, visit)
    filing.store_parts(db, key, visit, recordings.fingerprints(assessed))
    conclusions.bind(db, key, assessed)
    why = say("archive.log_screening_added", key=key)
    return Filed(key, *filing.add_result(db, key, assessed, norms, why), new=True)


def _join(db: Connection, again: Reimport, who: Person, new: NewDetails) -> Filed:
    """In the order of the dates, since each result shows the earlier ones."""
    key = again.facts.record.screening
    person, outdated = _enrol(db, who, separate=False)
    again.store_visit(db)
    keys = screenings.keys_of(db, person.key)
    place = keys.index(key)
    new.apply(db, [other for other in keys[:place] if other in outdated])
    filed = again.store_result(db)
    new.apply(db, [other for other in keys[place + 1 :] if other in outdated])
    if again.assessed.date != again.facts.record.visit.date:
        filing.refresh(db, filing.related(db, key), "archive.log_brought_up")
    return filed


def _enrol(db: Connection, who: Person, *, separate: bool) -> tuple[PersonRecord, list[int]]:
    """The person, and their screenings if the visit brought details that the archive lacked."""
    known = people.find(db, who.id or "")
    if known is None:
        return store_new_person(db, who, separate), []
    if not same_details(identity.completed(db, who), who):
        raise UserError("archive.person_changed")
    person = store_details(db, known, who)
    return person, [] if person.person == known.person else screenings.keys_of(db, known.key)


def _joined_screening(
    db: Connection, who: Person, day: Day | None, fingerprints: Fingerprints, *, separate: bool, redate: bool
) -> int | None:
    check = _check(db, who, day, fingerprints)
    if check.joins and redate:
        return check.joins.screening
    if check.refusal and not separate:
        raise UserError(check.refusal)
    return check.joins.screening if check.joins and not check.refusal else None


def _check(
    db: Connection, who: Person, day: Day | None, fingerprints: Fingerprints, *, besides: int | None = None
) -> FilingCheck:
    person = people.find(db, who.id or "")
    holders = recordings.holders(db, fingerprints, besides=besides)
    own = [holder for holder in holders if person and holder.person.key == person.key]
    agreeing = [holder for holder in own if holder.agrees and besides is None]
    joins = min(agreeing, key=lambda holder: holder.date != day, default=None)
    look_alikes = [] if person else identity.new_look_alikes(db, who)
    return FilingCheck(
        joins=joins,
        other_date=bool(joins and day and day != joins.date),
        overlaps=[] if joins else own,
        elsewhere=[holder for holder in holders if holder not in own],
        look_alikes=look_alikes,
        like_id=identity.like_id(who, look_alikes),
    )
