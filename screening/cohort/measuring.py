"""Measuring one screening's stages at every window length. Nothing here depends on who the person is."""

import hashlib
from dataclasses import dataclass, field
from datetime import date

import numpy as np

from norms.messages import Message, UserError
from norms.sets import CLASS_LENGTHS, WINDOW_LENGTHS
from screening.assess.loading import Loaded, load_stages
from screening.assess.measurement import measure, quality_gate
from screening.assess.stage import stage_intervals
from screening.assess.whole_visit import recorded_on
from screening.beats.cleaning import clean_beats
from screening.beats.plausibility import implausibility
from screening.cohort.members import StageIndices
from screening.hrv.windows import BASE_LENGTH
from screening.protocol import STAGES, Stage
from screening.recording import Recording
from screening.support.arrays import Floats
from screening.visit import Settings, Visit


@dataclass(frozen=True, eq=False)
class Measured:
    stages: dict[Stage, StageIndices] = field(default_factory=dict)
    faults: dict[Stage, Message] = field(default_factory=dict)  # why a stage is not usable
    recorded_on: date | None = None
    simulated: bool = False
    failure: Message | None = None  # of the whole screening
    lasting: bool = False  # fit to be remembered: a file that could not be read may be readable next time


def measure_files(visit: Visit) -> Measured:
    try:
        loaded = load_stages({stage: visit.inputs[stage] for stage in STAGES if stage in visit.inputs})
    except UserError as error:
        return Measured(failure=error.message)
    stages, faults = {}, {}
    for stage in STAGES:
        if stage in loaded:
            try:
                stages[stage] = measure_stage(loaded[stage], visit.settings)
            except UserError as error:
                faults[stage] = error.message
    sources = [found.source for _, found in loaded.values() if isinstance(found, Recording)]
    simulated = any(source.simulated for source in sources)
    return Measured(stages, faults, recorded_on(loaded), simulated, lasting=len(sources) == len(loaded))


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


def _as_array(means: dict[str, float | None]) -> Floats:
    return np.array(list(means.values()), dtype=np.float64)
