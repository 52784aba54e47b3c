import io
import re
import time
import zipfile

import pytest
from pypdf import PdfReader

from reports.wording import render
from tests.simulated import stage_files

pytestmark = pytest.mark.slow
ROSTER = "Номер;ФИО;Должность;Дата\n1;Ёлкина Анна;оператор;1.3.2025"


@pytest.fixture
def send(client, tmp_path):
    """Sends the form, and returns the preview, which is empty where the import went through."""
    files = [("folder", (f"top/{f.name}", f.read_bytes())) for f in stage_files(tmp_path, "1", seconds=300).values()]

    def with_roster(roster=ROSTER, **fields):
        sent = [*files, ("roster", ("r.csv", roster.encode()))]
        client.post("/batch", files=sent, data={"preview": "1", **fields}).raise_for_status()
        while (job := client.get("/jobs/batch").json())["running"]:
            time.sleep(0.05)
        assert job["failure"] is None
        return client.get("/batch/questions").raise_for_status().text.strip()

    return with_roster


def ticked(preview):
    ticks = dict.fromkeys(re.findall(r'name="((?:update|file)_\w+)"', preview), "on")
    return ticks | {"seen": re.search(r'name="seen" value="(\w+)"', preview)[1]}


def test_a_new_folder_passes_and_a_difference_waits_for_its_tick(send, client, lab):
    assert send() == ""
    mended = ROSTER.replace("оператор", "мастер")
    preview = send(mended)
    assert (lab.person("1").position, "was оператор, now мастер" in preview) == ("оператор", True)
    assert send(mended, seen=ticked(preview)["seen"]) == ""
    assert (lab.person("1").position, "Screenings imported: 0" in client.get("/batch").text) == ("оператор", True)
    assert "now слесарь" in send(ROSTER.replace("оператор", "слесарь"), **ticked(preview))  # not what was ticked
    assert (send(mended, **ticked(preview)), lab.person("1").position) == ("", "мастер")


def test_the_ids_column_and_the_date_are_asked_for(send, lab):
    roster = "№;ФИО\n1;Ёлкина Анна"
    assert 'name="column_№"' in send(roster)
    preview = send(roster, **{"column_№": "id"})
    assert ("Give their date" in preview, lab.people()) == (True, [])
    assert send(roster, date="2.3.2025", **{"column_№": "id"}, **ticked(preview)) == ""
    assert [(row.name, str(row.date)) for row in lab.journal()] == [("Ёлкина Анна", "2025-03-02")]


def test_the_download_has_the_present_reports_and_is_logged(send, client, lab):
    send()
    lab.conclude(1, "Repeat in a week.")
    reports = zipfile.ZipFile(io.BytesIO(client.get("/batch/reports.zip").content))
    assert "Repeat in a week." in PdfReader(io.BytesIO(reports.read("1.pdf"))).pages[0].extract_text()
    assert "reports and a summary of a batch" in render(lab.changes()[-1].message, "en")


@pytest.mark.parametrize("how", ["restore", "erase"])
def test_nothing_is_served_of_people_who_are_gone(send, client, lab, tmp_path, how):
    lab.set_name("Simulated Lab")
    lab.back_up(tmp_path / "backup")
    send()
    lab.restore(tmp_path / "backup", keep_current_as=tmp_path / "kept") if how == "restore" else lab.erase("1")
    assert client.get("/batch/reports.zip").status_code == 404
    assert "Screenings imported" not in client.get("/batch").text
