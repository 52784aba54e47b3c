import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from screening.beats.cleaning import clean_beats
from screening.recording import Intervals
from tests.screening.beats.cleaning.hearts import breathing, clean, labelled, missed, premature, replaced, sinus

SEEDS = range(3)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize(("mean_nn", "sdnn", "b1"), [(550, 15, 0.9), (850, 45, 0.7), (1100, 110, 0.4), (1400, 90, 0.1)])
def test_a_sound_series_is_left_as_it_is(mean_nn, sdnn, b1, seed):
    rr = sinus(seed, mean_nn=mean_nn, sdnn=sdnn, b1=b1)
    beats = clean(rr)
    assert (beats.counts, beats.refusal, beats.warnings) == ({}, None, ())
    assert np.array_equal(beats.nn.rr_ms, rr)


@pytest.mark.parametrize(("swing", "hz"), [(200, 0.2), (200, 0.25), (300, 0.1), (250, 0.15), (120, 0.33)])
def test_deep_regular_breathing_is_no_fault(swing, hz):
    beats = clean(breathing(swing, hz))
    assert (beats.counts, beats.refusal, beats.warnings) == ({}, None, ())


def test_standing_up_is_no_fault():
    rising = [1050, 930, 810, 720, 650, 610, 590, 580, 600, 680, 850, 900, 820, 740, 690]
    beats = clean(np.concatenate([sinus(mean_nn=1100, seconds=300), rising, sinus(mean_nn=650, sdnn=25, seconds=180)]))
    assert (beats.counts, beats.refusal, beats.warnings) == ({}, None, ())


def test_a_vagal_slowing_is_no_missed_beat():
    rr = sinus(mean_nn=550, sdnn=12)
    assert clean(replaced(rr, 200, 0, rr[199] * np.array([1.6, 1.3, 1.12, 1.04]))).counts == {}


@pytest.mark.slow
@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("in_a_row", [1, 2, 3, 4])
def test_missed_beats_are_counted_and_put_back(in_a_row, seed):
    rr = sinus(seed)
    beats = clean(missed(rr, 200, in_a_row))
    assert (labelled(beats), beats.counts) == ({200: "missed"}, {"missed": in_a_row})
    assert beats.corrected.sum() == in_a_row
    assert beats.nn.rr_ms == pytest.approx(rr, rel=0.1)
    assert beats.nn.rr_ms.sum() == pytest.approx(rr.sum())


@pytest.mark.parametrize("shares", [(0.5, 0.5), (0.1, 0.9), (0.85, 0.15), (0.3, 0.3, 0.4)])
def test_extra_beats_are_taken_out_exactly(shares):
    rr = sinus()
    beats = clean(replaced(rr, 200, 1, rr[200] * np.array(shares)))
    assert beats.counts == {"extra": len(shares) - 1}
    assert beats.nn.rr_ms == pytest.approx(rr)


@pytest.mark.slow
@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize(("by", "label"), [(0.2, "premature"), (0.45, "premature"), (-0.25, "misplaced")])
def test_a_mistimed_beat_is_moved_and_the_time_is_kept(by, label, seed):
    rr = sinus(seed)
    beats = clean(premature(rr, [200], by))
    assert (labelled(beats), beats.counts) == ({200: label, 201: label}, {label: 1})
    assert beats.nn.rr_ms == pytest.approx(rr, rel=0.05)
    assert beats.nn.end_s == pytest.approx(np.cumsum(beats.nn.rr_ms) / 1000)


def test_a_premature_beat_without_a_pause_neither_shortens_its_neighbours_nor_opens_a_gap():
    rr = sinus()
    beats = clean(replaced(rr, 200, 1, [0.65 * rr[200]]))
    assert beats.counts == {"premature": 1}
    assert beats.nn.rr_ms == pytest.approx(rr, rel=0.06)
    assert beats.nn.end_s[201:] == pytest.approx(beats.original.end_s[201:])
    assert not beats.nn.after_gap.any()
    assert not beats.nn[100:300].after_gap.any()


def test_faults_that_touch_are_told_apart():
    rr = sinus()
    beats = clean(missed(premature(rr, [200, 204]), 202))
    assert beats.counts == {"premature": 2, "missed": 1}
    assert beats.nn.rr_ms == pytest.approx(rr, rel=0.08)


def test_a_run_of_premature_beats_is_counted_beat_by_beat():
    rr = sinus()
    assert clean(replaced(rr, 200, 3, 0.7 * rr[200:203])).counts == {"premature": 3}


@pytest.mark.parametrize("seed", SEEDS)
def test_two_early_beats_are_not_merged_into_a_spike(seed):
    rr = sinus(seed, mean_nn=1230, sdnn=90, b1=0.2)
    beats = clean(replaced(rr, 200, 6, [1160, 1228, 824, 776, 1260, 1212]))
    assert beats.labels[202:204].tolist() == ["premature"] * 2
    assert beats.nn.rr_ms[200:206] == pytest.approx(1230, rel=0.2)


@pytest.mark.parametrize(
    "around", [[936, 856, 832, 1716, 1184, 1076, 1136], [832, 776, 748, 1472, 1180, 1156, 924]], ids=["surge", "crest"]
)
def test_a_missed_beat_just_before_a_slowing_is_no_vagal_slowing(around):
    rr = replaced(sinus(mean_nn=950, sdnn=100, b1=0.5), 200, 0, around)
    beats = clean(rr)
    assert beats.labels[203] != "normal"
    assert beats.nn.rr_ms.sum() == pytest.approx(rr.sum())


@pytest.mark.slow
def test_a_premature_beat_on_the_crest_of_a_wide_swing_is_often_found_by_its_pause():
    rr = sinus(mean_nn=1100, sdnn=110, b1=0.4)
    crests = 20 + np.flatnonzero(rr[20:-20] > 1.17 * rr[19:-21])
    assert np.mean([clean(premature(rr, [at], 0.27)).labels[at] == "premature" for at in crests]) > 1 / 3


@pytest.mark.parametrize(
    ("around", "label"),
    [([876, 936, 1252, 263, 981, 1088, 1148], "extra"), ([1020, 904, 832, 1584, 1188, 1056, 860], "missed")],
)
def test_a_fault_in_a_wide_swing_keeps_its_kind(around, label):
    assert clean(replaced(sinus(mean_nn=900, sdnn=90, b1=0.6), 200, 0, around)).labels[203] == label


def test_corrected_pairs_are_about_as_uneven_as_the_real_ones():
    rr, places = sinus(seconds=6000, b1=0.5), np.arange(20, 7000, 25)
    uneven = [np.std(x[places + 1] - x[places]) for x in (clean(premature(rr, places)).nn.rr_ms, rr)]
    assert uneven[0] == pytest.approx(uneven[1], rel=0.07)


@pytest.mark.parametrize("wild", [0, 130, 1300, 10004, 20000])
def test_a_wild_first_or_last_interval_is_dropped(wild):
    rr = sinus()
    beats = clean([wild, *rr, wild])
    assert beats.counts == {"partial": 2}
    assert np.array_equal(beats.nn.rr_ms, rr)


@pytest.mark.parametrize("automatic", [True, False])
@pytest.mark.parametrize("lost", [10004, 20000])
def test_lost_signal_is_a_gap_and_is_not_filled(lost, automatic):
    rr = sinus()
    beats = clean(replaced(rr, 200, 0, [lost]), automatic=automatic)
    assert (labelled(beats), beats.counts) == ({200: "gap"}, {"gap": 1})
    assert np.array_equal(beats.nn.rr_ms, rr)
    assert np.flatnonzero(beats.nn.after_gap).tolist() == [200]


def test_a_burst_of_noise_becomes_one_gap():
    rr = sinus()
    beats = clean(replaced(rr, 200, 0, [310, 1420, 260, 2300, 380, 240, 1900, 450, 1500, 290, 330, 2750]))
    assert beats.counts == {"gap": 1}
    assert np.array_equal(beats.nn.rr_ms, rr)


def test_no_correction_reaches_over_a_gap():
    rr = replaced(sinus(), 200, 0, [400, 450])
    ends = np.cumsum(rr) / 1000 + np.where(np.arange(len(rr)) > 200, 30, 0)
    nn = clean_beats(Intervals.of(rr, end_s=ends)).nn
    assert (nn.end_s - nn.start_s).max() < 1.1
    assert nn.after_gap.sum() == 1


def test_a_level_that_changes_across_a_gap_is_no_fault():
    beats = clean_beats(Intervals.of([800, 810, 900, 910], end_s=[0.8, 1.61, 10.9, 11.81]))
    assert beats.counts == {}
    assert beats.nn.after_gap.tolist() == [False, False, True, False]


values = st.one_of(st.floats(600, 900), st.floats(0, 7000), st.sampled_from([0, 800, 1600, 400]))


@given(st.lists(st.tuples(values, st.sampled_from([False] * 9 + [True])), max_size=120), st.booleans())
def test_any_series_gives_an_ordered_finite_one_and_the_original_stays(rows, automatic):
    rr = [value for value, _ in rows]
    original = Intervals.of(rr, rejected=[rejected for _, rejected in rows])
    beats = clean_beats(original, automatic=automatic)
    assert original.rr_ms.tolist() == rr
    assert (len(beats.labels), len(beats.corrected)) == (len(rr), len(beats.nn))
    assert np.isin(beats.labels[original.rejected], ["gap", "partial"]).all()
    assert (beats.nn.rr_ms > 0).all()
    assert (beats.nn.start_s[1:] >= beats.nn.end_s[:-1] - 1e-6).all()
