"""No output destroys a recording, a roster or the archive."""

from pathlib import Path

import pytest

from screening.support.files import write_file
from tests.command_line import run, stage_flags
from tests.simulated import stage_files

pytestmark = pytest.mark.slow


@pytest.fixture(autouse=True)
def in_a_lab(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    files = stage_files(tmp_path, seconds=300)
    run("screen", *stage_flags(files), "--id", "17")
    (tmp_path / "rr.csv").write_bytes(files["pre"].read_bytes())
    (tmp_path / "summary.csv").write_text("id,pre\n17,rr.csv")


@pytest.mark.parametrize(
    ("command", "victim"),
    [
        ("norms export builtin --out", "lab/archive.sqlite"),
        ("norms build . --name n --out", "p1_pre.txt"),
        ("norms compare builtin --pdf", "lab/archive.sqlite"),
        ("people report 17 --pdf", "lab/archive.sqlite"),
        ("people backup", "p1_pre.txt"),
        ("people restore --keep-current kept", "lab/archive.sqlite"),
        ("study . --pdf", "p1_pre.txt"),
        ("screen --pre p1_pre.txt --pdf", "p1_post.txt"),
        ("screen --pre p1_pre.txt --resp-file rr.csv --windows-csv", "rr.csv"),
        ("analyze rr.csv --windows-csv", "rr.csv"),
        ("batch --out .", "summary.csv"),
    ],
)
def test_an_output_aimed_at_other_data_is_refused(tmp_path, command, victim):
    before = (tmp_path / victim).read_bytes()
    done = run(*command.split(), tmp_path / victim)
    assert (done.exit_code, (tmp_path / victim).read_bytes()) == (1, before)
    assert done.stderr.partition(": ")[0].endswith((tmp_path / victim).name)


@pytest.mark.parametrize(
    "command", ["people report 17 --pdf r.PDF", "people backup b", "norms export builtin --out n.json"]
)
def test_an_earlier_output_is_replaced(command):
    assert [run(*command.split()).exit_code for _ in range(2)] == [0, 0]


def test_a_file_that_a_virus_scanner_holds_for_a_moment_is_still_written(tmp_path, monkeypatch):
    refusals, replace = [PermissionError(13, "in use")] * 2, Path.replace

    def scanned(source, target):
        if refusals:
            raise refusals.pop()
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", scanned)
    write_file(tmp_path / "r.pdf", b"new")
    assert (tmp_path / "r.pdf").read_bytes() == b"new"
