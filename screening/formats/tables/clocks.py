"""A table's time column: which one it is, in what unit, and what it says of the rows."""

import re
from datetime import datetime

import numpy as np

from screening.formats.series.names import unit_of
from screening.formats.series.series_kind import is_numbering, is_rising, known
from screening.formats.series.timing import usual_step
from screening.formats.tables.parsing import Column, Table
from screening.formats.text.cells import moment, number, unix_moment
from screening.support.arrays import Floats

_SECONDS_IN = {"s": 1.0, "ms": 1e-3, "us": 1e-6, "ns": 1e-9, "min": 60.0}
_DAY_S = 86_400.0
_SAMPLE_STEPS_S = (5e-5, 0.05)  # 20 Hz to 20 kHz: just under a thousandfold, so that only one unit fits
_STATED_RATE = re.compile(
    r"(?i)(?:sampl\w*[ _]?(?:rate|freq\w*)|частота (?:дискретизации|оцифровки|опроса)|\bfs(?:_hz)?\b|\brate of)"
    r"[^\d\n]{0,12}(\d+(?:[.,]\d+)?) ?(k(?=hz)|к(?=гц))?"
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
    if not column.is_clock:
        return column.values if scale == 1 else column.values * scale
    values, present = column.values.copy(), np.isfinite(column.values)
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
    return None


def is_even(column: Column) -> bool:
    """Whether rows come by the clock, not by the beat."""
    steps = np.diff(known(seconds(column, 1)))
    middle = float(np.median(steps)) if len(steps) >= 10 else 0
    return middle > 0 and bool(np.mean(np.abs(steps - middle) < 0.1 * middle) > 0.9)


def sample_clock(table: Table, *, any_rate: bool = False) -> tuple[Column, float] | None:
    """The column that times the samples of a signal, with the seconds in its unit. The evenest one is best."""
    for column in sorted(time_columns(table), key=lambda column: not is_even(column)):
        times = known(seconds(column, 1))
        if np.sum(np.diff(times) < 0) > len(times) / 4:  # "RR time" may well be the intervals
            continue
        if len(table.columns) == 1 and np.all((times > 0.25) & (times < 3)):  # intervals that only lengthen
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


def _has_signal(table: Table) -> bool:
    return any(
        column.kind == "waveform" if column.role is None else column.role in ("ecg", "ppg") for column in table.columns
    )


def stated_rate(table: Table) -> float | None:
    found = _STATED_RATE.search("\n".join(table.title))
    rate = number(found[1]) if found else None
    return rate * (1000 if found[2] else 1) if found and rate and rate > 0 else None


def start_of(table: Table) -> datetime | None:
    for column in time_columns(table):
        if column.is_clock and column.place < len(table.first_row):
            return moment(table.first_row[column.place])
        for first in known(column.values)[:1]:
            if started := unix_moment(first) or unix_moment(first / 1000):
                return started
    return None
