import io

from openpyxl import load_workbook
from playwright.sync_api import expect

from tests.fscreen.web.steps import downloaded, follow, press, screened
from tests.pdf_text import pdf_text
from tests.simulated import stage_files


def test_the_study_runs_from_the_norms_page_and_downloads(page, lab, tmp_path):
    follow(page, "Norms")
    follow(page, "Study")
    press(page, "Run the study")
    expect(page.get_by_role("alert")).to_contain_text("this cohort has none")
    screened(lab, stage_files(tmp_path))
    press(page, "Run the study")
    expect(page.get_by_text("Table 1. Classes from stationary windows")).to_be_visible()
    assert "Table 4" in pdf_text(downloaded(page, "Download PDF"))
    assert "Table 3" in load_workbook(io.BytesIO(downloaded(page, "Download Excel"))).sheetnames


def test_the_study_takes_only_the_labs_own_sets(client, tmp_path):
    assert client.post("/study", data={"norms": str(tmp_path / "set.json")}).status_code == 404
    assert client.get("/study/tables.pdf").is_client_error


def test_a_set_has_its_pdf_without_a_build(client):
    assert "37.6" in pdf_text(client.get("/norms/sets/1/report.pdf").content)


def test_a_sets_page_gives_its_caveat(client):
    assert "their cuts are estimates" in client.get("/norms/sets/1").text


def test_a_stages_corrected_intervals_download(client, lab, tmp_path):
    files = stage_files(tmp_path)
    screened(lab, files)
    assert client.get("/results/1/corrected/pre.txt").text.split() == files["pre"].read_text().split()
    assert client.get("/results/1/corrected/pre.csv").text.startswith("time_s,nn_ms,corrected,after_gap")
    assert all(client.get(f"/results/1/corrected/{name}").is_client_error for name in ("paced.csv", "pre.pdf"))
