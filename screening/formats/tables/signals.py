"""Columns of samples -> a Recording, at the rate that the time column, the title or the user gives."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from norms.messages import UserError, say
from screening.formats.input_file import InputFile
from screening.formats.series.channels import Channel, signal_recording
from screening.formats.series.names import unit_of
from screening.formats.series.series_kind import is_numbering, is_rising, known
from screening.formats.series.timing import Grid, even_grid, sample_grid, usual_step
from screening.formats.series.waves import heart_cycles
from screening.formats.tables import clocks, notes
from screening.formats.tables.table import Column, Table
from screening.recording import Recording
from screening.support.arrays import Floats, Integers

_PULSES_BPM = (30, 160)


def signals_recording(file: InputFile, table: Table, format_name: str) -> Recording:
    try:
        return _recording(file, table, format_name, *channels_of(file, table))
    except UserError as error:
        conflict = error.message
        if conflict.key != "formats.rate_conflict" or conflict.values["option"] != "--rate":
            raise
    # A title or a time column is often wrong, unlike a recorder's own header.
    recording = _recording(file, table, format_name, *channels_of(file, table, overruled=True))
    warning = say("formats.rate_overruled", stated=conflict.values["stated"], given=conflict.values["given"])
    return replace(recording, warnings=(warning,))


def _recording(
    file: InputFile, table: Table, format_name: str, channels: list[Channel], time_before: Callable[[int], float]
) -> Recording:
    marks = notes.marks_of(table, time_before)
    return signal_recording(file, format_name, channels, marks=marks, started_at=clocks.start_of(table))


def channels_of(
    file: InputFile, table: Table, *, overruled: bool = False
) -> tuple[list[Channel], Callable[[int], float]]:
    """The table's signals, and the time at which each row starts."""
    rate_hz = file.reading.rate if overruled else clocks.stated_rate(table)
    grid = even_grid(rate_hz or file.reading.rate or 1)
    timed: Integers | None = None  # the rows that have a time, unless all do
    timing = clocks.time_columns(table)
    signals = [column for column in table.columns if column not in timing and not _counts_rows(column)]
    if clock := clocks.sample_clock(table, any_rate=file.respiration_only):
        times_s = clocks.seconds(*clock)
        if np.isnan(times_s).any():
            timed = np.flatnonzero(np.isfinite(times_s))
            times_s = times_s[timed]
        step_s = usual_step(times_s)
        if step_s > 0 and (overruled or clocks.is_guessed(*clock)):
            told_hz = file.reading.rate or rate_hz
            if told_hz and told_hz > 0 and (overruled or abs(told_hz * step_s - 1) > 0.1):
                times_s, step_s = times_s / (told_hz * step_s), 1 / told_hz
            elif not told_hz and not _gives_a_pulse(signals, step_s):
                step_s = 0
        if step_s > 0:
            grid = sample_grid(file.path, times_s, step_s)
            rate_hz = grid.rate_hz
    if overruled and file.reading.rate:
        grid, rate_hz = replace(grid, rate_hz=file.reading.rate), file.reading.rate
    channels = [
        _channel(file, column, column.values if timed is None else column.values[timed], grid, rate_hz)
        for column in signals
    ]
    return channels, lambda row: grid.time_s(row if timed is None else int(timed.searchsorted(row)))


def _counts_rows(column: Column) -> bool:
    return is_numbering(column.values) or (column.role == "index" and is_rising(column.values))


def _gives_a_pulse(signals: list[Column], step_s: float) -> bool:
    """False where the heartbeats that are seen would be too quick or too slow at this step."""
    found = (heart_cycles(known(column.values)) for column in signals[:16] if column.role in (None, "ecg", "ppg"))
    pulses = [60 / (cycles.samples * step_s) for cycles in found if cycles.are_clear]
    return not pulses or any(_PULSES_BPM[0] < pulse < _PULSES_BPM[1] for pulse in pulses)


def _channel(file: InputFile, column: Column, values: Floats, grid: Grid, rate_hz: float | None) -> Channel:
    """A slower channel fills every n-th row, or ends early."""
    present = np.isfinite(values)
    rows = np.flatnonzero(present[:10_000])
    strides = np.unique(np.diff(rows))
    stride, first = 1, 0
    if column.role != "ecg" and len(rows) > 10 and len(strides) == 1 and strides[0] > 1:
        stride, first = int(strides[0]), int(rows[0])
        rate_hz = row_rate / stride if (row_rate := rate_hz or file.reading.rate) else None
    end = len(values) - int(present[::-1].argmax()) if present.any() else 0
    taken = slice(first, end + int(grid.gap_samples[grid.gap_rows < end].sum()), stride)
    load = partial(_samples, values, grid, taken)
    channel = Channel(column.title, rate_hz, end // stride, load, unit_of(column.name), start_s=grid.time_s(first))
    return replace(channel, is_misnamed=channel.role == "rate" and column.role is None)


def _samples(values: Floats, grid: Grid, taken: slice) -> Floats:
    return grid.fill(_ungrouped(values))[taken]


def _ungrouped(values: Floats) -> Floats:
    """Whole counts that pass from `998` to `1,024` have a thousands separator, which was read as a decimal mark."""
    first = known(values)
    whole, broken = np.abs(first[first % 1 == 0]), np.abs(first[first % 1 != 0])
    if not (len(whole) and len(broken) and 1 < broken.min() <= broken.max() < 100 and 500 < whole.max() < 1000):
        return values
    counts = np.where(values % 1 != 0, np.round(values * 1000), values)
    # Only its neighbours tell `1,000` from 1.
    unsure = (values % 1 == 0) & (np.abs(values) <= broken.max() + 1)
    nearby = np.interp(np.flatnonzero(unsure), np.flatnonzero(~unsure), counts[~unsure])
    counts[unsure] *= np.where(np.abs(nearby) > 500 * np.abs(values[unsure]), 1000, 1)
    return counts
