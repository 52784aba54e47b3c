import errno
import os
import time

import numpy as np
import pytest

import fscreen
from norms.messages import UserError
from screening.assess.loading import load_recording
from screening.recording import Intervals, Signal
from screening.results import Person
from screening.sensors import take_writer
from screening.sensors.monitor import judge
from screening.sensors.plan import Plan
from screening.sensors.replay import Track, parts_from, simulated_parts
from screening.sensors.take_review import review
from screening.sensors.unfiled_takes import Folder
from screening.simulation.intervals import simulate_rr
from screening.simulation.signals import simulate_ecg
from screening.visit import StageInput, Visit
from tests.screening.sensors.rig import Rig, false_joins, numbered_beats
from tests.simulated import stage_files

BEATS, OTHER_BEATS = numbered_beats(100), numbered_beats(100, 1000)


def findings(screening):
    return {stage: result.model_dump(exclude={"file", "source"}) for stage, result in screening.stages.items()}


def age(file, seconds):
    os.utime(file, (time.time() - seconds,) * 2)


def interrupted(folder, after_s=30):
    rig = Rig.replaying(folder, {"supine": BEATS})
    rig.begin("supine")
    rig.run(after_s)
    rig.recorder.interrupt()
    return folder.unfinished()["supine"]


@pytest.mark.slow
def test_a_replayed_screening_gives_the_same_result_as_importing_its_files(lab, person, folder, tmp_path):
    files = stage_files(tmp_path)
    faulty = np.loadtxt(files["pre"])
    np.savetxt(files["pre"], [*faulty[:300], faulty[300] + faulty[301], *faulty[302:]], fmt="%d")
    inputs = {stage: StageInput(file=file) for stage, file in files.items()}
    rig = Rig.replaying(folder, parts_from(inputs))
    for stage in inputs:
        assert rig.recorder.status().part == stage
        rig.record(stage)
    assert rig.recorder.status().part is None
    recorded = folder.file(person.person, lab.screen)
    imported, _ = lab.assess(Visit(inputs=inputs, person=Person(sex="m")))
    assert findings(recorded.assessed) == findings(imported)
    assert [result.state for result in imported.stages.values()] == ["FS1", "FS4", "FS3"]
    assert imported.stages["pre"].quality.corrected == 1
    assert (recorded.assessed.simulated, imported.simulated) == (True, False)
    assert not folder.path.exists()
    assert findings(lab.reassess(recorded.screening).assessed) == findings(imported)


def test_a_replayed_ecg_with_respiration_is_stored_sample_for_sample(folder, tmp_path):
    ecg = simulate_ecg(np.cumsum(BEATS) / 1000, rate_hz=250)
    times = np.arange(len(ecg.samples)) / 250
    table = np.column_stack([ecg.samples, np.sin(1.5 * times)])
    np.savetxt(tmp_path / "ecg.csv", np.column_stack([times, table]), "%.4f", ",", header="time,ECG,Resp", comments="")
    rig = Rig.replaying(folder, parts_from({"pre": StageInput(file=tmp_path / "ecg.csv")}))
    rig.record("pre")
    recorded, imported = load_recording(folder.finished()["pre"].file), load_recording(tmp_path / "ecg.csv")
    np.testing.assert_array_equal(recorded.leads[0].samples, imported.leads[0].samples)
    np.testing.assert_array_equal(recorded.respiration.samples, imported.respiration.samples)
    np.testing.assert_array_equal(recorded.intervals.end_s, imported.intervals.end_s)
    assert len(recorded.intervals) > 95


def test_a_replayed_range_holds_the_beats_that_screening_the_range_takes(folder, tmp_path):
    file = stage_files(tmp_path)["post"]
    stored = Rig.replaying(folder, parts_from({"post": StageInput(file=file, from_s=100, to_s=200)})).record("post")
    assert stored.intervals.rr_ms.tolist() == load_recording(file).intervals.between(100, 200).rr_ms.tolist()


@pytest.mark.parametrize("torn", [b"", b'{"rr_ms":[81'])
def test_a_resumed_stage_has_the_break_as_a_gap_and_its_full_length(folder, torn):
    take = interrupted(folder)
    take.file.write_bytes(take.file.read_bytes() + torn)
    age(take.file, 100)
    stored = Rig.replaying(folder, {"supine": BEATS}).record("supine", resume=True)
    intervals, (after,) = stored.intervals, np.flatnonzero(stored.intervals.after_gap)
    assert 100 <= intervals.start_s[after] - intervals.end_s[after - 1] < 160
    assert intervals.rr_ms.tolist() == BEATS.tolist()
    assert (false_joins(intervals, BEATS), stored.warnings) == (0, ())


def test_no_interval_spans_even_the_shortest_break_in_an_ecg(folder):
    track = Track((simulate_ecg(np.cumsum(BEATS) / 1000, rate_hz=250),), 81)
    rig = Rig.replaying(folder, {"supine": track})
    rig.begin("supine")
    rig.run(40)
    rig.recorder.interrupt()
    age(folder.unfinished()["supine"].file, -1000)  # the clock was set back, too
    rig.record("supine", resume=True)
    intervals = load_recording(folder.finished()["supine"].file).intervals
    usable = intervals[~intervals.rejected]
    assert not np.any((usable.start_s < 40.5) & (usable.end_s > 40.5))
    assert (usable.after_gap.sum(), len(usable) > 90) == (1, True)


def test_after_a_long_break_a_stage_can_be_kept_but_not_resumed(folder):
    age(interrupted(folder).file, 1000)
    rig = Rig.replaying(folder, {"supine": BEATS})
    with pytest.raises(UserError, match="too_late"):
        rig.begin("supine", resume=True)
    rig.recorder.settle("supine", keep=True)
    assert rig.stored("supine").intervals.end_s[-1] == pytest.approx(30, abs=1)


def test_a_stage_is_not_resumed_with_another_kind_of_sensor(folder):
    interrupted(folder)
    ecg = simulate_ecg(np.cumsum(BEATS) / 1000, rate_hz=250)
    with pytest.raises(UserError, match="other_device"):
        Rig.replaying(folder, {"supine": Track((ecg,), 80)}).begin("supine", resume=True)


def test_redoing_a_stage_keeps_the_old_take_until_another_is_chosen(folder):
    Rig.replaying(folder, {"supine": OTHER_BEATS}).record("supine")
    interrupted(folder)
    rig = Rig.replaying(folder, {"supine": BEATS})
    with pytest.raises(UserError, match="settle_first"):
        folder.finished_inputs()
    rig.begin("supine")
    rig.run(50)
    assert rig.stored("supine").intervals.rr_ms.tolist() == OTHER_BEATS.tolist()
    rig.run_out()
    assert rig.stored("supine").intervals.rr_ms.tolist() == OTHER_BEATS.tolist()
    rig.recorder.use("supine", 3)
    assert rig.stored("supine").intervals.rr_ms.tolist() == BEATS.tolist()
    assert (folder.unfinished(), list(folder.closed("supine"))) == ({}, [1, 2, 3])


def test_a_take_without_a_single_beat_replaces_nothing(folder):
    rig = Rig.replaying(folder, {"supine": BEATS})
    rig.record("supine")
    rig.begin("supine")
    rig.recorder.sensor.poll = list
    rig.run_out()
    assert rig.recorder.status().failure.key == "record.nothing_recorded"
    assert len(rig.stored("supine").intervals) == len(BEATS)


def cut_short(folder, track, heard_s, *, asleep):
    rig = Rig.replaying(folder, {"supine": track})
    rig.begin("supine")
    rig.run(heard_s)
    rig.recorder.sensor.poll = list
    if asleep:
        rig.run(3600, 3600)
    rig.run_out()
    return rig


@pytest.mark.slow
@pytest.mark.parametrize("asleep", [False, True])
@pytest.mark.parametrize("as_ecg", [False, True])
def test_time_lost_at_the_end_is_a_gap_and_leaves_no_class(folder, asleep, as_ecg):
    rr_ms = simulate_rr(mean_nn=850, sdnn=60, b1=0.4, seconds=600)
    track = Track((simulate_ecg(np.cumsum(rr_ms) / 1000, rate_hz=250),), 600) if as_ecg else rr_ms
    failure = cut_short(folder, track, 240, asleep=asleep).recorder.status().failure
    assert (failure.key, failure.values["seconds"]) == ("record.lost_end", pytest.approx(360, abs=6))
    result = fscreen.analyze(folder.finished()["supine"].file)
    assert (result.state, result.quality.gaps, result.quality.gap_s) == (None, 1, pytest.approx(360, abs=6))


@pytest.mark.slow
@pytest.mark.parametrize("keep", [False, True])
def test_a_worse_take_replaces_a_better_one_only_when_asked_to(folder, keep):
    rr_ms = simulate_rr(mean_nn=850, sdnn=60, b1=0.4, seconds=600)
    Rig.replaying(folder, {"supine": rr_ms}).record("supine")
    rig = cut_short(folder, rr_ms, 60, asleep=True)
    assert (rig.recorder.status().failure.key, len(rig.stored("supine").intervals)) == ("takes.choose", len(rr_ms))
    rig.recorder.use("supine", 2 if keep else 1)
    assert folder.finished()["supine"].heard_s == pytest.approx(60 if keep else 600, abs=6)


def test_a_cancelled_countdown_writes_nothing(folder):
    rig = Rig.replaying(folder, {"supine": BEATS})
    rig.run(12)
    rig.recorder.start("supine")
    rig.run(3)
    assert (rig.recorder.status().phase, rig.recorder.status().left_s) == ("countdown", 2)
    rig.recorder.interrupt()
    rig.run(30)
    assert list(folder.path.iterdir()) == []


def test_a_second_start_or_a_second_recorder_is_refused(lab, person, folder):
    rig = Rig.replaying(folder, {"supine": BEATS, "pre": OTHER_BEATS})
    rig.begin("supine")
    for order in (lambda: rig.recorder.start("pre"), lambda: rig.recorder.settle("supine", keep=False)):
        with pytest.raises(UserError, match="under_way"):
            order()
    with pytest.raises(UserError, match="in_use"), Folder(lab.archive, person.key):
        pass
    rig.run_out()
    assert rig.stored("supine").intervals.rr_ms.tolist() == BEATS.tolist()


def test_practice_never_joins_a_real_screening_nor_one_day_another(folder):
    Rig.replaying(folder, {"supine": BEATS}).record("supine")
    file = folder.finished()["supine"].file
    age(file, 86400)
    with pytest.raises(UserError, match="other_day"):
        Rig.replaying(folder, {"pre": BEATS})
    file.write_bytes(file.read_bytes().replace(b'"simulated":true', b'"simulated":false'))
    with pytest.raises(UserError, match="real_begun"):
        Rig.replaying(folder, {"pre": BEATS})


def test_a_full_disk_stops_the_stage_says_so_and_keeps_what_was_written(folder, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    rig = Rig.replaying(folder, {"supine": BEATS})
    rig.begin("supine")
    rig.run(30)
    monkeypatch.setattr(take_writer, "_SYNC_EVERY_S", 0)
    monkeypatch.setattr(os, "fsync", full)
    rig.run(1)
    assert (rig.recorder.status().phase, rig.recorder.status().failure.key) == ("check", "files.disk_full")
    assert folder.unfinished()["supine"].recorded_s > 29


def test_nothing_is_written_again_for_a_person_who_was_erased(lab, person, folder):
    rig = Rig.replaying(folder, {"supine": BEATS})
    folder.discard()
    rig.run(12)
    rig.recorder.start("supine")
    rig.run(10)
    assert rig.recorder.status().failure.key == "record.folder_gone"
    assert not folder.path.exists()


def test_a_stage_that_would_get_no_class_is_pointed_out_at_once(folder):
    rig = Rig.replaying(folder, {"supine": BEATS[:25], "pre": simulate_rr(mean_nn=800, sdnn=50, b1=0.6, seconds=120)})
    rig.record("supine"), rig.record("pre")
    assert review(folder.finished()["supine"]).reason.key == "assess.too_short"
    assert review(folder.finished()["pre"]).reason is None


def live_after(folder, piece, seconds, **options):
    rig = Rig.replaying(folder, {"supine": Track(piece if isinstance(piece, tuple) else (piece,), 600)})
    rig.run(seconds)
    return judge(rig.recorder.status().recent, **options)


@pytest.mark.parametrize("as_ecg", [False, True])
def test_the_signal_check_waits_for_enough_beats_and_gives_the_heart_rate(folder, as_ecg):
    rr_ms = simulate_rr(mean_nn=750, sdnn=15, b1=0.5, seconds=60)
    piece = simulate_ecg(np.cumsum(rr_ms) / 1000, rate_hz=250) if as_ecg else Intervals.of(rr_ms)
    assert live_after(folder, piece, 6).level == "waiting"
    live = live_after(folder, piece, 12)
    assert (live.level, live.heart_rate) == ("good", pytest.approx(80, abs=3))


@pytest.mark.parametrize(
    "piece",
    [
        Signal("ECG", "ecg", np.random.default_rng(0).normal(size=15_000), 250),
        Signal("ECG", "ecg", np.zeros(15_000), 250),
        Intervals.of(np.tile([800, 810, 805, 795, 800, 1610], 20)),
    ],
    ids=["noise", "flat line", "missed beats"],
)
def test_the_signal_check_calls_a_poor_signal_poor(folder, piece):
    assert live_after(folder, piece, 40).level == "poor"


def test_live_r_xy_follows_the_belt_or_else_the_pacer(folder):
    intervals, belt = simulated_parts({"paced": 180}, seed=1)["paced"].pieces
    with_belt, without = (
        live_after(folder, pieces, 70, paced_breathing=True) for pieces in ((intervals, belt), intervals)
    )
    assert (with_belt.against_pacer, without.against_pacer) == (False, True)
    assert min(with_belt.r_xy, without.r_xy) > 0.85
    free = Intervals.of(simulate_rr(mean_nn=800, sdnn=40, b1=0.2, seed=1))
    assert (live_after(folder, free, 70, paced_breathing=True).r_xy or 0) < 0.7


@pytest.mark.parametrize("fields", [{"seconds": {"pre": 5}}, {"seconds": {"pre": 1e6}}, {"speed": 0}])
def test_a_plan_out_of_range_is_refused(fields):
    with pytest.raises(UserError):
        Plan(**fields)


@pytest.mark.parametrize("step_s", [1, 100, 10_000])
def test_a_replay_keeps_the_signal_check_going_past_its_end_but_never_records_twice(folder, step_s):
    rig = Rig.replaying(folder, {"supine": BEATS[:40]})
    for _ in range(100):
        rig.run(step_s, step_s)
        assert rig.recorder.status().recent.flowing
    rig.begin("supine")
    rig.run(max(step_s, 50), step_s)
    assert rig.stored("supine").intervals.rr_ms.tolist() == BEATS[:40].tolist()
