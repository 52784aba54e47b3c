"""What a window costs, beside two libraries that take one window a call."""

import warnings

import hrvanalysis
import neurokit2
import numpy as np

from benchmarks.figures import Figure
from benchmarks.speed.timing import best_seconds
from screening.assess.measurement import measure
from screening.beats.cleaning import clean_beats
from screening.hrv.windows import BASE_LENGTH, STEP
from screening.recording import Intervals
from screening.simulation.intervals import simulate_rr

_PEER_WINDOWS = 10
vars(np).setdefault("trapz", np.trapezoid)  # hrv-analysis calls it by the name that numpy 2.4 dropped


def run() -> list[Figure]:
    rr_ms = simulate_rr(mean_nn=800, sdnn=50, b1=0.75)
    beats = clean_beats(Intervals.of(rr_ms))
    windows = [rr_ms[start : start + BASE_LENGTH] for start in range(0, len(rr_ms) - BASE_LENGTH + 1, STEP)]

    def with_hrv_analysis() -> None:
        for window in windows[:_PEER_WINDOWS]:
            hrvanalysis.get_time_domain_features(window.tolist())
            hrvanalysis.get_frequency_domain_features(window.tolist())

    def with_neurokit() -> None:
        for window in windows[:_PEER_WINDOWS]:
            peaks = np.cumsum([0, *window]).astype(int)
            neurokit2.hrv_time(peaks, sampling_rate=1000)
            neurokit2.hrv_frequency(peaks, sampling_rate=1000)

    with warnings.catch_warnings(action="ignore"):
        stage, *peers = best_seconds(lambda: measure(beats, BASE_LENGTH), with_hrv_analysis, with_neurokit, rounds=15)
    ours, (hrv_analysis, neurokit) = stage / len(windows), (seconds / _PEER_WINDOWS for seconds in peers)
    beside = {"hrv-analysis": 1e6 * hrv_analysis, "NeuroKit2": 1e6 * neurokit}
    return [
        Figure("All indices and the runs test, µs a window of a 10-minute stage", 1e6 * ours, ".0f", beside=beside),
        Figure("Times faster than hrv-analysis's time and frequency features", hrv_analysis / ours, ".0f", at_least=40),
        Figure("Times faster than NeuroKit2's time and frequency features", neurokit / ours, ".0f", at_least=200),
    ]
