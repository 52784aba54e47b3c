"""Placing intervals in time, and finding lost ones, when all that is known is when each packet arrived.

Packets carry no counter. A late packet and a lost one look alike at first, but after a delay the following packets
catch up and after a loss they do not. So a packet that is out of step is held until one or the other is plain.
"""

from collections import deque
from collections.abc import Sequence
from statistics import median
from typing import NamedTuple

import numpy as np

from screening.recording import Intervals

_USUAL_PERIOD_S = 1.0  # until the device has shown its own
_LEAST_TO_LEARN = 5
_REMEMBERED = 60
_SETTLE_S = 1.5
_JITTER_S = 0.1
_SHORTEST_BEAT_S = 0.3
_LATE_PERIODS = 0.7  # a radio link that saves power delivers up to half a second late, and stays so
_SHORTEST_GAP_S = 0.05
_USUAL_WITHIN = 0.4
_LONGEST_MS = 60_000  # beyond it lie the devices' fillers


class _Arrival(NamedTuple):
    time_s: float
    rr_ms: tuple[float, ...]

    @property
    def beats_s(self) -> float:
        return sum(self.rr_ms) / 1000


class IntervalChain:
    """Devices send either on a timer, with however many intervals have ended, or on each beat.

    Without `whole_packets`, what is added as one packet may be several that came together.
    """

    def __init__(self, *, whole_packets: bool = True) -> None:
        self._whole_packets = whole_packets
        self._steps: deque[tuple[float, float]] = deque(maxlen=_REMEMBERED)  # time since the last packet; beats in it
        self._lags: deque[float] = deque(maxlen=_REMEMBERED)  # from a packet's last beat to its arrival
        self._held: list[_Arrival] = []
        self._sends_empty = False
        self._last_arrival_s = self._trusted_arrival_s = self._end_s = -np.inf

    def cut(self) -> None:
        """What comes next does not continue what came before."""
        self._lags.clear()
        self._held.clear()

    def add(self, time_s: float, rr_ms: Sequence[float]) -> Intervals:
        """Take a packet, even an empty one, and give the intervals whose place is now certain."""
        if not all(0 < value < _LONGEST_MS for value in rr_ms):
            self.cut()
            return Intervals.of([])
        arrival = _Arrival(time_s, tuple(rr_ms))
        self._sends_empty |= not rr_ms
        if _JITTER_S < time_s - self._last_arrival_s < np.inf:  # packets that catch up say nothing of the pace
            self._steps.append((time_s - self._last_arrival_s, arrival.beats_s))
        self._last_arrival_s = time_s
        self._held.append(arrival)
        if self._lags and self._in_step():
            return self._release(self._end_s)
        if self._lags and time_s - self._held[0].time_s < _SETTLE_S:
            return Intervals.of([])
        return self._start_anew(arrival)

    def _start_anew(self, arrival: _Arrival) -> Intervals:
        """Packets that were held are dropped, because the loss may lie anywhere among them."""
        self.cut()
        # A timed packet's last beat fell somewhere in the last period. The earliest time keeps it out of a later stage.
        start_s = arrival.time_s - arrival.beats_s - (self._period_s() or 0.0)
        if not arrival.rr_ms or start_s < self._end_s + _SHORTEST_GAP_S:
            return Intervals.of([])
        self._held.append(arrival)
        return self._release(start_s)

    def _release(self, start_s: float) -> Intervals:
        rr_ms = [value for arrival in self._held for value in arrival.rr_ms]
        self._trusted_arrival_s, self._end_s = self._held[-1].time_s, start_s + sum(rr_ms) / 1000
        if self._held[-1].rr_ms:
            self._lags.append(self._trusted_arrival_s - self._end_s)
        self._held.clear()
        return Intervals.of(rr_ms, end_s=start_s + np.cumsum(rr_ms) / 1000)

    def _period_s(self) -> float | None:
        """None for a device that sends on each beat: its arrivals stay closer to the beats than to any timer."""
        if len(self._steps) < _LEAST_TO_LEARN:
            return _USUAL_PERIOD_S
        steps, beats = np.array(self._steps).T
        usual = np.abs(steps / np.sort(steps)[len(steps) // 2] - 1) < _USUAL_WITHIN
        steps, beats = steps[usual], beats[usual]
        off_timer, off_beats = np.cumsum(steps - steps.mean()).std(), np.cumsum(steps - beats).std()
        on_each_beat = off_beats <= off_timer and np.median(np.abs(steps - beats)) < _JITTER_S
        return None if on_each_beat and not self._sends_empty else float(steps.mean())

    def _in_step(self) -> bool:
        elapsed = self._held[-1].time_s - self._trusted_arrival_s
        rr_s = [value / 1000 for arrival in self._held for value in arrival.rr_ms]
        lag = self._held[-1].time_s - self._end_s - sum(rr_s)
        period = self._period_s()
        if period is None:
            return bool(abs(lag - median(self._lags)) < _SHORTEST_BEAT_S)
        behind = lag - min(self._lags)
        if self._held[-1].rr_ms and (behind > (1 + _LATE_PERIODS) * period or lag < median(self._lags) - 2 * period):
            return False  # the packets hold fewer beats than the time that has passed, or more
        if elapsed < (len(self._held) + _LATE_PERIODS) * period:
            return True
        if not self._whole_packets and elapsed - sum(rr_s) < _SHORTEST_BEAT_S:
            return True
        # Some devices skip a packet that would be empty. Then one interval longer than a period spans the silence.
        first_burst = (arrival for arrival in self._held if arrival.time_s - self._held[0].time_s < _JITTER_S)
        spanned = any(value / 1000 > period for arrival in first_burst for value in arrival.rr_ms)
        return not self._sends_empty and spanned and behind < period + _JITTER_S
