import os
import shutil
import sqlite3
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, suppress
from datetime import date
from pathlib import Path

import pytest

from fscreen import Lab, Person, UserError
from screening.archive import backup, database, lab_card
from tests.failing_files import failing

pytestmark = pytest.mark.slow


@pytest.fixture
def stick(lab, tmp_path):
    lab.add_person(Person(id="1"))
    lab.backups.choose_folder(tmp_path / "stick")
    return tmp_path / "stick"


def test_the_last_backup_with_a_screening_is_never_thinned_or_replaced(lab, stick, visit, tmp_path):
    screening = lab.screen(visit("2")).screening
    lab.back_up(tmp_path / "nightly")
    _, last = lab.backups.make(), lab.backups.make()
    lab.erase_screening(screening)
    later = [lab.backups.make() for _ in range(5)]
    assert backup.describe(last).screenings == 1
    assert set(stick.iterdir()) == {last, *later[-3:]}
    with pytest.raises(UserError, match="archive lacks"):
        lab.back_up(tmp_path / "nightly")


def test_the_last_backup_before_a_restore_is_kept(lab, stick, tmp_path):
    first = lab.backups.make()
    lab.add_person(Person(id="2"))
    last = lab.backups.make()
    lab.restore(first, keep_current_as=tmp_path / "kept")
    for _ in range(4):
        lab.backups.make()
    assert backup.describe(last).people == 2


def test_two_computers_with_one_lab_id_leave_each_others_backups_alone(lab, stick, tmp_path):
    ours = lab.backups.make()
    content, other = ours.read_bytes(), Lab(tmp_path / "other")
    other.restore(ours)
    other.backups.choose_folder(stick)
    theirs = [other.backups.make() for _ in range(3)]
    assert ours.read_bytes() == content
    for _ in range(4):
        lab.backups.make()
    assert all(file.exists() for file in theirs)


def test_a_daily_backup_named_by_its_date_alone_is_listed_and_restored(lab, stick, tmp_path):
    old = lab.backups.make().rename(stick / f"fscreen-{lab_card.read_card(lab.archive.folder).lab}-2020-01-01.sqlite")
    assert [one.file for one in lab.backups.all()] == [old]
    lab.restore(old, keep_current_as=tmp_path / "kept")
    assert (len(lab.people()), lab.backups.last_made.date()) == (1, date.today())


def test_whether_a_backup_is_behind_does_not_depend_on_the_drives_clock(lab, stick):
    lab.backups.make()
    os.utime(lab.archive.file, (4e9, 4e9))
    assert not lab.backups.behind
    lab.add_person(Person(id="2"))
    os.utime(lab.archive.file, (1e9, 1e9))
    assert lab.backups.behind


@pytest.mark.parametrize("fault", ["a passing lock", "access denied"])
def test_a_failed_read_of_the_card_changes_nothing_on_it(lab, stick, fault):
    card = lab_card.read_card(lab.archive.folder)
    with failing(lab.archive.folder / "lab.json", 0, fault), suppress(UserError):
        lab_card.change_card(lab.archive.folder, failure=None)
    assert lab_card.read_card(lab.archive.folder) == card


def test_a_garbled_card_is_taken_from_the_profile(lab, stick):
    card = lab_card.read_card(lab.archive.folder)
    (lab.archive.folder / "lab.json").write_bytes(bytes(99))
    lab.backups.make()
    assert (lab_card.read_card(lab.archive.folder).lab, lab.backups.folder) == (card.lab, stick)


def test_copies_noted_at_once_are_all_kept(lab, stick, tmp_path):
    files = [tmp_path / "away" / str(number) for number in range(24)]
    with ThreadPoolExecutor(8) as pool:
        list(pool.map(lambda file: backup.remember_copy(lab.archive, file), files))
    assert set(lab.backups.files()) == set(files)


def test_no_copy_is_made_that_cannot_be_noted_and_the_reason_is_shown(lab, stick, tmp_path, monkeypatch):
    def full(path, _):
        raise UserError("files.disk_full", file=path)

    monkeypatch.setattr(lab_card, "write_file", full)
    for act in (lambda: lab.back_up(stick / "copy"), lab.backups.make):
        with pytest.raises(UserError):
            act()
    assert (list(stick.iterdir()), lab.backups.failure.key) == ([], "files.disk_full")


def test_a_backup_that_is_being_made_holds_the_person(lab, stick, tmp_path, monkeypatch):
    found = []
    monkeypatch.setattr(backup, "is_sound", lambda _: found.extend(lab.backups.holding("1")) or True)
    lab.back_up(tmp_path / "copy")
    assert tmp_path / "copy" in found


def test_the_draft_of_a_killed_backup_holds_the_person_and_is_not_offered(lab, stick, tmp_path):
    script = """import os, sys, fscreen, screening.archive.backup as backup
backup.is_sound = lambda _: os._exit(9)
fscreen.Lab(sys.argv[1]).back_up(sys.argv[2])"""
    subprocess.run([sys.executable, "-c", script, lab.archive.folder, tmp_path / "usb" / "copy"], check=False)
    (draft,) = (tmp_path / "usb").iterdir()
    assert (draft in lab.backups.holding("1"), lab.backups.all()) == (True, [])


def test_an_unreadable_backup_is_left_out_of_the_list_and_may_hold_anyone(lab, stick):
    good = lab.backups.make()
    bad = Path(shutil.copy(good, good.with_name(good.name.replace(str(date.today()), "2999-01-01"))))
    bad.write_bytes(good.read_bytes().replace(b"CREATE TABLE people", b"CREATE \xff\xfeBLE people"))
    assert [one.file for one in lab.backups.all()] == [good]
    assert (lab.backups.last_made.date(), bad in lab.backups.holding("1")) == (date.today(), True)


def test_another_folder_can_be_chosen_while_the_old_one_is_denied(lab, stick, tmp_path):
    old = lab.backups.make()
    with failing(old, 0):
        assert old in lab.backups.holding("1")
        lab.backups.choose_folder(tmp_path / "new")
    assert (lab.backups.make().parent, old in lab.backups.files()) == (tmp_path / "new", True)


def test_copying_gives_up_on_a_database_that_stays_locked(lab, stick):
    file = lab.archive.file
    with closing(sqlite3.connect(file, timeout=0)) as source, closing(database.connect(":memory:")) as copy:
        holder = sqlite3.connect(file, isolation_level=None, check_same_thread=False)
        holder.execute("BEGIN EXCLUSIVE")
        release = threading.Timer(5, holder.close)  # or a copy that never gives up would hang the tests
        release.start()
        with pytest.raises(UserError) as refusal, database.explained(file):
            backup.copy_database(source, copy)
        release.cancel()
        holder.close()
    assert refusal.value.message.key == "archive.busy"
