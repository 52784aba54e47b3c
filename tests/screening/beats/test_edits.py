import numpy as np
import pytest

from norms.messages import UserError
from screening.beats.cleaning import clean_beats
from screening.beats.edits import Edit
from screening.recording import Intervals
from tests.screening.beats.cleaning.hearts import clean, labelled, missed, premature, replaced, sinus

RR = sinus()
BEATS = np.cumsum(RR) / 1000


def edit(kind, time_s, to_s=None):
    return Edit(kind=kind, time_s=time_s, to_s=to_s)


@pytest.mark.parametrize("automatic", [True, False])
@pytest.mark.parametrize(
    ("faulty", "by_hand", "labels"),
    [
        (missed(RR, 200), edit("add", BEATS[200]), {200: "missed"}),
        (replaced(RR, 200, 1, [300, RR[200] - 300]), edit("delete", BEATS[199] + 0.31), {200: "extra", 201: "extra"}),
        (
            premature(RR, [200]),
            edit("move", BEATS[200] - 0.3 * RR[200] / 1000, BEATS[200]),
            {200: "misplaced", 201: "misplaced"},
        ),
    ],
)
def test_an_edit_restores_the_true_beat_and_the_original_stays(faulty, by_hand, labels, automatic):
    beats = clean(faulty.copy(), edits=[by_hand], automatic=automatic)
    assert beats.nn.rr_ms == pytest.approx(RR)
    assert (labelled(beats), beats.counts, beats.warnings) == (labels, {labels[200]: 1}, ())
    assert np.array_equal(beats.original.rr_ms, faulty)


def test_a_place_edited_by_hand_is_not_corrected_again():
    beats = clean(RR, edits=[edit("delete", BEATS[200])])
    assert beats.nn.rr_ms == pytest.approx(missed(RR, 200))


def test_edits_build_on_one_another():
    edits = [edit("add", BEATS[200] - 0.2), edit("move", BEATS[200] - 0.2, BEATS[200])]
    assert clean(missed(RR, 200), edits=edits).nn.rr_ms == pytest.approx(RR)


def test_an_excluded_span_is_a_gap_even_where_it_starts_before_the_stage():
    beats = clean(RR, edits=[edit("exclude", BEATS[99], BEATS[119]), edit("exclude", -5, BEATS[0])])
    assert labelled(beats) == dict.fromkeys([0, *range(100, 120)], "gap")
    assert np.array_equal(beats.nn.rr_ms, np.delete(RR, [0, *range(100, 120)]))


@pytest.mark.parametrize("place", [200, 201])
def test_keep_undoes_one_whole_correction_and_accept_brings_it_back(place):
    faulty = premature(RR, [200, 400])
    time = faulty[: place + 1].sum() / 1000
    assert set(labelled(clean(faulty, edits=[edit("keep", time)]))) == {400, 401}
    assert set(labelled(clean(faulty, edits=[edit("keep", time), edit("accept", time)]))) == {200, 201, 400, 401}
    assert set(labelled(clean(faulty, edits=[edit("accept", time)], automatic=False))) == {200, 201}


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["add", "delete", "move", "exclude", "keep", "accept"])
@pytest.mark.parametrize("time", [20.0, 99.0, 500.0])
def test_an_edit_outside_the_stage_is_passed_over(kind, time):
    stage = Intervals.of(RR).between(100.5, 400)
    assert np.array_equal(clean_beats(stage, edits=[edit(kind, time, time + 0.1)]).nn.rr_ms, stage.rr_ms)


def test_deleting_the_last_beat_drops_its_interval():
    assert np.array_equal(clean(RR, edits=[edit("delete", BEATS[-1])]).nn.rr_ms, RR[:-1])


@pytest.mark.parametrize(
    ("edits", "key"),
    [
        ([edit("delete", BEATS[200] + 0.4)], "no_beat"),
        ([edit("delete", BEATS[200])] * 2, "no_beat"),
        ([edit("add", BEATS[200] + 0.01)], "beat_exists"),
        ([edit("exclude", 100, 200), edit("add", BEATS[200] + 0.4)], "in_gap"),
        ([edit("move", BEATS[200], BEATS[202])], "bad_move"),
        ([edit("move", BEATS[200])], "bad_move"),
        ([edit("exclude", 200, 100)], "bad_span"),
    ],
)
def test_an_edit_that_cannot_apply_says_why(edits, key):
    with pytest.raises(UserError) as raised:
        clean(RR, edits=edits)
    assert raised.value.message.key == f"cleaning.{key}"
