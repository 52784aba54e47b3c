from dataclasses import replace
from datetime import date

import numpy as np
import pytest

from norms.storage import builtin_norms
from reports.cohort_study import study_tables
from screening.cohort.members import Cohort
from screening.cohort.repeats import intraclass_correlation, repeat_agreement
from screening.cohort.study import study_cohort
from tests.screening.cohort.made import member

MARCH, APRIL, MAY = (date(2025, month, 1) for month in (3, 4, 5))
NORMAL, TENSE = (60, 0.5, 900), (20, 0.9, 600)


def agreement(members):
    return repeat_agreement(dict.fromkeys(members, builtin_norms()))


def twice(name, first, second):
    return [member(name, [first], day=MARCH), member(name, [np.array(second) * 1.01], day=APRIL)]


def test_the_icc_is_that_of_shrout_and_fleiss_example():
    ratings = [[9, 2, 5, 8], [6, 1, 3, 2], [8, 4, 6, 8], [7, 1, 2, 6], [10, 5, 6, 9], [6, 2, 4, 7]]
    assert intraclass_correlation(np.array(ratings, dtype=float)) == pytest.approx(0.29, abs=0.005)


def test_agreement_is_counted_beyond_chance_and_reaches_the_tables():
    pairs = [(NORMAL, NORMAL)] * 4 + [(TENSE, TENSE)] * 4 + [(NORMAL, TENSE), (TENSE, NORMAL)]
    members = [one for number, pair in enumerate(pairs) for one in twice(f"p{number}", *pair)]
    study = study_cohort(Cohort(members[::2]), [builtin_norms()], Cohort(members))
    found = study.repeats["supine"]
    assert (found.people, found.median_days, found.same_class, found.kappa) == pytest.approx((10, 31, 0.8, 0.6))
    assert found.factors["sdnn"].error == pytest.approx(100 * np.expm1(np.log(3) / np.sqrt(10)), rel=0.01)
    assert [row[1] for row in study_tables(study, "ru")[-1].rows[1:5]] == ["10", "31", "80\xa0%", "0,60"]


def test_few_people_get_no_coefficients_and_each_counts_once():
    found = agreement([*twice("a", NORMAL, NORMAL), member("A", [TENSE], day=MAY)])["supine"]
    assert (found.people, found.same_class, found.kappa, found.factors) == (1, 1, None, {})


def test_the_same_day_the_same_recording_or_an_unknown_date_is_no_repeat():
    first, second = twice("a", NORMAL, NORMAL)
    for other in (replace(second, date=MARCH), replace(first, date=APRIL), replace(second, dated=False)):
        assert agreement([first, other]) == {}
