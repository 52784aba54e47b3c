import errno
import os
import sqlite3
from contextlib import closing, contextmanager

import pytest

from fscreen import Person
from fscreen.lab.opening import finish_interrupted_work
from norms.messages import UserError
from screening.archive import database, erasing, vacuum
from screening.archive.database import Archive
from tests.pdf_text import pdf_text


@pytest.fixture
def take(lab):
    """A file of the first of two people."""
    for lab_id in ("first", "second"):
        lab.add_person(Person(id=lab_id))
    file = lab.archive.unfiled(1) / "correction" / "supine.txt"
    file.parent.mkdir(parents=True)
    file.write_text("800")
    return file


@contextmanager
def held_open(monkeypatch, file):
    unlink = os.unlink

    def refusing(path, **options):
        if os.fspath(path).endswith(file.name):
            raise PermissionError(errno.EACCES, "in use", str(file))
        unlink(path, **options)

    with monkeypatch.context() as patch:
        patch.setattr(os, "unlink", refusing)
        yield


@pytest.mark.parametrize("work", [lambda lab: lab.erase("first"), lambda lab: lab.merge_people("first", into="second")])
def test_an_erasure_or_merge_that_cannot_commit_leaves_the_person_and_their_files(lab, take, monkeypatch, work):
    monkeypatch.setattr(database, "_PATIENCE_S", 0)
    with closing(sqlite3.connect(lab.archive.file)) as reader:
        reader.execute("BEGIN")
        reader.execute("SELECT * FROM people").fetchall()
        with pytest.raises(UserError):
            work(lab)
    assert (len(lab.people()), take.exists()) == (2, True)
    lab.erase("second")
    assert take.exists()


def test_a_file_that_is_held_open_is_on_the_record_and_goes_with_the_next_erasure(lab, take, monkeypatch):
    (other := take.with_name("z.txt")).write_text("900")
    with held_open(monkeypatch, take):
        record = lab.erase("first")
    assert "may still be in the lab folder" in dict(record.facts("en"))["Not finished"]
    assert (take.exists(), other.exists()) == (True, False)
    assert "Not finished" not in dict(lab.erase("second").facts("en"))
    assert not lab.archive.unfiled(1).exists()


def test_a_backup_made_during_an_erasure_is_on_its_record(lab, take, monkeypatch, tmp_path):
    writing = Archive.writing

    def after_a_backup(archive):
        monkeypatch.setattr(Archive, "writing", writing)
        lab.back_up(tmp_path / "meanwhile.sqlite")
        return writing(archive)

    monkeypatch.setattr(Archive, "writing", after_a_backup)
    assert lab.erase("first").backups == [tmp_path / "meanwhile.sqlite"]


def test_nobody_can_save_between_the_rebuilt_copy_and_its_return(lab, take, monkeypatch):
    with lab.archive.writing() as db:
        erasing.erase_person(db, 1)
        vacuum.mark_due(db)
    copies = []

    def connect_after_a_try(file):
        copies.append(file)
        with closing(sqlite3.connect(lab.archive.file, timeout=0)) as other, pytest.raises(sqlite3.OperationalError):
            other.execute("BEGIN IMMEDIATE")
        return database.connect(file)

    monkeypatch.setattr(vacuum, "connect", connect_after_a_try)
    vacuum.run_if_due(lab.archive)
    assert [copy.is_relative_to(lab.archive.folder) for copy in copies] == [True]
    assert {file.name for file in lab.archive.folder.glob("archive*")} == {"archive.sqlite"}


def test_the_record_says_that_free_space_is_not_wiped(lab, take):
    assert "rollback journal" in " ".join(pdf_text(lab.erase("first").pdf()).split())


def test_the_next_start_removes_what_an_erasure_killed_after_its_commit_left(lab, take, monkeypatch):
    def killed(*_, **__):
        raise KeyboardInterrupt

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr("shutil.rmtree", killed)
        lab.erase("first")
    assert (len(lab.people()), take.exists()) == (1, True)
    finish_interrupted_work(lab.archive)
    assert not lab.archive.unfiled(1).exists()
