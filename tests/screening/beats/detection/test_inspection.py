from dataclasses import replace

import numpy as np
import pytest

from screening.beats.detection import detect_beats, inspect_beats
from screening.simulation.signals import SINUS_BEAT, VENTRICULAR_BEAT, Wave, simulate_ecg, simulate_ppg
from tests.screening.beats.detection.hearts import BLOCKED_BEAT, PACED_BEAT, beat_times, mixed_ecg, white, with_samples

TIMES = beat_times(240)
EVERY_FIFTH = np.arange(len(TIMES)) % 5 == 3
P_WAVE, *SINUS_COMPLEX = SINUS_BEAT
FUSION_BEAT = (
    P_WAVE,
    *(wave._replace(height=0.8 * wave.height) for wave in SINUS_COMPLEX),
    *(wave._replace(height=0.3 * wave.height) for wave in VENTRICULAR_BEAT),
)


def morphology_of(lead, *others):
    beats = detect_beats(lead)
    assert len(beats) == len(TIMES)
    return inspect_beats(beats.times_s, lead, others)


def assert_plain(morphology):
    assert not (morphology.ventricular | morphology.pacemaker).any()


@pytest.mark.slow
@pytest.mark.parametrize("rate_hz", [100, 130, 250, 1000])
@pytest.mark.parametrize("waves", [VENTRICULAR_BEAT, FUSION_BEAT], ids=["ventricular", "fusion"])
def test_beats_that_come_on_time_are_found_by_their_shape(waves, rate_hz):
    morphology = morphology_of(mixed_ecg(TIMES, EVERY_FIFTH, waves, rate_hz=rate_hz))
    np.testing.assert_array_equal(morphology.ventricular, EVERY_FIFTH)
    assert not morphology.pacemaker.any()


@pytest.mark.parametrize("length", [3, 30, 150])
def test_a_run_at_the_sinus_rate_is_found_even_if_it_fills_most_of_the_recording(length):
    run = np.isin(np.arange(len(TIMES)), range(40, 40 + length))
    np.testing.assert_array_equal(morphology_of(mixed_ecg(TIMES, run, VENTRICULAR_BEAT)).ventricular, run)


def test_a_second_lead_shows_what_the_first_hides_and_a_dead_one_does_no_harm():
    first, second = simulate_ecg(TIMES, rate_hz=250), mixed_ecg(TIMES, EVERY_FIFTH, VENTRICULAR_BEAT, rate_hz=500)
    dead = [with_samples(first, fill) for fill in (white(len(first.samples)), 0 * first.samples, first.samples[:9])]
    assert_plain(morphology_of(first, *dead))
    np.testing.assert_array_equal(morphology_of(first, *dead, second).ventricular, EVERY_FIFTH)


@pytest.mark.parametrize("beats", [range(len(TIMES)), range(60, 130)], ids=["lasting", "passing"])
def test_a_bundle_branch_block_is_conducted(beats):
    assert_plain(morphology_of(mixed_ecg(TIMES, np.isin(np.arange(len(TIMES)), beats), BLOCKED_BEAT)))


def test_a_change_of_posture_and_deep_breaths_are_no_ectopy():
    turned = (*SINUS_BEAT[:2], Wave(0, 0.011, 0.5), Wave(0.03, 0.01, -0.8), SINUS_BEAT[4])
    assert_plain(morphology_of(mixed_ecg(TIMES, TIMES > 120, turned)))
    one, other = simulate_ecg(TIMES, rate_hz=250), simulate_ecg(TIMES, rate_hz=250, waves=turned)
    breath = np.sin(np.arange(len(one.samples)) / 250 * np.pi / 8) ** 4
    assert_plain(morphology_of(with_samples(one, one.samples + breath * (other.samples - one.samples))))


def test_movements_under_single_beats_are_no_ectopy():
    ecg, random = simulate_ecg(TIMES, rate_hz=250), np.random.default_rng(0)
    clock = np.arange(len(ecg.samples)) / 250
    bumps = sum(
        random.uniform(-1, 1) * np.exp(-0.5 * ((clock - time - random.uniform(-0.1, 0.1)) / 0.06) ** 2)
        for time in TIMES[5::8]
    )
    assert_plain(morphology_of(with_samples(ecg, ecg.samples + bumps)))


@pytest.mark.parametrize("rate_hz", [130, 360, 1000])
def test_ventricular_pacing_is_found_where_the_recorder_has_blurred_the_stimulus(rate_hz):
    assert morphology_of(simulate_ecg(TIMES, rate_hz=rate_hz, waves=PACED_BEAT)).pacemaker.all()


@pytest.mark.parametrize("rate_hz", [250, 1000])
def test_atrial_pacing_is_found_by_its_stimulus(rate_hz):
    ecg = simulate_ecg(TIMES, rate_hz=rate_hz)
    ecg.samples[np.rint((TIMES - 0.2) * rate_hz).astype(int)] += 0.002 * rate_hz
    assert morphology_of(ecg).pacemaker.all()


def test_fibrillation_with_a_wide_complex_is_not_called_paced():
    times = beat_times(len(TIMES), spread=0.35)
    assert_plain(morphology_of(simulate_ecg(times, rate_hz=250, waves=BLOCKED_BEAT[1:])))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("simulate", "rate_hz", "noise"),
    [(simulate_ecg, 130, 0.1), (simulate_ecg, 500, 0.2), (simulate_ppg, 64, 0.03), (simulate_ppg, 125, 0.1)],
)
def test_the_timing_noise_is_measured_within_a_third(simulate, rate_hz, noise):
    lead = simulate(TIMES, rate_hz=rate_hz, noise=noise)
    true_ms = 1000 * np.std(detect_beats(lead).times_s - TIMES)
    assert np.sqrt(np.mean(morphology_of(lead).noise_ms ** 2)) == pytest.approx(true_ms, rel=1 / 3)


def test_a_clean_ecg_has_hardly_any_timing_noise_whatever_its_units_or_ectopy():
    ecg = mixed_ecg(TIMES, EVERY_FIFTH, VENTRICULAR_BEAT)
    assert morphology_of(replace(ecg, samples=-1000 * ecg.samples)).noise_ms.max() < 0.3


def test_a_complex_that_peaks_early_is_conducted_even_with_no_p_wave_to_see():
    waves = (Wave(-0.03, 0.02, 0.5), Wave(0, 0.012, 0.8), SINUS_BEAT[4])
    assert_plain(morphology_of(simulate_ecg(TIMES, rate_hz=250, waves=waves)))
