import json
import re

import pytest
from typer.testing import CliRunner

from fscreen.cli.app import app
from screening.sensors.unfiled_takes import Folder
from tests.screening.sensors.radio import ADDRESS, NAME, Radio
from tests.screening.sensors.rig import Rig, numbered_beats
from tests.simulated import stage_files

pytestmark = pytest.mark.slow

PRACTICE = ("--simulator", "--speed", "200", "--minutes", "1")


def fscreen(*arguments, typed=None):
    return CliRunner().invoke(app, list(map(str, arguments)), input=typed, catch_exceptions=False)


def test_replaying_files_prints_what_screening_them_prints_but_marked_as_simulated(lab, tmp_path):
    files = [word for stage, file in stage_files(tmp_path).items() for word in (f"--{stage}", file)]
    recorded = fscreen("record", "--id", "Т-1", *files, "--speed", 1000, "--yes", "--json", "--pdf", tmp_path / "т.pdf")
    assert recorded.exit_code == 0, recorded.stderr
    stages, imported = (json.loads(run.stdout)["stages"] for run in (recorded, fscreen("screen", *files, "--json")))
    for stage, found in imported.items():
        assert (stages[stage]["state"], stages[stage]["indices"]) == (found["state"], found["indices"])
    assert [record.summary.simulated for record in lab.history("Т-1")] == [True]
    assert (tmp_path / "т.pdf").read_bytes().startswith(b"%PDF")


def test_a_screening_that_is_left_goes_on_where_it_stopped_with_the_same_plan(lab):
    left = fscreen("record", "--id", "p", *PRACTICE, "--lang", "ru", typed="\n")
    assert (left.exit_code, lab.history("p")) == (1, [])
    assert "Лёжа: стадия записана" in left.stderr
    continued = fscreen("record", "--id", "p", typed="nonsense\n3\n1\n\n\n\n")
    assert re.findall(r"^(.*): recorded", continued.stderr, re.MULTILINE) == [
        "Supine",
        "Before the test",
        "After the test",
    ]
    (record,) = lab.history("p")
    assert all(55 < result.quality.duration_s <= 60 for result in record.summary.stages.values())


@pytest.mark.parametrize(("flag", "filed"), [("--finish", 1), ("--discard", 0)])
def test_an_interrupted_screening_is_filed_or_discarded_without_a_source(lab, person, flag, filed):
    with Folder(lab.archive, person.key) as folder:
        rig = Rig.replaying(folder, {"supine": numbered_beats(100)})
        rig.begin("supine")
        rig.run(60)
        rig.recorder.interrupt()
    fscreen("record", "--id", person.id, flag)
    assert (len(lab.history(person.id)), folder.path.exists()) == (filed, False)


def test_devices_are_searched_for_only_on_request(monkeypatch):
    radio = Radio(monkeypatch)
    assert fscreen("record", "--id", "p").exit_code == 2
    assert radio.searches == 0
    assert fscreen("record", "--find", "bluetooth").stdout.splitlines()[-1] == f"{ADDRESS}  {NAME}"


@pytest.mark.parametrize(
    "wrong",
    [
        ("--simulator", "--bluetooth", ADDRESS),
        ("--bluetooth", ADDRESS, "--speed", "2"),
        ("--simulator", "--speed", "nan"),
        ("--simulator", "--minutes", "ten"),
        ("--simulator", "--minutes", "1e308"),
        ("--simulator", "--minutes", "5", "--minutes", "5"),
        ("--finish", "--discard"),
    ],
)
def test_wrong_options_get_one_line_and_leave_no_person_behind(lab, monkeypatch, wrong):
    Radio(monkeypatch)
    run = fscreen("record", "--id", "p", *wrong)
    assert (run.exit_code, len(run.stderr.splitlines()), lab.people()) == (2, 1, [])
