import csv

import openpyxl
import pytest
from pypdf import PdfReader

from norms.storage import dump_norms
from tests.command_line import run, run_json, stage_flags
from tests.simulated import stage_files, stricter_norms

pytestmark = pytest.mark.slow

NAME = '=HYPERLINK("x") Ёлкина'


@pytest.fixture(autouse=True)
def screened(tmp_path):
    files = stage_files(tmp_path, "Ёлкина")
    files["post"].write_text("rubbish")
    run("screen", *stage_flags(files), "--id", "007", "--name", NAME, "--birth-date", "5.3.1994", "--date", "1.3.2025")
    return files


def test_a_screening_with_an_id_can_be_listed_found_and_shown():
    assert [person["name"] for person in run_json("people", "list")] == [NAME]
    assert "007" in run("people", "search", "елкина").stdout
    assert "FS1 firm" in run("people", "show", "007").stdout
    (result,) = run_json("people", "show", "007")["results"]
    assert (result["date"], result["person"]["age"]) == ("2025-03-01", 30)


def test_the_lab_name_and_the_conclusion_reach_the_report(tmp_path):
    run("people", "lab-name", "Лаборатория №1")
    run("people", "conclude", "007", "Repeat in a week.", "--specialist", "Simulated Specialist")
    assert run("people", "report", "007", "--pdf", tmp_path / "r.pdf").exit_code == 0
    page = PdfReader(tmp_path / "r.pdf").pages[0].extract_text()
    assert all(words in page for words in ("Лаборатория №1", "Repeat in a week.", "Simulated Specialist"))
    assert "conclusion was written" in run("people", "log", "007").stdout


def test_norms_from_a_file_are_used_exported_and_taken_back(tmp_path):
    (tmp_path / "n.json").write_bytes(dump_norms(stricter_norms()))
    run("norms", "use", tmp_path / "n.json")
    assert run_json("people", "reassess", "007")["stages"]["supine"]["state"] == "FS8"
    run("norms", "export", "strict", "--out", tmp_path / "copy.json")
    assert (tmp_path / "copy.json").read_bytes() == (tmp_path / "n.json").read_bytes()
    assert "provisional" in run("norms", "use", "--back").stdout
    assert len(run_json("people", "show", "007")["results"]) == 2


def test_the_csv_export_suits_a_russian_excel_and_holds_no_formula(tmp_path):
    run("people", "export", tmp_path / "t.csv", "--lang", "ru")
    content = (tmp_path / "t.csv").read_text(encoding="utf-8")
    (row,) = csv.DictReader(content.removeprefix("\ufeff").splitlines(), delimiter=";")
    assert content.startswith("\ufeff")
    assert (row["ФИО"], row["Дата"], row["Лёжа: класс"]) == (f"'{NAME}", "01.03.2025", "ФС1")
    assert float(row["Лёжа: b1"].replace(",", ".")) == pytest.approx(0.5, abs=0.01)
    assert "." not in row["Лёжа: b1"]


def test_the_xlsx_export_keeps_text_as_text_and_numbers_as_numbers(tmp_path):
    run("people", "export", tmp_path / "t.xlsx")
    headings, cells = openpyxl.load_workbook(tmp_path / "t.xlsx").active.rows
    row = {heading.value: (cell.value, cell.data_type) for heading, cell in zip(headings, cells, strict=True)}
    assert (row["Id"], row["Name"], row["Age"]) == (("007", "s"), (NAME, "s"), (30, "n"))


def test_an_export_without_names_has_none_even_from_file_names(tmp_path):
    run("people", "conclude", "007", "Ёлкина is calm.")
    run("people", "export", tmp_path / "t.csv", "--no-names")
    content = (tmp_path / "t.csv").read_text(encoding="utf-8")
    assert ("FS1" in content, "Ёлкина" in content, "1994-03-05" in content) == (True, False, False)


def test_the_originals_come_back_unchanged(screened, tmp_path):
    run("people", "originals", "007", "--out", tmp_path / "back")
    assert {p.name: p.read_bytes() for p in (tmp_path / "back").rglob("*.txt")} == {
        path.name: path.read_bytes() for path in screened.values()
    }


def test_a_person_can_be_added_and_corrected():
    assert run("people", "add", "007").exit_code == 1
    run("people", "edit", "007", "--new-id", "8", "--sex", "f")
    run("people", "add", "007", "--name", "Another")
    assert [(p["id"], p["sex"], p["screenings"]) for p in run_json("people", "list")] == [
        ("8", "f", 1),
        ("007", None, 0),
    ]


def test_erasing_asks_for_the_id_and_a_backup_brings_the_person_back(tmp_path):
    run("people", "backup", tmp_path / "copy")
    assert run("people", "erase", "007", typed="y\n").exit_code == 1
    assert run("people", "erase", "007", typed="007\n").exit_code == 0
    assert run_json("people", "list") == []
    run("people", "restore", tmp_path / "copy", "--keep-current", tmp_path / "emptied")
    assert len(run_json("people", "list")) == 1


def test_norms_are_compared_at_one_window_length():
    compared = run_json("norms", "compare", "builtin", "--window", 64)
    assert (list(compared["new"]["windows"]), compared["stages"], compared["changes"]) == (["64"], 2, [])
    assert run("norms", "compare", "builtin", "--window", 16).exit_code == 2
