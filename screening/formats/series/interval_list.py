"""A list of values -> Intervals: the unit, fillers, missing values and limits, alike for every format."""

from dataclasses import dataclass

import numpy as np

from norms.messages import Message, UserError, say
from screening.formats import limits
from screening.formats.input_file import InputFile
from screening.formats.series.series_kind import SeriesKind, seems_interpolated
from screening.formats.series.timing import beat_timing, with_missing_times
from screening.formats.text.cells import number
from screening.recording import Intervals, Recording, Source, Unit
from screening.support.arrays import Flags, Floats, Integers

_LONGEST_MS = 3_600_000
_IMPOSSIBLE_SHARE = 0.05
_TIMED_SHARE = 0.9


@dataclass(frozen=True)
class IntervalList:
    intervals: Intervals
    rows: Integers  # where each interval stood in the list
    warnings: tuple[Message, ...]

    def recording(self, source: Source) -> Recording:
        return Recording(source, self.intervals, warnings=self.warnings)


def interval_list(
    file: InputFile,
    values: Floats,
    unit: Unit,
    *,
    times_s: Floats | None = None,
    zero_s: float | None = None,
    rejected: Flags | None = None,
    missing_s: Floats | None = None,
) -> IntervalList:
    """Zeros are fillers. A missing or impossible value leaves a gap, as long as `times_s` says or of one usual beat.

    `zero_s` is the start of the recording on the clock of `times_s`; `missing_s` is time known to be lost before a row.
    """
    limits.check_count(file.path, len(values), limits.INTERVALS)
    rr_ms = np.round(values * 1000, 9) if unit == "s" else values
    impossible = (rr_ms < 0) | (rr_ms > _LONGEST_MS)
    rows = np.flatnonzero((rr_ms > 0) & ~impossible)
    warnings = _impossible_values(file, values, impossible, len(rows))
    if not len(rows):
        raise UserError("formats.no_intervals", file=file.path)
    rr_s = rr_ms[rows] / 1000
    if times_s is not None and np.isfinite(times_s[rows]).mean() > _TIMED_SHARE:
        timing = beat_timing(rr_s, with_missing_times(rr_s, times_s[rows]))
        gaps_s = timing.missing_s
        gaps_s[0] = 0 if zero_s is None else max(0, timing.first_start_s - zero_s)
    else:
        lost_s = (np.isnan(rr_ms) | impossible) * float(np.median(rr_s)) + (0 if missing_s is None else missing_s)
        lost_so_far = np.cumsum(lost_s)[rows]
        gaps_s = np.diff(lost_so_far, prepend=lost_so_far[0])
    end_s = np.cumsum(rr_ms[rows]) / 1000 + np.cumsum(gaps_s)
    limits.check_duration(file.path, end_s[-1])
    intervals = Intervals.of(rr_ms[rows], end_s=end_s, rejected=None if rejected is None else rejected[rows])
    return IntervalList(intervals, rows, warnings)


def check_beat_to_beat(file: InputFile, values: Floats, kind: SeriesKind) -> tuple[Message, ...]:
    """Refuses what the values show to be no intervals, and warns where they only raise a doubt."""
    if kind == "heart_rate" and not file.reading.unit:
        raise UserError("formats.heart_rate", file=file.path)
    if kind == "from_heart_rate":
        raise UserError("formats.from_heart_rate", file=file.path)
    if kind == "resampled" and not file.reading.unit:
        raise UserError("formats.resampled", file=file.path)
    return (say("formats.maybe_resampled"),) if kind == "resampled" or seems_interpolated(values) else ()


def listed_values(file: InputFile, lines: list[tuple[int, str]]) -> Floats:
    """The number on each numbered line of a device's file."""
    values = []
    for line_number, line in lines:
        if line.strip():
            if (value := number(line)) is None:
                raise UserError("formats.not_a_number", file=file.path, line=line_number, text=line.strip()[:40])
            values.append(value)
    return np.array(values, dtype=np.float64)


def _impossible_values(file: InputFile, values: Floats, impossible: Flags, sound: int) -> tuple[Message, ...]:
    count = int(impossible.sum())
    if not count:
        return ()
    first = int(impossible.argmax())
    if not sound or count > max(1, _IMPOSSIBLE_SHARE * sound):
        raise UserError("formats.impossible", file=file.path, position=first + 1, value=values[first])
    return (say("formats.impossible_skipped", count=count, position=first + 1, value=values[first]),)
