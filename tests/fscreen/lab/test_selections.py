import io
from datetime import date

import openpyxl
import pytest
from pypdf import PdfReader

from fscreen import Lab
from fscreen.lab.selections import JournalSelection
from norms.messages import UserError
from reports.screening_table import screening_rows
from reports.wording import render
from screening.archive import log, norm_sets
from screening.archive.journal import JournalFilter
from screening.results import Person
from screening.visit import StageInput, Visit
from tests.command_line import run
from tests.simulated import stage_files, stricter_norms

pytestmark = pytest.mark.slow

INTAKE = JournalFilter(group="набор 3", order="name")


@pytest.fixture
def lab(tmp_path):
    lab = Lab()
    for number, (name, group) in enumerate([("Сосна", "Набор 3"), ("=Ёлкина", "Набор 3"), ("Дуб", None)]):
        inputs = {stage: StageInput(file=file) for stage, file in stage_files(tmp_path, seed=number).items()}
        person = Person(id=f"00{number}", name=name, position="оператор")
        lab.screen(Visit(inputs=inputs, person=person, group=group, date=date(2025, 3, 1 + number)))
    lab.conclude(1, "Реакция выражена.")
    return lab


def pages(pdf):
    return [page.extract_text() for page in PdfReader(io.BytesIO(pdf)).pages]


def exports(lab):
    with lab.archive.reading() as db:
        said = [render(change.message, "en") for change in log.changes(db)]
    return sorted(line for line in said if line.startswith("Exported"))


def use_stricter_norms(lab):
    with lab.archive.writing() as db:
        norm_sets.add(db, stricter_norms())
        norm_sets.use(db, ["strict"])


@pytest.mark.parametrize("jobs", [1, 2])
def test_the_joined_pdf_holds_each_report_as_it_prints_alone_in_the_journals_order(lab, jobs):
    joined = pages(JournalSelection(lab, INTAKE, jobs=jobs).reports(lang="ru").content)
    alone = [page for key in (2, 1) for page in pages(lab.report(lab.current(key).key, lang="ru"))]
    assert [page for page in joined if page in alone] == alone
    assert exports(lab) == ["Exported: reports in one PDF, screenings 1–2"]


def test_a_damaged_result_is_named_and_the_others_are_printed(lab):
    with lab.archive.writing() as db:
        db.execute("UPDATE results SET zipped = x'00' WHERE screening = 2")
    document = JournalSelection(lab, [1, 2, 3]).reports()
    assert ([entry.id for entry in document.entries], [f.label for f in document.failures]) == (["000", "002"], ["001"])
    assert exports(lab) == ["Exported: reports in one PDF, screenings 1, 3"]


def test_the_short_table_has_filters_and_keeps_text_as_text(lab):
    sheet = openpyxl.load_workbook(io.BytesIO(JournalSelection(lab, INTAKE).table().content)).active
    heading, *rows = sheet.values
    found = [[row[heading.index(name)] for name in ("ID", "Name", "Position", "Before the test")] for row in rows]
    assert found == [["001", "=Ёлкина", "оператор", "FS4"], ["000", "Сосна", "оператор", "FS4"]]
    assert [row[heading.index("Conclusion")] for row in rows] == [None, "Реакция выражена."]
    assert (sheet.auto_filter.ref, sheet["C2"].data_type, len(heading) <= 20) == (sheet.dimensions, "s", True)


def test_assessing_again_names_the_changes_and_leaves_the_others_alone(lab):
    assert JournalSelection(lab, INTAKE).reassess().changes == []
    use_stricter_norms(lab)
    done = JournalSelection(lab, INTAKE).reassess()
    found = [(one.entry.id, one.before[0], one.now[0], one.conclusion_waits) for one in done.changes]
    assert found == [("000", "FS1", "FS8", True), ("001", "FS1", "FS8", False)]
    assert [result.stages["supine"].state for result in lab.screenings()] == ["FS8", "FS8", "FS1"]


@pytest.mark.parametrize("chosen", [JournalFilter(group="none such"), [], [1, 9]])
def test_a_selection_that_is_not_there_is_refused(lab, chosen):
    with pytest.raises(UserError):
        JournalSelection(lab, chosen)


def test_the_commands_do_the_same(lab, tmp_path):
    for command, flag, name in (("print", "--pdf", "a.pdf"), ("group", "--pdf", "g.pdf"), ("table", "--out", "t.csv")):
        assert run("selection", command, "--since", "2.3.2025", flag, tmp_path / name).exit_code == 0
    printed, table = " ".join(pages((tmp_path / "a.pdf").read_bytes())), (tmp_path / "t.csv").read_text("utf-8-sig")
    assert [name in content for content in (printed, table) for name in ("Сосна", "Дуб")] == [False, True] * 2
    assert "2 screenings" in pages((tmp_path / "g.pdf").read_bytes())[0]
    assert (len(exports(lab)), run("selection", "table", "--out", tmp_path / "t.doc").exit_code) == (3, 2)
    use_stricter_norms(lab)
    assert "Classes changed in 1" in run("selection", "reassess", "--screening", 3).stdout


def test_the_full_export_gains_its_new_columns_only_at_the_end_and_only_with_names(lab):
    heading, first, *_ = screening_rows(lab.screenings(), "en")
    assert heading[:6] == ["Id", "Name", "Birth date", "Sex", "Age", "Date"]
    assert (heading[-3:], first[-3:]) == (["Position", "Department", "Group"], ["оператор", None, "Набор 3"])
    assert "Position" not in screening_rows(lab.screenings(), "en", names=False)[0]


def test_a_large_selections_documents_are_the_same_from_another_process(lab, monkeypatch):
    chosen = JournalSelection(lab, INTAKE)
    table, report = chosen.table(ending=".csv"), chosen.group_report()
    monkeypatch.setattr("fscreen.lab.selections.LARGE_DOCUMENT", 2)
    assert chosen.table(ending=".csv") == table
    assert pages(chosen.group_report().content) == pages(report.content)
    assert len(exports(lab)) == 4
