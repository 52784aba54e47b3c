import hashlib
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from scipy.interpolate import CubicSpline

from tests.screening.formats.samples import ENDS, RR, commas, ecg, rows, series, stamps

NUMBERS = np.arange(1, len(RR) + 1)
RATES = np.round(60000 / RR).astype(int)
SPELLINGS = {
    "ms": rows(RR),
    "seconds": rows(RR / 1000),
    "decimal commas": rows(commas(RR / 1000)),
    "ms with decimal commas": rows([f"{value},0" for value in RR]),
    "exponents": rows([f"{value:.18e}" for value in RR / 1000]),
    "one line": " ".join(map(str, RR)),
    "one line of commas": ",".join(map(str, RR)),
    "one line of decimal commas": " ".join(commas(RR / 1000)),
    "one line of semicolons": "RR;" + ";".join(commas(RR / 1000)),
    "one line under a header": "RR intervals\n" + ", ".join(map(str, RR)),
    "a list in brackets": str(RR.tolist()),
    "hash header": "# Sampling rate: 1000\n# ECG of 01.03.2024\n" + rows(RR),
    "trailing zero": rows([*RR, 0]),
    "blank rows": "\n\n" + rows(RR).replace("\n", "\n\n", 50),
    "old Mac line ends": rows(RR).replace("\n", "\r"),
    "trailing separators": rows(RR, [""] * len(RR), separator=";"),
    "trailing commas": rows(RR, [""] * len(RR)),
    "quoted": rows([f'"{value}"' for value in commas(RR / 1000)], header='"RR"'),
    "units in cells": rows([f"{value} ms" for value in RR]),
    "thousands by comma": rows([f"{value:,}" for value in RR]),
    "thousands by space": rows([f"{value:,}".replace(",", " ") for value in RR]),
    "thousands by no-break space": rows([f"{value:,}".replace(",", "\xa0") for value in RR]),
    "name with a comma": rows(commas(RR / 1000), header="RR, с"),
    "title with a comma": rows(commas(RR / 1000), header="Иванов, лёжа"),
    "title that says ECG": rows(RR, header="ECG recording of a candidate"),
    "title that says HR": rows(RR, header="HR monitor"),
    "title that says breathing": rows(RR, header="Paced breathing"),
    "time beside an unknown name": rows(ENDS, RR, header="time,value"),
    "title with numbers": rows(RR, header="Протокол 17\nВозраст: 25\n2024\nКИ"),
    "flag column": rows(RR, RR * 0, separator="\t", header="RR\tflag"),
    "unnamed flag column": rows(RR / 1000, RR * 0, separator=" "),
    "label column": rows(RR, ["N"] * len(RR), separator=" "),
    "numbered by comma": rows(NUMBERS, RR),
    "numbered by space": rows(NUMBERS, RR, separator=" "),
    "pandas index": rows(NUMBERS - 1, RR, header=",rr"),
    "pandas index, no names": rows(NUMBERS - 1, RR, header=",0"),
    "time is the end": rows(ENDS, RR / 1000, separator=" "),
    "time is the start": rows([0, *ENDS[:-1]], RR / 1000),
    "first row starts the clock": rows([0, *ENDS], [RR[0] / 1000, *RR / 1000], separator=" "),
    "time in ms by comma": rows(np.cumsum(RR), RR),
    "time in minutes": rows((ENDS / 60).round(5), RR, header="time,rr"),
    "time in whole seconds": rows(ENDS.astype(int), RR, header="time,rr"),
    "clock past midnight": rows(stamps(ENDS), RR, separator=";", header="Phone timestamp;RR-interval [ms]"),
    "date and time by space": rows([str(at).replace("T", " ") for at in stamps(ENDS)], RR, separator=" "),
    "beat times": rows([0, *ENDS]),
    "beat times in ms": rows([0, *np.cumsum(RR)], header="time"),
    "beat times with decimal commas": rows([f"{at:.3f}".replace(".", ",") for at in [0, *ENDS]]),
    "numbered beat times": rows(range(len(RR) + 1), [0, *ENDS], header="beat,time"),
    "spaces and decimal commas": rows(commas(ENDS), commas(RR / 1000), separator=" "),
    "space-aligned": rows(NUMBERS, RATES, RR, separator="   ", header="N HR (bpm) RR interval (ms)"),
    "beside others": rows(RATES, RR // 2, RR, RATES + 50, header="Heart Rate,QT,r-r,SBP"),
    "unnamed beside heart rate": rows(RATES, RR, separator=";"),
    "seconds and ms": rows(RR / 1000, RR, header="RR (s),RR (ms)"),
    "Excel's own first line": rows(NUMBERS, commas(RR / 1000), separator=";", header="sep=;\n№;NN"),
    "units row": rows(commas(ENDS), RATES, RR, separator=";", header="Опыт 1;;\n;;\nВремя;ЧСС;КИ\nс;уд/мин;мс"),
    "summary rows": rows(NUMBERS, RR, separator=";", header="№;Кардиоинтервал") + "Среднее;880\nSD;55\n",
    "ten to a line": rows(*RR.reshape(-1, 10).T, separator=" "),
    "count on top": rows([len(RR), *RR]),
    "title that starts with a number": rows(RR, header="17 Иванов"),
    "interval's number": rows(NUMBERS, RR, separator=";", header="№ интервала;Длительность, мс"),
    "summary under a list": rows(RR) + "\nMean: 880\n",
}


@pytest.mark.slow
@pytest.mark.parametrize("spelling", SPELLINGS)
def test_every_spelling_gives_the_same_intervals(read, spelling):
    recording = read(SPELLINGS[spelling])
    np.testing.assert_allclose(recording.intervals.rr_ms, RR, rtol=1e-9)
    np.testing.assert_allclose(recording.intervals.end_s, ENDS, atol=0.3 if "whole" in spelling else 0.001)
    assert not recording.intervals.after_gap.any()
    assert not recording.intervals.rejected.any()
    assert recording.warnings == ()


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1251", "cp866"])
def test_every_encoding_gives_the_same_column(read, encoding):
    text = rows(RR // 2, RR, separator=";", header="Обследование\r\nСистола;КАРДИОИНТЕРВАЛ, мс")
    recording = read(text, encoding=encoding)
    assert recording.source.channel == "КАРДИОИНТЕРВАЛ, мс"
    assert recording.intervals.rr_ms.tolist() == RR.tolist()


def test_seconds_and_ms_give_identical_values_and_the_unit_is_shown(read):
    seconds, milliseconds = read(rows(RR / 1000)), read(rows(RR))
    assert seconds.intervals.rr_ms.tolist() == milliseconds.intervals.rr_ms.tolist()
    assert (seconds.source.unit, milliseconds.source.unit) == ("s", "ms")


def test_the_source_has_the_checksum_and_says_when_the_data_is_simulated(read):
    text = "# Simulated by FScreen\n" + rows(RR)
    source = read(text).source
    assert (source.sha256, source.simulated) == (hashlib.sha256(text.encode()).hexdigest(), True)
    assert not read(rows(RR)).source.simulated


BEATS = np.arange(600)
REAL_BUT_ODD = {
    "constant": [800] * 300,
    "implausibly slow": [2500] * 300,
    "eight beats": RR[:8],
    "two beats": [800, 810],
    "deep breathing": (1000 + 200 * np.sin(2 * np.pi * 0.2 * BEATS)).round(),
    "two slow waves": (800 + 40 * np.sin(0.5 * BEATS) + 60 * np.sin(0.2 * BEATS)).round(3),
    "every tenth missed": [800] * 9 + [1600] + ([800] * 9 + [1600]) * 400,
    "ramp": 800 + BEATS,
    "coarse": np.round(series(3000) / 50) * 50,
    "pacemaker": 800 + 8 * (np.random.default_rng(3).random(600) < 0.1),
    "wild first value": [25000, *RR],
}


@pytest.mark.parametrize("name", REAL_BUT_ODD)
def test_an_odd_but_beat_to_beat_series_is_passed_on_untouched(read, name):
    assert read(rows(REAL_BUT_ODD[name])).intervals.rr_ms.tolist() == list(REAL_BUT_ODD[name])


@pytest.mark.slow
@pytest.mark.parametrize("beats_a_breath", [6, 8, 10, 13])
def test_smooth_paced_breathing_is_not_taken_for_interpolation(read, beats_a_breath):
    random = np.random.default_rng(0)
    for _ in range(10):
        pace = 1 + np.convolve(random.normal(0, 0.5, 700), np.ones(15) / 15, "same")
        values = (850 + 100 * np.sin(np.cumsum(2 * np.pi / beats_a_breath * pace)) + random.normal(0, 1, 700)).round()
        assert len(read(rows(values)).intervals) == 700


@pytest.mark.parametrize("values", [np.linspace(700, 1000, 100).round(), np.linspace(0.7, 1, 301).round(3)])
def test_intervals_that_only_lengthen_are_no_clock(read, values):
    np.testing.assert_allclose(read(rows(values)).intervals.rr_ms / values, 1 if values[0] > 1 else 1000)


@pytest.mark.parametrize("name", ["RR time", '"Пульс, мс"'])
def test_intervals_named_as_a_time_or_a_pulse_are_read(read, name):
    assert read(rows(NUMBERS, RR, header=f",{name}")).intervals.rr_ms.tolist() == RR.tolist()


def test_steady_beat_times_beside_row_numbers_are_read(read):
    steady = 800 + RR % 20
    text = rows(range(len(RR) + 1), np.cumsum([0, *steady]) / 1000, header=",r_peak_s")
    np.testing.assert_allclose(read(text).intervals.rr_ms, steady)


def test_a_spline_at_2_hz_carries_a_warning_and_beats_do_not(read):
    (warning,) = read(rows(CubicSpline(ENDS, RR)(np.arange(1, 340, 0.5)).round())).warnings
    assert warning.key == "formats.maybe_resampled"
    assert not read(rows(RR)).warnings
    assert not read(rows([800] * 400)).warnings


GRID = np.arange(1, 340, 0.25)
NOT_BEATS = {
    "heart rate": (rows(RATES), "heart_rate"),
    "heart rate with times": (rows(stamps(NUMBERS), RATES, separator=";", header="Time;HR [bpm]"), "heart_rate"),
    "pulse": (rows(NUMBERS, RATES, header="№,Пульс"), "heart_rate"),
    "from heart rate": (rows(np.round(60000 / RATES)), "from_heart_rate"),
    "held": (rows(RR[np.searchsorted(ENDS, GRID)]), "resampled"),
    "linear": (rows(np.interp(GRID, ENDS, RR).round()), "resampled"),
    "linear at 2 Hz": (rows(np.interp(GRID[::2], ENDS, RR).round()), "resampled"),
    "even times": (rows(GRID, np.interp(GRID, ENDS, RR).round(1)), "even_times"),
    "once a second": (rows(NUMBERS[:340], RR[np.searchsorted(ENDS, NUMBERS[:340])], header="time,RR"), "even_times"),
    "ECG": (rows(ecg(130)), "needs_rate"),
    "ECG in raw counts": (rows((512 + 300 * ecg(250)).round()), "needs_rate"),
    "a signal's times alone": (rows(np.arange(1500) / 125, header="time"), "no_data"),
    "row numbers": (rows(NUMBERS), "no_data"),
    "empty": ("", "empty"),
    "blank": (" \n\n", "empty"),
    "words": ("no\nnumbers\nhere\n", "no_numbers"),
    "header alone": ("time,RR\n", "no_numbers"),
    "zeros": (rows([0] * 50), "no_intervals"),
    "negative": (rows(-RR[:50]), "impossible"),
    "mixed units": (rows([*RR[:200], *RR[200:] / 1000]), "mixed_units"),
    "two series": (rows(RR, RR[::-1]), "which_or_all"),
    "two people": (rows(["Иванов"] * 200 + ["Петров"] * 200, RR, header="ФИО,RR"), "several_people"),
    "two kinds of comma": (rows(NUMBERS, commas(RR / 1000), header="n,rr"), "two_kinds_of_comma"),
    "JSON": (f'{{"rr": {RR.tolist()}}}', "foreign"),
    "never written": (rows(RR) + "\0" * 4096, "damaged"),
}


@pytest.mark.parametrize("name", NOT_BEATS)
def test_what_is_not_beat_to_beat_is_refused_as_what_it_is(refusal, name):
    text, cause = NOT_BEATS[name]
    assert refusal(text).key == f"formats.{cause}"


def test_the_unit_turns_a_refusal_for_the_shape_into_a_warning(read):
    assert [warning.key for warning in read(NOT_BEATS["linear"][0], unit="ms").warnings] == ["formats.maybe_resampled"]


@pytest.mark.parametrize("typed", ["8l2", "81O", "0.8.1", "812 790"])
def test_a_mistyped_value_is_refused_with_its_line(refusal, typed):
    values = refusal(rows([*RR[:9], typed, *RR[9:]])).values
    assert (values["line"], values["text"]) == (10, typed)


def test_a_remark_among_the_values_is_a_mark_and_a_warning_but_no_gap(read):
    recording = read(rows([*RR[:9], "кашель", *RR[9:]]))
    assert [(mark.time_s, mark.text) for mark in recording.marks] == [(ENDS[8], "кашель")]
    assert recording.warnings[0].values["line"] == 10
    assert not recording.intervals.after_gap.any()


@pytest.mark.parametrize("lost", ["NaN", "n/a", "#ДЕЛ/0!", "inf", "-1", "1e300"])
def test_a_missing_value_leaves_a_gap(read, lost):
    intervals = read(rows([800, 810, lost, 900, 910])).intervals
    assert intervals.rr_ms.tolist() == [800, 810, 900, 910]
    assert intervals.after_gap.tolist() == [False, False, True, False]


@pytest.mark.parametrize("clock", [ENDS, ENDS - RR / 1000, NUMBERS], ids=["ends", "starts", "numbers"])
def test_rows_that_were_left_out_leave_a_gap(read, clock):
    kept = np.r_[:100, 101:200, 230:400]
    intervals = read(rows(clock[kept].round(3), RR[kept], separator="\t")).intervals
    assert np.flatnonzero(intervals.after_gap).tolist() == [100, 199]
    assert intervals.end_s[-1] == pytest.approx(ENDS[-1], abs=2 if clock is NUMBERS else 0.001)


@pytest.mark.parametrize("seed", range(5))
def test_arrival_times_place_a_gap_but_their_jitter_makes_none(read, seed):
    arrivals = np.ceil(ENDS) + np.random.default_rng(seed).uniform(0, 0.1, len(RR))
    arrivals[300:305] = arrivals[305]  # held up, not lost
    arrivals = (1_709_285_400_000 + 1000 * np.maximum.accumulate(arrivals)).astype(np.int64)
    kept = np.r_[:150, 153:400]
    recording = read(rows(arrivals[kept], RR[kept], np.cumsum(RR[kept]), header="timestamp, rr, since_start \n"))
    assert recording.source.format == "HRV Logger"
    assert np.flatnonzero(recording.intervals.after_gap).tolist() == [150]
    assert recording.intervals.end_s[-1] == pytest.approx(ENDS[-1], abs=0.5)


def test_a_number_in_an_event_row_is_no_interval(read):
    text = rows(NUMBERS, RR, separator=";", header="N;RR").replace("\n100;", "\nМетка;1\n100;")
    assert read(text).intervals.rr_ms.tolist() == RR.tolist()


def test_a_row_every_tick_with_intervals_only_at_beats_is_beat_to_beat(read):
    cells = dict(zip((ENDS * 10).round().astype(int), RR, strict=True))
    text = rows(np.arange(3600) / 10, [cells.get(tick, "") for tick in range(3600)], separator=";", header="time;RR")
    intervals = read(text).intervals
    assert (intervals.rr_ms.tolist(), intervals.after_gap.any()) == (RR.tolist(), False)


def test_a_clock_that_restarts_parts_the_series(read):
    intervals = read(rows([*ENDS, *ENDS], [*RR, *RR], header="time,RR")).intervals
    assert np.flatnonzero(intervals.after_gap).tolist() == [len(RR)]
    assert np.all(np.diff(intervals.end_s) > 0)


def test_blocked_pulse_intervals_are_optical_and_rejected(read):
    header = "Phone timestamp;PP-interval [ms];error estimate [ms];blocker;contact;contact"
    blocked, ones = (NUMBERS <= 3).astype(int), RR * 0 + 1
    recording = read(rows(stamps(ENDS), RR, RR // 2, blocked, ones, ones, separator=";", header=header))
    assert recording.source.optical
    assert recording.intervals.rejected.tolist() == blocked.astype(bool).tolist()


def test_labelled_beat_times_keep_normal_pairs_and_pass_over_fillers(read):
    text = "00000000\n" + rows([1, 1.8, 2.7, 3.2, 4.3, 5.1, 12, 20.1, 21], "NNNSNNXNN", separator="    ")
    intervals = read(text).intervals
    assert intervals.rr_ms.tolist() == [800, 900, 500, 1100, 800, 900]
    assert intervals.rejected.tolist() == [False, False, True, True, False, False]
    assert intervals.end_s.tolist() == pytest.approx([1.8, 2.7, 3.2, 4.3, 5.1, 21])


def test_beats_as_sample_numbers_need_the_rate(read, refusal):
    text = rows(np.cumsum([0, *RR]) * 2, header="R peak sample")
    assert refusal(text).key == "formats.samples_or_ms"
    assert read(text, rate=2000).intervals.rr_ms.tolist() == RR.tolist()


def test_biograph_intervals_are_optical_and_in_ms_beside_seconds(read):
    title = "Interval Data Export\n\nClient: 0001\tChannel Set: a.chs\nStart Time: 00:00:00.000\n\nTime,IBI from BVP"
    recording = read(rows(ENDS, RR, header=title))
    assert (recording.source.format, recording.source.optical) == ("BioGraph Infiniti", True)
    assert recording.intervals.rr_ms.tolist() == RR.tolist()


@pytest.mark.slow
@pytest.mark.parametrize("separator", [";", "\t", ",", "  "])
def test_the_stage_picks_its_column_even_where_others_have_ended(read, refusal, separator):
    stages = {"supine": series(100, seed=4), "pre": series(300, seed=5), "post": series(200, seed=6)}
    columns = [[f"{value:5}" for value in values] + [" " * 5] * (300 - len(values)) for values in stages.values()]
    text = rows(*columns, separator=separator, header=separator.join([" Лёжа", "   До", "После"]))
    for stage, values in stages.items():
        intervals = read(text, stage=stage).intervals
        assert intervals.rr_ms.tolist() == values.tolist()
        assert not intervals.after_gap.any()
    assert read(text, channel="лежа").source.channel == "Лёжа"
    assert refusal(text).values["columns"] == ["Лёжа", "До", "После"]


def test_a_stage_named_above_its_columns_picks_them(read, refusal):
    other = series(seed=7)
    text = rows(ENDS, RR, np.cumsum(other) / 1000, other, separator=";", header="supine;;pre;\nTime;RR;Time;RR")
    assert read(text, stage="pre").intervals.rr_ms.tolist() == other.tolist()
    assert refusal(text, stage="post").key == "formats.no_stage_column"


def test_a_rate_meant_for_another_file_does_not_turn_intervals_into_a_signal(read):
    assert read(rows(RR), rate=250).intervals.rr_ms.tolist() == RR.tolist()


def test_a_missing_file_a_folder_and_foreign_files_are_named_as_such(refusal, tmp_path):
    assert refusal(tmp_path / "нет.txt").key == "formats.missing"
    assert refusal(tmp_path).key == "formats.folder"
    assert refusal(b"\x00\x05\x16\x07\x00\x02\x00\x00Mac OS X" + bytes(99), name="._a.txt").values["name"] == "a.txt"
    assert refusal(b"\xd0\xcf\x11\xe0" + bytes(99)).key == "formats.old_workbook"
    assert refusal(np.random.default_rng(0).bytes(5000)).key == "formats.unknown"


@pytest.mark.slow
def test_reading_intervals_imports_no_heavy_package(tmp_path):
    (path := tmp_path / "a.csv").write_text(SPELLINGS["beside others"], encoding="utf-8")
    heavy = {"scipy", "pandas", "openpyxl", "edfio", "pyxdf", "fitdecode", "wfdb", "bioread", "python_calamine"}
    script = "import sys, pathlib, screening.formats as f; f.read_recording(pathlib.Path(sys.argv[1]));"
    script += f"sys.exit(sorted({heavy} & set(sys.modules)) or 0)"
    assert subprocess.run([sys.executable, "-c", script, path], cwd=Path(__file__).parents[3]).returncode == 0
