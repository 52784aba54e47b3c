import os
import zlib
from datetime import date

import pytest

from fscreen import Person, UserError
from fscreen.lab.journal import next_to_work_on, read_journal
from screening.archive import log
from screening.archive.journal import JournalFilter
from tests.command_line import run


@pytest.fixture
def day(lab, visit):
    """1 is concluded, 2 has a 40-second stage, 3 lacks one, and 4 is sound."""
    given = [visit(name, seed=seed, day=date(2025, 3, seed + 1), name=name) for seed, name in enumerate("DACB")]
    given[1].inputs["pre"] = given[1].inputs["pre"].model_copy(update={"to_s": 40.0})
    del given[2].inputs["post"]
    for one, group in zip(given, ("Набор 1", "набор  1", None, "Весна"), strict=True):
        lab.screen(one.model_copy(update={"group": group}))
    lab.conclude(1, "Calm.")
    return lab


@pytest.mark.slow
def test_each_screening_has_its_state_and_reasons_and_the_newest_comes_first(day):
    entries = day.journal()
    assert [(found.screening, found.state) for found in entries] == [
        (4, "awaiting"),
        (3, "attention"),
        (2, "attention"),
        (1, "concluded"),
    ]
    assert [(found.stages, found.message.key) for found in entries[1].concerns] == [(("post",), "assess.not_recorded")]
    assert {found.stages for found in entries[2].concerns} == {("pre",)}
    assert [found.state for found in entries[0].stages.values()] == ["FS1", "FS4", "FS3"]
    assert [name.lower() for name in day.groups()] == ["весна", "набор 1"]


@pytest.mark.slow
def test_filters_and_orders(day):
    expected = [
        ({"since": "2025-03-02", "until": "2025-03-03"}, [3, 2]),
        ({"group": "НАБОР 1"}, [2, 1]),
        ({"state": "attention", "reverse": True}, [2, 3]),
        ({"has_class": "none", "stage": "post"}, [3]),
        ({"has_class": "FS1"}, [4, 3, 2, 1]),
        ({"has_class": "FS1", "stage": "post"}, []),
        ({"words": "c"}, [3]),
        ({"keys": ()}, []),
        ({"order": "name"}, [2, 4, 3, 1]),
        ({"order": "name", "reverse": True}, [1, 3, 4, 2]),
        ({"order": "group"}, [4, 2, 1, 3]),
        ({"order": "state"}, [3, 2, 4, 1]),
        ({"order": "post"}, [4, 2, 1, 3]),
    ]
    for asked, keys in expected:
        chosen = JournalFilter(**asked)
        assert day.select(chosen) == [entry.screening for entry in day.journal(chosen)] == keys, asked
    assert [entry.screening for entry in day.journal(limit=2, skip=1)] == [3, 2]


@pytest.mark.slow
def test_next_goes_round_those_without_a_conclusion_within_the_filter(day):
    assert [next_to_work_on(day.archive, JournalFilter(), key) for key in (4, 3, 2, 1)] == [3, 2, 4, 4]
    attention = JournalFilter(state="attention")
    day.conclude(3, "Repeat.")
    assert [next_to_work_on(day.archive, attention, key) for key in (3, 2)] == [2, None]


def test_work_that_is_not_filed_heads_the_journal(lab, visit):
    lab.screen(visit())
    folder = lab.archive.unfiled(lab.add_person(Person(id="18")).key) / "recording"
    folder.mkdir(parents=True)
    take = folder / "pre.unfinished.jsonl"
    take.write_text("")
    assert [entry.state for entry in lab.journal()] == ["recording", "awaiting"]
    os.utime(take, (take.stat().st_atime, take.stat().st_mtime - 60))
    found = read_journal(lab.archive, JournalFilter(state="unfinished"))
    assert ([entry.id for entry in found.entries], found.counts["unfinished"], found.counts["awaiting"]) == (
        ["18"],
        1,
        1,
    )


@pytest.mark.slow
@pytest.mark.parametrize("zipped", [b"rubbish", zlib.compress(b'{"version": 99}')])
def test_one_bad_stored_result_stops_nothing_is_reported_and_can_be_assessed_again(day, tmp_path, zipped):
    with day.archive.writing() as db:
        db.execute("UPDATE results SET summary = CAST(x'ff7b' AS TEXT), zipped = ? WHERE screening = 4", (zipped,))
        db.execute("UPDATE results SET summary = '{' WHERE screening = 3")  # its whole copy is sound
    run("people", "export", tmp_path / "all.csv")
    _, *rows = (tmp_path / "all.csv").read_text(encoding="utf-8-sig").splitlines()
    assert ["is damaged" in row for row in rows] == [False, False, False, True]
    assert [found.message.key for found in day.journal()[0].concerns] == ["archive.result_damaged"]
    with pytest.raises(UserError, match="damaged"):
        day.report(day.current(4).key)
    assert day.reassess(4).assessed.stages["pre"].state == "FS4"
    assert day.journal()[0].state == "awaiting"


@pytest.mark.slow
def test_the_log_says_who_was_working_and_what_was_exported(lab, visit, monkeypatch, tmp_path):
    monkeypatch.setattr("getpass.getuser", lambda: "lab-1")
    lab.set_worker(" Petrova  A. ")
    lab.screen(visit())
    monkeypatch.setattr("getpass.getuser", lambda: "lab-2")
    run("people", "report", "17", "--pdf", tmp_path / "17.pdf")
    with lab.archive.reading() as db:
        exported, added = log.changes(db, newest_first=True, limit=2)
    assert (added.message.key, added.worker, added.account) == ("archive.log_screening_added", "Petrova A.", "lab-1")
    assert (exported.message.key, exported.worker, exported.account) == ("archive.log_exported", None, "lab-2")
