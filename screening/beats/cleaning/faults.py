"""The likeliest explanation of each cluster of suspect intervals, and the intervals that should stand in its place.

The kinds of fault are those of Lipponen and Tarvainen 2019 (see suspects.py). Explaining a whole cluster is ours,
and so are the costs and limits, set by trial on the recordings of docs/validation.md.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from screening.beats.cleaning.episodes import Episodes
from screening.beats.cleaning.sliding_statistics import shifted
from screening.beats.cleaning.suspects import FEWEST_INTERVALS, find_suspects
from screening.beats.series import Label
from screening.recording import Intervals
from screening.support.arrays import Flags, Floats, true_runs

MOST_MISSED_IN_A_ROW = 4  # beyond that, the number of beats is a guess
MOST_EXTRA_IN_A_ROW = 3
MOST_FAULTS_IN_A_ROW = 4  # more are a burst, where a correction would be invention

# How unlikely each hypothesis is, as a negative log-probability; its misfit is added to that.
_COMMON = 3.0
_NO_PAUSE = 4.5
_SHORT_PAUSE = 6.0
_ONLY_THE_PAUSE = 6.0  # the early beat itself hides in a swing
_RARE = 9.0
_UNEXPLAINED = 12.0

_LEAST_SPREAD = 0.025  # even a steady heart varies by this much around a fault
_FITS_WITHIN = 3.0  # spreads
_MERGED_WITHIN = (0.22, 0.28)  # least and most, as a logarithm; a longer sum hides a real beat
_MERGED_WITH_A_FRAGMENT = 0.4  # where a piece is too short to end in a real beat
_HIGHEST_MERGE = 1.2  # of the longer neighbour, where each piece is late enough to be a real beat
_EARLIEST = 0.3  # of the expected interval: the heart is refractory before that
_USUALLY_AFTER = 0.5  # of the expected interval: a real beat seldom comes sooner
_HIDDEN_EARLY = 0.9  # of the interval before; with a smaller drop, a long interval is a missed beat and no pause
_LEAST_PATTERN_RISE = 1.15  # from an early beat to its pause
_LONGEST_PAUSE = 1.75  # of the expected interval; a longer one hides a beat
# A run: shares of the interval before it; longest over shortest; beats.
_QUICK, _EVEN_WITHIN, _SHORTEST_QUICK_RUN = (0.4, 0.85), 1.25, 3
_RANGE_QUANTILES, _RANGE_MARGIN = (0.05, 0.95), 1.2


@dataclass(frozen=True)
class Fault:
    """The intervals from `start` up to `stop`, and what replaces them: nothing, where they are left out."""

    label: Label
    start: int
    stop: int
    nn_ms: tuple[float, ...] = ()
    count: int = 1


@dataclass(frozen=True)
class _Cluster:
    """Suspect intervals with a sound neighbour on each side, which may turn out to be part of the fault."""

    rr: list[float]
    before: list[float]  # the nearest sound interval on each side
    after: list[float]
    suspect: list[bool]
    spread: float

    def expected(self, place: int, taken: int = 1) -> float:
        return (self.before[place] + self.after[place + taken - 1]) / 2

    def misfit(self, value: float, expected: float) -> float:
        """Student's t with five degrees of freedom, since a sinus rhythm has heavy tails."""
        return 3 * math.log1p((math.log(value / expected) / self.spread) ** 2 / 5)


# Its cost, its label, the intervals that it takes and the intervals that it gives.
_Hypothesis = tuple[float, Label, int, int]


def find_faults(intervals: Intervals, locked: Flags, episodes: Episodes) -> list[Fault]:
    """In order, for intervals that are all positive. No fault spans a gap or touches a locked interval.

    Where ectopic beats come in a fixed pattern, or the rhythm is left out, there is no sinus rhythm to compare with.
    """
    rr, patterned, left_out = intervals.rr_ms, episodes.patterned, episodes.left_out
    own_rhythm = ~(left_out | episodes.rate_jump)
    if own_rhythm.sum() < FEWEST_INTERVALS:
        return []
    suspects = find_suspects(intervals, own_rhythm)
    faults = [Fault("gap", start, stop) for start, stop in _runs(left_out & ~locked)]
    faults += _pattern_faults(intervals, patterned & ~left_out & ~locked)
    barred = locked | left_out
    for fault in faults:
        barred[fault.start : fault.stop] = True
    partial = suspects.partial & ~barred
    flags = suspects.flags & ~barred & ~partial & ~patterned
    if episodes.sinus_arrhythmia:
        flags &= _out_of_range(rr)
    before, after = _sound_neighbours(rr, suspects.distrusted)
    faults += [Fault("partial", place, place + 1) for place in np.flatnonzero(partial).tolist()]
    for start, stop in _clusters(flags, barred | partial, intervals.after_gap):
        span = slice(start, stop)
        spread = max(float(suspects.step[start]), _LEAST_SPREAD)
        cluster = _Cluster(rr[span].tolist(), before[span].tolist(), after[span].tolist(), flags[span].tolist(), spread)
        found = [fault for row in _in_rows(_explain(cluster)) for fault in _without_burst(row, cluster)]
        faults += [Fault(f.label, f.start + start, f.stop + start, f.nn_ms, f.count) for f in found]
    return sorted(faults, key=lambda fault: fault.start)


def _out_of_range(rr: Floats) -> Flags:
    """In the widest sinus arrhythmia any step is natural, so only an interval outside its range can be a fault."""
    shortest, longest = np.quantile(rr, _RANGE_QUANTILES)
    beyond: Flags = (rr < shortest / _RANGE_MARGIN) | (rr > longest * _RANGE_MARGIN)
    return beyond


def _runs(flags: Flags) -> Iterator[tuple[int, int]]:
    starts, stops = true_runs(flags)
    return zip(starts.tolist(), stops.tolist(), strict=True)


def _pattern_faults(intervals: Intervals, inside: Flags) -> list[Fault]:
    """Each dip with the pause after it."""
    rr = intervals.rr_ms
    dips = (rr <= shifted(rr, -1)) & (_LEAST_PATTERN_RISE * rr < shifted(rr, 1))
    starts = np.flatnonzero(dips[:-1] & inside[:-1] & inside[1:] & ~intervals.after_gap[1:])
    means = (rr[starts] + rr[starts + 1]) / 2
    return [
        Fault("premature", at, at + 2, (mean, mean)) for at, mean in zip(starts.tolist(), means.tolist(), strict=True)
    ]


def _sound_neighbours(rr: Floats, suspect: Flags) -> tuple[Floats, Floats]:
    sound = np.flatnonzero(~suspect)
    if len(sound) == 0:
        return rr, rr
    places = np.arange(len(rr))
    earlier, later = np.searchsorted(sound, places) - 1, np.searchsorted(sound, places, side="right")
    return rr[sound].take(earlier, mode="clip"), rr[sound].take(later, mode="clip")


def _clusters(flags: Flags, barred: Flags, after_gap: Flags) -> Iterator[tuple[int, int]]:
    near = flags.copy()
    near[1:] |= flags[:-1] & ~after_gap[1:]
    near[:-1] |= flags[1:] & ~after_gap[1:]
    for start, stop in _runs(near & ~barred):
        cuts = (start + 1 + np.flatnonzero(after_gap[start + 1 : stop])).tolist()
        yield from zip([start, *cuts], [*cuts, stop], strict=True)


def _explain(cluster: _Cluster) -> list[Fault]:
    """The cheapest chain of hypotheses that covers the cluster, by dynamic programming from its end."""
    size = len(cluster.rr)
    costs = [0.0] * (size + 1)
    best: dict[int, _Hypothesis] = {}
    for place in reversed(range(size)):
        costs[place], best[place] = min((a[0] + costs[place + a[2]], a) for a in _hypotheses(cluster, place))
    faults, place = [], 0
    while place < size:
        _, label, taken, given = best[place]
        if label != "normal":
            nn_ms = _replacement(cluster, place, taken, given)
            faults.append(Fault(label, place, place + taken, nn_ms, max(abs(given - taken), 1) if given else 1))
        place += taken
    return faults


def _hypotheses(cluster: _Cluster, place: int) -> Iterator[_Hypothesis]:
    value, expected = cluster.rr[place], cluster.expected(place)
    if not cluster.suspect[place]:
        yield cluster.misfit(value, expected), "normal", 1, 1
    else:
        yield _UNEXPLAINED, "gap", 1, 0
        beats = round(value / expected)
        if 2 <= beats <= MOST_MISSED_IN_A_ROW + 1:
            yield _COMMON + cluster.misfit(value / beats, expected), "missed", 1, beats
        if _EARLIEST * expected < value < expected:
            yield _NO_PAUSE + _too_early(value / expected), "premature", 1, 1
        elif expected <= value < _LONGEST_PAUSE * expected:
            yield _RARE, "misplaced", 1, 1
    total, longest = value, min(max(_FITS_WITHIN * cluster.spread, _MERGED_WITHIN[0]), _MERGED_WITHIN[1])
    for taken in range(2, min(MOST_EXTRA_IN_A_ROW + 1, len(cluster.rr) - place) + 1):
        total += cluster.rr[place + taken - 1]
        expected = cluster.expected(place, taken)
        shortest = min(cluster.rr[place : place + taken]) / expected
        spike = total > _HIGHEST_MERGE * max(cluster.before[place], cluster.after[place + taken - 1])
        limit = _MERGED_WITH_A_FRAGMENT if shortest < _EARLIEST else longest
        if math.log(total / expected) > limit or (shortest > _USUALLY_AFTER and spike):
            break
        if any(cluster.suspect[place : place + taken]):
            yield _COMMON * (taken - 1) + cluster.misfit(total, expected), "extra", taken, 1
    if place + 1 < len(cluster.rr):
        yield from _hypotheses_of_a_pair(cluster, place)


def _hypotheses_of_a_pair(cluster: _Cluster, place: int) -> Iterator[_Hypothesis]:
    first, second = cluster.rr[place : place + 2]
    expected = cluster.expected(place, 2)
    mean = (first + second) / 2
    early = cluster.suspect[place] or (cluster.suspect[place + 1] and first < _HIDDEN_EARLY * cluster.before[place])
    misfit = cluster.misfit(mean, expected) + _too_early(min(first, second) / expected)
    if early and first < expected < second:
        label: Label = "premature" if first > _EARLIEST * expected else "misplaced"
        yield (_COMMON if cluster.suspect[place] else _ONLY_THE_PAUSE) + misfit, label, 2, 2
        if cluster.suspect[place] and mean < expected:
            yield _SHORT_PAUSE + _too_early(first / expected), "premature", 2, 2
    elif cluster.suspect[place + 1] and second < expected < first:
        yield _NO_PAUSE + misfit, "misplaced", 2, 2
    if cluster.suspect[place] and cluster.suspect[place + 1] and round(2 * mean / expected) == 3:
        yield _RARE + cluster.misfit(2 * mean / 3, expected), "missed", 2, 3


def _too_early(share: float) -> float:
    """The earlier a beat comes, the likelier it is a false one."""
    return _RARE * max(_USUALLY_AFTER - share, 0) / (_USUALLY_AFTER - _EARLIEST)


def _replacement(cluster: _Cluster, place: int, taken: int, given: int) -> tuple[float, ...]:
    """A line between the neighbours, scaled to the time that it replaces unless the rhythm itself was reset."""
    if given == 0:
        return ()
    before, after = cluster.before[place], cluster.after[place + taken - 1]
    line = [before + (after - before) * (beat + 1) / (given + 1) for beat in range(given)]
    stretch = sum(cluster.rr[place : place + taken]) / sum(line)
    reset = taken == given and (taken == 1 or math.log(stretch) < -_FITS_WITHIN * cluster.spread)
    return tuple(line) if reset else tuple(value * stretch for value in line)


def _in_rows(faults: list[Fault]) -> list[list[Fault]]:
    """Grouped so that no sound interval lies within a group."""
    rows: list[list[Fault]] = []
    for fault in faults:
        if not rows or rows[-1][-1].stop < fault.start:
            rows.append([])
        rows[-1].append(fault)
    return rows


def _without_burst(faults: list[Fault], cluster: _Cluster) -> list[Fault]:
    start, stop = faults[0].start, faults[-1].stop
    if any(fault.label != "premature" for fault in faults) and (beats := _quick_run(cluster, start, stop)):
        return [Fault("premature", start, stop, count=beats)]
    if len(faults) <= MOST_FAULTS_IN_A_ROW and all(fault.nn_ms for fault in faults):
        return faults
    if all(fault.label == "premature" for fault in faults):
        return [replace(fault, nn_ms=()) for fault in faults]  # left out, but still counted as ectopic
    return [Fault("gap", start, stop)]


def _quick_run(cluster: _Cluster, start: int, stop: int) -> int:
    """How many beats a run of even, short intervals has, or 0. False beats would cut the intervals unevenly."""
    paused = cluster.rr[stop - 1] > _QUICK[1] * cluster.before[start]
    run = [value / cluster.before[start] for value in cluster.rr[start : stop - paused]]
    even = len(run) >= _SHORTEST_QUICK_RUN and max(run) < _EVEN_WITHIN * min(run)
    return len(run) if even and _QUICK[0] < min(run) and max(run) <= _QUICK[1] else 0
