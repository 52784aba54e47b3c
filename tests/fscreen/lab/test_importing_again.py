from datetime import date

import pytest

from fscreen import Lab, StageInput, Visit
from fscreen.lab.batch import run_batch
from norms.messages import UserError
from screening.archive import norm_sets
from tests.command_line import run
from tests.simulated import stage_files, stricter_norms

pytestmark = pytest.mark.slow
ROSTER = "Номер;ФИО;Должность;Дата\n106;Ёлкина Анна;оператор;1.3.2025"


@pytest.fixture
def batch(tmp_path):
    """Runs the command on one person's files with this roster, each time into a new folder."""
    stage_files(tmp_path / "in", "106", seconds=300)

    def with_roster(roster=ROSTER, *flags):
        (tmp_path / "in" / "r.csv").write_text(roster, encoding="utf-8")
        return run("batch", tmp_path / "in", "--out", tmp_path / f"out{len(list(tmp_path.iterdir()))}", *flags)

    return with_roster


def visit_again(tmp_path, **details):
    inputs = {stage: StageInput(file=tmp_path / "in" / f"106_{stage}.txt") for stage in ("supine", "pre", "post")}
    return Visit(inputs=inputs, person={"id": "106", **details})


def test_importing_again_keeps_the_norms_and_the_conclusion_unless_norms_are_named(batch, tmp_path):
    batch()
    lab, stricter = Lab(), stricter_norms()
    signed = lab.conclude(1, "Calm.")
    with lab.archive.writing() as db:
        norm_sets.add(db, stricter)
    assert run("norms", "use", stricter.name).exit_code == 0
    said = batch().stderr
    lab.screen(visit_again(tmp_path))
    run("screen", "--id", "106", "--pre", tmp_path / "in" / "106_pre.txt")
    assert (lab.current(1).key, lab.withheld_conclusion(1)) == (signed.result, None)
    assert "New: 0. Unchanged: 1." in said
    assert "norms: was" in batch(ROSTER, "--norms", stricter.name, "--dry-run").stdout
    batch(ROSTER, "--norms", stricter.name, "--update")
    assert lab.current(1).summary.norms.name == stricter.name


def test_importing_again_never_brings_back_what_was_corrected_by_hand(batch, tmp_path):
    batch()
    lab = Lab()
    lab.edit_person("106", lab.person("106").person.model_copy(update={"position": "диспетчер"}))
    batch()
    lab.screen(visit_again(tmp_path, position="оператор"))
    assert lab.person("106").position == "диспетчер"
    lab.edit_person("106", lab.person("106").person.model_copy(update={"name": "Елагина Анна"}))
    corrected = lab.correct(1, date=date(2025, 3, 2))
    done = batch(ROSTER, "--update")
    assert (done.exit_code, lab.current(1).key) == (0, corrected.result)
    assert done.stderr.count("was corrected in the archive") == 3


def test_a_difference_is_shown_and_applied_only_when_told_to(batch):
    batch()
    lab, mended = Lab(), ROSTER.replace("оператор;1.3", "мастер;5.3")
    before = lab.current(1).key
    said = batch(mended)
    assert (said.exit_code, lab.current(1).key) == (0, before)
    assert ("Left as they were: 1" in said.stderr, "--update" in said.stderr) == (True, True)
    assert "106: different; position: was оператор, now мастер; date: was" in batch(mended, "--dry-run").stdout
    assert "Changed: 1" in batch(mended, "--update").stderr
    assert (lab.person("106").position, lab.current(1).summary.date) == ("мастер", date(2025, 3, 5))
    batch("Номер;ФИО;Дата\n106;Ёлкина Анна;1.3.2025", "--update")  # an import's own slip can be undone by another
    assert lab.current(1).summary.date == date(2025, 3, 1)


def test_a_new_screening_replaces_no_detail_unasked(batch, tmp_path):
    batch()
    stage_files(tmp_path / "in", "106", seed=5, seconds=300)
    batch(ROSTER.replace("оператор;1.3", "мастер;5.3"))
    assert (Lab().person("106").position, Lab().person("106").screenings) == ("оператор", 2)


def test_a_screening_dated_today_is_named(batch):
    assert "106: Nothing gives the date" in batch("Номер;ФИО\n106;Ёлкина Анна").stderr


@pytest.mark.parametrize(
    ("roster", "flags"),
    [
        ("Номер;ФИО;Дата обсл.\n106;Ёлкина;1.3.2025", []),
        ("№;ФИО;Дата\n106;Ёлкина;1.3.2025", []),
        ("№;№ обследуемого;ФИО;Дата\n500;106;Ёлкина;1.3.2025", []),
        ("Пропуск;ФИО;Когда\n106;Ёлкина;1.3.2025", ["--column", "пропуск=id", "--column", "Когда=date"]),
        ("Номер;ФИО\n106;Ёлкина", ["--date", "1.3.2025"]),
    ],
)
def test_a_rosters_ids_and_dates_are_found_under_other_headings(batch, roster, flags):
    batch(roster, *flags)
    assert [(row.id, row.name, row.date) for row in Lab().journal()] == [("106", "Ёлкина", date(2025, 3, 1))]


@pytest.mark.parametrize("copy", ["106_pre (2)", "106_pre - копия", "106_pre - Copy (2)", "Копия 106_pre"])
def test_a_copy_of_a_file_is_a_named_conflict_and_no_new_person(batch, tmp_path, copy):
    (tmp_path / "in" / f"{copy}.txt").write_bytes((tmp_path / "in" / "106_pre.txt").read_bytes())
    done = run("batch", tmp_path / "in", "--out", tmp_path / "out")
    assert (Lab().people(), f"{copy}.txt" in done.stderr, "are both named for" in done.stderr) == ([], True, True)


def test_a_stopped_batch_counts_all_that_its_workers_stored(tmp_path):
    for seed in range(12):
        stage_files(tmp_path / "in", f"p{seed}", seed=seed, seconds=120)

    def stop(done, total):
        if done:
            raise UserError("web_batch.job_stopped", done=done, total=total)

    summary = run_batch(Lab(), tmp_path / "in", tmp_path / "out", jobs=2, progress=stop)
    assert 1 < summary.counts["new"] == len(Lab().select()) == 12 - summary.not_reached < 12


def test_of_two_screenings_with_the_same_recordings_an_update_goes_to_the_one_of_its_date(batch, tmp_path):
    batch()
    lab = Lab()
    lab.screen(visit_again(tmp_path).model_copy(update={"date": date(2025, 9, 1)}), separate=True)
    batch(ROSTER.replace("1.3.2025", "1.9.2025"), "--update", "--group", "B")
    assert [(found.date, found.group) for found in lab.screenings()] == [
        (date(2025, 3, 1), None),
        (date(2025, 9, 1), "B"),
    ]
