import numpy as np
import pytest
from scipy import signal
from scipy.interpolate import CubicSpline

from screening.hrv import resampled, whole_series
from screening.simulation.intervals import simulate_rr

RR_MS = simulate_rr(mean_nn=850, sdnn=50, b1=0.6)


def unbroken(values):
    return np.ones(len(values) - 1, dtype=bool)


def test_the_spline_is_the_natural_cubic_one():
    time_s = np.cumsum(RR_MS) / 1000
    grid, values = resampled.resample(time_s, RR_MS)
    assert np.diff(grid) == pytest.approx(0.25)
    assert values == pytest.approx(CubicSpline(time_s, RR_MS, bc_type="natural")(grid), abs=1e-3)


@pytest.mark.parametrize("samples", [400, 1024, 2400])
def test_the_spectrum_is_welchs(samples):
    values = np.random.default_rng(0).normal(800, 30, samples)
    expected = signal.welch(values, fs=4, nperseg=min(samples, 1024), nfft=1024)
    assert np.array(resampled.welch([values])) == pytest.approx(np.array(expected))


def test_the_trend_solves_tarvainens_equation():
    values = RR_MS[:200]
    second = np.diff(np.eye(200), 2, axis=0)
    expected = np.linalg.solve(np.eye(200) + 300**2 * second.T @ second, values)
    assert resampled.smooth_trend(values, 300) == pytest.approx(expected)


def test_sample_entropy_counts_every_matching_pair():
    values = RR_MS[:150]
    apart = np.abs(values[:, None] - values) <= 0.2 * values.std(ddof=1)
    of_two = apart[:-2, :-2] & apart[1:-1, 1:-1]
    expected = np.log(np.triu(of_two, 1).sum() / np.triu(of_two & apart[2:, 2:], 1).sum())
    assert whole_series.sample_entropy(values, unbroken(values)) == pytest.approx(expected)


def test_a_day_of_white_noise_has_the_entropy_of_theory():
    values = np.random.default_rng(0).normal(800, 30, 100_000)
    assert whole_series.sample_entropy(values, unbroken(values)) == pytest.approx(2.185, abs=0.02)


def test_dfa_is_the_slope_of_the_boxes_residuals():
    profile, sizes, spreads = np.cumsum(RR_MS - RR_MS.mean()), list(whole_series.DFA_BOXES), []
    for size in sizes:
        boxes = profile[: len(profile) // size * size].reshape(-1, size)
        spreads.append(np.sqrt(np.mean(signal.detrend(boxes) ** 2)))
    expected = np.polyfit(np.log(sizes), np.log(spreads), 1)[0]
    assert whole_series.dfa_alpha1(RR_MS, unbroken(RR_MS)) == pytest.approx(expected)
