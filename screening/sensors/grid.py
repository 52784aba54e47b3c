"""Putting time-stamped samples on an even grid, and finding lost ones."""

from collections import deque
from statistics import median

import numpy as np

from screening.support.arrays import Floats

_SETTLE_S = 1.0
_REMEMBERED_S = 10.0
_LEAST_JUMP_S = 0.02
_LEAST_JUMP_SAMPLES = 1.5
_JITTERS = 6
_CHUNKS_REMEMBERED = 100


class SampleGrid:
    """Stamps are often arrival times, so samples are placed by their count. Only a lag that lasts means a loss."""

    def __init__(self, rate_hz: float) -> None:
        self._rate_hz = rate_hz
        self._lags: deque[tuple[float, float]] = deque()  # a stamp, and how far it was behind its place on the grid
        self._jitters: deque[float] = deque(maxlen=_CHUNKS_REMEMBERED)
        self._last_stamp: float | None = None
        self._stamps: Floats = np.empty(0)
        self._held: Floats = np.empty(0)
        self._next_s = -np.inf

    def cut(self) -> None:
        """What comes next does not continue what came before."""
        self._lags.clear()
        self._stamps = np.empty(0)

    def rewind(self) -> None:
        """Forget the grid altogether, with whatever drift it has gathered."""
        self.cut()
        self._next_s = -np.inf

    def add(self, stamps: Floats, samples: Floats) -> tuple[float, Floats]:
        """Take samples, a row each. Give those whose place is now certain, and the time of the first."""
        if self._last_stamp is not None:
            self._jitters.append(abs(stamps[-1] - self._last_stamp - len(stamps) / self._rate_hz))
        self._last_stamp = float(stamps[-1])
        self._held = np.concatenate([self._held, samples]) if len(self._stamps) else samples
        self._stamps = np.concatenate([self._stamps, stamps])
        lags = self._stamps - np.arange(len(self._stamps)) / self._rate_hz
        if not self._lags:
            return self._start_anew()
        on_time = np.flatnonzero(lags - self._next_s <= self._greatest_lag())
        if len(on_time):
            return self._release(int(on_time[-1]) + 1, lags)
        if self._stamps[-1] - self._stamps[0] >= _SETTLE_S:
            self.cut()  # the held samples go too, because the loss may lie anywhere among them
        return self._next_s, self._held[:0]

    def _start_anew(self) -> tuple[float, Floats]:
        """From the last sample alone, since a jump among the others would not show."""
        start_s = float(self._stamps[-1])
        if start_s < self._next_s + _SETTLE_S:
            self.cut()
            return start_s, self._held[:0]
        self._next_s, self._stamps, self._held = start_s, self._stamps[-1:], self._held[-1:]
        return self._release(1, self._stamps)

    def _greatest_lag(self) -> float:
        jump_s = max(_LEAST_JUMP_S, _LEAST_JUMP_SAMPLES / self._rate_hz, _JITTERS * median(self._jitters))
        return min(lag for _, lag in self._lags) + jump_s

    def _release(self, count: int, lags: Floats) -> tuple[float, Floats]:
        start_s, released, stamp = self._next_s, self._held[:count], float(self._stamps[count - 1])
        self._lags.append((stamp, float(lags[:count].min()) - start_s))
        while self._lags[0][0] < stamp - _REMEMBERED_S:
            self._lags.popleft()
        self._next_s += count / self._rate_hz
        self._stamps, self._held = self._stamps[count:], self._held[count:]
        return start_s, released
