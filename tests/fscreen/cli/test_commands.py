import csv
import json
import os
import subprocess
import sys

import numpy as np
import pytest
from pypdf import PdfReader

from screening.hrv.indices import INDICES
from tests.command_line import FSCREEN, run, run_json, stage_flags
from tests.simulated import stage_files, write_rr

pytestmark = pytest.mark.slow

CLASSES = {"supine": "FS1", "pre": "FS4", "post": "FS3"}


@pytest.fixture
def files(tmp_path):
    return stage_files(tmp_path / "Данные")


def classes(printed):
    return {stage: result["state"] for stage, result in printed["stages"].items()}


def pages(pdf):
    return [page.extract_text() for page in PdfReader(pdf).pages]


def test_the_demo_writes_three_files_and_a_report_marked_as_simulated(tmp_path, private_lab):
    assert run("demo", "--out", tmp_path / "demo").exit_code == 0
    assert all("SIMULATED" in page for page in pages(tmp_path / "demo" / "demo_report.pdf"))
    again = run_json("screen", *stage_flags({stage: tmp_path / "demo" / f"demo_{stage}.txt" for stage in CLASSES}))
    assert (classes(again), again["simulated"]) == (CLASSES, True)
    assert not private_lab.exists()


def test_screen_prints_a_table_and_writes_the_report_in_russian(files, tmp_path):
    done = run("screen", *stage_flags(files), "--name", "Ґанна <b>", "--pdf", tmp_path / "отчёт.pdf", "--lang", "ru")
    assert done.exit_code == 0
    assert "ФС4 Эмоциональное возбуждение с напряжением по ЧСС" in done.stdout
    assert "предварительные" in done.stdout
    assert "Ґанна <b>" in pages(tmp_path / "отчёт.pdf")[0]


def test_screen_and_analyze_give_one_result_for_one_file(files):
    staged = run_json("screen", *stage_flags(files))["stages"]["pre"]
    assert staged["class_share"] == pytest.approx(58 / 239)
    # How usual a result is depends on the stage, which a lone file does not have.
    assert staged | {"class_share": None, "usual": None} == run_json("analyze", files["pre"])


def test_stages_may_be_ranges_of_one_recording(files, tmp_path):
    whole = write_rr(tmp_path / "all.txt", np.concatenate([np.loadtxt(path) for path in files.values()]))
    ranges = ["--supine-range", "0-590", "--pre-range", "10:10-19:50", "--post-range", "1210-"]
    assert classes(run_json("screen", "--recording", whole, *ranges)) == CLASSES
    assert classes(run_json("screen", "--recording", whole, *ranges[:2])) == {
        "supine": "FS1",
        "pre": None,
        "post": None,
    }
    overlapping = run("screen", "--recording", whole, "--supine-range", "0-700", "--pre-range", "600-1200")
    assert (overlapping.exit_code, "overlap" in overlapping.stderr) == (2, True)


def test_stages_may_be_columns_of_one_table(files, tmp_path):
    columns = [np.loadtxt(path)[:600] for path in files.values()]
    table = tmp_path / "all.csv"
    np.savetxt(table, np.column_stack(columns), "%d", ";", header="Лёжа;До;После", comments="", encoding="cp1251")
    assert classes(run_json("screen", "--recording", table)) == CLASSES


def test_stages_may_be_named_by_the_marks_in_an_ecg(files, tmp_path):
    import edfio

    from screening.simulation.signals import simulate_ecg

    rr = [np.loadtxt(path) for path in files.values()]
    ecg = simulate_ecg(1 + np.cumsum(np.concatenate(rr)) / 1000, rate_hz=250).samples
    signal = edfio.EdfSignal(ecg[: len(ecg) // 250 * 250], 250, label="ECG")
    marks = [edfio.EdfAnnotation(5 + 600 * n, 590, word) for n, word in enumerate(("лёжа", "до теста", "после теста"))]
    edfio.Edf([signal], annotations=marks).write(tmp_path / "all.edf")
    printed = run_json("screen", "--recording", tmp_path / "all.edf")
    assert (classes(printed), printed["stages"]["pre"]["from_s"]) == (CLASSES, 605)
    assert run_json("screen", "--pre", tmp_path / "all.edf")["stages"]["pre"] == printed["stages"]["pre"]


def test_an_unreadable_stage_still_gives_a_report_on_the_others(files, tmp_path):
    files["pre"].unlink()
    done = run("screen", *stage_flags(files), "--json", "--pdf", tmp_path / "r.pdf")
    printed = json.loads(done.stdout)
    assert (done.exit_code, classes(printed)) == (1, CLASSES | {"pre": None})
    assert "p1_pre.txt" in printed["stages"]["pre"]["reason"]
    assert "FS3" in pages(tmp_path / "r.pdf")[0]


def test_a_stage_that_was_not_given_is_no_failure(files):
    done = run("screen", "--supine", files["supine"])
    assert (done.exit_code, "not recorded" in done.stderr) == (0, True)


@pytest.mark.parametrize("copied", [False, True])
def test_one_recording_for_two_stages_is_refused(files, tmp_path, copied):
    if copied:
        files["post"].write_bytes(files["pre"].read_bytes())
    else:
        files["post"] = files["pre"]
    done = run("screen", *stage_flags(files), "--pdf", tmp_path / "r.pdf")
    assert (done.exit_code, done.stdout, done.stderr.count("\n")) == (2, "", 1)
    assert "p1_pre.txt" in done.stderr
    assert not (tmp_path / "r.pdf").exists()


@pytest.mark.parametrize("target", ["Данные", "Данные/p1_pre.txt/r.pdf", "Данные/p1_pre.txt"])
def test_an_output_that_cannot_be_written_is_one_line_and_leaves_nothing(files, tmp_path, target):
    before = {path: path.read_bytes() for path in tmp_path.rglob("*") if path.is_file()}
    done = run("screen", *stage_flags(files), "--pdf", tmp_path / target)
    assert (done.exit_code, done.stderr.count("\n")) == (1, 1)
    assert {path: path.read_bytes() for path in tmp_path.rglob("*") if path.is_file()} == before


def test_a_report_that_another_program_holds_open_is_left_as_it_was(files, tmp_path, monkeypatch):
    def locked(*_):
        raise PermissionError(13, "in use")  # as Windows answers

    (tmp_path / "r.pdf").write_bytes(b"old")
    monkeypatch.setattr("pathlib.Path.replace", locked)
    done = run("screen", *stage_flags(files), "--pdf", tmp_path / "r.pdf")
    assert (done.exit_code, "Close it" in done.stderr, (tmp_path / "r.pdf").read_bytes()) == (1, True, b"old")
    assert list(tmp_path.glob("*.part")) == []


@pytest.mark.parametrize("lang", ["en", "ru"])
@pytest.mark.parametrize("content", [None, "", "one\ntwo\n", "800\n810\n790\n", "2500\n" * 300, "nan\n" * 300])
def test_bad_input_gets_one_line_that_names_the_file(tmp_path, content, lang):
    path = tmp_path / "bad.txt"
    if content is not None:
        path.write_text(content)
    done = run("analyze", path, "--lang", lang)
    assert (done.exit_code, done.stderr.count("\n"), "bad.txt" in done.stderr) == (1, 1, True)


def test_analyze_expands_a_star_that_the_shell_left_alone(files):
    printed = run("analyze", files["pre"].with_name("*_p*.TXT"), "--json").stdout.splitlines()
    assert [json.loads(line)["file"] for line in printed] == [str(files["post"]), str(files["pre"])]


def test_analyze_goes_on_after_a_bad_file(files, tmp_path):
    done = run("analyze", tmp_path / "none.txt", files["post"], "--json")
    bad, good = map(json.loads, done.stdout.splitlines())
    assert (done.exit_code, set(bad), good["state"]) == (1, {"file", "error"}, "FS3")


@pytest.mark.parametrize(
    "flags",
    [("--window", 100), ("--from", 9, "--to", 3), ("--rate", "nan"), ("--unit", "h"), ("--age", -1), ("--from", "inf")],
)
def test_wrong_usage_exits_with_two(files, flags):
    assert run("analyze", files["pre"], *flags).exit_code == 2


def test_each_windows_values_can_be_saved(files, tmp_path):
    printed = run_json("analyze", files["pre"], "--windows-csv", tmp_path / "w.csv")
    rows = list(csv.DictReader((tmp_path / "w.csv").read_text(encoding="utf-8").splitlines()))
    assert len(rows) == printed["quality"]["windows"] == 63
    for key in INDICES:
        assert np.mean([float(row[key]) for row in rows]) == pytest.approx(printed["indices"][key], abs=1e-3)


def test_beats_lists_every_interval_as_read_with_the_time_of_its_end(files):
    rr = np.loadtxt(files["supine"])
    rr = np.concatenate([rr[:100], [rr[100] + rr[101]], rr[102:]])
    rows = list(csv.DictReader(run("beats", write_rr(files["supine"], rr), "--from", 30).stdout.splitlines()))
    later = np.cumsum(rr) > 30_000
    assert [float(row["rr_ms"]) for row in rows] == rr[later].tolist()
    assert [float(row["time_s"]) for row in rows] == pytest.approx(np.cumsum(rr)[later] / 1000)
    assert [(float(row["rr_ms"]), row["label"]) for row in rows if row["label"] != "normal"] == [(rr[100], "missed")]


def test_the_built_in_norms_are_listed_and_shown_as_provisional():
    assert "mashin-2007-r2 (provisional)" in run("norms", "list").stdout
    shown = run("norms", "show", "--lang", "ru").stdout
    assert all(word in shown for word in ("предварительные", "37,6", "0,71", "738"))
    assert run("norms", "show", "nothing").exit_code == 1


@pytest.mark.parametrize("code_page", ["cp866", "cp1251", "cp1252"])
def test_a_legacy_console_gets_readable_text_and_whole_json(files, code_page):
    def printed(*flags):
        command = [*FSCREEN, "screen", *stage_flags(files), "--name", "Ґанна", "--lang", "ru", *flags]
        environment = os.environ | {"PYTHONIOENCODING": code_page}
        return subprocess.run(command, env=environment, capture_output=True, check=True).stdout.decode(code_page)

    assert json.loads(printed("--json"))["person"]["name"] == "Ґанна"
    assert ("Норма" in printed()) == (code_page != "cp1252")


@pytest.mark.parametrize(
    ("command", "unwanted"),
    [
        (["--help"], {"numpy", "pydantic", "rich", "reportlab", "fastapi"}),
        (["demo"], {"scipy", "pandas", "sklearn", "openpyxl", "edfio", "fastapi"}),
    ],
)
def test_heavy_packages_load_only_where_they_are_used(tmp_path, command, unwanted):
    done = subprocess.run(
        [sys.executable, "-X", "importtime", *FSCREEN[1:], *command], cwd=tmp_path, capture_output=True, check=True
    )
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.decode(errors="replace").splitlines()}
    assert "typer" in imported
    assert imported & unwanted == set()
