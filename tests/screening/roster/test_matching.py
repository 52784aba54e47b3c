"""A roster beside files that are named by id."""

from datetime import date

import pytest

from norms.messages import UserError
from reports.wording import render
from screening.results import Person
from screening.roster import read_roster
from tests.screening.roster.folders import touch, written


@pytest.fixture
def read(tmp_path):
    def read(table, *files):
        touch(tmp_path, *files)
        return read_roster(written(tmp_path / "список.csv", [row.split(";") for row in table], separator=";"))

    return read


def files(roster):
    return {visit.person.id: [given.file.name for given in visit.inputs.values()] for visit in roster.visits}


def causes(found):
    return [(one.label, one.message.values.get("cause", one.message).key) for one in found]


def test_ids_names_and_dates_go_with_the_files_named_by_id(read):
    roster = read(
        [
            "№;Номер;ФИО;Дата рождения;Дата;Должность;Цех;Участок;Группа;Кардиостимулятор",
            "1;17;Ёлкина Анна;5.3.1994;1.3.25;оператор;Цех 2;КИП;Набор 3;нет",
            "2;К-8;Сосна Пётр;;;;;;;да",
        ],
        *("17_фон.txt", "17_до.txt", "17_после.txt", "к_8/лёжа.txt"),
    )
    first, second = roster.visits
    assert first.person == Person(
        id="17", name="Ёлкина Анна", birth_date=date(1994, 3, 5), position="оператор", department="Цех 2, КИП",
        pacemaker=False,
    )  # fmt: skip
    assert (first.date, first.group, second.person.pacemaker) == (date(2025, 3, 1), "Набор 3", True)
    assert {part: given.file.stem for part, given in first.inputs.items()} == {
        "supine": "17_фон", "pre": "17_до", "post": "17_после",
    }  # fmt: skip
    assert (list(second.inputs), roster.failures, roster.skipped, roster.notes) == (["supine"], [], [], [])


@pytest.mark.parametrize("name", ["17 Ёлкина до.txt", "Ёлкина А.И._17_до.txt", "Поток 3/17/до.txt", "2025/17/до.txt"])
def test_the_id_may_stand_beside_the_persons_own_name_or_below_other_folders(read, name):
    roster = read(["id;name", "17;Ёлкина Анна Ильинична"], name)
    assert (list(files(roster)), roster.notes) == (["17"], [])


@pytest.mark.parametrize("name", ["17 Сосна до.txt", "117_до.txt", "17_2_до.txt", "5/17/до.txt", "5/17_до.txt"])
def test_files_that_may_be_anothers_are_not_taken(read, name):
    roster = read(["id;name", "17;Ёлкина Анна"], name)
    assert (roster.visits, causes(roster.failures)) == ([], [("17", "roster.none_by_id")])
    assert [one.message.key for one in roster.skipped] == ["roster.unused"]


def test_zeros_that_the_spreadsheet_dropped_are_forgiven_with_a_note(read):
    roster = read(["id;name", "7;Ёлкина"], "007_pre.txt")
    assert (files(roster), causes(roster.notes)) == ({"7": ["007_pre.txt"]}, [("7", "roster.id_taken_for")])


def test_look_alike_ids_pass_only_where_the_details_tell_two_people_apart(read):
    table = ["id;name", "7;Ёлкина Анна", "07;Сосна Пётр", "8;Дуб Иван", "08;Дуб И."]
    roster = read(table, "7_pre.txt", "07_pre.txt", "8_pre.txt", "08_pre.txt")
    assert files(roster) == {"7": ["7_pre.txt"], "07": ["07_pre.txt"]}
    assert causes(roster.failures) == [("8", "roster.alike_ids"), ("08", "roster.alike_ids")]


def test_one_id_on_two_rows_gives_its_files_to_neither(read):
    roster = read(["id;name", "7;Ёлкина", "7;Сосна", "8;Дуб", "8;Дуб"], "7_pre.txt", "8_pre.txt")
    assert (list(files(roster)), causes(roster.failures)) == (["8"], [("7", "roster.rows_for_one_file")] * 2)


def test_repeat_screenings_find_their_files_by_date(read):
    table = ["id;date", "7;1.3.24", "7;1.3.25", "8;2.3.25", "9;"]
    roster = read(table, *(f"{day}/{n}_pre.txt" for day in ("2024-03-01", "2025-03-01") for n in "789"))
    found = [(str(visit.date), visit.inputs["pre"].file.parent.name) for visit in roster.visits]
    assert found == [("2024-03-01",) * 2, ("2025-03-01",) * 2]
    assert causes(roster.failures) == [("8", "roster.several_by_id"), ("9", "roster.several_by_id")]


def test_a_date_that_the_folder_contradicts_is_a_failure(read):
    roster = read(["id;date", "7;2.3.25"], "01.03.2025/7/pre.txt")
    assert causes(roster.failures) == [("7", "roster.other_day")]


def test_one_long_file_named_by_id_takes_the_rows_ranges(read):
    (visit,) = read(["id;лёжа;до", "7;0:00-10:00;12:00-22:00"], "7.edf").visits
    found = {part: (given.file.name, given.span) for part, given in visit.inputs.items()}
    assert found == {"supine": ("7.edf", (0, 600)), "pre": ("7.edf", (720, 1320))}


def test_a_listed_file_may_lack_its_ending_and_the_unlisted_are_named(read):
    roster = read(["id;pre", "7;запись 1"], "Запись 1.txt", "запись 2.txt", "notes.pdf")
    assert (files(roster), causes(roster.skipped)) == ({"7": ["Запись 1.txt"]}, [("запись 2.txt", "roster.unused")])


def test_columns_that_only_sound_like_stages_name_no_files_and_are_reported(read):
    roster = read(["id;Post;АД до;АД после;до", "7;pilot;120/80;130/85;+"], "7_pre.txt")
    assert files(roster) == {"7": ["7_pre.txt"]}
    assert "not used: Post, АД до, АД после." in render(roster.notes[0].message, "en")


def test_ranges_that_overlap_in_a_row_or_between_people_are_failures(read):
    table = ["id;file;supine range;pre range", "1;a;0-600;500-1100", "2;b;0-600;", "3;b;590-900;", "4;b;900-;"]
    roster = read(table, "a", "b")
    assert list(files(roster)) == ["4"]
    assert causes(roster.failures) == [("1", "assess.overlap"), *((n, "roster.shared_recording") for n in "23")]


@pytest.mark.parametrize(
    ("table", "cause"),
    [(["id;pre;post range", "7;a;0-9"], "roster.range_without_file"), (["id;экс", "7;?"], "typed.bad_answer")],
)
def test_a_cell_that_cannot_be_used_is_never_dropped(read, table, cause):
    assert causes(read(table, "a").failures) == [("7", cause)]


def test_row_numbers_are_not_taken_for_ids_and_the_remedy_is_named(read):
    with pytest.raises(UserError) as refusal:
        read(["№;ФИО", "1;Ёлкина"], "1_pre.txt")
    assert refusal.value.message.key == "roster.only_row_numbers"


def test_a_roster_inside_the_folder_is_used_and_the_unlisted_are_taken_with_a_note(read, tmp_path):
    read(["id;name", "7;Ёлкина"], "7_pre.txt", "8_pre.txt")
    roster = read_roster(tmp_path)
    assert [(visit.person.id, visit.person.name) for visit in roster.visits] == [("7", "Ёлкина"), ("8", None)]
    assert (causes(roster.notes), roster.skipped) == ([("список.csv", "roster.found"), ("8", "roster.not_listed")], [])
    written(tmp_path / "old.csv", [["id", "name"], ["7", "Сосна"]])
    with pytest.raises(UserError) as refusal:
        read_roster(tmp_path)
    assert refusal.value.message.key == "roster.several_rosters"
