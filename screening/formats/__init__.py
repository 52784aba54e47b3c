"""A file -> a Recording."""

import hashlib
from pathlib import Path

from norms.messages import UserError
from screening.protocol import Stage
from screening.recording import Intervals, Reading, Recording, Source

__all__ = ["companion_files", "read_recording"]


def read_recording(path: Path, reading: Reading = Reading(), *, stage: Stage | None = None) -> Recording:
    try:
        content = path.read_bytes()
    except OSError as error:
        raise UserError("formats.missing", file=path) from error
    lines = content.decode("utf-8-sig", "replace").lower().splitlines()
    try:
        values = sorted_values = [float(word) for line in lines if not line.startswith("#") for word in line.split()]
        sorted_values = sorted(values)
        unit = reading.unit or ("s" if sorted_values[len(values) // 2] < 10 else "ms")
    except (ValueError, IndexError) as error:
        raise UserError("formats.no_numbers", file=path) from error
    simulated = any(line.startswith("#") and "simulated by fscreen" in line for line in lines)
    digest = hashlib.sha256(content).hexdigest()
    source = Source(file=str(path), sha256=digest, format="RR text", unit=unit, simulated=simulated)
    return Recording(source, Intervals.of([value * (1000 if unit == "s" else 1) for value in values if value > 0]))


def companion_files(path: Path) -> list[Path]:
    return []
