"""Each file operation of an erasure fails in turn."""

import shutil

import pytest

from fscreen import Person
from norms.messages import UserError
from screening.archive.lab_card import read_card
from tests.failing_files import failing

pytestmark = pytest.mark.slow

NAME = "Несмеянова"


def files_in(folder):
    return {file: file.read_bytes() for file in folder.rglob("*") if file.is_file()}


def sweep(lab, tmp_path, fault, erase, read_record):
    """`erase` gives None for a refusal, or else what `read_record` turns into the record's text."""
    folder, backups, start = lab.archive.folder, tmp_path / "backups", tmp_path / "start"
    for person in (Person(id="first", name=NAME), Person(id="second"), Person(id="third")):
        takes = lab.archive.unfiled(lab.add_person(person).key) / "recording"
        takes.mkdir(parents=True)
        (takes / "supine.jsonl").write_text(person.name or "", encoding="utf-8")
    lab.backups.choose_folder(backups)
    backup = lab.backups.make()
    identity, kept, unfiled = read_card(folder).lab, files_in(backups), files_in(folder / "unfiled")
    shutil.copytree(folder, start)
    index, outcomes = 0, set()
    while True:
        shutil.rmtree(folder)
        shutil.copytree(start, folder)
        with failing(folder.parent, index, fault) as operations:
            erased = erase()
        case = operations.seen[index : index + 1]
        assert (read_card(folder).lab, files_in(backups)) == (identity, kept), case
        assert len(lab.people()) == (2 if erased else 3), case
        assert files_in(lab.archive.unfiled(2)), case
        if erased:
            record = read_record(erased)
            assert NAME in record, case
            assert str(backup.parent) in record, case
            if "Not finished" in record:
                lab.erase("third")
            assert not any(NAME.encode() in content for content in files_in(folder).values()), case
        else:
            assert files_in(folder / "unfiled") == unfiled, case
        outcomes.add(bool(erased) and "Not finished" in record)
        if not case:
            break
        index += 1
    assert outcomes == {True, False}


@pytest.mark.parametrize("fault", ["no space", "a passing lock"])
def test_the_person_is_whole_or_gone_with_a_true_record(lab, tmp_path, fault):
    def erase():
        try:
            return lab.erase("first")
        except UserError:
            return None

    sweep(lab, tmp_path, fault, erase, lambda record: f"{record.facts('en')} {' '.join(map(str, record.backups))}")


@pytest.mark.parametrize("fault", ["no space", "access denied"])
def test_the_workbench_refuses_or_shows_the_record(client, lab, tmp_path, fault):
    def erase():
        answer = client.post("/people/1/erase", data={"confirmation": "first"})
        assert answer.status_code < 500
        return not answer.is_error

    sweep(lab, tmp_path, fault, erase, lambda _: client.get("/erasure").raise_for_status().text)
