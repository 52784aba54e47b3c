"""Tests against real LSL outlets. They search by multicast, so test_lsl.py runs them in a network of their own."""

import socket
import threading
import time
from contextlib import closing, contextmanager

import numpy as np
import pytest

from norms.messages import UserError
from screening.assess.loading import load_recording
from screening.formats.readers.live_recording import joined
from screening.recording import Source
from screening.sensors import lsl_streams, plan, recorder
from screening.sensors.lsl import Amplifier
from screening.sensors.plan import Plan, find_devices
from screening.sensors.session import connected
from screening.simulation.signals import simulate_ecg
from tests.screening.sensors.rig import false_joins, numbered_beats, wait_for

assert [name for _, name in socket.if_nameindex()] == ["lo"], "LSL must not reach a real network"

RATE_HZ = 250
BEATS = numbered_beats(400, 600)


def outlet(name, kind, rate_hz, channels=(), *, source="one", values="double64"):
    pylsl = lsl_streams.library()
    info = pylsl.StreamInfo(name, kind, len(channels) or 1, rate_hz, values, source)
    described = info.desc().append_child("channels")
    for label, unit in channels:
        described.append_child("channel").append_child_value("label", label).append_child_value("unit", unit)
    return pylsl.StreamOutlet(info)


@contextmanager
def sending(make_outlet, times_s, rows):
    """Each row is pushed when its time comes, counted from now. The outlet ends with the block."""
    clock, ending = lsl_streams.library().local_clock, threading.Event()
    stamps, ready = clock() + np.asarray(times_s), threading.Event()

    def push():
        out, sent = make_outlet(), 0
        ready.set()
        while not ending.wait(0.02):
            due = np.searchsorted(stamps, clock())
            for place in range(sent, due):
                out.push_sample(rows[place], stamps[place])
            sent = due

    thread = threading.Thread(target=push)
    thread.start()
    ready.wait()
    try:
        yield
    finally:
        ending.set()
        thread.join()


def gather(sensor, pieces, enough):
    def polled():
        pieces.extend(sensor.poll())
        time.sleep(0.05)
        return enough()

    wait_for(polled)


def test_a_search_offers_heart_and_breathing_channels_and_nothing_else(monkeypatch):
    with pytest.raises(UserError, match="no_streams"):
        find_devices("lsl")
    outlets = [
        outlet("Усилитель", "EEG", 500, [("EEG Fz", "uV"), ("AUX", "uV"), ("ECG", "mV"), ("Resp", "")]),
        outlet("Keys", "Markers", 0, values="string"),
        outlet("Smoothed", "RR", 4),
        outlet("Slow", "ECG", 50),
        outlet("Finger", "PPG", 100, source="left"),
        outlet("Finger", "PPG", 100, source="right"),
    ]
    # On a busy machine one search can miss an outlet, so the rest looks at a search that heard all four usable ones.
    searches = iter(lsl_streams.list_channels, None)
    channels = wait_for(lambda: (heard := next(searches)) and len({c.stream for c in heard}) >= 4 and heard)
    monkeypatch.setattr(lsl_streams, "list_channels", lambda: channels)
    found = [(device.name.rpartition(" (")[0], device.breathing) for device in find_devices("lsl")]
    amplifier = [("Усилитель: ECG", False), ("Усилитель: Resp", True), ("Усилитель: AUX", False)]
    assert sorted(found[:2]) == [("Slow", False), amplifier[0]]
    assert found[2:] == [("Finger", False), ("Finger", False), *amplifier[1:]]
    with pytest.raises(UserError, match="slow_stream"):
        Amplifier("Slow")
    assert lsl_streams.choose_heart(channels, "усилитель").label == "ECG"
    assert lsl_streams.choose_heart(channels, "Усилитель/2").label == "AUX"
    assert lsl_streams.choose_heart(channels, f"Finger@{socket.gethostname()}:left").role == "ppg"
    for typed, key in (("Finger", "several_streams"), ("Smoothed", "no_such_channel")):
        with pytest.raises(UserError, match=key):
            lsl_streams.choose_heart(channels, typed)
    outlets.clear()


def test_a_stage_of_ecg_and_respiration_is_recorded_and_its_beats_are_found(folder, monkeypatch):
    monkeypatch.setattr(recorder, "COUNTDOWN_S", 0.2)
    monkeypatch.setattr(plan, "SHORTEST_S", 1)
    ecg = simulate_ecg(np.cumsum(BEATS) / 1000, rate_hz=RATE_HZ).samples
    counter = np.arange(len(ecg))
    chosen = Plan(source="lsl", address="Amp", breathing="Resp", seconds={"pre": 7})
    rows = np.column_stack([counter, ecg]).tolist()
    with (
        sending(lambda: outlet("Amp", "ExG", RATE_HZ, [("Resp", ""), ("ECG", "mV")]), counter / RATE_HZ, rows),
        connected(folder, chosen, {}) as live,
    ):
        wait_for(lambda: live.status().recent.flowing)
        checked = max(piece.samples[-1] for piece in live.status().recent.pieces if piece.kind == "resp")
        live.start("pre")
        wait_for(lambda: live.status().part is None)
    stored = load_recording(folder.finished()["pre"].file)
    numbers = stored.respiration.samples
    assert numbers[0] >= checked + 0.2 * RATE_HZ
    assert np.all(np.diff(numbers) == 1)
    assert stored.respiration.end_s == pytest.approx(7, abs=0.01)
    np.testing.assert_array_equal(stored.leads[0].samples, ecg[numbers.astype(int)])
    assert len(stored.intervals) >= 7
    assert np.abs(stored.intervals.rr_ms[:, None] - BEATS).min(axis=1).max() < 2
    assert (stored.source.channel, stored.source.unit, stored.source.simulated) == ("Amp: ECG", "mV", False)


def test_intervals_in_seconds_survive_a_restart_of_their_outlet_with_a_gap():
    def beating(rr_ms):
        return sending(lambda: outlet("Strap", "RR", 0), np.cumsum(rr_ms) / 1000, (rr_ms[:, None] / 1000).tolist())

    pieces = []
    with beating(BEATS[:200]):
        sensor = Amplifier("Strap")
        gather(sensor, pieces, lambda: len(pieces) >= 4)
    with closing(sensor):
        gather(sensor, pieces, lambda: sensor.trouble)
        assert sensor.trouble.key == "record.link_lost"
        before = len(pieces)
        with beating(BEATS[200:]):
            gather(sensor, pieces, lambda: len(pieces) >= before + 3)
            assert sensor.trouble is None
    intervals = joined(pieces, Source(file="", format="")).intervals
    assert np.abs(intervals.rr_ms[:, None] - BEATS).min(axis=1).max() < 1e-6
    assert (intervals.after_gap.sum(), false_joins(intervals, BEATS)) == (1, 0)
