from dataclasses import replace

import numpy as np
import pytest

from norms import paper
from norms.messages import UserError
from norms.storage import builtin_norms
from reports.cohort_study import study_tables
from reports.cohort_workbook import study_workbook
from reports.pdf.study import study_report
from screening.cohort.members import Cohort
from screening.cohort.significance import chi_squared, wilcoxon_p
from screening.cohort.study import study_cohort
from screening.simulation.cohorts import simulate_factors
from tests.screening.cohort.made import built, cohort_of, indices_of, keys, member

NORMAL = [60, 0.2, 900]


def study(cohort, norms=None):
    return study_cohort(cohort, [norms or builtin_norms()])


@pytest.mark.parametrize(
    ("stage", "statistic", "degrees", "p"), [("supine", 0.262, 6, 1), ("pre", 0.051, 6, 1), ("post", 0.981, 5, 0.964)]
)
def test_table_1_gives_the_papers_chi_squared(stage, statistic, degrees, p):
    test = chi_squared(paper.STATIONARY_CLASS_COUNTS[stage], paper.CLASS_COUNTS[stage])
    assert (test.statistic, test.degrees, test.p) == pytest.approx((statistic, degrees, p), abs=0.0005)


@pytest.mark.parametrize(
    ("stage", "printed"), [("supine", [2.127, 0.530, 9.808, 32.137]), ("post", [1.848, 2.548, 4.702, 7.928])]
)
def test_table_3_gives_the_papers_chi_squared_where_it_merges_rare_classes_only(stage, printed):
    short = paper.CLASS_COUNTS_BY_LENGTH[stage].values()
    found = [chi_squared(paper.CLASS_COUNTS[stage], counts).statistic for counts in short]
    assert found == pytest.approx(printed, abs=0.001)


def test_a_class_that_is_expected_never_is_merged_and_one_cell_gives_no_test():
    assert chi_squared([20, 1, 19, 0, 0, 0, 0, 0], [20, 0, 20, 0, 0, 0, 0, 0]).merged == ["FS2", "FS3"]
    assert chi_squared([40, 0, 0, 0, 0, 0, 0, 0], [40, 0, 0, 0, 0, 0, 0, 0]) is None
    assert chi_squared([1, 1, 0, 0, 0, 0, 0, 0], [0, 1, 1, 0, 0, 0, 0, 0]) is None


def test_wilcoxon_is_two_sided_and_takes_rounding_for_no_difference():
    values = np.arange(1.0, 11)
    assert wilcoxon_p(values, 1.1 * values) == pytest.approx(2 / 2**10)
    assert wilcoxon_p(values, values * (1 + 1e-14)) == 1


def test_each_length_is_classed_on_its_own_norms():
    # 0.65 is under the built-in cut of b1 at 256 and 128 intervals, and over it at the shorter lengths.
    by_length = study(Cohort([member("a", [[60, 0.65, 900]])])).classes_by_length["supine"]
    assert {length: paired.other["FS3"] for length, paired in by_length.items()} == {128: 0, 64: 1, 32: 1, 16: 1}
    assert all(paired.base["FS1"] == 1 for paired in by_length.values())


def test_tables_1_and_2_set_the_stationary_windows_against_all_of_the_same_people():
    cohort = cohort_of([[NORMAL]] * 12)
    for number, found in enumerate(cohort.members):
        steady = indices_of([20 + number, 0.2, 900]) if number < 10 else None
        found.stages["supine"] = replace(found.stages["supine"], stationary=steady)
    result = study(cohort)
    classes, indices = result.classes_by_stationarity["supine"], result.indices_by_stationarity["supine"].indices
    assert (classes.base["FS1"], classes.other["FS8"], classes.same_class) == (10, 10, 0)
    assert (indices["sdnn"].base.mean, indices["sdnn"].other.mean, indices["b1"].p) == (60, 24.5, 1)
    assert "never_stationary" in keys(result.warnings)
    assert ["SDNN, ms", "24.50** (3.03)", "60.00 (0.00)"] in study_tables(result, "en")[1].rows


def test_table_4_pools_the_stages_by_their_class_at_256():
    result = study(Cohort([member("a", [NORMAL, [60, 0.9, 900], [70, 0.2, 900]])]))
    counts = {state: by_length[16].recordings for state, by_length in result.indices_by_length.items()}
    assert counts == {"FS1": 2, "FS3": 1}
    assert result.indices_by_length["FS1"][64].indices["sdnn"].base.mean == 65


def test_one_person_on_norms_of_one_length_still_gives_every_output():
    result = study(Cohort([member("a", [NORMAL])]), built(simulate_factors(30))[0])
    assert keys(result.warnings) == ["small_study", "lengths_without_norms"]
    assert [content.title[:7] for content in study_tables(result, "en")] == ["Table 1", "Table 2", "Table 4"]
    assert study_report(result, "ru").startswith(b"%PDF")
    assert study_workbook(result, "ru").startswith(b"PK")


def test_a_cohort_without_windows_of_256_is_refused():
    with pytest.raises(UserError, match="nothing_to_study"):
        study(Cohort([member("a", [NORMAL], lengths=(64, 32, 16))]))
