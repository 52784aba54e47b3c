"""Old and open workbooks, packed files, MATLAB, Suunto SML, BrainVision, and formats that are only named."""

from datetime import date, datetime

import numpy as np
import pytest

from norms.sets import Origin
from norms.typed_table import parse_table
from screening.formats import companion_files, limits
from screening.formats.input_file import InputFile
from screening.formats.rows import read_rows
from screening.roster import read_roster
from tests.screening.formats import samples
from tests.screening.formats.samples import ENDS, RR, breath, ecg, gzipped, mat, rows, series, zipped

COLUMN = [["RR, мс"], *([value] for value in RR.tolist())]
THE_SERIES = {
    "xls": lambda: samples.xls(Заметки=[["текст"]], Данные=COLUMN),
    "ods": lambda: samples.ods(Заметки=[["текст"]], Данные=COLUMN),
    "gz": lambda: gzipped(rows(RR)),
    "zip": lambda: zipped({"rr.txt": rows(RR)}),
    "zip with other files": lambda: zipped({"__MACOSX/._a": "x", "readme.txt": "notes", "d/rr.txt": rows(RR)}),
    "zipped workbook": lambda: zipped({"a.xlsx": samples.xlsx(a=COLUMN)}),
    "gzipped FIT": lambda: gzipped(samples.fit(RR)),
    "mat": lambda: mat(RR=RR),
    "mat with a structure": lambda: mat(data={"ibi": RR / 1000, "time": ENDS, "hr": 60000 / RR, "name": "x"}),
    "mat with a matrix": lambda: mat(x=np.column_stack([ENDS, RR])),
    "sml": samples.sml,
    "Moveslink's old log": lambda: f'<?xml version="1.0"?>\n<header></header>\n<IBI>{" ".join(map(str, RR))}</IBI>',
}


@pytest.mark.parametrize("name", THE_SERIES)
def test_the_series_is_found_whatever_holds_it(read, name):
    intervals = read(THE_SERIES[name]()).intervals
    assert (intervals.rr_ms.tolist(), intervals.after_gap.any()) == (RR.tolist(), False)


@pytest.mark.parametrize("name", ["xls", "ods", "gz", "zip", "mat", "sml"])
def test_a_cut_file_is_refused(refusal, name):
    content = THE_SERIES[name]()
    causes = ("formats.damaged", "formats.truncated", "formats.old_workbook")
    assert refusal(content[: len(content) * 3 // 4]).key in causes


@pytest.mark.slow
@pytest.mark.parametrize("write", [samples.xls, samples.ods, samples.xlsx])
def test_emptied_cells_of_a_lone_column_are_a_gap(read, write):
    intervals = read(write(a=[*COLUMN[:101], [None], [None], *COLUMN[103:]])).intervals
    assert (len(intervals), np.flatnonzero(intervals.after_gap).tolist()) == (398, [100])
    spaced = [row for value in COLUMN for row in (value, [None])]
    assert not read(write(a=spaced)).intervals.after_gap.any()


def test_a_roster_may_be_an_old_or_an_open_workbook(tmp_path):
    (path := tmp_path / "a").write_bytes(samples.ods(a=[[None], ["ФИО", "Дата"], ["Ёлкина", date(1990, 5, 1)]]))
    assert read_rows(path) == [["", ""], ["ФИО", "Дата"], ["Ёлкина", "1990-05-01"]]
    path.write_bytes(samples.xls(a=[["ФИО", "Номер"], ["Ёлкина", 17]]))
    assert read_rows(path) == [["ФИО", "Номер"], ["Ёлкина", "17"]]


@pytest.mark.parametrize("ending", ["xls", "ods"])
def test_a_batch_takes_its_roster_from_such_a_workbook(tmp_path, ending):
    (tmp_path / "17_лёжа.txt").write_text(rows(RR), encoding="utf-8")
    (tmp_path / f"список.{ending}").write_bytes(getattr(samples, ending)(a=[["Номер", "ФИО"], [17, "Ёлкина Анна"]]))
    (visit,) = read_roster(tmp_path).visits
    assert (visit.person.name, visit.inputs["supine"].file.name) == ("Ёлкина Анна", "17_лёжа.txt")


@pytest.mark.parametrize("write", [samples.xls, samples.ods, lambda a: rows(*zip(*a, strict=True)).encode()])
def test_a_norm_table_may_be_any_workbook_and_have_exponents(tmp_path, write):
    cells = [
        ["window", "factor", "1E-01", 2.3, 15.9, 30.9, 69.1, 84.1, 97.7, 99.9],
        [256, "mean NN", "5.00E+02", 600, 680, 740, 860, 920, 1070, 1260],
        [256, "SDNN", "1.5E+01", 22, 31, 38, 54, 65, 94, 140],
        [256, "b1", "2.0E-01", 0.4, 0.6, 0.7, 0.84, 0.89, 0.95, 0.98],
    ]
    (path := tmp_path / "a").write_bytes(write(a=cells))
    scales = parse_table(read_rows(path), file="a", name="t", origin=Origin.model_construct()).windows[256]
    assert [(scale.edges[0], scale.cut) for scale in scales.values()] == [(15, 38), (0.2, 0.7), (500, 740)]


def test_the_stage_or_the_user_picks_among_packed_files(read, refusal):
    other = series(seed=9)
    content = zipped({"лёжа.txt": rows(RR), "после.txt": rows(other)})
    assert read(content, stage="post").intervals.rr_ms.tolist() == other.tolist()
    assert read(content, channel="лёжа.txt").source.channel == "лёжа.txt"
    assert refusal(content).values["sheets"] == ["лёжа.txt", "после.txt"]
    dos = zipped({"aaaa.txt": rows(RR), "bbbbb.txt": rows(other)}).replace(b"bbbbb", "после".encode("cp866"))
    assert read(dos, stage="post").source.channel == "после.txt"


@pytest.mark.parametrize("name", ["gz", "zip", "mat"])
def test_the_limits_hold_for_what_is_unpacked(refusal, monkeypatch, name):
    content = THE_SERIES[name]()
    monkeypatch.setattr(limits, "TEXT_BYTES" if name == "mat" else "FILE_BYTES", 1500)
    assert len(content) < 1500 and refusal(content).key == "formats.too_large"


@pytest.mark.parametrize("name", ["gz", "zip"])
def test_packed_text_has_the_limit_of_text(refusal, monkeypatch, name):
    monkeypatch.setitem(InputFile.lines.__kwdefaults__, "limit", 1500)
    assert refusal(THE_SERIES[name]()).key == "formats.too_large"


def test_a_packed_file_too_large_for_memory_is_streamed(read, monkeypatch):
    monkeypatch.setattr(limits, "WORKBOOK_BYTES", 10)
    assert (
        read(zipped({"a.edf": samples.edf()})).leads[0].samples.tolist()
        == read(samples.edf()).leads[0].samples.tolist()
    )


def test_a_locked_or_nested_archive_must_be_unpacked(refusal):
    locked = bytearray(zipped({"a.txt": rows(RR)}))
    locked[locked.index(b"PK\x01\x02") + 8] |= 1
    assert refusal(bytes(locked)).key == "formats.password"
    assert refusal(gzipped(zipped({"a.txt": rows(RR)}))).key == "formats.packed"


def test_a_matlab_signal_has_the_rate_and_the_labels_of_its_file(read, refusal):
    assert read(mat(ecg=ecg(250), Fs=250)).leads[0].rate_hz == 250
    assert refusal(mat(val=ecg(250))).key == "formats.needs_rate"
    recording = read(mat(data=np.column_stack([breath(250), ecg(250)]), labels=["RSP", "ECG"], isi=4, isi_units="ms"))
    assert (recording.source.channel, recording.source.rate_hz, recording.source.respiration) == ("ECG", 250, "RSP")


def test_a_suunto_log_has_its_start_and_may_lack_intervals(read, refusal):
    assert read(samples.sml()).source.started_at == datetime(2024, 3, 1, 9, 30)
    assert refusal(samples.sml([])).key == "formats.no_intervals"


def written(folder, files):
    for name, content in files.items():
        (folder / name).write_bytes(content)
    return [folder / name for name in files]


@pytest.mark.slow
@pytest.mark.parametrize("options", [{}, {"coding": "IEEE_FLOAT_32", "orientation": "VECTORIZED"}, {"stem": "Иванов"}])
def test_any_file_of_a_brainvision_recording_gives_the_whole(read, tmp_path, options):
    files = samples.brainvision(markers=["Comment,лёжа,501,250,0", "New Segment,,2501,1,0"], **options)
    paths, expected = written(tmp_path, files), (ecg(250) * 2000).round() / 2
    expected[2500:2525] = np.nan
    for recording in (*map(read, paths), read(zipped(files))):
        np.testing.assert_array_equal(recording.leads[0].samples, expected)
        source = recording.source
        assert (source.channel, source.rate_hz, source.respiration) == ("ЭКГ, грудь", 250, "Resp")
        assert source.started_at == datetime(2024, 3, 1, 9, 30)
        assert [(mark.time_s, mark.text, mark.duration_s) for mark in recording.marks] == [(2, "лёжа", 1)]
    assert companion_files(paths[0]) == paths[1:]
    assert len({read(path).source.sha256 for path in paths}) == 1


def test_a_missing_or_cut_brainvision_file_is_named(refusal, tmp_path):
    header, data, markers = written(tmp_path, samples.brainvision(markers=["Comment,end,4900,1,0"]))
    data.write_bytes(data.read_bytes()[:6000])
    assert refusal(header).key == "formats.truncated"
    data.rename(tmp_path / "other.eeg")
    assert refusal(header).values["part"] == "r1.eeg"
    header.unlink()
    assert refusal(markers).values["part"] == "r1.vhdr"
    assert refusal(tmp_path / "other.eeg").values["part"] == "other.vhdr"


@pytest.mark.parametrize(
    ("content", "name", "kind"),
    [
        (b"MATLAB 7.3 MAT-file" + bytes(600), "a.mat", "MATLAB 7.3"),
        (b"\x89HDF\r\n\x1a\n" + bytes(99), "a", "HDF5"),
        (bytes(128) + b"DICM" + bytes(99), "a", "DICOM"),
        (bytes(range(256)), "a.adicht", "LabChart"),
        ('<?xml version="1.0"?>\n<TrainingCenterDatabase>\n' + rows(RR), "a", "Garmin TCX"),
        ("<table>\n" + rows([f"<tr><td> {value} </td></tr>" for value in RR]), "a.xls", "HTML"),
        ("%PDF-1.4\n" + rows(RR), "a", "PDF"),
    ],
    ids=lambda value: value if len(value) < 12 else "",
)
def test_a_known_format_that_is_not_read_is_named(refusal, content, name, kind):
    assert refusal(content, name=name).values["kind"] == kind
