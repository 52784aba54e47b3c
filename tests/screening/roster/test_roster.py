import os
from datetime import date, datetime

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from norms.messages import UserError
from reports.wording import render
from screening.protocol import stage_named
from screening.results import Person
from screening.roster import read_roster
from tests.screening.roster.folders import touch, written

RUSSIAN = [
    ["Кандидаты, март"],
    [],
    ["№ п/п", "Таб. №", "Ф.И.О.", "Пол", "Дата рождения", "Дата обследования", "Лёжа", "До теста", "После теста"],
    ["1", "007", " Ёлкина Анна ", "Ж", "5 марта 1994 г.", "01.03.25", "rr\\a.txt", "b.txt", "-"],
]


def paired(folder, *names):
    touch(folder, *names)
    roster = read_roster(folder)
    return {visit.person.id: sorted(visit.inputs) for visit in roster.visits}, roster


def test_files_pair_by_name_in_either_language_and_any_case(tmp_path):
    names = ["a_1_supine.txt", "A_1_PRE.csv", "ЗД-2_ЛЁЖА.rrg", "ЗД-2_ЛЁЖА.rrn", "ЗД-2 после теста.txt", "Post_pre.txt"]
    people, roster = paired(tmp_path, *names, "._a_1_post.txt", "notes.txt", "old_post.pdf")
    assert people == {"A_1": ["pre", "supine"], "ЗД-2": ["post", "supine"], "Post": ["pre"]}
    assert ([skipped.label for skipped in roster.skipped], roster.failures) == (["notes.txt"], [])


def test_a_subfolder_is_one_person_unless_it_holds_several(tmp_path):
    people, _ = paired(tmp_path, "Ёлкина/лежа.txt", "Ёлкина/10-20 перед.txt", "2025/a_pre.txt", "2025/b_pre.txt")
    assert people == {"Ёлкина": ["pre", "supine"], "a": ["pre"], "b": ["pre"]}


def test_two_files_for_one_stage_are_never_chosen_between(tmp_path):
    people, roster = paired(tmp_path, "a_pre.txt", "a_до.txt", "b_pre.txt")
    assert (people, [failure.message.key for failure in roster.failures]) == ({"b": ["pre"]}, ["roster.stage_twice"])


@pytest.mark.parametrize(("encoding", "separator"), [("cp1251", ";"), ("utf-16", "\t"), ("utf-8-sig", ";")])
def test_a_russian_roster_reads_as_excel_saves_it(tmp_path, encoding, separator):
    (visit,) = read_roster(written(tmp_path / "список.csv", RUSSIAN, encoding, separator)).visits
    assert visit.person == Person(id="007", name="Ёлкина Анна", sex="f", birth_date=date(1994, 3, 5))
    assert visit.date == date(2025, 3, 1)
    assert {part: found.file for part, found in visit.inputs.items()} == {
        "supine": tmp_path / "rr" / "a.txt",
        "pre": tmp_path / "b.txt",
    }


def test_a_workbook_reads_with_its_own_dates_numbers_and_ranges(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["ID", "Last name", "First name", "Age", "Date", "Recording", "Supine range", "Pre range"])
    book.active.append([17, "Simulated", "Person", 31, datetime(2025, 3, 1), "all.edf", "0-600", "10:00-20:00"])
    book.save(tmp_path / "roster.xlsx")
    (visit,) = read_roster(tmp_path / "roster.xlsx").visits
    assert (visit.person, visit.date) == (Person(id="17", name="Simulated Person", age=31), date(2025, 3, 1))
    assert {part: found.span for part, found in visit.inputs.items()} == {"supine": (0, 600), "pre": (600, 1200)}


def test_a_bad_row_is_named_and_the_others_go_on(tmp_path):
    rows = [["id", "date", "pre"], ["1", "05/03/2025", "a"], ["", "", "b"], [], ["3", "", ""], ["4", "", "d"]]
    roster = read_roster(written(tmp_path / "r.csv", rows))
    assert [visit.person.id for visit in roster.visits] == ["4"]
    assert [(f.message.values["row"], f.message.values["cause"].key) for f in roster.failures] == [
        (2, "typed.two_dates"),
        (3, "archive.no_id"),
        (5, "roster.none_by_id"),
    ]


cells = st.text(max_size=8) | st.sampled_from(["id", "pre", "лежа", "age", "date", "1.2.2020", "m", "a.txt", "0-9"])


@pytest.mark.slow
@given(st.lists(st.lists(cells, max_size=7), max_size=5), st.booleans())
def test_any_table_gives_visits_or_a_clear_error(tmp_path_factory, rows, headed):
    heading = [["id", "sex", "age", "birth date", "pre", "pre range", "name"]] if headed else []
    path = written(tmp_path_factory.mktemp("fuzz") / "r.csv", heading + rows)
    try:
        roster = read_roster(path)
    except UserError as error:
        assert "r.csv" in render(error.message, "ru")
    else:
        assert all(visit.person.id and visit.inputs for visit in roster.visits)
        assert all("r.csv" in render(failure.message, "en") for failure in roster.failures)


def test_a_folder_named_after_a_day_gives_the_date_and_no_id(tmp_path):
    _, roster = paired(tmp_path, "17/2024-03-01/rr_pre.txt", "17/2025-03-01/pre.txt", "2.03.25/19_pre.txt")
    found = [(visit.person.id, str(visit.date)) for visit in roster.visits]
    assert found == [("17", "2024-03-01"), ("17", "2025-03-01"), ("19", "2025-03-02")]


def test_a_second_take_in_a_persons_folder_is_a_failure_and_not_a_person(tmp_path):
    people, roster = paired(tmp_path, "17/supine.txt", "17/pre.txt", "17/pre 2.txt", "17/post.txt", "18/1 pre.txt")
    assert (people, [failure.label for failure in roster.failures]) == ({"18": ["pre"]}, ["17"])


def test_a_row_that_repeats_a_persons_file_under_another_date_is_a_failure(tmp_path):
    rows = [["id", "date", "pre"], ["17", "1.3.24", "a.txt"], ["17", "1.3.25", "a.txt"], ["17", "2.3.25", "b.txt"]]
    roster = read_roster(written(tmp_path / "r.csv", rows))
    assert [visit.date for visit in roster.visits] == [date(2024, 3, 1), date(2025, 3, 2)]
    assert "row 3: Row 2 names" in render(roster.failures[0].message, "en")


def test_hints_in_headings_and_a_point_after_a_whole_id_change_nothing(tmp_path):
    rows = [["Код", "Возраст (полных лет)", "Дата обследования (дд.мм.гггг)", "До"], ["17.0", "30", "1.3.25", "a.txt"]]
    (visit,) = read_roster(written(tmp_path / "r.csv", rows)).visits
    assert (visit.person, visit.date) == (Person(id="17", age=30), date(2025, 3, 1))


def test_undecodable_names_never_become_one_id(tmp_path):
    try:
        people, roster = paired(tmp_path, os.fsdecode(b"\xc8\xe2_pre.txt"), os.fsdecode(b"\xc0\xe2_pre.txt"))
    except (OSError, UnicodeError):
        pytest.skip("this system has no such names")
    assert (people, [failure.message.key for failure in roster.failures]) == ({}, ["roster.undecodable"] * 2)


@pytest.mark.parametrize(
    ("name", "stage"),
    [
        *((f"17_{word}.txt", "supine") for word in ("фон", "ФОН", "покой", "исходная", "rest", "baseline", "fon")),
        ("17 фон лёжа.txt", "supine"),
        ("17 фон до теста.txt", "pre"),
        ("17_после_фон.txt", "post"),
        ("17_do.txt", "pre"),
        ("17_posle.txt", "post"),
        ("17_pre.txt.gz", "pre"),
        ("17.pre.gz", "pre"),
        ("17_post.zip", "post"),
        ("17_supine.xls", "supine"),
    ],
)
def test_a_name_tells_its_stage_and_leaves_the_id(tmp_path, name, stage):
    assert paired(tmp_path, name)[0] == {"17": [stage]}


@pytest.mark.parametrize(
    ("text", "stage"),
    [("Фон", "supine"), ("начало фона", "supine"), ("RR rest, ms", "supine"), ("фон после", "post"),
     ("baseline drift", None), ("resting heart rate", None), ("do not move", None), ("start", None)],
)  # fmt: skip
def test_in_a_mark_or_a_heading_the_words_for_rest_count_only_by_themselves(text, stage):
    assert stage_named(text) == stage


def test_a_recording_in_several_files_is_paired_by_its_header(tmp_path):
    _, roster = paired(tmp_path, "17_pre.eeg", "17_pre.vmrk", "17_pre.vhdr")
    assert ([visit.inputs["pre"].file.name for visit in roster.visits], roster.skipped) == (["17_pre.vhdr"], [])


def test_a_date_in_a_files_name_gives_the_day_and_is_no_part_of_the_id(tmp_path):
    _, roster = paired(tmp_path, "17_2024-03-01_pre.txt", "17 post 01.03.2025.txt", "18_pre.txt", "18_post_1.03.25.txt")
    found = [(visit.person.id, str(visit.date), len(visit.inputs)) for visit in roster.visits]
    assert found == [("17", "2024-03-01", 1), ("17", "2025-03-01", 1), ("18", "2025-03-01", 2)]


@pytest.mark.parametrize(("one", "other"), [("101", "0101"), ("A-7", "А7")])
def test_look_alike_ids_in_a_folder_do_not_become_two_people(tmp_path, one, other):
    people, roster = paired(tmp_path, f"{one}_pre.txt", f"{other}_post.txt", "5_pre.txt")
    assert list(people) == ["5"]
    assert {(f.label, f.message.values["other"]) for f in roster.failures} == {(one, other), (other, one)}
