"""Whether the method applies to a stage's rhythm at all, and what a physician should be shown."""

import numpy as np

from norms.messages import Message, say
from norms.sets import CLASS_LENGTHS
from screening.arrays import Flags
from screening.beats.episodes import FEWEST_TO_JUDGE, MOST_ABNORMAL_SHARE, Episodes
from screening.beats.series import CleanedBeats
from screening.hrv.windows import covered, usable_starts
from screening.recording import Intervals

MOST_ECTOPIC_PER_MINUTE = 3
MOST_ECTOPIC_SHARE = 0.05
_FEWEST_FREQUENT = 3  # faults; fewer are chance even in a short stage


def judge_rhythm(beats: Intervals, episodes: Episodes, cleaned: CleanedBeats) -> tuple[Message | None, list[Message]]:
    """The reason to give no class, if any, and the warnings. `beats` are the usable intervals before correction."""
    if len(beats) < FEWEST_TO_JUDGE:
        return None, []
    kinds = (
        (say("cleaning.alternating"), episodes.patterned),
        (say("cleaning.irregular"), episodes.irregular),
        (say("cleaning.fixed_rate"), episodes.fixed_rate),
        (say("cleaning.switched"), episodes.switched),
    )
    if episodes.share > MOST_ABNORMAL_SHARE:
        rhythm, found = max(kinds, key=lambda kind: int(kind[1].sum()))
        return say("cleaning.not_sinus", rhythm=rhythm, percent=round(100 * episodes.share_of(found))), []
    warnings = [
        say("cleaning.episode", rhythm=rhythm, time=beats.start_s[found.argmax()])
        for rhythm, found in kinds
        if found.any()
    ]
    refusal, about_ectopy = _judge_faults(beats, cleaned)
    return refusal, warnings + about_ectopy


def _judge_faults(beats: Intervals, cleaned: CleanedBeats) -> tuple[Message | None, list[Message]]:
    warnings = []
    ectopic = cleaned.counts.get("premature", 0)
    technical = sum(cleaned.counts.get(kind, 0) for kind in ("missed", "extra", "misplaced"))
    per_minute = ectopic / (beats.rr_ms.sum() / 60_000)
    spoilt = ectopic + technical >= _FEWEST_FREQUENT and not _leaves_windows(cleaned.corrected)
    frequent = ectopic >= _FEWEST_FREQUENT and ectopic > MOST_ECTOPIC_SHARE * len(beats)
    refused = spoilt or (frequent and ectopic > technical)
    if refused and ectopic > technical + cleaned.counts.get("gap", 0):  # amid noise, an early beat is noise too
        return say("cleaning.frequent_ectopy", count=ectopic, rate=per_minute), []
    if ectopic >= _FEWEST_FREQUENT and per_minute > MOST_ECTOPIC_PER_MINUTE:
        warnings.append(say("cleaning.ectopy", rate=per_minute, limit=MOST_ECTOPIC_PER_MINUTE))
    refusal = say("cleaning.too_many_faults", count=ectopic + technical, total=len(beats)) if refused else None
    return refusal, warnings


def _leaves_windows(corrected: Flags) -> bool:
    """Whether corrections alone, gaps aside, leave half of the stage in usable windows of some length."""
    no_gaps = np.zeros(len(corrected), dtype=bool)
    shares = (covered(usable_starts(no_gaps, corrected, n), n, len(corrected)).sum() for n in CLASS_LENGTHS)
    return any(2 * share >= len(corrected) for share in shares)
