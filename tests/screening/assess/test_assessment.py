import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import fscreen
from norms.messages import UsageError
from norms.storage import builtin_norms
from reports.wording import render
from screening.assess.stage import assess_stage
from screening.recording import Intervals, Recording, Source
from screening.results import Person
from screening.simulation.intervals import simulate_rr
from screening.visit import Settings
from tests.simulated import assess, recording_of, simulated_screening, write_rr

CALM = simulate_rr(mean_nn=900, sdnn=55, b1=0.5)


def warned(result):
    return {warning.key for warning in result.warnings}


def with_gap_every(count, rr):
    end_s = np.cumsum(rr) / 1000 + 3 * (np.arange(len(rr)) // count)
    return Recording(Source(file="gaps.txt", format="rr_text"), Intervals.of(rr, end_s=end_s))


@pytest.mark.parametrize(
    ("state", "sdnn", "b1", "mean_nn"),
    [
        ("FS1", 55, 0.5, 900),
        ("FS2", 55, 0.5, 660),
        ("FS3", 55, 0.87, 900),
        ("FS4", 55, 0.87, 660),
        ("FS5", 24, 0.87, 660),
        ("FS6", 24, 0.87, 900),
        ("FS7", 24, 0.5, 660),
        ("FS8", 24, 0.5, 900),
    ],
)
def test_each_class_is_reached_by_a_simulated_recording(state, sdnn, b1, mean_nn):
    result = assess(simulate_rr(mean_nn=mean_nn, sdnn=sdnn, b1=b1, seed=8))
    assert (result.state, result.firm, result.window, result.reason) == (state, True, 256, None)


@pytest.mark.slow
@given(st.floats(500, 1300), st.floats(8, 70), st.floats(-0.3, 0.96), st.integers(0, 10**6))
def test_the_simulator_gives_the_factors_asked_for(mean_nn, sdnn, b1, seed):
    found = fscreen.to_json(assess(simulate_rr(mean_nn=mean_nn, sdnn=sdnn, b1=b1, seed=seed), clean=False))["indices"]
    assert found["mean_nn"] == pytest.approx(mean_nn, abs=0.5)
    assert found["sdnn"] == pytest.approx(sdnn, rel=0.01)
    assert found["b1"] == pytest.approx(b1, abs=0.01)


@pytest.mark.slow
@given(st.integers(0, 10**6))
def test_seconds_and_milliseconds_give_the_same_result(tmp_path_factory, seed):
    rr, folder = simulate_rr(mean_nn=790, sdnn=40, b1=0.72, seed=seed), tmp_path_factory.mktemp("units")
    ms, s = (fscreen.analyze(write_rr(folder / f"{n}.txt", rr / n)) for n in (1, 1000))
    assert (ms.source.unit, s.source.unit) == ("ms", "s")
    assert (s.state, s.firm, s.stationarity) == (ms.state, ms.firm, ms.stationarity)
    assert s.indices == pytest.approx(ms.indices)


@pytest.mark.parametrize(("count", "length"), [(300, 256), (250, 128), (100, 64), (50, 32)])
def test_the_longest_window_that_fits_is_taken_and_a_shorter_one_is_mentioned(count, length):
    result = assess(CALM[:count])
    assert result.window == length
    assert ("assess.short_window_linked" in warned(result)) == (length != 256)


def test_gaps_shorten_the_window_until_half_of_the_stage_is_covered():
    result = assess_stage(with_gap_every(100, CALM), builtin_norms())
    assert (result.window, result.quality.gaps, result.quality.gap_s) == (64, 6, pytest.approx(18))


@pytest.mark.parametrize(
    ("recording", "settings", "key", "said"),
    [
        (recording_of(CALM[:8]), {}, "assess.too_short", "at least 32"),
        (recording_of(CALM[:100]), {"window": 256}, "assess.too_short", "at least 256"),
        (recording_of(np.full(300, 2500.0)), {}, "assess.implausible", "2500"),
        (recording_of(CALM / 4), {"clean": False}, "assess.implausible", "300–2000"),
        (recording_of(np.full(400, 800.0)), {}, "assess.no_variability", "hardly vary"),
        (recording_of(CALM), {"window": 16}, "assess.window_without_class", "16"),
        (with_gap_every(25, CALM), {"clean": False}, "assess.poor_quality", "0 %"),
    ],
)
def test_data_that_cannot_support_a_class_gets_a_reason_instead(recording, settings, key, said):
    result = assess_stage(recording, builtin_norms(), Settings(**settings))
    assert (result.state, result.firm, result.factors, result.reason.key) == (None, None, {}, key)
    assert said in render(result.reason, "en")
    assert result.windows is None or set(result.windows.state) == {None}


def test_sixteen_intervals_still_give_indices():
    assert assess(CALM, window=16).indices["mean_nn"] == pytest.approx(900, rel=0.01)


def test_a_range_outside_the_recording_says_where_the_beats_are():
    result = assess_stage(recording_of(CALM), builtin_norms(), from_s=700, to_s=900)
    assert result.reason.key == "assess.empty_range"


def test_adjoining_ranges_share_out_every_interval_once():
    halves = [
        assess_stage(recording_of(CALM), builtin_norms(), from_s=a, to_s=b) for a, b in ((None, 300), (300, None))
    ]
    assert sum(half.quality.intervals for half in halves) == len(CALM)


def test_a_range_that_runs_past_the_end_of_the_recording_is_mentioned():
    assert "assess.range_cut_short" in warned(assess_stage(recording_of(CALM), builtin_norms(), from_s=200, to_s=800))
    assert "assess.range_cut_short" not in warned(assess_stage(recording_of(CALM), builtin_norms(), to_s=602))


def test_a_window_length_that_does_not_exist_is_wrong_usage():
    with pytest.raises(UsageError):
        Settings(window=100)


def test_a_change_of_state_within_a_stage_shows_in_the_stationary_share():
    quiet, lively = (simulate_rr(mean_nn=850, sdnn=sdnn, b1=0.4, seconds=130, seed=sdnn) for sdnn in (12, 70))
    result = assess(np.concatenate([quiet, lively]), clean=False)
    assert (result.stationarity.share, result.stationarity.state) == (0, None)
    assert "assess.none_stationary" in warned(result)


def test_a_different_class_from_the_stationary_windows_is_mentioned():
    quiet = simulate_rr(mean_nn=850, sdnn=22, b1=0.4, seconds=420)
    result = assess(np.concatenate([quiet, simulate_rr(mean_nn=850, sdnn=110, b1=0.4, seconds=180)]), clean=False)
    assert (result.state, result.stationarity.state) == ("FS1", "FS8")
    assert "assess.stationary_differs" in warned(result)


def test_coarse_optical_and_slow_recordings_carry_their_warnings():
    assert warned(assess(CALM)) == set()
    assert warned(assess(np.round(CALM, -1))) == {"assess.coarse"}
    assert warned(assess_stage(recording_of(CALM, optical=True), builtin_norms())) == {"assess.optical"}
    assert warned(assess(CALM + 400)) == {"assess.hf_incomplete", "assess.beyond_norms"}


@pytest.mark.parametrize(
    ("person", "keys"),
    [
        ({}, set()),
        ({"sex": "m", "age": 45}, set()),
        ({"sex": "f"}, {"assess.other_sex"}),
        ({"age": 60}, {"assess.other_age"}),
    ],
)
def test_a_person_outside_the_norm_group_is_warned_of(person, keys):
    assert warned(simulated_screening({"supine": CALM}, person=Person(**person))) == keys


def test_the_age_comes_from_the_birth_date_on_the_day_of_the_screening():
    ages = [simulated_screening({}, person=Person(birth_date=born)).person.age for born in ("1996-03-02", "1996-03-03")]
    assert ages == [30, 29]


def test_a_stage_too_short_for_a_sets_only_length_gets_indices_and_is_told_of_the_norms():
    result = assess_stage(recording_of(simulate_rr(mean_nn=900, sdnn=50, b1=0.5)[:200]), builtin_norms().only(256))
    assert (result.state, result.window, result.reason.key) == (None, 128, "assess.no_norms_for_length")
