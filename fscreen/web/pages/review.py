"""Reviewing a stage's beats. The page holds the edits being tried; only saving them stores a result."""

import hashlib
import math
from dataclasses import dataclass, replace
from typing import Annotated

import numpy as np
from fastapi import APIRouter, Body, Depends, Query, Response
from fastapi.responses import JSONResponse

from fscreen.lab import revising, stored
from fscreen.web.pages.people import person_at
from fscreen.web.pages.results import Results
from fscreen.web.site import Key, SiteDep
from fscreen.web.state.loaded_recordings import stored_parts
from norms.messages import UserError
from screening.assess.stage import stage_intervals
from screening.assess.whole_visit import assess_visit
from screening.beats.edits import Edit, EditedBeats
from screening.protocol import Part
from screening.recording import Intervals, Morphology, Recording, Signal
from screening.results import Fault, Screening
from screening.support.arrays import Flags
from screening.visit import StageInput, Visit

_LONGEST_STRIP_S = 30
_MOST_EDITS = 5000
_STRIP_RATE_HZ = 500  # finer than a screen shows

Edits = Annotated[list[Edit], Body(embed=True, max_length=_MOST_EDITS)]

router = APIRouter(prefix="/screenings/{key}/review/{part}")


@dataclass(frozen=True)
class _Stage:
    visit: Visit
    current: Screening
    given: StageInput  # with any range from event marks
    recording: Recording
    mark: str  # of whose beats these are, and how they were read


def _stage(site: SiteDep, key: Key, part: Part, results: Results, seen: str | None = None) -> _Stage:
    """`seen` is the mark that the page was opened on: edits are times, and would fit any other recording too."""
    visit = stored.visit(site.lab.archive, key)
    if part not in visit.inputs:
        raise UserError("assess.not_recorded")
    current = results[-1].summary.parts.get(part)
    beats = current and (current.source and current.source.sha256, current.from_s, current.to_s)
    mark = hashlib.sha256(repr((results[-1].person, beats, visit.inputs[part].reading)).encode()).hexdigest()[:16]
    if seen not in (None, mark):
        raise UserError("stale.stage")
    given, recording = stored_parts(site.lab, key, results[-1].summary)[part]
    if isinstance(recording, UserError):
        raise UserError(recording.message)
    return _Stage(visit, results[-1].summary, given, recording, mark)


TheStage = Annotated[_Stage, Depends(_stage)]


@router.get("")
def review_page(site: SiteDep, key: Key, part: Part, stage: TheStage, results: Results) -> Response:
    return site.page(
        "review.html",
        person=person_at(site, results[-1].person),
        key=key,
        part=part,
        seen=stage.mark,
        screening=stage.current,
        lead=next(iter(stage.recording.leads), None),
        edits=[edit.model_dump() for edit in stage.visit.inputs[part].edits],
    )


@router.post("/try")
def try_edits(site: SiteDep, part: Part, stage: TheStage, edits: Edits) -> Response:
    original = stage_intervals(stage.recording, stage.given.from_s, stage.given.to_s)
    edited = EditedBeats(original, edits)
    # The class does not depend on the breath, and its chance levels take long.
    loaded = {part: (stage.given.model_copy(update={"edits": edits}), replace(stage.recording, respiration=None))}
    result = assess_visit(stage.visit, site.lab.norms(stage.current.norms.name), loaded).parts[part]
    if not (result.tachogram and len(original)):
        raise UserError(result.reason or "web.bad_request")
    beats, by_hand = edited.intervals, _times(original, edited.labels != "normal")
    beyond_review = _times(original, original.rejected | (edited.labels == "gap"))  # the grey bands show these
    return JSONResponse(
        {
            "html": site.html("review_class.html", part=part, result=result, saved=stage.current.parts[part]),
            "beats": {"times": beats.end_s.round(4).tolist(), "values": beats.rr_ms.round(1).tolist()},
            "corrected": {"times": result.tachogram.end_s, "values": result.tachogram.nn_ms},
            "faults": [_fault(fault, by_hand) for fault in result.tachogram.faults if fault.end_s not in beyond_review],
            "odd": _odd_beats(beats),
            "gaps": result.tachogram.gaps,
        }
    )


@router.get("/signal")
def signal(stage: TheStage, middle: Annotated[float, Query(ge=0, le=1e8)]) -> Response:
    """The stretch of the ECG or pulse wave around a time, and of a second lead if there is one."""
    if not stage.recording.leads:
        raise UserError("web.not_found")
    lead, second = stage.recording.leads[0], stage.recording.second_lead
    return JSONResponse(_strip(lead, middle) | {"second": second and _strip(second, middle)})


@router.post("")
def save(site: SiteDep, key: Key, part: Part, stage: TheStage, edits: Edits, saved: Edits) -> Response:
    """`saved` is what the page started from."""
    EditedBeats(stage_intervals(stage.recording, stage.given.from_s, stage.given.to_s), edits)  # refuses a bad edit
    revising.edit_beats(site.lab.archive, key, part, edits, seen=saved)
    return site.go(f"/screenings/{key}", "web_review.edits_saved")


def _strip(lead: Signal, middle: float) -> dict[str, object]:
    first, last = (round((middle + side * _LONGEST_STRIP_S / 2 - lead.start_s) * lead.rate_hz) for side in (-1, 1))
    places = np.arange(max(first, 0), min(last, len(lead.samples)), math.ceil(lead.rate_hz / _STRIP_RATE_HZ))
    values = [value if math.isfinite(value) else None for value in lead.samples[places].tolist()]
    return {"times": (lead.start_s + places / lead.rate_hz).round(4).tolist(), "values": values}


def _odd_beats(beats: Intervals) -> dict[str, list[float]]:
    """The beats themselves, where a fault also takes in the pause after one."""
    morphology = beats.morphology or Morphology.plain(len(beats))
    shapes = {"ventricular": morphology.ventricular, "pacemaker": morphology.pacemaker}
    return {label: beats.end_s[odd].round(4).tolist() for label, odd in shapes.items()}


def _times(intervals: Intervals, chosen: Flags) -> set[float]:
    """Rounded as a result's faults are."""
    return set(intervals.end_s[chosen].round(3).tolist())


def _fault(fault: Fault, by_hand: set[float]) -> dict[str, object]:
    return {"time": fault.end_s, "value": fault.rr_ms, "label": fault.label, "byHand": fault.end_s in by_hand}
