"""The last minutes of a sensor's data, and what staff need to know of them."""

from collections import deque
from dataclasses import dataclass
from typing import Literal

import numpy as np

from norms.messages import Message, UserError, say
from screening.assess import evidence
from screening.beats.cleaning import clean_beats
from screening.beats.finding import find_beats
from screening.beats.plausibility import implausibility
from screening.beats.series import CleanedBeats
from screening.formats.readers.live_recording import Piece, end_of, is_heart, joined
from screening.recording import Intervals, Signal, Source
from screening.results import Tachogram
from screening.sensors.sensor import Sensor
from screening.sensors.time_slices import between, is_empty

SHOWN_S = 120
SILENCE_S = 3.0  # a slow heart on a once-a-second strap is heard within this
CHECK_S = 10
PACER_HZ = 0.1
_PACER_RATE_HZ = 10
_JUDGED_S = 30
_EDGES_S = 2.0  # the beats cut by the two ends of the judged stretch
_MOST_LOST = 0.1
_BEATS_FOR_RATE = 8

Level = Literal["none", "waiting", "poor", "good"]


@dataclass(frozen=True)
class Recent:
    """A snapshot, which can be judged while the recording goes on."""

    pieces: tuple[Piece, ...]
    now_s: float
    silent_s: float
    trouble: Message | None

    @property
    def flowing(self) -> bool:
        return any(map(is_heart, self.pieces)) and self.silent_s <= SILENCE_S and self.trouble is None


@dataclass(frozen=True)
class Live:
    level: Level
    verdict: Message
    tachogram: Tachogram
    heart_rate: float | None
    r_xy: float | None
    against_pacer: bool  # there is no breathing sensor


class Monitor:
    def __init__(self) -> None:
        self._pieces: deque[Piece] = deque()
        self.clear()

    def clear(self) -> None:
        self._pieces.clear()
        self._held: list[Piece] = []
        self._now_s = self.reached_s = 0.0
        self._heard_s = SILENCE_S  # the first whole interval after a restart takes longer to come

    def forget_beats(self) -> None:
        self._pieces.clear()

    def add(self, pieces: list[Piece], held: list[Piece], now_s: float) -> None:
        if held and [*map(end_of, held)] != [*map(end_of, self._held)]:
            self._heard_s = now_s
        self._now_s, self._held = now_s, held
        self._pieces.extend(pieces)
        for piece in filter(is_heart, pieces):
            self._heard_s, self.reached_s = now_s, end_of(piece)
        while self._pieces and end_of(self._pieces[0]) < now_s - SHOWN_S:
            self._pieces.popleft()

    def recent(self, sensor: Sensor) -> Recent:
        return Recent((*self._pieces, *self._held), self._now_s, self._now_s - self._heard_s, sensor.trouble)


def judge(recent: Recent, *, paced_breathing: bool = False) -> Live:
    """With the same detector and correction as the result, so that a good signal here is a good one there."""
    shown = (between(piece, recent.now_s - SHOWN_S, None) for piece in recent.pieces)
    pieces = [piece for piece in shown if not is_empty(piece)]
    recording = joined(pieces, Source(file="", format=""))
    try:
        intervals = find_beats(recording).intervals or Intervals.of([])
    except UserError:  # too short so far, or only noise: the verdict says which
        intervals = Intervals.of([])
    beats = clean_beats(intervals)
    level, verdict = _verdict(recent, list(filter(is_heart, pieces)), beats)
    latest = beats.nn.between(recent.now_s - CHECK_S, None).rr_ms[-_BEATS_FOR_RATE:]
    heart_rate = 60_000 / float(latest.mean()) if recent.flowing and len(latest) else None
    r_xy = _r_xy(intervals, recording.respiration, recent.now_s) if paced_breathing and recent.flowing else None
    return Live(level, verdict, evidence.tachogram(beats), heart_rate, r_xy, recording.respiration is None)


def breathing_in(time_s: float) -> bool:
    """The pacer starts with the stage, on a breath in."""
    return time_s * PACER_HZ % 1 < 0.5


def _verdict(recent: Recent, heart: list[Piece], beats: CleanedBeats) -> tuple[Level, Message]:
    if recent.trouble:
        return "none", recent.trouble
    if recent.silent_s > SILENCE_S:
        return "none", say("record.silent", seconds=round(recent.silent_s))
    first = heart[0] if heart else None
    first_s = recent.now_s if first is None else float(np.min(first.start_s))
    to_s = end_of(heart[-1]) if heart else first_s
    from_s = max(first_s, to_s - _JUDGED_S)
    if to_s - from_s < CHECK_S:
        return "waiting", say("record.checking")
    sound_s = beats.original[beats.labels == "normal"].between(from_s, None).rr_ms.sum() / 1000
    if to_s - from_s - sound_s > _EDGES_S + _MOST_LOST * (to_s - from_s) or implausibility(beats):
        return "poor", say("record.poor")
    return "good", say("record.good")


def _r_xy(intervals: Intervals, respiration: Signal | None, now_s: float) -> float | None:
    from screening.coupling.synchrony import live_r_xy

    if respiration is None:
        times = np.arange(max(0.0, now_s - SHOWN_S), now_s + 1, 1 / _PACER_RATE_HZ)
        respiration = Signal("pacer", "resp", -np.cos(2 * np.pi * PACER_HZ * times), _PACER_RATE_HZ, float(times[0]))
    return live_r_xy(intervals, respiration)
