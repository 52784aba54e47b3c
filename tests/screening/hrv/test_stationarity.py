from itertools import combinations, pairwise

import numpy as np
import pytest
from scipy import stats

from screening.assess.measurement import measure
from screening.beats.cleaning import clean_beats
from screening.hrv.resolution import b1_loss, sampling_step
from screening.hrv.stationarity import _chance_of_at_most, spearman_test
from screening.recording import Intervals
from screening.simulation.intervals import simulate_rr

STEPS = (1, 2, 4, 7.8125)


def on_grid(rr_ms, step):
    return np.round(rr_ms / step) * step


def rejected(rr_ms, test="runs"):
    return 1 - measure(clean_beats(Intervals.of(rr_ms), automatic=False), 256, test).stationary.mean()


@pytest.mark.slow
@pytest.mark.parametrize("whole_ms", [False, True])
@pytest.mark.parametrize("step", STEPS)
def test_white_noise_is_rejected_at_about_the_nominal_rate_whatever_the_step(step, whole_ms):
    rr = on_grid(np.random.default_rng(1).normal(800, 20, 60_000), step)
    assert 0.02 <= rejected(np.round(rr) if whole_ms else rr) <= 0.08


@pytest.mark.slow
@pytest.mark.parametrize("step", STEPS)
def test_a_tripled_spread_in_the_second_half_is_rejected(step):
    random = np.random.default_rng(2)
    windows = [on_grid(random.normal(800, np.repeat([20, 60], 128)), step) for _ in range(200)]
    assert np.mean([rejected(window) for window in windows]) > 0.9


def test_the_distribution_of_runs_is_the_one_found_by_counting():
    runs = [1 + sum(a != b for a, b in pairwise(n in first for n in range(12))) for first in combinations(range(12), 6)]
    assert _chance_of_at_most(6) == pytest.approx([np.mean(np.array(runs) <= most) for most in range(13)])


@pytest.mark.parametrize("step", [*STEPS, 1000 / 1024, 1000 / 360, 1000 / 130, 10, 15.625])
@pytest.mark.parametrize("count", [80, 700])
def test_the_step_is_found_despite_a_few_values_off_the_grid(step, count):
    rr = on_grid(np.random.default_rng(3).normal(850, 45, count), step)
    rr[::40] += 0.37 * step
    assert sampling_step(rr) == pytest.approx(step, rel=0.02)


def test_the_step_is_found_when_beat_times_were_rounded_to_milliseconds():
    times = on_grid(np.cumsum(np.random.default_rng(4).normal(850, 45, 700)), 7.8125)
    assert sampling_step(np.diff(np.round(times))) == pytest.approx(7.8125, rel=0.02)


@pytest.mark.parametrize("spread", [3, 20, 100])
def test_peaks_placed_between_samples_have_no_step(spread):
    assert sampling_step(np.random.default_rng(5).normal(850, spread, 700)) == 0


def test_the_loss_of_b1_to_a_coarse_step_is_as_estimated():
    rr = simulate_rr(mean_nn=800, sdnn=18, b1=0.8, seconds=6000)
    coarse = np.diff(on_grid(np.cumsum(rr), 10))
    found = measure(clean_beats(Intervals.of(coarse), automatic=False), 256).means()
    assert found["b1"] + b1_loss(10, sdnn=found["sdnn"], b1=found["b1"]) == pytest.approx(0.8, abs=0.01)


def test_spearman_p_values_are_scipys():
    windows = np.random.default_rng(6).normal(800, 20, (20, 256))
    expected = [
        min(stats.spearmanr(np.arange(16), values).pvalue for values in (blocks.mean(axis=1), blocks.var(axis=1)))
        for blocks in windows.reshape(20, 16, 16)
    ]
    assert spearman_test(windows) == pytest.approx(expected)


def test_spearman_rejects_a_drifting_mean_which_the_runs_test_detrends_away():
    rr = np.random.default_rng(7).normal(600, 20, 3000) + 0.2 * np.arange(3000)
    assert rejected(rr, "spearman") > 0.95
    assert rejected(rr) < 0.15
