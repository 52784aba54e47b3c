import numpy as np
import pytest

from benchmarks.validation.artefacts import with_faults
from benchmarks.validation.stretches import assess
from norms.states import FACTORS
from tests.screening.beats.cleaning.hearts import missed, sinus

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
