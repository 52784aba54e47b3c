import numpy as np
import pytest

from norms.sets import Group
from norms.storage import builtin_norms
from screening.cohort.comparison import compare_sets
from screening.cohort.members import Cohort
from screening.cohort.outliers import find_suspects
from screening.cohort.reference import build_reference
from screening.cohort.selection import Selection
from screening.cohort.structure import factor_structure
from screening.hrv.indices import INDICES
from screening.simulation.cohorts import simulate_factors
from tests.screening.cohort.made import built, cohort_of, keys, member


def with_sources(source_of):
    """A cohort in which each index is one of three hidden variables, plus noise."""
    random, cohort = np.random.default_rng(0), cohort_of(simulate_factors(60))
    for found in cohort.members:
        for stage in found.stages.values():
            hidden = random.normal(size=3)[[source_of.get(key, place % 3) for place, key in enumerate(INDICES)]]
            stage.by_length[256] = np.exp(hidden + 0.3 * random.normal(size=len(INDICES)))
    return cohort


@pytest.mark.slow
def test_an_odd_combination_is_listed_and_stays_in_the_set():
    values = simulate_factors(100)
    values[7, 1] = 130, 0.75, 590  # either value occurs alone, but high variability goes with a slow heart
    build = build_reference(cohort_of(values), Selection(), name="lab", in_use=[builtin_norms()])
    assert (build.suspects[0].id, build.suspects[0].stage) == ("p7", "pre")
    assert len(build.suspects) <= 3
    assert build.norms.origin.stages == {"supine": 100, "pre": 100, "post": 100}


def test_a_cluster_of_outliers_does_not_hide_itself():
    values = simulate_factors(60)
    values[:10, 0] = np.random.default_rng(0).normal([200, 0.0, 800], [5, 0.02, 10], (10, 3))
    assert {f"p{number}" for number in range(10)} <= {suspect.id for suspect in find_suspects(cohort_of(values), 256)}


def test_checks_that_cannot_be_made_say_so():
    alike = cohort_of(np.tile([50, 0.7, 800], (40, 3, 1)))
    assert find_suspects(alike, 256) is None
    assert factor_structure(alike, 256) is None


def test_three_separate_factors_are_found_and_named():
    structure = factor_structure(with_sources({"sdnn": 2, "b1": 0, "mean_nn": 1, "hf": 0}), 256)
    assert structure.holds
    assert structure.eigenvalues_over_one == 3
    assert structure.loadings["hf"]["b1"] > 0.9 > 0.2 > abs(structure.loadings["hf"]["sdnn"])


def test_the_model_does_not_hold_where_two_of_its_indices_share_a_factor():
    structure = factor_structure(with_sources({"sdnn": 0, "b1": 1, "mean_nn": 0}), 256)
    assert not structure.holds
    assert structure.weak in (["sdnn"], ["mean_nn"])


def test_a_comparison_lists_just_those_between_the_old_cut_and_the_new():
    new, _ = built(simulate_factors(200), cut_percentiles={"mean_nn": 69.1})
    cohort = Cohort([member("same", [[60, 0.5, 1000]]), member("moves", [[60, 0.5, 790], [60, 0.9, 790]])])
    comparison = compare_sets(cohort, [builtin_norms()], new)
    assert [(c.id, c.old, c.new) for c in comparison.changes] == [("moves", "FS1", "FS2"), ("moves", "FS3", "FS4")]
    assert (comparison.people_changed, comparison.people, comparison.stages) == (1, 2, 3)
    assert comparison.transitions["FS1"] == {f"FS{n}": int(n <= 2) for n in range(1, 9)}


def test_losing_the_class_for_want_of_a_window_length_is_a_change():
    cohort = Cohort([member("short", [[60, 0.3, 1000]], lengths=(64, 32))])
    [change] = compare_sets(cohort, [builtin_norms()], built(simulate_factors(30))[0]).changes
    assert (change.old, change.new) == ("FS1", None)


def test_each_person_is_compared_from_their_own_set():
    women, _ = built(simulate_factors(200), group=Group(sex="f"), cut_percentiles={"mean_nn": 69.1})
    cohort = Cohort([member(str(sex), [[60, 0.5, 790]], sex=sex) for sex in ("m", "f", None)])
    comparison = compare_sets(cohort, [builtin_norms(), women], builtin_norms())
    assert [change.id for change in comparison.changes] == ["f"]
    assert [entry.id for entry in comparison.left_out] == ["None"]
    assert keys(comparison.warnings) == ["outside_group"]
