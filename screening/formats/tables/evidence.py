"""How much speaks for each way to read each column: the user's word, the heading, the clock and the values.

A weight of ENOUGH lets a reading be taken, if no other comes within MARGIN of it.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np

from screening.formats.input_file import InputFile
from screening.formats.series.names import is_neutral, is_optical, is_telling, role_of, words
from screening.formats.series.series_kind import (
    follows_on,
    in_seconds,
    interval_sized,
    is_erratic,
    is_numbering,
    is_rising,
    known,
    typical,
)
from screening.formats.series.timing import are_beat_times
from screening.formats.tables import clocks, notes
from screening.formats.tables.beats import holds_beat_times
from screening.formats.tables.table import Column, Table
from screening.protocol import stage_named

ENOUGH = MARGIN = 2
TOLD = 20  # by the user
_NAMED = _TIMED = 4
_SHORTEST_SIGNAL_S = 20
_LOWEST_ECG_HZ = 100
_BEAT_WORDS = ("rpeak", "rwave", "rtime", "peak", "beat", "qrs", "зуб", "пик")
_TICKS = (0.2, 0.25, 0.5, 1, 2, 200, 250, 500, 1000, 2000)  # steps of a clock, in seconds or ms
_USUAL_S = (0.43, 1.6)  # beside other columns, what lies outside is more often a QT or a breath
_FEWEST_UNSEEN = 2000  # values with no heartbeat in sight, to pass for a signal all the same


@dataclass(frozen=True)
class Candidate:
    holds: Literal["intervals", "beat_times", "signal"]
    column: Column
    weight: int


@dataclass(frozen=True)
class Evidence:
    file: InputFile
    table: Table
    columns: list[Column]  # all of the table's, or the one that the user named

    def candidates(self) -> list[Candidate]:
        """The readings that anything speaks for, the weightiest first."""
        found = [Candidate("intervals", one, self._for_intervals(one)) for one in self.columns if self._may_be_rr(one)]
        found += [Candidate("signal", one, self._for_signal(one)) for one in self.columns if self._may_be_signal(one)]
        if self.file.asking or not any(one.weight >= ENOUGH for one in found):  # a clock times whatever else is there
            found += [Candidate("beat_times", one, self._for_beat_times(one)) for one in self._beat_times[:1]]
        return sorted((one for one in found if one.weight > 0), key=lambda one: -one.weight)

    def pace(self, column: Column) -> Literal["exact", "rough"] | None:
        """How well a time column moves on by these values."""
        rr_s, found = in_seconds(column.values), None
        for clock in self._clocks:
            if clock is not column and (scale := clocks.beat_scale(clock, rr_s)):
                if are_beat_times(clocks.seconds(clock, scale)[rr_s > 0], rr_s[rr_s > 0]):
                    return "exact"
                found = scale
        return "rough" if found else None

    @property
    def _is_alone(self) -> bool:
        return len(self.columns) == 1

    @cached_property
    def _clocks(self) -> list[Column]:
        return clocks.time_columns(self.table)[:6] if len(self.table.columns) > 1 else []

    @cached_property
    def _by_the_sample(self) -> bool:
        return clocks.sample_clock(self.table) is not None

    @cached_property
    def _has_named_intervals(self) -> bool:
        return any(column.role == "interval" for column in self.columns)

    @cached_property
    def _has_waveform(self) -> bool:
        return any(column.kind == "waveform" and column.role in (None, "ecg", "ppg") for column in self.columns)

    def _may_be_rr(self, column: Column) -> bool:
        if column.role == "interval":
            return True
        if column.is_clock or not interval_sized(column.values) or is_rising(column.values):
            return False
        if typical(column.values) < 10 and np.all(known(column.values) % 1 == 0):  # codes
            return False
        unclaimed = column.role in (None, "time", "ecg", "ppg") or "hrv" in words(column.name)
        return unclaimed or is_optical(column.name) or bool(self.file.reading.channel)

    def _for_intervals(self, column: Column) -> int:
        reading, signal_like = self.file.reading, column.kind == "waveform"
        weight = self._heading_for_intervals(column)
        if reading.unit and not (signal_like and (reading.rate or reading.signal or self._by_the_sample)):
            weight += TOLD + _NAMED  # over --signal and --rate, which may be meant for another file
        if signal_like or not interval_sized(column.values):
            weight -= 2
        elif column.kind == "intervals" and not _is_sparse(column):
            weight += self._values_for_intervals(column)
        if pace := self.pace(column):
            weight += _TIMED if pace == "exact" else 1
        elif column.role != "interval" and any(clock.role == "time" for clock in self._clocks if clock is not column):
            weight -= 1
        if column.role != "interval" and self._gives_the_rate(column):
            weight += 2
        if self._by_the_sample:
            weight -= _TIMED
        return weight - (2 if self._has_waveform and column.role != "interval" and not signal_like else 0)

    def _values_for_intervals(self, column: Column) -> int:
        values = column.values
        # Alone, a wild series is a detector's faults, which the checks of the rhythm will name.
        if column.is_unlike_a_heart or (is_erratic(values) and not (self._is_alone and is_neutral(column.name))):
            return 1
        odd_size = not self._is_alone and not _USUAL_S[0] < typical(in_seconds(values)) < _USUAL_S[1]
        return 2 + follows_on(values) - odd_size

    def _gives_the_rate(self, column: Column) -> bool:
        bpm = 60 / np.maximum(in_seconds(column.values), 0.1)
        return any(np.mean(np.abs(other.values - bpm) <= 1) > 0.8 for other in self.columns[:16] if other is not column)

    def _heading_for_intervals(self, column: Column) -> int:
        if column.role == "interval" or (stage_named(column.name) and not _is_named_signal(column)):
            return _NAMED
        if self.file.reading.channel:
            return -_NAMED if _is_named_signal(column) else 1
        if _is_named_signal(column):
            return -_NAMED
        if self._is_alone:
            return 2 if any(role_of(line) == "interval" for line in self.table.heading_lines) else 0
        if column.role == "time":  # `RR time` is an interval; a bare `time` is more often that of a reaction
            return 0 if len(words(column.name)) > 1 or len(self.columns) < 3 else -1
        return 0 if column.role or (is_neutral(column.name) and len(self.columns) <= 3) else -1

    def _may_be_signal(self, column: Column) -> bool:
        if _is_named_signal(column):
            return True
        if column.role == "interval":  # a name may be wrong, but intervals less their mean are no signal
            return column.kind == "waveform" and known(column.values).min() >= 0
        if column.role == "time" or is_rising(column.values):
            return False
        if self.file.reading.channel or (self.file.reading.signal and self._is_alone):
            return True
        return not self._has_named_intervals and (column.role in (None, "ecg", "ppg") or self._by_the_sample)

    def _for_signal(self, column: Column) -> int:
        reading, count = self.file.reading, len(column.values)
        stated_hz = clocks.stated_rate(self.table)
        rate_hz = reading.rate or stated_hz
        like_beats = interval_sized(column.values) and column.kind == "intervals"
        too_short = count < _SHORTEST_SIGNAL_S * (rate_hz or _LOWEST_ECG_HZ)
        weight = _NAMED * _is_named_signal(column) + _TIMED * self._by_the_sample
        # One set of options serves all files of a screening, so they do not make a signal of a few hundred intervals.
        beats_here = too_short and (like_beats or self._has_named_intervals or bool(self._beat_times))
        told_ecg = reading.signal == "ecg" and not self._has_named_intervals  # `ppg` is also said of optical intervals
        if told_ecg or ((reading.signal or reading.rate) and not beats_here):
            weight += TOLD
        if stated_hz and not too_short:
            weight += 2
        if column.kind == "waveform":
            weight += 3
        elif like_beats and column.is_unlike_a_heart:
            weight += 1
        elif count > _FEWEST_UNSEEN and not interval_sized(column.values) and column.kind != "heart_rate":
            weight += 0 if self._has_beat_sized else 2
        # Negative numbers beside beats, such as amplitudes, are no signal of their own.
        if too_short and not (self._is_alone or self._by_the_sample or weight > 3) and self._has_beat_sized:
            return 0
        return weight

    @cached_property
    def _has_beat_sized(self) -> bool:
        return bool(self._beat_times) or any(self._may_be_rr(one) and one.kind == "intervals" for one in self.columns)

    @cached_property
    def _beat_times(self) -> list[Column]:
        columns = self.columns
        if self._is_alone:
            return [one for one in columns if one.role not in ("resp", "flag", "other") and holds_beat_times(one)]
        times = [one for one in columns if one.role in ("time", "index", None) and holds_beat_times(one)]
        if not times or any(one.role == "rate" or is_heart_rate(one) for one in columns):
            return []
        only_numbered = sum(not is_numbering(one.values) for one in columns) == 1  # so these times time nothing else
        labelled = notes.beat_labels(self.table) is not None
        return [one for one in times if only_numbered or labelled or _names_beats(one) or not clocks.is_even(one)]

    def _for_beat_times(self, column: Column) -> int:
        steps = np.diff(known(clocks.seconds(column, 1)))
        others = sum(not is_numbering(one.values) and one.role != "flag" for one in self.columns) - 1
        if self.file.reading.channel or self.file.reading.unit:
            return _NAMED
        if np.ptp(steps) < 1e-6 and round(steps[0], 6) in _TICKS:
            return 1
        if _names_beats(column) or notes.beat_labels(self.table):
            return _NAMED
        if any(
            is_telling(name) and place not in self.table.layout.kinds
            for place, name in enumerate(self.table.layout.names)
        ):
            return 1  # it times something that could not be read
        return 1 if is_erratic(steps) or (others > 0 and not follows_on(steps)) else 3


def is_heart_rate(column: Column) -> bool:
    unclaimed = column.role in ("rate", "ppg", None) and not is_rising(column.values)
    return unclaimed and column.kind == "heart_rate"


def _is_named_signal(column: Column) -> bool:
    """`Pulse` may be a rate, and `V1` is also what R calls a column with no name: the values must agree."""
    name = words(column.name)
    if {"pulse", "пульс"} & set(name) or name == ["v"]:
        far_from_beats = not interval_sized(column.values) and column.kind != "heart_rate"
        return column.role in ("ecg", "ppg") and (column.kind in ("waveform", "resampled") or far_from_beats)
    return column.role in ("ecg", "ppg")


def _names_beats(column: Column) -> bool:
    return any(word in ("r", "rr") or word.startswith(_BEAT_WORDS) for word in words(column.name))


def _is_sparse(column: Column) -> bool:
    """Some programs write a row a sample, with an interval only where a beat fell."""
    filled = np.flatnonzero(column.values[:50_000] > 0)
    return len(filled) > 1 and len(filled) < 0.2 * (filled[-1] - filled[0])
