import os
from datetime import date, datetime

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from norms.messages import UserError
from reports.wording import render
from screening.results import Person
from screening.roster import read_roster

RUSSIAN = [
    ["Кандидаты, март"],
    [],
    ["№ п/п", "Таб. №", "Ф.И.О.", "Пол", "Дата рождения", "Дата обследования", "Лёжа", "До теста", "После теста"],
    ["1", "007", " Ёлкина Анна ", "Ж", "5 марта 1994 г.", "01.03.25", "rr\\a.txt", "b.txt", "-"],
]


def paired(folder, *names):
    for name in names:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).touch()
    roster = read_roster(folder)
    return {visit.person.id: sorted(visit.inputs) for visit in roster.visits}, roster


def written(path, rows, encoding="utf-8", separator=","):
    path.write_text("\n".join(separator.join(row) for row in rows), encoding=encoding)
    return path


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
        (5, "roster.no_files"),
    ]


cells = st.text(max_size=8) | st.sampled_from(["id", "pre", "лежа", "age", "date", "1.2.2020", "m", "a.txt", "0-9"])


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
