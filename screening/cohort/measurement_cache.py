"""Measurements kept in the lab's cache, so that a cohort is measured once.

An entry is used only while the files' bytes, their ranges and edits, the settings and the program's own code are those
that it was made from. It holds no name or id. The cache is a convenience: where it cannot be read or written, the
cohort is simply measured.
"""

import hashlib
from collections.abc import Iterable
from contextlib import suppress
from datetime import date
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import ConfigDict

from norms.messages import Message, UserError
from norms.model import Model
from screening.cohort.measuring import Measured
from screening.cohort.members import StageIndices
from screening.protocol import STAGES, Stage
from screening.support.cache import cache_folder
from screening.support.files import write_file
from screening.version import VERSION
from screening.visit import Visit

_MOST_ENTRIES = 20_000
_CHECKSUM_BYTES = hashlib.sha256().digest_size


class _Stage(Model):
    model_config = ConfigDict(ser_json_bytes="base64", val_json_bytes="base64")

    fingerprint: bytes
    by_length: dict[int, bytes]
    stationary: bytes | None
    stationary_share: float | None


class _Entry(Model):
    made_from: str
    stages: dict[Stage, _Stage]
    faults: dict[Stage, Message]
    recorded_on: date | None
    simulated: bool


class _Content(Model):
    program: str
    entries: dict[str, _Entry]


class MeasurementCache:
    """Each screening has a slot, so that its new measurement takes the place of the old."""

    def __init__(self, lab_folder: Path, name: str) -> None:
        self._file = cache_folder(lab_folder) / f"{name}.measured"
        self._entries: dict[str, _Entry] = {}
        self._changed = False
        with suppress(OSError, ValueError):
            self._file.parent.mkdir(parents=True, exist_ok=True)
            stored = self._file.read_bytes()
            checksum, text = stored[:_CHECKSUM_BYTES], stored[_CHECKSUM_BYTES:]
            if hashlib.sha256(text).digest() == checksum:
                content = _Content.model_validate_json(text)
                self._entries = dict(content.entries) if content.program == program_checksum() else {}

    def get(self, slot: str, made_from: str | None) -> Measured | None:
        entry = self._entries.get(slot)
        if entry is None or entry.made_from != made_from:
            self._changed |= self._entries.pop(slot, None) is not None
            return None
        stages = {stage: _unpacked(found) for stage, found in entry.stages.items()}
        return Measured(stages, entry.faults, entry.recorded_on, entry.simulated, lasting=True)

    def put(self, slot: str, made_from: str, measured: Measured) -> None:
        self._entries[slot] = _Entry(
            made_from=made_from,
            stages={stage: _packed(found) for stage, found in measured.stages.items()},
            faults=measured.faults,
            recorded_on=measured.recorded_on,
            simulated=measured.simulated,
        )
        self._changed = True

    def save(self) -> None:
        """Not if an erasure has removed the cache meanwhile: these entries may hold the erased person."""
        if self._changed and self._file.parent.is_dir():
            newest = dict(list(self._entries.items())[-_MOST_ENTRIES:])
            text = _Content(program=program_checksum(), entries=newest).model_dump_json().encode()
            with suppress(UserError):
                write_file(self._file, hashlib.sha256(text).digest() + text)


def inputs_checksum(visit: Visit, files: Iterable[tuple[str, ...]]) -> str:
    """`files` has each file's part, role, name and checksum. Where the files lie does not matter."""
    given = [(stage, visit.inputs[stage]) for stage in STAGES if stage in visit.inputs]
    names = [found.shown for _, found in given]  # stages that share a file are cut at its marks
    paths: dict[str, Any] = {"file": True, "name": True, "reading": {"resp_file"}}
    how = [(stage, names.index(found.shown), found.model_dump_json(exclude=paths)) for stage, found in given]
    return checksum_of(how, sorted(files), visit.settings.model_dump_json(include={"clean", "stationarity"}))


def checksum_of(*values: object) -> str:
    return hashlib.sha256(ascii(values).encode()).hexdigest()


@cache
def program_checksum() -> str:
    """Of the code too, since an install from the repository can change while its version does not."""
    checksum = hashlib.sha256(f"{VERSION} {np.__version__}".encode())
    root = Path(__file__).parents[2]
    for path in sorted(path for package in ("norms", "screening") for path in (root / package).rglob("*.py")):
        checksum.update(path.read_bytes())
    return checksum.hexdigest()


def _packed(found: StageIndices) -> _Stage:
    return _Stage(
        fingerprint=found.fingerprint,
        by_length={length: indices.tobytes() for length, indices in found.by_length.items()},
        stationary=None if found.stationary is None else found.stationary.tobytes(),
        stationary_share=found.stationary_share,
    )


def _unpacked(kept: _Stage) -> StageIndices:
    by_length = {length: np.frombuffer(indices) for length, indices in kept.by_length.items()}
    stationary = None if kept.stationary is None else np.frombuffer(kept.stationary)
    return StageIndices(kept.fingerprint, by_length, stationary, kept.stationary_share)
