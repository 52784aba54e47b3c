import pytest

from fscreen import Edit, Lab, Person, StageInput, Visit
from norms.messages import UserError
from tests.simulated import stage_files

pytestmark = pytest.mark.slow
EARLY, INSIDE = Edit(kind="exclude", time_s=10, to_s=20), Edit(kind="exclude", time_s=200, to_s=205)


def filed(tmp_path, **given):
    lab, inputs = Lab(), {"supine": StageInput(file=stage_files(tmp_path)["supine"], **given)}
    lab.screen(Visit(inputs=inputs, person=Person(id="1")))
    return lab


@pytest.mark.parametrize("edit", [EARLY, Edit(kind="add", time_s=5000)])
def test_a_new_edit_outside_the_stage_is_refused_and_nothing_is_stored(tmp_path, edit):
    lab = filed(tmp_path, from_s=100)
    logged = lab.changes()
    with pytest.raises(UserError, match="outside the stage"):
        lab.edit_beats(1, "supine", [INSIDE, edit])
    assert (lab.changes(), len(lab.versions(1))) == (logged, 1)


def test_an_edit_that_a_corrected_range_left_outside_is_not_counted_and_blocks_nothing(tmp_path):
    lab = filed(tmp_path, edits=[EARLY])
    with lab.stored_inputs(1) as inputs:
        corrected = lab.correct(1, inputs={"supine": inputs["supine"].model_copy(update={"from_s": 100})})
    assert corrected.assessed.stages["supine"].quality.edits == 0
    assert lab.edit_beats(1, "supine", [EARLY, INSIDE]).assessed.stages["supine"].quality.edits == 1
