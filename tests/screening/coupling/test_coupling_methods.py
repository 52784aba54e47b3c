import math
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from norms.messages import UsageError
from screening.coupling.changes import changes_between
from screening.coupling.correlation import Pair
from screening.coupling.results import Coupling, CouplingOptions, Synchrony
from screening.coupling.rsa import measure_amplitudes
from screening.coupling.synchrony import live_r_xy, sliding_r_xy
from screening.recording import Intervals, Signal
from screening.simulation.breathing import simulate_breathing, simulate_coupled
from tests.screening.coupling.measuring import as_given, measure


@pytest.mark.slow
@pytest.mark.parametrize(
    ("hz", "lag", "mean_nn"), [(0.1, 1.2, 1100), (0.22, -0.6, 600), (0.35, 0.5, 850), (0.2, 3.1, 850)]
)
def test_amplitude_phase_and_rate_are_recovered(hz, lag, mean_nn):
    found = measure(*simulate_coupled(breath_hz=hz, phase_lag_rad=lag, mean_nn=mean_nn, rsa_ms=40, seconds=300))
    assert found.breathing.rate_hz == approx(hz, abs=0.01)
    assert found.amplitudes.rr.breathing_ms == approx(40 / math.sqrt(2), rel=0.05)
    assert math.remainder(found.cross_spectrum.phase_lag_rad - lag, 2 * math.pi) == approx(0, abs=0.1)


def test_k_is_the_correlation_of_differences_with_the_breath_averaged_over_each_interval():
    intervals, breath = simulate_coupled(phase_lag_rad=0.7, noise_ms=40, rate_hz=250, seconds=200)
    edges = np.round(np.append(0, intervals.end_s) * 250).astype(int)
    means = np.add.reduceat(breath.samples[: edges[-1]], edges[:-1]) / np.diff(edges)
    plain = np.corrcoef(np.diff(intervals.rr_ms), np.diff(means))[0, 1]
    rsa = measure(intervals, breath).rsa
    assert (rsa.k_signed, rsa.k, rsa.lag_beats) == approx((plain, -plain, 0), abs=0.005)
    assert rsa.k_error == approx(math.sqrt((1 - plain**2) / (len(intervals) - 3)), rel=0.03)
    assert rsa.estimate_ms == approx(-plain * np.sqrt(np.mean(np.diff(intervals.rr_ms) ** 2)), rel=0.01)


@pytest.mark.parametrize("count", [60, 601, 5000])
def test_band_powers_add_up_to_the_variance_even_across_a_gap(count):
    rr_ms = 800 + np.cumsum(np.random.default_rng(count).normal(0, 3, count))
    rr_ms[count // 2] = np.nan
    rr = measure_amplitudes(rr_ms).rr
    assert math.hypot(rr.ulf_ms, rr.vlf_ms, rr.lf_ms, rr.hf_ms, rr.vhf_ms) == approx(np.nanstd(rr_ms, ddof=1))


@pytest.mark.slow
@pytest.mark.parametrize("hz", [0.16, 0.38])
def test_at_equal_rsa_rmssd_follows_the_breathing_rate(hz):
    found = measure(*simulate_coupled(breath_hz=hz, rsa_ms=40, mean_nn=850, noise_ms=0, seconds=200))
    assert found.rsa.rmssd_ms == approx(2 * math.sin(math.pi * hz * 0.85) * 40 / math.sqrt(2), rel=0.02)


@pytest.mark.slow
def test_unrelated_series_exceed_their_chance_level_one_time_in_twenty():
    random, exceeded = np.random.default_rng(0), []
    for _ in range(500):
        heart, breath = (np.convolve(random.normal(size=153), [1, 2, 2, 1], "valid") for _ in range(2))
        pair = Pair(heart, breath, 10)
        exceeded.append(abs(pair.correlate().peak) > pair.chance_level(0.8))
    assert 0.025 <= np.mean(exceeded) <= 0.08


def test_a_heart_that_ignores_the_breath_gets_no_phase():
    found = measure(*simulate_coupled(rsa_ms=0, noise_ms=30, seconds=200))
    assert not found.rsa.above_chance
    assert (found.cross_spectrum.phase_lag_rad, found.cross_spectrum.reason.key) == (None, "coupling.no_phase")


@pytest.mark.parametrize("mean_nn", [600, 1100])
def test_one_minute_to_a_metronome_is_above_chance_and_peaks_at_the_breathing_rate(mean_nn):
    found = measure(*simulate_coupled(breath_hz=0.1, mean_nn=mean_nn, irregularity=0, seconds=60))
    assert found.synchrony.r_xy > 0.9 and found.synchrony.above_chance and found.rsa.above_chance
    assert found.synchrony.rr_peak_hz == approx(0.1, abs=0.01)
    assert found.synchrony.resonance_peak_ms2_per_hz == approx(40**2 / 2 * 60 / 1.36, rel=0.2)  # Hamming's bandwidth
    assert found.vlf.reason.key == "coupling.short_for_vlf"


def test_a_later_breath_gives_positive_lags():
    intervals, breath = simulate_coupled(breath_hz=0.1, phase_lag_rad=0, mean_nn=1000, seconds=200)
    found = measure(intervals, replace(breath, start_s=2.0))
    assert found.hf.lag_beats == 2 and found.hf.r < -0.9
    assert found.cross_spectrum.phase_lag_s == approx(2, abs=0.1)
    assert found.synchrony.lag_s == approx(1.5, abs=0.21)  # the stepped rate is centred half a beat later
    assert found.cross_spectrum.phase_lag_mid_interval_rad == approx(2 * math.pi * 0.1 * 1.5, abs=0.06)


@pytest.mark.slow
def test_slow_waves_shared_with_the_breath_give_vlf_coupling():
    intervals, breath = simulate_coupled(seconds=1200, rate_hz=5)
    slow = simulate_breathing(breath_hz=0.017, irregularity=0.3, seconds=1200, rate_hz=5, seed=1).samples
    rr_ms = intervals.rr_ms.copy()
    for _ in range(3):  # the wave moves the beats that read it
        rr_ms = intervals.rr_ms - 30 * np.interp(np.cumsum(rr_ms) / 1000, np.arange(len(slow)) / 5, slow)
    vlf = measure(Intervals.of(rr_ms), replace(breath, samples=breath.samples + 0.3 * slow)).vlf
    assert vlf.r < -0.8 and vlf.above_chance and abs(vlf.lag_s) < 2


def test_flipping_undoes_an_inverted_sensor_and_the_p_wave_adds_its_lead():
    intervals, breath = simulate_coupled(seconds=120)
    inverted = replace(breath, samples=-breath.samples)
    upright, flipped = measure(intervals, breath), measure(intervals, inverted, flip_respiration=True, pr_ms=160)
    assert measure(intervals, inverted).rsa.k_signed == approx(-upright.rsa.k_signed)
    assert flipped.rsa.k_signed == approx(upright.rsa.k_signed)
    lead = flipped.cross_spectrum.phase_lag_p_wave_rad - upright.cross_spectrum.phase_lag_rad
    assert lead == approx(2 * math.pi * 0.16 / 4, abs=0.01)
    with pytest.raises(UsageError):
        CouplingOptions(pr_ms=-1)


@pytest.mark.parametrize(("hz", "keys"), [(0.1, ["slow_breathing"]), (0.25, []), (0.5, ["fast_breathing"])])
def test_a_rate_outside_the_hf_band_gives_a_warning(hz, keys):
    found = measure(*simulate_coupled(breath_hz=hz, seconds=90))
    assert [warning.key.removeprefix("coupling.") for warning in found.warnings] == keys


def test_breathing_too_quick_for_the_beats_gives_no_band_amplitude_or_phase():
    found = measure(*simulate_coupled(breath_hz=0.45, mean_nn=1300, seconds=120))
    assert found.amplitudes.rr.breathing_ms is None and not found.amplitudes.hf_complete
    assert found.cross_spectrum.reason.key == "coupling.outruns_the_heart"


def test_sliding_and_live_r_xy_follow_a_loss_of_coupling():
    coupled, breath = simulate_coupled(seconds=240)
    loose, _ = simulate_coupled(rsa_ms=0, noise_ms=30, seconds=120, seed=1)
    intervals = Intervals.of(np.append(coupled.between(None, 120).rr_ms, loose.rr_ms))
    windows = sliding_r_xy(as_given(intervals), breath)
    times, values = np.array(windows.x), np.array(windows.y, dtype=float)
    assert values[times < 100].min() > 0.85 and np.nanmedian(values[times > 140]) < 0.4
    assert live_r_xy(intervals.between(None, 100), breath) > 0.85
    assert live_r_xy(intervals, breath) < 0.5


def test_live_r_xy_is_none_until_there_is_enough():
    intervals, breath = simulate_coupled(seconds=120)
    assert live_r_xy(intervals[:0], breath) is None
    assert live_r_xy(intervals.between(None, 12), breath) is None
    assert live_r_xy(intervals, Signal("Resp", "resp", np.zeros(0), 25)) is None
    assert live_r_xy(intervals, replace(breath, samples=breath.samples[: 25 * 60])) is None


def test_changes_are_ratios_in_the_protocols_order():
    values = {"paced": 0.8, "supine": 0.4, "pre": None, "post": -0.1}
    couplings = {part: Coupling(synchrony=Synchrony(r_xy=r, above_chance=(r or 0) > 0)) for part, r in values.items()}
    changes = changes_between(couplings)
    assert list(changes) == ["supine_to_post", "supine_to_paced", "post_to_paced"]
    assert changes["supine_to_paced"] == {"r_xy_ratio_percent": 200, "r_xy_difference": 0.4, "both_above_chance": True}
    assert changes["supine_to_post"]["r_xy_ratio_percent"] is None
