"""What straps, Holter programs, hobby boards and spreadsheets write, and what only resembles it."""

import numpy as np
import pytest

from norms.messages import UserError
from reports.wording import render
from screening.simulation.cohorts import write_simulated_cohort
from screening.simulation.signals import simulate_ppg
from tests.screening.formats import samples
from tests.screening.formats.samples import ENDS, RR, ecg, rows, stamps

NUMBERS, RATES = np.arange(1, len(RR) + 1), (60000 / RR).round().astype(int)
CLOCK = [str(stamp)[11:19] for stamp in stamps(ENDS, "2024-03-01T10:00:00")]
MARKED = np.isin(NUMBERS, [5, 50, 99])
PULSE = (450 + 250 * simulate_ppg(ENDS[:40], rate_hz=100).samples).round().astype(int)


def scattered(mean, spread, count=200, *, seed=0):
    return np.random.default_rng(seed).normal(mean, spread, count).round(3)


def wandering(mean, spread, count=200, *, seed=0):
    return np.convolve(scattered(mean, 3 * spread, count + 9, seed=seed), np.ones(10) / 10, "valid").round(3)


def packets(header, cell, lost=()):
    """A row a second, with the intervals that ended in it."""
    seconds = [second for second in range(1, int(ENDS[-1]) + 2) if second not in lost]
    cells = [cell([str(value) for value in RR[np.ceil(ENDS) == second]]) for second in seconds]
    return rows(np.add(seconds, 1_709_280_000), [68] * len(seconds), cells, header=header)


def sheet_with_sums(heading, first_row):
    return samples.xlsx(a=[heading, [RR[0], *first_row], *RR[1:, None]])


THE_SERIES = {
    "packets, by spaces": lambda: packets("timestamp,hr,rr", " ".join),
    "packets, by bars": lambda: packets("timestamp,hr,rr", "|".join),
    "packets, as lists": lambda: packets("timestamp,hr,rrs_ms", lambda values: f'"[{", ".join(values)}]"'),
    "packets, in further cells": lambda: packets("timestamp,hr,rr", ",".join),
    "packets, padded": lambda: packets(
        "time,hr,rr1,rr2,battery", lambda values: ",".join([*values, "0", "0"][:2]) + ",9"
    ),
    "a word in the first row": lambda: rows(NUMBERS, ["about 1", *ENDS[1:]], RR, header="N,Time,RR"),
    "numbered pairs of columns": lambda: rows(NUMBERS[:200], RR[:200], NUMBERS[200:], RR[200:], header="№,RR,№,RR"),
    "a date and time run together": lambda: rows(
        [f"20240301{at.replace(':', '')}" for at in CLOCK], RR, header="time,rri"
    ),
    "a list of one": lambda: rows(CLOCK, RATES, [f"[{value}]" for value in RR], header="time,bpm,rr"),
    "a label before each": lambda: rows([f"N{value}" for value in RR], header="Sampling: 1024\nEnd header"),
    "numbered keys": lambda: rows(NUMBERS, RR, separator="=", header="[Data]\nCount=400"),
    "a clock, then a comma": lambda: rows(CLOCK, RR),
    "a clock with a decimal comma": lambda: rows([str(at)[11:].replace(".", ",") for at in stamps([0, *ENDS])]),
    "256ths of a second": lambda: rows(ENDS, RR * 0.256, header="time [s],RR_interval [s/256]"),
    "microseconds": lambda: rows(RR * 1000, header="RR (us)"),
    "beat times in microseconds": lambda: rows(np.cumsum([1_709_280_000_000, *RR]) * 1000, header="peak_timestamp"),
    "unnamed minutes": lambda: rows((ENDS / 60).round(7), RR, separator=" "),
    "beside sample numbers": lambda: rows(np.cumsum(RR) * 2, RR / 1000, header="r_peak_index,rr_sec"),
    "samples at a stated rate": lambda: rows(RR * 2, header="# fs = 2000\nRR (samples)"),
    "units in brackets": lambda: rows(
        ENDS, RR, wandering(1200, 60, 400), separator=";", header="Time;RRI;TPR\n[s];[ms];[dyne*s/cm^5]"
    ),
    "an unknown name beside its pulse": lambda: rows(wandering(900, 30, 400), RR, RATES, header="abc,xyz,HR"),
    "beside a share of artefacts": lambda: rows(RR, wandering(5, 1, 400), header="RR,Artifact %"),
    "sums under their names": lambda: sheet_with_sums(["RR", "Mean RR", "SDNN"], [880.2, 45.1]),
    "sums to one side": lambda: sheet_with_sums(["RR"], [None, 880.2]),
    "Kubios variables": lambda: samples.mat(
        Data={"T_RR": ENDS, "RR": RR / 1000, "RRdt": (RR - 880) / 1000, "T_RRi": np.arange(0, 340, 0.25)}
    ),
}


@pytest.mark.slow
@pytest.mark.parametrize("name", THE_SERIES)
def test_the_series_is_read_with_no_option(read, name):
    recording = read(THE_SERIES[name]())
    np.testing.assert_allclose(recording.intervals.rr_ms, RR, atol=0.001)
    assert not (recording.intervals.after_gap.any() or recording.intervals.rejected.any() or recording.warnings)


def test_lost_packets_are_a_gap(read):
    intervals = read(packets("timestamp,hr,rr", " ".join, lost=range(100, 110))).intervals
    assert np.flatnonzero(intervals.after_gap).tolist() == [np.searchsorted(ENDS, 99, "right")]


def test_a_mistyped_packet_is_named_by_its_own_line(refusal):
    lines = packets("timestamp,hr,rr", " ".join).splitlines()
    lines[299] += "x"
    assert refusal("\n".join(lines)).values["line"] == 300


def test_numbered_columns_of_their_own_are_no_packets(read):
    text = rows(ENDS, RR, [*RR[:99:-1], *[""] * 100], header="time,RR1,RR2")
    assert read(text, channel="RR1").intervals.rr_ms.tolist() == RR.tolist()


@pytest.mark.parametrize(
    ("heading", "sound", "unsound"),
    [
        ("Артефакт", "", "*"),
        ("Exclude", "", "x"),
        ("offline", "false", "true"),
        ("error", 0, 1),
        ("type", "normal", "ectopic"),
    ],
)
def test_rows_are_flagged_in_many_ways(read, heading, sound, unsound):
    text = rows(RR, np.where(MARKED, unsound, sound), separator=";", header=f"RR;{heading}")
    assert read(text).intervals.rejected.tolist() == MARKED.tolist()


def test_whole_positions_with_no_unit_are_ms_with_a_warning(read):
    text = rows(np.cumsum([0, *RR]))
    assert read(text).intervals.rr_ms.tolist() == RR.tolist()
    assert [warning.key for warning in read(text).warnings] == ["formats.taken_for_ms"]
    assert read(text, unit="ms").warnings == read(text, rate=1024).warnings == ()


def test_a_later_empatica_export_is_dated_in_words(read):
    recording = read(rows(ENDS, RR / 1000, header="2024-03-01 09:30:00,IBI"))
    assert (recording.source.optical, recording.source.started_at) == (True, read(samples.empatica()).source.started_at)
    assert read(rows(ENDS, RR / 1000, header="1.7092854E+09,IBI")).source.optical  # as Excel saves it again
    lead = read(rows(PULSE, header="2024-03-01 09:30:00\n64.0")).leads[0]
    assert (lead.kind, lead.rate_hz, lead.samples.tolist()) == ("ppg", 64, PULSE.tolist())


PEOPLE, COUNTED, MEANS = scattered(850, 110), np.arange(200) + 1, wandering(850, 20)
SECONDS = [str(stamp)[11:19] for stamp in stamps(COUNTED, "2024-03-01T10:00:00")]
PULSES, COIN = wandering(70, 2).round().astype(int), scattered(0, 1, seed=1) > 0
CREEPING = 1.2 + np.cumsum(scattered(0, 0.003, 2000))
NO_BEATS = {
    "means of a sliding window": (rows(MEANS, wandering(40, 3, seed=1), header="ibi,rmssd"), "summary"),
    "a row a minute": (rows(COUNTED, MEANS, header="minute,RR"), "summary"),
    "a row a patient": (rows(COUNTED * 37, PEOPLE, header="subject_id,rr_interval"), "summary"),
    "men and women": (rows(COIN * 1, PEOPLE, header="sex,RR"), "summary"),
    "a histogram": (rows(range(600, 1200, 3), PULSES, header="RR (ms),Count"), "summary"),
    "patients and controls": (rows(np.where(COIN, "control", "patient"), PEOPLE, header="group,RR"), "unsure"),
    "measures of many ECGs": (rows(PEOPLE, scattered(390, 25, seed=2), header="RR,QT"), "unsure"),
    "people by code": (rows([f"S{number}" for number in COUNTED], PEOPLE, header="code,RR"), "unsure"),
    "several measures": (
        rows(np.repeat(ENDS, 2), ["HR", "RR"] * 400, np.ravel([RATES, RR], "F"), header="time,type,value"),
        "several_measures",
    ),
    "the times of lists": (rows(np.cumsum(MEANS), ['"[1, 2]"'] * 200, header="timestamp,ecg"), "unsure"),
    "several users": (rows(["a"] * 200 + ["b"] * 200, RR, header="user,rr"), "several_people"),
    "a pulse after a clock": (rows(SECONDS, PULSES, header="Time,HR (bpm)"), "heart_rate"),
    "a pulse beside an altitude": (rows(SECONDS, PULSES, MEANS, header="Time,HR,Höhe"), "heart_rate"),
    "RR as the rate of breathing": (rows(SECONDS, PULSES, PULSES // 4, header="Time,HR,RR"), "heart_rate"),
    "a clock alone": (rows(SECONDS), "no_data"),
    "reaction times": (rows(PEOPLE, header="Время реакции (мс)"), "no_data"),
    "intervals in samples": (rows(RR // 2, header="RR (samples)"), "intervals_in_samples"),
    "an ECG named RR": (rows((800 + 200 * ecg(250)).round(), header="RR"), "intervals_or_signal"),
    "skin conductance": (rows(CREEPING.round(4)), "intervals_or_signal"),
    "a converter's noise": (rows(scattered(512, 6, 9000).round()), "intervals_or_signal"),
    "breathing": (rows((scattered(600, 8, 6000) + 100 * np.sin(np.arange(6000) / 16)).round()), "needs_rate"),
    "four seconds of ECG": (rows((600 + 200 * ecg(250, 4)).round()), "intervals_or_signal"),
}


@pytest.mark.parametrize("name", NO_BEATS)
def test_what_only_resembles_beats_is_refused_or_asked_about(refusal, name):
    text, cause = NO_BEATS[name]
    assert refusal(text).key == f"formats.{cause}"


@pytest.mark.parametrize("name", ["patients and controls", "skin conductance", "an ECG named RR"])
def test_the_user_can_insist_on_intervals(read, name):
    with pytest.raises(UserError) as raised:
        read(NO_BEATS[name][0])
    (choice,) = (choice for choice in raised.value.choices if choice.holds == "intervals")
    recording = read(NO_BEATS[name][0], **choice.reading.model_dump())
    assert recording.intervals.rr_ms[0] in (choice.values[0], pytest.approx(choice.values[0] * 1000))


def test_a_bare_list_with_a_detectors_faults_is_left_to_the_checks_of_the_rhythm(read):
    values = (100 + np.random.default_rng(0).gamma(2, 300, 900)).round()
    assert read(rows(values)).intervals.rr_ms.tolist() == values.tolist()


def test_a_choice_tells_the_pulse_that_it_would_give(read):
    with pytest.raises(UserError) as raised:
        read(rows(np.cumsum([400] * 50) + RR[:50] % 2))
    labels = [render(choice.label, "en") for choice in raised.value.choices]
    assert labels == ["Sample numbers of beats", "Times of beats, pulse 150"]


@pytest.mark.slow
@pytest.mark.parametrize("seconds", [300, 600, 1800])
def test_simulated_people_are_read_with_no_option(read, tmp_path, seconds):
    write_simulated_cohort(tmp_path, 40, seconds=seconds)
    for path in sorted(tmp_path.iterdir()):
        assert read(path).intervals.rr_ms.tolist() == np.loadtxt(path).tolist()


def test_people_before_and_after_are_no_stages(refusal):
    text = rows(COUNTED, PEOPLE, PEOPLE - scattered(60, 30, seed=1), header="id,RR pre,RR post")
    assert refusal(text, stage="pre").key == "formats.unsure"


def test_steady_times_of_beats_are_read_beside_their_amplitudes(read):
    steady = 800 + RR % 20
    text = rows(np.cumsum([0, *steady]) / 1000, scattered(1.1, 0.05, 401), header="R_time,R_amplitude")
    np.testing.assert_allclose(read(text).intervals.rr_ms, steady)


def test_a_ramp_of_exercise_and_recovery_is_no_signal(read):
    values = (np.interp(np.arange(2000), [0, 300, 1400, 2000], [950, 950, 340, 700]) + scattered(0, 4, 2000)).round()
    assert read(rows(values)).intervals.rr_ms.tolist() == values.tolist()


def test_a_pulse_wave_may_be_called_hr(read):
    (lead,) = read(rows(np.arange(len(PULSE)) * 10, PULSE, header="timer,hr")).leads
    assert (lead.kind, lead.rate_hz) == ("ppg", 100)


@pytest.mark.parametrize("title", ["Частота: 250 Гц\nII", "ECG 250Hz", "Частота замеров,250 герц\nЭКГ"])
def test_a_rate_is_stated_in_few_words(read, title):
    assert read(rows(ecg(250), header=title)).leads[0].rate_hz == 250


def test_a_rate_may_be_a_column_but_is_never_a_filters(read, refusal):
    assert read(rows(ecg(250), [250] * 5000, header="ecg,sampling_rate")).leads[0].rate_hz == 250
    for title in ("Low-pass: 150 Hz", "Frequency: 50 Hz"):
        assert refusal(rows(ecg(250), header=f"{title}\nECG")).key == "formats.needs_rate"
