"""EDF, EDF+, BDF and BDF+."""

import re
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from functools import partial
from typing import Any

import numpy as np

from norms.messages import UserError
from screening.formats import limits
from screening.formats.input_file import InputFile, library_errors
from screening.formats.series.channels import Channel, signal_recording
from screening.formats.series.timing import Grid
from screening.formats.text.decoding import decode_label
from screening.recording import Mark, Recording
from screening.support.arrays import Floats

_BDF = b"\xffBIOSEMI"
_BLOCK = 256  # bytes of header for the file, and as many for each signal
_ANNOTATION = re.compile(rb"([+-]\d+\.?\d*)(?:\x15(\d+\.?\d*))?\x14([^\x00]*)")
_ANONYMOUS_YEAR = 1985
_PIECE_BYTES = 4 * limits.MEGABYTE


@dataclass(frozen=True)
class _Records:
    """Where the data records lie. edfio reads a truncated file with a mere warning, and has no word on pauses."""

    start: int
    size: int
    count: int
    annotations: list[slice]


def recognizes(file: InputFile) -> bool:
    head = file.head[:_BLOCK].replace(b"\0", b" ")
    dated = re.fullmatch(rb"[\d ]{2}\D[\d ]{2}\D[\dy ]{2}[\d ]{2}\D[\d ]{2}\D[\d ]{2}", head[168:184])
    one_line = not re.search(rb"[\r\n]", head[:_BLOCK])
    return head.startswith(_BDF) or (head.startswith(b"0       ") and one_line and bool(dated or len(head) < _BLOCK))


def read(file: InputFile) -> Recording:
    is_bdf = file.head.startswith(_BDF)
    with library_errors(file.path, "edfio"):
        records = _records(file, sample_bytes=3 if is_bdf else 2)
        edf = _piece(file, records, 0, 1)
        onsets_s, marks = _annotations(file, records)
        # Only EDF+D may pause between records.
        pauses_s = np.diff(onsets_s) - edf.data_record_duration if edf.reserved[3:5] == "+D" else np.zeros(0)
        channels = [_channel(file, records, edf, place, pauses_s) for place in range(len(edf.signals))]
        name = "BDF" if is_bdf else "EDF"
        return signal_recording(file, name, channels, marks=marks, started_at=_start(edf))


def _records(file: InputFile, *, sample_bytes: int) -> _Records:
    head = file.head.replace(b"\0", b" ")
    if len(head) < _BLOCK or file.size < _BLOCK * (int(head[252:256]) + 1):
        raise UserError("formats.truncated", file=file.path)
    signals, stated = int(head[252:256]), int(head[236:244])
    labels = [head[_BLOCK + 16 * place :][:16] for place in range(signals)]
    sizes = [sample_bytes * int(head[_BLOCK + 216 * signals + 8 * place :][:8]) for place in range(signals)]
    start, edges = _BLOCK * (signals + 1), np.cumsum([0, *sizes]).tolist()
    if min(sizes) < 0 or int(head[184:192]) != start:
        raise UserError("formats.damaged", file=file.path)
    count, stray = divmod(file.size - start, edges[-1])
    if count > stated > 0 and (stray or _is_padding(file, start + stated * edges[-1], edges[-1])):
        count = stated  # whole records past the stated count are data that the header was not told of; this is not
    if count < max(stated, 1):  # a recorder that was never stopped leaves -1
        raise UserError("formats.truncated", file=file.path)
    notes = [slice(*edges[place : place + 2]) for place, label in enumerate(labels) if label[1:15] == b"DF Annotations"]
    return _Records(start, edges[-1], count, notes)


def _is_padding(file: InputFile, position: int, length: int) -> bool:
    with file.open() as stream:
        stream.seek(position)
        return len(set(stream.read(length))) == 1


def _mended(header: bytes) -> bytes:
    """Recorders pad fields with NULs, and write numbers with the decimal comma of their Windows."""
    header = header.replace(b"\0", b" ")
    signals = int(header[252:256])
    mended = bytearray(header)
    for numbers in (slice(244, 252), slice(_BLOCK + 104 * signals, _BLOCK + 136 * signals)):  # duration; ranges
        mended[numbers] = header[numbers].replace(b",", b".")
    return bytes(mended)


def _annotations(file: InputFile, records: _Records) -> tuple[Floats, list[Mark]]:
    """The onset of each record, and the marks, in whatever encoding they were written."""
    onsets, found = [], []
    with file.open() as stream:
        for record in range(records.count if records.annotations else 0):
            for span in records.annotations:
                stream.seek(records.start + record * records.size + span.start)
                lists = _ANNOTATION.findall(stream.read(span.stop - span.start))
                if span is records.annotations[0] and lists:
                    onsets.append(float(lists[0][0]))
                found += [(*times, text) for *times, texts in lists for text in texts.split(b"\x14") if text]
    zero_s = onsets[0] if onsets else 0
    marks = [Mark(float(onset) - zero_s, decode_label(text), float(span or 0) or None) for onset, span, text in found]
    return np.array(onsets), marks


def _channel(file: InputFile, records: _Records, edf: Any, place: int, pauses_s: Floats) -> Channel:
    signal = edf.signals[place]
    rate_hz, per_record = signal.sampling_frequency, signal.samples_per_data_record
    if len(pauses_s) not in (0, records.count - 1) or np.any(pauses_s < -0.01):
        raise UserError("formats.damaged", file=file.path)
    lost = np.round(pauses_s * rate_hz)
    limits.check_duration(file.path, pauses_s.sum())
    paused = np.flatnonzero(lost > 0)
    grid = Grid(rate_hz, (paused + 1) * per_record, lost[paused].astype(np.intp))
    name, unit = (decode_label(text.encode("latin-1")) for text in (signal.label, signal.physical_dimension))
    length = records.count * per_record + int(grid.gap_samples.sum())
    return Channel(name, rate_hz, length, partial(_samples, file, records, place, per_record, grid), unit)


def _samples(file: InputFile, records: _Records, place: int, per_record: int, grid: Grid) -> Floats:
    samples = np.empty(records.count * per_record)
    step = max(1, _PIECE_BYTES // records.size)
    for first in range(0, records.count, step):
        part = _piece(file, records, first, min(step, records.count - first)).signals[place].data
        samples[first * per_record :][: len(part)] = part
    return grid.fill(samples)


def _piece(file: InputFile, records: _Records, first: int, count: int) -> Any:
    """Some records under the file's header. Given a whole day at once, edfio needs several times its size."""
    import edfio

    with file.open() as stream:
        header = _mended(stream.read(records.start))
        stream.seek(records.start + first * records.size)
        content = header[:236] + b"%-8d" % count + header[244:] + stream.read(count * records.size)
    return (edfio.read_bdf if header.startswith(_BDF) else edfio.read_edf)(content, header_encoding="latin-1")


def _start(edf: Any) -> datetime | None:
    with suppress(ValueError):
        if edf.startdate.year != _ANONYMOUS_YEAR:
            return datetime.combine(edf.startdate, edf.starttime).replace(microsecond=0)
    return None
