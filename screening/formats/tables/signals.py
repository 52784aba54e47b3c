"""Columns of samples -> a Recording, at the rate that the time column, the title or the user gives."""

from functools import partial

import numpy as np

from screening.formats.channels import Channel, signal_recording
from screening.formats.input_file import InputFile
from screening.formats.names import unit_of
from screening.formats.series_kind import is_numbering
from screening.formats.tables import clocks, notes
from screening.formats.tables.parsing import Table
from screening.formats.timing import even_grid, sample_grid, usual_step
from screening.recording import Recording


def signals_recording(file: InputFile, table: Table, format_name: str) -> Recording:
    timing = clocks.time_columns(table)
    columns = [column for column in table.columns if column not in timing and not is_numbering(column.values)]
    rate_hz = clocks.stated_rate(table)
    grid = even_grid(rate_hz or file.reading.rate or 1)
    rows: slice | np.ndarray = slice(None)
    timed_rows = None
    if clock := clocks.sample_clock(table, any_rate=file.respiration_only):
        times_s = clocks.seconds(*clock)
        if np.isnan(times_s).any():
            rows = timed_rows = np.flatnonzero(np.isfinite(times_s))
        if (step_s := usual_step(times_s[rows])) > 0:
            grid = sample_grid(file.path, times_s[rows], step_s)
            rate_hz = grid.rate_hz
    channels = [
        Channel(
            column.title,
            rate_hz,
            len(column.values),
            partial(grid.fill, column.values[rows]),
            unit_of(column.name),
        )
        for column in columns
    ]
    marks = notes.marks_of(table, lambda row: grid.time_s(row if timed_rows is None else timed_rows.searchsorted(row)))
    return signal_recording(file, format_name, channels, marks=marks, started_at=clocks.start_of(table))
