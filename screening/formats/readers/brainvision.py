"""BrainVision: a header (`.vhdr`) that names a file of samples (`.eeg`) and a file of markers (`.vmrk`)."""

import re
from datetime import datetime
from functools import partial
from pathlib import Path, PureWindowsPath

import numpy as np

from norms.messages import UserError, say
from screening.formats import limits
from screening.formats.input_file import InputFile, library_errors
from screening.formats.sections import read_sections, settings
from screening.formats.series.channels import Channel, signal_recording
from screening.formats.text.cells import moment
from screening.recording import Mark, Recording
from screening.support.arrays import Floats

_FIRST_LINE = re.compile(r"brain ?vision.{0,40}(header|marker) file", re.IGNORECASE)
_CODINGS = {"INT_16": "i2", "UINT_16": "u2", "INT_32": "i4", "IEEE_FLOAT_32": "f4"}
_PART_ENDINGS = (".eeg", ".dat", ".seg", ".vmrk")
_PIECE_BYTES = 4 * limits.MEGABYTE
_JOIN_S = 0.1


def recognizes(file: InputFile) -> bool:
    return _header_of(file) is not None or _kind(file) == "marker"


def record_files(path: Path) -> list[Path]:
    """The header, the samples and the markers of the recording that `path` is a part of; none if it is not."""
    if path.suffix.lower() not in (".vhdr", *_PART_ENDINGS) or not path.is_file() or not path.stat().st_size:
        return []
    header = _header_of(InputFile(path))
    return [part.path for part in (header, *_parts(header)) if part] if header else []


def read(file: InputFile) -> Recording:
    header = _header_of(file)
    if header is None:
        raise UserError("formats.missing_companion", file=file.path, part=file.name.with_suffix(".vhdr").name)
    sections = {name: settings(lines) for name, lines in read_sections(header).items()}
    common, binary = sections.get("common infos", {}), sections.get("binary infos", {})
    data, markers = _parts(header)
    if data is None:
        name = PureWindowsPath(common.get("datafile", "")).name or header.name.with_suffix(".eeg").name
        raise UserError("formats.missing_companion", file=file.path, part=name)
    sampled = common.get("datatype", "TIMEDOMAIN").upper() == "TIMEDOMAIN" and common.get("averaged") != "YES"
    if common.get("dataformat", "BINARY").upper() != "BINARY" or not sampled:
        kind = "BrainVision (ASCII, FFT, ERP)"
        raise UserError("formats.foreign", file=file.path, kind=kind, remedy=say("formats.export_edf"))
    with library_errors(file.path, "brainvision"):
        count, rate_hz = int(common["numberofchannels"]), round(1e6 / float(common["samplinginterval"]), 6)
        limits.check_count(file.path, count, limits.COLUMNS)
        order = ">" if binary.get("usebigendianorder", "").upper() == "YES" else "<"
        coding = np.dtype(order + _CODINGS[binary.get("binaryformat", "INT_16").upper()])
        length, stray = divmod(data.size, count * coding.itemsize)
        by_channel = common.get("dataorientation", "").upper() == "VECTORIZED"
        if (stray and by_channel) or length < max(1, int(common.get("datapoints") or 0)):
            raise UserError("formats.truncated", file=data.path)
        marks, joins, started_at = _markers(markers, rate_hz) if markers else ([], [], None)
        if any(mark.time_s * rate_hz > length + rate_hz for mark in marks):
            raise UserError("formats.truncated", file=data.path)
        channels = []
        for place in range(count):
            name, _, resolution, unit, *_ = [*_fields(sections["channel infos"][f"ch{place + 1}"]), "", "", ""]
            layout = (length * place, 1) if by_channel else (place, count)
            blank = [slice(join, join + max(1, round(_JOIN_S * rate_hz))) for join in joins]
            load = partial(_samples, data, coding, *layout, length, float(resolution or 1), blank)
            channels.append(Channel(name or str(place + 1), rate_hz, length, load, unit or "µV"))
        return signal_recording(file, "BrainVision", channels, marks=marks, started_at=started_at)


def _kind(file: InputFile) -> str | None:
    found = _FIRST_LINE.match("".join(file.first_lines[:1]))
    return found[1].lower() if found else None


def _header_of(file: InputFile) -> InputFile | None:
    if _kind(file) == "header":
        return file
    header = file.beside(file.name.with_suffix(".vhdr").name) if file.name.suffix.lower() in _PART_ENDINGS else None
    if header is None or not header.size or _kind(header) != "header":
        return None
    return header if any(part and part.name.name == file.name.name for part in _parts(header)) else None


def _parts(header: InputFile) -> list[InputFile | None]:
    """The samples and the markers. Files that were renamed together still name one another by their old names."""
    common, parts = settings(read_sections(header).get("common infos", [])), []
    for key in ("datafile", "markerfile"):
        named = PureWindowsPath(common.get(key, "").replace("$b", header.name.stem))
        names = (header.name.stem + named.suffix, named.name) if named.suffix else ()
        parts.append(next(filter(None, map(header.beside, names)), None))
    return parts


def _fields(entry: str) -> list[str]:
    return [field.strip().replace("\\1", ",") for field in entry.split(",")]


def _markers(file: InputFile, rate_hz: float) -> tuple[list[Mark], list[int], datetime | None]:
    """The marks, the samples at which the recorder went on after a pause, and the start."""
    marks, joins, started_at = [], [], None
    entries = settings(read_sections(file).get("marker infos", []))
    for entry in (entry for key, entry in entries.items() if key.startswith("mk")):
        kind, text, position, size, _, stamp, *_ = [*_fields(entry), "", "", ""]
        sample = max(0, int(position) - 1)
        if kind != "New Segment":
            marks.append(Mark(sample / rate_hz, text, int(size) / rate_hz if int(size or 0) > 1 else None))
        elif sample:
            joins.append(sample)
        else:
            started_at = moment(stamp[:14], "%Y%m%d%H%M%S")
    return marks, joins, started_at


def _samples(
    data: InputFile, coding: np.dtype, first: int, stride: int, length: int, resolution: float, blank: list[slice]
) -> Floats:
    samples, step = np.empty(length), max(1, _PIECE_BYTES // (stride * coding.itemsize))
    with library_errors(data.path, "brainvision"), data.open() as stream:
        stream.seek(first * coding.itemsize)
        for start in range(0, length, step):
            piece = stream.read(min(step, length - start) * stride * coding.itemsize)
            samples[start : start + step] = np.frombuffer(piece, coding, len(piece) // coding.itemsize)[::stride]
        samples *= resolution
    for span in blank:
        samples[span] = np.nan
    return samples
