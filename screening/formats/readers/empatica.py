"""Empatica E4. Each file begins with its start.

`IBI.csv` goes on with a beat's time and its interval in seconds, and missed beats are just absent. The other files go
on with their rate, which tells the sensor, and then samples.
"""

import re
from datetime import UTC, datetime
from itertools import dropwhile, islice

from norms.messages import UserError
from screening.formats.input_file import InputFile
from screening.formats.series.channels import Channel, signal_recording
from screening.formats.series.interval_list import interval_list
from screening.formats.tables.notes import check_cells
from screening.formats.tables.parsing import parse_table
from screening.formats.text.cells import moment, number, unix_moment
from screening.recording import Recording

_DATED = r"\d{4}-\d\d-\d\d[ T]\d\d:\d\d:\d\d(?:\.\d+)?"  # in later exports; in UTC
_HEADER = re.compile(rf'[\s"]*({_DATED}|\d[\d.,\xa0]{{2,28}}?(?:e\+?\d+)?)[\s",;|]+IBI[\s",;|]*', re.IGNORECASE)
_SAMPLED = re.compile(rf"(\d{{10}}\.0+|{_DATED})\n(1|4|64)\.0+")
_SENSORS = {"1": "HR", "4": "EDA, TEMP", "64": "BVP"}


def recognizes(file: InputFile) -> bool:
    return bool(_sampled(file)) or any(_HEADER.fullmatch(line) for line in file.first_lines[:5])


def read(file: InputFile) -> Recording:
    if sampled := _sampled(file):
        return _signal(file, start=sampled[1], rate=sampled[2])
    start = next(header[1] for line in file.first_lines if (header := _HEADER.fullmatch(line)))
    below = islice(dropwhile(lambda line: not _HEADER.fullmatch(line), file.lines()), 1, None)
    table = parse_table(file.path, below, first_line=2)
    if len(table.columns) != 2:
        raise UserError("formats.damaged", file=file.path)
    times, intervals = table.columns
    check_cells(file, table, intervals)
    found = interval_list(file, intervals.values, "s", times_s=times.values, zero_s=0)
    started_at = _started(start)
    return found.recording(file.source("Empatica", channel="IBI", unit="s", optical=True, started_at=started_at))


def _started(start: str) -> datetime | None:
    dated = moment(start) if ":" in start else None
    return unix_moment(dated.replace(tzinfo=UTC).timestamp() if dated else number(start) or 0)


def _sampled(file: InputFile) -> re.Match[str] | None:
    return _SAMPLED.fullmatch("\n".join(file.first_lines[:2]))


def _signal(file: InputFile, *, start: str, rate: str) -> Recording:
    if _SENSORS[rate] == "HR":
        raise UserError("formats.heart_rate", file=file.path)
    below = islice((line for line in file.lines() if line.strip()), 2, None)
    samples = parse_table(file.path, below, first_line=3).columns[0].values
    channel = Channel(_SENSORS[rate], float(rate), len(samples), samples.copy)
    return signal_recording(file, "Empatica", [channel], started_at=_started(start))
