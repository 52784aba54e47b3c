"""Putting each fault's replacement into the series, on the recording's clock. The method and its limits are ours."""

from itertools import accumulate

import numpy as np

from screening.beats.cleaning.faults import Fault
from screening.beats.cleaning.sliding_statistics import ridge, shifted
from screening.beats.series import NormalIntervals
from screening.recording import Intervals
from screening.support.arrays import Flags, Floats, Integers

_AROUND_A_PAIR = (-3, -2, -1, 2, 3, 4)
_FEWEST_TO_LEARN_FROM = 60  # ten for each weight
_MOST_UNEVEN = 0.2  # of the pair's mean
_MOST_WIDENED = 1.6  # where the surroundings predict little, widening would only amplify noise


def splice(beats: Intervals, by_hand: Flags, faults: list[Fault]) -> tuple[NormalIntervals, Flags]:
    """The corrected series, and a mark in it for each beat that was added, removed or moved."""
    copies = np.ones(len(beats), dtype=np.intp)
    for fault in faults:
        copies[fault.start : fault.stop] = 0
        copies[fault.start] = len(fault.nn_ms)
    places, began_s = np.cumsum(copies) - copies, beats.start_s
    rr_ms, start_s, end_s = (np.repeat(values, copies) for values in (beats.rr_ms, began_s, beats.end_s))
    corrected = np.repeat(by_hand, copies)
    spans = [(int(places[fault.start]), fault) for fault in faults if fault.nn_ms]
    for first, fault in spans:
        rr_ms[first : first + len(fault.nn_ms)] = fault.nn_ms
        corrected[first : first + max(len(fault.nn_ms) - 1, 1)] = True
    pairs = np.array([first for first, fault in spans if len(fault.nn_ms) == 2], dtype=np.intp)
    _divide_pairs(rr_ms, pairs, corrected)
    for first, fault in spans:
        span = slice(first, first + len(fault.nn_ms))
        times = _beat_times(rr_ms[span].tolist(), float(began_s[fault.start]), float(beats.end_s[fault.stop - 1]))
        start_s[span], end_s[span] = times[:-1], times[1:]
    return NormalIntervals(rr_ms, end_s, np.zeros(len(rr_ms), dtype=bool), start_s), corrected


def _divide_pairs(rr_ms: Floats, pairs: Integers, corrected: Flags) -> None:
    """Divide each pair's time as this person's sound pairs do in like surroundings. An even split would raise b1."""
    sound = ~(corrected | np.roll(corrected, 1) | np.roll(corrected, -1))
    if len(pairs) == 0 or sound.sum() < _FEWEST_TO_LEARN_FROM:
        return
    mean = (rr_ms + shifted(rr_ms, 1)) / 2
    around = np.column_stack([shifted(rr_ms, by) / mean - 1 for by in _AROUND_A_PAIR])
    known, wanted = around[sound], (rr_ms / mean - 1)[sound]
    weights = ridge(known, wanted)
    # A regression's values vary less than real ones, which would smooth the series too.
    if spread := np.std(known @ weights):
        weights *= min(float(np.std(wanted) / spread), _MOST_WIDENED)
    uneven = np.clip(around[pairs] @ weights, -_MOST_UNEVEN, _MOST_UNEVEN)
    rr_ms[pairs], rr_ms[pairs + 1] = mean[pairs] * (1 + uneven), mean[pairs] * (1 - uneven)


def _beat_times(nn_ms: list[float], start_s: float, end_s: float) -> list[float]:
    seconds_per_ms = (end_s - start_s) / sum(nn_ms)
    return [*(start_s + seconds_per_ms * elapsed for elapsed in accumulate(nn_ms[:-1], initial=0.0)), end_s]
