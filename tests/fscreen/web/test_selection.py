import io
import threading

import openpyxl
import pytest
from playwright.sync_api import expect

from fscreen.lab.selections import JournalSelection
from screening.archive import norm_sets
from tests.fscreen.web.steps import downloaded, press, screened
from tests.pdf_text import pdf_text
from tests.simulated import stage_files, stricter_norms

NAMES = ("Ёлкина Анна", "Сосна Пётр", "Дуб Иван")


@pytest.fixture
def three(lab, tmp_path):
    for number, name in enumerate(NAMES):
        screened(lab, stage_files(tmp_path, seed=number), name, str(number))
    lab.conclude(1, "Реакция выражена.")


def for_two(page, button):
    page.goto("/")
    for key in (1, 3):
        page.locator(f"[name=screening][value='{key}']").check()
    press(page, button)
    page.wait_for_url("/selection")


@pytest.mark.usefixtures("three")
def test_ticked_screenings_are_printed_tabulated_and_assessed_again(page, lab):
    for_two(page, "Print the reports")
    expect(page.locator("main")).to_contain_text("Reports without a conclusion: 1")
    printed = pdf_text(downloaded(page, "Download PDF"))
    assert [said in printed for said in (*NAMES, "Реакция выражена.")] == [True, False, True, True]
    for_two(page, "Group report")
    assert "2 screenings" in pdf_text(downloaded(page, "Download PDF"))
    for_two(page, "Short table")
    sheet = openpyxl.load_workbook(io.BytesIO(downloaded(page, "Download Excel"))).active
    assert {row[2] for row in list(sheet.values)[1:]} == {NAMES[0], NAMES[2]}
    with lab.archive.writing() as db:
        norm_sets.add(db, stricter_norms())
        norm_sets.use(db, ["strict"])
    page.on("dialog", lambda dialog: dialog.accept())
    for_two(page, "Assess again")
    expect(page.locator("tr", has_text=NAMES[0])).to_contain_text("FS1 → FS8")
    expect(page.get_by_text("not printed until it is confirmed")).to_have_count(1)


@pytest.mark.usefixtures("three")
def test_a_file_made_before_a_conclusion_or_a_correction_is_not_handed_out(page, client, lab):
    for_two(page, "Print the reports")
    lab.conclude(2, "Not among them.")
    assert client.get("/selection/file").status_code == 200
    lab.conclude(3, "Written afterwards.")
    assert client.get("/selection/file").status_code == 422
    page.reload()
    press(page, "Make it again")
    printed = pdf_text(downloaded(page, "Download PDF"))
    assert [said in printed for said in ("Written afterwards.", "Not among them.")] == [True, False]


@pytest.mark.usefixtures("three")
def test_the_other_pages_answer_while_a_selection_is_at_work(client, monkeypatch):
    release, reports = threading.Event(), JournalSelection.reports
    monkeypatch.setattr(JournalSelection, "reports", lambda self, lang: release.wait() and reports(self, lang=lang))
    try:
        client.post("/selection", data={"action": "print", "screenings": "1,2,3"}).raise_for_status()
        assert [client.get(address).status_code for address in ("/", "/screenings/1", "/selection")] == [200] * 3
        assert "under way" in client.post("/selection", data={"action": "table", "screening": "1"}).json()["error"]
        assert client.get("/selection/file").status_code == 404
    finally:
        release.set()


@pytest.mark.parametrize(
    ("fields", "status"), [({}, 422), ({"screenings": "1,x"}, 422), ({"screening": "7"}, 404), ({"action": "x"}, 422)]
)
def test_a_selection_of_nothing_starts_no_job(client, server, fields, status):
    assert client.post("/selection", data={"action": "print"} | fields).status_code == status
    assert server.app.state.site.jobs == {}
