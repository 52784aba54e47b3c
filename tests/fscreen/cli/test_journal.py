import pytest

from tests.command_line import run, run_json, stage_flags
from tests.pdf_text import pdf_text
from tests.simulated import stage_files

pytestmark = pytest.mark.slow


def screen(folder, person_id, *more, seed=0):
    return run("screen", *stage_flags(stage_files(folder, seed=seed, seconds=300)), "--id", person_id, *more)


def journal(*filters):
    return run_json("journal", *filters)


def test_a_screening_is_listed_corrected_and_its_conclusion_confirmed(tmp_path):
    screen(tmp_path, "17", "--group", "Intake", "--position", "Dispatcher", "--conclusion", "Calm.")
    assert [(row["state"], row["position"]) for row in journal("--today", "--group", "intake")] == [
        ("concluded", "Dispatcher")
    ]
    done = run("people", "correct", "17", "--swap", "pre", "post", "--supine-range", "0-280", "--date", "1.3.2025")
    assert "people confirm" in done.stderr
    (row,) = journal("--class", "FS4", "--stage", "post")
    assert (row["date"], row["state"]) == ("2025-03-01", "attention")
    assert "not printed until" in run("journal").stdout
    run("people", "confirm", "17")
    run("people", "report", "17", "--pdf", tmp_path / "17.pdf")
    assert "Calm." in pdf_text((tmp_path / "17.pdf").read_bytes())
    run("people", "correct", "17", "--drop", "post", "--group", "")
    assert [(row["group"], row["stages"]["post"]["state"]) for row in journal()] == [(None, None)]
    run("people", "edit", "17", "--pacemaker")
    assert journal("--class", "FS1") == []


def test_a_like_id_is_refused_until_it_is_said_to_be_another_and_can_be_merged(tmp_path):
    screen(tmp_path, "101", "--name", "Ivanov")
    for refused in (screen(tmp_path, "0101", seed=1), run("people", "add", "0101")):
        assert (refused.exit_code, "Ivanov (101)" in refused.stderr) == (1, True)
    assert screen(tmp_path, "0101", "--separate", seed=1).exit_code == 0
    run("people", "merge", "0101", "--into", "101")
    assert [row["id"] for row in journal()] == ["101", "101"]
    assert "filed under someone else: Ivanov (101), screening 1" in screen(tmp_path, "5").stderr


def test_the_record_of_an_erasure_never_goes_into_the_lab_folder(tmp_path, private_lab):
    run("people", "add", "17", "--name", "Ivanov")
    run("people", "working", "Dr Simulated")
    assert run("people", "erase", "17", "--yes", "--pdf", private_lab / "record.pdf").exit_code == 1
    assert "Dr Simulated" in run("people", "erase", "17", "--yes", "--pdf", tmp_path / "record.pdf").stdout
    assert "Ivanov" in pdf_text((tmp_path / "record.pdf").read_bytes())


def test_a_wrong_folder_does_not_look_like_an_empty_lab():
    assert all("no archive here" in run(*command).stderr for command in (["journal"], ["people", "list"]))
