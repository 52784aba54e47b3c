"""From a recording's signals to its intervals."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

from norms.messages import Message, UserError, say
from screening.recording import Intervals, Recording, Signal

if TYPE_CHECKING:
    from screening.beats.detection import Beats

LOWEST_RATE_HZ = {"ecg": 100, "ppg": 25}  # the lowest at which the tests time beats within 1 and 5 ms
HIGHEST_RATE_HZ = 20_000  # above any recorder: a mistyped rate
RATE_TOLERANCE = 0.02  # a rate worked out from time stamps is never exact
SHORTEST_S = 5  # a run of four beats at rest
# Less than this much readable signal, in seconds and as a share, is what noise can give by chance.
CHANCE_S = 30
CHANCE_SHARE = 0.25
# Our choice: a smaller loss, as a share or in seconds, is not worth a warning.
NOTABLE_LOSS = 0.05
NOTABLE_LOSS_S = 5
ALMOST_AS_GOOD = 0.98  # so that chance does not choose between two clean leads


def find_beats(recording: Recording) -> Recording:
    """The recording with its intervals and, of its leads, only the one that they were found in."""
    if recording.intervals is not None:
        return recording
    lead, beats = _best_lead(recording)
    source = recording.source.model_copy(
        update={
            "channel": lead.name,
            "rate_hz": lead.rate_hz,
            "unit": lead.unit,
            "inverted": beats.inverted,
            "optical": lead.kind == "ppg",
        }
    )
    warnings = (*recording.warnings, *_warnings(lead, beats))
    others = [other for other in _searchable(recording) if other is not lead and other.kind == lead.kind == "ecg"]
    return replace(
        recording,
        source=source,
        intervals=_inspected(beats, lead, others),
        leads=(lead,),
        second_lead=next(iter(others), None),
        warnings=warnings,
    )


def _best_lead(recording: Recording) -> tuple[Signal, Beats]:
    """The first of the leads with the most clear beats. An ECG goes before a pulse wave, as the norms are from ECG."""
    from screening.beats.detection import detect_beats

    file = recording.source.file
    leads = _searchable(recording)
    for kind in LOWEST_RATE_HZ:
        searched = [(lead, detect_beats(lead)) for lead in leads if lead.kind == kind]
        if found := [(lead, beats) for lead, beats in searched if _has_heartbeat(lead, beats)]:
            best = max(_lead_quality(beats) for _, beats in found)
            return next((lead, beats) for lead, beats in found if _lead_quality(beats) >= ALMOST_AS_GOOD * best)
    raise UserError("detection.no_heartbeat", file=file, channels=[lead.name for lead in leads])


def _inspected(beats: Beats, lead: Signal, others: list[Signal]) -> Intervals:
    from screening.beats.detection import inspect_beats

    morphology = inspect_beats(beats.times_s, lead, others)
    return replace(beats.intervals, morphology=morphology[1:][beats.joined[1:]], searched_s=(lead.start_s, lead.end_s))


def _searchable(recording: Recording) -> list[Signal]:
    file = recording.source.file
    leads = [lead for lead in recording.leads if lead.kind in LOWEST_RATE_HZ]
    if not leads:
        raise UserError("detection.no_lead", file=file)
    faults = [_fault(lead, file) for lead in leads]
    if faults[0] is not None and all(faults):
        raise UserError(faults[0])
    return [lead for lead, fault in zip(leads, faults, strict=True) if fault is None]


def _fault(lead: Signal, file: str) -> Message | None:
    lowest = LOWEST_RATE_HZ[lead.kind]
    if not lowest * (1 - RATE_TOLERANCE) <= lead.rate_hz <= HIGHEST_RATE_HZ:
        return say(
            "detection.rate", file=file, channel=lead.name, rate=lead.rate_hz, lowest=lowest, highest=HIGHEST_RATE_HZ
        )
    if (seconds := lead.end_s - lead.start_s) < SHORTEST_S:
        return say("detection.too_short", file=file, channel=lead.name, seconds=seconds, shortest=SHORTEST_S)
    return None


def _has_heartbeat(lead: Signal, beats: Beats) -> bool:
    return beats.covered_s >= min(CHANCE_S, CHANCE_SHARE * (lead.end_s - lead.start_s))


def _lead_quality(beats: Beats) -> float:
    """Readable time, counted in full where the beats are alike, since those are timed best."""
    return beats.covered_s * float(beats.correlation.clip(0).mean())


def _warnings(lead: Signal, beats: Beats) -> list[Message]:
    seconds = lead.end_s - lead.start_s
    lost_s = seconds - beats.covered_s
    if lost_s < max(NOTABLE_LOSS_S, NOTABLE_LOSS * seconds):
        return []
    return [say("detection.noisy", channel=lead.name, seconds=round(lost_s), percent=round(100 * lost_s / seconds))]
