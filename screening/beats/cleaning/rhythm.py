"""Whether the method applies to a stage's rhythm at all, and what a physician should be shown. The limits are ours."""

import numpy as np

from norms.messages import Message, say
from norms.sets import CLASS_LENGTHS
from screening.beats.cleaning.episodes import FEWEST_TO_JUDGE, MOST_EPISODE_SHARE, Episodes
from screening.beats.series import CleanedBeats
from screening.hrv.windows import covered, usable_starts
from screening.recording import Intervals
from screening.support.arrays import Floats

MOST_ECTOPIC_PER_MINUTE = 3  # more are reported beside the class
MOST_ECTOPIC_SHARE = 0.05  # as many as a window may have corrected
MOST_SHARE_WITH_RUNS = 0.1  # of the beats: premature ones and those of paroxysms together
# No validation recording has this, but a mild bigeminy would otherwise get a class.
_ALTERNATING, _LEAST_ALTERNATION = -0.85, 0.035  # the correlation of neighbours, and their SD over the mean
_FEWEST_FREQUENT = 3  # faults; fewer are chance even in a short stage


def judge_rhythm(
    beats: Intervals, episodes: Episodes, cleaned: CleanedBeats, *, hidden: int
) -> tuple[Message | None, list[Message]]:
    """The reason to give no class, if any, and the warnings.

    `beats` are the usable intervals before correction; `hidden` counts the early beats that it left in.
    """
    if len(beats) < FEWEST_TO_JUDGE:
        return None, []
    kinds = (
        (say("cleaning.alternating"), episodes.patterned),
        (say("cleaning.irregular"), episodes.irregular),
        (say("cleaning.fixed_rate"), episodes.fixed_rate),
        (say("cleaning.switched"), episodes.rate_jump),
    )
    if episodes.share > MOST_EPISODE_SHARE:
        rhythm, found = max(kinds, key=lambda kind: int(kind[1].sum()))
        return say("cleaning.not_sinus", rhythm=rhythm, percent=round(100 * episodes.share_of(found))), []
    tachycardia = int(np.sum(episodes.rate_jump & (beats.rr_ms < np.median(beats.rr_ms))))
    if tachycardia and (share := (tachycardia + _ectopic(cleaned)) / len(cleaned.original)) > MOST_SHARE_WITH_RUNS:
        return say("cleaning.paroxysms", percent=round(100 * share)), []
    warnings = [
        say("cleaning.episode", rhythm=rhythm, time=beats.start_s[found.argmax()])
        for rhythm, found in kinds
        if found.any()
    ]
    if episodes.sinus_arrhythmia == "unsure":
        warnings.append(say("cleaning.wide_swings"))
    refusal, about_ectopy = _judge_faults(beats, cleaned, hidden)
    if refusal is None and _alternates(cleaned.nn.rr_ms):
        refusal = say("cleaning.jagged")
    return refusal, warnings + about_ectopy


def _alternates(nn_ms: Floats) -> bool:
    """Every second beat mildly early: the one pattern that the AR model can mistake for very quick breathing."""
    if len(nn_ms) < FEWEST_TO_JUDGE or nn_ms.std() < _LEAST_ALTERNATION * nn_ms.mean():
        return False
    deviations = nn_ms - nn_ms.mean()
    return bool(np.mean(deviations[1:] * deviations[:-1]) < _ALTERNATING * deviations.var())


def _judge_faults(beats: Intervals, cleaned: CleanedBeats, hidden: int) -> tuple[Message | None, list[Message]]:
    found = _ectopic(cleaned)
    technical = sum(cleaned.counts.get(kind, 0) for kind in ("missed", "extra", "misplaced"))
    ectopic = found + hidden
    per_minute = ectopic / (beats.rr_ms.sum() / 60_000)
    spoilt = found + technical >= _FEWEST_FREQUENT and not _leaves_windows(cleaned)
    frequent = ectopic >= _FEWEST_FREQUENT and ectopic > MOST_ECTOPIC_SHARE * len(beats)
    refused = spoilt or (frequent and ectopic > technical)
    # Amid noise, an early beat is noise too.
    if refused and ectopic > technical + cleaned.counts.get("gap", 0):
        return say("cleaning.frequent_ectopy", count=ectopic, rate=per_minute), []
    warnings = []
    if ectopic >= _FEWEST_FREQUENT and per_minute > MOST_ECTOPIC_PER_MINUTE:
        warnings.append(say("cleaning.ectopy", rate=per_minute, limit=MOST_ECTOPIC_PER_MINUTE))
    refusal = say("cleaning.too_many_faults", count=found + technical, total=len(beats)) if refused else None
    return refusal, warnings


def _ectopic(cleaned: CleanedBeats) -> int:
    return cleaned.counts.get("premature", 0) + cleaned.counts.get("ventricular", 0)


def _leaves_windows(cleaned: CleanedBeats) -> bool:
    """Whether corrections alone, gaps aside, leave half of the stage in usable windows of some length."""
    corrected = cleaned.corrected
    no_gaps = np.zeros(len(corrected), dtype=bool)
    shares = (covered(usable_starts(no_gaps, corrected, n), n, len(corrected)).sum() for n in CLASS_LENGTHS)
    return any(2 * share >= len(corrected) for share in shares)
