import numpy as np
import pytest

from norms.sets import CLASS_LENGTHS
from norms.states import FACTORS
from norms.storage import builtin_norms
from screening.assess.whole_visit import for_person
from screening.results import Person
from screening.simulation.intervals import simulate_rr
from tests.simulated import simulated_screening
from tools.age_table import Volunteer, fit


def screened(*, sdnn=28, **person):
    rr_ms = simulate_rr(mean_nn=870, sdnn=sdnn, b1=0.8)
    return simulated_screening({"supine": rr_ms, "pre": rr_ms}, person=Person(**person))


def for_age(**given):
    return screened(**given).stages["supine"].for_age


def test_low_variability_is_usual_at_55_and_not_at_22():
    older, young = for_age(sex="m", age=55), for_age(sex="m", age=22)
    assert 30 < older.percentiles["sdnn"] < 60
    assert (older.median_state, older.explained, older.class_from_age) == ("FS6", ["sdnn", "b1"], True)
    assert young.percentiles["sdnn"] < 12
    assert (young.median_state, young.class_from_age) == ("FS1", False)


def test_age_does_not_explain_a_value_that_is_extreme_for_it():
    found = for_age(sex="m", age=55, sdnn=10)
    assert (found.explained, found.class_from_age) == (["b1"], False)


@pytest.mark.parametrize("person", [{"age": 30}, {"sex": "m"}, {"sex": "m", "age": 17}, {"sex": "f", "age": 81}])
def test_nobody_is_placed_without_a_sex_or_beyond_the_tables_ages(person):
    assert for_age(**person) is None


def test_only_the_resting_stage_is_placed():
    assert screened(sex="m", age=30).stages["pre"].for_age is None


def test_corrected_details_give_what_a_new_assessment_would():
    wrong, right = screened(sex="f", age=60), screened(sex="m", age=30)
    assert for_person(wrong, right.person, builtin_norms()) == right
    assert for_person(right, wrong.person, builtin_norms()) == wrong


def test_the_fit_finds_a_known_course():
    random, people = np.random.default_rng(0), []
    for sex, age in zip(random.choice(["m", "f"], 3000), random.uniform(18, 80, 3000), strict=True):
        value = np.exp(4.4 - 0.02 * age + 0.2 * (sex == "m") + random.normal(0, 0.3))
        people.append(Volunteer(sex, age, dict.fromkeys(CLASS_LENGTHS, dict.fromkeys(FACTORS, value))))
    table = fit(people)
    assert table.median("sdnn", 256, "m", 50) == pytest.approx(np.exp(3.6), rel=0.04)
    assert table.percentile("sdnn", np.exp(3.8 + 0.3), 256, "f", 30) == pytest.approx(84, abs=3)
