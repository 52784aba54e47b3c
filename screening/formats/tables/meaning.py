"""Which reading of a table to take: the one that clearly wins on the evidence. Otherwise the user is asked."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from norms.messages import UserError, say
from screening.formats.input_file import InputFile
from screening.formats.series.ambiguity import AmbiguousFile, Choice, Holds, amended, first_beats
from screening.formats.series.channels import listed, option_for, pick, signal_choices
from screening.formats.series.names import is_corrected, is_reaction_time, is_unit, words
from screening.formats.series.series_kind import interval_sized, is_numbering, known, typical, unit_by_size
from screening.formats.tables import clocks, joining, notes
from screening.formats.tables.beats import beats_recording
from screening.formats.tables.evidence import ENOUGH, MARGIN, TOLD, Candidate, Evidence, is_heart_rate
from screening.formats.tables.signals import channels_of, signals_recording
from screening.formats.tables.summaries import has_unrelated_rows, is_summary
from screening.formats.tables.table import Column, Table
from screening.protocol import stage_named
from screening.recording import Recording
from screening.support.arrays import Floats

_LONGEST_UNDER_TITLE = 3000
_LONGEST_SUMMARY = 2000  # rows


def recording_of(file: InputFile, table: Table, *, format_name: str | None = None) -> Recording:
    if file.respiration_only:
        return signals_recording(file, table, format_name or "Signal text")
    if (series := _joined(file, table)) is not None:
        whole = Table.of([("", series)], preamble=table.heading_lines)
        recording = recording_of(file.with_options(channel=None), whole, format_name=format_name or "RR table")
        span = f"{table.columns[0].title}–{table.columns[-1].title}"
        return replace(recording, source=recording.source.model_copy(update={"channel": span}))
    if len(table.columns) == 1 and _has_title(table.columns[0]):
        table = replace(table, columns=[replace(table.columns[0], is_titled=True)])
    columns = table.columns
    if file.reading.channel and (len(columns) > 1 or columns[0].name):
        columns = [columns[pick(file, [column.title for column in columns], file.reading.channel)]]
    if not any(column.role == "interval" for column in columns):
        notes.check_one_measure(file, table)
    evidence = Evidence(file, table, columns)
    winner = _winner(evidence, evidence.candidates())
    if winner.holds == "signal":
        if file.reading.channel:
            file = file.with_options(channel=columns[0].title)
        return signals_recording(file, table, format_name or "Signal text")
    staged = [column for column in table.columns if stage_named(column.name) and interval_sized(column.values)]
    name = format_name or ("RR text" if len(table.columns) == 1 else "RR table")
    return beats_recording(file, table, winner.column, name, alone=staged in ([], [winner.column]))


def _joined(file: InputFile, table: Table) -> Floats | None:
    wanted = file.reading.channel
    if not (file.asking or wanted) and (numbered := joining.in_numbered_order(table)) is not None:
        return numbered
    if file.asking or wanted not in (None, *joining.ORDERS) or not joining.can_be_joined(table):
        return None
    order = next((order for order in joining.ORDERS if order == wanted), None) or joining.evident_order(table)
    return joining.joined(table, order) if order else None


def _has_title(column: Column) -> bool:
    """`Paced breathing` or `ECG 01.03.2024` above a list of intervals does not make a signal of it."""
    phrase = sum(not is_unit(word) for word in column.name.split()) > 1 and column.role not in ("interval", "time")
    if column.role == "person" or not phrase or is_reaction_time(column.name):
        return column.role == "person"
    return len(column.values) < _LONGEST_UNDER_TITLE and interval_sized(column.values) and column.kind == "intervals"


def _winner(evidence: Evidence, candidates: list[Candidate]) -> Candidate:
    file, table = evidence.file, evidence.table
    if file.asking:
        raise _ambiguity(evidence, candidates)
    if _is_summary(evidence, candidates):
        raise UserError("formats.summary", file=file.path, columns=listed([one.title for one in table.columns]))
    if _logs_heart_rate(evidence, candidates):
        raise UserError("formats.heart_rate", file=file.path)
    if not candidates:
        return _last_resort(evidence)
    candidates = _of_the_stage(file, candidates)
    rivals = [one for one in candidates if one.weight > candidates[0].weight - MARGIN]
    if all(one.holds == "signal" for one in rivals):  # which of several is then a question of channels
        return rivals[0]
    if all(one.holds == "intervals" for one in rivals):
        # Artefacts are found here, and a series from which they are gone would pass for a cleaner one than it is.
        rivals = [one for one in rivals if not is_corrected(one.column.name)] or rivals
        if all(_same_series(rivals[0].column, one.column) for one in rivals[1:]):
            rivals = [max(rivals, key=lambda one: typical(one.column.values))]
    if len(rivals) > 1 or candidates[0].weight < ENOUGH or _may_be_people(evidence, rivals[0]):
        raise _ambiguity(evidence, rivals)
    return rivals[0]


def _is_summary(evidence: Evidence, candidates: list[Candidate]) -> bool:
    best = candidates[0] if candidates else None
    if evidence.file.reading.unit and best:
        return False
    if best is None or best.holds == "beat_times":
        return is_summary(evidence.table, None)
    if best.holds == "signal":
        long = len(best.column.values) > _LONGEST_SUMMARY
        return not (long or best.weight >= TOLD) and is_summary(evidence.table, None)
    pace = evidence.pace(best.column)
    return pace != "exact" and is_summary(evidence.table, best.column, keeps_pace=bool(pace))


def _may_be_people(evidence: Evidence, best: Candidate) -> bool:
    if best.holds != "intervals" or evidence.file.reading.unit or evidence.file.reading.channel:
        return False
    return has_unrelated_rows(evidence.table, best.column) and not evidence.pace(best.column)


def _logs_heart_rate(evidence: Evidence, candidates: list[Candidate]) -> bool:
    """A row every second with the pulse, beside an altitude, or an `RR` that is the rate of breathing."""
    reading = evidence.file.reading
    if reading.channel or reading.unit or any(one.holds == "signal" for one in candidates[:1]):
        return False
    if not any(column.role in ("rate", "ppg") and is_heart_rate(column) for column in evidence.columns):
        return False
    if any(one.column.role == "interval" and interval_sized(one.column.values) for one in candidates):
        return False
    by_the_clock = any(map(clocks.is_even, clocks.time_columns(evidence.table)))
    return by_the_clock and not any(evidence.pace(one.column) == "exact" for one in candidates)


def _last_resort(evidence: Evidence) -> Candidate:
    """Nothing speaks for any reading. A likely column still goes to the reader of beats, which knows the causes."""
    file, columns = evidence.file, evidence.columns
    only = columns[0]
    foreign = only.role in ("resp", "flag") or (only.role == "other" and "hrv" not in words(only.name))
    numbering = is_numbering(only.values) and not 250 <= only.values[0] <= 3000
    by_the_sample = clocks.sample_clock(evidence.table) is not None
    if len(columns) == 1 and (file.reading.channel or not (foreign or numbering or by_the_sample)):
        return Candidate("intervals", only, 0)
    for column in columns:
        unclaimed = column.role is None and interval_sized(column.values)
        if column.role == "interval" or (unclaimed and column.kind in ("resampled", "from_heart_rate")):
            return Candidate("intervals", column, 0)
    if any(column.role == "rate" or is_heart_rate(column) for column in columns):
        raise UserError("formats.heart_rate", file=file.path)
    raise UserError("formats.no_data", file=file.path, channels=listed([column.title for column in columns]))


def _of_the_stage(file: InputFile, candidates: list[Candidate]) -> list[Candidate]:
    lists = [one for one in candidates if one.holds == "intervals"]
    staged = [one for one in lists if stage_named(one.column.name)]
    if len(lists) < 2 or not staged or candidates[0] not in lists:
        return candidates
    if not file.stage:  # no stage is likelier than another
        return [replace(one, weight=candidates[0].weight) if one in staged else one for one in candidates]
    if fitting := [one for one in staged if stage_named(one.column.name) == file.stage]:
        return fitting
    titles = listed([one.column.title for one in sorted(lists, key=lambda one: one.column.place)])
    raise UserError("formats.no_stage_column", file=file.path, stage=say(f"terms.{file.stage}"), columns=titles)


def _same_series(one: Column, other: Column) -> bool:
    """The same intervals twice, perhaps in seconds and in ms."""
    scales = (1, 1000, 0.001)
    return any(np.allclose(one.values * scale, other.values, rtol=1e-3, equal_nan=True) for scale in scales)


def _ambiguity(evidence: Evidence, rivals: list[Candidate]) -> AmbiguousFile:
    path = evidence.file.path
    titles = listed([one.title for one in evidence.table.columns if any(one is rival.column for rival in rivals)])
    if any(one.holds == "signal" for one in rivals):
        ambiguity = AmbiguousFile("formats.intervals_or_signal", file=path, columns=titles)
    elif len(rivals) == 1:
        ambiguity = AmbiguousFile("formats.unsure", file=path, column=titles[0])
    else:
        joinable = joining.can_be_joined(evidence.table)
        ambiguity = AmbiguousFile(
            "formats.which_or_all" if joinable else "formats.which_column", file=path, columns=titles
        )
    return ambiguity.among(lambda: _choices(evidence, rivals))


def _choices(evidence: Evidence, rivals: list[Candidate]) -> Iterator[Choice]:
    file, table = evidence.file, evidence.table
    titles = [column.title for column in table.columns]
    for rival in (rival for rival in rivals if rival.holds != "signal"):
        column, several = rival.column, len(titles) > 1
        values = column.values if rival.holds == "intervals" else np.diff(known(clocks.seconds(column, 1)))
        options: dict[str, str] = {"channel": option_for(titles, table.columns.index(column))} if several else {}
        may_be_signal = any(one.holds == "signal" and one.column is column for one in rivals)
        if rival.weight < ENOUGH or len(rivals) == 1 or may_be_signal:
            options["unit"] = unit_by_size(values)
        name = column.title if several else column.name or None
        holds: Holds = "intervals" if rival.holds == "intervals" else "beat_times"
        yield Choice(holds, name, amended(file.reading, **options), first_beats(values))
    if joining.can_be_joined(table):
        for order in joining.ORDERS:
            values = joining.joined(table, order)
            holds = "along_rows" if order == "rows" else "down_columns"
            yield Choice(holds, None, amended(file.reading, channel=order), first_beats(values))
    if wanted := {rival.column.title for rival in rivals if rival.holds == "signal"}:
        channels, _ = channels_of(file, table)
        for choice in signal_choices(file, channels, [channel for channel in channels if channel.name in wanted]):
            named = {"channel": choice.channel} if choice.reading.channel and choice.channel in titles else {}
            yield replace(choice, reading=amended(choice.reading, signal=choice.holds, **named))
