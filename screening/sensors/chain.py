"""Placing intervals in time, and finding lost ones, when all that is known is when each packet arrived.

Packets carry no counter, and a late one looks like the one after a loss. So a packet is held until it, or a later one,
shows that nothing is missing: the intervals add up to the time that passed (see `arrivals`), or, from a device that
sends on a timer, the packets do. If that does not happen, beats were lost.
"""

from collections import deque
from collections.abc import Sequence
from itertools import islice
from typing import NamedTuple

import numpy as np

from screening.formats.readers.live_recording import joined_intervals
from screening.recording import Intervals
from screening.sensors.arrivals import MILLISECONDS_FOR_TICKS, Arrival, clock_is_off_by
from screening.sensors.time_slices import Rescaling
from screening.support.arrays import Floats

_USUAL_PERIOD_S = 1.0  # until the device has shown its own
_REMEMBERED = 400  # packets
_DRIFT = 0.0005  # between the device's clock and the computer's
_CAUGHT_UP = 0.6  # of the least that a loss would add: a short beat, or a period
_COUNTED = 6  # the period is not known well enough to count packets further back, or ahead
# A connection interval close to the timer's period makes the delay creep over a whole interval, for about this long.
_PATIENCE_S = 120.0
_BEYOND_ANY_LINK_S = 2.5  # a connection interval of a second, a resend, and some more
_CATCHING_UP_S = 3.0  # a link that stalled delivers all that it owes within this
_JITTER_S = 0.15
_DOUBTFUL_S = 6.0
_SHORTEST_GAP_S = 0.05
_LONGEST_MS = 60_000  # beyond it lie the devices' fillers


class _PassedPacket(NamedTuple):
    """A packet that was passed on."""

    arrival: Arrival
    lag_s: float


class IntervalChain:
    """Devices send either on a timer, with however many intervals have ended, or on each beat.

    Without `whole_packets`, what is added as one packet may be several that came together.
    """

    def __init__(self, *, whole_packets: bool = True) -> None:
        self.scale = 1.0
        self._whole_packets = whole_packets
        self._timed = False
        self._most_held = 0  # of packets that then proved sound
        self._steps: deque[float] = deque(maxlen=_REMEMBERED // 4)
        self._run: deque[_PassedPacket] = deque(maxlen=_REMEMBERED)
        self._lags = np.zeros(1)  # of the run, sorted
        self._held: list[Arrival] = []
        self._start_s = self._end_s = -np.inf

    def add(self, time_s: float, rr_ms: Sequence[float]) -> Intervals:
        """Take a packet, even an empty one, and give the intervals whose place is now certain."""
        if not all(0 < value < _LONGEST_MS for value in rr_ms):
            return self.cut()
        self._timed |= len(rr_ms) != 1
        return joined_intervals(self._take([Arrival(time_s, tuple(rr_ms)).scaled(self.scale)]))

    def cut(self) -> Intervals:
        """What comes next does not continue what came before. Held packets are judged as they stand."""
        placed = []
        while self._held:
            if self._as_late_as_usual():
                placed.append(self._release())
            else:
                placed += self._take(self._break_off())
        self._end_run()
        return joined_intervals(placed)

    def held(self) -> Intervals:
        """For a live chart: the intervals that are waiting, as if nothing were lost."""
        rr_ms = [value for arrival in self._held for value in arrival.rr_ms]
        if not rr_ms:
            return Intervals.of([])
        late_s = max(0.0, self._held_lags()[-_COUNTED:].min() - self._floor_s() - _BEYOND_ANY_LINK_S)
        return Intervals.of(rr_ms, end_s=self._end_s + late_s + np.cumsum(rr_ms) / 1000)

    def correct_scale(self) -> Rescaling | None:
        """For values read as 1/1024 s: if it has just become plain that they are milliseconds, or after all not."""
        factor = MILLISECONDS_FOR_TICKS if self.scale == 1 else 1 / MILLISECONDS_FOR_TICKS
        run = [*(sound.arrival for sound in self._run), *self._held]
        if not (self._run and clock_is_off_by(factor, run, timed=self._timed)):
            return None
        self.scale = MILLISECONDS_FOR_TICKS if factor > 1 else 1.0
        self._held = [arrival.scaled(factor) for arrival in self._held]
        for place, (arrival, lag_s) in enumerate(list(self._run)):
            grown_s = (factor - 1) * (arrival.time_s - lag_s - self._start_s)
            self._run[place] = _PassedPacket(arrival.scaled(factor), lag_s - grown_s)
        self._end_s += (factor - 1) * (self._end_s - self._start_s)
        self._sort_lags()
        return Rescaling(factor, self._start_s)

    def _take(self, arrivals: list[Arrival]) -> list[Intervals]:
        placed, waiting = [], deque(arrivals)
        while waiting:
            arrival = waiting.popleft()
            if not self._run:
                placed.append(self._start_anew(arrival))
                continue
            self._held.append(arrival)
            lags, floor_s = self._held_lags(), self._floor_s()
            if lags[-1] < self._lags[len(self._lags) // 2] - _BEYOND_ANY_LINK_S:  # more beats than time
                self._held.clear()
                self._end_run()
            elif self._beats_add_up(lags[-1] - floor_s) or self._packets_add_up(lags[-1] - floor_s):
                placed.append(self._release())
            else:
                hopeless = self._first_hopeless()
                patience_s = _PATIENCE_S if hopeless is None else _CATCHING_UP_S
                if arrival.time_s - self._held[hopeless or 0].time_s > patience_s:
                    waiting.extendleft(reversed(self._break_off()))
        return placed

    def _beats_add_up(self, late_s: float) -> bool:
        """A timer's phase can stay high for long, and then the floor that was seen is too high by the rest of it."""
        unseen_s = max(0.0, self._phase_s() - (self._high_s() - self._floor_s()))
        return bool(self._held[-1].rr_ms) and late_s + unseen_s < _CAUGHT_UP * self._short_beat_s()

    def _packets_add_up(self, late_s: float) -> bool:
        if not (self._timed and self._whole_packets) or len(self._held) > _COUNTED:
            return False
        period_s = self._period_s()
        if self._held[-1].rr_ms and late_s > (1 + _CAUGHT_UP) * period_s:  # the device itself has left beats out
            return False
        before = [sound.arrival.time_s for sound in islice(reversed(self._run), _COUNTED)]
        due_s = min(time_s + period_s * (back + len(self._held)) for back, time_s in enumerate(before))
        return self._held[-1].time_s - due_s < _CAUGHT_UP * period_s

    def _break_off(self) -> list[Arrival]:
        """End the run, and give the held packets that lie after the loss. It may be anywhere among the first ones."""
        soon = sum(arrival.time_s < self._held[0].time_s + _DOUBTFUL_S for arrival in self._held)
        hopeless = self._first_hopeless()
        rest, self._held = self._held[soon if hopeless is None else min(hopeless, soon) :], []
        self._end_run()
        return rest

    def _first_hopeless(self) -> int | None:
        """The held packet from which on all are later than any link makes them."""
        lowest_to_come = np.minimum.accumulate(self._held_lags()[::-1])[::-1]
        hopeless = lowest_to_come - self._floor_s() > self._phase_s() + _BEYOND_ANY_LINK_S
        return int(np.argmax(hopeless)) if hopeless[-1] else None

    def _as_late_as_usual(self) -> bool:
        """With no later packets to go by: whether the held ones are no later, and no more, than usual on this link."""
        if len(self._held) > 2 * max(self._most_held, _COUNTED // 2):
            return False
        with_beats = self._held_lags()[[bool(arrival.rr_ms) for arrival in self._held]][-_COUNTED:]
        usual_s = max(self._high_s(), self._floor_s() + self._phase_s())
        return not len(with_beats) or bool(with_beats.min() < usual_s + _JITTER_S)

    def _end_run(self) -> None:
        self._run.clear()
        self._lags = np.zeros(1)

    def _start_anew(self, arrival: Arrival) -> Intervals:
        # A timed packet's last beat fell somewhere in the last period. The earliest time keeps it out of a later stage.
        start_s = arrival.time_s - arrival.beats_s - (self._phase_s() if self._steps else _USUAL_PERIOD_S)
        if not arrival.rr_ms or start_s < self._end_s + _SHORTEST_GAP_S:
            return Intervals.of([])
        self._start_s = self._end_s = start_s
        self._held = [arrival]
        return self._release()

    def _release(self) -> Intervals:
        self._most_held = max(self._most_held, len(self._held))
        for arrival, lag_s in zip(self._held, self._held_lags().tolist(), strict=True):
            if self._run:
                self._steps.append(arrival.time_s - self._run[-1].arrival.time_s)
            self._run.append(_PassedPacket(arrival, lag_s))
        rr_ms = [value for arrival in self._held for value in arrival.rr_ms]
        start_s, self._end_s, self._held = self._end_s, self._end_s + sum(rr_ms) / 1000, []
        self._sort_lags()
        return Intervals.of(rr_ms, end_s=start_s + np.cumsum(rr_ms) / 1000)

    def _held_lags(self) -> Floats:
        times, beats = np.array([(arrival.time_s, arrival.beats_s) for arrival in self._held]).T
        return times - self._end_s - np.cumsum(beats)

    def _sort_lags(self) -> None:
        """Those of the packets with beats, each raised by what the clocks may have drifted apart since."""
        now_s = self._run[-1].arrival.time_s
        self._lags = np.sort(
            [lag_s + _DRIFT * (now_s - time_s) for (time_s, rr_ms), lag_s in self._run if rr_ms] or [0]
        )

    def _floor_s(self) -> float:
        return float(self._lags[0])

    def _high_s(self) -> float:
        """The highest usual lag, resent packets aside."""
        return float(self._lags[int(0.93 * len(self._lags))])

    def _period_s(self) -> float:
        return sum(self._steps) / len(self._steps) if len(self._steps) >= _COUNTED else _USUAL_PERIOD_S

    def _phase_s(self) -> float:
        """How long a beat may wait in the device."""
        return min(self._period_s(), _USUAL_PERIOD_S, 1.1 * self._short_beat_s()) if self._timed else 0.0

    def _short_beat_s(self) -> float:
        recent = [value for sound in islice(reversed(self._run), 30) for value in sound.arrival.rr_ms]
        return sorted(recent)[len(recent) // 4] / 1000 if recent else _USUAL_PERIOD_S
