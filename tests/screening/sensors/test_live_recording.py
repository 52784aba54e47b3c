import random

import numpy as np
import pytest

from norms.messages import UserError
from screening.formats import read_recording

# Today's format, which every later version must read.
HEADER = (
    '{"fscreen_journal":1,"part":"pre","started_at":"2026-03-02T09:15:00","seconds":600.0,'
    '"device":{"name":"Ремень","simulated":false,"optical":false,"channels":[%s]}}\n'
)
BEATS = (
    HEADER % '{"name":"Belt","kind":"resp","rate_hz":2.0,"unit":null}'
    + '{"rr_ms":[800.0,810.0],"end_s":[0.8,1.61]}\n'
    + '{"channel":0,"samples":[0.1,null,0.3]}\n'
    + '{"rr_ms":[820.0],"end_s":[2.43]}\n'
    + '{"resumed_s":20.0}\n'
    + '{"channel":0,"start_s":20.0,"samples":[0.5]}\n'
    + '{"rr_ms":[900.0,910.0],"end_s":[20.9,21.81],"rejected":[1]}\n'
).encode()


@pytest.fixture
def read(tmp_path):
    def read(content):
        (tmp_path / "запись.txt").write_bytes(content)
        return read_recording(tmp_path / "запись.txt")

    return read


def test_version_1_is_read_with_its_gaps_and_respiration(read):
    recording = read(BEATS)
    assert recording.intervals.rr_ms.tolist() == [800, 810, 820, 900, 910]
    assert recording.intervals.after_gap.tolist() == [False, False, False, True, False]
    assert recording.intervals.rejected.tolist() == [False, False, False, False, True]
    assert np.flatnonzero(np.isfinite(recording.respiration.samples)).tolist() == [0, 2, 40]
    assert (recording.source.started_at.hour, recording.source.simulated, recording.warnings) == (9, False, ())


@pytest.mark.slow
def test_a_file_cut_at_any_byte_keeps_every_whole_line(read):
    first_beats = BEATS.index(b"1.61]}\n") + 7
    for length in range(1, len(BEATS)):
        if length < first_beats:
            with pytest.raises(UserError):
                read(BEATS[:length])
        else:
            recording = read(BEATS[:length] + b"\0" * (length % 3))
            assert len(recording.intervals) == (3 if b"2.43]}\n" in BEATS[:length] else 2)
            assert recording.warnings == ()


@pytest.mark.parametrize("damage", [b"\0\0\0", b'{"rr_ms":[NaN],"end_s":[2.43]}', b'{"rr_ms":[820.0],"end_s":[0.5]}'])
def test_a_damaged_line_is_reported_and_costs_its_own_beats_only(read, damage):
    recording = read(BEATS.replace(b'{"rr_ms":[820.0],"end_s":[2.43]}', damage))
    assert recording.intervals.rr_ms.tolist() == [800, 810, 900, 910]
    assert [(warning.key, warning.values["line"]) for warning in recording.warnings] == [("record.damaged_lines", 4)]


def test_a_newer_format_is_refused(read):
    with pytest.raises(UserError, match="too_new"):
        read(BEATS.replace(b'journal":1', b'journal":2'))


def test_a_wild_time_is_refused_before_memory_is_spent_on_it(read):
    signal = HEADER % '{"name":"II","kind":"ecg","rate_hz":1000.0}' + '{"channel":0,"samples":[1]}\n'
    with pytest.raises(UserError, match="too_many"):
        read((signal + '{"channel":0,"start_s":2000000,"samples":[1]}\n').encode())


@pytest.mark.slow
def test_any_damage_gives_finite_intervals_or_a_clear_error(read):
    seeded, outcomes = random.Random(2), set()
    for _ in range(400):
        content = bytearray(BEATS)
        for _ in range(seeded.randint(1, 4)):
            place = seeded.randrange(19, len(content))
            content[place : place + seeded.randint(0, 2)] = seeded.choice(
                [b"", b"-", b"e99", b"9", b"\n", b"]", b"\xff"]
            )
        try:
            intervals = read(bytes(content)).intervals
        except UserError:
            outcomes.add("refused")
        else:
            outcomes.add("read")
            assert np.isfinite([intervals.rr_ms, intervals.end_s]).all()
    assert outcomes == {"read", "refused"}
