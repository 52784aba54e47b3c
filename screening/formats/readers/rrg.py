"""`.rrg`: a line with a label, the date, the time and the count; a line with `250`; then intervals in seconds.

Its twin `.rrn` lacks the second line, and is resampled.
"""

import re

import numpy as np

from norms.messages import UserError
from screening.formats import limits
from screening.formats.input_file import InputFile
from screening.formats.series.interval_list import interval_list, listed_values
from screening.formats.text.cells import moment, number
from screening.recording import Recording

_HEADER = re.compile(r"(?:^|\s)(\d{1,2}\.\d{1,2}\.\d{2,4})\s+(\d{1,2}:\d\d:\d\d)\s+(\d{1,9})$")
_LONGEST_S = 10


def recognizes(file: InputFile) -> bool:
    lines = file.first_lines
    values = [number(line) for line in lines[1:12]]
    in_seconds = sum(value is not None and value < _LONGEST_S for value in values) >= (len(values) - 1) / 2
    return len(lines) > 1 and values[0] is not None and in_seconds and bool(_HEADER.search(lines[0][-80:]))


def read(file: InputFile) -> Recording:
    day, time, count = _HEADER.findall(file.first_lines[0][-80:])[0]
    lines = [numbered for numbered in enumerate(file.lines(limit=limits.LIST_BYTES), 1) if numbered[1].strip()]
    values = listed_values(file, lines[1:])
    if not len(values) or values[0] < _LONGEST_S:
        raise UserError("formats.rrn", file=file.path, twin=f"{file.path.stem}.rrg")
    values = values[1:]
    if len(values) < int(count) - 1:
        raise UserError("formats.fewer_than_stated", file=file.path, found=len(values), stated=int(count))
    # The recorder starts within the first interval, and adds about 0.33 s to the last.
    ends = np.zeros(len(values), dtype=bool)
    beats = np.flatnonzero(values > 0)
    ends[beats[:1]] = ends[beats[-1:]] = True
    started_at = moment(f"{day} {time}", "%d.%m.%Y %H:%M:%S") or moment(f"{day} {time}", "%d.%m.%y %H:%M:%S")
    return interval_list(file, values, "s", rejected=ends).recording(
        file.source("RRG", unit="s", started_at=started_at)
    )
