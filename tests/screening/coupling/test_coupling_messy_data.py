from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from norms.messages import say
from reports.wording import LANGUAGES, render
from screening.coupling.analysis import measure_coupling
from screening.coupling.results import Coupling, CouplingOptions
from screening.recording import Intervals
from screening.simulation.breathing import simulate_coupled
from tests.screening.coupling.measuring import as_given, measure

INTERVALS, BREATH = simulate_coupled(seconds=200, rate_hz=100, phase_lag_rad=0.7)
SAMPLES = BREATH.samples
TIME_S = np.arange(len(SAMPLES)) / 100
NOISE = np.random.default_rng(0).normal(size=len(SAMPLES))


@pytest.fixture(scope="module")
def sound():
    return measure(INTERVALS, BREATH)


def assert_alike(found, sound):
    assert found.rsa.k == approx(sound.rsa.k, abs=0.02)
    assert found.rsa.rmssd_ms == approx(sound.rsa.rmssd_ms, rel=0.03)
    assert found.breathing.rate_hz == approx(sound.breathing.rate_hz, abs=0.01)
    assert found.cross_spectrum.phase_lag_rad == approx(sound.cross_spectrum.phase_lag_rad, abs=0.1)
    assert found.synchrony.r_xy_without_drift == approx(sound.synchrony.r_xy, abs=0.05)


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ({"samples": 0 * SAMPLES}, "flat"),
        ({"samples": 0 * SAMPLES + 3.3}, "flat"),
        ({"samples": SAMPLES.clip(-0.7, 0.7)}, "clipped"),
        ({"samples": SAMPLES.clip(None, 0.3)}, "clipped"),
        ({"samples": SAMPLES[:2000]}, "too_short"),
        ({"samples": SAMPLES[:1]}, "too_short"),
        ({"samples": SAMPLES * np.nan}, "too_short"),
        ({"samples": SAMPLES[:0]}, "not_covered"),
        ({"start_s": 500}, "not_covered"),
        ({"rate_hz": 0.5}, "sampled_slowly"),
        ({"samples": NOISE}, "no_rhythm"),
        ({"samples": np.cumsum(NOISE)}, "no_rhythm"),
        ({"samples": TIME_S}, "no_rhythm"),
        ({"samples": np.where(TIME_S % 12 < 3, np.nan, SAMPLES)}, "broken_respiration"),
    ],
)
def test_a_useless_channel_gives_a_reason_and_neither_number_nor_warning(change, reason):
    found = measure(INTERVALS, replace(BREATH, **change))
    assert (found.reason.key, found.rsa.k, found.warnings) == (f"coupling.{reason}", None, [])
    assert all(render(found.reason, lang) for lang in LANGUAGES)


@pytest.mark.slow
@pytest.mark.parametrize(
    "change",
    [
        {"samples": SAMPLES * 1e-9},
        {"samples": SAMPLES * 1e200},
        {"samples": np.round(2048 + 50 * SAMPLES)},
        {"samples": SAMPLES[::25], "rate_hz": 4},
        {"samples": SAMPLES[3000:], "start_s": 30},
        {"samples": SAMPLES + np.sin(2 * np.pi * 30 * TIME_S)},
        {"samples": SAMPLES + TIME_S / 20},
        {"samples": np.where(NOISE > 2.5, np.nan, SAMPLES)},
        {"samples": np.where(abs(TIME_S - 100) < 20, np.inf, SAMPLES)},
        {"samples": np.where(abs(TIME_S - 100) < 20, -50, SAMPLES)},
    ],
    ids=["tiny", "huge", "counts", "4 Hz", "late", "hum", "drift", "lost samples", "dropout", "belt off"],
)
def test_units_rate_drift_and_dropouts_leave_the_result_alone(change, sound):
    assert_alike(measure(INTERVALS, replace(BREATH, **change)), sound)


@pytest.mark.slow
def test_nothing_is_differenced_across_a_gap(sound):
    assert_alike(measure(INTERVALS[np.arange(len(INTERVALS)) % 50 > 1], BREATH), sound)
    kept = np.arange(len(INTERVALS)) % 10 > 0
    found = measure(INTERVALS[kept], BREATH)
    assert found.rsa.differences == np.sum(kept[1:] & kept[:-1])
    assert found.amplitudes.reason.key == "coupling.broken_beats"


def test_corrected_intervals_do_not_enter_k(sound):
    corrected = np.arange(len(INTERVALS)) % 20 == 7
    beats = replace(as_given(INTERVALS), corrected=corrected)
    rsa = measure_coupling(beats, BREATH, CouplingOptions()).rsa
    assert rsa.differences == sound.rsa.differences - 2 * corrected.sum()
    assert rsa.k == approx(sound.rsa.k, abs=0.01)


def test_unusable_beats_give_a_reason_but_keep_the_breathing_rate():
    refused = replace(as_given(INTERVALS), refusal=say("coupling.flat"))
    found = measure_coupling(refused, BREATH, CouplingOptions())
    assert (found.reason.key, found.breathing.rate_hz) == ("coupling.unsound_beats", approx(0.25, abs=0.01))
    assert measure(Intervals.of([800] * 200), BREATH).reason.key == "coupling.no_variation"
    assert measure(INTERVALS[:0], BREATH).reason.key == "coupling.few_beats"


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(40))
def test_any_mix_of_faults_gives_a_result_that_can_be_stored(seed):
    random = np.random.default_rng(seed)
    intervals = INTERVALS[: random.integers(1, 160)]
    intervals = intervals[random.random(len(intervals)) > random.choice([0, 0.03, 0.3, 0.7])]
    beats = replace(as_given(intervals), corrected=random.random(len(intervals)) < random.choice([0, 0.1, 0.6]))
    samples = np.where(
        abs(TIME_S - random.uniform(0, 120)) < random.uniform(0, 30), random.choice([np.nan, 0]), SAMPLES
    )
    found = measure_coupling(beats, replace(BREATH, samples=samples), CouplingOptions())
    assert Coupling.model_validate_json(found.model_dump_json()) == found


def test_the_same_data_give_the_same_result(sound):
    assert measure(INTERVALS, BREATH) == sound


@pytest.mark.slow
def test_curves_do_not_grow_with_the_recording():
    found = measure(*simulate_coupled(seconds=3600, rate_hz=5))
    assert found.rsa.k > 0.9 and found.synchrony.above_chance
    assert max(len(curve.x) for _, curve in found.curves) <= 300
