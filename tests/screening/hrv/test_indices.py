from collections import Counter
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal, stats

from screening.assess.measurement import measure
from screening.beats.cleaning import clean_beats
from screening.hrv.windows import usable_starts
from screening.recording import Intervals
from screening.simulation.intervals import simulate_rr

LENGTHS = (256, 128, 64, 32, 16)
series = st.builds(
    simulate_rr,
    mean_nn=st.floats(600, 1100),
    sdnn=st.floats(15, 70),
    b1=st.floats(0.2, 0.9),
    seed=st.integers(0, 10**6),
)


def measured(rr_ms, length=256, **intervals):
    return measure(clean_beats(Intervals.of(rr_ms, **intervals), automatic=False), length)


def plain_indices(window):
    """One window, by the definitions and with scipy's own routines."""
    x = np.tile(signal.detrend(window) + window.mean(), 256 // len(window))
    mean, cells = x.mean(), list(np.floor(x / 10))
    fullest, count = min(Counter(np.floor(x / 50)).items(), key=lambda bin_: (-bin_[1], bin_[0]))
    mo, amo = 50 * fullest + 25, 100 * count / 256
    hz, density = signal.periodogram(x, 1000 / mean, window="hamming")
    vlf, lf, hf = (hz[1] * density[(hz > low) & (hz <= high)].sum() for low, high in pairwise((0, 0.04, 0.15, 0.4)))
    return {
        "mean_nn": mean,
        "sdnn": x.std(ddof=1),
        "b1": stats.linregress(x[:-1], x[1:]).slope,
        "cv": 100 * x.std(ddof=1) / mean,
        "rmssd": np.sqrt(np.mean(np.diff(x) ** 2)),
        "pnn50": 100 * np.mean(np.abs(np.diff(x)) > 50),
        "mxdmn": np.ptp(x),
        "mo": mo,
        "amo": amo,
        "si": amo / (2 * mo / 1000 * np.ptp(x) / 1000),
        "nd": len(set(pairwise(cells))),
        "nrib": len(set(zip(cells, cells[1:], cells[2:], strict=False))),
        **{"vlf": vlf, "lf": lf, "hf": hf, "tp": vlf + lf + hf},
        **{"hf_tp": hf / (vlf + lf + hf), "hf_n": hf / (hf + lf), "lf_hf": lf / hf},
    }


@pytest.mark.slow
@pytest.mark.parametrize("length", LENGTHS)
def test_all_windows_at_once_equal_a_plain_loop(length):
    rr = simulate_rr(mean_nn=820, sdnn=55, b1=0.7, seed=length) + np.random.default_rng(1).random(732)
    each = [plain_indices(rr[start : start + length]) for start in range(0, len(rr) - length + 1, 10)]
    expected = {key: np.mean([window[key] for window in each]) for key in each[0]}
    assert measured(rr, length).means() == pytest.approx(expected, rel=1e-8)


def test_a_long_recording_gives_each_window_its_own_values():
    rr = simulate_rr(mean_nn=800, sdnn=40, b1=0.8, seconds=9000) + np.random.default_rng(1).random(11250)
    last = {key: values[-1] for key, values in measured(rr).indices.items()}
    assert last == pytest.approx(plain_indices(rr[10990 : 10990 + 256]), rel=1e-8)


@pytest.mark.slow
@given(series, st.floats(-150, 300), st.sampled_from(LENGTHS))
def test_an_offset_moves_the_mean_alone(rr, offset, length):
    before, after = measured(rr, length).means(), measured(rr + offset, length).means()
    assert after["mean_nn"] == pytest.approx(before["mean_nn"] + offset)
    for key in ("sdnn", "b1", "rmssd", "mxdmn"):
        assert after[key] == pytest.approx(before[key], abs=1e-7)


@pytest.mark.slow
@given(series, st.floats(-0.3, 0.3), st.sampled_from(LENGTHS))
def test_a_linear_trend_changes_neither_sdnn_nor_b1(rr, slope, length):
    tilted = rr + slope * (np.arange(len(rr)) - len(rr) / 2)
    before, after = measured(rr, length).means(), measured(tilted, length).means()
    for key in ("sdnn", "b1", "rmssd", "mxdmn"):
        assert after[key] == pytest.approx(before[key], abs=1e-7)


@pytest.mark.parametrize("mean_nn", [550, 800, 1000, 1200])
def test_breathing_at_a_tenth_of_a_hertz_peaks_there_at_any_heart_rate(mean_nn):
    rr, time = [], 0.0
    while time < 600:
        rr.append(mean_nn + 40 * np.sin(2 * np.pi * 0.1 * time))
        time += rr[-1] / 1000
    found = measured(np.array(rr))
    bin_hz = 1000 / mean_nn / 256
    assert found.mean_power.argmax() * bin_hz == pytest.approx(0.1, abs=bin_hz)
    assert found.means()["lf"] == pytest.approx(40**2 / 2, rel=0.03)
    # The paper's control: the same peak in the series interpolated at 4 Hz.
    even = np.interp(np.arange(2, 598, 0.25), np.cumsum(rr) / 1000, rr)
    hz, density = signal.periodogram(even, 4)
    assert found.mean_power.argmax() * bin_hz == pytest.approx(hz[density.argmax()], abs=bin_hz)


def test_no_difference_is_taken_across_a_gap():
    rr = np.concatenate([np.tile([800, 810], 32), np.tile([900, 910], 32)])
    end_s = np.cumsum(rr) / 1000 + 5 * (np.arange(128) >= 64)
    assert measured(rr, 32, end_s=end_s).indices["rmssd"] == pytest.approx(10, abs=0.05)


def test_windows_step_by_ten_and_start_anew_after_a_gap():
    after_gap = np.arange(100) == 47
    assert usable_starts(after_gap, np.zeros(100, bool), 32).tolist() == [0, 10, 47, 57, 67]


@pytest.mark.parametrize(("corrected", "usable"), [(12, [0]), (13, [])])
def test_a_window_with_over_five_percent_corrected_is_not_used(corrected, usable):
    assert usable_starts(np.zeros(256, bool), np.arange(256) < corrected, 256).tolist() == usable


def test_a_constant_series_has_no_b1_rather_than_nan():
    means = measured(np.full(300, 800.0)).means()
    assert (means["sdnn"], means["b1"], means["lf_hf"], means["si"]) == (0, None, None, None)
