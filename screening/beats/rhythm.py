"""Whether the method applies to this rhythm at all. Intervals alone cannot diagnose: they can only say "look"."""

import numpy as np

from norms.messages import Message, say
from norms.sets import CLASS_LENGTHS
from screening.arrays import Flags, Floats
from screening.beats.running import block_starts, blocks, row_quantile
from screening.beats.series import CleanedBeats
from screening.hrv.windows import covered, usable_starts
from screening.recording import Intervals

MOST_ECTOPIC_PER_MINUTE = 3
MOST_ECTOPIC_SHARE = 0.05
MOST_ABNORMAL_SHARE = 0.25  # of a stage's intervals; a shorter episode is reported beside the class
FEWEST_TO_JUDGE = 24
_FEWEST_FREQUENT = 4  # faults; fewer are chance even in a short stage

# Sizes are logarithms of ratios. Fibrillation resembles itself at no lag; breathing does at 1 or at its own period.
_LAGS = range(1, 9)
_WILD_BLOCK, _WILD = 64, 0.135
_SHAPELESS_BLOCK, _SHAPELESS, _SAME_AT_ALL_LAGS = 192, 0.085, 0.85
# An ectopic beat in every group of two or three; breathing is never locked to the beat for this long.
_PATTERN_BLOCK = 24
_PATTERN_SWINGS = {2: 0.18, 3: 0.33}
_PATTERN_KEPT = 0.85
_FIXED_BLOCK, _FIXED_WITHIN_MS = 48, 4.0


def judge_rhythm(beats: Intervals, cleaned: CleanedBeats) -> tuple[Message | None, tuple[Message, ...]]:
    """The reason to give no class, if any, and the warnings. `beats` are the usable intervals before correction."""
    if len(beats) < FEWEST_TO_JUDGE:
        return None, ()
    warnings = []
    for rhythm, found in _abnormal_rhythms(beats.rr_ms):
        share = float(found.mean())
        if share > MOST_ABNORMAL_SHARE:
            return say("cleaning.not_sinus", rhythm=rhythm, percent=round(100 * share)), ()
        if share:
            warnings.append(say("cleaning.episode", rhythm=rhythm, time=beats.start_s[found.argmax()]))
    ectopic = cleaned.counts.get("premature", 0)
    technical = sum(cleaned.counts.get(kind, 0) for kind in ("missed", "extra", "misplaced"))
    per_minute = ectopic / (beats.rr_ms.sum() / 60_000)
    spoilt = ectopic + technical >= _FEWEST_FREQUENT and not _leaves_windows(cleaned.corrected)
    frequent = ectopic >= _FEWEST_FREQUENT and ectopic > MOST_ECTOPIC_SHARE * len(beats)
    if ectopic > technical and (frequent or spoilt):
        return say("cleaning.frequent_ectopy", count=ectopic, rate=per_minute), ()
    if ectopic >= _FEWEST_FREQUENT and per_minute > MOST_ECTOPIC_PER_MINUTE:
        warnings.append(say("cleaning.ectopy", rate=per_minute, limit=MOST_ECTOPIC_PER_MINUTE))
    refusal = say("cleaning.too_many_faults", count=ectopic + technical, total=len(beats)) if spoilt else None
    return refusal, tuple(warnings)


def _abnormal_rhythms(rr_ms: Floats) -> list[tuple[Message, Flags]]:
    series = np.log(rr_ms)
    return [
        (say("cleaning.alternating"), _patterned(series, 2) | _patterned(series, 3)),
        (say("cleaning.irregular"), _irregular(series)),
        (say("cleaning.fixed_rate"), _fixed_rate(rr_ms)),
    ]


def _irregular(series: Floats) -> Flags:
    wild = _unlikeness(series, _WILD_BLOCK).min(axis=0) > _WILD
    by_lag = _unlikeness(series, _SHAPELESS_BLOCK)
    least = by_lag.min(axis=0)
    shapeless = (least > _SHAPELESS) & (least > _SAME_AT_ALL_LAGS * by_lag.mean(axis=0))
    return _spread(wild, len(series), _WILD_BLOCK) | _spread(shapeless, len(series), _SHAPELESS_BLOCK)


def _unlikeness(series: Floats, width: int) -> Floats:
    """Per lag and block, the median difference between intervals that far apart."""
    rows = blocks(series, width)
    return np.array([row_quantile(np.abs(rows[:, lag:] - rows[:, :-lag])) for lag in _LAGS])


def _patterned(series: Floats, period: int) -> Flags:
    groups = blocks(series, _PATTERN_BLOCK).reshape(-1, _PATTERN_BLOCK // period, period)
    shape = groups.mean(axis=1)
    rows = np.arange(len(groups))
    swings = groups[rows, :, shape.argmax(axis=1)] - groups[rows, :, shape.argmin(axis=1)]
    found = np.mean(swings > _PATTERN_SWINGS[period], axis=1) >= _PATTERN_KEPT
    return _spread(found, len(series), _PATTERN_BLOCK)


def _fixed_rate(rr_ms: Floats) -> Flags:
    """A pacemaker that takes over for a while. A stage with no variability at all has its own reason."""
    steady = np.ptp(blocks(rr_ms, _FIXED_BLOCK), axis=1) <= _FIXED_WITHIN_MS
    varied = np.ptp(np.quantile(rr_ms, (0.05, 0.95))) > 2 * _FIXED_WITHIN_MS
    return _spread(steady & varied, len(rr_ms), _FIXED_BLOCK)


def _spread(found: Flags, count: int, width: int) -> Flags:
    """From blocks to the intervals in them."""
    return covered(np.array(block_starts(count, width))[found], min(width, count), count)


def _leaves_windows(corrected: Flags) -> bool:
    """Whether corrections alone, gaps aside, leave half of the stage in usable windows of some length."""
    no_gaps = np.zeros(len(corrected), dtype=bool)
    shares = (covered(usable_starts(no_gaps, corrected, n), n, len(corrected)).sum() for n in CLASS_LENGTHS)
    return any(2 * share >= len(corrected) for share in shares)
