"""XDF, as LabRecorder writes it. A channel is known by its label, type or name; timestamps are arrival times."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from norms.messages import UserError
from screening.formats import limits
from screening.formats.input_file import InputFile, library_errors
from screening.formats.series.ambiguity import AmbiguousFile, Choice, amended, first_beats
from screening.formats.series.channels import Channel, listed, pick, signal_choices, signal_recording
from screening.formats.series.interval_list import check_beat_to_beat, interval_list
from screening.formats.series.names import is_optical, role_of
from screening.formats.series.series_kind import interval_sized, kind_of, unit_by_size
from screening.formats.series.timing import Grid, are_beat_times, come_evenly, keeps_pace, sample_grid, usual_step
from screening.formats.text.cells import LARGEST, moment
from screening.recording import Mark, Recording
from screening.support.arrays import Floats

_MAGIC = b"XDF:"
_NOMINAL_TOLERANCE = 0.02
_LONGEST_STEP_S = 0.1  # of a signal that does not state its rate


@dataclass(frozen=True, eq=False)
class _Beats:
    """A channel that can be a sensor's own intervals."""

    name: str
    values: Floats
    times_s: Floats
    optical: bool
    is_named: bool  # something other than the values says so


def recognizes(file: InputFile) -> bool:
    return file.head.startswith(_MAGIC)


def read(file: InputFile) -> Recording:
    import pyxdf

    _check_chunks(file)
    with library_errors(file.path, "pyxdf"), file.open() as stream:
        loaded, header = pyxdf.load_xdf(stream, dejitter_timestamps=False)
        streams = [stream for stream in loaded if len(stream["time_stamps"])]
        texts = [stream for stream in streams if isinstance(stream["time_series"], list)]
        numeric = [stream for stream in streams if not isinstance(stream["time_series"], list)]
        sampled = [stream for stream in numeric if len(stream["time_stamps"]) > 1 and _rate(stream) > 0]
        zero_s = min((float(stream["time_stamps"][0]) for stream in numeric), default=0.0)
        channels = [channel for stream in sampled for channel in _channels(file, stream, zero_s)]
        marks = [
            Mark(float(time_s - zero_s), " ".join(sample))
            for stream in texts
            for time_s, sample in zip(stream["time_stamps"], stream["time_series"], strict=True)
        ]
        started_at = moment(_field((header or {}).get("info"), "datetime"))
        beats = _chosen_beats(file, [beats for stream in numeric for beats in _beats(stream)], channels)
        if beats is None:
            return signal_recording(file, "XDF", channels, marks=marks, started_at=started_at)
        recording = _interval_recording(file, beats, zero_s)
        source = recording.source.model_copy(update={"started_at": started_at})
        return replace(recording, source=source, marks=tuple(sorted(marks, key=lambda mark: mark.time_s)))


def _check_chunks(file: InputFile) -> None:
    """pyxdf passes over a broken chunk in silence, so the chunks' lengths are walked first."""
    position = len(_MAGIC)
    with file.open() as stream:
        while position < file.size:
            stream.seek(position)
            width = stream.read(1)[0]
            if width not in (1, 4, 8):
                raise UserError("formats.damaged", file=file.path)
            position += 1 + width + int.from_bytes(stream.read(width), "little")
    if position > file.size:
        raise UserError("formats.truncated", file=file.path)


def _beats(stream: Any) -> Iterator[_Beats]:
    """Straps send the heart rate and the interval side by side, often with no labels, under the type of either."""
    info = stream["info"]
    kind = _field(info, "type")  # "Markers" is often given to anything irregular
    for place, (name, holds, _) in enumerate(_described(stream)):
        own = role_of(holds) if holds != kind else None
        whole = (None if kind.lower().startswith("marker") else role_of(kind)) or role_of(_field(info, "name"))
        by_the_beat = _rate(stream) < 1 / _LONGEST_STEP_S
        if (own or whole) == "interval" or (by_the_beat and own is None and whole != "other"):
            values = stream["time_series"][:, place].astype(np.float64)
            values[~(np.abs(values) < LARGEST)] = np.nan
            codes = np.all(np.nan_to_num(values) % 1 == 0) and unit_by_size(values) == "s"
            named = (own or whole) == "interval" or (whole == "rate" and stream["time_series"].shape[1] > 1)
            if (interval_sized(values) and not codes) or (named and stream["time_series"].shape[1] == 1):
                optical = any(map(is_optical, (name, holds, kind)))
                yield _Beats(name, values, stream["time_stamps"], optical, named)


def _chosen_beats(file: InputFile, found: list[_Beats], channels: list[Channel]) -> _Beats | None:
    """A strap's own intervals, if the user names them or there is no signal to find beats in."""
    names = [beats.name for beats in found]
    if not found or file.respiration_only:
        return None
    if file.reading.channel:
        place = pick(file, [*names, *(one.name for one in channels if one.name not in names)], file.reading.channel)
        return found[place] if place < len(found) else None
    named = [beats for beats in found if beats.is_named]
    if not file.asking:
        signals = [
            channel for channel in channels if channel.role in (None, "ecg", "ppg") and channel.name not in names
        ]
        if any(channel.role for channel in signals) or (signals and not named):
            return None
        if len(named) == 1:
            return named[0]
    choices = [
        Choice("intervals", beats.name, amended(file.reading, channel=beats.name), first_beats(beats.values))
        for beats in named or found
    ]
    if len(choices) == 1:
        ambiguity = AmbiguousFile("formats.unsure", file=file.path, column=choices[0].channel)
    else:
        ambiguity = AmbiguousFile(
            "formats.which_column", file=file.path, columns=listed([beats.name for beats in named or found])
        )
    raise ambiguity.among(lambda: [*choices, *signal_choices(file, channels, channels)])


def _interval_recording(file: InputFile, beats: _Beats, zero_s: float) -> Recording:
    unit = file.reading.unit or unit_by_size(beats.values)
    found = interval_list(file, beats.values, unit, times_s=beats.times_s, zero_s=zero_s)
    times_s, rr_s = beats.times_s[found.rows], found.intervals.rr_ms / 1000
    if not are_beat_times(times_s, rr_s):
        warnings = check_beat_to_beat(file, beats.values, kind_of(beats.values))
        found = replace(found, warnings=found.warnings + warnings)
        if come_evenly(times_s) and not keeps_pace(times_s, rr_s):  # the last interval, sent again at every tick
            raise UserError("formats.resampled", file=file.path)
    return found.recording(file.source("XDF", channel=beats.name, unit=unit, optical=beats.optical))


def _described(stream: Any) -> Iterator[tuple[str, str, str]]:
    """Each channel's name, the first word on it that tells what it holds, and its unit."""
    info, count = stream["info"], stream["time_series"].shape[1]
    described = _child(_child(info, "desc"), "channels").get("channel", [])
    for place in range(count):
        about = described[place] if place < len(described) else None
        label = _field(about, "label") or _field(about, "name")
        name = _field(info, "name") + (f": {label or place + 1}" if count > 1 else "")
        holds = next(filter(role_of, (label, _field(about, "type"), _field(info, "type"))), "")
        yield name, holds, _field(about, "unit")


def _channels(file: InputFile, stream: Any, zero_s: float) -> list[Channel]:
    times_s, samples = stream["time_stamps"], stream["time_series"]
    limits.check_count(file.path, samples.shape[1], limits.COLUMNS)
    nominal, step_s = _rate(stream), usual_step(times_s)
    grid = sample_grid(file.path, times_s, step_s if step_s > 0 and abs(step_s * nominal - 1) > 0.1 else 1 / nominal)
    if _nominal_rate(stream) and abs(grid.rate_hz / nominal - 1) < _NOMINAL_TOLERANCE:
        grid = replace(grid, rate_hz=nominal)  # the device's clock is steadier than the arrivals
    # Many programs give every stream the type EEG, which a lone channel named as an ECG is not.
    mistyped = samples.shape[1] == 1 and _field(stream["info"], "type").upper() == "EEG"
    start_s = float(times_s[0]) - zero_s
    return [
        Channel(
            name,
            grid.rate_hz,
            len(samples),
            partial(_samples, samples[:, place], grid),
            unit,
            "" if mistyped and role_of(name) else holds,
            start_s,
        )
        for place, (name, holds, unit) in enumerate(_described(stream))
    ]


def _samples(samples: Any, grid: Grid) -> Floats:
    return grid.fill(samples.astype(np.float64))


def _rate(stream: Any) -> float:
    """The stated rate; for a stream declared irregular, that of its stamps if they come as fast as a signal's."""
    if nominal := _nominal_rate(stream):
        return nominal
    step_s = usual_step(stream["time_stamps"])
    return 1 / step_s if 0 < step_s < _LONGEST_STEP_S else 0


def _nominal_rate(stream: Any) -> float:
    return float(_field(stream["info"], "nominal_srate") or 0)


def _child(element: Any, name: str) -> Any:
    """pyxdf gives each XML element as a dictionary of lists, and an empty one as None."""
    return (element.get(name) or [None])[0] or {} if isinstance(element, dict) else {}


def _field(element: Any, name: str) -> str:
    value = _child(element, name)
    return value.strip() if isinstance(value, str) else ""
