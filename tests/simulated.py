"""Simulated recordings, files and screenings for tests."""

from datetime import date

import numpy as np

from norms.sets import NormSet
from norms.storage import builtin_norms
from screening.assess.stage import assess_stage
from screening.assess.whole_visit import assess_visit
from screening.recording import Intervals, Recording, Source
from screening.results import Person
from screening.simulation.intervals import simulate_rr
from screening.visit import Settings, StageInput, Visit

# Far from every cut, so the classes are FS1, FS4 and FS3, all firm.
STAGE_FACTORS = {
    "supine": {"mean_nn": 900, "sdnn": 55, "b1": 0.5},
    "pre": {"mean_nn": 680, "sdnn": 52, "b1": 0.86},
    "post": {"mean_nn": 810, "sdnn": 58, "b1": 0.84},
}


def recording_of(rr_ms, **source):
    return Recording(Source(file="simulated.txt", format="rr_text", simulated=True, **source), Intervals.of(rr_ms))


def assess(rr_ms, **settings):
    return assess_stage(recording_of(rr_ms), builtin_norms(), Settings(**settings))


def write_rr(path, rr_ms):
    path.parent.mkdir(parents=True, exist_ok=True)
    np.savetxt(path, rr_ms, fmt="%.10g")
    return path


def stage_files(folder, person="p1", seed=0, seconds=600):
    """Three plain RR files named as a batch pairs them."""
    return {
        stage: write_rr(folder / f"{person}_{stage}.txt", simulate_rr(**factors, seconds=seconds, seed=3 * seed + n))
        for n, (stage, factors) in enumerate(STAGE_FACTORS.items())
    }


def simulated_screening(recordings=None, *, person=None, **visit):
    """`recordings` maps stages to RR arrays or Recordings; by default all three are simulated."""
    if recordings is None:
        recordings = {stage: simulate_rr(**factors, seed=n) for n, (stage, factors) in enumerate(STAGE_FACTORS.items())}
    loaded = {
        stage: (StageInput(file=f"{stage}.txt"), found if isinstance(found, Recording) else recording_of(found))
        for stage, found in recordings.items()
    }
    person = person or Person(id="sim-1", name="Simulated Person", sex="m", age=30)
    return assess_visit(Visit(inputs={}, person=person, date=date(2026, 3, 2), **visit), builtin_norms(), loaded)


def stricter_norms(name="strict", **fields):
    """The built-in set with SDNN doubled, so that FS1 becomes FS8."""
    norms = builtin_norms().model_dump()
    for scales in norms["windows"].values():
        scales["sdnn"] |= {"edges": [2 * edge for edge in scales["sdnn"]["edges"]], "cut": 2 * scales["sdnn"]["cut"]}
    return NormSet.model_validate(norms | {"name": name, "provisional": False, "origin": {"kind": "table"}} | fields)
