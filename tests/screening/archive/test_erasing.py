import random
import sqlite3
import zlib
from contextlib import closing

import pytest

from fscreen import Person
from fscreen.lab.opening import finish_interrupted_work
from screening.archive import database, erasing, people, vacuum
from tests.pdf_text import pdf_text
from tests.screening.archive.test_filing import folder_bytes

pytestmark = pytest.mark.slow

NAME = "Несмеянова"


def everything(lab):
    """The folder's bytes, and what is compressed inside them."""
    with lab.archive.reading() as db:
        unpacked = [zlib.decompress(row[0]) for row in db.execute("SELECT zipped FROM results")]
        unpacked += [pdf_text(row[0]).encode() for row in db.execute("SELECT pdf FROM reports")]
    return b"".join([folder_bytes(lab.archive.folder), *unpacked])


def test_a_name_goes_from_wherever_corrections_have_carried_it(lab, visit):
    hers, moved = (
        visit("her-id", name=NAME),
        visit("her-id", seed=1).model_copy(update={"conclusion": f"{NAME} is calm."}),
    )
    lab.screen(hers)
    misfiled = lab.screen(moved)
    lab.report(misfiled.result)
    his = visit("2", seed=2, name="Petrov")
    with_her_file = lab.screen(his.model_copy(update={"inputs": his.inputs | {"pre": hers.inputs["pre"]}}))
    lab.correct(with_her_file.screening, inputs=his.inputs)
    lab.correct(misfiled.screening, person="2")
    lab.merge_people(lab.add_person(Person(id="second-id", name=NAME)).key, into="her-id")
    lab.erase("her-id")
    assert [trace for trace in (NAME, NAME.lower(), "her-id", "second-id") if trace.encode() in everything(lab)] == []
    assert [(entry.id, entry.state) for entry in lab.journal()] == [("2", "awaiting")] * 2
    assert all(lab.reassess(key).assessed.stages["pre"].state == "FS4" for key in lab.select())


def test_the_record_says_what_went_who_did_it_and_which_backups_hold_the_person(lab, visit, tmp_path):
    lab.screen(visit("1"))
    lab.back_up(tmp_path / "before her.sqlite")
    lab.report(lab.conclude(lab.screen(visit("2", seed=1, name=NAME)).screening, "Calm.").result)
    lab.back_up(tmp_path / "with her.sqlite")
    lab.set_worker("Dr Simulated")
    record = lab.erase("2")
    assert (record.files, record.results, record.reports, record.backups) == (3, 2, 1, [tmp_path / "with her.sqlite"])
    for lang in ("en", "ru"):
        assert all(words in pdf_text(record.pdf(lang)) for words in (NAME, "Dr Simulated", "her.sqlite"))
    assert NAME.encode() not in everything(lab)


def test_the_record_names_other_peoples_screenings_that_keep_the_persons_files(lab, visit):
    hers, his = visit("1", name=NAME), visit("2", seed=1, name="Petrov")
    lab.screen(hers)
    lab.screen(visit("3", seed=2))
    with_her_file = lab.screen(his.model_copy(update={"inputs": his.inputs | {"pre": hers.inputs["pre"]}})).screening
    record = lab.erase("1")
    assert record.shared == [with_her_file]
    assert f"the same files: No. {with_her_file}" in pdf_text(record.pdf())
    lab.erase_screening(with_her_file)
    assert NAME.encode() not in everything(lab)


@pytest.fixture
def crowd(lab):
    """Names that grow and shrink make SQLite rebalance its pages."""
    chance = random.Random(0)
    with lab.archive.writing() as db:
        for key in range(1, 601):
            people.add(db, Person(id=f"id{key:03}.", name=f"name{key:03}." * chance.randint(1, 9)))
        for key in chance.sample(range(1, 601), 600):
            people.update(db, key, Person(id=f"id{key:03}.", name=f"name{key:03}." * chance.randint(1, 19)))
        gone = chance.sample(range(1, 601), 400)
        for key in gone:
            erasing.erase_person(db, key)
    return gone


def traces(lab, keys):
    content = folder_bytes(lab.archive.folder)
    return [trace for key in keys for trace in (f"name{key:03}.", f"id{key:03}.") if trace.encode() in content]


def test_erasing_leaves_no_byte_of_a_name_or_id_even_in_the_stale_copies_that_deleting_leaves(lab, crowd):
    first, *others = lab.people()
    assert traces(lab, crowd)
    assert lab.erase(first.id).not_rewritten is None
    assert (traces(lab, [first.key, *crowd]), lab.people()) == ([], others)


def test_the_number_of_an_erased_person_is_not_given_out_again(lab):
    key = lab.add_person(Person(id="first")).key
    lab.erase("first")
    assert lab.add_person(Person(id="second")).key > key


def test_an_erasure_that_cannot_rewrite_the_file_says_so_and_is_finished_at_the_next_start(lab, crowd, monkeypatch):
    first, run = lab.people()[0], vacuum.run_if_due

    def while_another_reads(archive):
        with closing(sqlite3.connect(archive.file)) as reader:
            reader.execute("BEGIN")
            reader.execute("SELECT * FROM people").fetchall()
            run(archive)

    with monkeypatch.context() as patch:
        patch.setattr(database, "_PATIENCE_S", 0)
        patch.setattr(vacuum, "run_if_due", while_another_reads)
        record = lab.erase(first.id)
    assert (record.not_rewritten.key, len(lab.people()), bool(traces(lab, crowd))) == ("archive.busy", 199, True)
    assert "Not finished" in pdf_text(record.pdf())
    finish_interrupted_work(lab.archive)
    assert traces(lab, [first.key, *crowd]) == []
    finished = lab.archive.file.read_bytes()
    finish_interrupted_work(lab.archive)
    assert lab.archive.file.read_bytes() == finished
