from datetime import datetime

import numpy as np
import pytest

from screening.formats import companion_files
from tests.screening.formats import samples
from tests.screening.formats.samples import ENDS, RR, rows

START = datetime(2024, 3, 1, 9, 30)


@pytest.mark.parametrize("encoding", ["cp1251", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize(
    ("write", "name"), [(samples.hrm, "Polar HRM"), (samples.sdf, "Suunto SDF"), (samples.rrg, "RRG")]
)
def test_a_device_list_is_known_by_content(read, write, name, encoding):
    recording = read(write(), encoding=encoding)
    assert (recording.source.format, recording.source.started_at) == (name, START)
    assert recording.intervals.rr_ms.tolist() == RR.tolist()


def test_polar_values_are_intervals_only_at_238(refusal):
    assert refusal(samples.hrm([70] * 50, interval=5)).key == "formats.heart_rate"


def test_a_polar_file_shorter_than_it_states_is_named_as_such(read, refusal):
    assert [warning.key for warning in read(samples.hrm(RR[:200])).warnings] == ["formats.shorter"]
    assert read(samples.hrm()).warnings == ()
    assert refusal(samples.hrm()[:100]).key == "formats.truncated"


def test_suuntos_no_signal_value_is_rejected(read):
    assert read(samples.sdf([800, 10004, 810])).intervals.rejected.tolist() == [False, True, False]


def test_rrg_drops_zeros_and_disowns_its_partial_ends(read):
    intervals = read(samples.rrg([310, 800, 0, 810, 1140])).intervals
    assert intervals.rr_ms.tolist() == [310, 800, 810, 1140]
    assert intervals.rejected.tolist() == [True, False, False, True]


def test_a_cut_rrg_and_the_resampled_twin_are_refused(refusal):
    assert refusal(samples.rrg(RR[:100], count=400)).key == "formats.fewer_than_stated"
    assert refusal(samples.rrg(second_line=""), name="лёжа.rrn").values["twin"] == "лёжа.rrg"


def test_empatica_rows_are_neighbours_only_if_the_step_equals_the_interval(read):
    kept = np.r_[0, 5, 6, 8, 20, 21]
    recording = read(samples.empatica(kept))
    assert recording.source.optical
    assert recording.intervals.after_gap.tolist() == [False, True, False, True, True, False]
    np.testing.assert_allclose(recording.intervals.end_s, ENDS[kept] + 100)


def test_fit_drops_padding_and_keeps_a_pause_as_a_gap(read):
    intervals = read(samples.fit((0, 0), RR[:100], (88, 4), (148, 0), RR[100:])).intervals
    assert intervals.rr_ms.tolist() == RR.tolist()
    assert np.flatnonzero(intervals.after_gap).tolist() == [100]
    assert intervals.end_s[-1] == pytest.approx(ENDS[-1] + 60)


@pytest.mark.parametrize("zero_s", [1_000_000_000, 5000])
@pytest.mark.parametrize("pause", [[(88, 4)], [(88, 1), (148, 4)], [(88, 4), (120, 3)]])
def test_a_fit_pause_lasts_from_its_first_stop_even_on_a_clock_that_was_never_set(read, pause, zero_s):
    recording = read(samples.fit((0, 0), RR[:100], *pause, (148, 0), RR[100:], zero_s=zero_s))
    assert recording.intervals.end_s[-1] == pytest.approx(ENDS[-1] + 60)
    assert recording.source.started_at == (None if zero_s == 5000 else datetime.fromtimestamp(1_631_065_600))


def test_a_fit_file_without_intervals_or_with_a_wrong_checksum_is_refused(refusal):
    assert refusal(samples.fit((0, 0))).key == "formats.fit_without_hrv"
    content = bytearray(samples.fit(RR))
    content[37] ^= 1
    assert refusal(bytes(content)).key == "formats.damaged"


def test_a_straps_own_intervals_are_read_from_xdf(read):
    recording = read(samples.xdf(("H10", "RR", 0, 500 + np.ceil(ENDS), RR), ("Keys", "Markers", 0, [600], ["pre"])))
    assert recording.intervals.rr_ms.tolist() == RR.tolist()
    assert not recording.intervals.after_gap.any()
    assert [mark.time_s for mark in recording.marks] == [99]


def test_wfdb_annotations_give_intervals_with_ectopic_pairs_rejected(read, tmp_path):
    header = samples.wfdb_record(tmp_path / "Данные", symbols="NNNVNN~N")
    intervals = read(header.with_suffix(".atr")).intervals
    assert intervals.rr_ms.tolist() == [800] * 5 + [1600]
    assert intervals.rejected.tolist() == [False, False, True, True, False, False]
    assert intervals.end_s[0] == pytest.approx(1.6)


def test_no_normal_interval_spans_a_wfdb_flutter_wave(read, tmp_path):
    header = samples.wfdb_record(tmp_path / "Данные", symbols="NN!NN")
    assert read(header.with_suffix(".atr")).intervals.rejected.tolist() == [False, True, True, False]


def test_a_wfdb_record_is_all_its_files(read, refusal, tmp_path):
    header = samples.wfdb_record(tmp_path / "Данные")
    signal_file = header.with_suffix(".dat")
    assert companion_files(header) == [signal_file, header.with_suffix(".atr")]
    checksum = read(header).source.sha256
    assert read(signal_file).source.sha256 == checksum
    signal_file.write_bytes(signal_file.read_bytes()[::-1])
    assert read(header).source.sha256 != checksum
    signal_file.write_bytes(signal_file.read_bytes()[:999])
    assert refusal(header).key == "formats.truncated"
    signal_file.unlink()
    assert refusal(header).values["part"] == "r1.dat"


def test_a_text_file_beside_a_header_is_no_part_of_the_record(read, tmp_path):
    path = samples.wfdb_record(tmp_path).with_suffix(".txt")
    path.write_text(rows(RR), encoding="ascii")
    assert (read(path).source.format, companion_files(path)) == ("RR text", [])
