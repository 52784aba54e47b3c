import numpy as np
import pytest

from benchmarks.validation.artefacts import with_faults
from benchmarks.validation.false_certainty import smoothed, with_early_beats, with_timing_noise
from benchmarks.validation.stretches import assess
from norms.states import FACTORS
from screening.beats.cleaning.sliding_statistics import running_median
from screening.simulation.breathing import simulate_coupled
from tests.screening.beats.cleaning.hearts import fibrillation, missed, sinus

TENSE = {"mean_nn": 650, "sdnn": 25, "b1": 0.87}


def test_a_class_far_from_every_cut_is_firm():
    result = assess(sinus(**TENSE))
    assert (result.state, result.firm, result.doubts) == ("FS5", True, [])


@pytest.mark.parametrize(
    ("factor", "value", "other"), [("sdnn", 36, "FS4"), ("b1", 0.73, "FS7"), ("mean_nn", 733, "FS6")]
)
def test_a_factor_near_its_cut_is_named_with_the_neighbouring_class(factor, value, other):
    result = assess(sinus(**TENSE | {factor: value}))
    assert (result.state, result.firm) == ("FS5", False)
    assert [(doubt.factor, doubt.neighbour) for doubt in result.doubts] == [(factor, other)]


@pytest.mark.parametrize("factor", FACTORS)
def test_the_intervals_widen_with_less_data(factor):
    estimates = [assess(sinus(seconds=seconds, **TENSE)).factors[factor] for seconds in (600, 300, 180)]
    widths = [estimate.high.value - estimate.low.value for estimate in estimates]
    assert widths[0] < widths[1] < widths[2]


def test_a_class_that_rests_on_spikes_left_in_is_not_firm():
    rr = sinus(mean_nn=850, sdnn=28, b1=0.87)
    spiked = missed(missed(missed(rr, 500), 350), 200)
    result = assess(spiked, clean=False)
    assert (assess(spiked).state, result.state, result.firm) == ("FS6", "FS1", False)
    assert {doubt.factor for doubt in result.doubts} == {"sdnn", "b1"}
    assert ("cleaning.left_in", {"count": 3}) in [(warning.key, warning.values) for warning in result.warnings]


@pytest.mark.parametrize("seed", range(5))
def test_two_percent_of_faulty_beats_barely_move_the_factors(seed):
    rr = sinus(seed)
    true = assess(rr).indices
    result = assess(with_faults(rr, ["missed", "extra", "premature"] * 5, np.random.default_rng(seed)))
    assert result.quality.counts == {"missed": 5, "extra": 5, "premature": 5}
    assert result.indices["sdnn"] == pytest.approx(true["sdnn"], rel=0.03)
    assert result.indices["b1"] == pytest.approx(true["b1"], abs=0.02)


def test_a_class_that_rests_on_many_mild_spikes_is_not_firm():
    rr = sinus(mean_nn=1000, sdnn=22, b1=0.6)
    rr[300 + np.cumsum(np.random.default_rng(0).integers(3, 7, 55))] += np.linspace(180, 260, 55)
    result = assess(rr)
    assert (result.state, result.firm) == ("FS1", False)
    assert ("sdnn", "FS8") in [(doubt.factor, doubt.neighbour) for doubt in result.doubts]


def causes(result):
    return {doubt.cause.key for doubt in result.doubts if doubt.cause}


def warned(result):
    return {warning.key for warning in result.warnings}


@pytest.mark.slow
@pytest.mark.parametrize("pause", [0, 0.5, 1])
@pytest.mark.parametrize("evenly", [True, False])
@pytest.mark.parametrize(("by", "share"), [(0.08, 0.2), (0.1, 0.14), (0.12, 0.04)])
def test_mildly_early_beats_never_give_another_firm_class(by, share, pause, evenly):
    rr = sinus(mean_nn=850, sdnn=55, b1=0.85)
    result = assess(with_early_beats(rr, np.random.default_rng(0), by=by, share=share, pause=pause, evenly=evenly))
    assert (assess(rr).state, assess(rr).firm) == ("FS3", True)
    assert result.state == "FS3" or not result.firm


def test_an_optical_sensors_timing_error_puts_a_low_b1_in_doubt():
    rr = with_timing_noise(sinus(mean_nn=650, sdnn=14, b1=0.87), np.random.default_rng(0))
    electrical, optical = assess(rr), assess(rr, optical=True)
    assert (electrical.state, electrical.firm) == ("FS7", True)
    assert (optical.state, optical.firm, causes(optical)) == ("FS7", False, {"assess.cause_timing"})


@pytest.mark.parametrize(
    "smooth",
    [
        smoothed,
        lambda rr: smoothed(rr, 5),
        lambda rr: np.convolve(rr, [0.25, 0.5, 0.25], "valid").round(),
        lambda rr: running_median(rr, 1),
    ],
    ids=["mean of 3", "mean of 5", "weighted mean", "median of 3"],
)
def test_smoothed_intervals_get_no_class(smooth):
    assert assess(smooth(sinus(sdnn=50, b1=0.5))).reason.key == "cleaning.smoothed"


def test_a_running_median_is_told_from_a_coarse_clock_in_a_steady_heart():
    coarse = np.diff(np.round(np.cumsum(sinus(sdnn=20, b1=0.6)) / 8) * 8)
    assert assess(coarse).state
    assert assess(running_median(coarse, 1)).reason.key == "cleaning.smoothed"


def test_forty_seconds_do_not_make_firm_what_ten_minutes_would():
    whole, short = (assess(sinus(**TENSE, seconds=seconds)) for seconds in (600, 40))
    assert (whole.firm, short.firm) == (True, False)
    sdnn = short.factors["sdnn"]
    assert sdnn.high.value / sdnn.placed.value > 1.7


def test_smoothing_that_a_short_stage_cannot_prove_puts_b1_in_doubt():
    result = assess(smoothed(sinus(sdnn=60, b1=0.6, seconds=120)))
    assert (result.state, result.firm, causes(result)) == ("FS3", False, {"assess.cause_smoothing"})


@pytest.mark.parametrize("hz", [0.1, 0.25, 0.35])
def test_one_pure_tone_is_not_called_smoothed(hz):
    assert assess(simulate_coupled(breath_hz=hz, noise_ms=0)[0].rr_ms).state


@pytest.mark.parametrize(("count", "spread"), [(150, 0.095), (700, 0.085)])
def test_a_fibrillation_too_mild_to_refuse_is_not_firm(count, spread):
    result = assess(fibrillation(count, mean=900, spread=spread))
    assert (result.firm, causes(result)) == (False, {"assess.cause_wide_swings"})
    assert "cleaning.wide_swings" in warned(result)


def test_windows_that_are_unlike_the_part_left_out_give_no_firm_class():
    wide, calm = sinus(sdnn=50, b1=0.85, seconds=340), sinus(sdnn=10, b1=0.85, seconds=260)
    for place in range(len(calm) - 4, 0, -12):
        calm = missed(calm, place)
    result = assess(np.concatenate([wide, calm]))
    assert (result.state, result.firm, causes(result)) == ("FS3", False, {"assess.cause_left_out"})
    assert "assess.unlike_windows" in warned(result)


@pytest.mark.parametrize("window", [64, 32])
def test_short_windows_that_miss_the_slow_waves_give_no_other_firm_class(window):
    rr = sinus(sdnn=20, b1=0.2)
    rr += 70 * np.sin(np.arange(len(rr)) / 24)
    result = assess(rr, window=window)
    assert (assess(rr).state, result.state, result.firm) == ("FS3", "FS8", False)
    assert "assess.cause_short_windows" in causes(result)
