import gzip
import random
import subprocess
import time
import zipfile
from datetime import date

import openpyxl
import pytest
from pypdf import PdfReader

from fscreen import Lab, Person
from fscreen.lab.batch import run_batch
from reports.wording import render, text
from tests.command_line import FSCREEN, run
from tests.screening.archive.soundness import assert_sound
from tests.simulated import stage_files

pytestmark = pytest.mark.slow


@pytest.fixture
def folder(tmp_path):
    def fill(count):
        for seed in range(count):
            stage_files(tmp_path / "Записи", f"p{seed}", seed=seed, seconds=300)
        return tmp_path / "Записи"

    return fill


def text_of(pdf):
    return " ".join(page.extract_text() for page in PdfReader(pdf).pages)


def test_a_batch_goes_on_after_bad_files_and_lists_them(folder, tmp_path):
    source, out = folder(3), tmp_path / "out"
    (source / "p1_pre.txt").write_text("rubbish")
    (source / "p9_pre.txt").touch()
    done = run("batch", source, "--out", out, "--jobs", 2, "--date", "1.3.2025")
    assert (done.exit_code, "p1_pre.txt" in done.stderr, "p9_pre.txt" in done.stderr) == (1, True, True)
    assert sorted(pdf.stem for pdf in out.glob("*.pdf")) == ["group", "p0", "p1", "p2"]
    screenings, failures = (list(sheet.values) for sheet in openpyxl.load_workbook(out / "summary.xlsx"))
    column = screenings[0].index("Before the test: class")
    assert [(row[0], row[column]) for row in screenings[1:]] == [("p0", "FS4"), ("p1", None), ("p2", "FS4")]
    assert {row[0] for row in failures[1:]} == {"p1", "p9"}
    assert all(words in text_of(out / "group.pdf") for words in ("3 screenings", "provisional", "Failures", "p9"))
    assert [person.id for person in Lab().people()] == ["p0", "p1", "p2"]


def test_a_second_run_does_only_what_is_missing_or_changed(folder, tmp_path):
    source, out, lab = folder(4), tmp_path / "out", Lab()
    run_batch(lab, source, out, jobs=1)
    (out / "p0.pdf").unlink()
    stage_files(source, "p1", seed=99)
    lab.erase("p2")
    again = run_batch(lab, source, out, jobs=1)
    assert [outcome.resumed for outcome in again.outcomes] == [False, False, False, True]
    assert [person.screenings for person in lab.people()] == [1, 2, 1, 1]


def test_ids_that_are_no_file_names_get_reports_of_their_own(folder, tmp_path):
    ids = ["a/b", "a:b", "GROUP", "../up", "a/b"]
    sexes = {"a/b": "m", "a:b": "f"}  # or they would pass for one id, misspelt
    rows = [f"{person},{sexes.get(person, '')},2025-03-0{9 - n},Записи/p{n}_supine.txt" for n, person in enumerate(ids)]
    folder(5)
    (tmp_path / "r.csv").write_text("\n".join(["id,sex,date,supine", *rows]), encoding="utf-8")
    summary = run_batch(Lab(), tmp_path / "r.csv", tmp_path / "out", jobs=1)
    assert {o.pdf.name for o in summary.outcomes} == {
        "a_b.pdf",
        "a_b (2).pdf",
        "GROUP (2).pdf",
        "_up.pdf",
        "a_b (3).pdf",
    }
    assert len(Lab().result(Lab().history("a/b")[-1].key).earlier) == 1


def test_nothing_is_saved_when_asked_not_to(folder, tmp_path, private_lab):
    assert run("batch", folder(1), "--out", tmp_path / "out", "--no-save").exit_code == 0
    assert ("FS4" in text_of(tmp_path / "out" / "p0.pdf"), private_lab.exists()) == (True, False)


def test_a_batch_killed_at_random_moments_resumes_to_the_same_end(folder, tmp_path):
    source, out, moments = folder(14), tmp_path / "out", random.Random(2)
    command = [*FSCREEN, "batch", source, "--out", out, "--jobs", "2"]
    for _ in range(3):
        before = len(list(out.glob("p*.pdf")))
        with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT) as batch:
            while batch.poll() is None and len(list(out.glob("p*.pdf"))) == before:
                time.sleep(0.01)
            time.sleep(moments.uniform(0, 0.2))
            batch.kill()
            batch.communicate(timeout=60)  # the pipe closes only when the workers have ended too
        assert {pdf.stem for pdf in out.glob("p*.pdf")} <= {person.id for person in Lab().people()}
    subprocess.run(command, check=True, capture_output=True)
    assert all("FS4" in text_of(out / f"p{n}.pdf") for n in range(14))
    assert (len(Lab().people()), list(out.rglob("*.part"))) == (14, [])
    assert_sound(Lab())


def test_a_second_run_redoes_whom_the_archive_has_changed_or_lost(folder, tmp_path):
    source, out, lab = folder(3), tmp_path / "out", Lab()
    concluded, erased, _ = (outcome.key for outcome in run_batch(lab, source, out, jobs=1).outcomes)
    lab.conclude(concluded, "Repeat in a week.")
    lab.erase_screening(erased)
    assert [outcome.resumed for outcome in run_batch(lab, source, out, jobs=1).outcomes] == [False, False, True]
    assert ("Repeat in a week." in text_of(out / "p0.pdf"), len(lab.history("p1"))) == (True, 1)
    lab.edit_person("p2", Person(id="p2", name="Simulated Person"))
    run_batch(lab, source, out, jobs=1)
    assert "Simulated Person" in text_of(out / "p2.pdf")


def test_a_batch_says_when_two_people_have_one_recording(folder, tmp_path):
    source = folder(2)
    (source / "p1_pre.txt").write_bytes((source / "p0_pre.txt").read_bytes())
    done = run("batch", source, "--out", tmp_path / "out")
    assert f"p1: {text('archive.filed_elsewhere', 'en')}" in done.stderr
    assert "p1: This recording (Before the test) is filed under someone else: p0, screening 1" in done.stderr


def test_a_batch_redates_a_screening_only_when_told_to(folder, tmp_path):
    source, lab = folder(1), Lab()
    for day in ("3.6.2024", "2.12.2024"):
        (source / "r.csv").write_text(f"id,date\np0,{day}")
        summary = run_batch(lab, source / "r.csv", tmp_path / "out", jobs=1)
    assert (summary.failures, [note.message.key for note in summary.notes]) == ([], ["batch.left"])
    assert [str(found.date) for found in lab.screenings()] == ["2024-06-03"]
    run_batch(lab, source / "r.csv", tmp_path / "out", jobs=1, update=True)
    assert [str(found.date) for found in lab.screenings()] == ["2024-12-02"]


def test_an_old_folder_taken_for_the_new_intake_does_not_pass_silently(folder, tmp_path):
    source, lab = folder(1), Lab()
    (source / "r.csv").write_text("id,date\np0,3.6.2024")
    run_batch(lab, source / "r.csv", tmp_path / "june", jobs=1, group="June")
    (source / "r.csv").unlink()
    summary = run_batch(lab, source, tmp_path / "december", jobs=1, group="December")
    assert [note.message.key for note in summary.notes] == ["roster.filed_earlier", "batch.left"]
    assert lab.groups() == ["June"]
    run_batch(lab, source, tmp_path / "december", jobs=1, group="December", update=True)
    assert [str(found.date) for found in lab.screenings()] == ["2024-06-03"]
    assert any("was June, now December" in render(change.message, "en") for change in lab.changes("p0"))


@pytest.mark.parametrize(
    ("row", "failures", "notes"),
    [
        ("р0,", ["roster.alike_in_archive"], []),
        ("P-00,Ёлкина А.", ["roster.alike_in_archive"], []),
        ("р0,Сосна Пётр", [], ["archive.look_alike"]),
        ("77,Ёлкина Анна", [], ["archive.look_alike"]),
    ],
)
def test_an_id_like_one_in_the_archive_never_passes_silently(folder, tmp_path, row, failures, notes):
    lab = Lab()
    lab.add_person(Person(id="p0", name="Ёлкина Анна"))
    (folder(1) / "r.csv").write_text(f"id,name,supine,pre,post\n{row},p0_supine,p0_pre,p0_post", encoding="utf-8")
    summary = run_batch(lab, tmp_path / "Записи" / "r.csv", tmp_path / "out", jobs=1, date=date(2025, 3, 1))
    assert [[one.message.key for one in found] for found in (summary.failures, summary.notes)] == [failures, notes]
    assert len(lab.people()) == (1 if failures else 2)


def test_a_batchs_group_yields_to_the_rosters_and_a_second_run_ignores_its_own_summary(folder):
    source = folder(2)
    (source / "r.csv").write_text("id,name,group,department\np0,A,March,Shop 2\np1,B,,")
    for _ in range(2):
        assert run("batch", source, "--out", source, "--group", "April").exit_code == 0
    assert sorted((row.id, row.group, row.department) for row in Lab().journal()) == [
        ("p0", "March", "Shop 2"),
        ("p1", "April", None),
    ]


def test_packed_recordings_are_paired_and_read(folder, tmp_path):
    source = folder(1)
    (source / "p0_pre.txt.gz").write_bytes(gzip.compress((source / "p0_pre.txt").read_bytes()))
    with zipfile.ZipFile(source / "p0_post.zip", "w") as packed:
        packed.write(source / "p0_post.txt", "rr.txt")
    for stage in ("pre", "post"):
        (source / f"p0_{stage}.txt").unlink()
    (screening,) = run_batch(Lab(), source, tmp_path / "out", jobs=1, save=False).screenings
    assert [stage.state for stage in screening.stages.values()] == ["FS1", "FS4", "FS3"]
