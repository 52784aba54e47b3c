"""From an ECG with abnormal beats, or with an unreadable end, to the stage's result."""

import numpy as np
import pytest

from norms.storage import builtin_norms
from reports.wording import LANGUAGES, render
from screening.assess.stage import assess_stage
from screening.beats.cleaning import clean_beats
from screening.beats.edits import Edit
from screening.beats.finding import find_beats
from screening.simulation.intervals import simulate_rr
from screening.simulation.signals import VENTRICULAR_BEAT, simulate_ecg
from tests.screening.beats.detection.hearts import BLOCKED_BEAT, PACED_BEAT, mixed_ecg, overwritten, recording_of

TIMES = np.cumsum(simulate_rr(mean_nn=850, sdnn=25, b1=0.5, seconds=400)) / 1000


def found(abnormal=(), waves=VENTRICULAR_BEAT, times=TIMES):
    return find_beats(recording_of(mixed_ecg(times, np.isin(np.arange(len(times)), abnormal), waves)))


def assessed(recording, **more):
    result = assess_stage(recording, builtin_norms(), **more)
    assert all(render(said, lang) for said in filter(None, [result.reason, *result.warnings]) for lang in LANGUAGES)
    return result


@pytest.mark.slow
def test_a_bundle_branch_block_keeps_the_class():
    assert assessed(found(range(len(TIMES)), BLOCKED_BEAT)).state == assessed(found()).state is not None


@pytest.mark.slow
@pytest.mark.parametrize(
    ("abnormal", "waves", "reason"),
    [
        (range(len(TIMES)), PACED_BEAT, "detection.paced"),
        (range(100, 130), PACED_BEAT, "detection.paced"),
        (range(3, len(TIMES), 5), VENTRICULAR_BEAT, "detection.ventricular"),
        (range(len(TIMES)), VENTRICULAR_BEAT, "detection."),
        (range(100, 112), VENTRICULAR_BEAT, "detection.ventricular_rhythm"),
    ],
)
def test_pacing_and_much_ventricular_rhythm_get_no_class_however_well_timed(abnormal, waves, reason):
    result = assessed(found(abnormal, waves))
    assert result.state is None
    assert result.reason.key.startswith(reason)


def test_a_few_abnormal_beats_are_corrected_and_a_short_run_is_left_out_and_reported():
    result = assessed(found([50, 120, 121, 300, 301, 302, 303]))
    assert result.state == assessed(found()).state
    assert (result.quality.counts["ventricular"], result.quality.gaps) == (7, 1)
    (run,) = (warning for warning in result.warnings if warning.key == "detection.ventricular_run")
    assert (run.values["count"], run.values["time"]) == pytest.approx((4, TIMES[300]), abs=0.05)


def test_beats_left_out_count_as_a_gap_and_not_as_corrected_even_at_the_start():
    quality = assessed(found([*range(60), *range(100, 130)], PACED_BEAT)).quality
    assert (quality.corrected, quality.gaps, quality.gap_s) == (0, 2, pytest.approx(90 * 0.85, abs=3))


@pytest.mark.parametrize("resets", [False, True])
def test_an_early_ventricular_beat_gives_way_to_sinus_intervals_with_or_without_a_pause(resets):
    times = TIMES.copy()
    times[100 : None if resets else 101] -= 0.28
    cleaned = clean_beats(found([100], times=times).intervals)
    assert np.flatnonzero(cleaned.labels == "ventricular").tolist() == [99, 100]
    np.testing.assert_allclose(cleaned.nn.rr_ms, 1000 * np.diff(TIMES), atol=60)


def test_the_specialist_can_keep_an_abnormal_beat_and_other_edits_leave_the_shapes_in_place():
    intervals = found([50, 120]).intervals
    edits = [Edit(kind="delete", time_s=TIMES[20]), Edit(kind="keep", time_s=TIMES[50])]
    assert np.flatnonzero(clean_beats(intervals, edits=edits).labels == "ventricular").tolist() == [119, 120]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("dead", "to_s", "lost_s"), [((280, 400), None, 120), ((280, 400), 340, 60), ((0, 90), None, 90)]
)
def test_an_unreadable_end_is_a_gap(dead, to_s, lost_s):
    lead = overwritten(simulate_ecg(TIMES, rate_hz=250, duration_s=400), *dead, lambda _: np.nan)
    quality = assessed(find_beats(recording_of(lead)), to_s=to_s).quality
    assert (quality.gaps, quality.gap_s) == (1, pytest.approx(lost_s, abs=2))
    assert quality.coverage < 1 - lost_s / 401
