"""Empatica `IBI.csv`: the Unix start, then a beat's time and its interval in seconds. Missed beats are just absent."""

import re
from itertools import dropwhile, islice

from norms.messages import UserError
from screening.formats.cells import number, unix_moment
from screening.formats.input_file import InputFile
from screening.formats.interval_list import interval_list
from screening.formats.tables.notes import check_cells
from screening.formats.tables.parsing import parse_table
from screening.recording import Recording

_HEADER = re.compile(r'[\s"]*(\d{9,10}(?:[.,]\d+)?)[\s",;|]+IBI[\s",;|]*', re.IGNORECASE)


def recognizes(file: InputFile) -> bool:
    return any(_HEADER.fullmatch(line) for line in file.first_lines[:5])


def read(file: InputFile) -> Recording:
    start = next(header[1] for line in file.first_lines if (header := _HEADER.fullmatch(line)))
    below = islice(dropwhile(lambda line: not _HEADER.fullmatch(line), file.lines()), 1, None)
    table = parse_table(file.path, below, first_line=2)
    if len(table.columns) != 2:
        raise UserError("formats.damaged", file=file.path)
    times, intervals = table.columns
    check_cells(file, table, intervals)
    found = interval_list(file, intervals.values, "s", times_s=times.values, zero_s=0)
    started_at = unix_moment(number(start) or 0)
    return found.recording(file.source("Empatica", channel="IBI", unit="s", optical=True, started_at=started_at))
