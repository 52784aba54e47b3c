"""Tables that look like something else, in the layouts of real exports."""

import numpy as np
import pytest

from norms.messages import UserError
from screening.assess.loading import load_recording
from screening.assess.preview import preview_file
from screening.formats import choices_of
from screening.recording import Reading
from screening.simulation.signals import simulate_ecg, simulate_ppg
from tests.screening.formats import samples
from tests.screening.formats.samples import ENDS, RR, commas, rows, series, stamps

NUMBERS, ZEROS, RATES = np.arange(1, len(RR) + 1), RR * 0, (60000 / RR).round().astype(int)
MENDED = np.where(NUMBERS % 50 == 0, 880, RR)
OTHER = series(seed=8)[::-1]
BEATS = ENDS[:40]


def counts_with_hum(middle, rate=250):
    wave = simulate_ecg(BEATS, rate_hz=rate).samples
    return (middle + 150 * wave + 30 * np.sin(2 * np.pi * 50 * np.arange(len(wave)) / rate + 1)).round().astype(int)


def filtered_pulse(rate):
    """As a hobby sensor's band-pass leaves it: it falls as fast as it rises."""
    since = np.arange(round((BEATS[-1] + 1) * rate))[:, None] / rate - BEATS
    wave = (np.exp(-((since / 0.11) ** 2)) * np.cos(since * 13) + 0.2 * np.exp(-(((since - 0.33) / 0.08) ** 2))).sum(1)
    return (480 + 400 * wave + np.random.default_rng(0).normal(0, 2, len(wave))).round().astype(int)


def kubios_report():
    results = "".join(
        f"  Index {one}{two} (ms):   , {n * 7.3:.4f},  ,\n" for n, (one, two) in enumerate(["ab", "cd"] * 16)
    )
    spectrum = [[f"{value:.3f}" for value in values] + [""] * 143 for values in (NUMBERS[:257] / 256, OTHER[:257])]
    heading = "RR INTERVAL DATA and SPECTRUM ESTIMATES,\n ,SAMPLE 1,,,\n ,RR Data,,FFT spectrum,\n"
    heading += " ,Time,RR interval,Frequency,PSD\n ,(s),(s),(Hz),(ms^2/Hz)"
    title = "HRV ANALYSIS RESULTS - 01-Jan-2024\n3.3.0\n\nTime-Domain Results,\n"
    return f"{title}{results}  Mean RR (ms): , 880.0,\n\n" + rows(
        [" "] * 400, ENDS, RR / 1000, *spectrum, header=heading
    )


def two_blocks(second, heading="\nRR-Intervalle - Korrigierte Werte"):
    results = "Korrektur\tAktiv\n\nHauptparameter\nSI\tRMSSD\tSDNN\n90.0\t40.0\t45.0\n\n"
    return results + rows(RR / 1000, header="RR-Intervalle - Rohwerte") + rows(second / 1000, header=heading)


LOG = "Time   SYS   DIA  HR   IBI   Resist\ns   mmHg  mmHg  bpm   s   u" + "\n0,000   [log] sensor is ready" * 24
LABFRONT = "Header Length,5\nPowered by Labfront\nprojectId,participantId\np,s\n\ntimezone,unixTimestampInMs,device,bbi"
THE_SERIES = {
    "under a report": kubios_report,
    "raw above corrected": lambda: two_blocks(MENDED),
    "the same twice": lambda: rows(RR) + "\n" + rows(RR),
    "raw beside corrected": lambda: rows(
        RR, MENDED, ZEROS, separator=";", header="RR;Artifact corrected RR;Raw artifact"
    ),
    "corrected alone": lambda: rows(NUMBERS, RR, header="n,Artifact corrected RR"),
    "under a preamble": lambda: rows(["UTC"] * 400, 1709280000000 + np.cumsum(RR), ["w"] * 400, RR, header=LABFRONT),
    "under a long preamble": lambda: "# a remark\n" * 1000 + rows(NUMBERS, RR, header="n,rr"),
    "under log lines": lambda: rows(
        commas(ENDS),
        ZEROS + 118,
        ZEROS + 70,
        RATES,
        commas(RR / 1000),
        commas(OTHER / 1000),
        separator="   ",
        header=LOG,
    ),
    "a word for the first time": lambda: rows([f"about {ENDS[0]}", *ENDS[1:]], RR, header="Time,RR"),
    "above a spectrum": lambda: (
        rows(ENDS, RR, header="Time,RR") + rows(NUMBERS / 1000, OTHER, header="\nFrequency,PSD")
    ),
    "a heading on every page": lambda: "".join(rows(page, header="\nRR, ms") for page in RR.reshape(4, -1)),
    "beside running indices": lambda: rows(
        RR, np.convolve(np.abs(RR - 880), np.ones(30) / 30, "same"), header="RR,RMSSD"
    ),
    "R's name for a column": lambda: rows(RR, header="V1"),
    "beside its heart rate, by a comma": lambda: rows(RR, RATES),
    "seven to a line": lambda: "\n".join(" ".join(map(str, RR[start : start + 7])) for start in range(0, 400, 7)),
    "sample numbers at a stated rate": lambda: rows(np.cumsum([0, *RR]) * 2, header="# Sampling rate: 2000 Hz\npeaks"),
}


@pytest.mark.slow
@pytest.mark.parametrize("name", THE_SERIES)
def test_the_series_is_found_with_no_option(read, name):
    recording = read(THE_SERIES[name]())
    np.testing.assert_allclose(recording.intervals.rr_ms, RR)
    assert not (recording.intervals.after_gap.any() or recording.intervals.rejected.any() or recording.warnings)


def test_the_user_can_take_the_corrected_series(read):
    assert read(two_blocks(MENDED), channel="Korrigierte").intervals.rr_ms.tolist() == MENDED.tolist()
    text = rows(RR, MENDED, 1 * (RR != MENDED), header="RR,Artifact corrected RR,Raw artifact")
    assert read(text).intervals.rejected.tolist() == (RR != MENDED).tolist()
    assert not read(text, channel="corrected").intervals.rejected.any()


def test_a_missing_time_does_not_hide_the_gaps(read):
    kept = np.r_[:200, 230:400]
    intervals = read(rows(["start", *ENDS[kept][1:]], RR[kept], header="Time,RR")).intervals
    assert (len(intervals), np.flatnonzero(intervals.after_gap).tolist()) == (370, [200])


def test_segments_cut_by_the_clock_are_joined_and_their_pieces_added(read):
    edges = np.union1d(np.cumsum(RR) + 300, np.arange(5) * 60_000)
    minutes = [np.diff(edges[(edges >= start) & (edges <= start + 60_000)]) for start in np.arange(4) * 60_000]
    cells = [[int(one[row]) if row < len(one) else None for one in minutes] for row in range(max(map(len, minutes)))]
    stats = [["Segment Number", 1, 2, 3, 4], ["Mean IBI", 850, 851, 849, 850], ["SDNN", 45, 44, 46, 45]]
    for heading in ([1, 2, 3, 4], [f"Segment {number}" for number in (1, 2, 3, 4)]):
        intervals = read(samples.xlsx(**{"HRV Stats": stats, "IBI Series": [heading, *cells]})).intervals
        assert intervals.rr_ms.tolist() == RR[1:][ENDS[1:] + 0.3 < 240].tolist()


@pytest.mark.parametrize(
    ("heading", "sound", "unsound"),
    [("R_Peak_Outlier", 0, 1), ("is_valid", "True", "False"), ("Артефакт", "нет", "да"), ("confidence", 1, 0)],
)
def test_flagged_rows_count_as_gaps(read, heading, sound, unsound):
    bad, quality = np.isin(NUMBERS, [30, 100, 200]), np.random.default_rng(0).uniform(0.5, 1, 400).round(2)
    text = rows(quality, RR / 1000, np.where(bad, unsound, sound), header=f"R_Peak_Quality,RR_Interval,{heading}")
    recording = read(text)
    assert (recording.intervals.rejected.tolist(), recording.warnings, recording.marks) == (bad.tolist(), (), ())


def test_intervals_of_slow_deep_breathing_are_no_signal(read):
    random = np.random.default_rng(1)
    breaths = [(random.integers(11, 18), random.choice([70, 90, 110, 380])) for _ in range(95)]
    values = np.concatenate([620 + depth * np.sin(np.pi * np.arange(n) / n) ** 6 for n, depth in breaths])
    values = (values + random.normal(0, 4, len(values))).round()
    assert read(rows(values)).intervals.rr_ms.tolist() == values.tolist()


def test_regular_extrasystoles_are_no_signal(read):
    values = series(3000)
    values[40::40], values[41::40] = 560, 1200
    assert read(rows(values)).intervals.rr_ms.tolist() == values.tolist()


@pytest.mark.slow
def test_the_users_word_decides(read):
    counts = counts_with_hum(512)
    assert read(rows(counts), unit="ms").intervals.rr_ms.tolist() == counts.tolist()
    assert read(rows(series(3000)), signal="ecg", rate=100).leads[0].kind == "ecg"
    assert read(rows(counts, header="ECG"), signal="ppg", rate=250).leads[0].kind == "ppg"
    assert read(rows(np.arange(len(counts)) * 2, counts), rate=250).leads[0].rate_hz == 250
    assert read(rows(RR), signal="ecg", rate=250).leads[0].samples.tolist() == RR.tolist()
    for heading in ("RR", "EMG", "PPG"):
        assert read(rows(counts, header=heading), signal="ecg", rate=250).leads[0].kind == "ecg"
    for heading in ("ECG", "HR", "Mean RR"):
        assert read(rows(RR, header=heading), unit="ms").intervals.rr_ms.tolist() == RR.tolist()
    for labels, taken in ((("ECG", "Resp"), "ECG"), (("ECG", "A2"), "A2")):
        assert [(one.name, one.kind) for one in read(samples.edf(labels), signal="ppg").leads] == [(taken, "ppg")]


@pytest.mark.parametrize("timed", [False, True])
def test_the_users_rate_overrules_a_table_with_a_warning(read, timed):
    counts = counts_with_hum(0)
    text = signal_table(counts, 0.002, "time,ECG") if timed else rows(counts, header="Sampling rate: 500\nECG")
    recording = read(text, rate=250)
    assert (recording.leads[0].rate_hz, recording.leads[0].samples.tolist()) == (250, counts.tolist())
    assert [(warning.values["stated"], warning.values["given"]) for warning in recording.warnings] == [(500, 250)]
    assert not read(text, rate=500).warnings


@pytest.mark.parametrize("title", ["Polar Verity Sense", "Датчик: фотоплетизмограф", "Source: finger PPG"])
def test_a_title_that_names_an_optical_sensor_is_believed(read, title):
    assert read(rows(RR, header=f"{title}\nRR")).source.optical
    assert not read(rows(RR, header=f"{title} and ECG\nRR")).source.optical


def signal_table(wave, step, header, separator=","):
    return rows(np.arange(len(wave)) * step, wave, separator=separator, header=header)


def siemens_log():
    wave = 1300 + filtered_pulse(200)
    header = "LogDataType = PULS\nSampleTime  = 2\n\nACQ_TIME_TICS  CHANNEL  VALUE  SIGNAL\n"
    return rows(20_000_000 + 2 * np.arange(len(wave)), ["PULS"] * len(wave), wave, separator="     ", header=header)


def openbci():
    wave = counts_with_hum(1500)
    header = "%OpenBCI Raw EEG Data\n%Sample Rate = 250.0 Hz"
    noise = np.random.default_rng(0).normal(-5000, 10, len(wave)).round(2)
    return rows(np.arange(len(wave)) % 256, wave, noise, separator=", ", header=header)


SHIMMER = '"sep=\t"\nShimmer_0000_Timestamp_Unix_CAL\tShimmer_0000_PPG_A13_UNCAL\nms\tno_units'
# The file; the cause of the doubt, if there is one; what its first choice holds; the rate that the user must add.
SIGNALS = {
    "counts with hum": (lambda: rows(counts_with_hum(512)), "needs_rate", "ecg", 250),
    "two unnamed channels": (openbci, "no_data", "ecg", None),
    "a pulse sensor": (lambda: signal_table(filtered_pulse(100), 10, "timer,signal"), None, "ppg", None),
    "a row of units": (lambda: signal_table(filtered_pulse(100), 10, SHIMMER, "\t"), None, "ppg", None),
    "upside down": (lambda: signal_table(-simulate_ppg(BEATS, rate_hz=100).samples, 0.01, "t,x"), None, "ppg", None),
    "a scanner's ticks": (siemens_log, "needs_rate", "ppg", 200),
    "ticks with no name": (lambda: signal_table(counts_with_hum(512), 1.5, "t,x"), "needs_rate", "ecg", 250),
    "sample numbers": (lambda: rows((BEATS * 500).round().astype(int)), "samples_or_ms", "sample_numbers", 500),
}


@pytest.mark.slow
@pytest.mark.parametrize("name", SIGNALS)
def test_a_signal_gives_its_beats_at_once_or_after_the_first_choice(tmp_path, name):
    text, cause, holds, rate = SIGNALS[name]
    (path := tmp_path / "a.txt").write_text(text(), encoding="utf-8")
    preview, reading = preview_file(path), Reading()
    assert (preview.problem and preview.problem.key) == (cause and f"formats.{cause}")
    if cause:
        choice = preview.choices[0]
        assert (choice.holds, choice.needs_rate, len(choice.values) > 30) == (holds, bool(rate), True)
        reading = choice.reading.model_copy(update={"rate": rate})
    recording = load_recording(path, reading)
    np.testing.assert_allclose(recording.intervals.rr_ms, RR[1:40], atol=12)
    assert recording.source.optical == (holds == "ppg")


@pytest.mark.parametrize(
    ("name", "options"),
    [("two unnamed channels", {"channel": "2", "signal": "ecg"}), ("a row of units", {"channel": "PPG"})],
)
def test_a_signal_is_named_by_its_number_or_a_word_of_its_heading(tmp_path, name, options):
    (path := tmp_path / "a.txt").write_text(SIGNALS[name][0](), encoding="utf-8")
    np.testing.assert_allclose(load_recording(path, Reading(**options)).intervals.rr_ms, RR[1:40], atol=12)


def test_what_was_read_is_told(tmp_path):
    (path := tmp_path / "a.csv").write_text(rows(RATES, RR, header="HR,RR"), encoding="utf-8")
    found = preview_file(path).read
    assert (found.label.values["channel"], found.intervals, found.rr_ms[:5]) == ("RR", 400, tuple(RR[:5]))
    assert (found.duration_s, found.pulse_bpm) == pytest.approx((ENDS[-1], 60000 / np.median(RR)))


SCATTERED = np.random.default_rng(0).normal(850, 60, 60).round(1)
DAYS = [f"{str(day)[:10]} 07:30:00 +0000" for day in stamps(np.arange(60) * 86400)]
NO_RECORDING = {
    "a row a day": rows(DAYS, 60000 // SCATTERED, SCATTERED, SCATTERED // 20, header="timestamp,HR,AVNN,SDNN"),
    "a row a day, named as beats": rows(DAYS, SCATTERED, header="date,RR"),
    "a row a person": rows([f"P{n}" for n in range(60)], SCATTERED, header="subject,RR"),
    "means alone": rows(SCATTERED, header="MeanNN"),
    "settings": rows(["gain", "rate", "cutoff", "window", "timeout"], [1000, 500, 250, 1024, 800], separator=";"),
}


@pytest.mark.parametrize("name", NO_RECORDING)
def test_results_and_settings_are_refused_as_such(refusal, name):
    assert refusal(NO_RECORDING[name]).key == "formats.summary"


DOUBTS = {
    "two columns": (lambda: rows(RR, OTHER, header="left,right"), [RR, OTHER]),
    "two of one name": (lambda: rows(RR, OTHER, header="RR,RR"), [RR, OTHER]),
    "two blocks": (lambda: two_blocks(OTHER, "\nRR-Intervalle 2"), [RR, OTHER]),
    "no names": (lambda: rows(RR, OTHER), [RR, OTHER, np.ravel([RR, OTHER], "F"), np.append(RR, OTHER)]),
    "a strange name": (lambda: rows(range(60), SCATTERED, header="n,price"), [SCATTERED]),
    "sheets": (lambda: samples.xlsx(a=RR[:, None], b=[["x1", "y2"], *zip(OTHER, RR, strict=True)]), [RR, OTHER, RR]),
    "packed": (lambda: samples.zipped({"a.txt": rows(RR), "b/b.txt": rows(OTHER)}), [RR, OTHER]),
    "variables": (lambda: samples.mat(one=RR, two=OTHER), [RR, OTHER]),
}


@pytest.mark.slow
@pytest.mark.parametrize("name", DOUBTS)
def test_each_choice_pictures_what_it_then_reads(read, name):
    content, expected = DOUBTS[name][0](), DOUBTS[name][1]
    with pytest.raises(UserError) as raised:
        read(content)
    assert len(raised.value.choices) >= len(expected)
    for choice, values in zip(raised.value.choices, expected, strict=False):
        np.testing.assert_allclose(read(content, **choice.reading.model_dump()).intervals.rr_ms, values)
        assert np.corrcoef(choice.values, values[:300])[0, 1] > 0.999


def test_eeg_electrodes_are_no_leads_and_hide_no_channel(read, refusal):
    content = samples.edf(("Oz", "I1", "I2", "EXG1"))
    assert refusal(content).values["channels"] == ["Oz", "I1", "I2", "EXG1"]
    assert read(content, channel="EXG1").source.channel == "EXG1"
    assert [lead.name for lead in read(samples.edf(("I1", "P3-P4", "ECG"))).leads] == ["ECG"]
    assert refusal(samples.edf([f"E{number}" for number in range(40)])).values["channels"][-1] == "E39"


def test_other_channels_are_offered_when_the_named_one_has_no_heartbeat(tmp_path):
    wave = counts_with_hum(0)
    noise = np.random.default_rng(0).normal(0, 1, len(wave)).round(3)
    (path := tmp_path / "a.csv").write_text(rows(np.arange(len(wave)) / 250, noise, wave, header="time,ECG,aux"))
    preview = preview_file(path)
    assert (preview.problem.key, preview.choices[0].reading.channel) == ("detection.no_heartbeat", "aux")
    assert [choice.channel for choice in choices_of(path)] == ["aux", "ECG"]
