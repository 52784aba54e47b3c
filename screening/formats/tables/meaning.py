"""Which column of a table to take, and whether it holds beats or a signal."""

from dataclasses import replace

import numpy as np

from norms.messages import UserError, say
from screening.formats.doubt import Choice, Doubt, amended, first_beats
from screening.formats.input_file import InputFile
from screening.formats.series.channels import listed, pick
from screening.formats.series.names import is_optical, is_unit, words
from screening.formats.series.series_kind import interval_sized, is_numbering, is_rising, known, typical
from screening.formats.tables import clocks
from screening.formats.tables.beats import beats_recording, holds_beat_times
from screening.formats.tables.parsing import Column, Table
from screening.formats.tables.signals import signals_recording
from screening.protocol import stage_named
from screening.recording import Recording

_SHORTEST_SIGNAL_S = 20
_LONGEST_UNDER_TITLE = 3000


def recording_of(file: InputFile, table: Table, *, format_name: str | None = None) -> Recording:
    if file.respiration_only:
        return signals_recording(file, table, format_name or "Signal text")
    if len(table.columns) == 1 and _has_title(table.columns[0]):
        table = replace(table, columns=[replace(table.columns[0], is_titled=True)])
    columns = table.columns
    if file.reading.channel and (len(columns) > 1 or columns[0].name):
        columns = [columns[pick(file, [column.title for column in columns], file.reading.channel)]]
    if _holds_signals(file, table, columns):
        if file.reading.channel:
            file = replace(file, reading=file.reading.model_copy(update={"channel": columns[0].title}))
        return signals_recording(file, table, format_name or "Signal text")
    candidates = _beat_columns(table.columns)
    column = columns[0] if file.reading.channel else _chosen(file, table, candidates)
    alone = len({*candidates, column}) == 1 or not any(stage_named(other.name) for other in candidates)
    name = format_name or ("RR text" if len(table.columns) == 1 else "RR table")
    return beats_recording(file, table, column, name, alone=alone)


def _has_title(column: Column) -> bool:
    """`Paced breathing` or `ECG 01.03.2024` above a list of intervals does not make a signal of it."""
    phrase = sum(not is_unit(word) for word in column.name.split()) > 1 and column.role not in ("interval", "time")
    return column.role == "person" or (phrase and len(column.values) < _LONGEST_UNDER_TITLE and _beat_to_beat(column))


def _holds_signals(file: InputFile, table: Table, columns: list[Column]) -> bool:
    reading = file.reading
    if clocks.sample_clock(table) and not any(_are_named_intervals(column) for column in columns):
        return not any(column.role == "interval" for column in columns) or any(map(_is_named_signal, columns))
    if any(_are_named_intervals(column) for column in columns):
        return False
    unnamed = [column for column in columns if column.role is None and not is_rising(column.values)]
    named = [column for column in columns if _is_named_signal(column)]
    if reading.unit and any(interval_sized(column.values) and _beat_to_beat(column) for column in unnamed + named):
        return False
    if named or (reading.channel and reading.rate and columns[0].role not in ("interval", "time", "index")):
        return bool(named) or not (_beat_to_beat(columns[0]) and _too_short(columns[0], reading.rate))
    if any(column.role == "interval" or holds_beat_times(column) for column in columns):
        return False
    if reading.rate and not all(_beat_to_beat(column) and _too_short(column, reading.rate) for column in unnamed):
        return True
    return bool(unnamed) and not any(map(_beat_to_beat, unnamed)) and any(map(_is_waveform, unnamed))


def _is_named_signal(column: Column) -> bool:
    if column.role == "ppg" and {"pulse", "пульс"} & set(words(column.name)):
        return _is_waveform(column) or column.kind == "resampled"
    return column.role in ("ecg", "ppg")


def _are_named_intervals(column: Column) -> bool:
    return column.role == "interval" and _beat_to_beat(column) and np.isfinite(column.values).mean() > 0.2


def _beat_to_beat(column: Column) -> bool:
    return interval_sized(column.values) and column.kind == "intervals"


def _is_waveform(column: Column) -> bool:
    far_from_intervals = len(known(column.values)) > 2000 and not interval_sized(column.values)
    return column.kind == "waveform" or (far_from_intervals and column.kind != "heart_rate")


def _too_short(column: Column, rate_hz: float | None) -> bool:
    """--rate may be meant for another file of the same screening."""
    return len(column.values) < _SHORTEST_SIGNAL_S * (rate_hz or 0)


def _beat_columns(columns: list[Column]) -> list[Column]:
    """The columns named as intervals; else those whose values can be intervals; else the times of beats."""
    if len(columns) == 1:
        only = columns[0]
        foreign = only.role in ("resp", "flag") or (only.role == "other" and "hrv" not in words(only.name))
        numbering = is_numbering(only.values) and only.values[0] < 250
        return [] if foreign or numbering else columns
    named = [column for column in columns if column.role == "interval"]
    sized = [column for column in columns if _can_be_intervals(column)]
    if named:
        by_stage = [column for column in sized if stage_named(column.name)]
        return [column for column in columns if column in by_stage or column in (_plausible(named) or named)]
    times = [column for column in columns if column.role in ("time", "index", None) and holds_beat_times(column)]
    by_the_clock = any(column.role == "rate" or _is_heart_rate(column) for column in columns)
    only_numbered = sum(not is_numbering(column.values) for column in columns) == 1  # so these times time nothing else
    return sized or ([] if by_the_clock else [one for one in times if only_numbered or not clocks.is_even(one)][:1])


def _plausible(columns: list[Column]) -> list[Column]:
    return [column for column in columns if interval_sized(column.values) and not is_rising(column.values)]


def _can_be_intervals(column: Column) -> bool:
    values = known(column.values)
    unclaimed = column.role in (None, "time") or is_optical(column.name) or "hrv" in words(column.name)
    codes = typical(values) < 10 and bool(np.all(values % 1 == 0))
    return unclaimed and not column.is_clock and not codes and bool(_plausible([column]))


def _is_heart_rate(column: Column) -> bool:
    unclaimed = column.role in ("rate", "ppg", None) and not is_rising(column.values)
    return unclaimed and column.kind == "heart_rate"


def _chosen(file: InputFile, table: Table, candidates: list[Column]) -> Column:
    titles = listed([column.title for column in candidates or table.columns])
    if not candidates:
        if any(column.role == "rate" or _is_heart_rate(column) for column in table.columns):
            raise UserError("formats.heart_rate", file=file.path)
        raise UserError("formats.no_data", file=file.path, channels=titles)
    if file.stage and len(candidates) > 1 and any(stage_named(column.name) for column in candidates):
        candidates = [column for column in candidates if stage_named(column.name) == file.stage]
        if not candidates:
            raise UserError("formats.no_stage_column", file=file.path, stage=say(f"terms.{file.stage}"), columns=titles)
    if not all(_same_series(candidates[0], other) for other in candidates[1:]):
        raise Doubt("formats.which_column", file=file.path, columns=titles).among(
            Choice("intervals", one.title, amended(file.reading, channel=one.title), first_beats(one.values))
            for one in candidates
        )
    return max(candidates, key=lambda column: typical(column.values))


def _same_series(one: Column, other: Column) -> bool:
    """The same intervals twice, perhaps in seconds and in ms."""
    scales = (1, 1000, 0.001)
    return any(np.allclose(one.values * scale, other.values, rtol=1e-3, equal_nan=True) for scale in scales)
