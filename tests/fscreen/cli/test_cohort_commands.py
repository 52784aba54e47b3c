import json
import shutil
from unittest.mock import Mock

import numpy as np
import pytest
from openpyxl import load_workbook

from fscreen.lab import Lab
from fscreen.lab.cohort_measuring import measure_archive, measure_visits
from fscreen.lab.cohorts import CohortSource, Selection, build_norms, compare_norms, norms_pdf
from norms.messages import UserError
from norms.storage import builtin_norms, read_norms
from reports.tables import write_table
from screening.beats.edits import Edit
from screening.protocol import STAGES
from screening.results import Person
from screening.roster import read_roster
from screening.simulation.cohorts import write_simulated_cohort
from screening.visit import StageInput, Visit
from tests.command_line import run, run_json
from tests.reports.reading import pages
from tests.simulated import stage_files, write_rr

pytestmark = pytest.mark.slow

PEOPLE = 32
ANYONE = Selection()


@pytest.fixture(scope="module")
def marked(tmp_path_factory):
    folder = tmp_path_factory.mktemp("marked")
    write_simulated_cohort(folder, PEOPLE, seconds=300)
    return folder


@pytest.fixture(scope="module")
def roster(marked, tmp_path_factory):
    """The same people without the mark of simulation, with a woman, a copy in seconds and an unreadable file."""
    folder = tmp_path_factory.mktemp("Когорта")
    for file in marked.iterdir():
        write_rr(folder / file.name, np.loadtxt(file))
    for stage in STAGES:
        write_rr(folder / f"copy_{stage}.txt", np.loadtxt(marked / f"sim0003_{stage}.txt") / 1000)
    (folder / "sim0004_post.txt").write_text("no beats here", encoding="utf-8")
    rows = [
        [name, f"Тестов <b>{name}", "f" if name == "sim0001" else "m", 31, *(f"{name}_{s}.txt" for s in STAGES)]
        for name in (*(f"sim{number:04d}" for number in range(1, PEOPLE + 1)), "copy")
    ]
    write_table(folder / "list.csv", [["id", "name", "sex", "age", *STAGES], *rows], lang="ru")
    return folder / "list.csv"


@pytest.fixture
def three(marked, tmp_path):
    shutil.copytree(marked, tmp_path / "three", ignore=lambda _, names: [n for n in names if n > "sim0004"])
    return tmp_path / "three"


def visit_of(files, **fields):
    return Visit(inputs={stage: StageInput(file=file) for stage, file in files.items()}, **fields)


def test_a_built_set_is_kept_unused_and_holds_no_personal_data(roster, tmp_path):
    out, pdf = tmp_path / "нормы.json", tmp_path / "нормы.pdf"
    options = ("--sex", "m", "--leave-out", "SIM0002", "--cut", "b1=69,1", "--jobs", 1, "--lang", "ru")
    result = run("norms", "build", roster, "--name", "Наши", "--out", out, "--pdf", pdf, *options)
    assert result.exit_code == 0
    norms = read_norms(out)
    assert (norms.origin.people, norms.origin.stages["post"], list(norms.windows)) == (30, 29, [256, 128, 64, 32, 16])
    assert (norms.group.sex, norms.cut_percentiles["b1"], norms.simulated) == ("m", 69.1, False)
    assert (Lab().norms("наши"), Lab().norms()) == (norms, builtin_norms())
    assert not any(word in out.read_text(encoding="utf-8") for word in ("sim00", "Тестов", roster.parent.name))
    assert "sim0004_post.txt" in result.stderr
    assert "Та же запись, что у sim0003" in result.stderr
    printed = " ".join(pages(pdf.read_bytes()))
    assert all(words in printed for words in ("Пороги", "Факторные нагрузки", "У кого изменится", "Тестов <b>sim"))
    again = run("norms", "build", roster, "--name", "наши")
    assert (again.exit_code, again.stderr.count("\n")) == (1, 1)


def test_simulated_people_enter_only_a_practice_set(marked, private_lab):
    refused = run("norms", "build", marked, "--name", "real", "--jobs", 1)
    assert refused.exit_code == 1
    assert f"only when admitted (--simulated) – {PEOPLE}" in refused.stderr
    steps = []
    source = CohortSource(marked, Selection(simulated=True), jobs=1)
    build = build_norms(Lab(), "practice", source, store=False, progress=lambda *step: steps.append(step))
    assert build.norms.simulated
    assert build.structure.holds
    assert steps == [(PEOPLE, PEOPLE)]  # the refused build has measured them all
    assert all("SIMULATED DATA" in page for page in pages(norms_pdf(build)))
    assert [path.name for path in private_lab.iterdir()] == ["cache"]


def test_the_archive_is_measured_as_a_screening_is_with_its_manual_edits(tmp_path):
    lab, visit = Lab(), visit_of(stage_files(tmp_path), person=Person(id="p1"))
    filed = lab.screen(visit)
    edited = lab.edit_beats(filed.screening, "pre", [Edit(kind="exclude", time_s=0, to_s=200)]).assessed.stages["pre"]
    [member] = measure_archive(lab.archive, ANYONE, settings=visit.settings).members
    assert member.stages["pre"].factors[256]["sdnn"] == edited.indices["sdnn"]
    assert edited.indices["sdnn"] != filed.assessed.stages["pre"].indices["sdnn"]


def test_a_damaged_original_is_listed_but_a_full_disk_stops_the_work(tmp_path, monkeypatch):
    lab = Lab()
    lab.screen(visit_of(stage_files(tmp_path), person=Person(id="p1")))
    with lab.archive.writing() as db:
        db.execute("UPDATE contents SET zipped = x'00'")
    assert [entry.id for entry in compare_norms(lab, "builtin").left_out] == ["p1"]
    monkeypatch.setattr("screening.archive.originals.extract", Mock(side_effect=UserError("files.disk_full", file="x")))
    with pytest.raises(UserError, match="disk"):
        compare_norms(lab, "builtin")


def test_only_the_lengths_and_stages_that_pass_the_gate_are_kept(tmp_path):
    files = stage_files(tmp_path, seconds=150)
    write_rr(files["post"], np.full(400, 800))
    cohort = measure_visits([visit_of(files)], ANYONE)
    assert {stage: max(found.by_length) for stage, found in cohort.members[0].stages.items()} == {
        "supine": 128,
        "pre": 128,
    }
    assert [entry.stage for entry in cohort.left_out] == ["post"]


def test_workers_give_what_one_process_gives(three):
    visits = read_roster(three).visits
    one, two = (measure_visits(visits, Selection(simulated=True), jobs=jobs).indices(64) for jobs in (1, 2))
    assert one.shape[0] == 3
    assert np.array_equal(one, two)


def test_an_imported_table_is_compared_on_the_archive(tmp_path):
    Lab().screen(visit_of(stage_files(tmp_path), person=Person(id="p1")))
    rows = [[factor, *scale.edges] for factor, scale in builtin_norms().windows[256].items()]
    write_table(tmp_path / "edges.xlsx", [["", *map(str, builtin_norms().percentiles)], *rows], lang="en")
    imported = run_json("norms", "import", tmp_path / "edges.xlsx", "--cut", "mean_nn=69.1", "--age", "46-")
    assert (imported["name"], imported["group"]["age_from"], Lab().norms()) == ("edges", 46, builtin_norms())
    changes = run_json("norms", "compare", "edges")["changes"]
    assert [(c["id"], c["stage"], c["old"], c["new"]) for c in changes] == [("p1", "post", "FS3", "FS4")]
    assert "After the test: FS4 → FS3" in run("norms", "compare", "edges", "builtin").stdout


def test_an_exported_set_comes_back_the_same_and_never_replaces_another(tmp_path):
    file = tmp_path / "set.json"
    fields = builtin_norms().model_dump(mode="json") | {"provisional": False}
    file.write_text(json.dumps(fields), encoding="utf-8")
    assert run("norms", "import", file).exit_code == 1
    assert run("norms", "import", file, "--name", "theirs", "--sex", "f").exit_code == 2
    assert run_json("norms", "import", file, "--name", "theirs") == fields | {"name": "theirs"}
    assert Lab().norms("theirs").windows == builtin_norms().windows


def test_a_file_of_another_kind_is_not_imported(tmp_path):
    (tmp_path / "report.pdf").write_bytes(b"%PDF-1.4" + bytes(range(256)) * 8)
    result = run("norms", "import", tmp_path / "report.pdf")
    assert result.exit_code == 1
    assert "neither an exported norm set nor a table" in result.stderr


def test_an_empty_archive_still_compares_the_cuts():
    assert "no screenings to compare" in pages(norms_pdf(compare_norms(Lab(), "builtin")))[0]


def test_the_study_gives_the_same_figures_in_every_output(three, tmp_path):
    pdf, xlsx = tmp_path / "study.pdf", tmp_path / "study.xlsx"
    study = run_json("study", three, "--simulated", "--pdf", pdf, "--xlsx", xlsx)
    sdnn = study["indices_by_stationarity"]["pre"]["indices"]["sdnn"]["base"]["mean"]
    [row] = [row for row in load_workbook(xlsx)["Table 2"].values if row[:2] == ("Before the test", "SDNN, ms")]
    assert row[5] == pytest.approx(sdnn)
    for printed in (" ".join(pages(pdf.read_bytes())), run("study", three, "--simulated").stdout):
        assert all(words in printed for words in ("Table 1", "Table 4", f"{sdnn:.2f}", "SIMULATED DATA"))


@pytest.mark.parametrize(
    "options",
    [
        ("--name", " "),
        ("--name", "a", "--cut", "rmssd=30"),
        ("--name", "a", "--cut", "b1=high"),
        ("--name", "a", "--age", "45-18"),
        ("--name", "a", "--since", "1.3.2025", "--until", "1.2.2025"),
        ("--name", "a", "--unit", "s"),
        ("--name", "a", "--leave-out", "nobody"),
    ],
)
def test_wrong_options_give_one_line_and_status_2(options):
    result = run("norms", "build", *options)
    assert (result.exit_code, result.stderr.count("\n")) == (2, 1)


def test_an_output_never_overwrites_the_roster(roster):
    assert run("norms", "build", roster, "--name", "a", "--out", roster).exit_code == 1
    assert read_roster(roster).visits
