"""Which intervals cannot be this person's sinus rhythm. All sizes are logarithms of ratios: 0.1 is about 10 %.

Thresholds that follow the local variability, and the short-long and long-short patterns, are from Lipponen and
Tarvainen 2019 (J Med Eng Technol 43:173-181). Ours are the ratios, the prediction from both sides, the bounds on each
threshold, and all the values, which were set by trial on the recordings of docs/validation.md.
"""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from screening.beats.cleaning.sliding_statistics import bridged, ridge, running_median, shifted, slow_quantile
from screening.recording import Intervals
from screening.support.arrays import Flags, Floats

FEWEST_INTERVALS = 8  # with fewer, nothing tells a fault from the rhythm

_NEAR_REACH = 5  # a median of 11 intervals, as in the paper
_WIDE_BEATS = 96
_LEVEL_LOST = 0.45  # the near median is itself made of faults when it is this far from the wide one
_FAR_FROM_LEVEL = 0.3  # kept out of the first estimate of the variability
_SCALE_BEATS = 96  # the paper takes 91
_SCALE_QUANTILE = 0.75
_CONTEXT = 4  # intervals on each side from which a pair is predicted
_LONGEST_RUN = 12  # a longer one is an episode
_PASSES = 2  # the second is without the faults that the first found
_LEAST_ERROR = 0.25  # of a step: however regular the breathing, one breath may differ


@dataclass(frozen=True)
class _Limit:
    """A threshold that follows the person's own variability, within fixed bounds."""

    times: float
    least: float
    most: float = np.inf

    def at(self, scale: Floats) -> Floats:
        return np.clip(self.times * scale, self.least, self.most)


# In units of the usual step from one interval to the next.
_TOO_LONG = _Limit(10, 0.26, 0.5)  # wider than the next, since the vagus slows a heart at once
_TOO_SHORT = _Limit(6, 0.3, 0.45)
_EARLY = _Limit(1.3, 0.07, 0.15)
_RUN_EDGE = _Limit(4, 0.15, 0.35)  # the step into and out of a run of early beats
_BESIDE = _Limit(2.5, 0.08, 0.25)  # an interval next to a suspect
_PARTIAL = _Limit(2.5, 0.1, 0.3)
# In units of the usual error of prediction.
_DIP = _Limit(5, 0.1, 0.3)  # an early beat with no pause
_SHIFT = _Limit(4.25, 0.07, 0.22)  # a beat moved between two others
_LEAST_DROP, _LEAST_EARLY_SHARE = 0.04, 0.2
_OBVIOUSLY_EARLY = 0.17
_VAGAL_LINGERS = 0.45  # the share of the rise that the next interval keeps
# More than any sinus node slows from one beat to the next, and for one beat alone.
_NEARLY_DOUBLE, _LONE_SPIKE = 0.64, 0.43


@dataclass(frozen=True, eq=False)
class Suspects:
    flags: Flags
    partial: Flags  # the first or last interval, where it is out of line
    distrusted: Flags  # the suspects, and those beside them that are off the level: a pause, or a piece
    step: Floats  # the usual size of a step from one sound interval to the next


def find_suspects(intervals: Intervals, among: Flags) -> Suspects:
    """Only the chosen intervals are judged, and only by each other: beside another rhythm, sinus beats look faulty."""
    flags, partial, distrusted = np.zeros((3, len(intervals)), dtype=bool)
    own = intervals[among]
    flags[among], partial[among], distrusted[among], step = _search(own.rr_ms, own.after_gap)
    partial[1:-1] = False
    return Suspects(flags, partial, distrusted | ~among, np.interp(np.arange(len(among)), np.flatnonzero(among), step))


def _search(rr_ms: Floats, after_gap: Flags) -> tuple[Flags, Flags, Flags, Floats]:
    """Each pass measures the person's variability without the faults that the one before it found."""
    series = np.log(rr_ms)
    level = _level(series)
    far = np.abs(series - level) > _FAR_FROM_LEVEL
    flags, distrusted, cut_off = far, far, _near_a_break(after_gap)
    for _ in range(_PASSES):
        step = _usual(np.diff(series, prepend=series[1]), ~(flags | np.roll(flags, 1)))
        partial = _partial(series, far, step)
        outliers = partial | _outliers(series, far | partial, step)
        obvious = _obvious_premature(series) | _early_runs(series, step)
        flags = outliers | obvious | _mistimed(series, outliers | obvious, distrusted, step, cut_off)
        beside = _off_beside(series, flags, step)
        distrusted = flags | (beside & (series > level))  # after a pause, a sound interval would look early
    partial[[0, -1]] = flags[[0, -1]]
    return flags, partial, flags | beside, step


def _level(series: Floats) -> Floats:
    near, wide = running_median(series, _NEAR_REACH), slow_quantile(series, _WIDE_BEATS)
    return np.where(np.abs(near - wide) > _LEVEL_LOST, wide, near)


def _near_a_break(after_gap: Flags) -> Flags:
    """Where an end or a gap cuts into the surroundings from which a pair is predicted."""
    breaks = np.concatenate([np.ones(_CONTEXT, dtype=bool), after_gap[1:], np.ones(_CONTEXT + 1, dtype=bool)])
    return np.convolve(breaks, np.ones(2 * _CONTEXT + 1), mode="valid") > 0


def _usual(errors: Floats, sound: Flags) -> Floats:
    return slow_quantile(np.abs(errors), _SCALE_BEATS, _SCALE_QUANTILE, among=sound)


def _outliers(series: Floats, far: Flags, step: Floats) -> Flags:
    """Far from the level and from the nearest sound neighbours too, which the crest of a natural swing is not."""
    around = bridged(series, far)
    excess = series - around
    over_last, over_next = series - shifted(around, -1), series - shifted(around, 1)
    in_any_heart = (over_last > _NEARLY_DOUBLE) | (np.minimum(over_last, over_next) > _LONE_SPIKE)
    too_long = in_any_heart | ((excess > _TOO_LONG.at(step)) & ~_vagal_slowing(series, around))
    return too_long | (-excess > _TOO_SHORT.at(step))


def _vagal_slowing(series: Floats, around: Floats) -> Flags:
    """The vagus slows a heart within one beat and lets go over several. A missed beat leaves no such tail."""
    before = np.maximum(shifted(series, -1), shifted(around, -2))
    rise, left, later = series - before, shifted(series, 1) - before, shifted(series, 2) - before
    lingers = (left > _VAGAL_LINGERS * rise) & (left < rise) & (later > 0)
    return _with_next(lingers & (rise > _TOO_LONG.least) & (rise < _NEARLY_DOUBLE))


def _obvious_premature(series: Floats) -> Flags:
    """A short and a long interval between two equal ones. This needs no scale, which frequent ectopy would inflate."""
    before, pause, after = shifted(series, -1), shifted(series, 1), shifted(series, 2)
    early = np.minimum(before, after) - series
    late = pause - np.maximum(before, after)
    found = (early > _OBVIOUSLY_EARLY) & (late > early / 2) & (np.abs(before - after) < early / 3)
    return _with_next(found)


def _early_runs(series: Floats, step: Floats) -> Flags:
    """Several short intervals that begin and end abruptly. The sinus node speeds up over a few beats instead."""
    edge = _RUN_EDGE.at(step)
    last, level = shifted(series, -1), shifted(running_median(series, 2), -3)
    before = np.minimum(last, level)
    # After a pause or a missed beat, nothing shows how abruptly the run began.
    starts = np.flatnonzero((before - series > edge) & (last - level < edge))
    found = np.zeros(len(series), dtype=bool)
    ahead = sliding_window_view(np.pad(series, (0, _LONGEST_RUN), mode="edge"), _LONGEST_RUN + 1)[starts]
    lengths = np.argmax(before[starts, None] - ahead < edge[starts, None], axis=1)
    for start, length, row in zip(starts, lengths, ahead, strict=True):
        if length > 1 and row[length] - row[:length].max() > edge[start]:
            found[start : start + length] = True
    return found


def _mistimed(series: Floats, known: Flags, distrusted: Flags, step: Floats, cut_off: Flags) -> Flags:
    """Beats that come early or late against what the intervals on both sides predict."""
    base = bridged(series, known)
    context = bridged(series, known | distrusted)
    sound = ~(known | distrusted)
    sound &= np.roll(sound, -1)
    first, second = _prediction_errors(base, context, sound)
    before, following, after = shifted(context, -1), shifted(base, 1), shifted(context, 2)
    early = _EARLY.at(step)
    least_error = step * np.where(cut_off, 1, _LEAST_ERROR)

    shift = (second - first) / 2
    shift_limit = _SHIFT.at(np.maximum(_usual(shift, sound), least_error))
    dropped = (before - base > early) & (following - base > early)
    # On the crest of a wide swing an early beat drops little, but its pause ends at once, unlike a vagal slowing.
    paused = (before - base > _LEAST_DROP) & (following - after > 2 * early)
    short_long = (dropped | paused) & (shift > shift_limit) & (-first > _LEAST_EARLY_SHARE * shift)
    long_short = (-shift > shift_limit) & (base - before > early) & (after - following > early)
    long_short &= np.minimum(first, -second) > -shift / 2

    # The second interval's error says how much of the first one's is a swing that both share.
    shared = ridge(second[sound, None], first[sound])
    dip = shared * second - first
    lone = (
        dropped
        & (dip > _DIP.at(np.maximum(_usual(dip, sound), least_error)))
        & (np.minimum(before, following) - base > dip / 2)
    )

    # A short interval belongs with the pause after it, unless the interval before it is the longer one.
    long_short &= ~(np.roll(short_long, -1) & (np.roll(shift, -1) > -shift))
    long_short &= ~(np.roll(short_long, 1) & (np.roll(shift, 1) > -shift))
    return lone | short_long | _with_next(long_short)


def _prediction_errors(series: Floats, context: Floats, sound: Flags) -> tuple[Floats, Floats]:
    """Of each interval and the next, by a regression on their surroundings that learns this person's breathing."""
    around = np.column_stack([shifted(context, by) for by in (*range(-_CONTEXT, 0), *range(2, _CONTEXT + 2))])
    centre = (around[:, _CONTEXT - 1] + around[:, _CONTEXT]) / 2
    around -= centre[:, None]
    pair = np.column_stack([series, shifted(series, 1)]) - centre[:, None]
    errors = pair - around @ ridge(around[sound], pair[sound])
    return errors[:, 0], errors[:, 1]


def _off_beside(series: Floats, flags: Flags, step: Floats) -> Flags:
    beside = np.roll(flags, 1) | np.roll(flags, -1)
    return beside & (np.abs(series - bridged(series, flags | beside)) > _BESIDE.at(step))


def _partial(series: Floats, far: Flags, step: Floats) -> Flags:
    """A device starts and stops between beats, so an end must lie near the intervals beside it or continue them."""
    found = np.zeros(len(series), dtype=bool)
    sound = bridged(series, far)
    for end, inner in ((0, sound[1:4]), (-1, sound[-2:-5:-1])):
        likely = np.append(inner, 2 * inner[0] - inner[1])
        found[end] = max(series[end] - likely.max(), likely.min() - series[end]) > _PARTIAL.at(step[end, None])[0]
    return found


def _with_next(flags: Flags) -> Flags:
    both = flags.copy()
    both[1:] |= flags[:-1]
    return both
