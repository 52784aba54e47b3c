from datetime import date

import pytest

from norms.messages import UsageError, say
from norms.sets import Group
from screening.cohort.members import Cohort, LeftOut
from screening.cohort.selection import Selection, described_group, select
from screening.results import Person
from screening.simulation.cohorts import simulate_factors
from tests.screening.cohort.made import keys, member

A, B, C = simulate_factors(3)
MEN = Selection(group=Group(sex="m"))


def ids(cohort):
    return [found.id for found in cohort.members]


def test_a_person_counts_once_with_the_first_of_their_most_complete_screenings():
    days = [date(2025, month, 1) for month in (1, 3, 2)]
    members = [member("Ёж", A[:2], day=days[0]), member("еж", B, day=days[1]), member("ЁЖ", C, day=days[2])]
    assert [found.date for found in select(Cohort(members), Selection()).members] == [days[2]]
    assert len(select(Cohort(members), Selection(), every_screening=True).members) == 3


def test_the_same_recording_under_two_ids_counts_once():
    cohort = select(Cohort([member("a", A), member("b", A), member("c", [A[1], C[1]])]), Selection())
    assert {found.id: list(found.stages) for found in cohort.members} == {"a": ["supine", "pre", "post"], "c": ["pre"]}
    assert {entry.reason.values["id"] for entry in cohort.left_out} == {"a"}


def test_a_person_left_out_does_not_come_back_under_another_id():
    cohort = Cohort([member("a", A), member("b", A), member("c", C)])
    assert ids(select(cohort, Selection(leave_out=("A",)))) == ["c"]


def test_leaving_out_a_mistyped_id_is_refused():
    with pytest.raises(UsageError):
        select(Cohort([member("a", A)]), Selection(leave_out=("z",)))


def test_a_filter_leaves_out_those_of_whom_it_is_not_known():
    assert ids(select(Cohort([member("a", A, sex="m"), member("b", B)]), MEN)) == ["a"]
    woman = LeftOut(id="w", reason=say("cohort.other_sex"), expected=True)
    assert ids(select(Cohort([member("b", B)], [woman]), MEN)) == []


def test_where_nobodys_sex_is_recorded_the_option_is_taken_on_trust_and_says_so():
    cohort = select(Cohort([member("a", A), member("b", B)]), MEN)
    assert (ids(cohort), keys(cohort.warnings)) == (["a", "b"], ["sex_taken_on_trust"])


@pytest.mark.parametrize(
    ("person", "day", "expected"),
    [
        ({"sex": "m", "age": 20}, date(2025, 1, 1), None),
        ({"age": 40}, date(2025, 6, 30), None),
        ({"sex": "f"}, None, "cohort.other_sex"),
        ({"age": 41}, None, "cohort.other_age"),
        ({}, date(2024, 12, 31), "cohort.other_date"),
        ({}, date(2025, 7, 1), "cohort.other_date"),
    ],
)
def test_limits_are_inclusive(person, day, expected):
    selection = Selection(group=Group(sex="m", age_from=20, age_to=40), since="2025-01-01", until="2025-06-30")
    refusal = selection.refusal(Person(**person), day, simulated=False)
    assert (refusal and refusal.key) == expected


def test_a_set_describes_what_everyone_is_known_to_be_without_exact_ages():
    men = [member("a", A, sex="m", age=23), member("b", B, sex="m", age=41)]
    assert described_group(men, Group()) == Group(sex="m", age_from=20, age_to=45)
    assert described_group([*men, member("c", C)], Group()) == Group()
    assert described_group(men, Group(age_from=18)) == Group(sex="m", age_from=18)
