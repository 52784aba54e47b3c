"""Losses must become gaps, and delays must not."""

import numpy as np
import pytest

from screening.formats.readers.live_recording import joined
from screening.recording import Signal, Source
from screening.sensors.chain import IntervalChain
from screening.sensors.grid import SampleGrid
from tests.screening.sensors.links import beats, chained, over_a_link
from tests.screening.sensors.rig import false_joins

pytestmark = pytest.mark.slow

SOURCE = Source(file="", format="")
STYLES = ["timer", "timer on a slow link", "fast timer", "timer without empty packets", "each beat"]
MEANS = [480, 700, 900, 1000, 1100, 1400]


def packets(rr_ms, style, seed):
    """Arrival times and contents, with radio jitter and a clock that is 100 ppm off."""
    random, ends = np.random.default_rng(seed), np.cumsum(rr_ms) / 1000
    period = 0.5 if style == "fast timer" else 1.0
    times = ends if style == "each beat" else np.arange(random.uniform(0, period), ends[-1], period)
    contents = np.split(rr_ms, np.searchsorted(ends, times, side="right"))
    if style == "timer on a slow link":  # as in a real strap's log: steps of 0.99 s, and now and then of 1.49 s
        times = 0.495 * np.ceil(times / 0.495)
    sent = [(1.0001 * time + random.uniform(0, 0.08), list(held)) for time, held in zip(times, contents, strict=False)]
    return [packet for packet in sent if packet[1] or style != "timer without empty packets"]


def gaps(intervals):
    """After the first seconds, which belong to the signal check."""
    return int(intervals.after_gap[intervals.end_s > 12].sum())


@pytest.mark.parametrize("style", STYLES)
@pytest.mark.parametrize("mean_nn", MEANS)
def test_a_link_that_stalls_and_catches_up_leaves_no_gap(style, mean_nn):
    rr_ms = beats(mean_nn, seed=mean_nn)
    stalls = [(40, 40.7), (80, 82), (120, 125), (160, 180)]
    sent = packets(rr_ms, style, seed=1)
    found = chained([(next((end for start, end in stalls if start < t < end), t), held) for t, held in sent])
    assert gaps(found) == 0
    assert false_joins(found, rr_ms) == 0
    assert len(found) > len(rr_ms) - 12


@pytest.mark.parametrize("style", STYLES)
@pytest.mark.parametrize(("mean_nn", "in_a_row"), [*((mean_nn, 1) for mean_nn in MEANS), (900, 3), (1400, 3)])
def test_lost_packets_become_gaps_and_join_nothing(style, mean_nn, in_a_row):
    rr_ms = beats(mean_nn, seed=mean_nn + in_a_row)
    sent = packets(rr_ms, style, seed=2)
    starts = range(40, len(sent) - 20, 37)
    lost = {start + n for start in starts for n in range(in_a_row)}
    found = chained([packet for place, packet in enumerate(sent) if place not in lost])
    # Where empty packets are skipped, one lost beat of about a period can look exactly like a skipped packet.
    ambiguous = (style, in_a_row) == ("timer without empty packets", 1) and mean_nn >= 900
    assert false_joins(found, rr_ms) <= (len(starts) // 3 if ambiguous else 0)
    assert gaps(found) <= len(starts)
    assert np.all(found.start_s[1:] > found.end_s[:-1] - 1e-6)


@pytest.mark.parametrize("style", STYLES)
def test_a_premature_beat_and_a_missed_one_are_not_taken_for_losses(style):
    rr_ms = beats(850, seed=3)
    rr_ms[100:102] = 480.5, 1230.5
    rr_ms[200] = 1720.5
    assert gaps(chained(packets(rr_ms, style, seed=3))) == 0


def test_two_packets_that_a_relay_passes_on_as_one_leave_no_gap():
    sent = packets(beats(940, seed=7), "timer without empty packets", seed=7)
    sent[100:102] = [(sent[101][0], sent[100][1] + sent[101][1])]
    assert gaps(chained(sent, whole_packets=False)) == 0


def test_a_strap_that_sends_on_but_sees_no_beats_leaves_a_gap():
    rr_ms = beats(800, seed=4)
    found = chained([(time, [] if 100 < time < 103 else held) for time, held in packets(rr_ms, "timer", seed=4)])
    assert (gaps(found), false_joins(found, rr_ms)) == (1, 0)


def test_a_strap_that_repeats_its_last_interval_gives_no_unbroken_series():
    sent = packets(beats(1300, seed=5), "timer", seed=5)
    for place in range(5, len(sent)):
        sent[place] = sent[place][0], sent[place][1] or sent[place - 1][1][-1:]
    assert gaps(chained(sent)) > 8


@pytest.mark.parametrize("filler", [0.0, float("nan"), -1.0, float("inf")])
def test_a_filler_in_place_of_an_interval_is_a_gap(filler):
    rr_ms = beats(800, seed=6)
    sent = packets(rr_ms, "timer", seed=6)
    sent[100] = sent[100][0], [filler]
    found = chained(sent)
    assert (gaps(found), false_joins(found, rr_ms)) == (1, 0)
    assert np.isfinite(found.end_s).all()


@pytest.mark.parametrize("style", ["timer", "fast timer", "each beat"])
@pytest.mark.parametrize(
    ("interval_s", "mean_nn"), [(0.03, 1000), (0.42, 700), (0.45, 900), (0.78, 800), (0.9, 650), (1, 950)]
)
def test_a_slow_link_that_resends_loses_nothing_and_a_real_loss_on_it_is_found(style, interval_s, mean_nn):
    rr_ms = beats(mean_nn, seed=mean_nn, seconds=400)
    sent = over_a_link(rr_ms, style, interval_s, seed=8)
    whole = chained(sent)
    assert (gaps(whole), len(whole) > len(rr_ms) - 4) == (0, True)
    del sent[next(place for place in range(len(sent) // 2, len(sent)) if sent[place][1])]
    found = chained(sent)
    assert (gaps(found), false_joins(found, rr_ms)) == (1, 0)


@pytest.mark.parametrize("style", ["timer", "fast timer", "each beat"])
@pytest.mark.parametrize("interval_s", [0.03, 0.5])
@pytest.mark.parametrize("fault", ["milliseconds", "losses", None])
def test_milliseconds_are_told_from_the_standard_unit_and_from_losses_of_the_same_sum(style, interval_s, fault):
    sent = over_a_link(beats(850, seed=9, seconds=200), style, interval_s, seed=9)
    with_beats = [place for place, (_, held) in enumerate(sent) if held]
    chain = IntervalChain()
    for place, (time, held) in enumerate(sent):
        if not (fault == "losses" and place in with_beats[30::42]):
            chain.correct_scale()
            chain.add(time, [value / 1.024 if fault == "milliseconds" else value for value in held])
    assert chain.scale == (1.024 if fault == "milliseconds" else 1)


def gridded(stamps, numbers, chunk, rate_hz):
    grid, pieces = SampleGrid(rate_hz), []
    for start in range(0, len(stamps), chunk):
        start_s, samples = grid.add(stamps[start : start + chunk], numbers[start : start + chunk, None])
        pieces += [Signal("ECG", "ecg", samples[:, 0], rate_hz, start_s)] if len(samples) else []
    return joined(pieces, SOURCE).leads[0].samples


def stamped(rate_hz, chunk, jitter_s, *, drift=1.0, seconds=120):
    """Each chunk is stamped when it arrives."""
    numbers = np.arange(rate_hz * seconds // chunk * chunk, dtype=float)
    delays = np.repeat(np.random.default_rng(chunk).exponential(jitter_s, len(numbers) // chunk), chunk)
    return drift * numbers / rate_hz + delays, numbers


@pytest.mark.parametrize(("rate_hz", "chunk", "jitter_s"), [(130, 73, 0.04), (500, 25, 0.005), (1000, 100, 0)])
@pytest.mark.parametrize("drift", [0.999, 1.0, 1.001])
def test_jitter_drift_and_a_stall_leave_a_signal_whole(rate_hz, chunk, jitter_s, drift):
    stamps, numbers = stamped(rate_hz, chunk, jitter_s, drift=drift)
    stamps[(stamps > 50) & (stamps < 53)] = 53
    samples = gridded(stamps, numbers, chunk, rate_hz)
    assert np.all(np.diff(samples[10 * rate_hz :]) == 1)
    assert len(samples) > len(numbers) - 2 * rate_hz


@pytest.mark.parametrize(("rate_hz", "chunk", "jitter_s"), [(130, 73, 0.04), (500, 25, 0.002), (1000, 100, 0)])
def test_a_lost_chunk_of_samples_becomes_missing_time(rate_hz, chunk, jitter_s):
    stamps, numbers = stamped(rate_hz, chunk, jitter_s)
    kept = numbers // chunk != len(numbers) // chunk // 2
    steps = np.diff(gridded(stamps[kept], numbers[kept], chunk, rate_hz))
    assert set(steps[np.isfinite(steps)]) == {1}
    assert rate_hz / 2 < np.isnan(steps[10 * rate_hz :]).sum() < 3.5 * rate_hz
