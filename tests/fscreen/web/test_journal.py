import io
import zipfile

import pytest
from playwright.sync_api import expect

from fscreen import Edit
from fscreen.lab import stored
from fscreen.web.pages.result_charts import tachograms
from screening.simulation.intervals import simulate_rr
from tests.fscreen.web.steps import LAB_ID, NAME, downloaded, enrolled, press, screened
from tests.pdf_text import pdf_text
from tests.simulated import simulated_screening, stage_files

CONCLUSION = "Specialist’s conclusion"


def two_people(lab, folder):
    screened(lab, stage_files(folder, seconds=300))
    screened(lab, stage_files(folder, "p2", seed=1, seconds=300), "Other Person", "2")


def test_the_buttons_take_the_ticked_screenings_or_else_all_that_the_filters_and_search_leave(page, lab, tmp_path):
    two_people(lab, tmp_path)
    lab.correct(1, group="Набор & 1")

    def printed():
        press(page, "Print the reports")
        page.wait_for_url("**/selection")
        paper = pdf_text(downloaded(page, "Download PDF"))
        page.goto("/")
        return [name for name in (NAME, "Other Person") if name in paper]

    page.reload()
    page.get_by_role("checkbox", name="Other Person").check()
    assert printed() == ["Other Person"]
    page.locator("[name=group]").select_option("Набор & 1")
    expect(page.locator("tbody tr")).to_have_count(1)
    assert printed() == [NAME]
    page.get_by_role("searchbox").fill("other")
    expect(page.locator("tbody tr")).to_have_count(1)
    assert printed() == ["Other Person"]


def test_a_stale_tab_keeps_its_text_and_neither_saves_nor_downloads(page, lab, tmp_path):
    screened(lab, stage_files(tmp_path, seconds=300))
    page.goto("/screenings/1")
    lab.conclude(1, "The newer one.")
    page.get_by_label(CONCLUSION).fill("The stale one.")
    page.get_by_role("link", name="Download PDF").click()
    expect(page.get_by_role("alert")).to_contain_text("The newer one.")
    expect(page.get_by_label(CONCLUSION)).to_have_value("The stale one.")
    assert lab.current(1).summary.conclusion == "The newer one."


def test_print_saves_the_conclusion_first(page, lab, tmp_path):
    screened(lab, stage_files(tmp_path, seconds=300))
    page.goto("/screenings/1")
    page.get_by_label(CONCLUSION).fill("Not saved yet.")

    def as_text(route):
        """Chromium can hang if it is closed while its PDF viewer starts."""
        route.fulfill(content_type="text/plain", body=route.fetch().headers["content-disposition"])

    page.context.route("**/report.pdf*", as_text)
    with page.context.expect_page() as opened:
        page.get_by_role("link", name="Print", exact=True).click()
    expect(opened.value.locator("body")).to_contain_text("inline;")
    with lab.archive.reading() as db:
        ((pdf,),) = db.execute("SELECT pdf FROM reports")
    assert "Not saved yet." in pdf_text(pdf)


def test_the_tab_that_prints_finds_its_icon(client):
    assert client.get("/favicon.ico").raise_for_status().headers["content-type"] == "image/svg+xml"


def test_a_mistyped_filter_is_explained_and_selects_nothing(client, lab, tmp_path):
    screened(lab, stage_files(tmp_path, seconds=300))
    html = client.get("/", params={"since": "31.02.2025"}).raise_for_status().text
    assert ('role="alert"' in html, 'name="screenings"' in html) == (True, False)
    assert client.get("/", params={"order": "key; DROP TABLE people"}).status_code == 422


def test_a_damaged_result_leaves_the_pages_working(client, lab, tmp_path):
    two_people(lab, tmp_path)
    with lab.archive.writing() as db:
        db.execute("UPDATE results SET summary = '{', zipped = x'00' WHERE key = 1")
    for address in ("/screenings/1", "/", "/lab/table?kind=csv"):
        assert "is damaged in the archive" in client.get(address).raise_for_status().text, address
    client.post("/screenings/1/reassess").raise_for_status()
    assert "is damaged" not in client.get("/").text


def test_a_large_export_is_made_in_a_process_of_its_own_and_is_the_same(client, lab, tmp_path, monkeypatch):
    two_people(lab, tmp_path)
    here = client.get("/lab/table?kind=csv").raise_for_status().text
    monkeypatch.setattr(stored, "LARGE_DOCUMENT", 2)
    monkeypatch.setattr(stored, "summaries", None)  # in this process only
    assert (client.get("/lab/table?kind=csv").text, NAME in here) == (here, True)


def test_the_originals_download_unchanged_and_the_log_says_so(client, lab, tmp_path):
    files = stage_files(tmp_path, seconds=300)
    screened(lab, files)
    packed = zipfile.ZipFile(io.BytesIO(client.get("/screenings/1/originals.zip").content))
    assert all(packed.read(f"{stage}/{file.name}") == file.read_bytes() for stage, file in files.items())
    client.get("/results/1/corrected/pre.csv").raise_for_status()
    logged = client.get("/lab/log").text
    assert all(f"Exported: the {what} of screening 1" in logged for what in ("original files", "corrected intervals"))


def test_a_taken_id_names_its_holder_and_offers_the_merge(client, lab):
    enrolled(lab)
    enrolled(lab, "Other Person", "2")
    assert NAME in client.post("/people/2/details", data={"lab_id": LAB_ID}).json()["error"]
    assert "/people/2/merge/1" in client.post("/people/check?own=2", data={"lab_id": LAB_ID}).text
    assert NAME in client.post("/people", data={"lab_id": "K-17", "separate": "2"}).json()["error"]  # a Latin K


def test_an_id_typed_in_the_other_alphabet_finds_the_second_entry_and_confirms_an_erasure(client, lab):
    enrolled(lab, lab_id="К-17")
    enrolled(lab, lab_id="K-17")  # a Latin K
    assert client.post("/people/1/merge", data={"other_id": "К-17"}).json()["go"] == "/people/1/merge/2"
    assert client.post("/people/2/erase", data={"confirmation": "К-017"}).status_code == 422
    client.post("/people/2/erase", data={"confirmation": "К-17"}).raise_for_status()
    assert [person.key for person in lab.people()] == [1]


def test_an_erasure_ends_at_its_record(client, lab):
    enrolled(lab)
    assert client.post("/people/1/erase", data={"confirmation": LAB_ID}).json()["go"] == "/erasure"
    assert NAME in client.get("/erasure").text
    assert NAME in pdf_text(client.get("/erasure.pdf").content)


@pytest.mark.slow
def test_a_tachogram_breaks_at_a_gap_and_a_long_one_stays_small(lab, tmp_path):
    screened(lab, stage_files(tmp_path, seconds=300))
    edited = lab.edit_beats(1, "pre", [Edit(kind="exclude", time_s=100, to_s=130)]).assessed
    assert [trace.line.count("M") for trace in tachograms(edited).values()] == [1, 2, 1]
    long = simulated_screening({"supine": simulate_rr(mean_nn=800, sdnn=50, b1=0.6, seconds=7200)})
    assert 1000 < tachograms(long)["supine"].line.count("L") <= 2000
