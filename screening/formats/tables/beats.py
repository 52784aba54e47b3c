"""A column of intervals, or of the times of beats -> a Recording."""

import re
from dataclasses import replace

import numpy as np

from norms.messages import Message, UserError, say
from screening.formats.input_file import InputFile
from screening.formats.series.ambiguity import AmbiguousFile, Choice, amended, first_beats
from screening.formats.series.channels import pick
from screening.formats.series.interval_list import IntervalList, check_beat_to_beat, interval_list
from screening.formats.series.names import is_corrected, is_optical, tells_of_optical_sensor, unit_of, words
from screening.formats.series.series_kind import (
    is_numbering,
    is_rising,
    kind_of,
    known,
    typical,
    unit_by_size,
)
from screening.formats.series.timing import are_beat_times, keeps_pace
from screening.formats.tables import clocks, notes
from screening.formats.tables.table import Column, Table
from screening.recording import Recording, Signal, Unit
from screening.support.arrays import Flags, Floats

_NEAR_ZERO_S = 60  # a clock that starts later than this did not start with the recording
_RESTING_MS = (600, 1400)  # outside these, whole steps are as likely samples at 500 or 2000 Hz
_BREATH_RATE_HZ = 10.0
_MIXED_SHARE = 0.05


def holds_beat_times(column: Column) -> bool:
    values = known(column.values)
    if not is_rising(values) or is_numbering(values):
        return False
    steps = np.diff(values)
    # Intervals that only lengthen: evenly, or by whole ms, whereas beats never fall on whole seconds.
    steady = np.ptp(steps) < 0.01 * steps.max() or bool(np.all(values % 1 == 0) and typical(steps) < 50)
    ramp = steady and values[0] >= 250 and values[-1] <= 3000
    return not ramp and (0.2 <= typical(steps) <= 3 or typical(steps) >= 50)


def beats_recording(file: InputFile, table: Table, column: Column, format_name: str, *, alone: bool) -> Recording:
    """`alone` says that no other column holds intervals, so every flag and clock in the table is this column's."""
    notes.check_cells(file, table, column)
    notes.check_one_person(file, table)
    # Flags beside a corrected series tell what was corrected, in rows that may no longer be the same.
    flagged = (
        notes.disowned(table) if alone and not is_corrected(column.name) else np.zeros(len(column.values), dtype=bool)
    )
    if holds_beat_times(column):
        found, unit = _from_beat_times(file, table, column, flagged)
    else:
        found, unit = _from_intervals(file, table, column, flagged, alone=alone)
    intervals = found.intervals
    respiration = _respiration(file, table, found)
    source = file.source(
        format_name,
        channel=column.name or (column.title if len(table.columns) > 1 else None),
        unit=unit,
        optical=is_optical(column.name) or tells_of_optical_sensor(table.heading_lines) or file.reading.signal == "ppg",
        respiration=respiration and respiration.name,
        started_at=clocks.start_of(table),
    )
    edges_s = np.append(intervals.start_s, intervals.end_s[-1]).round(6)
    marks = notes.marks_of(table, lambda row: float(edges_s[np.searchsorted(found.rows, row)]))
    warnings = found.warnings + notes.skipped_text(table, column)
    return Recording(source, intervals, respiration=respiration, marks=tuple(marks), warnings=warnings)


def _from_intervals(
    file: InputFile, table: Table, column: Column, flagged: Flags, *, alone: bool
) -> tuple[IntervalList, Unit]:
    values = _in_one_unit(file, _without_stray_numbers(table, column))
    if not file.reading.unit and (ticks := _ticks_a_second(file, table, column)):
        values = values * 1000 / ticks
    unit = file.reading.unit or unit_by_size(values)
    if labels := notes.beat_labels(table):  # a label is of the beat that ends the interval, and starts the next
        flagged = flagged | ~labels[0] | np.append(False, ~labels[0][:-1])
    rr_s = values / (1000 if unit == "ms" else 1)
    times_s, exact_clock, warnings = _times(file, table, column, rr_s, alone=alone)
    if not exact_clock:
        warnings += check_beat_to_beat(
            file, values, column.kind if np.array_equal(values, column.values) else kind_of(values)
        )
    zero_s = None
    if times_s is not None:
        zero_s = 0.0 if 0 <= known(times_s)[0] <= _NEAR_ZERO_S else None
        if len(values) > 2 and times_s[0] == 0 and values[0] == values[1] and _stamps_are_ends(times_s, rr_s):
            values = np.append(0, values[1:])  # a first row that only starts the clock
    missing_s = _skipped_numbers(table) * typical(rr_s)
    found = interval_list(file, values, unit, times_s=times_s, zero_s=zero_s, rejected=flagged, missing_s=missing_s)
    return replace(found, warnings=found.warnings + warnings), unit


def _ticks_a_second(file: InputFile, table: Table, column: Column) -> float | None:
    """Where the name gives a unit other than seconds and ms: `1/1024 s`, `s/256`, `us`, `samples`."""
    if words(column.name)[-1:] in (["samples"], ["отсчеты"], ["отсчетов"], ["отсчетах"]):
        if rate_hz := file.reading.rate or clocks.stated_rate(table):
            return max(rate_hz, 1.0)
        values = first_beats(column.values)
        choices = [
            Choice("intervals_in_samples", column.name, file.reading, values, needs_rate=True),
            Choice("intervals", column.name, amended(file.reading, unit="ms"), values),
        ]
        raise AmbiguousFile("formats.intervals_in_samples", file=file.path, column=column.name).among(lambda: choices)
    if stated := re.search(r"(?:\b1|\bs)/(\d{3,4})\b", column.name):
        return float(stated[1])
    return 1e6 if unit_of(column.name) == "us" and typical(column.values) > 1e5 else None


def _without_stray_numbers(table: Table, column: Column) -> Floats:
    """In a plain list, a remark that starts with a number (`10 min`) and a count on top become fillers."""
    values, usual = column.values.copy(), typical(column.values)
    if len(table.columns) > 1:
        return values
    for row in (note.row for note in table.notes if note.place is not None and len(note.text) > 1):
        if values[row] < usual / 5 or (usual < 10 and values[row] > 5 * usual):
            values[row] = 0
    if values[0] == len(values) - 1 and abs(values[0] - usual) > usual / 3:
        values[0] = 0
    return values


def _stamps_are_ends(times_s: Floats, rr_s: Floats) -> bool:
    steps = np.diff(times_s)
    return bool(np.nansum(np.abs(steps - rr_s[1:])) < np.nansum(np.abs(steps - rr_s[:-1])) / 2)


def _times(
    file: InputFile, table: Table, column: Column, rr_s: Floats, *, alone: bool
) -> tuple[Floats | None, bool, tuple[Message, ...]]:
    """The rows' times, whether they prove the series beat to beat, and a warning if they could not be used."""
    candidates = [other for other in clocks.time_columns(table) if other is not column]
    if not alone:
        candidates = [other for other in candidates if other.place == column.place - 1]
    filled = rr_s > 0  # some programs write a row every tick, with an interval only where a beat fell
    # A wall clock shows lost time, which a running sum of the intervals hides.
    for clock in sorted(candidates, key=lambda other: not (other.is_clock or typical(other.values) > 1e9)):
        scale = clocks.beat_scale(clock, rr_s)
        even = clocks.is_even(replace(clock, values=clock.values[filled]))
        if scale is not None:
            times_s = clocks.seconds(clock, scale)
            exact = are_beat_times(times_s[filled], rr_s[filled])
            if exact or not even or keeps_pace(times_s[filled], rr_s[filled]):
                return times_s, exact, ()
        if alone and even:
            raise UserError("formats.even_times", file=file.path, column=clock.title)
    named = [clock.title for clock in candidates if clock.role == "time" and alone and len(rr_s) > 2]
    return None, False, tuple(say("formats.times_ignored", column=title) for title in named[:1])


def _in_one_unit(file: InputFile, values: Floats) -> Floats:
    """`998` beside `1,024` is a thousands separator. Any other mix of seconds and ms is refused."""
    small, large = (values >= 0.25) & (values < 3), values >= 250
    if not small.any() or not large.any():
        return values
    if values[small].min() >= 1 and values[large].max() < 1000 and np.any(values[small] % 1):
        return np.where(small, np.round(values * 1000, 6), values)
    if min(small.sum(), large.sum()) > max(2, _MIXED_SHARE * len(values)):
        raise UserError("formats.mixed_units", file=file.path, position=max(small.argmax(), large.argmax()) + 1)
    return values


def _skipped_numbers(table: Table) -> Floats:
    """How many rows were deleted before each row, as their numbering shows."""
    for column in table.columns:
        if column.role in ("index", None) and is_numbering(column.values):
            return np.nan_to_num(np.diff(column.values, prepend=column.values[0]) - 1).clip(0, 1000)
    return np.zeros(len(table.columns[0].values))


def _from_beat_times(file: InputFile, table: Table, column: Column, flagged: Flags) -> tuple[IntervalList, Unit]:
    values = clocks.seconds(column, 1)
    unit = file.reading.unit or unit_by_size(np.diff(values))
    per_second = 1000.0 if unit == "ms" else 1.0
    warnings: tuple[Message, ...] = ()
    if unit == "ms" and not file.reading.unit and unit_of(column.name) != "ms":
        told = _whole_steps_a_second(file, table, column)
        per_second, warnings = told or 1000.0, () if told else (say("formats.taken_for_ms"),)
    present = np.isfinite(values)
    normal, beat = notes.beat_labels(table) or (present, present)
    rows = np.flatnonzero(present)
    times_s, rr_ms = values[rows] / per_second, np.full(len(values), np.nan)
    whole = beat[rows][1:] & beat[rows][:-1]
    rr_ms[rows[1:][whole]] = (np.diff(times_s) * 1000).round(6)[whole]
    unsound = flagged | ~normal
    rejected = unsound.copy()
    rejected[rows[1:]] |= unsound[rows[:-1]]
    zero_s = 0.0 if 0 <= times_s[0] <= _NEAR_ZERO_S else None
    found = interval_list(file, rr_ms, "ms", times_s=values / per_second, zero_s=zero_s, rejected=rejected)
    return replace(found, warnings=found.warnings + warnings), unit


def _whole_steps_a_second(file: InputFile, table: Table, column: Column) -> float | None:
    """Beats counted in ms and beats counted in samples look alike. None where only a resting pulse speaks for ms."""
    values, name = known(column.values), words(column.name)
    if file.reading.rate:
        return max(file.reading.rate, 1.0)
    for per_second in (1e6, 1e9):
        if 0.25 < typical(np.diff(values)) / per_second < 3:
            return per_second
    counts_samples = any(word.startswith(("sample", "отсчет", "index", "idx", "ind", "loc")) for word in name)
    named_time = any(word.startswith(("time", "врем", "момент")) for word in name) or values[0] > 1e11
    if not counts_samples and (named_time or np.any(values % 1)):
        return 1000.0
    if stated := clocks.stated_rate(table):
        return stated
    if not counts_samples and _RESTING_MS[0] <= typical(np.diff(values)) <= _RESTING_MS[1]:
        return None
    steps, channel = first_beats(np.diff(values)), column.name or None
    choices = [Choice("sample_numbers", channel, file.reading, steps, needs_rate=True)]
    if not counts_samples:
        choices.append(Choice("beat_times", channel, amended(file.reading, unit="ms"), steps))
    raise AmbiguousFile("formats.samples_or_ms", file=file.path, step=round(typical(np.diff(values)))).among(
        lambda: choices
    )


def _respiration(file: InputFile, table: Table, found: IntervalList) -> Signal | None:
    """One value of respiration a beat, if the user names its column. Unasked, such a column is more often a rate."""
    if not file.reading.resp or file.reading.resp_file:
        return None
    column = table.columns[pick(file, [other.title for other in table.columns], file.reading.resp)]
    intervals = found.intervals
    times_s = np.arange(0, intervals.end_s[-1], 1 / _BREATH_RATE_HZ)
    samples = np.interp(times_s, intervals.end_s, column.values[found.rows])
    return Signal(column.title, "resp", samples, _BREATH_RATE_HZ)
