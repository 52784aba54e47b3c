import pytest

from fscreen import Lab, Person, StageInput, Visit
from fscreen.lab.forecast import forecast_use
from fscreen.lab.norm_sets import add_set, use_sets
from tests.simulated import stage_files, stricter_norms


@pytest.fixture
def lab(tmp_path):
    lab, inputs = Lab(), {stage: StageInput(file=file) for stage, file in stage_files(tmp_path).items()}
    for id_, sex, age in (("1", "m", 30), ("2", "f", 58), ("3", "m", 70)):
        lab.screen(Visit(inputs=inputs, person=Person(id=id_, sex=sex, age=age)))
    return lab


@pytest.mark.slow
@pytest.mark.parametrize("alongside", [False, True])
@pytest.mark.parametrize("length", [None, 128])
def test_the_forecast_is_what_reassessing_then_stores(lab, alongside, length):
    add_set(lab, stricter_norms("men", group={"sex": "m", "age_from": 18, "age_to": 60}).only(length))
    logged = lab.changes()
    forecast = forecast_use(lab, ["men"], alongside=alongside)
    assert lab.changes() == logged
    assert [norms.name for norms in use_sets(lab, ["men"], alongside=alongside)] == forecast.in_use
    for outcome in forecast.screenings:
        stored = lab.reassess(outcome.screening).assessed
        assert (outcome.norms_after, outcome.after) == (
            stored.norms.name,
            {s: r.state for s, r in stored.stages.items()},
        )
    moved = {outcome.id for outcome in forecast.screenings if outcome.before != outcome.after}
    assert moved == ({"1"} if alongside else {"1", "2", "3"})
