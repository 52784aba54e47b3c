import numpy as np
import pytest

from norms.storage import builtin_norms
from screening.assess.stage import assess_stage
from screening.beats.edits import Edit
from screening.simulation.intervals import simulate_rr
from tests.simulated import recording_of

RR = simulate_rr(mean_nn=900, sdnn=55, b1=0.5, seed=0)
BEATS = np.cumsum(RR) / 1000


def assessed(rr, *edits, **span):
    return assess_stage(recording_of(rr), builtin_norms(), edits=edits, **span)


def causes(result):
    return [warning.key for warning in result.warnings if "changed" in warning.key]


def test_only_edits_inside_the_stage_are_counted():
    outside = Edit(kind="exclude", time_s=10, to_s=20), Edit(kind="delete", time_s=BEATS[30])
    assert assessed(RR, *outside, from_s=100) == assessed(RR, from_s=100)
    assert assessed(RR, *outside, Edit(kind="exclude", time_s=90, to_s=110), from_s=100).quality.edits == 1


def test_a_range_that_cuts_between_two_edits_of_one_spot_is_still_assessed():
    edits = Edit(kind="move", time_s=BEATS[100], to_s=BEATS[100] - 0.3), Edit(kind="delete", time_s=BEATS[100] - 0.3)
    assert assessed(RR, *edits).quality.edits == 2
    result = assessed(RR, *edits, Edit(kind="add", time_s=BEATS[100] + 0.1), to_s=BEATS[99] + 0.01)
    assert (result.state, result.quality.edits) == ("FS1", 0)
    edits = Edit(kind="delete", time_s=BEATS[100]), Edit(kind="add", time_s=BEATS[100] + 0.3)
    assert assessed(RR, *edits, from_s=BEATS[100] + 0.01).state == "FS1"


@pytest.mark.parametrize("missed_beat", [False, True])
def test_a_class_that_an_exclusion_changed_is_put_down_to_the_exclusion(missed_beat):
    calm = simulate_rr(mean_nn=900, sdnn=14, b1=0.5, seed=1)
    rr = np.r_[calm, simulate_rr(mean_nn=900, sdnn=90, b1=0.5, seed=2)[:420]]
    if missed_beat:
        rr = np.r_[rr[:-50], rr[-50] + rr[-49], rr[-48:]]
    edited = assessed(rr, Edit(kind="exclude", time_s=calm.sum() / 1000, to_s=2000))
    assert edited.state and assessed(rr).state not in (None, edited.state)
    assert causes(edited) == ["edits.changed_class"]


def test_a_class_that_the_correction_changed_is_not_put_down_to_an_edit():
    rr = simulate_rr(mean_nn=900, sdnn=14, b1=0.5, seed=1)
    for place in range(600, 0, -100):
        rr = np.r_[rr[:place], rr[place] + rr[place + 1], rr[place + 2 :]]
    assert causes(assessed(rr, Edit(kind="exclude", time_s=1, to_s=3))) == ["assess.correction_changed"]
