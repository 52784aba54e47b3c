"""Whether the method applies to a stage's rhythm at all, and what a physician should be shown."""

import numpy as np

from norms.messages import Message, say
from norms.sets import CLASS_LENGTHS
from screening.beats.cleaning.episodes import FEWEST_TO_JUDGE, MOST_ABNORMAL_SHARE, Episodes
from screening.beats.series import CleanedBeats
from screening.hrv.windows import covered, usable_starts
from screening.recording import Intervals
from screening.support.arrays import Flags, Floats

MOST_ECTOPIC_PER_MINUTE = 3
MOST_ECTOPIC_SHARE = 0.05
_JAGGED = 0.035  # the root of the negative covariance of neighbours, over the mean; quick breathing reaches 0.025
_CHANCE_ERRORS = 3
_LOPSIDED = 0.3  # skewness of the steps: an early beat and its pause go down, twice as far up, and down
_ALTERNATING = 0.85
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
    if refusal is None and _is_jagged(cleaned.nn.rr_ms):
        refusal = say("cleaning.jagged")
    return refusal, warnings + about_ectopy


def _is_jagged(nn_ms: Floats) -> bool:
    """Whether short and long intervals still follow each other widely, as when early beats are too mild to be found."""
    if len(nn_ms) < FEWEST_TO_JUDGE:
        return False
    deviations = nn_ms / nn_ms.mean() - 1
    opposition = -np.mean(deviations[1:] * deviations[:-1])
    by_chance = _CHANCE_ERRORS * deviations.var() / np.sqrt(len(nn_ms))
    # Quick, deep breathing opposes neighbours too, but falls as steeply as it rises, and takes over two beats a breath.
    steps = np.diff(deviations)
    lopsided = np.mean(steps**3) > _LOPSIDED * steps.std() ** 3
    alternating = opposition > _ALTERNATING * deviations.var()
    return bool(opposition > max(_JAGGED**2, by_chance) and (lopsided or alternating))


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
