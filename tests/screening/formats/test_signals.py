import numpy as np
import pytest

from screening.simulation.signals import simulate_ppg
from tests.screening.formats import samples
from tests.screening.formats.samples import RR, breath, commas, ecg, rows, stamps

ECG, BREATH, TIMES = ecg(250), breath(250), np.arange(5000) / 250
SIGNAL_FILES = {
    "time in seconds": lambda: rows(TIMES, BREATH, ECG, header="Time [s], RESP, II"),
    "an unnamed signal": lambda: rows(TIMES, ECG, BREATH, header="t,voltage,resp"),
    "time in ms": lambda: rows(np.arange(5000) * 4, ECG, BREATH, header="time,EKG (mV),breathing"),
    "Russian": lambda: rows(*map(commas, (TIMES, ECG, BREATH)), separator=";", header="Время;ЭКГ;Дыхание\nс;мВ;"),
    "coarse clock": lambda: rows(stamps(TIMES.round(2)), ECG, BREATH, header="Timestamp,ECG,RSP"),
    "rate in the title": lambda: rows(ECG, BREATH, header="Sampling rate: 250 Hz\nECG,Resp"),
    "beside a held IBI": lambda: rows(TIMES, RR[TIMES.astype(int)], ECG, BREATH, header="Time,IBI,ECG,Resp"),
    "BioGraph": lambda: rows(
        TIMES,
        ECG,
        BREATH,
        header="Export Channel Data with rate of 250 samples per second.\n\nTime,EKG,Resp\n ,2048,32",
    ),
    "EDF": lambda: samples.edf(("X", "EKG - ERS100C", "Resp")),
    "EDF of an EEG machine": lambda: samples.edf(("EEG Fp1", "EEG EKG1-REF", "Resp")),
    "BDF": lambda: samples.edf(("MLII", "Resp"), bdf=True),
    "BIOPAC": lambda: samples.acq(EDA=BREATH * 0, ЭКГ=ECG, RESP=BREATH),
    "XDF": lambda: samples.xdf(
        ("ECG strap", "Accelerometer", 250, TIMES, BREATH),
        ("a", "ECG", 250, np.ceil(TIMES * 2 + 0.001) / 2, ECG),
        ("b", "Respiration", 250, TIMES, BREATH),
    ),
}


@pytest.mark.slow
@pytest.mark.parametrize("name", SIGNAL_FILES)
def test_the_ecg_and_the_respiration_are_found_with_their_rates(read, name):
    recording = read(SIGNAL_FILES[name]())
    (lead,) = recording.leads
    assert (lead.kind, lead.rate_hz, recording.source.channel) == ("ecg", 250, lead.name)
    np.testing.assert_allclose(lead.samples, ECG, atol=0.001)
    np.testing.assert_allclose(recording.respiration.samples, breath(recording.respiration.rate_hz), atol=0.001)
    assert recording.source.respiration == recording.respiration.name


def test_unnamed_times_in_ms_give_the_rate(read):
    assert read(rows(np.arange(5000) * 4, ECG)).leads[0].rate_hz == 250


@pytest.mark.parametrize("baseline", [0, 995])
def test_thousands_separators_in_a_signal_are_no_decimal_marks(read, baseline):
    counts = (baseline + 1500 * ECG + 8 * np.sin(TIMES * 9)).round()
    text = rows(TIMES, [f"{count:,.0f}" for count in counts], separator="\t", header="time\tECG")
    assert read(text).leads[0].samples.tolist() == counts.tolist()


def test_an_unnamed_pulse_wave_is_known_by_its_shape_unless_the_user_says_otherwise(read):
    text = rows(simulate_ppg(samples.ENDS[:40], rate_hz=100).samples)
    assert read(text, rate=100).source.optical
    assert read(text, rate=100, signal="ecg").leads[0].kind == "ecg"
    broad_complexes = np.exp(-(((TIMES % 0.8 - 0.4) / 0.06) ** 2))
    assert read(rows(broad_complexes), rate=250).leads[0].kind == "ecg"


def test_small_complexes_on_a_restless_line_are_not_intervals(refusal):
    random = np.random.default_rng(0)
    wander = np.cumsum(np.convolve(random.normal(0, 0.5, 3000), np.ones(3), "same"))
    assert refusal(rows((1000 + wander + 60 * ECG[:3000]).round())).key == "formats.needs_rate"


def test_appended_biopac_segments_are_parted_by_a_gap(read):
    markers = [(0, "Segment 1"), (1000, "supine"), (2500, "Segment 2")]
    (lead,) = read(samples.acq(markers=markers, ECG=ECG)).leads
    assert np.flatnonzero(np.isnan(lead.samples)).tolist() == list(range(2500, 2525))


def test_a_biopac_file_needs_no_readable_journal(read):
    np.testing.assert_allclose(read(samples.acq(journal=False, ECG=ECG)).leads[0].samples, ECG, atol=0.001)


def test_labchart_takes_microseconds_and_quoted_titles(read):
    header = 'Interval=\t500 µs\nChannelTitle=\t"Chest ECG"'
    (lead,) = read(rows(np.arange(5000) / 2000, ECG, separator="\t", header=header)).leads
    assert (lead.name, lead.rate_hz) == ("Chest ECG", 2000)


def test_empatica_sample_files_are_told_by_their_rate(read, refusal):
    (lead,) = read(rows(ECG, header="1551453301.000000\n64.000000")).leads
    assert (lead.kind, lead.rate_hz, lead.samples.tolist()) == ("ppg", 64, ECG.tolist())
    assert refusal(rows(RR / 1000, header="1551453301.000000\n4.000000")).key == "formats.no_data"
    assert refusal(rows(60000 / RR, header="1551453301.000000\n1.000000")).key == "formats.heart_rate"


def test_wfdb_signals_are_read_in_their_unit(read, tmp_path):
    recording = read(samples.wfdb_record(tmp_path / "Данные"))
    np.testing.assert_allclose(recording.leads[0].samples, ECG, atol=0.001)
    assert (recording.source.unit, recording.source.respiration) == ("mV", "RESP")


def test_a_bare_column_takes_its_rate_from_the_user_and_keeps_a_nan_in_place(read):
    (lead,) = read(rows([*ECG[:99], "nan", *ECG[100:]]), rate=250).leads
    assert (lead.rate_hz, len(lead.samples), np.flatnonzero(np.isnan(lead.samples)).tolist()) == (250, 5000, [99])


def test_a_column_that_counts_samples_gives_no_rate(read, refusal):
    for header in ("sample,ECG", "time,ECG", None):
        text = rows(range(5000), ECG, header=header)
        assert refusal(text).key == "formats.needs_rate"
        assert read(text, rate=250).leads[0].samples.tolist() == ECG.tolist()


def test_a_rate_that_contradicts_the_file_is_refused(refusal):
    assert refusal(samples.edf(), rate=500).key == "formats.rate_conflict"
    assert refusal(rows(ECG), rate=-1).key == "formats.bad_rate"


@pytest.mark.parametrize("rate", [130, 360, 1000])
def test_rounded_times_give_the_true_rate_and_lost_rows_become_nan(read, rate):
    kept = np.r_[: 5 * rate, 7 * rate : 20 * rate]
    (lead,) = read(rows((kept / rate).round(3), ecg(rate)[kept], header="t,ecg")).leads
    assert lead.rate_hz == rate
    assert np.flatnonzero(np.isnan(lead.samples)).tolist() == list(range(5 * rate, 7 * rate))


def test_a_lost_xdf_packet_becomes_nan(read):
    kept = np.r_[:2500, 2625:5000]
    (lead,) = read(samples.xdf(("a", "ECG", 250, np.ceil(TIMES[kept] * 2 + 0.001) / 2, ECG[kept]))).leads
    assert np.isnan(lead.samples[2500:2620]).all()
    assert len(lead.samples) == pytest.approx(5000, abs=5)


def test_all_leads_are_candidates_and_ppg_only_without_ecg_or_on_request(read):
    text = rows(TIMES, ECG, ECG, ECG, ECG, header="Time,PLETH,V,AVR,ABP")
    assert [lead.name for lead in read(text).leads] == ["V", "AVR"]
    for recording in (read(text, channel="pleth"), read(text, signal="ppg"), read(samples.edf(("PPG", "X")))):
        assert ([lead.kind for lead in recording.leads], recording.source.optical) == (["ppg"], True)


def test_channels_with_no_telling_name_are_left_to_the_user(read, refusal):
    content = samples.edf(("Ch A", "Ch B"))
    assert refusal(content).values["channels"] == ["Ch A", "Ch B"]
    assert refusal(content, channel="ch").key == "formats.same_names"
    assert refusal(content, channel="Z").key == "formats.no_such_channel"
    recording = read(content, channel="2", resp="ch a", signal="ppg")
    assert (recording.source.channel, recording.leads[0].kind, recording.respiration.name) == ("Ch B", "ppg", "Ch A")


def test_skin_conductance_alone_is_not_taken_for_an_ecg_or_for_intervals(refusal):
    assert refusal(rows(np.arange(5000) / 32, 2 + BREATH / 9, header="Time,SC-Pro/Flex - 1B")).key == "formats.no_data"


def test_edf_text_in_cp1251_is_read_from_a_cyrillic_path(read, tmp_path):
    content = samples.edf(("XYZ", "Other"), marks=[(2, 5, "QQQQ")])
    content = content.replace(b"XYZ", "ЭКГ".encode("cp1251"), 1).replace(b"QQQQ", "лёжа".encode("cp1251"))
    (tmp_path / "Данные").mkdir()
    recording = read(content, name="Данные/лёжа.edf")
    assert recording.source.channel == "ЭКГ"
    assert [(mark.time_s, mark.text, mark.duration_s) for mark in recording.marks] == [(2, "лёжа", 5)]


def test_a_pause_in_a_discontinuous_edf_becomes_nan(read):
    content = samples.edf().replace(b"EDF+C", b"EDF+D")
    for second in range(10, 20):
        content = content.replace(b"+%d\x14\x14" % second, b"+%d\x14\x14" % (second + 30))
    (lead,) = read(content).leads
    assert np.flatnonzero(np.isnan(lead.samples)).tolist() == list(range(2500, 10000))


@pytest.mark.parametrize("name", ["EDF", "BDF", "BIOPAC", "XDF"])
def test_a_truncated_file_is_named_as_such(refusal, name):
    content = SIGNAL_FILES[name]()
    assert refusal(content[: len(content) * 3 // 4]).key == "formats.truncated"


def test_opensignals_leads_from_sensor_to_column_and_marks_lost_samples(read):
    recording = read(samples.opensignals(np.r_[:700, 705:2000]))
    expected = (512 + 200 * ecg(100)).astype(int).astype(float)
    expected[700:705] = np.nan
    np.testing.assert_array_equal(recording.leads[0].samples, expected)
    assert (recording.source.channel, recording.source.respiration) == ("A3 (ECGBIT)", "A4 (PZT)")


def test_labchart_blocks_are_parted_by_a_gap_and_comments_are_marks(read, refusal):
    recording = read(samples.labchart() * 2)
    (lead,) = recording.leads
    np.testing.assert_array_equal(lead.samples, [*ecg(200, 10), *[np.nan] * 400, *ecg(200, 10)])
    assert (lead.rate_hz, lead.unit) == (200, "mV")
    assert [(mark.time_s, mark.text) for mark in recording.marks] == [(2, "supine"), (14, "supine")]
    assert refusal(samples.labchart() + samples.labchart(step="0.01")).key == "formats.blocks_differ"
    assert refusal(samples.labchart(title="Volume")).key == "formats.no_data"


def test_respiration_comes_from_another_file_also_for_intervals(read, refusal, tmp_path):
    path = tmp_path / "дыхание.txt"
    path.write_text(rows(breath(4)), encoding="ascii")
    assert refusal(rows(RR), resp_file=str(path), rate=250).values["option"] == "--resp-rate"
    recording = read(rows(RR), resp_file=str(path), resp_rate=4)
    assert (recording.respiration.rate_hz, recording.respiration.samples.tolist()) == (4, breath(4).tolist())
    path.write_text(rows(np.arange(80) / 4, breath(4), header="time,belt"), encoding="ascii")
    assert read(samples.edf(), resp_file=str(path)).respiration.rate_hz == 4
    path.write_bytes(samples.edf())
    assert read(rows(RR), resp_file=str(path)).source.respiration == "дыхание.txt: Resp"


def test_respiration_that_was_asked_for_is_never_dropped_in_silence(read, refusal):
    assert refusal(samples.hrm(), resp="belt").key == "formats.intervals_without_respiration"
    recording = read(rows(RR, RR * 0 + 5, header="RR,belt"), resp="belt")
    assert set(recording.respiration.samples) == {5}


def test_a_respiration_column_may_have_a_rate_of_its_own(read):
    slow = [*breath(25), *[""] * 4500]
    recording = read(rows(ECG, slow, header="ECG,Resp"), rate=250, resp_rate=25)
    assert (recording.respiration.rate_hz, recording.respiration.end_s) == (25, 20)
    sparse = [value if row % 10 == 0 else "" for row, value in enumerate(BREATH)]
    respiration = read(rows(TIMES, ECG, sparse, header="Time,ECG,Resp")).respiration
    assert (respiration.rate_hz, respiration.samples.tolist()) == (25, breath(25).tolist())


def test_an_edf_read_in_pieces_gives_the_same_samples(read, monkeypatch):
    whole = read(samples.edf()).leads[0].samples
    monkeypatch.setattr("screening.formats.readers.edf._PIECE_BYTES", 2000)
    assert read(samples.edf()).leads[0].samples.tolist() == whole.tolist()
