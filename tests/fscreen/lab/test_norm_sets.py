import pytest

from fscreen.lab import Lab
from fscreen.lab.norm_sets import add_set, lab_sets, sets_in_use, use_earlier_sets, use_sets
from norms.messages import UserError
from norms.storage import BUILTIN_NAME, dump_norms
from tests.simulated import stricter_norms


@pytest.fixture
def lab():
    lab = Lab()
    for name, sex in (("men", "m"), ("women", "f"), ("men 2", "m")):
        add_set(lab, stricter_norms(name, group={"sex": sex}))
    return lab


def names(sets):
    return [norms.name for norms in sets]


def test_a_set_used_alongside_replaces_only_that_of_its_own_group(lab):
    use_sets(lab, ["men", "women"])
    assert names(use_sets(lab, ["men 2"], alongside=True)) == ["women", "men 2"]
    assert names(use_sets(lab, ["men"])) == ["men"]
    assert names(use_earlier_sets(lab)) == names(sets_in_use(lab)) == ["women", "men 2"]


def test_a_refused_choice_keeps_no_set_and_logs_nothing(lab, tmp_path):
    file = tmp_path / "new.json"
    file.write_bytes(dump_norms(stricter_norms("men 3", group={"sex": "m"})))
    logged = lab.changes()
    with pytest.raises(UserError) as refusal:
        use_sets(lab, [str(file), "men"])
    assert refusal.value.message.key == "normsets.same_group"
    assert [names(sets) for sets in lab_sets(lab)] == [[BUILTIN_NAME, "men", "women", "men 2"], [BUILTIN_NAME]]
    assert lab.changes() == logged
