import os
import shutil
import sqlite3
import threading
from contextlib import closing
from datetime import date, timedelta
from pathlib import Path

import pytest

from fscreen import Lab, Person, UserError
from fscreen.lab.backups import KEPT, Backups
from screening.archive import backup, database, people, soundness
from screening.support import drives

pytestmark = pytest.mark.slow

PAGE = 4096
TABLE_LEAF = 13  # the first byte of such a page, in SQLite's file format


@pytest.fixture
def backups(lab):
    return Backups(lab.archive)


@pytest.fixture
def filled(lab, visit):
    for seed in range(2):
        lab.report(lab.screen(visit(f"p{seed}", seed=seed, name=f"Simulated {seed}")).result)
    return lab


def content(file):
    with closing(database.connect(file)) as db:
        rows = {table: [tuple(row) for row in db.execute(f"SELECT * FROM {table}")] for table in soundness.tables(db)}
    return rows | {"settings": [row for row in rows["settings"] if not row[0].startswith("backup")]}


def each_page_zeroed(whole):
    return (whole[:at] + bytes(PAGE) + whole[at + PAGE :] for at in range(0, len(whole), PAGE))


def test_with_any_page_zeroed_a_backup_is_refused_or_whole_and_the_earlier_one_survives(filled, tmp_path):
    target, whole, expected = tmp_path / "backup", filled.archive.file.read_bytes(), content(filled.archive.file)
    filled.back_up(target)
    refused = 0
    for damaged in each_page_zeroed(whole):
        filled.archive.file.write_bytes(damaged)
        earlier = target.read_bytes()
        try:
            filled.back_up(target)
        except UserError as error:
            refused += 1
            assert (error.message.key, target.read_bytes()) == ("archive.damaged", earlier)
        assert content(target) == expected
    assert refused > 0.9 * len(whole) / PAGE


def test_with_any_page_zeroed_salvage_gives_a_sound_archive_or_changes_nothing(filled, backups, tmp_path):
    whole, classes = filled.archive.file.read_bytes(), [s.stages["pre"].state for s in filled.screenings()]
    complete = 0
    for number, damaged in enumerate(each_page_zeroed(whole)):
        filled.archive.file.write_bytes(damaged)
        try:
            backups.salvage(keep_current_as=tmp_path / "kept" / str(number))
        except UserError as error:
            assert (error.message.key, filled.archive.file.read_bytes()) == ("backups.nothing_to_salvage", damaged)
            continue
        with filled.archive.reading() as db:
            assert soundness.is_sound(db), number
        assert [person.id for person in filled.people()] == ["p0", "p1"], number
        complete += [s.stages["pre"].state for s in filled.screenings()] == classes
    assert complete >= len(whole) / PAGE - 3  # all but the list of tables and the screenings themselves


@pytest.mark.parametrize("lost", [[0], [-1], [3, 5], [*range(2, 40), 41, 42], [*range(2, 40), -2]], ids=str)
def test_salvage_loses_only_the_rows_on_the_damaged_pages(lab, backups, tmp_path, lost):
    with lab.archive.writing() as db:
        for key in range(1, 1001):
            people.add(db, Person(id=str(key), position=f"<{key}>".ljust(200, "x")))
    whole = lab.archive.file.read_bytes()
    pages = [whole[at : at + PAGE] for at in range(0, len(whole), PAGE)]
    theirs = [number for number, page in enumerate(pages) if page.count(b">xxx") > 1 and page[0] == TABLE_LEAF]
    for place in lost:
        pages[theirs[place]] = bytes(PAGE)
    left = b"".join(pages[number] for number in theirs)
    lab.archive.file.write_bytes(b"".join(pages))
    backups.salvage(keep_current_as=tmp_path / "kept")
    expected = {key for key in range(1, 1001) if f"<{key}>x".encode() in left}
    assert ({person.key for person in lab.people()}, len(expected) < 1000) == (expected, True)


def test_a_person_who_is_salvaged_from_their_screening_keeps_the_pacemaker_mark(lab, backups, visit, tmp_path):
    person = Person(id="1", position="Operator", pacemaker=True)
    lab.screen(visit().model_copy(update={"person": person}))
    with lab.archive.reading() as db:
        (root,) = db.execute("SELECT rootpage FROM sqlite_master WHERE name = 'people'").fetchone()
    lab.archive.file.write_bytes(list(each_page_zeroed(lab.archive.file.read_bytes()))[root - 1])
    backups.salvage(keep_current_as=tmp_path / "kept")
    assert lab.person("1").person == person


def test_a_file_cut_short_is_salvaged_as_far_as_it_goes(filled, backups, tmp_path):
    os.truncate(filled.archive.file, filled.archive.file.stat().st_size - 5 * PAGE - 100)
    damaged = filled.archive.file.read_bytes()
    assert backups.salvage(keep_current_as=tmp_path / "kept").people == 2
    assert (tmp_path / "kept").read_bytes() == damaged


def test_rubbish_is_not_salvaged_into_an_empty_lab(filled, backups, tmp_path):
    filled.archive.file.write_bytes(b"rubbish" * 9999)
    with pytest.raises(UserError, match="Nothing can be read"):
        backups.salvage(keep_current_as=tmp_path / "kept")
    assert filled.archive.file.read_bytes() == b"rubbish" * 9999


@pytest.mark.parametrize("mishap", [lambda file: file.write_bytes(b""), Path.unlink], ids=["emptied", "deleted"])
def test_a_lost_archive_is_neither_an_empty_lab_nor_backed_up(filled, backups, visit, tmp_path, mishap):
    filled.back_up(tmp_path / "backup")
    earlier = (tmp_path / "backup").read_bytes()
    mishap(filled.archive.file)
    for act in (filled.people, lambda: filled.screen(visit()), lambda: filled.back_up(tmp_path / "backup")):
        with pytest.raises(UserError, match=r"damaged|no longer here"):
            act()
    assert (tmp_path / "backup").read_bytes() == earlier
    backups.restore(tmp_path / "backup")
    assert len(filled.people()) == 2


def test_a_lab_on_a_drive_that_is_not_plugged_in_is_named(tmp_path, visit, monkeypatch):
    (tmp_path / "media").mkdir()
    monkeypatch.setattr(drives, "_MOUNTED_UNDER", (str(tmp_path / "media"),))
    monkeypatch.setattr(os.path, "ismount", lambda _: False)
    away = Lab(tmp_path / "media" / "stick" / "lab")
    for act in (away.people, away.norms, lambda: away.screen(visit())):
        with pytest.raises(UserError, match="not connected"):
            act()
    assert list((tmp_path / "media").iterdir()) == []


def test_only_an_earlier_backup_of_the_same_lab_is_replaced(filled, visit, tmp_path):
    other = Lab(tmp_path / "other")
    other.screen(visit("9", seed=9))
    other.back_up(tmp_path / "theirs")
    with closing(sqlite3.connect(tmp_path / "foreign")) as db:
        db.execute("CREATE TABLE patients (name)")
    for target in (other.archive.file, tmp_path / "theirs", tmp_path / "foreign"):
        before = target.read_bytes()
        with pytest.raises(UserError, match="exists already"):
            filled.back_up(target)
        assert target.read_bytes() == before


def test_an_unmarked_backup_of_an_earlier_release_is_still_replaced(filled, tmp_path):
    shutil.copy(filled.archive.file, tmp_path / "nightly")
    filled.back_up(tmp_path / "nightly")
    assert backup.describe(tmp_path / "nightly").lab


@pytest.mark.parametrize("kept", [True, False])
def test_after_restoring_over_a_lost_archive_a_newcomer_inherits_nothing(filled, backups, visit, tmp_path, kept):
    filled.back_up(tmp_path / "backup")
    late = filled.screen(visit("late", seed=3))
    key = filled.people("late")[0].key
    filled.archive.unfiled(key).mkdir(parents=True)
    (filled.archive.unfiled(key) / "supine.jsonl").write_text("theirs")
    filled.archive.file.write_bytes(b"rubbish" * 999 if kept else b"")
    backups.restore(tmp_path / "backup", keep_current_as=tmp_path / "kept.sqlite" if kept else None)
    assert filled.screen(visit("new", seed=4)).screening > late.screening
    assert not filled.archive.unfiled(filled.people("new")[0].key).exists()
    assert [file.read_text() for file in tmp_path.rglob("supine.jsonl")] == ["theirs"]


def test_another_labs_people_do_not_inherit_unfiled_recordings(filled, backups, visit, tmp_path):
    other = Lab(tmp_path / "other")
    other.screen(visit("stranger", seed=9))
    other.back_up(tmp_path / "theirs")
    filled.archive.unfiled(1).mkdir(parents=True)
    backups.restore(tmp_path / "theirs", keep_current_as=tmp_path / "kept.sqlite")
    assert (filled.archive.unfiled(1).exists(), (tmp_path / "kept unfiled" / "1").exists()) == (False, True)


def test_daily_backups_keep_a_week_and_touch_no_other_file(filled, backups, tmp_path):
    assert not backups.due
    backups.choose_folder(tmp_path / "stick")
    assert backups.due
    today = backups.make()
    assert (backups.due, backups.last_made.date()) == (False, date.today())
    days = [date.today() - timedelta(days) for days in range(1, 11)]
    older = [Path(shutil.copy(today, today.with_name(today.name.replace(str(date.today()), str(day))))) for day in days]
    theirs = Path(shutil.copy(today, today.with_name("fscreen-00000000-2020-01-01.sqlite")))
    newest = backups.make()
    assert set(today.parent.iterdir()) == {newest, today, theirs, *older[: KEPT - 1]}


def test_a_backup_folder_that_is_away_is_reported_and_not_made_anew(filled, backups, tmp_path):
    backups.choose_folder(tmp_path / "stick")
    (tmp_path / "stick").rmdir()
    with pytest.raises(UserError, match="not there"):
        backups.make()
    assert (backups.failure.key, backups.holding("p0")) == ("backups.folder_away", [tmp_path / "stick"])
    (tmp_path / "stick").mkdir()
    backups.make()
    assert backups.failure is None


def test_the_backups_that_hold_a_person_are_named(filled, backups, visit, tmp_path):
    filled.back_up(tmp_path / "before")
    filled.screen(visit("late", seed=3))
    backups.choose_folder(tmp_path / "stick")
    daily = backups.make()
    assert (backups.holding("late"), set(backups.holding("p0"))) == ([daily], {daily, tmp_path / "before"})


def test_a_backup_ends_although_the_archive_is_written_all_the_while(filled, tmp_path, monkeypatch):
    monkeypatch.setattr(backup, "_PAGES_A_STEP", 1)
    ending = threading.Event()

    def write():
        while not ending.wait(0.001):
            with filled.archive.writing() as db:
                db.execute("INSERT OR REPLACE INTO settings VALUES ('noise', random())")

    writer = threading.Thread(target=write)
    writer.start()
    try:
        filled.back_up(tmp_path / "backup")
    finally:
        ending.set()
        writer.join()
    assert backup.describe(tmp_path / "backup").screenings == 2
