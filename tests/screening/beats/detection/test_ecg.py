import tracemalloc
from dataclasses import replace

import numpy as np
import pytest

from screening.beats.detection import detect_beats
from screening.simulation.signals import SINUS_BEAT, Wave, simulate_ecg
from tests.screening.beats.detection.hearts import assert_intervals, beat_times, overwritten, white, with_samples

TIMES = beat_times()
ECG = simulate_ecg(TIMES, rate_hz=250)
EQUAL_R_AND_S = (Wave(0, 0.011, 1), Wave(0.03, 0.011, -1), Wave(0.24, 0.045, 0.3))
SHAPES = {
    "equal R and S": EQUAL_R_AND_S,
    "notched": (Wave(0, 0.012, 0.8), Wave(0.05, 0.012, 0.8), Wave(0.28, 0.05, -0.3)),
    "T above R": (Wave(0, 0.011, 0.6), Wave(0.03, 0.01, -0.2), Wave(0.27, 0.035, 1)),
    "late tall T": (Wave(0, 0.011, 0.6), Wave(0.4, 0.035, 0.8)),
    "early tall P": (Wave(-0.22, 0.018, 0.4), Wave(0, 0.011, 0.6), Wave(0.27, 0.045, 0.2)),
    "paced": (Wave(-0.05, 0.002, 2), Wave(0, 0.03, -1), Wave(0.27, 0.06, 0.4)),
}


@pytest.mark.slow
@pytest.mark.parametrize("rate_hz", [100, 128, 130, 199.7, 250, 360, 500, 1024, 2000])
def test_beats_fall_on_the_r_peaks_at_any_sampling_rate(rate_hz):
    beats = detect_beats(simulate_ecg(TIMES, rate_hz=rate_hz))
    assert_intervals(beats, TIMES)
    np.testing.assert_allclose(beats.times_s, TIMES, rtol=0, atol=0.002)


@pytest.mark.parametrize("per_minute", [32, 45, 100, 140, 180, 210, 240])
def test_slow_and_fast_hearts_lose_no_beat(per_minute):
    times = beat_times(mean_s=60 / per_minute)
    assert_intervals(detect_beats(simulate_ecg(times, rate_hz=250)), times)


def test_a_perfectly_regular_ecg_at_130_hz_has_an_rmssd_near_zero():
    beats = detect_beats(simulate_ecg(0.5 + 0.8137 * np.arange(100), rate_hz=130, noise=0))
    assert len(beats) == 100
    assert np.sqrt(np.mean(np.diff(beats.intervals.rr_ms) ** 2)) < 0.1


@pytest.mark.parametrize("waves", [SINUS_BEAT, EQUAL_R_AND_S])
def test_an_ecg_times_minus_one_gives_the_same_beats_and_the_other_polarity(waves):
    ecg = simulate_ecg(TIMES, rate_hz=250, waves=waves)
    upright, flipped = detect_beats(ecg), detect_beats(with_samples(ecg, -ecg.samples))
    np.testing.assert_allclose(flipped.times_s, upright.times_s, rtol=0, atol=1e-6)
    assert (upright.inverted, flipped.inverted) == (False, True)


@pytest.mark.parametrize(("scale", "offset"), [(1e-9, 0), (4000, 32768), (1e300, 0)])
def test_units_and_offset_do_not_matter(scale, offset):
    assert_intervals(detect_beats(with_samples(ECG, ECG.samples * scale + offset)), TIMES)


@pytest.mark.slow
@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("mean_s", [0.7, 1.3])
def test_every_beat_is_timed_at_the_same_point_whatever_its_shape(shape, mean_s):
    times = beat_times(mean_s=mean_s)
    assert_intervals(
        detect_beats(simulate_ecg(times, rate_hz=500, waves=SHAPES[shape], noise=0.02)), times, within_ms=2
    )


def test_timing_stays_steady_after_the_shape_changes():
    later = simulate_ecg(TIMES, rate_hz=250, waves=(Wave(0, 0.014, -0.7), Wave(0.045, 0.014, 0.5)))
    change = round(250 * (TIMES[49] + 0.5))
    beats = detect_beats(with_samples(ECG, np.r_[ECG.samples[:change], later.samples[change:]]))
    errors_ms = np.abs(beats.intervals.rr_ms - 1000 * np.diff(TIMES))
    assert np.delete(errors_ms, 49).max() < 1.5


@pytest.mark.parametrize("hertz", [50, 60])
def test_hum_as_large_as_the_r_wave_does_not_move_the_beats(hertz):
    hum = np.sin(2 * np.pi * hertz * np.arange(len(ECG.samples)) / ECG.rate_hz)
    assert_intervals(detect_beats(with_samples(ECG, ECG.samples + hum)), TIMES)


@pytest.mark.parametrize("ventricular", [[40], range(5, 75, 7), range(1, 79, 2)], ids=["one", "some", "bigeminy"])
def test_ventricular_beats_are_beats_and_not_noise(ventricular):
    times = TIMES.copy()
    times[list(ventricular)] -= 0.28
    assert_intervals(detect_beats(simulate_ecg(times, rate_hz=250, ventricular=list(ventricular))), times, within_ms=25)


def test_fibrillation_is_detected_beat_for_beat():
    times = beat_times(150, mean_s=0.7, spread=0.5)
    assert_intervals(
        detect_beats(simulate_ecg(times, rate_hz=250, waves=SINUS_BEAT[1:], noise=0.03)), times, within_ms=3
    )


@pytest.mark.parametrize("value", [np.nan, np.inf])
@pytest.mark.parametrize("time_s", [0, 10.1, TIMES[20]])
def test_one_missing_sample_changes_no_beat(value, time_s):
    assert_intervals(detect_beats(overwritten(ECG, time_s, time_s + 1 / 250, lambda _: value)), TIMES)


def spike_in(samples, place, size):
    samples[place] = size
    return samples


LEAD_INS = {
    "flat": np.zeros(45 * 250),
    "flat at the rail": np.full(45 * 250, 500.0),
    "missing": np.full(45 * 250, np.nan),
    "faint noise": 0.01 * white(45 * 250),
    "faint noise for longer than the ECG": 0.01 * white(400 * 250),
    "spike": spike_in(0.01 * white(500), 300, 100),
    "spike in faint noise": spike_in(0.01 * white(45 * 250), 9000, 10_000),
    "spike in a flat line": spike_in(np.zeros(45 * 250), -200, 100),
}


@pytest.mark.slow
@pytest.mark.parametrize("lead_in", LEAD_INS)
def test_a_dead_start_has_no_beats_and_costs_none_afterwards(lead_in):
    before = LEAD_INS[lead_in]
    beats = detect_beats(with_samples(ECG, np.r_[before, ECG.samples]))
    np.testing.assert_allclose(beats.times_s, TIMES + len(before) / 250, rtol=0, atol=0.002)
    assert_intervals(beats, TIMES)


@pytest.mark.parametrize("fill", [np.zeros, lambda n: np.nan, lambda n: 2 * white(n), lambda n: 0.01 * white(n)])
def test_an_unreadable_span_becomes_one_gap(fill):
    intervals = detect_beats(overwritten(ECG, 25, 37, fill)).intervals
    assert intervals.after_gap.sum() == 1
    assert not ((intervals.end_s > 25.1) & (intervals.start_s < 36.9)).any()
    assert len(intervals) >= len(TIMES) - 22
    assert np.abs(intervals.end_s[:, None] - TIMES).min(axis=1).max() < 0.002


def test_no_interval_spans_missing_samples_that_could_hide_a_beat():
    intervals = detect_beats(overwritten(ECG, TIMES[30] - 0.1, TIMES[30] + 0.1, lambda _: np.nan)).intervals
    assert len(intervals) == len(TIMES) - 3
    assert intervals.rr_ms.max() < 900


@pytest.mark.slow
def test_a_long_ecg_has_no_seams():
    times = beat_times(2000)
    assert_intervals(detect_beats(simulate_ecg(times, rate_hz=130, waves=EQUAL_R_AND_S)), times)


@pytest.mark.slow
def test_a_long_ecg_is_never_copied_whole():
    ecg = simulate_ecg(beat_times(300), rate_hz=2000)
    ecg = with_samples(ecg, np.tile(ecg.samples, 15))
    tracemalloc.start()
    detect_beats(ecg)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < ecg.samples.nbytes / 2


def test_the_last_seconds_of_a_stream_give_the_beats_of_the_whole():
    whole = detect_beats(ECG)
    for start_s in range(0, 50, 3):
        window = replace(ECG, samples=ECG.samples[start_s * 250 : (start_s + 10) * 250], start_s=start_s)
        times = detect_beats(window, inverted=whole.inverted).times_s
        inner = [beats[(beats > start_s + 0.5) & (beats < start_s + 9)] for beats in (times, whole.times_s)]
        np.testing.assert_allclose(*inner, rtol=0, atol=0.001)


@pytest.mark.parametrize("kind", ["ecg", "ppg"])
@pytest.mark.parametrize("length", [0, 1, 499, 500, 700])
def test_a_scrap_of_signal_has_no_beats(kind, length):
    assert len(detect_beats(replace(ECG, kind=kind, samples=ECG.samples[:length])).intervals) == 0


def test_interference_in_the_qrs_band_is_no_pulse():
    clock = np.arange(len(ECG.samples)) / ECG.rate_hz
    tremor = np.sin(2 * np.pi * 12 * clock) * (1 + 0.3 * np.sin(2 * np.pi * 1.1 * clock))
    assert len(detect_beats(with_samples(ECG, tremor + 0.01 * white(len(clock))))) == 0
