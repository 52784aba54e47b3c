"""A cohort from its screenings: what is not in the cache is measured, on all cores."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import date
from operator import call

from norms.messages import Message, UserError, say
from screening.cohort.measurement_cache import MeasurementCache
from screening.cohort.measuring import Measured
from screening.cohort.members import Cohort, LeftOut, Member
from screening.cohort.selection import Selection
from screening.support.workers import SCREENINGS_WORTH_A_WORKER, Progress, core_count, map_in_order
from screening.visit import Visit


@dataclass(frozen=True)
class Task:
    """One screening to measure."""

    visit: Visit
    slot: str  # its place in the cache
    checksum: Callable[[], str | None]  # of its inputs as they are now; None where a file cannot be read
    measure: Callable[[], Measured]


def gather(
    tasks: Sequence[Task],
    selection: Selection,
    cache: MeasurementCache | None,
    jobs: int | None,
    progress: Progress | None,
) -> Cohort:
    refusals = [selection.refusal(t.visit.person, t.visit.date, simulated=t.visit.simulated) for t in tasks]
    wanted = [place for place, refusal in enumerate(refusals) if refusal is None]
    checksums = {place: tasks[place].checksum() for place in wanted} if cache else {}
    measured = {place: found for place in wanted if cache and (found := cache.get(tasks[place].slot, checksums[place]))}
    missing = [place for place in wanted if place not in measured]
    jobs = min(jobs or len(missing) // SCREENINGS_WORTH_A_WORKER, core_count(), len(missing))
    try:
        outcomes = map_in_order(call, [tasks[place].measure for place in missing], jobs=jobs)
        for count, (place, found) in enumerate(zip(missing, outcomes, strict=True), 1):
            measured[place], task = found, tasks[place]
            # A file that changed while it was measured is not the one that the checksum stands for.
            if cache and found.lasting and (checksum := checksums[place]) and checksum == task.checksum():
                cache.put(task.slot, checksum, found)
            if progress:
                progress(len(tasks) - len(missing) + count, len(tasks))
    finally:
        if cache:
            cache.save()
    if progress and tasks and not missing:
        progress(len(tasks), len(tasks))
    cohorts = [
        _refused(task.visit, refusal) if refusal else _admitted(task.visit, measured[place], selection)
        for place, (task, refusal) in enumerate(zip(tasks, refusals, strict=True))
    ]
    return Cohort([m for one in cohorts for m in one.members], [entry for one in cohorts for entry in one.left_out])


def _admitted(visit: Visit, measured: Measured, selection: Selection) -> Cohort:
    """A cohort of this one screening, or of nobody and the reason."""
    label, known_day = _label(visit), visit.date or measured.recorded_on
    day, simulated = known_day or date.today(), visit.simulated or measured.simulated
    try:
        if measured.failure:
            raise UserError(measured.failure)
        person = visit.person.on(day)
    except UserError as error:
        return Cohort([], [LeftOut(id=label, reason=error.message)])
    if refusal := selection.refusal(person, day, simulated=simulated):
        return _refused(visit, refusal)
    left_out = [LeftOut(id=label, stage=stage, reason=reason) for stage, reason in measured.faults.items()]
    if not measured.stages:
        return Cohort([], left_out or [LeftOut(id=label, reason=say("assess.not_recorded"))])
    return Cohort([Member(label, person, day, measured.stages, simulated, dated=known_day is not None)], left_out)


def _refused(visit: Visit, reason: Message) -> Cohort:
    return Cohort([], [LeftOut(id=_label(visit), reason=reason, expected=True)])


def _label(visit: Visit) -> str:
    return visit.person.id or visit.person.name or next((given.shown for given in visit.inputs.values()), "")
