"""The list of formats, and what is done alike for all of them."""

import hashlib
from dataclasses import replace
from pathlib import Path
from typing import Protocol

from norms.messages import UserError, printable
from screening.formats.foreign import refusal
from screening.formats.input_file import InputFile, system_errors
from screening.formats.readers import (
    biopac,
    brainvision,
    edf,
    empatica,
    fit,
    labchart,
    live_recording,
    matlab,
    opensignals,
    packed,
    polar_hrm,
    rrg,
    suunto,
    suunto_sml,
    text_table,
    wfdb_record,
    workbook,
    xdf,
)
from screening.formats.series.ambiguity import AmbiguousFile, Choice
from screening.protocol import Stage
from screening.recording import Reading, Recording


class Format(Protocol):
    """A module that reads one format. It imports its library inside `read`."""

    def recognizes(self, file: InputFile) -> bool: ...

    def read(self, file: InputFile) -> Recording: ...


# The first that recognizes a file reads it, so the general table reader comes last.
FORMATS: tuple[Format, ...] = (
    live_recording,
    wfdb_record,
    brainvision,
    edf,
    xdf,
    fit,
    workbook,
    matlab,
    biopac,
    opensignals,
    labchart,
    polar_hrm,
    suunto,
    suunto_sml,
    rrg,
    empatica,
    text_table,
)
_NO_OPTIONS = Reading()
_SIMULATED = "simulated by fscreen"


def read_recording(path: Path, reading: Reading = _NO_OPTIONS, *, stage: Stage | None = None) -> Recording:
    """The intervals or the signals of a file, uncorrected. `stage` picks among columns or sheets named by stage."""
    file = InputFile(path, reading, stage)
    with system_errors(path):
        recording = _read(file)
        simulated = any(line.startswith("#") and _SIMULATED in line.lower() for line in file.first_lines)
        details = {"sha256": _checksum(path), "simulated": recording.source.simulated or simulated}
    if reading.optical and recording.intervals is not None:
        details["optical"] = True
    if reading.resp_file:
        other = InputFile(Path(reading.resp_file), reading.model_copy(update={"channel": None}), stage, True)
        with system_errors(other.path):
            respiration = _read(other).respiration
        if respiration is None:
            raise UserError("formats.no_respiration", file=other.path, channels="—")
        recording = replace(recording, respiration=respiration)
        details["respiration"] = printable(f"{other.path.name}: {respiration.name}")
    elif reading.resp and recording.respiration is None:
        raise UserError("formats.intervals_without_respiration", file=path)
    return replace(recording, source=recording.source.model_copy(update=details))


def choices_of(path: Path, reading: Reading = _NO_OPTIONS) -> tuple[Choice, ...]:
    """Every column, channel or sheet that can be taken, also where one clearly wins. A device's own list has none."""
    try:
        with system_errors(path):
            _read(InputFile(path, reading.model_copy(update={"channel": None}), asking=True))
    except UserError as error:
        return error.choices if isinstance(error, AmbiguousFile) else ()
    return ()


def companion_files(path: Path) -> list[Path]:
    """The other files that belong to the same recording."""
    with system_errors(path):
        return [part for part in _record_files(path) if part != path]


def _read(file: InputFile) -> Recording:
    if file.head:  # a missing or empty file is refused here, before any format is asked
        for known in FORMATS:
            if known.recognizes(file):
                return known.read(file)
        if packed.recognizes(file):
            return packed.read(file, _read)
    raise refusal(file)


def _record_files(path: Path) -> list[Path]:
    return wfdb_record.record_files(path) or brainvision.record_files(path)


def _checksum(path: Path) -> str:
    """SHA-256 of the file; of a record in several files, of them all in turn, whichever was named."""
    digest = hashlib.sha256()
    for part in _record_files(path) or [path]:
        with part.open("rb") as stream:
            while piece := stream.read(2**20):
                digest.update(piece)
    return digest.hexdigest()
