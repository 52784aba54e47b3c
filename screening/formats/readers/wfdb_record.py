"""WFDB records. The header or the signal file gives the signals; an annotation file gives the beats marked in it."""

import re
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from norms.messages import UserError
from screening.formats import limits
from screening.formats.input_file import InputFile, library_errors
from screening.formats.series.channels import Channel, signal_recording
from screening.formats.series.interval_list import interval_list
from screening.recording import Mark, Recording
from screening.support.arrays import Floats
from screening.support.extras import import_extra

_RECORD_LINE = re.compile(r"[\w-]+(/\d+)?\s+\d+(\s+\d.*)?")
_ANNOTATORS = (".atr", ".qrs", ".ecg", ".ann", ".ari", ".wqrs", ".gqrs", ".sqrs", ".xqrs")
_NORMAL_BEATS = list("NLRB")
_BEATS = [*_NORMAL_BEATS, *"AaJSVrFejnE/fQ?!"]
_SAMPLE_BYTES = {"8": 1, "80": 1, "16": 2, "61": 2, "160": 2, "24": 3, "32": 4, "212": 1.5, "310": 4 / 3, "311": 4 / 3}


def recognizes(file: InputFile) -> bool:
    return file.member is None and bool(record_files(file.path))


def record_files(path: Path) -> list[Path]:
    """The header, signal and annotation files of the record that `path` is a part of; none if it is not."""
    header = path.with_name(f"{path.stem}.hea")
    if not header.is_file() or not header.stat().st_size:
        return []
    lines = [line for line in InputFile(header).first_lines if not line.startswith("#")]
    if not lines or not _RECORD_LINE.fullmatch(lines[0]):
        return []
    signals = [path.parent / name for line in lines[1:] if re.fullmatch(r"\w[\w.-]*", name := line.split()[0])]
    parts = dict.fromkeys([header, *signals, *(header.with_suffix(suffix) for suffix in _ANNOTATORS)])
    return [part for part in parts if part.is_file()] if path in parts else []


def read(file: InputFile) -> Recording:
    record = str(file.path.absolute().with_suffix(""))
    with library_errors(file.path, "wfdb"):
        wfdb = import_extra("wfdb", extra="wfdb")
        header = wfdb.rdheader(record)
        if isinstance(header, wfdb.MultiRecord):
            raise UserError("formats.segments", file=file.path)
        names = header.file_name or []
        annotations = [part for part in record_files(file.path)[1:] if part.name not in names]
        if file.path in annotations or (annotations and not names):
            chosen = file.path if file.path in annotations else annotations[0]
            return _beats(replace(file, path=chosen), wfdb, record, header)
        _check_signal_files(file, header)
        channels = [
            Channel(
                header.sig_name[place] or str(place + 1),
                float(header.fs * header.samps_per_frame[place]),
                (header.sig_len or 1) * header.samps_per_frame[place],
                partial(_samples, wfdb, record, place),
                header.units[place],
            )
            for place in range(len(names))
        ]
        return signal_recording(file, "WFDB", channels, started_at=header.base_datetime)


def _check_signal_files(file: InputFile, header: Any) -> None:
    for name in dict.fromkeys(header.file_name or []):
        path = file.path.parent / name
        if not path.is_file():
            raise UserError("formats.missing_part", file=file.path, part=name)
        signals = zip(header.file_name, header.fmt, header.samps_per_frame, strict=True)
        frame_bytes = sum(_SAMPLE_BYTES.get(coding, 0) * count for owner, coding, count in signals if owner == name)
        if InputFile(path).size < int(frame_bytes * (header.sig_len or 0)):
            raise UserError("formats.truncated", file=path)


def _samples(wfdb: Any, record: str, place: int) -> Floats:
    return np.asarray(wfdb.rdrecord(record, channels=[place], smooth_frames=False).e_p_signal[0])


def _beats(file: InputFile, wfdb: Any, record: str, header: Any) -> Recording:
    limits.check_size(file.path, file.size, limits.LIST_BYTES)
    content = file.path.read_bytes()
    if not content.endswith(b"\0\0"):
        raise UserError("formats.truncated", file=file.path)
    # wfdb loops for ever on a definition that it does not know, or meets twice.
    unknown = re.search(rb"\xfc## (?!time resolution: \d|annotation type definitions|end of definitions)", content)
    if unknown or content.count(b"## time resolution") > 1:
        raise UserError("formats.damaged", file=file.path)
    annotator = file.path.suffix[1:]
    notes = wfdb.rdann(record, annotator)
    rate_hz = float(notes.fs or header.fs)
    symbols, times_s = np.array(notes.symbol, dtype=str), notes.sample / rate_hz
    beats = np.isin(symbols, _BEATS)
    normal = np.isin(symbols[beats], _NORMAL_BEATS)
    found = interval_list(
        file, np.diff(times_s[beats]), "s", times_s=times_s[beats][1:], zero_s=0, rejected=~(normal[1:] & normal[:-1])
    )
    marks = [Mark(float(at), text.strip("\0 ")) for at, text in zip(times_s, notes.aux_note, strict=True) if text]
    source = file.source("WFDB annotations", channel=annotator, rate_hz=rate_hz, started_at=header.base_datetime)
    return replace(found.recording(source), marks=tuple(marks))
