"""Cutting and stretching pieces of a recording by time."""

from dataclasses import replace
from math import ceil
from typing import NamedTuple

from screening.formats.readers.live_recording import Piece
from screening.recording import Intervals, Signal

_ROUNDING = 1e-6


class Rescaling(NamedTuple):
    """All intervals so far were wrong by a factor. Those of the present unbroken run count from `from_s`."""

    factor: float
    from_s: float


def since(piece: Piece, time_s: float) -> Piece:
    """What lies wholly at or after this time."""
    if isinstance(piece, Intervals):
        return piece[piece.start_s >= time_s - _ROUNDING]
    return between(piece, time_s, None)


def between(piece: Piece, from_s: float | None, to_s: float | None) -> Piece:
    """Adjoining ranges share nothing and miss nothing."""
    if isinstance(piece, Intervals):
        return piece.between(from_s, to_s)
    first = 0 if from_s is None else _place(piece, from_s)
    last = None if to_s is None else _place(piece, to_s)
    return replace(piece, samples=piece.samples[first:last], start_s=piece.start_s + first / piece.rate_hz)


def stretched(run: Intervals, rescaling: Rescaling) -> Intervals:
    factor, from_s = rescaling
    return replace(run, rr_ms=factor * run.rr_ms, end_s=from_s + factor * (run.end_s - from_s))


def is_empty(piece: Piece) -> bool:
    return len(piece.samples if isinstance(piece, Signal) else piece) == 0


def _place(signal: Signal, time_s: float) -> int:
    return ceil(max(0.0, (time_s - signal.start_s) * signal.rate_hz - _ROUNDING))
