"""Spans in which the rhythm is not sinus. Intervals alone cannot diagnose: a poor signal may look the same.

The rules and their limits are ours, set by trial on the recordings of docs/validation.md.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from screening.beats.cleaning.autoregression import AutoregressiveModel
from screening.beats.cleaning.sliding_statistics import block_starts, blocks, row_quantile, running_median
from screening.hrv.windows import covered
from screening.recording import Intervals
from screening.support.arrays import Flags, Floats, true_runs

FEWEST_TO_JUDGE = 24  # one block of a pattern
MOST_EPISODE_SHARE = 0.25  # of a stage; a shorter episode is left out and reported beside the class

# Sizes are logarithms of ratios. Fibrillation resembles itself at no lag; breathing does at 1 or at its own period.
_LAGS = range(1, 9)
_ALL_LAGS_BLOCK, _ALL_LAGS = 64, 0.135
_UNPREDICTABLE_BLOCK, _UNPREDICTABLE = 192, 0.1
_MILDLY_IRREGULAR = 0.07  # a whole stage that is unpredictable at this width may be a mild fibrillation
_BEYOND_CHANCE = 22  # the explained share times the intervals: chi-squared, which chance exceeds once in a thousand
_ENOUGH_EXPLAINED = 0.25  # a short stage of deep breathing could not reach that
# A wide sinus arrhythmia can be as unpredictable. But it is vagal, so the heart is slow and neighbours correlate.
_SLOW_HEART_MS = 820
_WIDEST_BREATHING = 0.17  # the mean difference over the lags
_MOST_OPPOSED = -0.2  # the correlation of neighbours; premature beats and their pauses give less
_CEILING = 0.35  # how far the longest intervals lie above the upper quartile, in interquartile ranges; 0.9 by chance
# An ectopic beat in every group of two or three; breathing is never locked to the beat for this long.
_PATTERN_BLOCK = 24
_PATTERN_SWINGS = {2: 0.18, 3: 0.33}  # bigeminy, trigeminy; a breath can last three beats, so that needs more
_PATTERN_KEPT = 0.85  # the share of groups that keep the swing, down to the next share of it
_PATTERN_FADES_TO = 0.7
_PATTERN_CHANGES_BY = 0.3  # of the swing, from group to group; noise changes by more
_PATTERN_OF_FALSE_BEATS = 0.35  # this far below the usual interval, a pattern is made of false beats
# One sample at 250 Hz. No validation recording has it, but pacing would otherwise get a class.
_FIXED_BLOCK, _FIXED_WITHIN_MS = 48, 4.0
# A paroxysm, a 2:1 block or a detector that skips every other beat switches at once; standing up takes several beats.
_JUMP_REACH, _JUMP_WITHIN, _SHORTEST_EPISODE = 4, 2, 12
_TACHYCARDIA_MS = 560  # 107 a minute
_FASTER, _SLOWER = 0.28, 0.45  # the vagus can slow a heart quickly, but nothing speeds the sinus node up at once
_QUICKER_SHARE = 0.1  # the quantile of the level that stands for the sinus rate

SinusArrhythmia = Literal["sure", "unsure"]


@dataclass(frozen=True, eq=False)
class Episodes:
    """Which intervals lie in a rhythm that is not sinus, by its kind."""

    patterned: Flags
    irregular: Flags
    fixed_rate: Flags
    rate_jump: Flags
    rr_ms: Floats
    sinus_arrhythmia: SinusArrhythmia | None = None  # where what looked irregular is taken for a wide sinus arrhythmia

    @property
    def share(self) -> float:
        return self.share_of(self.patterned | self.irregular | self.fixed_rate | self.rate_jump)

    def share_of(self, found: Flags) -> float:
        """Of the intervals or of the time, whichever is more: a paroxysm has many beats, and a block has few."""
        return float(max(found.mean(), self.rr_ms[found].sum() / self.rr_ms.sum())) if found.any() else 0.0

    @property
    def left_out(self) -> Flags:
        """An episode becomes a gap. A stage that is refused keeps its intervals, so that they can be looked at."""
        return (
            (self.irregular | self.fixed_rate | self.rate_jump) & ~self.patterned & (self.share <= MOST_EPISODE_SHARE)
        )


def find_episodes(beats: Intervals) -> Episodes:
    if len(beats) < FEWEST_TO_JUDGE:
        none = np.zeros(len(beats), dtype=bool)
        return Episodes(none, none, none, none, beats.rr_ms)
    series = np.log(beats.rr_ms)
    patterned = _patterned(series, 2) | _patterned(series, 3)
    rate_jump = _rate_jumps(series, beats.after_gap)
    irregular = _irregular(series)
    sinus_arrhythmia: SinusArrhythmia | None = "unsure" if _is_unpredictable(series, _MILDLY_IRREGULAR) else None
    if irregular.any():
        sinus_arrhythmia = _sinus_arrhythmia(series, irregular)
    return Episodes(
        patterned,
        irregular & (sinus_arrhythmia is None),
        _fixed_rate(beats.rr_ms),
        rate_jump,
        beats.rr_ms,
        sinus_arrhythmia,
    )


def _sinus_arrhythmia(series: Floats, irregular: Flags) -> SinusArrhythmia | None:
    """Whether the irregular spans are this person's sinus rhythm after all.

    The widest swings hardly follow the model. They stop at a ceiling, where the vagus can slow the heart no further,
    while fibrillation has none; that is weaker evidence, since frequent early beats leave a ceiling too.
    """
    spans, ranks = series[irregular], _ranks(series)
    low, middle, high, top = np.quantile(spans, (0.25, 0.5, 0.75, 0.97))
    if middle < np.log(_SLOW_HEART_MS) or high == low:
        return None
    correlation = np.corrcoef(ranks[irregular][1:], ranks[irregular][:-1])[0, 1]
    evidence = AutoregressiveModel.fit(ranks).explained * len(series)
    # The spans were chosen for being unpredictable, so less is asked of them than of the whole stage.
    follows = (
        evidence > _BEYOND_CHANCE
        and AutoregressiveModel.fit(ranks[irregular]).explained * len(spans) > _BEYOND_CHANCE / 2
    )
    if follows and correlation > _MOST_OPPOSED and _lag_differences(spans, len(spans)).mean() < _WIDEST_BREATHING:
        return "sure"
    return (
        "unsure" if evidence > _BEYOND_CHANCE / 2 and correlation > 0 and top - high < _CEILING * (high - low) else None
    )


def _irregular(series: Floats) -> Flags:
    at_all_lags = _lag_differences(series, _ALL_LAGS_BLOCK).min(axis=0) > _ALL_LAGS
    unpredictable = np.array([_is_unpredictable(row, _UNPREDICTABLE) for row in blocks(series, _UNPREDICTABLE_BLOCK)])
    return _in_blocks(at_all_lags, len(series), _ALL_LAGS_BLOCK) | _in_blocks(
        unpredictable, len(series), _UNPREDICTABLE_BLOCK
    )


def _is_unpredictable(series: Floats, step: float) -> bool:
    """Whether the usual step is over this one, and the AR model explains no more than chance would."""
    if row_quantile(np.abs(np.diff(series))[None])[0] <= step:
        return False
    asked = np.clip(_ENOUGH_EXPLAINED * len(series), _BEYOND_CHANCE / 2, _BEYOND_CHANCE)
    return bool(AutoregressiveModel.fit(_ranks(series)).explained * len(series) < asked)


def _ranks(series: Floats) -> Floats:
    """The model is fitted to these, so that faults weigh little."""
    return series.argsort().argsort().astype(np.float64)


def _lag_differences(series: Floats, width: int) -> Floats:
    """Per lag and block, the median difference between intervals that far apart."""
    rows = blocks(series, width)
    return np.array([row_quantile(np.abs(rows[:, lag:] - rows[:, :-lag])) for lag in _LAGS])


def _patterned(series: Floats, period: int) -> Flags:
    groups = blocks(series, _PATTERN_BLOCK).reshape(-1, _PATTERN_BLOCK // period, period)
    shape = groups.mean(axis=1)
    rows = np.arange(len(groups))
    swings = groups[rows, :, shape.argmax(axis=1)] - groups[rows, :, shape.argmin(axis=1)]
    wide = _PATTERN_SWINGS[period]
    found = (row_quantile(swings) > wide) & (np.mean(swings > _PATTERN_FADES_TO * wide, axis=1) >= _PATTERN_KEPT)
    changes = np.abs(np.diff(groups, axis=1)).reshape(len(groups), -1)
    found &= row_quantile(changes) < _PATTERN_CHANGES_BY * row_quantile(swings)
    found &= row_quantile(groups.reshape(len(groups), -1)) > row_quantile(series[None])[0] - _PATTERN_OF_FALSE_BEATS
    return _in_blocks(found, len(series), _PATTERN_BLOCK)


def _fixed_rate(rr_ms: Floats) -> Flags:
    """A pacemaker that takes over for a while. A stage with no variability at all has its own reason."""
    steady = np.ptp(blocks(rr_ms, _FIXED_BLOCK), axis=1) <= _FIXED_WITHIN_MS
    varied = np.ptp(np.quantile(rr_ms, (0.05, 0.95))) > 2 * _FIXED_WITHIN_MS
    return _in_blocks(steady & varied, len(rr_ms), _FIXED_BLOCK)


def _rate_jumps(series: Floats, after_gap: Flags) -> Flags:
    """Spans far from the stage's own rate that begin with a jump, or end with one if the stage begins in them."""
    level = running_median(series, _JUMP_REACH)
    steps = np.diff(series, prepend=series[0]) * ~after_gap
    tachycardia = (row_quantile(series[None])[0] - level > _FASTER) & (level < np.log(_TACHYCARDIA_MS))
    # A block may fill most of the stage, so it is measured from the quicker beats and not from the usual ones.
    slow = level - row_quantile(level[None, ~tachycardia], _QUICKER_SHARE)[0] > _SLOWER
    found = np.zeros(len(series), dtype=bool)
    for away, sign, sudden in ((tachycardia, -1, _FASTER), (slow, 1, _SLOWER)):
        for start, stop in zip(*true_runs(away), strict=True):
            if stop - start <= _SHORTEST_EPISODE or stop - start == len(series):
                continue
            edge, inwards = (start, 1) if start else (stop, -1)
            jump = np.max(sign * inwards * steps[max(edge - _JUMP_WITHIN, 0) : edge + _JUMP_WITHIN + 1])
            outside = level.take(edge - inwards * _JUMP_REACH, mode="clip")
            lasts = sign < 0 or np.median(series[start:stop]) - outside > _SLOWER
            found[start:stop] |= jump > sudden and lasts and np.median(np.abs(steps[start:stop])) < sudden / 2
    return found


def _in_blocks(found: Flags, count: int, width: int) -> Flags:
    """From blocks to the intervals in them."""
    return covered(np.array(block_starts(count, width))[found], min(width, count), count)
