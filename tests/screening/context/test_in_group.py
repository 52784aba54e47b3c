import json
from datetime import date, datetime, time

import numpy as np
import pytest

import fscreen
from norms import paper
from norms.messages import UserError
from norms.reference import class_shares, reference_group
from norms.sets import USUAL_PERCENTILES
from norms.states import FACTORS
from norms.storage import builtin_norms, dump_norms, parse_norms
from screening.results import Person, Screening
from screening.simulation.intervals import simulate_rr
from tests.screening.cohort.made import built
from tests.simulated import STAGE_FACTORS, recording_of, simulated_screening, stage_files, stricter_norms


@pytest.fixture(scope="module")
def lab_set():
    """Mean NN falls by 0 to 40 % while waiting, evenly over the people, and nothing changes afterwards."""
    random = np.random.default_rng(0)
    rest = np.column_stack([random.uniform(30, 70, 101), random.uniform(0.4, 0.9, 101), random.uniform(800, 1000, 101)])
    waiting = rest * np.column_stack([np.ones((101, 2)), np.linspace(0.6, 1, 101)])
    values = np.stack([rest, waiting, waiting], axis=1)
    return built(values)[0], values


def test_the_built_in_set_gives_the_papers_shares_and_changes():
    screening = simulated_screening()
    assert [stage.class_share for stage in screening.stages.values()] == [90 / 239, 58 / 239, 119 / 239]
    assert (screening.reference.kind, screening.reference.people) == ("paper", 239)
    pulse = screening.changes_in_group.reaction["mean_nn"]
    assert (pulse.usual, pulse.own, pulse.percentile) == (pytest.approx(-9.14), pytest.approx(-24.4, abs=0.5), None)
    assert screening.stages["pre"].usual["b1"].median.value == pytest.approx(0.83, abs=0.01)


def test_the_papers_usual_values_are_those_of_its_distributions():
    for stage, usual in paper.USUAL.items():
        for factor in FACTORS:
            expected = paper.fitted(stage, factor).ppf(np.array(USUAL_PERCENTILES) / 100)
            assert usual[factor] == pytest.approx(expected, rel=0.002)


def test_a_short_window_shows_the_usual_range_on_its_own_scale():
    long, short = (simulated_screening(settings=fscreen.Settings(window=n)).stages["pre"].usual for n in (256, 32))
    assert short["b1"].median.value < long["b1"].median.value - 0.05
    assert short["b1"].median.percentile == pytest.approx(long["b1"].median.percentile, abs=0.1)


def test_a_labs_set_gives_its_own_cohorts(lab_set, tmp_path):
    norms, values = lab_set
    screening = fscreen.screen(*stage_files(tmp_path).values(), norms=parse_norms(dump_norms(norms), origin="lab"))
    waiting = screening.stages["pre"]
    states = [norms.classify(dict(zip(FACTORS, row, strict=True)), 256) for row in values[:, 1]]
    assert waiting.class_share == states.count(waiting.state) / 101 > 0
    assert waiting.usual["mean_nn"].low.value == pytest.approx(np.percentile(values[:, 1, 2], 10))
    pulse = screening.changes_in_group.reaction["mean_nn"]
    assert (pulse.usual, pulse.percentile) == pytest.approx((-20, 39), abs=1.5)
    assert screening.changes_in_group.recovery["mean_nn"].percentile == 95
    assert Screening.model_validate_json(screening.model_dump_json()) == screening


def test_a_stage_that_few_people_had_gives_no_shares(lab_set):
    values = lab_set[1].copy()
    values[10:, 2] = np.nan
    norms = built(values)[0]
    assert (list(class_shares(norms)), list(norms.reference[256].changes)) == (["supine", "pre"], ["reaction"])


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["table", "cohort", "reconstruction"])
def test_a_set_that_knows_nothing_of_its_group_lends_none_of_the_papers_figures(kind, tmp_path):
    norms = stricter_norms(origin={"kind": kind, "people": 50})
    screening = fscreen.screen(*stage_files(tmp_path).values(), norms=norms)
    rest = screening.stages["supine"]
    assert (reference_group(norms), screening.changes_in_group, rest.class_share, rest.usual) == (None,) * 4


def test_a_set_of_version_1_is_written_as_it_was_read():
    assert {"reference", "period"}.isdisjoint(dump_norms(builtin_norms()).decode().split('"'))


@pytest.mark.parametrize("fault", [{"class_counts": [0] * 8}, {"class_counts": [1]}, {"usual": {"b1": [1, 2, 3]}}])
def test_a_broken_reference_is_refused(lab_set, fault):
    fields = json.loads(dump_norms(lab_set[0]))
    fields["reference"]["256"]["stages"]["pre"] |= fault
    with pytest.raises(UserError) as refused:
        parse_norms(json.dumps(fields).encode(), origin="lab.json")
    assert refused.value.message.values["place"].startswith("reference.256")


def test_a_pacemaker_takes_every_class_away_and_says_why(tmp_path):
    person = Person(sex="m", age=60, pacemaker=True)
    screening = simulated_screening(person=person)
    for stage in (*screening.stages.values(), fscreen.analyze(stage_files(tmp_path)["pre"], person=person)):
        assert (stage.state, stage.factors, stage.for_age, stage.stationarity.state) == (None, {}, None, None)
        assert (stage.reason.key, set(stage.windows.state)) == ("context.pacemaker", {None})
    assert screening.changes.reaction is None


@pytest.mark.parametrize(
    ("started_at", "expected"),
    [(datetime(2026, 3, 2, 9, 15), time(9, 15)), (datetime(2026, 3, 2), None), (datetime(2019, 1, 1, 9), None)],
)
def test_the_time_is_the_recordings_where_their_clock_shows_the_day(started_at, expected):
    recording = recording_of(simulate_rr(**STAGE_FACTORS["pre"]), started_at=started_at)
    screening = simulated_screening({"pre": recording})
    assert (screening.date, screening.time) == (date(2026, 3, 2), expected)
    assert json.loads(json.dumps(fscreen.to_json(screening)))["time"] == (expected and "09:15:00")
