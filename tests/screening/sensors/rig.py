"""A clock moved by hand, and a recorder driven by it, so that no test waits for a stage."""

import time

import numpy as np

from screening.formats import read_recording
from screening.recording import Intervals
from screening.sensors.plan import Plan
from screening.sensors.recorder import COUNTDOWN_S, Recorder
from screening.sensors.replay import Replay, Track


class HandClock:
    def __init__(self):
        self.time_s = 1000.0

    def __call__(self):
        return self.time_s


class Rig:
    def __init__(self, folder, sensor, clock, plan=None):
        self.folder, self.clock = folder, clock
        self.recorder = Recorder(folder, sensor, plan or Plan())

    @classmethod
    def replaying(cls, folder, tracks):
        """`tracks` are Tracks or series of intervals."""
        clock = HandClock()
        tracks = {part: track if isinstance(track, Track) else track_of(track) for part, track in tracks.items()}
        plan = Plan(source="replay", seconds=dict.fromkeys(tracks, 600))
        return cls(folder, Replay(tracks, name="replay", speed=1, clock=clock), clock, plan)

    def run(self, seconds, step_s=1.0):
        for _ in range(round(seconds / step_s)):
            self.clock.time_s += step_s
            self.recorder.tick()

    def begin(self, part, **options):
        self.run(12)
        self.recorder.start(part, **options)
        self.run(COUNTDOWN_S)
        assert self.recorder.status().phase == "recording"

    def run_out(self):
        while self.recorder.status().phase != "check":
            self.run(3.7, 3.7)

    def record(self, part, **options):
        self.begin(part, **options)
        self.run_out()
        return self.stored(part)

    def stored(self, part):
        return read_recording(self.folder.finished()[part].file)


def track_of(rr_ms):
    return Track((Intervals.of(rr_ms),), float(np.ceil(np.sum(rr_ms) / 1000)))


def numbered_beats(count, mean_ms=800):
    """All different and exact in 1/1024 s, so that a value tells which beat it is."""
    ticks = round(mean_ms * 1.024) - count // 2 + np.arange(count)
    return np.concatenate([ticks[::2], ticks[1::2][::-1]]) / 1.024


def false_joins(intervals, sent_ms):
    """How many intervals stand side by side although they were not neighbours."""
    places = np.array([np.abs(sent_ms - value).argmin() for value in intervals.rr_ms])
    return int(np.sum((np.diff(places) != 1) & ~intervals.after_gap[1:]))


def wait_for(condition, patience_s=90):
    deadline = time.monotonic() + patience_s
    while not (found := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.005)
    return found
