import shutil
import time

import pytest

from fscreen.lab.backups import Backups
from fscreen.web.state import daily_backups
from screening.archive import settings
from tests.fscreen.web.driving import serving, watched_page
from tests.fscreen.web.steps import NAME, press, screened
from tests.simulated import stage_files

AS_A_PAGE = {"accept": "text/html"}


def test_the_first_start_asks_once_for_a_name_and_a_backup_folder(page, lab, tmp_path):
    (tmp_path / "stick" / "Копии").mkdir(parents=True)
    page.goto("/start")
    page.get_by_label("Name of the lab").fill("ЛПФО-2")
    page.get_by_label("Folder for backups").fill(str(tmp_path / "stick"))
    page.get_by_text("Pick from the list").click()
    press(page, "Копии")
    page.get_by_role("button", name="Копии").wait_for(state="detached")
    with page.expect_navigation(url="/"):
        press(page, "Begin")
    with lab.archive.reading() as db:
        assert settings.lab_name(db) == "ЛПФО-2"
    assert len(list((tmp_path / "stick" / "Копии").iterdir())) == 1
    page.goto("/start")
    assert "welcome" not in page.url


def test_a_damaged_archive_is_restored_in_the_browser(browser, lab, tmp_path):
    screened(lab, stage_files(tmp_path))
    backups = Backups(lab.archive)
    backups.choose_folder(tmp_path / "stick")
    backups.make()
    lab.archive.file.write_bytes(b"rubbish" * 999)
    with serving(lab) as server, watched_page(browser, server) as page:
        page.get_by_text("The archive is damaged").wait_for()
        page.on("dialog", lambda dialog: dialog.accept())
        press(page, "Restore")
        page.get_by_text("The archive is restored").wait_for()
    assert [person.name for person in lab.people()] == [NAME]
    assert [file.read_bytes()[:7] for file in (tmp_path / "stick").glob("*replaced*")] == [b"rubbish"]


def test_a_lab_folder_that_has_gone_is_not_an_empty_lab_and_its_backups_are_offered(client, lab, tmp_path):
    screened(lab, stage_files(tmp_path))
    client.post("/lab/backups/folder", data={"backup_folder": f'"{tmp_path / "stick"}"'}).raise_for_status()
    (daily,) = (tmp_path / "stick").iterdir()
    shutil.rmtree(lab.archive.folder)
    shown = client.get("/", headers=AS_A_PAGE).text
    assert ("no longer here" in shown, daily.name in shown) == (True, True)
    assert client.post("/lab/name", data={"name": "x"}).status_code == 422
    assert not lab.archive.folder.exists()
    client.post("/lab/restore", data={"backup": str(daily)}).raise_for_status()
    assert (len(lab.people()), Backups(lab.archive).files()) == (1, [daily])


def test_an_uploaded_backup_is_verified_and_salvage_and_a_new_start_keep_the_damaged_file(client, lab, tmp_path):
    screened(lab, stage_files(tmp_path))
    whole = lab.archive.file.read_bytes()
    refused = client.post("/lab/restore", files={"file": ("копия.sqlite", whole[:-4096] + bytes(4096))})
    assert refused.json()["error"].startswith("копия.sqlite: ")
    lab.archive.file.write_bytes(whole[:-4096])
    assert "people 1, screenings 1" in client.post("/lab/salvage").json()["notice"]
    lab.archive.file.write_bytes(b"rubbish")
    client.post("/lab/start-empty").raise_for_status()
    assert (lab.people(), len(Backups(lab.archive).files())) == ([], 2)


def test_the_reminder_stands_until_the_workbench_has_made_a_backup_by_itself(lab, client, tmp_path, monkeypatch):
    screened(lab, stage_files(tmp_path))
    assert "no daily backup" in client.get("/lab/reminder").text
    Backups(lab.archive).choose_folder(tmp_path / "stick")
    monkeypatch.setattr(daily_backups, "_FIRST_LOOK_S", 0)
    with serving(lab):
        deadline = time.monotonic() + 60
        while "Last backup" not in client.get("/lab/reminder").text:
            assert time.monotonic() < deadline
            time.sleep(0.05)


@pytest.mark.parametrize("unplugged", [False, True])
def test_quitting_backs_up_the_last_hours_work_or_says_that_it_could_not(page, lab, tmp_path, unplugged):
    backups = Backups(lab.archive)
    backups.choose_folder(tmp_path / "stick")
    backups.make()
    screened(lab, stage_files(tmp_path))
    if unplugged:
        shutil.rmtree(tmp_path / "stick")
    page.goto("/quit")
    press(page, "Close the workbench")
    page.get_by_text("The workbench is closed").wait_for()
    assert page.get_by_text("not backed up").count() == unplugged
    assert [backup.screenings for backup in backups.all()] == ([] if unplugged else [1, 0])
