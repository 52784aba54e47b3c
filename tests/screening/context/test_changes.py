from datetime import date

import pytest

from reports import to_json
from screening.assess.context.changes import directions
from screening.assess.context.since_last import since_last
from screening.simulation.intervals import simulate_rr
from tests.simulated import assess, simulated_screening

REST = {"mean_nn": 900, "sdnn": 50, "b1": 0.6}
NONE = dict.fromkeys(REST)


def stage(seconds=600, window=None, **factors):
    return assess(simulate_rr(**REST | factors, seconds=seconds), window=window)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("factors", "named"),
    [
        ({"mean_nn": 950, "sdnn": 70}, {}),
        ({"mean_nn": 880, "sdnn": 40, "b1": 0.72}, {}),
        ({"mean_nn": 820}, {"mean_nn": "down"}),
        ({"mean_nn": 1020}, {"mean_nn": "up"}),
        ({"sdnn": 27}, {"sdnn": "down"}),
        ({"b1": 0.88}, {"b1": "up"}),
    ],
)
def test_only_a_change_beyond_settling_and_chance_is_named(factors, named):
    assert directions(stage(), stage(**factors)) == NONE | named


def test_a_shorter_window_is_no_change():
    assert directions(stage(b1=0.85), stage(b1=0.85, window=32)) == NONE


def test_short_stages_need_a_larger_change():
    assert [directions(stage(s, 64), stage(s, 64, sdnn=29))["sdnn"] for s in (600, 90)] == ["down", None]


def test_the_json_has_the_changes_and_null_beside_a_stage_with_no_class():
    whole = to_json(simulated_screening())["changes"]
    assert whole["reaction"] == {"sdnn": None, "b1": "up", "mean_nn": "down"}
    assert whole["recovery"] == {"sdnn": None, "b1": None, "mean_nn": "up"}
    partial = to_json(simulated_screening({"supine": simulate_rr(**REST), "post": simulate_rr(**REST)}))["changes"]
    assert partial == {"reaction": None, "recovery": None, "from_rest": NONE}


def after(*earlier):
    """A screening at REST, with earlier ones a month apart."""
    screenings = [simulated_screening(stages) for stages in ({"supine": simulate_rr(**REST)}, *earlier)]
    dated = [s.as_earlier().model_copy(update={"date": date(2025, n, 1)}) for n, s in enumerate(screenings[1:], 1)]
    return screenings[0].model_copy(update={"earlier": dated})


def test_a_change_since_the_last_screening_is_judged_by_the_error_between_days():
    assert since_last(after({"supine": simulate_rr(mean_nn=780, sdnn=30, b1=0.8)})).large == []
    [large] = since_last(after({"supine": simulate_rr(**REST | {"sdnn": 18})})).large
    assert (large.stage, large.factor, large.direction) == ("supine", "sdnn", "up")
    assert (large.before, large.after) == pytest.approx((18, 50), rel=0.05)


def test_the_last_screening_is_the_last_that_compares():
    rr_ms = simulate_rr(**REST)
    assert since_last(after({"supine": rr_ms}, {"supine": rr_ms}, {"pre": rr_ms})).date == date(2025, 2, 1)
    assert since_last(after({"pre": rr_ms})) is None
