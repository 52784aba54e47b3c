"""From an ECG to its beats, beside sleepecg and NeuroKit2, and as the recording grows."""

import tracemalloc
from functools import partial

import numpy as np
import sleepecg

from benchmarks.figures import Figure
from benchmarks.speed.timing import best_seconds
from benchmarks.validation.detection import neurokit_beats
from screening.beats.detection import detect_beats, inspect_beats
from screening.beats.finding import find_beats
from screening.recording import Recording, Source
from screening.simulation.intervals import simulate_rr
from screening.simulation.signals import simulate_ecg

RATE_HZ = 500
STAGE_S, DAY_S = 600, 24 * 3600


def run() -> list[Figure]:
    stage, tenth, day = (_recording(seconds) for seconds in (STAGE_S, DAY_S // 10, DAY_S))
    lead = stage.leads[0]
    finding_s, shapes_s, whole_s, sleepecg_s, neurokit_s = best_seconds(
        partial(detect_beats, lead),
        partial(inspect_beats, detect_beats(lead).times_s, lead),
        partial(find_beats, stage),
        partial(sleepecg.detect_heartbeats, lead.samples, RATE_HZ),
        partial(neurokit_beats, lead),
        rounds=25,
    )
    peers = {"sleepecg": 1000 * sleepecg_s, "NeuroKit2": 1000 * neurokit_s}
    # Ten tenths take as long as the day, so that a busy machine slows both alike.
    tenths_s, day_s = best_seconds(lambda: [find_beats(tenth) for _ in range(10)], partial(find_beats, day), rounds=2)
    title = f"Beats of 10 minutes of {RATE_HZ} Hz ECG"
    return [
        Figure(f"{title}: ms", 1000 * finding_s, ".1f", beside=peers),
        Figure(f"{title}: times sleepecg's time", finding_s / sleepecg_s, ".2f", at_most=1.5),
        Figure("Their shapes and timing noise, one lead: ms", 1000 * shapes_s, ".1f"),
        Figure("Their shapes and timing noise, one lead: times sleepecg's time", shapes_s / sleepecg_s, ".2f"),
        Figure("Beats and shapes together: share of NeuroKit2's time", whole_s / neurokit_s, ".2f", at_most=1),
        Figure("Beats of 24 hours: times the time of a tenth as much", 10 * day_s / tenths_s, ".1f", at_most=12),
        Figure("Beats of 24 hours: memory beyond the samples, MB", _peak_megabytes(day), ".0f", at_most=100),
    ]


def _recording(seconds: int) -> Recording:
    times_s = np.cumsum(simulate_rr(mean_nn=800, sdnn=50, b1=0.75, seconds=seconds)) / 1000
    return Recording(Source(file="", format=""), leads=(simulate_ecg(times_s, rate_hz=RATE_HZ),))


def _peak_megabytes(recording: Recording) -> float:
    tracemalloc.start()
    find_beats(recording)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6
