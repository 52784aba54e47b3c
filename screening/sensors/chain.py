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
_SHORTEST_GAP_S = 0.05


class _Arrival(NamedTuple):
    time_s: float
    rr_ms: tuple[float, ...]

    @property
    def beats_s(self) -> float:
        return sum(self.rr_ms) / 1000


class IntervalChain:
    """Devices send either on a timer, with however many intervals have ended, or on each beat."""

    def __init__(self) -> None:
        self._steps: deque[tuple[float, float]] = deque(maxlen=_REMEMBERED)  # time since the last packet; beats in it
        self._lags: deque[float] = deque(maxlen=_REMEMBERED)  # from a packet's last beat to its arrival
        self._held: list[_Arrival] = []
        self._last_arrival_s = self._trusted_arrival_s = self._end_s = -np.inf

    def cut(self) -> None:
        """What comes next does not continue what came before."""
        self._lags.clear()
        self._held.clear()

    def add(self, time_s: float, rr_ms: Sequence[float]) -> Intervals:
        """Take a packet, even an empty one, and give the intervals whose place is now certain."""
        arrival = _Arrival(time_s, tuple(rr_ms))
        if np.isfinite(self._last_arrival_s):
            self._steps.append((time_s - self._last_arrival_s, arrival.beats_s))
        self._last_arrival_s = time_s
        if not all(0 < value < np.inf for value in rr_ms):
            self.cut()
            return Intervals.of([])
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
        """None for a device that sends on each beat."""
        if len(self._steps) < _LEAST_TO_LEARN:
            return _USUAL_PERIOD_S
        period = median(step for step, _ in self._steps)
        off_timer = median(abs(step - period) for step, _ in self._steps)
        off_beat = median(abs(step - beats) for step, beats in self._steps)
        return None if off_beat <= off_timer and off_beat < _JITTER_S else period

    def _in_step(self) -> bool:
        elapsed = self._held[-1].time_s - self._trusted_arrival_s
        rr_s = [value / 1000 for arrival in self._held for value in arrival.rr_ms]
        lag = self._held[-1].time_s - self._end_s - sum(rr_s)
        period = self._period_s()
        if period is None:
            return bool(abs(lag - median(self._lags)) < _SHORTEST_BEAT_S)
        behind = lag - min(self._lags)
        if self._held[-1].rr_ms and (behind > period + _SHORTEST_BEAT_S or lag < median(self._lags) - 2 * period):
            return False  # the packets hold fewer beats than the time that has passed, or more
        if elapsed < (len(self._held) + 0.5) * period:
            return True
        # Some devices skip a packet that would be empty. Then one long interval spans the silence.
        skips_empty = all(beats for _, beats in self._steps)
        silence = self._held[0].time_s - self._trusted_arrival_s - period
        return skips_empty and rr_s[0] > silence - _JITTER_S and behind < period + _JITTER_S
