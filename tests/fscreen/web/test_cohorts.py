import io
import time
import zipfile

import httpx
import pytest
from playwright.sync_api import expect

from fscreen.web.pages import batch as batch_pages
from norms.sets import Group
from norms.storage import builtin_norms, dump_norms
from screening.archive import norm_sets
from tests.fscreen.web.driving import serving
from tests.fscreen.web.steps import LAB_ID, NAME, cohort_folder, downloaded, follow, press, screened
from tests.pdf_text import pdf_text
from tests.simulated import stage_files, stricter_norms

ONE_FILE = {"folder": ("top/a_pre.txt", b"800")}


@pytest.fixture
def endless(monkeypatch):
    def run_batch(*_, progress, **__):
        while True:
            progress(3, 8)
            time.sleep(0.02)

    monkeypatch.setattr(batch_pages, "run_batch", run_batch)


@pytest.fixture
def scratch(lab):
    """Where the server keeps its temporary folders."""
    return lab.archive.folder / "scratch"


def ended(client, kind):
    while (job := client.get(f"/jobs/{kind}").json())["running"]:
        time.sleep(0.05)
    return job


def in_use(lab):
    with lab.archive.reading() as db:
        return [norms.name for norms in norm_sets.in_use(db)]


def test_a_batch_names_its_failures_and_leaves_no_copy_that_outlives_a_person(page, client, lab, tmp_path, scratch):
    folder = cohort_folder(tmp_path / "Смена 1", 2)
    (folder / "p1_pre.txt").write_text("no numbers")
    (folder / "._p0_pre.txt").write_text("left by macOS")
    follow(page, "Batch import")
    press(page, "Start the import")
    expect(page.get_by_role("alert")).to_contain_text("No folder is chosen")
    page.set_input_files("[name=folder]", folder)
    page.locator("[name=date]").fill("1.3.2025")
    press(page, "Start the import")
    expect(page.get_by_role("heading", name="Screenings imported: 2")).to_be_visible()
    expect(page.locator("details[open] td")).to_contain_text("Before the test: Смена 1/p1_pre.txt: ")
    reports = zipfile.ZipFile(io.BytesIO(downloaded(page, "Download reports and summary")))
    assert reports.namelist() == ["group.pdf", "p0.pdf", "p1.pdf", "summary.csv", "summary.xlsx"]
    assert list(scratch.iterdir()) == []
    client.post("/people/1/erase", data={"confirmation": "p0"}).raise_for_status()
    assert client.get("/batch/reports.zip").status_code == 404


def test_a_roster_names_the_people_of_the_folder(client, lab, tmp_path):
    roster = f"Номер;ФИО;Лёжа;До;После\n{LAB_ID};{NAME};a/0.txt;a/1.txt;a/2.txt\n".encode("cp1251")
    files = [("folder", (f"top/a/{n}.txt", f.read_bytes())) for n, f in enumerate(stage_files(tmp_path).values())]
    client.post("/batch", files=[*files, ("roster", ("список.csv", roster))]).raise_for_status()
    assert ended(client, "batch")["failure"] is None
    assert lab.people()[0].name == NAME
    assert [stage.state for stage in lab.history(LAB_ID)[0].summary.stages.values()] == ["FS1", "FS4", "FS3"]


def test_a_running_job_shows_its_progress_bars_erasing_and_can_be_stopped(page, client, lab, tmp_path, endless):
    screened(lab, stage_files(tmp_path))
    client.post("/batch", files=ONE_FILE).raise_for_status()
    follow(page, "Batch import")
    expect(page.locator(".job")).to_contain_text("Done: 3 of 8")
    assert "under way" in client.post("/people/1/erase", data={"confirmation": LAB_ID}).json()["error"]
    press(page, "Stop")
    expect(page.get_by_role("alert")).to_have_text("Stopped after 3 of 8.")


def test_stopping_the_server_ends_a_job_and_removes_its_files(lab, scratch, endless):
    with serving(lab) as server:
        httpx.post(f"{server.origin}/batch?token={server.token}", files=ONE_FILE, trust_env=False, timeout=120)
        assert list(scratch.rglob("a_pre.txt"))
    assert list(scratch.iterdir()) == []


def test_norms_are_built_put_in_use_applied_to_an_old_screening_and_taken_back(page, lab, tmp_path):
    screened(lab, stage_files(tmp_path))
    page.on("dialog", lambda dialog: dialog.accept())
    follow(page, "Norms")
    follow(page, "New norms")
    page.locator("#build [name=name]").fill("Операторы")
    press(page, "Build")
    expect(page.get_by_role("alert")).to_contain_text("this cohort has 1")
    page.get_by_text("From a folder instead").click()
    page.set_input_files("[name=folder]", cohort_folder(tmp_path / "cohort", 32))
    press(page, "Build")
    page.wait_for_url("/norms/findings", timeout=600_000)  # 96 stages and a bootstrap: minutes on a busy machine
    expect(page.locator("main form")).to_contain_text("of 96 stages would change class")
    assert "Операторы" in pdf_text(downloaded(page, "Download PDF"))
    assert in_use(lab) == [builtin_norms().name]
    press(page, "Put in use")
    expect(page.get_by_role("row", name="Операторы")).to_contain_text("in use")
    page.goto("/screenings/1")
    page.get_by_text("Versions of this result (1)").click()
    press(page, "Assess again")
    expect(page.locator(".facts")).to_contain_text("Norms: Операторы")
    follow(page, "Norms")
    press(page, "Go back to the previous norms")
    expect(page.get_by_role("row", name=builtin_norms().name)).to_contain_text("in use")


def test_an_imported_set_is_compared_used_for_its_group_and_exported_as_it_came(client, lab, tmp_path):
    screened(lab, stage_files(tmp_path))
    women = dump_norms(stricter_norms("women", group=Group(sex="f")))
    assert client.post("/norms/import", files={"file": ("w.json", b"{}")}).json()["error"].startswith("w.json: ")
    address = client.post("/norms/import", files={"file": ("w.json", women)}).json()["go"]
    client.post(f"{address}/compare").raise_for_status()
    ended(client, "norms")
    assert "3 of 3 stages would change class" in client.get("/norms/findings").text
    client.post(f"{address}/use", data={"alongside": "1"})
    assert in_use(lab) == [builtin_norms().name, "women"]
    assert client.get(f"{address}/export").content == women
    assert "Fill in the person’s sex" in client.post("/screenings/1/reassess").json()["error"]
