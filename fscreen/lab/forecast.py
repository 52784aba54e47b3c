"""The forecast for a choice of norm sets: what reassessing each screening would then store. It changes nothing."""

from collections.abc import Iterator, Sequence
from functools import partial

from fscreen.lab import Lab
from fscreen.lab.norm_sets import choice_after, choice_mark, lab_sets, present_choice
from norms.messages import UserError
from norms.sets import CLASS_LENGTHS, NormSet
from screening.archive import filing, people, screenings
from screening.archive.database import Archive
from screening.archive.screenings import ResultRecord
from screening.assess.norm_choice import NormChoice, pick_norms
from screening.assess.whole_visit import assess_visit
from screening.cohort.forecast import Classes, Forecast, Outcome
from screening.protocol import STAGES
from screening.results import Person, Screening
from screening.support.workers import SCREENINGS_WORTH_A_WORKER, Progress, core_count, map_in_order
from screening.version import VERSION

_READ_AT_ONCE = 200  # screenings; a longer read would keep others from saving


def forecast_use(
    lab: Lab,
    names: Sequence[str | NormSet],
    *,
    alongside: bool = False,
    simulated: bool = True,
    jobs: int | None = None,
    progress: Progress | None = None,
) -> Forecast:
    """For `use_sets` with the same arguments. Without `simulated`, simulated people's screenings are left out."""
    present = present_choice(lab)
    sets = [lab.norms(name) if isinstance(name, str) else name for name in names]
    choice = choice_after(present, sets, alongside=alongside)
    known = {norms.name: norms for norms in lab_sets(lab).known}
    outcomes, from_files = {}, []
    for record, details in _stored(lab.archive, simulated=simulated):
        outcome, norms = _foreseen(record, details, choice, known.get(record.summary.norms.name))
        outcomes[record.screening] = outcome
        if norms:
            from_files.append((outcome, norms))
    jobs = min(jobs or len(from_files) // SCREENINGS_WORTH_A_WORKER, core_count(), len(from_files))
    for done, outcome in enumerate(map_in_order(partial(_assessed, lab.archive), from_files, jobs=jobs), 1):
        outcomes[outcome.screening] = outcome
        if progress:
            progress(done, len(from_files))
    return Forecast(
        alongside=alongside,
        made_under=choice_mark(present),
        with_simulated=simulated,
        in_use=[norms.name for norms in choice],
        screenings=list(outcomes.values()),
    )


def is_outdated(lab: Lab, forecast: Forecast) -> bool:
    """Whether the sets in use or any result have changed since."""
    results = {record.key for record, _ in _stored(lab.archive, simulated=forecast.with_simulated)}
    same_results = results == {outcome.result for outcome in forecast.screenings}
    return not same_results or forecast.made_under != choice_mark(present_choice(lab))


def _stored(archive: Archive, *, simulated: bool) -> Iterator[tuple[ResultRecord, Person]]:
    """Each current result, with the person's present details."""
    with archive.reading() as db:
        keys = screenings.keys_of(db)
    for start in range(0, len(keys), _READ_AT_ONCE):
        with archive.reading() as db:
            records = screenings.latest_results(db, keys=keys[start : start + _READ_AT_ONCE])
            found = [(record, people.get(db, record.person).person) for record in records]
        yield from (pair for pair in found if simulated or not pair[0].summary.simulated)


def _foreseen(
    record: ResultRecord, details: Person, choice: NormChoice, old: NormSet | None
) -> tuple[Outcome, NormSet | None]:
    """With the set on which the files must be assessed, where the stored factors do not tell the classes."""
    shown = record.summary
    outcome = Outcome(
        screening=record.screening,
        result=record.key,
        id=details.id or "",
        name=details.name,
        date=shown.date,
        norms_before=shown.norms.name,
        norms_after=shown.norms.name,
        before=_classes(shown),
        after=_classes(shown),
    )
    try:
        person = details.model_copy(update={"age": shown.person.age}).on(shown.date)
        norms = pick_norms(choice, person)
    except UserError as error:
        return outcome.model_copy(update={"refusal": error.message}), None
    fits = norms.group.fits_sex(person.sex) and norms.group.fits_age(person.age)
    outcome = outcome.model_copy(update={"norms_after": norms.name, "outside_group": not fits})
    # A set bears on the factors only through the window lengths that it has.
    same_windows = old is not None and all((n in old.windows) == (n in norms.windows) for n in CLASS_LENGTHS)
    up_to_date = shown.product_version == VERSION and bool(shown.person.pacemaker) == bool(person.pacemaker)
    if record.damaged or not (same_windows and up_to_date):
        return outcome, norms
    after = outcome.before | {
        stage: norms.classify({name: factor.placed.value for name, factor in result.factors.items()}, result.window)
        for stage, result in shown.stages.items()
        if result.state and result.window
    }
    return outcome.model_copy(update={"after": after}), None


def _assessed(archive: Archive, task: tuple[Outcome, NormSet]) -> Outcome:
    outcome, norms = task
    try:
        with filing.stored_visit(archive, outcome.screening) as visit:
            return outcome.model_copy(update={"after": _classes(assess_visit(visit, norms))})
    except UserError as error:
        kept = {"norms_after": outcome.norms_before, "outside_group": False}
        return outcome.model_copy(update=kept | {"refusal": error.message})


def _classes(result: Screening) -> Classes:
    return {stage: result.stages[stage].state for stage in STAGES}
