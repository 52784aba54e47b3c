"""OpenSignals text (BITalino, biosignalsplux): JSON in line 2 leads from each sensor to its label and its column."""

import json
from functools import partial
from pathlib import Path

import numpy as np

from norms.messages import UserError
from screening.formats import limits
from screening.formats.input_file import InputFile, library_errors
from screening.formats.series.channels import Channel, signal_recording
from screening.formats.series.timing import Grid, even_grid
from screening.formats.tables.parsing import parse_table
from screening.formats.text.cells import moment
from screening.recording import Recording
from screening.support.arrays import Floats


def recognizes(file: InputFile) -> bool:
    return any(line.lower().startswith("# opensignals") for line in file.first_lines[:3])


def read(file: InputFile) -> Recording:
    header = next((line[1:] for line in file.first_lines[:6] if line.lstrip("# ").startswith("{")), None)
    if header is None:
        raise UserError("formats.damaged", file=file.path)
    values = {column.place: column.values for column in parse_table(file.path, file.lines()).columns}
    with library_errors(file.path, "json"):
        devices = sorted(json.loads(header).values(), key=lambda device: device.get("position", 0))
        channels, offset = [], 0
        for device in devices:  # several devices stand side by side
            places = {name: offset + place for place, name in enumerate(device["column"])}
            rate_hz = float(device["sampling rate"])
            grid = _grid(file.path, values[places["nSeq"]], rate_hz) if "nSeq" in places else even_grid(rate_hz)
            for sensor, label in zip(device["sensor"], device["label"], strict=False):
                samples = values[places[label]]
                channels.append(Channel(f"{label} ({sensor})", rate_hz, len(samples), partial(grid.fill, samples)))
            offset += len(device["column"])
        start = f"{devices[0].get('date')} {str(devices[0].get('time')).partition('.')[0]}"
    return signal_recording(file, "OpenSignals", channels, started_at=moment(start, "%Y-%m-%d %H:%M:%S"))


def _grid(path: Path, sequence: Floats, rate_hz: float) -> Grid:
    """Samples lost on the radio link show as skips of the sequence number, which wraps at a power of two."""
    wrap = 2 ** int(np.nanmax(sequence)).bit_length()
    lost = np.nan_to_num((np.diff(sequence) - 1) % wrap)
    lost[np.diff(sequence) == 0] = 0
    rows = np.flatnonzero(lost >= 1)
    if len(rows) > len(sequence) / 10:  # not a counter after all
        return even_grid(rate_hz)
    limits.check_count(path, len(sequence) + lost.sum(), limits.SAMPLES)
    return Grid(rate_hz, rows + 1, lost[rows].astype(np.intp))
