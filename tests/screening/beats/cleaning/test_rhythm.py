import numpy as np
import pytest

from benchmarks.validation.false_certainty import with_early_beats
from reports.wording import LANGUAGES, render
from screening.beats.cleaning.episodes import find_episodes
from screening.recording import Intervals
from tests.screening.beats.cleaning.hearts import clean, fibrillation, premature, replaced, sinus


def rhythm_refused(beats):
    assert beats.refusal.key == "cleaning.not_sinus"
    return beats.refusal.values["rhythm"].key.removeprefix("cleaning.")


@pytest.mark.slow
@pytest.mark.parametrize("automatic", [True, False])
@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(("count", "mean", "spread"), [(60, 700, 0.2), (250, 1000, 0.15), (1200, 480, 0.12)])
def test_fibrillation_is_refused_with_or_without_cleaning(count, mean, spread, seed, automatic):
    beats = clean(fibrillation(count, seed, mean=mean, spread=spread), automatic=automatic)
    assert rhythm_refused(beats) == "irregular"


@pytest.mark.parametrize("seconds", [50, 600])
@pytest.mark.parametrize(("every", "by"), [(2, 0.15), (2, 0.4), (3, 0.2), (3, 0.35)])
def test_bigeminy_and_trigeminy_are_refused_and_counted(every, by, seconds):
    rr = sinus(seconds=seconds, sdnn=25)
    places = np.arange(1, len(rr) - 2, every)
    beats = clean(premature(rr, places, by))
    assert rhythm_refused(beats) == "alternating"
    assert beats.counts["premature"] == pytest.approx(len(places), rel=0.1)


@pytest.mark.parametrize("every", [4, 5, 8, 15])
def test_frequent_ectopy_is_refused_with_advice_to_see_a_physician(every):
    rr = sinus()
    refusal = clean(premature(rr, np.arange(3, len(rr) - 3, every))).refusal
    assert refusal.key == "cleaning.frequent_ectopy"
    assert "physician" in render(refusal, "en")


@pytest.mark.parametrize(("count", "keys"), [(28, []), (34, ["cleaning.ectopy"])])
def test_more_than_three_ectopic_beats_a_minute_are_reported(count, keys):
    rr = sinus(mean_nn=700, sdnn=30)
    beats = clean(premature(rr, np.linspace(10, len(rr) - 10, count).astype(int)))
    assert (beats.refusal, [warning.key for warning in beats.warnings]) == (None, keys)


@pytest.mark.parametrize("automatic", [True, False])
def test_a_double_interval_at_every_tenth_beat_is_poor_quality(automatic):
    assert clean(([800] * 9 + [1600]) * 60, automatic=automatic).refusal.key == "cleaning.too_many_faults"


EPISODES = {
    "irregular": lambda count: fibrillation(count),
    "fixed_rate": lambda count: np.full(count, 857.0),
    "switched": lambda count: np.random.default_rng(0).normal(400, 6, count),
}


@pytest.mark.parametrize("kind", EPISODES)
def test_a_short_episode_is_left_out_and_reported(kind):
    beats = clean(replaced(sinus(), 300, 0, EPISODES[kind](70)))
    assert beats.refusal is None
    assert [warning.values["rhythm"].key for warning in beats.warnings] == [f"cleaning.{kind}"]
    assert np.mean(beats.labels[300:370] == "gap") > 0.8
    assert all(render(beats.warnings[0], lang) for lang in LANGUAGES)


@pytest.mark.parametrize("kind", EPISODES)
def test_a_long_episode_refuses_the_stage(kind):
    assert rhythm_refused(clean(replaced(sinus(), 300, 0, EPISODES[kind](350)))) == kind


def test_a_detector_that_skips_every_other_beat_for_a_while_leaves_no_plateau():
    rr = sinus()
    beats = clean(replaced(rr, 200, 160, rr[200:360].reshape(-1, 2).sum(axis=1)))
    assert beats.nn.rr_ms.max() <= rr.max()


@pytest.mark.parametrize("blocked", [110, 300])
@pytest.mark.parametrize("place", [0, 40])
def test_a_block_counts_by_its_time_even_when_it_is_most_of_the_stage(blocked, place):
    rr = sinus(mean_nn=950, seconds=600 - 1.75 * blocked)
    block = np.random.default_rng(0).normal(1750, 40, blocked)
    assert rhythm_refused(clean(replaced(rr, place, 0, block))) == "switched"


def test_a_pattern_of_false_beats_is_no_rhythm():
    rr = sinus(seconds=70, mean_nn=950)
    beats = clean(replaced(rr, 12, 0, [370, 325, 620] * 10))
    assert "alternat" not in repr((beats.refusal, beats.warnings))


@pytest.mark.slow
def test_mild_fibrillation_is_refused_in_a_short_stage():
    assert all(clean(fibrillation(150, seed, spread=0.15)).refusal for seed in range(40))


@pytest.mark.parametrize("every", [3, 4, 6])
def test_frequent_early_beats_too_mild_to_be_found_still_get_no_class(every):
    rr = sinus(mean_nn=850, sdnn=20, b1=0.8)
    early = np.arange(3, len(rr) - 2, every)
    rr[early], rr[early + 1] = 0.88 * rr[early], rr[early + 1] + 0.12 * rr[early]
    refusal = clean(rr).refusal
    assert (refusal.key, refusal.values["count"]) == ("cleaning.frequent_ectopy", pytest.approx(len(early), rel=0.05))


def test_a_mild_strict_alternation_gets_no_class():
    assert clean(np.tile([800.0, 900.0], 300)).refusal.key == "cleaning.jagged"


@pytest.mark.parametrize("seed", range(6))
def test_a_wide_uneven_sinus_arrhythmia_on_slow_waves_is_not_taken_for_fibrillation(seed):
    rr = 1120 * np.exp(np.random.default_rng(seed).normal(0, 0.11, 260) + 0.17 * np.sin(np.arange(260) / 25))
    assert not find_episodes(Intervals.of(rr)).irregular.any()


def test_the_sinus_beats_between_two_blocks_are_no_faults():
    block, between = np.random.default_rng(0).normal(1700, 40, 80), sinus(mean_nn=950, sdnn=30)
    beats = clean(np.concatenate([between[:200], block, between[200:230], block, between[230:270]]))
    assert (rhythm_refused(beats), beats.counts) == ("switched", {})


@pytest.mark.parametrize("pause", [0, 0.3, 1])
@pytest.mark.parametrize("share", [0.08, 0.15, 0.25])
def test_frequent_atrial_beats_are_never_called_poor_quality(share, pause):
    random = np.random.default_rng(0)
    beats = clean(with_early_beats(sinus(), random, by=0.35, share=share, pause=pause, evenly=False))
    assert "physician" in render(beats.refusal, "en")
