"""Damaged copies of every format give a sound recording or a clear error. FUZZ_ROUNDS lengthens the run."""

import os
import random
from contextlib import suppress

import numpy as np
import pytest

from norms.messages import UserError
from reports.wording import LANGUAGES, render
from screening.formats import read_recording
from screening.formats.marks import stage_ranges
from screening.formats.rows import read_rows
from screening.recording import Reading
from tests.screening.formats import samples
from tests.screening.formats.samples import ENDS, RR, ecg, rows, stamps

ROUNDS = int(os.environ.get("FUZZ_ROUNDS", "25"))
FEW, TIMES, ECG = RR[:40], np.arange(200) / 100, ecg(100, 2)
SEEDS = {
    "list": lambda: rows(["supine", *FEW, "post", *FEW]),
    "short list": lambda: rows(RR[:3]),
    "one line": lambda: " ".join(map(str, FEW / 1000)),
    "table": lambda: rows(range(40), ENDS[:40], FEW, FEW * 0, separator=";", header="Опыт\n№;Время;КИ;flag\n;с;мс;"),
    "clock": lambda: rows(stamps(ENDS[:40]), FEW, header="Phone timestamp,RR"),
    "beat times": lambda: rows(ENDS[:40], "NNNNVNNNXN" * 4, separator="  "),
    "stages": lambda: rows(FEW, FEW + 9, separator="\t", header="pre\tpost"),
    "signal": lambda: rows(TIMES, ECG, ECG, header="time,ECG,resp"),
    "hrm": lambda: samples.hrm(FEW),
    "sdf": lambda: samples.sdf(FEW),
    "rrg": lambda: samples.rrg(FEW),
    "empatica": lambda: samples.empatica(slice(40)),
    "opensignals": lambda: samples.opensignals(slice(60)),
    "labchart": lambda: samples.labchart()[:1000] + "\n" + samples.labchart()[:1000],
    "edf": lambda: samples.edf(marks=[(1, 3, "pre")]).replace(b"EDF+C", b"EDF+D"),
    "bdf": lambda: samples.edf(bdf=True),
    "fit": lambda: samples.fit((0, 0), FEW),
    "xdf": lambda: samples.xdf(("a", "ECG", 100, TIMES[:30], ECG[:30]), ("b", "Markers", 0, [1], ["pre"])),
    "xdf intervals": lambda: samples.xdf(("a", "RR", 0, ENDS[:40], FEW)),
    "acq": lambda: samples.acq(ECG=ECG, RESP=ECG),
    "xls": lambda: samples.xls(a=[["RR"], *([value] for value in FEW)]),
    "ods": lambda: samples.ods(a=[[value] for value in FEW]),
    "gz": lambda: samples.gzipped(rows(FEW)),
    "zip": lambda: samples.zipped({"pre.txt": rows(FEW), "post.txt": rows(FEW + 9)}, 0),
    "mat": lambda: samples.mat(rr=FEW, fs=250),
    "sml": lambda: samples.sml(FEW),
    "two tables": lambda: "SDNN;RMSSD\n50;40\n\n" + rows(FEW, header="RR") + rows(FEW + 9, header="\nRR 2, ms"),
    "packets": lambda: rows(range(40), [f"[{one} {one + 9}]" if one % 2 else "[]" for one in FEW], header="time,rr"),
    "labelled": lambda: rows([f"N{value}" for value in FEW]),
    "pairs": lambda: rows(range(40), FEW, range(40, 80), FEW + 9, header="n,RR,n,RR"),
    "segments": lambda: rows(*RR[:60].reshape(3, -1), header="1,2,3"),
    "results": lambda: rows(stamps(np.arange(40) * 86400), FEW, FEW // 20, header="date,AVNN,SDNN"),
    "xlsx": lambda: samples.xlsx(a=[[value] for value in FEW]),
}
PIECES = [
    *';,.\t\n\r "#-:=0',
    "nan",
    "1e308",
    "1e-308",
    "9" * 18,
    "9" * 400,
    "\0",
    "²",
    "٣",
    "supine",
    "12:00",
    "\n\n0",
]
READINGS = [{}, {}, {}, {"rate": 100}, {"unit": "s"}, {"channel": "2"}, {"resp": "1"}, {"signal": "ppg", "rate": 0.5}]


def damaged(content, chance):
    content = bytearray(content)
    for _ in range(chance.choice([1, 1, 2, 4, 12])):
        at = chance.randrange(min(len(content), chance.choice([100, 2500, len(content)])) or 1)
        piece = chance.choice(PIECES).encode()
        match chance.randrange(8):
            case 0:
                del content[at + 1 :]
            case 1:
                del content[at : at + chance.randrange(40)]
            case 2 | 3:
                content[at:at] = piece
            case 4 | 5:
                content[at : at + len(piece[:8])] = piece[:8]
            case 6:
                content[at : at + 1] = chance.randbytes(1)
            case 7:
                content[at:at] = content[max(0, at - 60) : at] * 3
    return bytes(content)


def check(path, chance):
    try:
        recording = read_recording(path, Reading(**chance.choice(READINGS)), stage=chance.choice([None, "pre"]))
    except UserError as error:
        assert all(len(render(error.message, lang).split("\n")) == 1 for lang in LANGUAGES)
        assert all(np.isfinite(choice.values).all() for choice in getattr(error, "choices", ()))
        return
    if (intervals := recording.intervals) is not None:
        assert len(intervals) and np.all(intervals.rr_ms > 0)
        assert np.isfinite(intervals.end_s).all() and np.all(np.diff(intervals.end_s) >= 0)
    else:
        assert recording.leads
    for signal in filter(None, (*recording.leads, recording.respiration)):
        assert np.isfinite([signal.rate_hz, signal.end_s]).all() and not np.isinf(signal.samples).any()
    with suppress(UserError):
        assert np.isfinite(list(stage_ranges(recording).values())).all()


@pytest.mark.slow
@pytest.mark.parametrize("name", SEEDS)
def test_a_damaged_file_gives_a_sound_recording_or_a_clear_error(tmp_path, name):
    seed = SEEDS[name]()
    for round_number in range(ROUNDS):
        chance = random.Random(f"{name} {round_number}")
        (path := tmp_path / str(round_number)).write_bytes(
            damaged(seed.encode() if isinstance(seed, str) else seed, chance)
        )
        check(path, chance)
        with suppress(UserError):
            assert all(isinstance(cell, str) for row in read_rows(path) for cell in row)


@pytest.mark.parametrize("suffix", [".hea", ".atr"])
def test_a_damaged_wfdb_record_gives_a_sound_recording_or_a_clear_error(tmp_path, suffix):
    path = samples.wfdb_record(tmp_path).with_suffix(suffix)
    seed = path.read_bytes()
    for round_number in range(ROUNDS):
        chance = random.Random(f"{suffix} {round_number}")
        path.write_bytes(damaged(seed, chance))
        check(path, chance)


@pytest.mark.parametrize("name", ["r1.vhdr", "r1.vmrk"])
def test_a_damaged_brainvision_recording_gives_a_sound_recording_or_a_clear_error(tmp_path, name):
    files = samples.brainvision(markers=["Comment,pre,500,1,0", "New Segment,,900,1,0"])
    for round_number in range(ROUNDS):
        chance = random.Random(f"{name} {round_number}")
        for part, content in files.items():
            (tmp_path / part).write_bytes(damaged(content, chance) if part == name else content)
        check(tmp_path / "r1.vhdr", chance)
