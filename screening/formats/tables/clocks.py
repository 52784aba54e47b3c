"""A table's time column: which one it is, in what unit, and what it says of the rows."""

import re
from datetime import datetime

import numpy as np

from screening.formats.series.names import unit_of
from screening.formats.series.series_kind import is_numbering, is_rising, known, typical
from screening.formats.series.timing import come_evenly, usual_step
from screening.formats.tables.table import Column, Table
from screening.formats.text.cells import moment, number, unix_moment
from screening.support.arrays import Floats

_SECONDS_IN = {"s": 1.0, "ms": 1e-3, "us": 1e-6, "ns": 1e-9, "min": 60.0}
_DAY_S = 86_400.0
_RUN_TOGETHER = (2000e10, 2100e10)  # 20240301093000, which is no Unix time in any unit
_SAMPLE_STEPS_S = (5e-5, 0.05)  # 20 Hz to 20 kHz: just under a thousandfold, so that only one unit fits
_STATED_RATE = re.compile(
    r"(?i)(?:sampl\w*[ _]?(?:rate|freq\w*)|частота (?:дискретизации|оцифровки|опроса|замеров|выборки)"
    r"|abtast(?:rate|frequenz)|\b(?:fs(?:_hz)?|srate)\b|\brate of)"
    r"[^\d\n]{0,12}(\d+(?:[.,]\d+)?) ?(k(?=hz)|к(?=гц))?"
)
# A line with nothing else on it, since filters and the mains are given in hertz too.
_BARE_RATE = re.compile(
    r"(?im)^\W*(?:(?:e[ck]g|ppg|экг|фпг|frequency|rate|частота)\W*)+(?![56]0\D)(\d{2,5}(?:[.,]\d+)?) ?(?:hz|гц)\W*$"
)
_RATE_COLUMN = re.compile(r"(?i)(?:fs|srate|sampl\w*[ _]?(?:rate|freq\w*))[\W_]*(?:hz)?\W*")
_STATED_STEP = re.compile(
    r"(?i)(?:sampl\w*[ _]?(?:interval|period|time)|(?:период|шаг) дискретизации)[^\d\n]{0,6}(\d+(?:[.,]\d+)?) ?"
    r"(ms|msec|мс|s|sec|с)\b|(\d+(?:[.,]\d+)?) ?(msec|ms|sec)/sample"
)


def time_columns(table: Table) -> list[Column]:
    """Columns named as a time, and unnamed ones that rise but do not just number the rows."""
    return [
        column
        for column in table.columns
        if column.role == "time"
        or (column.role is None and is_rising(column.values) and not is_numbering(column.values))
    ]


def seconds(column: Column, scale: float) -> Floats:
    if _RUN_TOGETHER[0] < column.values[:1].sum() < _RUN_TOGETHER[1]:
        values = column.values % 1e6 // 1e4 * 3600 + column.values % 1e4 // 100 * 60 + column.values % 100
    elif column.is_clock:
        values = column.values.copy()
    else:
        return column.values if scale == 1 else column.values * scale
    present = np.isfinite(values)
    past_midnight = np.diff(values[present], prepend=values[present][:1]) < -_DAY_S / 2
    values[present] += _DAY_S * np.cumsum(past_midnight)
    return values


def beat_scale(column: Column, rr_s: Floats) -> float | None:
    """Seconds in the column's unit, such that it keeps pace with the intervals; None if no unit does."""
    both = np.isfinite(column.values) & (rr_s > 0)
    times, total = seconds(column, 1)[both], np.cumsum(rr_s[both])
    if len(times) < 2:
        return None
    # Short reaches see past frequent gaps, long ones past coarse stamps and packets.
    for reach in (reach for reach in (1, 10, 60) if reach < len(times)):
        pace = float(np.median((times[reach:] - times[:-reach]) / (total[reach:] - total[:-reach] + 1e-12)))
        for scale in (*_SECONDS_IN.values(), 3600.0, _DAY_S):
            if 0.85 < pace * scale < 1.15 and (scale == 1 or not column.is_clock):
                return scale
    return _ticks_scale(np.diff(times), rr_s[both])


def _ticks_scale(steps: Floats, rr_s: Floats) -> float | None:
    """Sample numbers are a clock too, known by moving on in exact proportion to the intervals."""
    for beats_s in (rr_s[1:], rr_s[:-1]):
        ticks = steps / np.maximum(beats_s, 0.1)
        usual = float(np.median(ticks))
        if usual > 50 and len(steps) >= 20 and np.mean(np.abs(ticks / usual - 1) < 0.002) > 0.8 and np.ptp(steps):
            return 1 / usual
    return None


def is_even(column: Column) -> bool:
    return come_evenly(known(seconds(column, 1)))


def sample_clock(table: Table, *, any_rate: bool = False) -> tuple[Column, float] | None:
    """The column that times the samples of a signal, with the seconds in its unit. The evenest one is best."""
    for column in sorted(time_columns(table), key=lambda column: not is_even(column)):
        times = known(seconds(column, 1))
        if np.sum(np.diff(times) < 0) > len(times) / 4:  # "RR time" may well be the intervals
            continue
        if len(table.columns) == 1 and np.all((times > 0.25) & (times < 3)):  # intervals that only lengthen
            continue
        if _moves_with_a_column(table, times):  # as that of beats does, in minutes or hours
            continue
        step = usual_step(times)
        stated = 1.0 if column.is_clock else _SECONDS_IN.get(unit_of(column.name) or "")
        if step <= 0 or (stated is None and is_numbering(column.values)):  # 1, 2, 3 may be samples or milliseconds
            continue
        if any_rate and (stated or step < 1):
            return column, stated or 1.0
        for scale in [stated] if stated else [1.0, 1e-3, 1e-6, 1e-9]:
            # A step of 0.8 is more often a heartbeat in seconds than a sample in ms.
            likely = stated or scale == 1 or _has_signal(table)
            if likely and _SAMPLE_STEPS_S[0] < step * scale <= _SAMPLE_STEPS_S[1]:
                return column, scale
    return None


def _moves_with_a_column(table: Table, times: Floats) -> bool:
    steps = np.diff(times[:300])
    if len(steps) < 20 or steps.std() < 0.003 * abs(steps.mean()) or not steps.any():
        return False
    firsts = (column.values[: len(steps) + 1] for column in table.columns[:16])
    beats = (part for values in firsts if 0.1 < values.min() < values.max() for part in (values[1:], values[:-1]))
    ratios = (steps / part for part in beats if part.std() > 0.003 * part.mean())
    return any(np.mean(np.abs(ratio - np.median(ratio)) < 0.003 * np.median(ratio)) > 0.8 for ratio in ratios)


def _has_signal(table: Table) -> bool:
    return any(
        column.kind == "waveform" if column.role is None else column.role in ("ecg", "ppg") for column in table.columns
    )


def stated_rate(table: Table) -> float | None:
    title = "\n".join(table.heading_lines)
    if (found := _STATED_RATE.search(title)) and (rate := number(found[1])) and rate > 0:
        return rate * (1000 if found[2] else 1)
    if (found := _STATED_STEP.search(title)) and (step := number(found[1] or found[3])) and step > 0:
        return round(1 / (step * _SECONDS_IN[unit_of(found[2] or found[4]) or "s"]), 6)
    if found := _BARE_RATE.search(title):
        return number(found[1])
    rates = (known(column.values) for column in table.columns if _RATE_COLUMN.fullmatch(column.name))
    return next((float(rate[0]) for rate in rates if len(rate) and rate.min() == rate.max() > 0), None)


def evident_scale(column: Column) -> float | None:
    """Seconds in the unit of a clock or of Unix time, which need no heading to tell it."""
    if column.is_clock:
        return 1.0
    return next((scale for scale in (1.0, 1e-3) if unix_moment(typical(column.values) * scale)), None)


def is_guessed(column: Column, scale: float) -> bool:
    """Whether only the size of its steps tells the unit, so that it may as well count a device's own ticks."""
    return scale != 1 and unit_of(column.name) not in _SECONDS_IN and not unix_moment(typical(column.values) * scale)


def start_of(table: Table) -> datetime | None:
    for column in time_columns(table):
        if column.is_clock and column.place < len(table.first_row):
            return moment(table.first_row[column.place])
        for first in known(column.values)[:1]:
            if started := unix_moment(first) or unix_moment(first / 1000):
                return started
    return None
