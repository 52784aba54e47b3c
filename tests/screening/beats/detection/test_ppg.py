import numpy as np
import pytest

from screening.beats.detection import detect_beats
from screening.simulation.signals import simulate_ppg
from tests.screening.beats.detection.hearts import assert_intervals, beat_times, overwritten, white, with_samples

TIMES = beat_times()
PPG = simulate_ppg(TIMES, rate_hz=125)


@pytest.mark.slow
@pytest.mark.parametrize("rate_hz", [25, 64, 135, 1000])
@pytest.mark.parametrize("mean_s", [0.45, 0.8, 1.5])
def test_each_pulse_is_found_once(rate_hz, mean_s):
    times = beat_times(mean_s=mean_s)
    assert_intervals(detect_beats(simulate_ppg(times, rate_hz=rate_hz)), times, within_ms=5)


def test_a_sensor_that_reports_the_light_received_gives_the_same_pulses():
    upright, flipped = detect_beats(PPG), detect_beats(with_samples(PPG, 1000 - PPG.samples))
    assert (upright.inverted, flipped.inverted) == (False, True)
    np.testing.assert_allclose(flipped.times_s, upright.times_s, rtol=0, atol=1e-6)


def test_a_movement_becomes_a_gap():
    intervals = detect_beats(overwritten(PPG, 25, 40, lambda n: 0.3 * white(n).cumsum())).intervals
    assert not ((intervals.end_s > 26) & (intervals.start_s < 39)).any()
    assert len(intervals) > 50
