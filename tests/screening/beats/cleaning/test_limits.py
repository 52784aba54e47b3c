"""A case on each side of the cleaning's limits. Most series are plain, so that one rule decides."""

from dataclasses import replace

import numpy as np
import pytest

from norms.messages import UserError
from screening.beats.cleaning import clean_beats
from screening.beats.cleaning.early_beats import find_early_beats
from screening.beats.cleaning.episodes import find_episodes
from screening.beats.cleaning.rhythm import judge_rhythm
from screening.beats.cleaning.smoothing import find_smoothing
from screening.beats.cleaning.suspects import find_suspects
from screening.beats.edits import Edit, EditedBeats
from screening.beats.plausibility import implausibility
from screening.beats.series import CleanedBeats
from screening.recording import Intervals, Morphology
from tests.screening.beats.cleaning.hearts import clean, fibrillation, premature, replaced


def wave(count=100, *, mean=1000, swing=0.02, period=11.3):
    return mean * np.exp(swing * np.sin(2 * np.pi * np.arange(count) / period))


def amid(values, count=100):
    return replaced(wave(count), count // 2, 0, values)


def noisy(count):
    return wave(count, swing=0.04, period=17) + np.random.default_rng(0).normal(0, 8, count)


def as_cleaned(rr_ms, **counts):
    beats = Intervals.of(rr_ms)
    return CleanedBeats(beats, np.full(len(beats), "normal"), beats, np.zeros(len(beats), dtype=bool), counts)


def keys(refusal, warnings):
    return [said.key.split(".")[1] for said in (refusal, *warnings) if said]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("values", "counts"),
    [
        ([5000], {"missed": 4}),
        ([5900], {"gap": 1}),
        ([250] * 4, {"extra": 3}),
        ([2000] * 4, {"missed": 4}),
        ([2000] * 5, {"gap": 1}),
        ([1200], {}),
        ([1400], {"misplaced": 1}),
        ([1800], {"missed": 1}),
        ([1500, 1500], {"missed": 1}),
        ([930], {}),
        ([850], {"premature": 1}),
        ([450], {"premature": 1}),
        ([960, 1040], {}),
        ([890, 1110], {"premature": 1}),
        ([400, 1600], {"premature": 1}),
        ([650, 1120], {"premature": 1}),
        ([1130, 870], {"misplaced": 1}),
        ([560, 560], {"extra": 1}),
        ([690, 690], {"premature": 2}),
        ([500] * 4, {"premature": 4}),
        ([350, 650] * 2, {"extra": 2}),
        ([900] * 3, {}),
        ([790] * 3, {"premature": 3}),
        ([790] * 9, {"premature": 9}),
        ([790] * 16, {}),
        ([1500, 1280, 1100], {}),
    ],
)
def test_intervals_amid_a_pulse_of_sixty_are_labelled_by_their_size(values, counts):
    assert clean(amid(values)).counts == counts


@pytest.mark.parametrize(("count", "counts"), [(6, {}), (9, {"missed": 1})])
def test_a_fault_needs_a_few_intervals_to_stand_out_from(count, counts):
    assert clean(amid([2000], count)).counts == counts


@pytest.mark.parametrize(("last", "counts"), [(1080, {}), (1170, {"partial": 1})])
def test_an_end_a_tenth_out_of_line_is_partial(last, counts):
    assert clean([*wave(swing=0.005), last]).counts == counts


@pytest.mark.parametrize(("value", "kept"), [(0.7, False), (1.5, True), (5900, True), (6100, False)])
def test_an_impossible_interval_is_left_out_even_without_correction(value, kept):
    assert (value in clean(amid([value]), automatic=False).nn.rr_ms) == kept


@pytest.mark.parametrize(("swing", "suspect"), [(0.02, True), (0.2, False)])
def test_a_long_interval_is_judged_by_the_persons_own_variability(swing, suspect):
    rr = wave(swing=swing, period=8)
    rr[48] *= 1.4
    assert find_suspects(Intervals.of(rr), np.full(len(rr), True)).flags[48] == suspect


@pytest.mark.parametrize(
    ("kind", "inside", "outside"),
    [
        ("fixed_rate", amid([900, 903] * 32), amid([900, 906] * 32)),
        ("fixed_rate", amid([900] * 64), amid([900] * 40)),
        ("rate_jump", amid([520] * 16, 200), amid([600] * 16, 200)),
        ("rate_jump", amid([520] * 16), amid([520] * 10)),
        ("rate_jump", 0.7 * amid([700] * 16), 0.6 * amid([800] * 16)),
        ("rate_jump", amid([1700] * 16), amid([1450] * 16)),
        ("patterned", amid([890, 1110] * 16), amid([930, 1070] * 16)),
        ("patterned", amid([800, 1200, 1000] * 11), amid([870, 1130, 1000] * 11)),
        ("patterned", amid([800, 1200] * 16), amid([800, 1200] * 8)),
        ("patterned", amid([700, 780, 1200] * 11), amid([550, 600, 1000] * 11)),
        ("irregular", fibrillation(200, spread=0.13), fibrillation(200, spread=0.08)),
        ("irregular", fibrillation(30, spread=0.4), fibrillation(20, spread=0.4)),
        ("irregular", amid(fibrillation(80, spread=0.25), 500), amid(fibrillation(80, spread=0.11), 500)),
    ],
)
def test_an_episode_must_be_long_and_marked_enough(kind, inside, outside):
    assert [getattr(find_episodes(Intervals.of(rr)), kind).any() for rr in (inside, outside)] == [True, False]


@pytest.mark.parametrize(("spread", "verdict"), [(0.055, None), (0.09, "unsure")])
def test_a_mildly_irregular_stage_is_in_doubt(spread, verdict):
    assert find_episodes(Intervals.of(fibrillation(200, spread=spread))).sinus_arrhythmia == verdict


@pytest.mark.parametrize(("mean", "irregular"), [(700, True), (950, False)])
def test_only_a_slow_heart_has_the_widest_sinus_arrhythmia(mean, irregular):
    rr = fibrillation(260, mean=mean, spread=0.12) * np.exp(0.1 * np.sin(np.arange(260) / 25))
    assert find_episodes(Intervals.of(rr)).irregular.any() == irregular


@pytest.mark.parametrize(
    ("rr_ms", "early", "said"),
    [
        (wave(200), 9, []),
        (wave(200, mean=700), 9, ["ectopy"]),
        (wave(200), 11, ["frequent_ectopy"]),
        (wave(30), 2, []),
        (wave(30), 3, ["frequent_ectopy"]),
        (amid([1700] * 16), 0, ["episode"]),
        (amid([1700] * 24), 0, ["not_sinus"]),
        (amid([500] * 16, 200), 0, ["episode"]),
        (amid([500] * 16, 200), 8, ["paroxysms"]),
        (np.tile([975, 1025], 50), 0, []),
        (np.tile([950, 1050], 50), 0, ["jagged"]),
        (wave(swing=0.06, period=2.6), 0, []),
    ],
)
def test_a_rhythm_is_passed_reported_or_refused_by_how_much_is_not_sinus(rr_ms, early, said):
    cleaned = as_cleaned(rr_ms, premature=early)
    assert keys(*judge_rhythm(cleaned.nn, find_episodes(cleaned.nn), cleaned, hidden=0)) == said


def with_shapes(rr_ms, places, kind="ventricular"):
    shapes = replace(Morphology.plain(len(rr_ms)), **{kind: np.isin(np.arange(len(rr_ms)), places)})
    return clean_beats(replace(Intervals.of(rr_ms), morphology=shapes))


@pytest.mark.parametrize(
    ("places", "kind", "refusal", "run", "gaps"),
    [
        ([20, 40], "pacemaker", None, False, 0),
        ([20, 40, 60], "pacemaker", "detection.paced", False, 0),
        (range(10, 190, 20), "ventricular", None, False, 0),
        (range(10, 190, 16), "ventricular", "detection.ventricular", False, 0),
        (range(20, 22), "ventricular", None, False, 0),
        (range(20, 23), "ventricular", None, True, 1),
        (range(20, 27), "ventricular", None, True, 1),
        (range(20, 28), "ventricular", "detection.ventricular_rhythm", False, 1),
    ],
)
def test_abnormal_beats_count_by_their_number_and_their_runs(places, kind, refusal, run, gaps):
    beats = with_shapes(wave(200), places, kind)
    assert (beats.refusal and beats.refusal.key) == refusal
    assert ("ventricular_run" in keys(None, beats.warnings), beats.nn.after_gap.sum()) == (run, gaps)


@pytest.mark.parametrize(("pause", "replaced_by"), [(1180, 1880), (1060, 2000)])
def test_only_a_full_pause_after_a_ventricular_beat_keeps_its_time(pause, replaced_by):
    assert with_shapes(amid([700, pause]), [50]).nn.rr_ms[50:52].sum() == pytest.approx(replaced_by, abs=30)


@pytest.mark.parametrize(
    ("count", "places", "by", "clear"),
    [
        (24, range(3, 22, 4), 0.1, None),
        (40, range(3, 38, 4), 0.1, 9),
        (40, [10, 25], 0.1, None),
        (40, [10, 17, 25], 0.1, 3),
        (200, range(3, 198, 7), 0.06, 28),
        (200, range(3, 198, 7), 0.01, None),
    ],
)
def test_mildly_early_beats_are_found_as_a_group(count, places, by, clear):
    found = find_early_beats(premature(noisy(count), places, by))
    assert (found and found.clear) == clear


@pytest.mark.parametrize("beats", [2, 3, 4, 5, 7])
@pytest.mark.parametrize(("count", "verdict"), [(36, None), (900, "sure")])
def test_a_moving_mean_shows_in_a_long_stage(beats, count, verdict):
    rr = np.convolve(fibrillation(count, spread=0.06), np.ones(beats) / beats, "valid")
    assert find_smoothing(as_cleaned(rr)) == verdict


@pytest.mark.parametrize(("every", "verdict"), [(8, None), (3, "sure")])
def test_many_repeated_intervals_are_a_running_median(every, verdict):
    rr = fibrillation(200, spread=0.05)
    assert find_smoothing(as_cleaned(np.repeat(rr, 1 + (np.arange(200) % every == 0)))) == verdict


@pytest.mark.parametrize(("median", "human"), [(290, False), (310, True), (1950, True), (2050, False)])
def test_a_human_pulse_is_thirty_to_two_hundred(median, human):
    assert (implausibility(as_cleaned([median] * 9)) is None) == human


def test_an_edit_names_a_beat_within_fifty_milliseconds():
    beats = Intervals.of([1000] * 9)
    assert len(EditedBeats(beats, [Edit(kind="delete", time_s=4.04)]).intervals) == 8
    with pytest.raises(UserError):
        EditedBeats(beats, [Edit(kind="delete", time_s=4.06)])


SHAPES = {
    "long": (50, [1]),
    "early": (50, [-1]),
    "early with a pause": (50, [-1, 1]),
    "late": (50, [1, -1]),
    "run": (50, [-1] * 4),
    "last": (99, [1]),
}


def is_suspect(shape, variability, size):
    place, signs = SHAPES[shape]
    rr = wave(swing=2 * variability, period=7.3) * np.exp(np.random.default_rng(0).normal(0, variability / 2, 100))
    span = slice(place, place + len(signs))
    rr[span] *= np.exp(size * np.array(signs))
    return find_suspects(Intervals.of(rr), np.full(len(rr), True)).flags[span].any()


@pytest.mark.parametrize(
    ("shape", "variability", "sound", "faulty"),
    [
        ("long", 0.003, 0.27, 0.35),
        ("long", 0.018, 0.31, 0.39),
        ("long", 0.04, 0.4, 0.51),
        ("long", 0.08, 0.43, 0.54),
        ("early", 0.003, 0.09, 0.11),
        ("early", 0.018, 0.09, 0.12),
        ("early", 0.04, 0.13, 0.17),
        ("early", 0.08, 0.25, 0.32),
        ("early with a pause", 0.003, 0.06, 0.08),
        ("early with a pause", 0.018, 0.07, 0.08),
        ("early with a pause", 0.04, 0.08, 0.1),
        ("early with a pause", 0.08, 0.14, 0.18),
        ("late", 0.003, 0.07, 0.08),
        ("late", 0.018, 0.06, 0.07),
        ("late", 0.04, 0.07, 0.09),
        ("late", 0.08, 0.14, 0.18),
        ("run", 0.003, 0.14, 0.18),
        ("run", 0.018, 0.19, 0.25),
        ("run", 0.04, 0.33, 0.42),
        ("run", 0.08, 0.47, 0.6),
        ("last", 0.003, 0.1, 0.13),
        ("last", 0.018, 0.14, 0.18),
        ("last", 0.04, 0.24, 0.31),
        ("last", 0.08, 0.47, 0.6),
    ],
)
def test_the_size_of_a_suspect_follows_the_variability_within_bounds(shape, variability, sound, faulty):
    assert [is_suspect(shape, variability, size) for size in (sound, faulty)] == [False, True]
