"""Labelling and correcting a stage's intervals: manual edits, then the faults that are found, then the verdict."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from norms.messages import say
from screening.beats.cleaning.abnormal_beats import AbnormalBeats, judge_morphology
from screening.beats.cleaning.early_beats import find_early_beats
from screening.beats.cleaning.episodes import find_episodes
from screening.beats.cleaning.faults import Fault, find_faults
from screening.beats.cleaning.rhythm import judge_rhythm
from screening.beats.cleaning.smoothing import find_smoothing
from screening.beats.cleaning.splicing import splice
from screening.beats.edits import Edit, EditedBeats
from screening.beats.series import CleanedBeats, Label
from screening.recording import Intervals
from screening.support.arrays import Flags, true_runs

POSSIBLE_MS = (1, 6000)  # anything else is a device's filler or lost signal, with or without correction


def clean_beats(intervals: Intervals, *, edits: Sequence[Edit] = (), automatic: bool = True) -> CleanedBeats:
    """Without `automatic`, faults are still looked for, so that the result can say what was left in."""
    edited = EditedBeats(intervals, edits)
    usable = is_usable(edited.intervals)
    beats = edited.intervals[usable]
    locked = edited.by_hand[usable]
    abnormal = AbnormalBeats.of(beats, locked)
    sinus = beats[abnormal.sinus]
    episodes = find_episodes(sinus)
    found = abnormal.among(find_faults(sinus, locked[abnormal.sinus], episodes))
    verdicts = _verdicts(found, beats, edited.verdicts)

    not_kept = [fault for place, fault in enumerate(found) if verdicts.get(place, True)]
    cleaned = _corrected(intervals, edited, usable, not_kept)
    early = find_early_beats(cleaned.nn.rr_ms)
    cleaned = replace(cleaned, without_early_beats=early.sinus_ms if early else None)
    refusal, warnings = judge_rhythm(sinus, episodes, cleaned, hidden=early.clear if early else 0)
    by_shape, about_shapes = judge_morphology(cleaned)
    smoothing = find_smoothing(cleaned)
    refusal = by_shape or refusal or (say("cleaning.smoothed") if smoothing == "sure" else None)
    warnings += about_shapes
    if not automatic:
        accepted = [fault for place, fault in enumerate(found) if verdicts.get(place, False)]
        if left_in := len(not_kept) - len(accepted):
            cleaned = replace(_corrected(intervals, edited, usable, accepted), if_corrected=cleaned)
            warnings.insert(0, say("cleaning.left_in", count=left_in))
    return replace(
        cleaned,
        refusal=refusal,
        warnings=tuple(warnings),
        surely_sinus=episodes.sinus_arrhythmia != "unsure",
        maybe_smoothed=smoothing is not None,
    )


def is_usable(intervals: Intervals) -> Flags:
    return ~intervals.rejected & (intervals.rr_ms >= POSSIBLE_MS[0]) & (intervals.rr_ms <= POSSIBLE_MS[1])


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
    for end, inner in ((0, 1), (-1, -2)) if len(labels) > 2 else ():
        if labels[end] == "gap" and labels[inner] != "gap" and edited.labels[end] != "gap":
            labels[end] = "partial"  # a lone bad end is where the device started or stopped, and breaks nothing
    counts: Counter[Label] = edited.counts + Counter({"partial": int(np.sum(labels == "partial"))})
    for fault in faults:
        labels[origin[fault.start : fault.stop]] = fault.label
        counts[fault.label] += fault.count
    counts["gap"] = len(true_runs(labels == "gap")[0])
    nn, corrected = splice(edited.intervals[usable], edited.by_hand[usable], faults)
    return CleanedBeats(original, labels, nn, corrected, dict(+counts))
