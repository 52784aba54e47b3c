"""Putting right what was filed wrongly, without losing anything else."""

import os
from datetime import date
from pathlib import Path

import numpy as np
import pytest

from fscreen import Person, Reading, StageInput, UserError, Visit
from screening.archive import norm_sets, people
from screening.archive.filing import stored_visit
from tests.command_line import run
from tests.screening.archive.soundness import assert_sound
from tests.simulated import stricter_norms, write_rr

pytestmark = pytest.mark.slow


def change(lab, **details):
    with lab.archive.writing() as db:
        known = people.get(db, "17")
        people.update(db, known.key, known.person.model_copy(update=details))


def test_reassessing_picks_the_norms_by_the_corrected_details(lab, visit):
    with lab.archive.writing() as db:
        for sex in "mf":
            norm_sets.add(db, stricter_norms(sex, group={"sex": sex}))
        norm_sets.use(db, ["m", "f"])
    filed = lab.screen(visit(sex="m"))
    change(lab, sex="f")
    assert lab.reassess(filed.screening).assessed.norms.name == "f"


def test_a_corrected_birth_date_gives_the_exported_age_unless_a_screening_contradicts_it(lab, visit):
    lab.screen(visit(birth_date=date(1949, 1, 1)))
    change(lab, birth_date=date(1994, 1, 1))
    with pytest.raises(UserError):
        lab.edit_person("17", Person(id="17", birth_date=date(2025, 6, 1)))
    assert [screening.person.age for screening in lab.screenings()] == [31]


def test_importing_again_without_the_respiration_file_keeps_it(lab, visit, tmp_path):
    plain = visit()
    breath = write_rr(tmp_path / "breath.txt", np.sin(np.arange(3000) * 0.15))
    first = lab.screen(plain.with_options(reading=Reading(resp_file=str(breath), resp_rate=10)))
    content = breath.read_bytes()
    breath.unlink()
    again = lab.screen(plain)
    assert again.assessed.stages["pre"].coupling == first.assessed.stages["pre"].coupling is not None
    with stored_visit(lab.archive, again.screening) as stored:
        assert Path(stored.inputs["pre"].reading.resp_file).read_bytes() == content


def test_one_screening_can_be_erased_and_only_under_its_own_person(lab, visit):
    wrong, right, others = lab.screen(visit()), lab.screen(visit(seed=1)), lab.screen(visit("18", seed=2))
    assert run("people", "erase", "17", "--screening", others.screening, "--yes").exit_code == 1
    assert run("people", "erase", "17", "--screening", wrong.screening, typed="17\n").exit_code == 0
    assert [(found.screening, found.summary.earlier) for found in lab.history("17")] == [(right.screening, [])]
    assert [found.key for found in lab.history("18")] == [others.result]
    assert_sound(lab)


def test_erasing_a_screening_under_a_wrong_id_lifts_the_warning_from_the_right_one(lab, visit):
    wrong, right = lab.screen(visit("71")), lab.screen(visit("17"))
    lab.erase_screening(wrong.screening)
    assert (len(right.assessed.warnings), lab.history("17")[0].summary.warnings) == (1, [])


def test_after_a_restore_a_newcomer_never_gets_the_key_of_someone_else(lab, visit, tmp_path):
    lab.screen(visit())
    lab.back_up(tmp_path / "b")
    lab.screen(visit("18", seed=1))
    lost = lab.people("18")[0].key
    lab.restore(tmp_path / "b", keep_current_as=tmp_path / "kept")
    lab.screen(visit("19", seed=2))
    assert lab.people("19")[0].key > lost


def test_a_file_with_an_undecodable_name_is_filed(lab, visit, tmp_path):
    try:
        file = visit().inputs["pre"].file.rename(tmp_path / os.fsdecode(b"\xc8\xe2.txt"))
    except (OSError, UnicodeError):
        pytest.skip("this system has no such names")
    filed = lab.screen(Visit(inputs={"pre": StageInput(file=file)}, person=Person(id="17")))
    assert lab.reassess(filed.screening).result == filed.result


def test_an_unreadable_file_is_refused_for_a_stage_that_was_missing_too(lab, visit, tmp_path):
    whole, rubbish = visit(), tmp_path / "notes.txt"
    supine = {"supine": whole.inputs["supine"]}
    filed = lab.screen(whole.model_copy(update={"inputs": supine}))
    rubbish.write_text("no intervals here")
    with pytest.raises(UserError, match=r"notes\.txt"):
        lab.correct(filed.screening, inputs=supine | {"post": StageInput(file=rubbish)})
    assert lab.current(filed.screening).key == filed.result
