import os
import random
import re
import shutil
import sqlite3
import threading
from collections import Counter
from contextlib import closing, contextmanager, suppress

import httpx
import pytest

from fscreen import Lab, UserError
from fscreen.lab.losses import compare_with_backup, take_from_backup
from fscreen.web.site import Site
from fscreen.web.start_check import check_archive
from screening.archive import database, schema, soundness
from tests.command_line import run
from tests.fscreen.web.driving import serving
from tests.fscreen.web.steps import screened
from tests.simulated import stage_files

pytestmark = pytest.mark.slow

PAGE, HEADER = 4096, 100
AS_A_PAGE = {"accept": "text/html"}
GARBLE_HEADER = "PRAGMA application_id = 1"
BANNER = 'href="/lab/recovery"'


@pytest.fixture
def filled(lab, tmp_path):
    for seed in range(3):
        screened(lab, stage_files(tmp_path / "files", seed=seed, seconds=300), f"Simulated {seed}", f"p{seed}")
    lab.conclude(2, "Fit for the work.")
    lab.backups.choose_folder(tmp_path / "stick")
    lab.backups.make()
    return lab


@contextmanager
def started(lab):
    with serving(lab) as server, httpx.Client(base_url=server.origin, trust_env=False, timeout=120) as client:
        client.get(server.address)
        for thread in threading.enumerate():
            if thread.name == "archive check":
                thread.join()
        yield client


def change(file, *statements):
    with closing(database.connect(file)) as db:
        for statement in statements:
            db.execute(statement)


def content(file):
    with closing(database.connect(file)) as db:
        names = set(soundness.tables(db)) - {"settings", "log"}
        return {name: sorted(map(tuple, db.execute(f"SELECT * FROM {name}")), key=repr) for name in names}


def offered(client):
    """Each screening on the page of losses, and whether it is ticked."""
    boxes = re.findall(r'name="screenings" value="(\d+)" (checked)?', client.get("/lab/losses").raise_for_status().text)
    return {int(key): bool(ticked) for key, ticked in boxes}


def test_damage_that_no_page_has_met_is_on_every_page_until_a_restore(filled):
    change(filled.archive.file, "UPDATE contents SET zipped = x'00' WHERE rowid = 1")
    with started(filled) as client:
        assert all(BANNER in client.get(address).text for address in ("/", "/people", "/guide", "/quit"))
        assert "/lab/salvage" in client.get("/lab/recovery").text
        client.post("/lab/restore", data={"backup": str(filled.backups.all()[0].file)}).raise_for_status()
        assert BANNER not in client.get("/").text


def test_damage_met_later_is_on_every_page_but_a_damaged_backup_is_not(filled):
    with started(filled) as client:
        assert client.post("/lab/restore", files={"file": ("b.sqlite", b"rubbish" * 999)}).status_code == 422
        assert BANNER not in client.get("/").text
        filled.archive.file.write_bytes(b"rubbish" * 999)
        client.get("/people")
        assert BANNER in client.get("/guide").text


def test_salvage_names_what_is_missing_and_takes_it_whole_from_the_backup(filled):
    before = content(filled.archive.file)
    change(filled.archive.file, "DELETE FROM screenings WHERE key = 2", GARBLE_HEADER)
    with started(filled) as client:
        assert client.post("/lab/salvage").json()["go"] == "/lab/losses"
        assert offered(client) == {2: True}
        client.post("/lab/losses", data={"screenings": [2]}).raise_for_status()
        assert offered(client) == {}
    assert content(filled.archive.file) == before
    assert filled.changes()[-1].message.key == "recovery.log_taken"


@pytest.mark.parametrize(
    "loss", ["results WHERE key = 4", "results WHERE screening = 2", "originals WHERE screening = 2"]
)
def test_a_screening_that_is_older_than_in_the_backup_gets_its_conclusion_and_files_back(filled, tmp_path, loss):
    change(filled.archive.file, f"DELETE FROM {loss}", GARBLE_HEADER)
    with started(filled) as client:
        client.post("/lab/salvage").raise_for_status()
        assert offered(client) == {2: True}
        client.post("/lab/losses", data={"screenings": [2]}).raise_for_status()
        assert offered(client) == {}
    assert filled.current(2).summary.conclusion == "Fit for the work."
    assert len(filled.save_originals(2, tmp_path / "out")) == 3


def test_nobody_erased_since_the_backup_comes_back_unasked(filled):
    filled.erase("p0")
    filled.erase_screening(3)
    change(filled.archive.file, "DELETE FROM screenings WHERE key = 2", GARBLE_HEADER)
    with started(filled) as client:
        client.post("/lab/salvage").raise_for_status()
        assert offered(client) == {1: False, 2: True}
        client.post("/lab/losses", data={"screenings": [2, 3]}).raise_for_status()
    assert {person.id: person.screenings for person in filled.people()} == {"p1": 1, "p2": 0}


@pytest.mark.parametrize("garbled", [b"CREATE \xff\xfeBLE people", b"birth_dat\xff TEXT", b"birth_dote TEXT"])
def test_garbled_schema_text_is_damage_in_a_backup_and_in_the_archive(filled, garbled):
    sound = b"CREATE TABLE people" if garbled.startswith(b"CREATE") else b"birth_date TEXT"
    backup = filled.backups.all()[0].file
    backup.write_bytes(backup.read_bytes().replace(sound, garbled))
    assert filled.backups.all() == []
    filled.archive.file.write_bytes(filled.archive.file.read_bytes().replace(sound, garbled))
    with pytest.raises(UserError, match="damaged"):
        filled.people()


def test_a_later_release_is_told_from_a_garbled_version_by_its_tables(filled):
    change(filled.archive.file, f"PRAGMA user_version = {len(schema.MIGRATIONS) + 1}")
    with pytest.raises(UserError, match="damaged"):
        filled.people()
    change(filled.archive.file, "CREATE TABLE later (key)")
    with pytest.raises(UserError, match="Update fscreen"):
        filled.people()


def test_every_migration_changes_the_layout():
    layouts = set()
    with closing(sqlite3.connect(":memory:")) as db:
        for version in range(len(schema.MIGRATIONS)):
            database.apply_migrations(db, up_to=version + 1)
            layouts.add(tuple(db.execute("SELECT sql FROM sqlite_master")))
    assert len(layouts) == len(schema.MIGRATIONS)


def damages(whole):
    noise = random.Random(0)
    for at in range(HEADER):
        yield f"byte {at}", whole[:at] + bytes([whole[at] ^ 0xFF]) + whole[at + 1 :]
    for at in range(0, len(whole), PAGE):
        yield f"page {at // PAGE} zeroed", whole[:at] + bytes(PAGE) + whole[at + PAGE :]
        yield f"page {at // PAGE} garbled", whole[:at] + noise.randbytes(PAGE) + whole[at + PAGE :]


def test_any_damaged_page_or_header_byte_is_harmless_or_reported_with_a_way_back(filled, tmp_path):
    """A seeded sample; FSCREEN_WHOLE_SWEEP=1 runs every case. Each is salvaged and, apart from that, restored."""
    expected, last = content(filled.archive.file), filled.backups.all()[0].file
    cases = list(damages(filled.archive.file.read_bytes()))
    if not os.environ.get("FSCREEN_WHOLE_SWEEP"):
        cases = [cases[at] for at in (18, 47, 60, 63, 68)] + random.Random(0).sample(cases, 12)
    folders = {folder: shutil.copytree(folder, f"{folder} before") for folder in (filled.archive.folder, last.parent)}

    def damaged_lab(damaged):
        for folder, before in folders.items():
            shutil.rmtree(folder)
            shutil.copytree(before, folder)
        filled.archive.file.write_bytes(damaged)
        return Lab(filled.archive.folder)

    def quit_and_look(lab):
        with suppress(UserError):
            lab.backups.make_if_behind()
        assert any(content(one.file)["screenings"] == expected["screenings"] for one in lab.backups.all() if one.lab)

    def outcome(damaged):
        site = Site(lab := damaged_lab(damaged), "en")
        check_archive(site, threading.Event())
        if not site.damaged:
            lab.set_name("Still writable")
            assert content(lab.archive.file) == expected
            quit_and_look(lab)
            return "harmless"
        quit_and_look(lab)
        lab.backups.restore(last, keep_current_as=lab.backups.place_to_keep_current())
        site.forget_if_outdated()
        assert (content(lab.archive.file), site.damaged) == (expected, False)
        lab = damaged_lab(damaged)
        try:
            lab.backups.salvage(keep_current_as=lab.backups.place_to_keep_current())
        except UserError as error:
            assert (error.message.key, lab.archive.file.read_bytes()) == ("backups.nothing_to_salvage", damaged)
            return "salvage refused"
        if lost := [loss.screening for loss in compare_with_backup(lab.archive).losses]:
            take_from_backup(lab.archive, lost)
        assert len(lab.screenings()) == 3
        assert content(lab.archive.file)["contents"] == expected["contents"]
        assert "Fit for the work." in (lab.current(2).summary.conclusion, lab.withheld_conclusion(2))
        quit_and_look(lab)
        return "completed from the backup" if lost else "salvaged"

    counts, faults = Counter(), {}
    for name, damaged in cases:
        try:
            counts[outcome(damaged)] += 1
        except Exception as error:
            faults[name] = repr(error)[:200]
    print(len(cases), dict(counts))
    assert faults == {}


def test_the_command_names_what_a_salvage_lost(filled):
    change(filled.archive.file, "DELETE FROM screenings WHERE key = 2", GARBLE_HEADER)
    done = run("people", "salvage")
    assert "missing or incomplete: 1" in done.stderr
    assert "screening 2 of" in done.stdout


def test_a_stored_report_that_was_lost_comes_back_as_it_was_printed(filled):
    filled.report(filled.current(2).key)
    filled.backups.make()
    before = content(filled.archive.file)
    change(filled.archive.file, "DELETE FROM reports", GARBLE_HEADER)
    with started(filled) as client:
        client.post("/lab/salvage").raise_for_status()
        assert offered(client) == {2: True}
        client.post("/lab/losses", data={"screenings": [2]}).raise_for_status()
    assert content(filled.archive.file) == before
