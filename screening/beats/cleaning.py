"""Labelling and correcting a stage's intervals: manual edits first, then the faults that are found, then the verdict."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from norms.messages import say
from screening.arrays import Flags, Floats, true_runs
from screening.beats.edits import Edit, EditedBeats
from screening.beats.faults import Fault, find_faults
from screening.beats.rhythm import judge_rhythm
from screening.beats.series import CleanedBeats, Label, NormalIntervals
from screening.recording import Intervals

POSSIBLE_MS = (1, 6000)  # anything else is a device's filler or lost signal, with or without correction


def clean_beats(intervals: Intervals, *, edits: Sequence[Edit] = (), automatic: bool = True) -> CleanedBeats:
    """Without `automatic`, faults are still looked for, so that the result can say what was left in."""
    edited = EditedBeats(intervals, edits)
    rr_ms = edited.intervals.rr_ms
    usable = ~edited.intervals.rejected & (rr_ms >= POSSIBLE_MS[0]) & (rr_ms <= POSSIBLE_MS[1])
    beats = edited.intervals[usable]
    found = find_faults(beats, edited.by_hand[usable])
    verdicts = _verdicts(found, beats, edited.verdicts)

    not_kept = [fault for place, fault in enumerate(found) if verdicts.get(place, True)]
    cleaned = _corrected(intervals, edited, usable, not_kept)
    refusal, warnings = judge_rhythm(beats, cleaned)
    if not automatic:
        accepted = [fault for place, fault in enumerate(found) if verdicts.get(place, False)]
        if left_in := len(not_kept) - len(accepted):
            cleaned = replace(_corrected(intervals, edited, usable, accepted), if_corrected=cleaned)
            warnings = (say("cleaning.left_in", count=left_in), *warnings)
    return replace(cleaned, refusal=refusal, warnings=warnings)


def _verdicts(faults: list[Fault], beats: Intervals, given: list[tuple[float, bool]]) -> dict[int, bool]:
    """The specialist's last word on each fault, by its place in the list. Any of its intervals names a fault."""
    verdicts = {}
    starts = [fault.start for fault in faults]
    for time, accepted in given:
        for interval in np.flatnonzero(beats.end_s == time):
            place = int(np.searchsorted(starts, interval, side="right")) - 1
            if place >= 0 and interval < faults[place].stop:
                verdicts[place] = accepted
    return verdicts


def _corrected(original: Intervals, edited: EditedBeats, usable: Flags, faults: list[Fault]) -> CleanedBeats:
    labels, origin = edited.labels.copy(), edited.origin[usable]
    labels[edited.origin[~usable & ~edited.by_hand]] = "gap"
    for end in {0, len(labels) - 1} if len(labels) > 1 else ():
        impossible = not POSSIBLE_MS[0] <= original.rr_ms[end] <= POSSIBLE_MS[1]
        if impossible and labels[end] == "gap" and not original.rejected[end]:
            labels[end] = "partial"
    counts: Counter[Label] = edited.counts + Counter({"partial": int(np.sum(labels == "partial"))})
    for fault in faults:
        labels[origin[fault.start : fault.stop]] = fault.label
        counts[fault.label] += fault.count
    counts["gap"] = len(true_runs(labels == "gap")[0])
    nn, corrected = _spliced(edited.intervals[usable], edited.by_hand[usable], faults)
    return CleanedBeats(original, labels, nn, corrected, dict(+counts))


def _spliced(beats: Intervals, by_hand: Flags, faults: list[Fault]) -> tuple[Intervals, Flags]:
    """The series with each fault's replacement in its place, and which of its intervals are not as they were read."""
    copies = np.ones(len(beats), dtype=np.intp)
    after_gap = np.append(beats.after_gap, False)
    for fault in faults:
        copies[fault.start : fault.stop] = 0
        copies[fault.start] = len(fault.nn_ms)
        after_gap[fault.stop] |= not fault.nn_ms
    places = np.cumsum(copies) - copies
    rr_ms, end_s, corrected = (np.repeat(values, copies) for values in (beats.rr_ms, beats.end_s, by_hand))
    resumed = np.zeros(len(rr_ms) + 1, dtype=bool)
    resumed[places[after_gap[:-1]]] = True
    resumed[0] = False
    start_s = beats.start_s
    for fault in (fault for fault in faults if fault.nn_ms):
        span = slice(places[fault.start], places[fault.start] + len(fault.nn_ms))
        rr_ms[span], corrected[span] = fault.nn_ms, True
        end_s[span] = _beat_times(fault.nn_ms, start_s[fault.start], beats.end_s[fault.stop - 1])
    return NormalIntervals(rr_ms, end_s, np.zeros(len(rr_ms), dtype=bool), resumed[:-1]), corrected


def _beat_times(nn_ms: tuple[float, ...], start_s: float, end_s: float) -> Floats:
    elapsed = np.cumsum(nn_ms)
    times: Floats = end_s - (end_s - start_s) * (1 - elapsed / elapsed[-1])
    return times
