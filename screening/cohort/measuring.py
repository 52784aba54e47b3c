"""Measuring every screening of a roster or of the archive at every window length, on all cores."""

import hashlib
from collections.abc import Callable, Sequence
from functools import partial
from typing import TypeVar

import numpy as np

from norms.messages import Message, UserError, say
from norms.sets import CLASS_LENGTHS, WINDOW_LENGTHS
from screening.archive import screenings
from screening.archive.database import Archive
from screening.archive.filing import stored_visit
from screening.assess.loading import Loaded, load_stages
from screening.assess.measurement import measure, quality_gate
from screening.assess.stage import stage_intervals
from screening.assess.whole_visit import visit_date
from screening.beats.cleaning import clean_beats
from screening.beats.plausibility import implausibility
from screening.cohort.members import Cohort, LeftOut, Member, StageIndices
from screening.cohort.selection import Selection
from screening.hrv.windows import BASE_LENGTH
from screening.protocol import STAGES
from screening.recording import Recording
from screening.support.arrays import Floats
from screening.support.workers import Progress, core_count, map_in_order
from screening.visit import Settings, Visit

Item = TypeVar("Item")

_FAULTS_OF_ONE_SCREENING = ("archive.original_damaged", "archive.no_screening")
_SCREENINGS_PER_WORKER = 8  # fewer are done sooner than a process starts


def measure_visits(
    visits: Sequence[Visit], selection: Selection, *, jobs: int | None = None, progress: Progress | None = None
) -> Cohort:
    return _gather(partial(measure_visit, selection=selection), visits, jobs, progress)


def measure_archive(
    archive: Archive,
    selection: Selection,
    *,
    settings: Settings,
    jobs: int | None = None,
    progress: Progress | None = None,
) -> Cohort:
    """From the originals and their manual edits, since a stored result holds one window length only.

    A screening that was saved without automatic correction is measured without it here too.
    """
    with archive.reading() as db:
        stored = [(record.screening, record.summary.person.id or "") for record in screenings.latest_results(db)]
    return _gather(partial(_measure_stored, archive, selection, settings), stored, jobs, progress)


def measure_visit(visit: Visit, selection: Selection) -> Cohort:
    """A cohort of this one screening, or of nobody and the reason."""
    label = visit.person.id or visit.person.name or next((given.shown for given in visit.inputs.values()), "")
    try:
        refusal = selection.refusal(visit.person, visit.date, simulated=visit.simulated)
        loaded = {} if refusal else load_stages({part: visit.inputs[part] for part in STAGES if part in visit.inputs})
        day = visit_date(visit, loaded)
        person = visit.person.on(day)
    except UserError as error:
        return Cohort([], [LeftOut(id=label, reason=error.message)])
    sources = [found.source for _, found in loaded.values() if isinstance(found, Recording)]
    simulated = visit.simulated or any(source.simulated for source in sources)
    if refusal := refusal or selection.refusal(person, day, simulated=simulated):
        return Cohort([], [LeftOut(id=label, reason=refusal, expected=True)])
    stages, left_out = {}, []
    for stage in STAGES:
        if stage in loaded:
            try:
                stages[stage] = measure_stage(loaded[stage], visit.settings)
            except UserError as error:
                left_out.append(LeftOut(id=label, stage=stage, reason=error.message))
    if not loaded:
        left_out.append(LeftOut(id=label, reason=say("assess.not_recorded")))
    return Cohort([Member(label, person, day, stages, simulated)] if stages else [], left_out)


def measure_stage(loaded: Loaded, settings: Settings) -> StageIndices:
    """Raises, with the reason that a screening would give, when no length that gives a class passes the gate."""
    given, recording = loaded
    if isinstance(recording, UserError):
        raise recording
    intervals = stage_intervals(recording, given.from_s, given.to_s)
    beats = clean_beats(intervals, edits=given.edits, automatic=settings.clean)
    by_length, stationary, share = {}, None, None
    reasons: dict[int, Message] = {}
    for length in WINDOW_LENGTHS:
        # The slower test of stationarity is only of use at the base length.
        test = settings.stationarity if length == BASE_LENGTH else "runs"
        measured = None if implausibility(beats) else measure(beats, length, test)
        if reason := quality_gate(beats, length, measured):
            reasons[length] = reason
        elif measured:
            by_length[length] = _as_array(measured.means())
            if length == BASE_LENGTH:
                share = float(measured.stationary.mean())
                stationary = _as_array(measured.means(measured.stationary)) if share else None
    if not by_length.keys() & CLASS_LENGTHS:
        raise UserError(reasons[CLASS_LENGTHS[-1]])
    # Rounded twice, so that 812.5 ms and 0.8125 s come to the same whole number.
    fingerprint = hashlib.sha256(np.round(np.round(intervals.rr_ms, 6)).tobytes()).digest()
    return StageIndices(fingerprint, by_length, stationary, share)


def _measure_stored(archive: Archive, selection: Selection, settings: Settings, entry: tuple[int, str]) -> Cohort:
    screening, label = entry
    try:
        with stored_visit(archive, screening) as visit:
            own = settings.model_copy(update={"clean": settings.clean and visit.settings.clean})
            return measure_visit(visit.with_options(settings=own), selection)
    except UserError as error:
        if error.message.key not in _FAULTS_OF_ONE_SCREENING:
            raise  # a full disk or a busy archive must not thin out a set that can never change
        return Cohort([], [LeftOut(id=label, reason=error.message)])


def _gather(
    work: Callable[[Item], Cohort], items: Sequence[Item], jobs: int | None, progress: Progress | None
) -> Cohort:
    jobs = min(jobs or len(items) // _SCREENINGS_PER_WORKER, core_count(), len(items))
    cohort = Cohort([])
    for done, found in enumerate(map_in_order(work, items, jobs=jobs), 1):
        cohort.members.extend(found.members)
        cohort.left_out.extend(found.left_out)
        if progress:
            progress(done, len(items))
    return cohort


def _as_array(means: dict[str, float | None]) -> Floats:
    return np.array(list(means.values()), dtype=np.float64)
