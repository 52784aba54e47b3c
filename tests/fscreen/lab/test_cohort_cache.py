import shutil
from datetime import date

import pytest

from fscreen.lab import Lab, cohort_measuring
from fscreen.lab.cohorts import CohortSource, run_study
from screening.archive import people
from screening.beats.edits import Edit
from screening.cohort import measurement_cache
from screening.results import Person
from screening.support.cache import cache_folder
from screening.visit import Settings, StageInput, Visit
from tests.simulated import stage_files

pytestmark = pytest.mark.slow


@pytest.fixture
def lab(tmp_path):
    lab = Lab()
    for number in range(3):
        files = stage_files(tmp_path / "files", f"p{number}", seed=number, seconds=300)
        inputs = {stage: StageInput(file=file) for stage, file in files.items()}
        lab.screen(Visit(inputs=inputs, person=Person(id=f"p{number}"), date=date(2025, 3, 1)))
    return lab


@pytest.fixture
def measured(monkeypatch):
    """The visits that were measured, not remembered."""
    visits, measure = [], cohort_measuring.measure_files
    monkeypatch.setattr(cohort_measuring, "measure_files", lambda visit: visits.append(visit) or measure(visit))
    return visits


def afresh(lab, source=None):
    shutil.rmtree(cache_folder(lab.archive.folder))
    return run_study(lab, source)


def test_the_archive_is_measured_once_with_the_same_result(lab, measured):
    assert run_study(lab) == run_study(Lab())
    assert len(measured) == 3


def test_a_folder_is_measured_once_wherever_it_lies_until_a_file_changes(lab, measured, tmp_path):
    copy = shutil.copytree(tmp_path / "files", tmp_path / "elsewhere" / "files")
    first = run_study(lab, CohortSource(tmp_path / "files"))
    assert (run_study(lab, CohortSource(copy)), len(measured)) == (first, 3)
    stage_files(copy, "p1", seed=9, seconds=300)
    changed = run_study(lab, CohortSource(copy))
    assert len(measured) == 4
    assert first != changed == afresh(lab, CohortSource(copy))


def test_progress_counts_each_person_measured_and_the_remembered_at_once(lab):
    steps = []
    for _ in range(2):
        run_study(lab, progress=lambda *step: steps.append(step))
    assert steps == [(1, 3), (2, 3), (3, 3), (3, 3)]


def test_an_edit_is_measured_anew(lab, measured):
    before = run_study(lab)
    lab.edit_beats(1, "pre", [Edit(kind="exclude", time_s=1, to_s=60)])
    after = run_study(lab)
    assert len(measured) == 4
    assert before != after == afresh(lab)


def test_other_settings_an_upgrade_or_a_damaged_cache_measure_all_anew(lab, measured, monkeypatch):
    source = CohortSource(settings=Settings(clean=False))
    run_study(lab)
    expected = run_study(lab, source)
    monkeypatch.setattr(measurement_cache, "program_checksum", lambda: "newer")
    run_study(lab, source)
    [file] = cache_folder(lab.archive.folder).iterdir()
    file.write_bytes(file.read_bytes().replace(b"AAA", b"AAB", 1))
    assert (run_study(lab, source), len(measured)) == (expected, 12)


def test_an_erasure_empties_the_cache_even_while_it_is_being_filled(lab, tmp_path):
    run_study(lab)
    lab.erase("p0")
    assert not cache_folder(lab.archive.folder).exists()
    run_study(lab, CohortSource(tmp_path / "files"), progress=lambda done, _: done == 2 and lab.erase("p1"))
    assert not cache_folder(lab.archive.folder).exists()


def test_a_remembered_person_who_is_then_marked_with_a_pacemaker_is_left_out(lab):
    run_study(lab)
    with lab.archive.writing() as db:
        people.update(db, people.get(db, "p1").key, Person(id="p1", pacemaker=True))
    study = run_study(lab)
    assert (study.people, [(entry.id, entry.reason.key) for entry in study.left_out]) == (
        2,
        [("p1", "cohort.pacemaker")],
    )


def test_a_bad_stored_result_costs_nothing_and_a_bad_visit_only_itself(lab):
    with lab.archive.writing() as db:
        db.execute("UPDATE results SET summary = '{', zipped = x'00' WHERE screening = 1")
        db.execute("UPDATE screenings SET visit = '{' WHERE key = 2")
    study = run_study(lab)
    assert (study.people, [entry.id for entry in study.left_out]) == (2, ["p1"])
