"""Assessing a whole screening: one person, three stages."""

from collections.abc import Mapping
from datetime import date, datetime, time, timedelta

from norms.messages import Message, UserError, say
from norms.reference import reference_group
from norms.sets import NormSet
from screening.assess.caveats import person_caveats
from screening.assess.context.changes import changes_of
from screening.assess.context.for_age import place_for_age
from screening.assess.context.in_group import changes_in_group, with_group
from screening.assess.loading import Loaded, load_stages
from screening.assess.stage import assess_stage
from screening.protocol import STAGES, Part, Stage
from screening.recording import Recording
from screening.results import Person, Screening, StageResult
from screening.version import VERSION
from screening.visit import StageInput, Visit

_SECONDS_A_DAY = 86_400


def assess_visit(visit: Visit, norms: NormSet, loaded: Mapping[Part, Loaded] | None = None) -> Screening:
    """A stage that is missing or unreadable gets its reason, and the others are assessed all the same."""
    loaded = load_stages(visit.inputs) if loaded is None else loaded
    results = {part: _assess_part(*found, norms, visit) for part, found in loaded.items()}
    absent = StageResult(reason=say("assess.not_recorded"), norms=norms.summary)
    day = visit_date(visit, loaded)
    person = visit.person.on(day)
    stages = _for_age({stage: with_group(results.get(stage, absent), stage, norms) for stage in STAGES}, person)
    return Screening(
        product_version=VERSION,
        person=person,
        date=day,
        time=_time_of_day(day, results),
        group=visit.group,
        specialist=visit.specialist,
        conclusion=visit.conclusion,
        simulated=visit.simulated or any(result.source and result.source.simulated for result in results.values()),
        norms=norms.summary,
        stages=stages,
        paced=_without_class(results["paced"]) if "paced" in results else None,
        warnings=person_caveats(person, norms),
        changes=changes_of(stages),
        reference=reference_group(norms),
        changes_in_group=changes_in_group(stages, norms),
    )


def for_person(screening: Screening, person: Person, norms: NormSet) -> Screening:
    """With corrected details, and all that follows from sex and age. `norms` is the set that it was assessed on."""
    person = person.on(screening.date)
    outdated = {caveat.key for caveat in person_caveats(screening.person, norms)}
    warnings = [*person_caveats(person, norms), *(kept for kept in screening.warnings if kept.key not in outdated)]
    stages = _for_age(screening.stages, person)
    return screening.model_copy(update={"person": person, "warnings": warnings, "stages": stages})


def on_day(screening: Screening, day: date) -> Screening:
    """With a corrected date, and the time that its recordings give for that day."""
    return screening.model_copy(update={"date": day, "time": _time_of_day(day, screening.parts)})


def refusal_for(person: Person) -> Message | None:
    """Why this person gets no class, whatever the recording shows."""
    return say("context.pacemaker") if person.pacemaker else None


def visit_date(visit: Visit, loaded: Mapping[Part, Loaded]) -> date:
    return visit.date or recorded_on(loaded) or date.today()


def recorded_on(loaded: Mapping[Part, Loaded]) -> date | None:
    starts = (found.source.started_at for _, found in loaded.values() if isinstance(found, Recording))
    # Devices with an unset clock, and anonymized files, carry a date from long ago.
    days = [start.date() for start in starts if start and start.year > 2000 and start.date() <= date.today()]
    return min(days, default=None)


def _for_age(stages: dict[Stage, StageResult], person: Person) -> dict[Stage, StageResult]:
    rest = stages["supine"]
    return stages | {"supine": rest.model_copy(update={"for_age": place_for_age(rest, person)})}


def _time_of_day(day: date, parts: Mapping[Part, StageResult]) -> time | None:
    """When the first stage began. A clock that shows another day is not believed, and midnight is a bare date."""
    starts: list[datetime] = [
        start + timedelta(seconds=part.from_s or 0)
        for part in parts.values()
        if part.source and (start := part.source.started_at) and start.time() != time()
        if start.date() == day and (part.from_s or 0) < _SECONDS_A_DAY
    ]
    return min((start.time().replace(microsecond=0) for start in starts if start.date() == day), default=None)


def _assess_part(given: StageInput, found: Recording | UserError, norms: NormSet, visit: Visit) -> StageResult:
    try:
        if isinstance(found, UserError):
            raise found
        return assess_stage(
            found,
            norms,
            visit.settings,
            from_s=given.from_s,
            to_s=given.to_s,
            edits=given.edits,
            refusal=refusal_for(visit.person),
        )
    except UserError as error:
        return StageResult(file=given.shown, reason=error.message, norms=norms.summary)


def _without_class(paced: StageResult) -> StageResult:
    """Paced breathing moves all three factors, so the norms say nothing about it."""
    if paced.source is None:
        return paced
    kept = ("file", "source", "from_s", "to_s", "window", "indices", "quality", "coupling", "norms", "tachogram")
    return StageResult(reason=say("assess.paced"), **{name: getattr(paced, name) for name in (*kept, "standard")})
