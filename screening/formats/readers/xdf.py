"""XDF, as LabRecorder writes it. Streams are chosen by their type; their timestamps are arrival times."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from norms.messages import UserError
from screening.formats import limits
from screening.formats.input_file import InputFile, library_errors
from screening.formats.series.channels import Channel, pick, signal_recording
from screening.formats.series.interval_list import interval_list
from screening.formats.series.names import is_optical, role_of
from screening.formats.series.series_kind import unit_by_size
from screening.formats.series.timing import Grid, sample_grid, usual_step
from screening.formats.text.cells import moment
from screening.recording import Mark, Recording
from screening.support.arrays import Floats

_MAGIC = b"XDF:"
_NOMINAL_TOLERANCE = 0.02


def recognizes(file: InputFile) -> bool:
    return file.head.startswith(_MAGIC)


def read(file: InputFile) -> Recording:
    import pyxdf

    _check_chunks(file)
    with library_errors(file.path, "pyxdf"), file.path.open("rb") as stream:
        loaded, header = pyxdf.load_xdf(stream, dejitter_timestamps=False)
        streams = [stream for stream in loaded if len(stream["time_stamps"])]
        texts = [stream for stream in streams if isinstance(stream["time_series"], list)]
        numeric = [stream for stream in streams if not isinstance(stream["time_series"], list)]
        sampled = [stream for stream in numeric if _nominal_rate(stream) > 0 and len(stream["time_stamps"]) > 1]
        zero_s = min((float(stream["time_stamps"][0]) for stream in numeric), default=0.0)
        channels = [channel for stream in sampled for channel in _channels(file, stream, zero_s)]
        marks = [
            Mark(float(time_s - zero_s), " ".join(sample))
            for stream in texts
            for time_s, sample in zip(stream["time_stamps"], stream["time_series"], strict=True)
        ]
        started_at = moment(_field((header or {}).get("info"), "datetime"))
        beats = _interval_stream(file, numeric, channels)
        if beats is None:
            return signal_recording(file, "XDF", channels, marks=marks, started_at=started_at)
        name, values = _field(beats["info"], "name"), beats["time_series"][:, 0].astype(np.float64)
        unit = file.reading.unit or unit_by_size(values)
        found = interval_list(file, values, unit, times_s=beats["time_stamps"], zero_s=zero_s)
        optical = is_optical(_field(beats["info"], "type"))
        source = file.source("XDF", channel=name, unit=unit, optical=optical, started_at=started_at)
        return replace(found.recording(source), marks=tuple(sorted(marks, key=lambda mark: mark.time_s)))


def _check_chunks(file: InputFile) -> None:
    """pyxdf passes over a broken chunk in silence, so the chunks' lengths are walked first."""
    position = len(_MAGIC)
    with file.path.open("rb") as stream:
        while position < file.size:
            stream.seek(position)
            width = stream.read(1)[0]
            if width not in (1, 4, 8):
                raise UserError("formats.damaged", file=file.path)
            position += 1 + width + int.from_bytes(stream.read(width), "little")
    if position > file.size:
        raise UserError("formats.truncated", file=file.path)


def _interval_stream(file: InputFile, streams: list[Any], channels: list[Channel]) -> Any:
    """A strap's own intervals, if the user names them or there is no signal to find beats in."""
    beats = [stream for stream in streams if role_of(_field(stream["info"], "type")) == "interval"]
    names = [_field(stream["info"], "name") for stream in beats]
    if not beats or file.respiration_only:
        return None
    if file.reading.channel:
        place = pick(file, [*names, *(channel.name for channel in channels)], file.reading.channel)
        return beats[place] if place < len(beats) else None
    if any(channel.role in ("ecg", "ppg") for channel in channels):
        return None
    if len(beats) > 1:
        raise UserError("formats.which_column", file=file.path, columns=names)
    return beats[0]


def _channels(file: InputFile, stream: Any, zero_s: float) -> list[Channel]:
    info, times_s, samples = stream["info"], stream["time_stamps"], stream["time_series"]
    limits.check_count(file.path, samples.shape[1], limits.COLUMNS)
    nominal, step_s = _nominal_rate(stream), usual_step(times_s)
    grid = sample_grid(file.path, times_s, step_s if step_s > 0 and abs(step_s * nominal - 1) > 0.1 else 1 / nominal)
    if abs(grid.rate_hz / nominal - 1) < _NOMINAL_TOLERANCE:  # the device's clock is steadier than the arrivals
        grid = replace(grid, rate_hz=nominal)
    described = _child(_child(info, "desc"), "channels").get("channel", [])
    channels = []
    for place in range(samples.shape[1]):
        about = described[place] if place < len(described) else None
        label = _field(about, "label") or _field(about, "name")
        name = _field(info, "name") + (f": {label or place + 1}" if samples.shape[1] > 1 else "")
        holds = next(filter(role_of, (label, _field(about, "type"), _field(info, "type"))), "")
        load = partial(_samples, samples[:, place], grid)
        start_s = float(times_s[0]) - zero_s
        channels.append(Channel(name, grid.rate_hz, len(samples), load, _field(about, "unit"), holds, start_s))
    return channels


def _samples(samples: Any, grid: Grid) -> Floats:
    return grid.fill(samples.astype(np.float64))


def _nominal_rate(stream: Any) -> float:
    return float(_field(stream["info"], "nominal_srate") or 0)


def _child(element: Any, name: str) -> Any:
    """pyxdf gives each XML element as a dictionary of lists, and an empty one as None."""
    return (element.get(name) or [None])[0] or {} if isinstance(element, dict) else {}


def _field(element: Any, name: str) -> str:
    value = _child(element, name)
    return value.strip() if isinstance(value, str) else ""
