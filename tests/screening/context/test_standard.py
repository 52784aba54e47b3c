import numpy as np
import pytest

from screening.assess.context.standard import standard_values
from screening.recording import Intervals
from screening.simulation.intervals import simulate_rr
from tests.simulated import assess


def two_sines(seconds=600, mean_nn=850):
    rr_ms, time_s = [], 0.0
    while time_s < seconds:
        rr_ms.append(mean_nn + 40 * np.sin(2 * np.pi * 0.1 * time_s) + 25 * np.sin(2 * np.pi * 0.25 * time_s))
        time_s += rr_ms[-1] / 1000
    return np.array(rr_ms)


def with_gap(first, second):
    rr_ms = np.concatenate([first, second])
    return Intervals.of(rr_ms, end_s=np.cumsum(rr_ms) / 1000 + 30 * (np.arange(len(rr_ms)) >= len(first)))


@pytest.mark.parametrize("mean_nn", [600, 1000])
def test_two_sines_have_their_powers_and_peaks(mean_nn):
    found = standard_values(Intervals.of(two_sines(mean_nn=mean_nn)))
    assert (found.lf, found.hf) == pytest.approx((800, 312.5), rel=0.05)
    assert (found.lf_peak_hz, found.hf_peak_hz) == pytest.approx((0.1, 0.25), abs=0.004)
    assert found.ic == pytest.approx(800 / 312.5, rel=0.06)


def test_nothing_is_measured_across_a_gap():
    one, both = (standard_values(nn) for nn in (Intervals.of(two_sines()), with_gap(two_sines(), two_sines() + 300)))
    assert (both.rmssd, both.sd1, both.dfa_alpha1) == pytest.approx((one.rmssd, one.sd1, one.dfa_alpha1), rel=0.15)
    assert both.rmssd == pytest.approx(one.rmssd)
    assert both.vlf < 5


def test_baevskys_indices_follow_their_formulas():
    found = standard_values(Intervals.of([810] * 10 + [700] * 5 + [900] * 5))
    assert (found.mo, found.amo, found.mxdmn, found.histogram.counts) == (825, 50, 200, [5, 0, 10, 0, 5])
    assert (found.si, found.ivr, found.vpr, found.papr) == pytest.approx((151.515, 250, 6.0606, 60.606), rel=1e-4)


@pytest.mark.parametrize(
    ("seconds", "bands"), [(40, []), (80, ["hf"]), (150, ["lf", "hf"]), (300, ["vlf", "lf", "hf"])]
)
def test_a_band_needs_enough_time(seconds, bands):
    found = dict(standard_values(Intervals.of(two_sines(seconds))))
    assert [band for band in ("vlf", "lf", "hf") if found[band] is not None] == bands


@pytest.mark.parametrize("detrend_lambda", [None, 500])
def test_a_constant_or_shattered_series_gives_what_it_can(detrend_lambda):
    flat = standard_values(Intervals.of(np.full(700, 800)), detrend_lambda)
    assert (flat.si, flat.lf_hf, flat.sample_entropy, flat.dfa_alpha1, flat.hf_peak_hz) == (None,) * 5
    lone = standard_values(Intervals.of(two_sines()[:200], end_s=3.0 * np.arange(1, 201)), detrend_lambda)
    assert (lone.intervals, lone.rmssd, lone.hf, lone.sample_entropy, lone.dfa_alpha1) == (200, *[None] * 4)


def test_detrending_takes_a_drift_out_of_the_standard_values_only():
    rr_ms = simulate_rr(mean_nn=850, sdnn=30, b1=0.3)
    rr_ms = rr_ms + np.linspace(-100, 100, len(rr_ms))
    plain, detrended = assess(rr_ms), assess(rr_ms, detrend_lambda=500)
    assert (plain.standard.sdnn, detrended.standard.sdnn) == pytest.approx((np.std(rr_ms, ddof=1), 29), rel=0.08)
    assert (detrended.state, detrended.indices) == (plain.state, plain.indices)


def test_the_values_are_of_the_corrected_series():
    rr_ms = simulate_rr(mean_nn=850, sdnn=40, b1=0.6)
    missed = np.concatenate([rr_ms[:300], [rr_ms[300] + rr_ms[301]], rr_ms[302:]])
    assert assess(missed).standard.sdnn == pytest.approx(np.std(rr_ms, ddof=1), rel=0.01)
