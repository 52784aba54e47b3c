from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from norms.comparing import flagged_shares
from norms.messages import UsageError, UserError
from norms.paper import MARGINS, pooled_percentile
from norms.percentiles import bootstrap_interval, estimate_scale
from norms.states import FACTORS
from norms.storage import dump_norms, parse_norms
from screening.simulation.cohorts import simulate_factors
from tests.screening.cohort.made import built, keys


def refusal(*arguments, **options):
    with pytest.raises(UserError) as raised:
        built(*arguments, **options)
    return raised.value.message.key


def test_the_simulated_cohort_has_the_papers_margins():
    values = simulate_factors(5000)
    for stage, columns in zip(MARGINS, np.moveaxis(values, 0, 2), strict=True):
        for factor, column in zip(FACTORS, columns, strict=True):
            assert (column.mean(), column.std()) == pytest.approx(MARGINS[stage][factor], rel=0.04)


@pytest.mark.slow
def test_848_people_give_the_pooled_cuts_and_flag_31_31_and_69_percent():
    values = simulate_factors(848)
    norms, warnings = built(values)
    for factor, scale in norms.windows[256].items():
        true = pooled_percentile(factor, 30.9)
        assert scale.cut == pytest.approx(true, abs=0.02 if factor == "b1" else 0.03 * true)
    states = [norms.classify(dict(zip(FACTORS, row, strict=True)), 256) for row in values.reshape(-1, 3)]
    assert flagged_shares(states) == pytest.approx({"sdnn": 0.31, "b1": 0.69, "mean_nn": 0.31}, abs=0.005)
    assert warnings == []
    assert parse_norms(dump_norms(norms), origin="x") == norms


def test_under_30_people_is_refused_however_many_stages_they_have():
    assert refusal(simulate_factors(29)) == "cohort.too_few"


@pytest.mark.parametrize(("people", "expected"), [(30, ["few_people"]), (119, ["few_people"]), (120, [])])
def test_under_120_people_gives_a_warning(people, expected):
    assert keys(built(simulate_factors(people))[1]) == expected


def test_unbalanced_stages_give_a_warning():
    values = simulate_factors(130)
    values[:40, 2] = np.nan
    norms, warnings = built(values)
    assert keys(warnings) == ["unbalanced"]
    assert norms.origin.stages == {"supine": 130, "pre": 130, "post": 90}


def test_a_length_that_too_few_people_reach_is_left_out():
    values = simulate_factors(120)
    few = values.copy()
    few[29:] = np.nan
    norms, warnings = built({256: few, 128: values})
    assert (list(norms.windows), keys(warnings)) == ([128], ["length_left_out"])
    assert refusal({256: few, 16: values}) == "cohort.too_few"


@pytest.mark.parametrize(("people", "unsure"), [(128, (0.1, 2.3, 97.7, 99.9)), (129, (0.1, 99.9)), (3000, ())])
def test_percentiles_that_the_sample_may_not_reach_are_marked(people, unsure):
    assert estimate_scale("sdnn", simulate_factors(people)[:, :, 0], 30.9).unsure_percentiles == unsure


def test_the_outer_edges_of_a_small_sample_do_not_follow_its_wildest_value():
    values = simulate_factors(60)[:, :, 0]
    wild = np.where(values == values.max(), 900, values)
    assert estimate_scale("sdnn", wild, 30.9).edges == estimate_scale("sdnn", values, 30.9).edges


def test_the_bootstrap_draws_people_so_three_equal_stages_tell_no_more_than_one():
    one = np.random.default_rng(0).normal(50, 10, (200, 1))
    assert bootstrap_interval(np.tile(one, 3), 30.9) == pytest.approx(bootstrap_interval(one, 30.9))


@pytest.mark.slow
def test_the_interval_holds_the_true_cut_in_about_95_percent_of_cohorts():
    true = pooled_percentile("sdnn", 30.9)
    intervals = [bootstrap_interval(values[:, :, 0], 30.9) for values in np.split(simulate_factors(80 * 60), 80)]
    assert 0.88 <= np.mean([low <= true <= high for low, high in intervals]) < 1


def test_other_cut_percentiles_are_kept_in_the_set():
    values = simulate_factors(200)
    norms, _ = built(values, cut_percentiles={"b1": 69.1, "sdnn": 25})
    assert norms.cut_percentiles == {"sdnn": 25, "b1": 69.1, "mean_nn": 30.9}
    assert norms.windows[256]["b1"].cut == norms.windows[256]["b1"].edges[4]
    assert np.mean(values[:, :, 0] < norms.windows[256]["sdnn"].cut) == pytest.approx(0.25, abs=0.003)
    assert "unsure_cut" in keys(built(values, cut_percentiles={"sdnn": 0.5})[1])


@pytest.mark.parametrize("percentile", [0, 100, float("nan")])
def test_an_impossible_cut_percentile_is_wrong_usage(percentile):
    with pytest.raises(UsageError):
        built(simulate_factors(30), cut_percentiles={"b1": percentile})


def test_a_factor_that_hardly_varies_is_refused():
    values = simulate_factors(40)
    values[3:, :, 1] = 0.7
    assert refusal(values) == "cohort.no_spread"


def test_a_spread_that_no_group_has_is_refused():
    values = simulate_factors(30)
    values[:, :, 2] = np.where(np.arange(30) % 2, 310, 1990)[:, None]
    values[:4, :, 2] = 700
    assert refusal(values) == "cohort.implausible_spread"


@pytest.mark.slow
@given(
    st.lists(st.sampled_from([-0.2, 0.3, 0.7, 0.70001, 0.9, 0.99995, 1.01]), min_size=30, max_size=60),
    st.floats(0.1, 99.9),
)
def test_ties_give_rising_edges_or_a_clear_error(b1, percentile):
    values = np.random.default_rng(0).uniform([30, 0, 700], [60, 1, 900], (len(b1), 3, 3))
    values[:, :, 1] = np.array(b1)[:, None]
    try:
        scale = built(values, cut_percentiles={"b1": percentile})[0].windows[256]["b1"]
    except UserError as error:
        assert error.message.key == "cohort.no_spread"
    else:
        assert all(low < high for low, high in pairwise(scale.edges))
        assert scale.cut_interval[0] <= scale.cut <= scale.cut_interval[1]
