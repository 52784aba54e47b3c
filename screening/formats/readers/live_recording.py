"""A stage as fscreen records it: JSON lines that are only ever added to.

Every line carries its own times, so a line that is lost leaves a gap and harms no other.
"""

import json
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from pathlib import Path
from typing import Annotated, TypeVar

import numpy as np
from pydantic import Field

from norms.messages import UserError, say
from norms.model import Model
from screening.formats import limits
from screening.formats.input_file import InputFile
from screening.formats.text.cells import LARGEST
from screening.protocol import Part
from screening.recording import GAP_TOLERANCE_S, Intervals, Recording, Signal, SignalKind, Source

FORMAT_VERSION = 1
_MAGIC = b'{"fscreen_journal":'
SUFFIX = ".jsonl"
_LONGEST_S = limits.DAYS * 86400

Piece = Intervals | Signal  # what a device gave in one go
AnyPiece = TypeVar("AnyPiece", bound=Piece)
_Time = Annotated[float, Field(gt=-_LONGEST_S, lt=_LONGEST_S)]


class Channel(Model):
    name: str
    kind: SignalKind
    rate_hz: float = Field(gt=0.01, lt=10**6)
    unit: str | None = None


class Device(Model):
    """One with no ECG or pulse wave among its channels gives intervals."""

    name: str
    simulated: bool = False
    optical: bool = False
    channels: tuple[Channel, ...] = ()


class Header(Model):
    fscreen_journal: int = FORMAT_VERSION
    part: Part
    started_at: datetime
    seconds: float = Field(gt=0, lt=_LONGEST_S)  # as planned
    device: Device


class _Line(Model):
    """Intervals; or a channel's samples; or the time at which the stage went on after an interruption."""

    rr_ms: list[Annotated[float, Field(ge=0, lt=1000 * _LONGEST_S)]] = Field(default_factory=list)
    end_s: list[_Time] = Field(default_factory=list)
    rejected: list[int] = Field(default_factory=list)
    channel: int | None = Field(default=None, ge=0)
    start_s: _Time = 0.0
    samples: list[Annotated[float, Field(gt=-LARGEST, lt=LARGEST)] | None] = Field(default_factory=list)
    resumed_s: _Time | None = None


@dataclass
class LiveRecording:
    header: Header
    pieces: list[Piece] = field(default_factory=list)
    last_s: float = 0.0
    interrupted_s: float = 0.0  # of the time up to `last_s`
    damaged: list[int] = field(default_factory=list)  # line numbers

    @property
    def recorded_s(self) -> float:
        return self.last_s - self.interrupted_s

    @property
    def heard_s(self) -> float:
        return sum(
            np.isfinite(piece.samples).sum() / piece.rate_hz
            if isinstance(piece, Signal)
            else piece.rr_ms[~piece.rejected].sum() / 1000
            for piece in filter(is_heart, self.pieces)
        )


def recognizes(file: InputFile) -> bool:
    return file.head.startswith(_MAGIC)


def read(file: InputFile) -> Recording:
    limits.check_size(file.path, file.size, limits.TEXT_BYTES)
    recorded = parse_live_recording(file.path.read_bytes(), file.path)
    header, device = recorded.header, recorded.header.device
    if not any(map(is_heart, recorded.pieces)):
        raise UserError("record.empty_journal", file=file.path)
    limits.check_count(file.path, recorded.last_s * sum(channel.rate_hz for channel in device.channels), limits.SAMPLES)
    details = {"started_at": header.started_at, "simulated": device.simulated, "optical": device.optical}
    source = file.source(f"fscreen ({device.name})", unit="ms", **details)
    damage = [say("record.damaged_lines", count=len(recorded.damaged), line=n) for n in recorded.damaged[:1]]
    return replace(joined(recorded.pieces, source), warnings=tuple(damage))


def header_line(header: Header) -> bytes:
    return header.model_dump_json().encode() + b"\n"


def resumption_line(time_s: float) -> bytes:
    return _written(_Line(resumed_s=time_s))


def piece_line(piece: Piece, device: Device) -> bytes:
    if isinstance(piece, Intervals):
        rejected = np.flatnonzero(piece.rejected).tolist()
        return _written(_Line(rr_ms=piece.rr_ms.tolist(), end_s=piece.end_s.tolist(), rejected=rejected))
    samples = [value if abs(value) < LARGEST else None for value in piece.samples.tolist()]
    return _written(_Line(channel=device.channels.index(channel_of(piece)), start_s=piece.start_s, samples=samples))


def channel_of(signal: Signal) -> Channel:
    return Channel(name=signal.name, kind=signal.kind, rate_hz=signal.rate_hz, unit=signal.unit)


def shifted(piece: AnyPiece, by_s: float) -> AnyPiece:
    if isinstance(piece, Signal):
        return replace(piece, start_s=piece.start_s + by_s)
    return replace(piece, end_s=piece.end_s + by_s)


def is_heart(piece: Piece) -> bool:
    return isinstance(piece, Intervals) or piece.kind != "resp"


def end_of(piece: Piece) -> float:
    return piece.end_s if isinstance(piece, Signal) else float(piece.end_s[-1])


def parse_live_recording(content: bytes, path: Path) -> LiveRecording:
    """A last line with no line end was being written when the program stopped, and is left out."""
    *lines, _torn = content.split(b"\n")
    recorded = LiveRecording(_header(lines[0] if lines else b"", path))
    reached: dict[int | None, float] = {}
    for number, written in enumerate(lines[1:], 2):
        try:
            _take(_Line.model_validate_json(written), recorded, reached)
        except (ValueError, IndexError, OverflowError):
            recorded.damaged.append(number)
    return recorded


def joined(pieces: Iterable[Piece], source: Source) -> Recording:
    """Pieces in the order of their time, as one recording. Missing samples become NaN."""
    beats: list[Intervals] = []
    by_channel: dict[tuple[str, str, float], list[Signal]] = {}
    for piece in pieces:
        if isinstance(piece, Intervals):
            beats.append(piece)
        else:
            by_channel.setdefault((piece.name, piece.kind, piece.rate_hz), []).append(piece)
    signals = [_joined_signal(parts) for parts in by_channel.values()]
    leads = tuple(signal for signal in signals if signal.kind != "resp")
    respiration = next((signal for signal in signals if signal.kind == "resp"), None)
    source = source.model_copy(update={"respiration": respiration.name if respiration else None})
    return Recording(source, None if leads else joined_intervals(beats), leads, respiration)


def _written(line: _Line) -> bytes:
    return line.model_dump_json(exclude_defaults=True).encode() + b"\n"


def _header(line: bytes, path: Path) -> Header:
    try:
        version = json.loads(line)["fscreen_journal"]
        if version > FORMAT_VERSION:
            raise UserError("record.too_new", file=path, version=version, known=FORMAT_VERSION)
        return Header.model_validate_json(line)
    except (ValueError, TypeError, KeyError, RecursionError) as error:
        raise UserError("record.bad_journal", file=path) from error


def _take(line: _Line, recorded: LiveRecording, reached: dict[int | None, float]) -> None:
    """Raises ValueError or IndexError for a line that makes no sense where it stands."""
    if line.resumed_s is not None:
        if line.resumed_s < recorded.last_s:
            raise ValueError("time runs backwards")
        recorded.interrupted_s += line.resumed_s - recorded.last_s
        recorded.last_s = line.resumed_s
        return
    piece: Piece
    if line.channel is None:
        if len(line.rr_ms) != len(line.end_s) or line.end_s != sorted(line.end_s):
            raise ValueError("the times do not fit the intervals")
        piece = Intervals.of(line.rr_ms, end_s=line.end_s)
        piece.rejected[line.rejected] = True
        first_s, earliest_s = line.end_s[0], reached.get(None, -np.inf) - GAP_TOLERANCE_S
    else:
        channel = recorded.header.device.channels[line.channel]
        samples = np.array(line.samples, dtype=np.float64)
        piece = Signal(channel.name, channel.kind, samples, channel.rate_hz, line.start_s, channel.unit)
        first_s, earliest_s = line.start_s, reached.get(line.channel, 0.0) - 0.5 / channel.rate_hz
    if first_s < earliest_s:
        raise ValueError("time runs backwards")
    reached[line.channel] = end_of(piece)
    recorded.last_s = max(recorded.last_s, end_of(piece))
    recorded.pieces.append(piece)


def joined_intervals(parts: Sequence[Intervals]) -> Intervals:
    columns = ([getattr(part, name) for part in (Intervals.of([]), *parts)] for name in ("rr_ms", "end_s", "rejected"))
    return Intervals(*map(np.concatenate, columns))


def _joined_signal(parts: Sequence[Signal]) -> Signal:
    first = parts[0]
    places = [round((part.start_s - first.start_s) * first.rate_hz) for part in parts]
    samples = np.full(max(place + len(part.samples) for place, part in zip(places, parts, strict=True)), np.nan)
    for place, part in zip(places, parts, strict=True):
        samples[place : place + len(part.samples)] = part.samples
    return replace(first, samples=samples)
